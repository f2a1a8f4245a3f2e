"""A sweep of a user's own model. It has no exact figure, and so no sensitivity and no verdict."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ...model.result import PlottedResult
from ...model.scenario import Scenario
from ...simulation.run import Run
from ..own_model import clearly_differ, simulated_keys
from .point import name_of


@dataclass(frozen=True, eq=False)
class SimulatedPoint:
    """The line with some `values` changed. `g` is what it cost in the `run`, with its `interval`."""

    values: Mapping[str, float]
    run: Run

    @property
    def name(self) -> str:
        return name_of(self.values)

    @property
    def g(self) -> float:
        return self.run.mean

    @property
    def interval(self) -> tuple[float, float]:
        return self.run.interval

    @property
    def control_limits(self) -> tuple[int, ...] | None:
        return self.run.policy.control_limits

    @property
    def maintenance_limits(self) -> tuple[int, ...] | None:
        return self.run.policy.maintenance_limits

    def to_dict(self) -> dict[str, Any]:
        return {**self.values, **self.run.policy.to_dict(), **simulated_keys(self.run)}

    def __repr__(self) -> str:
        return f"<SimulatedPoint {self.name}: g = {self.g:.6g} +/- {self.run.half_width:.2g}>"


@dataclass(frozen=True, repr=False, eq=False)
class SimulatedSweep(PlottedResult):
    """What your own model costs at each point of a grid.

    Attributes:
        model: The name of your class.
        axes: The values of each key that was varied.
        rows: A point for each combination, with `values`, `g`, `interval`, `control_limits` and `run`.
        policy_was_given: If not, each point has the best policy for the built-in model.
        seed: Of every point's run.
        confidence: Of all the points' intervals together.
        scenario: The line before any key was varied.
        verdict: None, for there is no exact figure to confirm.
    """

    model: str
    axes: Mapping[str, Sequence[float]]
    rows: tuple[SimulatedPoint, ...]
    policy_was_given: bool
    seed: int
    confidence: float
    scenario: Scenario
    verdict: None = None

    @property
    def best(self) -> SimulatedPoint:
        """The point with the lowest simulated g."""
        return min(self.rows, key=lambda point: point.g)

    @property
    def contenders(self) -> list[SimulatedPoint]:
        """The points that may truly be the cheapest: `best`, and those whose interval meets its own."""
        best = self.best
        return [point for point in self.rows if not clearly_differ(point.run, best.run)]

    def to_dict(self) -> dict[str, Any]:
        contenders = set(self.contenders)
        rows = [point.to_dict() | {"may_be_cheapest": point in contenders} for point in self.rows]
        return {
            "model": self.model,
            "rows": rows,
            "best": rows[self.rows.index(self.best)],
            "verdict": None,
            "seed": self.seed,
            "confidence": self.confidence,
        }
