"""The result of one simulation."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ..model.policy import Policy
from ..model.quantities import COSTS, MEASURES
from ..model.result import Frozen, PlottedResult
from ..model.scenario import Scenario
from .estimation.appraisal import Appraisal
from .estimation.intervals import Estimate
from .estimation.quantities import level_names, order_names
from .estimation.running_estimate import RunningEstimate, running_estimate
from .running.runner import Outcome, engine_name


@dataclass(frozen=True, repr=False, eq=False)
class Run(PlottedResult):
    """Simulated g (`mean`), with its `interval`. A verdict's `checks` intervals share the `confidence`."""

    engine: str
    model: str | None  # the name of the user's subclass of SimpyLine
    seed: int
    scenario: Scenario
    policy: Policy
    periods: int
    cycles: int
    seconds: float
    confidence: float
    checks: int
    mean: float
    half_width: float
    standard_error: float
    costs: Mapping[str, Estimate]
    measures: Mapping[str, Estimate]
    buffer_levels: Mapping[str, Estimate]
    wear_at_order: Mapping[str, Estimate]
    warnings: tuple[str, ...]
    interrupted: bool
    running_estimate: RunningEstimate

    @property
    def interval(self) -> tuple[float, float]:
        return self.mean - self.half_width, self.mean + self.half_width

    def to_dict(self) -> dict[str, Any]:
        plain = ("engine", "model", "seed", "periods", "cycles", "seconds", "confidence", "checks")
        groups = ("costs", "measures", "buffer_levels", "wear_at_order")
        return {
            **{key: getattr(self, key) for key in plain},
            "mean": self.mean,
            "half_width": self.half_width,
            "interval": list(self.interval),
            **{key: {name: each.to_dict() for name, each in getattr(self, key).items()} for key in groups},
            "warnings": list(self.warnings),
            "interrupted": self.interrupted,
        }


def as_run(
    scenario: Scenario,
    policy: Policy,
    engine: str | type,
    seed: int,
    outcome: Outcome,
    appraisal: Appraisal,
    confidence: float,
    checks: int,
    warnings: Sequence[str],
) -> Run:
    estimates, g = appraisal.estimates, appraisal.g
    return Run(
        engine=engine_name(engine),
        model=engine.__name__ if isinstance(engine, type) else None,
        seed=seed,
        scenario=scenario,
        policy=policy,
        periods=appraisal.periods,
        cycles=appraisal.cycles,
        seconds=outcome.seconds,
        confidence=confidence,
        checks=checks,
        mean=g.mean,
        half_width=g.half_width,
        standard_error=g.standard_error,
        costs=Frozen({name: estimates[name] for name in COSTS}),
        measures=Frozen({name: estimates[name] for name in MEASURES}),
        buffer_levels=Frozen({text: estimates[name] for text, name in level_names(scenario).items()}),
        wear_at_order=Frozen({text: estimates[name] for text, name in order_names(scenario).items()}),
        warnings=tuple(warnings),
        interrupted=outcome.interrupted,
        running_estimate=running_estimate(outcome.tally, g),
    )
