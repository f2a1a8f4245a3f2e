"""`sweep`: g and the policy over a range or a grid of any numeric keys."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ...analytic.solver import choose_policy, evaluate
from ...model.errors import InputError
from ...model.policy import PolicyLike
from ...model.result import Frozen, PlottedResult, Progress
from ...model.scenario import Scenario
from ...simulation.running.runner import Runner
from ...simulation.running.settings import VERDICT_CONFIDENCE, as_confidence, as_length, as_seed
from ...simulation.running.workers import Workers
from ...validation.verdict import Verdict, worst
from .grid import Values, axes_of, points_of
from .points import DEFAULT_LENGTH, Point, confirm_points, solve_points

_PRICES = {
    "production": "machine.production_cost",
    "holding": "buffer.holding_cost",
    "shortage": "buffer.shortage_cost",
    "preventive": "preventive.cost_rate",
    "corrective": "corrective.cost_rate",
    "general_order": "general_order.cost",
    "urgent_order": "urgent_order.cost",
}


@dataclass(frozen=True, repr=False, eq=False)
class Sweep(PlottedResult):
    """`rows` has each combination of the `axes`. `sensitivity` is dg/d(price) at the base point."""

    axes: Mapping[str, Sequence[float]]
    rows: tuple[Point, ...]
    sensitivity: Mapping[str, float]
    seed: int | None
    confidence: float
    scenario: Scenario

    @property
    def best(self) -> Point:
        """The cheapest point; the first of equals."""
        least = min(point.g for point in self.rows)
        return next(point for point in self.rows if point.g <= least + 1e-12 * abs(least))

    @property
    def verdict(self) -> Verdict | None:
        return None if self.seed is None else worst(point.verdict for point in self.rows if point.verdict)

    @property
    def steps(self) -> list[dict[str, Any]]:
        return steps(self.rows, len(list(self.axes.values())[-1]))

    def to_dict(self) -> dict[str, Any]:
        rows = [point.to_dict() | step for point, step in zip(self.rows, self.steps, strict=True)]
        best = rows[self.rows.index(self.best)]
        return {
            "rows": rows,
            "best": best,
            "sensitivity": {**self.sensitivity},
            "verdict": self.verdict,
            "seed": self.seed,
        }


def steps(points: Sequence[Point], stretch: int) -> list[dict[str, Any]]:
    """Each point's change from the one before it. Every `stretch` points the last key starts over."""
    return [
        {
            "increment": point.g - points[index - 1].g,
            "policy_changed": not point.acts_like(points[index - 1]),
        }
        if index % stretch
        else {"increment": None, "policy_changed": False}
        for index, point in enumerate(points)
    ]


def sweep(
    scenario: Scenario,
    vary: Mapping[str, Values],
    policy: PolicyLike | None = None,
    *,
    validate: bool = False,
    periods: float | None = None,
    precision: float | str | None = None,
    confidence: float = VERDICT_CONFIDENCE,
    seed: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Sweep:
    """Re-optimise at each point, or hold a `policy`. `vary` maps dotted keys to numbers or "START:STOP:STEP".

    With `validate`, each point is also confirmed by simulation.
    """
    axes, seed = axes_of(vary), as_seed(seed)
    length, confidence = as_length(periods, precision, "fast", DEFAULT_LENGTH), as_confidence(confidence)
    if not validate and (periods, precision) != (None, None):
        raise InputError(
            "nothing is simulated without --validate. Add it, or leave out --periods and --precision."
        )
    with Workers(workers, scheduler) as pool:
        runner = Runner(pool, progress)
        rows = solve_points(runner, scenario, points_of(axes), policy)
        if validate:
            rows = confirm_points(runner, scenario, rows, seed, length, confidence)
    try:
        slopes = _sensitivity(scenario, policy)
    except InputError:  # The held limits are for a capacity that only the points have.
        slopes = _sensitivity(scenario, None)
    return Sweep(Frozen(axes), tuple(rows), slopes, seed if validate else None, confidence, scenario)


def _sensitivity(scenario: Scenario, policy: PolicyLike | None) -> Frozen[float]:
    """Under a fixed policy g is linear in the prices, so each slope is that cost at a price of 1."""
    ones = [1.0] * scenario.wear_states
    prices = dict.fromkeys(_PRICES.values(), 1.0) | {
        "machine.production_cost": ones,
        "machine.production_cost_full": ones,
    }
    costs = evaluate(scenario.replace(prices), choose_policy(scenario, policy)).costs
    return Frozen({_PRICES[name]: cost for name, cost in costs.items()})
