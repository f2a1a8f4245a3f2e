"""`sweep`: g and the policy over a range or a grid of any numeric keys."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Unpack

import numpy as np

from ...analytic.evaluation import distributions
from ...analytic.problem import Problem
from ...analytic.solver import choose_policy
from ...model.costs import CHARGES
from ...model.errors import InputError, option
from ...model.keys import keys_of
from ...model.policy import PolicyLike
from ...model.result import Frozen, PlottedResult
from ...model.scenario import Scenario, as_written, require_scenario
from ...simulation.running.options import VERDICT_CONFIDENCE, RunKeywords, RunOptions, with_run_keywords
from ...validation.verdict import Verdict, worst
from ..many_lines import asks_the_solver, lie_apart, own_model, refuse_a_length
from .grid import Values, axes_of, points_of
from .points import Point, cheapest, simulate_points, solve_points, steps


@dataclass(frozen=True, repr=False, eq=False)
class Sweep(PlottedResult):
    """A line's g and policy at each point of a grid.

    Attributes:
        axes: The values of each key that was varied.
        rows: A point for each combination; the last key changes fastest. A point has `values`, `g`,
            `control_limits` and `maintenance_limits`, and if it was simulated, `run` and `interval`.
            If it was validated, it has a `verdict` and its `reason`.
        sensitivity: What one more unit of each price adds to g, for the scenario as it was given.
        seed: Of the simulations. None if there were none.
        confidence: Of all the verdicts together, or of all the intervals.
        scenario: The line before any key was varied.
        model: The name of your own class, if any. Each g is then simulated, and `sensitivity` is empty.
        policy_was_given: If not, each point has the best policy for the built-in model.

    >>> import wearline
    >>> found = wearline.sweep(wearline.load("paper"), {"buffer.shortage_cost": [3, 27]})
    >>> [point.control_limits[1] for point in found.rows]
    [1, 2]
    """

    axes: Mapping[str, Sequence[float]]
    rows: tuple[Point, ...]
    sensitivity: Mapping[str, float]
    seed: int | None
    confidence: float
    scenario: Scenario
    model: str | None = None
    policy_was_given: bool = False

    @property
    def best(self) -> Point:
        """The cheapest point; the first of equals."""
        return cheapest(self.rows)

    @property
    def contenders(self) -> list[Point]:
        """The points that may truly be the cheapest: `best`, and those whose interval meets its own."""
        best = self.best
        if not self.model:
            return [best]
        return [point for point in self.rows if not lie_apart(point.interval, best.interval)]

    @property
    def verdict(self) -> Verdict | None:
        """The worst of the points' verdicts, or None if they were not validated."""
        return worst(point.verdict for point in self.rows)

    @property
    def steps(self) -> list[dict[str, Any]]:
        """For each point, against the one before: the `increment` of g, and whether the `policy_changed`."""
        last_axis = list(self.axes.values())[-1]
        return steps(self.rows, len(last_axis))

    def to_dict(self) -> dict[str, Any]:
        if self.model:
            contenders = set(self.contenders)
            rows = [point.to_dict() | {"may_be_cheapest": point in contenders} for point in self.rows]
            keys = keys_of(self, "model", "confidence")
        else:
            rows = [point.to_dict() | step for point, step in zip(self.rows, self.steps, strict=True)]
            keys = keys_of(self, "sensitivity")
        best = rows[self.rows.index(self.best)]
        return {"rows": rows, "best": best, **keys, "verdict": self.verdict, "seed": self.seed}


@with_run_keywords
def sweep(
    scenario: Scenario,
    vary: Mapping[str, Values],
    policy: PolicyLike | None = None,
    *,
    validate: bool = False,
    engine: type | str | None = None,
    confidence: float = VERDICT_CONFIDENCE,
    **run: Unpack[RunKeywords],
) -> Sweep:
    """Vary numeric keys of a scenario, and find the cheapest point.

    Args:
        scenario: The line.
        vary: The values of each dotted key: numbers, "1,2,5" or "START:STOP:STEP". Several keys make a grid.
        policy: One to hold at every point. By default, each point gets its own best limits.
        validate: Also confirm each point by simulation.
        engine: Your own subclass of `SimpyLine`, or "FILE.py:CLASS", to simulate instead of solving.
        periods: The length of each point's simulation; with `precision`, the most to spend.
        precision: The half-width to reach for each g, such as 0.01 or "1%". By default 0.2%.
        confidence: The chance that no point gets a false mismatch.

    Returns:
        A `Sweep`: each point's exact g and limits, the `best` point, and g's `sensitivity` to each price.
        With an `engine`, each g is simulated and has an `interval`.

    >>> import wearline
    >>> found = wearline.sweep(wearline.load("paper"), {"buffer.capacity": "0:8:1"})
    >>> found.best.values["buffer.capacity"]
    4
    """
    require_scenario(scenario)
    axes = axes_of(vary, scenario)
    options = RunOptions.checked(confidence, **run)
    model = own_model(engine)
    if model and validate:
        raise InputError(
            f"a model of your own has no exact figure to confirm. Leave out {option('validate', True)}."
        )
    simulates = validate or model is not None
    if not simulates:
        refuse_a_length(options)
    rows = solve_points(scenario, points_of(axes), policy, options)
    if simulates:
        rows = simulate_points(scenario, rows, options, model)
    return Sweep(
        axes=Frozen(axes),
        rows=tuple(rows),
        sensitivity=Frozen({}) if model else _sensitivity(scenario, policy, axes),
        seed=options.seed if simulates else None,
        confidence=confidence,
        scenario=scenario,
        model=model.__name__ if model else None,
        policy_was_given=not asks_the_solver(policy),
    )


def _sensitivity(scenario: Scenario, policy: PolicyLike | None, varied: Collection[str]) -> Frozen[float]:
    """Under a fixed policy, one more unit of a price adds to g the amount a period that it is charged on."""
    try:
        held = choose_policy(scenario, policy)
    except InputError:  # It is for a capacity, or a shelf, that only the points have.
        held = choose_policy(scenario, None)
    life = distributions(Problem(scenario), held)
    slopes = {
        charge.key: float(np.sum(life.amounts[charge.amount]) / life.periods_by_level.sum())
        for charge in CHARGES
        if charge.applies_to(scenario)
    }
    # The cost of production rises alike whether the buffer is full or not.
    slopes["machine.production_cost"] += slopes.pop("machine.production_cost_full")
    if "buffer.surplus" in as_written(scenario):  # That price is then for an hour's demand.
        slopes["buffer.holding_cost"] /= scenario.buffer.drain_rate * scenario.units.periods_in("1h")
    if scenario.shelf is not None:  # Its price may be a share of the order's.
        dearer = scenario.replace({"general_order.cost": scenario.general_order.cost + 1})
        rise = dearer.value_at("shelf.holding_cost") - scenario.shelf.holding_cost
        slopes["general_order.cost"] += rise * slopes["shelf.holding_cost"]
    for_a_job = {key: slopes.pop(key) for key in ("preventive.cost", "corrective.cost")}
    has_job_prices = scenario.preventive_prices.any() or scenario.corrective.cost
    return Frozen(slopes | for_a_job if has_job_prices or for_a_job.keys() & set(varied) else slopes)
