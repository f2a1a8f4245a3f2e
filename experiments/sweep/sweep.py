"""`sweep`: g and the policy over a range or a grid of any numeric keys."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from ...analytic.solver import choose_policy, evaluate, unproven_note
from ...model.errors import InputError
from ...model.policy import PolicyLike
from ...model.result import Frozen, Plot, PlottedResult, Progress, Summary, Table, number
from ...model.scenario import Scenario
from ...reporting.plots import sweep as sweep_plots
from ...simulation.running.runner import Runner
from ...simulation.running.settings import VERDICT_CONFIDENCE, as_confidence, as_length, as_seed
from ...simulation.running.workers import Workers
from ...validation.verdict import Verdict, tally_of_verdicts, worst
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

    @property
    def best(self) -> Point:
        """The cheapest point; the first of equals."""
        least = min(point.g for point in self.rows)
        return next(point for point in self.rows if point.g <= least + 1e-12 * abs(least))

    @property
    def verdict(self) -> Verdict | None:
        return None if self.seed is None else worst(point.verdict for point in self.rows if point.verdict)

    def _steps(self) -> list[dict[str, Any]]:
        return steps(self.rows, len(list(self.axes.values())[-1]))

    def to_dict(self) -> dict[str, Any]:
        rows = [point.to_dict() | step for point, step in zip(self.rows, self._steps(), strict=True)]
        best = rows[self.rows.index(self.best)]
        return {
            "rows": rows,
            "best": best,
            "sensitivity": {**self.sensitivity},
            "verdict": self.verdict,
            "seed": self.seed,
        }

    def summary(self) -> Summary:
        best = self.best
        slopes = ", ".join(f"{key} {number(slope)}" for key, slope in self.sensitivity.items())
        notes = [f"At the base point, one more unit of each price adds this to g: {slopes}."]
        if edges := [
            key for key, own in self.axes.items() if len(own) > 2 and best.values[key] in (min(own), max(own))
        ]:
            notes.insert(0, f"That is at an end of the range of {edges[0]}.")
        notes += unproven_note(sum(point.proven_best is False for point in self.rows), "points")
        if self.seed is not None:
            verdicts = {point.name: (point.verdict, point.reason) for point in self.rows if point.verdict}
            notes.append(tally_of_verdicts(verdicts, self.confidence, self.seed))
        rows = [point.row() | step for point, step in zip(self.rows, self._steps(), strict=True)]
        shown = [heading for heading in rows[0] if heading not in ("low", "high")]
        which = f"cheapest of {len(rows):,} points" if len(rows) > 1 else "only point"
        policy = f"limits {best.policy_text}" if best.control_limits else "an order table"
        return Summary(
            "Sweep",
            f"The {which} is {best.name}, at g = {number(best.g)} with {policy}.",
            notes,
            [Table("sweep", "Points", rows, shown)],
            list(self._plots()),
        )

    def _plots(self) -> Iterator[Plot]:
        keys = [key for key, values in self.axes.items() if len(values) > 1] or list(self.axes)[:1]
        if len(keys) > 1:
            description = f"Heat map of g over {keys[0]} and {keys[1]}, with lines where the policy changes."
            yield Plot(
                "heat_map",
                description,
                partial(sweep_plots.draw_heat_map, keys, self.rows, self.best),
                (7.0, 5.2),
            )
            return
        description = f"g against {keys[0]}, with its increments and the points where the policy changes."
        yield Plot(
            "sweep",
            description,
            partial(sweep_plots.draw_line, keys[0], self.rows, f"g against {keys[0]}"),
            (7.0, 5.2),
        )
        if all(point.control_limits for point in self.rows):
            description = f"Map of the control limit at each buffer level, against {keys[0]}."
            yield Plot("limits", description, partial(sweep_plots.draw_limits, keys[0], self.rows))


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
    return Sweep(Frozen(axes), tuple(rows), slopes, seed if validate else None, confidence)


def _sensitivity(scenario: Scenario, policy: PolicyLike | None) -> Frozen[float]:
    """Under a fixed policy g is linear in the prices, so each slope is that cost at a price of 1."""
    ones = [1.0] * scenario.wear_states
    prices = dict.fromkeys(_PRICES.values(), 1.0) | {
        "machine.production_cost": ones,
        "machine.production_cost_full": ones,
    }
    costs = evaluate(scenario.replace(prices), choose_policy(scenario, policy)).costs
    return Frozen({_PRICES[name]: cost for name, cost in costs.items()})
