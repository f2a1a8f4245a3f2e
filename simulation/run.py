"""The result of one simulation."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from ..model.arrays import Floats
from ..model.policy import Policy
from ..model.quantities import MEASURES
from ..model.result import Frozen, PlottedResult
from ..model.scenario import Scenario
from .engine import Engine
from .estimation.appraisal import Appraisal, RunningEstimate, running_estimate
from .estimation.intervals import Estimate
from .estimation.quantities import job_names, level_names, order_names
from .running.runner import Finished, Stop
from .tally import Column

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, repr=False, eq=False)
class Run(PlottedResult):
    """What a simulation found.

    Attributes:
        mean, interval, half_width: The sharpest estimate of g that can be trusted.
        plain: The same three with no control variates: total cost over total time.
        sharp: Whether control variates went into `mean`.
        costs, measures: By name, each with `mean`, `interval` and `reliable`. The costs sum to `mean`.
        buffer_levels, wear_at_order: The same for the share of periods at each level, and of orders in
            each wear state. `wear_at_maintenance` has that of jobs, and is None without a shelf.
        engine, model: "fast" or "simpy", and the name of your own subclass of `SimpyLine`, if any.
        skips: Whether quiet periods were skipped. If not, the plain SimPy model ran every period.
        seed, periods, cycles, seconds: What was run. `cycles` are lives of the machine.
        warm_up, replications: For a model with memory; otherwise None.
        confidence, checks: So many intervals hold together with this confidence.
        warnings: Why the interval may not hold.
        interrupted: Whether the run was stopped before its end.
    """

    engine: str
    model: str | None
    skips: bool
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
    plain: Estimate
    sharp: bool
    costs: Mapping[str, Estimate]
    measures: Mapping[str, Estimate]
    buffer_levels: Mapping[str, Estimate]
    wear_at_order: Mapping[str, Estimate]
    wear_at_maintenance: Mapping[str, Estimate] | None
    warnings: tuple[str, ...]
    stopped_by: Stop | None
    running_estimate: RunningEstimate
    batch_columns: Mapping[str, Floats] = field(repr=False)
    warm_up: int | None = None
    replications: int | None = None

    @property
    def interval(self) -> tuple[float, float]:
        return self.mean - self.half_width, self.mean + self.half_width

    @property
    def interrupted(self) -> bool:
        return self.stopped_by is not None

    def batches(self) -> pd.DataFrame:
        """A row for each independent batch of lives, or each replication of a model with memory.

        The columns are `periods` and `cycles`, then g, each cost per period and each measure, all with no
        control variates. Weighted by `periods`, g averages to `plain.mean`.
        """
        import pandas as pd

        return pd.DataFrame(dict(self.batch_columns))

    def to_dict(self) -> dict[str, Any]:
        facts = ("engine", "model", "skips", "seed", "periods", "cycles", "seconds", "confidence", "checks")
        groups = ("costs", "measures", "buffer_levels", "wear_at_order", "wear_at_maintenance")
        return {
            **{key: getattr(self, key) for key in facts},
            **_figures_of_g(self),
            "plain": _figures_of_g(self.plain),
            **{key: _group(getattr(self, key)) for key in groups},
            "warm_up": self.warm_up,
            "replications": self.replications,
            "warnings": list(self.warnings),
            "interrupted": self.interrupted,
        }


def _figures_of_g(estimate: Run | Estimate) -> dict[str, Any]:
    return {"mean": estimate.mean, "half_width": estimate.half_width, "interval": list(estimate.interval)}


def _group(estimates: Mapping[str, Estimate] | None) -> dict[str, Any] | None:
    return None if estimates is None else {name: each.to_dict() for name, each in estimates.items()}


def as_run(
    engine: Engine,
    seed: int,
    finished: Finished,
    appraisal: Appraisal,
    confidence: float,
    checks: int,
    warnings: Sequence[str],
) -> Run:
    scenario = engine.scenario
    estimates = appraisal.estimates
    if any(doubt.misleads for doubt in finished.tally.doubts):
        estimates = {name: replace(each, reliable=False) for name, each in estimates.items()}

    def shares(names: Mapping[str, str]) -> Frozen[Estimate]:
        return Frozen({label: estimates[name] for label, name in names.items()})

    return Run(
        engine=engine.name,
        model=engine.model.__name__ if engine.model else None,
        skips=engine.skips,
        seed=seed,
        scenario=scenario,
        policy=engine.policy,
        periods=appraisal.periods,
        cycles=finished.tally.lives,
        seconds=finished.seconds,
        confidence=confidence,
        checks=checks,
        mean=appraisal.g.mean,
        half_width=appraisal.g.half_width,
        standard_error=appraisal.g.standard_error,
        plain=appraisal.plain_estimates["g"],
        sharp=appraisal.sharp is not None,
        costs=Frozen({name: estimates[name] for name in appraisal.quantities.costs}),
        measures=Frozen({name: estimates[name] for name in MEASURES}),
        buffer_levels=shares(level_names(scenario)),
        wear_at_order=shares(order_names(scenario)),
        wear_at_maintenance=shares(job_names(scenario)) or None,
        warnings=tuple(warnings),
        stopped_by=finished.stopped_by,
        running_estimate=running_estimate(appraisal),
        batch_columns=Frozen(_batch_columns(appraisal)),
        warm_up=finished.tally.warm_up,
        replications=finished.tally.blocks if engine.has_memory else None,
    )


def _batch_columns(appraisal: Appraisal) -> dict[str, Floats]:
    quantities = appraisal.quantities
    rows = appraisal.tally.rows
    ratios = quantities.numerators(rows) / quantities.denominators(rows)
    columns = {"periods": rows[:, Column.PERIODS].copy(), "cycles": rows[:, Column.LIVES].copy()}
    for place, name in enumerate(quantities.names[: quantities.first_share]):
        columns[name] = ratios[:, place].copy()
    columns["service_level"] = 1 - columns["service_level"]
    return columns
