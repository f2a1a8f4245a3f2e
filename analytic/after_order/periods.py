"""The periods of the wait for a general order, for as long as the machine works.

Wear does not depend on the buffer, and the buffer's path is fixed. So from an order at (b, i), whatever
happens in period k of the wait has the form

    sum over k of  weight(k, min(B, b + k p1)) * (P^k v)(i)

with a weight that holds the lead time's law, and a function v of the wear. In the *early* periods the level
depends on b, and the sum is one product of matrices. In the *late* ones the buffer is full whatever b was.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ...model.arrays import Floats, Ints
from ...model.errors import InputError
from ...model.laws.law import Law
from ..grid import Grid
from ..prices import Prices
from ..wear import Wear
from .stoppage import Drain, LawTable

# Periods of a life that may be left out: too few to move g by 1e-9 even at prices of 1e9.
NEGLIGIBLE_PERIODS = 1e-19
LONGEST_WAIT = 2**27
# A long wait is taken in stretches, so that no table has many more entries than this.
TABLE_SIZE = 2**20

# Of a period k of the wait: that it goes on, P(L > k); or that it ends as the part comes, P(L = k).
Event = Literal["goes on", "ends"]
# The weights for a stretch of the wait: [period, level at ordering] if it is early, and [period] if late.
Weight = Callable[[range], Floats]


@dataclass(frozen=True)
class OfWear:
    """A function v of the wear state, with P^k v for the early periods as [k, state]."""

    values: Floats
    early: Floats


class Periods:
    def __init__(self, grid: Grid, wear: Wear, lead_time: Law, drain: Drain) -> None:
        self.grid = grid
        self.wear = wear
        self.law = lead_time
        length = _length_to_follow(wear, lead_time)
        self._table = LawTable.of(lead_time, range(min(length, TABLE_SIZE) + drain.longest + 2))
        if length <= TABLE_SIZE:
            length = 1 + int(np.count_nonzero(self._table.excess[: length - 1] >= NEGLIGIBLE_PERIODS))

        self.length = length
        self.early_periods = min(length, grid.periods_to_fill)
        self.early = stretches(0, self.early_periods, TABLE_SIZE // grid.levels)
        self.late = stretches(self.early_periods, length, TABLE_SIZE)
        self._levels: dict[range, Ints] = {}
        self.working = self.follow(np.ones(grid.states))
        self.failing = self.follow(wear.failing)
        self.is_full: Floats = 1.0 * (np.arange(grid.levels) == grid.top)

    def lead_time(self, start: int, stop: int) -> LawTable:
        """The lead time's law for the periods from `start` up to `stop`."""
        if stop <= len(self._table.mass):
            return self._table.part(start, stop)
        return LawTable.of(self.law, range(start, stop))

    def chance(self, event: Event, periods: range) -> Floats:
        table = self.lead_time(periods.start, periods.stop)
        return table.survival if event == "goes on" else table.mass

    def levels(self, periods: range) -> Ints:
        """[period, level at ordering]: the level by then. The last answer is kept."""
        if periods not in self._levels:
            gained = np.arange(periods.start, periods.stop)[:, None] * self.grid.gain
            self._levels = {periods: np.minimum(gained + np.arange(self.grid.levels), self.grid.top)}
        return self._levels[periods]

    def follow(self, values: Floats) -> OfWear:
        return OfWear(values, self.wear.back_by_period(values, self.early_periods, self.grid.width))

    def back(self, early: Weight, late: Weight, of_wear: OfWear) -> Floats:
        """The sum at the top of this file, for an order in each cell."""
        by_state = np.zeros(self.grid.states)
        for periods in self.late:
            by_state += self.wear.back_weighted(of_wear.values, late(periods), periods.start)
        total: Floats = self.grid.by_state(by_state)
        for periods in self.early:
            table = early(periods)
            self.grid.rows(total)[:] += table.T @ of_wear.early[periods.start : periods.stop]
            if self.grid.is_cut:
                when_full = self.wear.back_weighted(of_wear.values, table[:, -1].copy(), periods.start)
                self.grid.full(total)[self.grid.width :] += when_full[self.grid.width :]
        return total

    def back_at(self, event: Event, by_level: Floats, of_wear: OfWear) -> Floats:
        """That sum, where the weight is an event's chance times a value of the level at which it falls."""

        def early(periods: range) -> Floats:
            table: Floats = by_level.take(self.levels(periods))
            table *= self.chance(event, periods)[:, None]
            return table

        return self.back(early, lambda periods: self.chance(event, periods) * by_level[-1], of_wear)

    def back_producing(self, prices: Prices) -> Floats:
        """The value of the producing periods, for an order in each cell."""
        total = np.zeros(self.grid.size)
        if prices.any_period.any():
            total += self.back_at("goes on", prices.any_period, self.working)
        for where, price in ((1 - self.is_full, prices.producing), (self.is_full, prices.producing_full)):
            if price.any():
                total += self.back_at("goes on", where, self.follow(price))
        return total

    def early_forward(self, orders: Floats, of_wear: OfWear) -> Iterator[tuple[range, Floats]]:
        """Each early stretch, with the expected v as [period, level at ordering]."""
        for periods in self.early:
            expected = of_wear.early[periods.start : periods.stop] @ self.grid.rows(orders).T
            if self.grid.is_cut:
                expected[:, -1] = self.wear.expected(self.grid.full(orders), of_wear.values, periods)
            yield periods, expected

    def late_forward(self, orders: Floats, of_wear: OfWear) -> Iterator[tuple[range, Floats]]:
        """Each late stretch, with the expected v in each period."""
        by_state = self.grid.sum_by_state(orders)
        for periods in self.late:
            yield periods, self.wear.expected(by_state, of_wear.values, periods)

    def by_level(self, orders: Floats, of_wear: OfWear) -> tuple[Floats, Floats]:
        """At each level, the expected v: summed over the periods that go on, and where the wait ends."""
        going_on = np.zeros(self.grid.levels)
        ending = np.zeros(self.grid.levels)
        for periods, expected in self.early_forward(orders, of_wear):
            law = self.lead_time(periods.start, periods.stop)
            level = self.levels(periods).ravel()
            going_on += np.bincount(level, (expected * law.survival[:, None]).ravel(), self.grid.levels)
            ending += np.bincount(level, (expected * law.mass[:, None]).ravel(), self.grid.levels)
        for periods, expected in self.late_forward(orders, of_wear):
            law = self.lead_time(periods.start, periods.stop)
            going_on[-1] += expected @ law.survival
            ending[-1] += expected @ law.mass
        return going_on, ending

    def by_state(self, event: Event, orders: Floats) -> tuple[Floats, Floats]:
        """How often the event finds the machine in each state: with the buffer filling, and with it full."""
        grid = self.grid
        filling = np.zeros(grid.states)
        full = np.zeros(grid.states)
        if self.early:
            early = range(self.early_periods)
            chance = self.chance(event, early)
            # In period k, the buffer is full if the order came at `first_full[k]` or above.
            first_full = grid.top - np.arange(self.early_periods) * grid.gain
            below_top = grid.filling(orders)
            up_to = np.cumsum(below_top, axis=0)
            down_to = np.cumsum(np.vstack([below_top, np.zeros(grid.width)])[::-1], axis=0)[::-1]
            filling += self.wear.forward_by_period(chance[:, None] * up_to[first_full - 1])
            full += self.wear.forward_by_period(chance[:, None] * down_to[first_full])
            full += self.wear.forward_weighted(grid.full(orders), chance, 0)
        for periods in self.late:
            chance = self.chance(event, periods)
            full += self.wear.forward_weighted(grid.sum_by_state(orders), chance, periods.start)
        return filling, full


def stretches(start: int, stop: int, longest: int) -> list[range]:
    return [range(first, min(stop, first + longest)) for first in range(start, stop, longest)]


def _length_to_follow(wear: Wear, lead_time: Law) -> int:
    """A number of periods that the wait and the machine hardly ever both outlast."""
    lengths = 2 ** np.arange(LONGEST_WAIT.bit_length())
    still_out = lead_time.survival(lengths - 1)
    for length, out in zip(lengths.tolist(), still_out.tolist(), strict=True):
        if not out:
            return int(length)
        working = wear.lasting(length).max()
        # The excess is dear to find, and is never less than the chance that the part is still out.
        if working * out < NEGLIGIBLE_PERIODS and working * lead_time.excess(length - 1) < NEGLIGIBLE_PERIODS:
            return int(length)
    raise InputError(
        f"both the machine and this lead time can last over {LONGEST_WAIT:,} periods, which is "
        "too long to sum exactly. Choose a lighter tail or a longer period.",
        "general_order.lead_time",
    )
