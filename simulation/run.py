"""The result of one simulation."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from ..model.policy import Policy
from ..model.quantities import COSTS, MEASURES
from ..model.result import Frozen, Plot, PlottedResult, Summary, Table, number, percent, rough
from ..model.scenario import Scenario
from ..reporting.plots import run as run_plots
from .estimation.appraisal import Appraisal
from .estimation.intervals import Estimate
from .estimation.quantities import level_names, order_names
from .running.runner import Outcome, engine_name


@dataclass(frozen=True, repr=False, eq=False)
class Run(PlottedResult):
    """Simulated g (`mean`), with its `interval`. A verdict's `checks` intervals share the `confidence`."""

    engine: str
    model: str | None  # the name of the user's subclass of SimpyLine
    seed: int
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
    _path: run_plots.Path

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

    def describe(self) -> str:
        who = f"The modified SimPy model {self.model}" if self.model else f"The {self.engine} engine"
        return (
            f"{who} ran {self.periods:,} periods ({self.cycles:,} cycles) "
            f"in {self.seconds:.1f} s, seed {self.seed}."
        )

    def convergence(self, exact: float | None = None, expected: float | None = None) -> Plot:
        return Plot(
            "convergence",
            "The running estimate of g, with a confidence band that narrows as the run grows.",
            partial(run_plots.draw_convergence, self._path, self.engine, exact, expected),
        )

    def summary(self) -> Summary:
        g = Estimate(self.mean, self.half_width, self.standard_error, not self.warnings)
        rows = [
            {
                "quantity": name,
                "mean": e.mean,
                "low": e.interval[0],
                "high": e.interval[1],
                "reliable": e.reliable,
            }
            for name, e in {"g": g, **self.costs, **self.measures}.items()
        ]
        return Summary(
            "Simulation",
            f"With {self.policy.name}, simulation gives g = {number(self.mean)} +/- {rough(self.half_width)} "
            f"per period, at {percent(self.confidence)} confidence.",
            notes=[self.describe(), *(["It was stopped early."] if self.interrupted else [])],
            tables=[Table("estimates", "Costs per period, and measures", rows)],
            plots=[self.convergence()],
        )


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
        _path=run_plots.running_estimate(outcome.tally, g),
    )
