"""How often to inspect, and what it would be worth to know the wear at all times."""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from ...analytic.evaluation import all_costs, difference
from ...analytic.solver import Solution
from ...model.keys import keys_of
from ...model.limits import MAX_INSPECTION_INTERVAL
from .gaps import LeastCosts, least_g

WITHIN = 0.002  # of the least g over all intervals

_STEP = 1.2  # from one interval to the next, at first
# Past this many mean lives, most machines have failed before their first inspection.
_LIVES_IN_SMALL_STEPS = 2


@dataclass(frozen=True, eq=False)
class InspectionAnswer:
    """Each g is the least of any policy, for one period.

    Attributes:
        best_every, g: The cheapest interval, in periods, and its g. The scenario's own wins a tie.
        saving: What that saves against the scenario's own interval.
        always_known_g: The g if the wear were always known, for nothing.
        costs: The pairs (interval, g) that were worked out.
    """

    best_every: int
    g: float
    saving: float
    always_known_g: float
    costs: tuple[tuple[int, float], ...]

    def to_dict(self) -> dict[str, Any]:
        return keys_of(self, "best_every", "g", "always_known_g")


def inspection_answer(own: Solution) -> InspectionAnswer | None:
    """g has steps, and need not have one dip. So all intervals are spanned, before any dip is looked into."""
    line = own.scenario
    if line.inspection is None:
        return None
    search = LeastCosts(own, "inspection.every")
    every = 1
    while every < min(_LIVES_IN_SMALL_STEPS * line.mean_life, MAX_INSPECTION_INTERVAL):
        search.try_each([every])
        every = math.ceil(every * _STEP)
    tolerance = WITHIN * all_costs(own) / 2
    while every < 2 * MAX_INSPECTION_INTERVAL:
        before = search.costs[max(search.costs)]
        search.try_each([min(every, MAX_INSPECTION_INTERVAL)])
        if every > line.inspection.every and search.costs[max(search.costs)] > before - tolerance / 4:
            break
        every *= 2
    while middles := _where_a_dip_may_hide(search.costs) - search.asked:
        search.try_each(sorted(middles))

    best = search.best
    return InspectionAnswer(
        best_every=best,
        g=search.costs[best],
        saving=difference(own.optimal_g, search.costs[best], own),
        always_known_g=least_g(line.replace({"inspection": None})),
        costs=tuple(sorted(search.costs.items())),
    )


def _where_a_dip_may_hide(costs: dict[int, float]) -> set[int]:
    """Between two intervals, g is taken to fall by no more than it changes there or next to there."""
    least = min(costs.values())
    gaps = list(pairwise(sorted(costs)))
    changes = [abs(costs[longer] - costs[shorter]) for shorter, longer in gaps]
    middles = set()
    for index, (shorter, longer) in enumerate(gaps):
        lowest = min(costs[shorter], costs[longer]) - max(changes[max(0, index - 1) : index + 2])
        if lowest < least - WITHIN * abs(least) / 2:
            middles.add((shorter + longer) // 2)
    return middles
