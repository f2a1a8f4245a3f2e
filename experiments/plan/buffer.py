"""The capacity of the buffer at which the line costs least."""

import math
from dataclasses import dataclass
from typing import Any

from ...analytic.evaluation import difference
from ...analytic.solver import Solution, solve
from ...model.errors import InputError
from ...model.keys import keys_of
from ...model.scenario import counted_in_periods
from .gaps import LeastCosts, is_worth_a_change

MOST_OF_THE_SAVING = 0.9
# The work grows with the square of the capacity, so a plan looks no further than this or the line's own.
LARGEST_TRIED = 2_000

_LEAST_REACH = 16
_TIMES_THE_BEST = 4
_NEIGHBOURS_TRIED = 4  # on each side of the best: of all capacities, and of the multiples of each rate
_NEAR_ENOUGH = 0.05  # of a capacity that is named as a good one
_MOST_SOLVED_FOR_LIMITS = 6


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
            **keys_of(self, "best_capacity", "g", "saving", "larger_may_be_cheaper", "neighbours_were_tried"),
            **self.best.policy.to_dict(),
            "tried": [{"capacity": capacity, "optimal_g": g} for capacity, g in self.costs],
        }


def buffer_answer(own: Solution) -> BufferAnswer:
    """g need not have one dip: it tends to fall at each multiple of the drain rate, and rise between."""
    search = LeastCosts(own, "buffer.capacity")
    _span(search, own)
    if search.best < max(search.costs):  # Otherwise g still falls, and there is no dip to look into.
        _close_in(search, own)
    _find_a_good_size(search, own)
    best = _best_limits(own, search.costs)
    return BufferAnswer(
        own.scenario.buffer.capacity, best, own.g - best.g, tuple(sorted(search.costs.items()))
    )


def _span(search: LeastCosts, own: Solution) -> None:
    """Halve down to none. Double up to twice what covers a mean stop, and on while that may pay."""
    line = own.scenario
    capacity = line.buffer.capacity
    search.try_each([*(capacity // 2**halvings for halvings in range(capacity.bit_length())), 0])
    stop = line.urgent_order.lead_time.mean_periods + line.corrective.duration.mean_periods
    reach = max(_LEAST_REACH, 2 * capacity, 2 * math.ceil(stop * line.buffer.drain_rate))
    while capacity < LARGEST_TRIED:
        smaller, capacity = capacity, min(max(1, 2 * capacity), LARGEST_TRIED)
        search.try_each([capacity])
        if capacity not in search.costs:
            return
        gain = search.costs[smaller] - search.costs[capacity]
        is_past_the_dip = capacity >= _TIMES_THE_BEST * search.best
        has_levelled_off = gain > 0 and line.buffer.holding_cost == 0 and not is_worth_a_change(gain, own)
        if (capacity >= reach and is_past_the_dip) or (2 * capacity >= reach and has_levelled_off):
            return


def _close_in(search: LeastCosts, own: Solution) -> None:
    """Halve the gaps on both sides of the best, and then try its neighbours, until it stays the best."""
    buffer = own.scenario.buffer
    largest = max(search.costs)
    while True:
        best = search.best
        below = max((capacity for capacity in search.costs if capacity < best), default=best)
        above = min((capacity for capacity in search.costs if capacity > best), default=best)
        wanted = {(below + best) // 2, (best + above) // 2} - search.asked
        if not wanted:
            steps = range(-_NEIGHBOURS_TRIED, _NEIGHBOURS_TRIED + 1)
            rates = (1, buffer.drain_rate, buffer.fill_rate)
            near = {(round(best / rate) + step) * rate for rate in rates for step in steps}
            wanted = {capacity for capacity in near if 0 <= capacity <= largest} - search.asked
        if not wanted:
            return
        search.try_each(sorted(wanted))


def _find_a_good_size(search: LeastCosts, own: Solution) -> None:
    """Narrow down where, on the way from the line's own capacity, most of the saving has been had."""
    least = search.costs[search.best]
    if not is_worth_a_change(own.optimal_g - least, own):
        return
    enough = least + (1 - MOST_OF_THE_SAVING) * (own.optimal_g - least)
    start = own.scenario.buffer.capacity
    while True:
        good = min(
            (size for size, g in search.costs.items() if g <= enough), key=lambda size: abs(size - start)
        )
        on_the_way = [
            size for size in search.costs if min(start, good) <= size <= max(start, good) and size != good
        ]
        poor = min(on_the_way, key=lambda size: abs(size - good))
        middle = (good + poor) // 2
        if middle in search.asked or abs(good - poor) <= _NEAR_ENOUGH * good:
            return
        search.try_each([middle])


def _best_limits(own: Solution, bounds: dict[int, float]) -> Solution:
    """No limits cost less than the best policy of any form, so few capacities need their limits found."""
    best = own
    line = counted_in_periods(own.scenario)
    for capacity in sorted(bounds, key=bounds.__getitem__)[:_MOST_SOLVED_FOR_LIMITS]:
        if difference(best.g, bounds[capacity], own) <= 0:
            break
        try:
            found = solve(line.replace({"buffer.capacity": capacity}))
        except InputError:  # Its best rule has no one average cost.
            continue
        if difference(best.g, found.g, own) > 0:
            best = found
        if not found.proven_best:  # Each further search would take as long, and settle as little.
            break
    return best
