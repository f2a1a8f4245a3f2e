"""The capacity of the buffer at which the line costs least."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from ...analytic.iteration import least_cost_tables
from ...analytic.problem import Problem
from ...analytic.solver import Solution
from ...model.errors import InputError
from ...model.limits import MAX_CAPACITY
from ...model.result import Progress
from ...model.scenario import Scenario
from .effort import Budget, seconds_to_solve
from .gaps import difference

MOST_OF_THE_SAVING = 0.9

_SECONDS = 12.0
_SHARE_FOR_ONE_CAPACITY = 0.4  # of the budget that is left, so that one large buffer does not use it up
_SECONDS_FOR_LIMITS = 4.0
_LEAST_REACH = 16
_TIMES_THE_BEST = 4
_NEAREST_TRIED = 64
_NEAREST_MULTIPLES_TRIED = 16


@dataclass(frozen=True, eq=False)
class BufferAnswer:
    """The cheapest of the capacities that were tried, each with its own best rule.

    Attributes:
        best: The solution at that capacity. The scenario's own capacity wins a tie.
        saving: What it saves in a period, against the scenario's own.
        costs: The pairs (capacity, least g of any policy) that were worked out.
    """

    own_capacity: int
    best: Solution
    saving: float
    costs: tuple[tuple[int, float], ...]

    @property
    def best_capacity(self) -> int:
        return self.best.scenario.buffer.capacity

    @property
    def g(self) -> float:
        return self.best.g

    @property
    def largest_tried(self) -> int:
        return self.costs[-1][0]

    @property
    def larger_may_be_cheaper(self) -> bool:
        """Whether the search ended before it reached twice the best capacity."""
        return self.largest_tried < max(1, 2 * self.best_capacity)

    @property
    def neighbours_were_tried(self) -> bool:
        """If not, the best capacity is known only roughly."""
        neighbours = {max(0, self.best_capacity - 1), self.best_capacity + 1}
        return neighbours <= dict(self.costs).keys()

    @property
    def nearest_good_capacity(self) -> int:
        """Of those tried that give most of the saving, the one nearest the scenario's own."""
        enough = self.g + (1 - MOST_OF_THE_SAVING) * self.saving
        good = [self.best_capacity, *(capacity for capacity, g in self.costs if g <= enough)]
        return min(good, key=lambda capacity: abs(capacity - self.own_capacity))

    def to_dict(self) -> dict[str, Any]:
        return {
            "best_capacity": self.best_capacity,
            "g": self.g,
            "saving": self.saving,
            "larger_may_be_cheaper": self.larger_may_be_cheaper,
            "neighbours_were_tried": self.neighbours_were_tried,
            **self.best.policy.to_dict(),
            "tried": [{"capacity": capacity, "optimal_g": g} for capacity, g in self.costs],
        }


def buffer_answer(own: Solution, progress: Progress) -> BufferAnswer:
    search = _Search(own, progress)
    search.run()
    best = _best_limits(own, search.costs)
    return BufferAnswer(
        own.scenario.buffer.capacity, best, own.g - best.g, tuple(sorted(search.costs.items()))
    )


class _Search:
    """g need not have one dip: it tends to fall at each multiple of the drain rate, and rise between."""

    def __init__(self, own: Solution, progress: Progress) -> None:
        self._line = own.scenario
        self._own = own
        self._progress = progress
        self._budget = Budget(_SECONDS)
        self._asked = {self._line.buffer.capacity}
        self.costs = {self._line.buffer.capacity: own.optimal_g}

    def run(self) -> None:
        own = self._line.buffer.capacity
        self._try([0, own // 2, 2 * own])
        larger = max(own, 1)
        while larger < self._reach():
            self._try([larger, min(2 * larger, MAX_CAPACITY)])
            larger *= 2
        smaller = own // 2
        while smaller > 1:
            smaller //= 2
            self._try([smaller])
        self._close_in()

        every = range(max(self.costs) + 1)
        self._try(self._nearest(every[:: self._line.buffer.drain_rate], _NEAREST_MULTIPLES_TRIED))
        self._try(self._nearest(every, _NEAREST_TRIED))
        self._close_in()

    def _best(self) -> int:
        """The first of equals, in the order in which they were tried."""
        least = min(self.costs.values())
        return next(capacity for capacity, g in self.costs.items() if difference(g, least, self._own) == 0)

    def _reach(self) -> int:
        """Well past the best so far, and twice what would cover the mean stop after a failure."""
        line = self._line
        stop = line.urgent_order.lead_time.mean_periods + line.corrective.duration.mean_periods
        cover = math.ceil(stop * line.buffer.drain_rate)
        return min(MAX_CAPACITY, max(_LEAST_REACH, _TIMES_THE_BEST * self._best(), 2 * cover))

    def _close_in(self) -> None:
        """Halve the gaps on both sides of the best, until there are none."""
        while True:
            best = self._best()
            below = max((capacity for capacity in self.costs if capacity < best), default=best)
            above = min((capacity for capacity in self.costs if capacity > best), default=best)
            middles = {(below + best) // 2, (best + above) // 2} - self._asked
            if not middles:
                return
            self._try(sorted(middles))

    def _nearest(self, capacities: Iterable[int], count: int) -> list[int]:
        best = self._best()
        return sorted(capacities, key=lambda capacity: abs(capacity - best))[:count]

    def _try(self, capacities: Iterable[int]) -> None:
        for capacity in capacities:
            if capacity in self._asked:
                continue
            self._asked.add(capacity)
            try:
                line = _with_capacity(self._line, capacity)
                seconds = seconds_to_solve(line)
                if seconds <= _SHARE_FOR_ONE_CAPACITY * self._budget.left and self._budget.take(seconds):
                    self._progress("sizing the buffer", 1 - self._budget.left / _SECONDS)
                    self.costs[capacity] = least_cost_tables(Problem(line))[0].g
            except InputError:  # Such a line is past a limit of size.
                continue


def _best_limits(own: Solution, bounds: dict[int, float]) -> Solution:
    """No limits cost less than the best policy of any form, so few capacities need their limits found."""
    best = own
    budget = Budget(_SECONDS_FOR_LIMITS)
    for capacity in sorted(bounds, key=bounds.__getitem__):
        if difference(best.g, bounds[capacity], own) <= 0 or budget.left < 0:
            break
        try:
            found = budget.solve(_with_capacity(own.scenario, capacity))
        except InputError:  # Its best rule has no one average cost.
            continue
        if difference(best.g, found.g, own) > 0:
            best = found
    return best


def _with_capacity(line: Scenario, capacity: int) -> Scenario:
    return line.replace({"buffer.capacity": capacity})
