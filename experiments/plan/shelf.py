"""Whether a spare on a shelf pays, up to what holding cost, and what more spares could give."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from ...analytic.evaluation import Evaluation, difference, distributions
from ...analytic.problem import Problem
from ...analytic.restarts import LongRun
from ...analytic.solver import Solution, evaluate, solve
from ...model.costs import Amount, price_of
from ...model.errors import InputError
from ...model.keys import keys_of
from ...model.scenario import Scenario, counted_in_periods
from .gaps import least_g, matters, simple_rule

# More spares are worth a word if they could save this share of the costs.
WORTH_MORE_SPARES = 0.1

_ALWAYS_AT_HAND = {"general_order.lead_time": {"law": "fixed", "periods": 0}, "shelf.holding_cost": 0}
_MOST_STEPS = 40
_TOLERANCE = 1e-3  # The break-even cost is shown to three digits at most.


@dataclass(frozen=True, eq=False)
class ShelfAnswer:
    """The best plan with a shelf against the best without. All costs are for one period.

    Attributes:
        with_shelf, without_shelf: The two solutions.
        simple: With a shelf, a rule that is easier to follow than the best. None if that is as simple.
        holding_cost: The scenario's, or 0 if it has no shelf.
        saving: What the shelf saves at that holding cost.
        same_rule_pays_up_to: The holding cost at which the rule of `with_shelf` saves nothing.
            None if it saves nothing now.
        worth_up_to: The one above which no rule's saving matters. It is the figure to decide by, since a
            rule that holds a part only in some rare event can save a trifle at a far higher cost.
        break_even_holding_cost: The one above which no rule gains from a shelf.
        break_even_is_settled: False if the search was cut short, so that the true figure may be higher.
        savings: The pairs (holding cost, saving) that were worked out on the way.
        for_failure_g: The g of keeping a spare, and fitting it only at a failure. None if there is no one g.
        always_at_hand_g: The least g if a part were always at hand, and cost nothing to hold.
    """

    with_shelf: Solution
    without_shelf: Solution
    simple: Evaluation | None
    holding_cost: float
    saving: float
    same_rule_pays_up_to: float | None
    worth_up_to: float
    break_even_holding_cost: float
    break_even_is_settled: bool
    savings: tuple[tuple[float, float], ...]
    for_failure_g: float | None
    always_at_hand_g: float

    def to_dict(self) -> dict[str, Any]:
        return {
            **keys_of(self, "saving", "holding_cost", "break_even_holding_cost", "break_even_is_settled"),
            **keys_of(self, "same_rule_pays_up_to", "worth_up_to"),
            "g_with": self.with_shelf.g,
            "g_without": self.without_shelf.g,
            **self.with_shelf.policy.to_dict(),
        }


def shelf_answer(best: Solution) -> ShelfAnswer:
    """Under one rule, g rises with the holding cost in a straight line, so its own break-even is known.

    The search goes just past that cost, solves again, and ends when the shelf saves nothing there. This is
    Dinkelbach's method. Each figure on the way is one at which some rule still breaks even.
    """
    line = counted_in_periods(best.scenario)

    def solve_at(holding_cost: float) -> Solution:
        return solve(line.replace({"shelf.holding_cost": holding_cost}))

    given = 0.0 if line.shelf is None else line.shelf.holding_cost
    with_shelf = solve_at(given) if line.shelf is None else best
    without = best if line.shelf is None else solve(line.replace({"shelf": None}))
    points = [_point(with_shelf, without)]
    if points[0].pays_up_to is None and given > 0:
        points.append(_point(solve_at(0.0), without))
    while points[-1].pays_up_to and len(points) < _MOST_STEPS:
        points.append(_point(solve_at(points[-1].pays_up_to * (1 + _TOLERANCE)), without))

    break_even = max(point.pays_up_to or 0.0 for point in points)
    notable = [point.pays_up_to or 0.0 for point in points if matters(point.saving, without)]
    first_limit = min((point.pays_up_to for point in points if point.pays_up_to), default=0.0)
    return ShelfAnswer(
        with_shelf=with_shelf,
        without_shelf=without,
        simple=simple_rule(with_shelf),
        holding_cost=given,
        saving=points[0].saving,
        same_rule_pays_up_to=points[0].pays_up_to,
        worth_up_to=max(notable, default=first_limit),
        break_even_holding_cost=break_even,
        break_even_is_settled=points[-1].pays_up_to is None and points[-1].is_proven,
        savings=tuple(sorted((point.holding_cost, point.saving) for point in points)),
        for_failure_g=_for_failure_g(with_shelf.scenario),
        always_at_hand_g=always_at_hand_g(line),
    )


def always_at_hand_g(line: Scenario, near: LongRun | None = None) -> float:
    """The least g if a part were always at hand, and cost nothing to hold."""
    return least_g(counted_in_periods(line).replace(_ALWAYS_AT_HAND), near)


def _for_failure_g(line: Scenario) -> float | None:
    try:
        return evaluate(counted_in_periods(line), "spare-for-failure").g
    except InputError:
        return None


class _Point(NamedTuple):
    """The best rule at one holding cost."""

    holding_cost: float
    saving: float
    pays_up_to: float | None  # the holding cost at which this rule breaks even; None if it saves nothing
    is_proven: bool


def _point(with_shelf: Solution, without: Solution) -> _Point:
    line = with_shelf.scenario
    holding_cost = float(price_of(line, Amount.shelf_periods))
    # A shelf can lose by the inspection at each delivery, or seem to if a search was cut short.
    saving = max(0.0, difference(without.g, with_shelf.g, without))
    life = distributions(Problem(line), with_shelf.policy)
    share_on_shelf = float(life.amounts[Amount.shelf_periods]) / with_shelf.measures["cycle_length"]
    pays_up_to = holding_cost + saving / share_on_shelf if saving and share_on_shelf else None
    return _Point(holding_cost, saving, pays_up_to, with_shelf.proven_best and without.proven_best)
