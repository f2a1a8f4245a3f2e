"""The wait for a general order. Under any law of the lead time, it is a sum over its periods.

On a shelf, what the part is worth, u(b, i), depends on the level and the wear together. So the wait must
carry a whole table: the sum over k of P(L = k) X^k u, where X is one producing period. At the top level that
is an ordinary sum of the wait. Below it, the level rises with each period.
"""

import numpy as np

from ...model.arrays import Floats
from ...model.laws.law import Law
from ..grid import Grid
from ..prices import Prices
from ..stopping import Stakes, Stopping
from ..wear import Wear
from . import Endings, Wait, WaitByLevel, WaitByState
from .failure import FailedValue, FailureInWait, HurriedFailure, hurried_excess
from .periods import AtLevel, Periods
from .stoppage import Drain, LawTable, Stoppage


class WaitUnderAnyLaw(Wait):
    def __init__(self, grid: Grid, wear: Wear, lead_time: Law, hurried: Law | None, drain: Drain) -> None:
        self._grid = grid
        self._wear = wear
        self._periods = periods = Periods(grid, wear, lead_time, drain)
        self.failure = (
            FailureInWait(periods, drain) if hurried is None else HurriedFailure(periods, drain, hurried)
        )
        self._comes = periods.chance("ends", range(periods.early_periods))

    def back(self, prices: Prices, endings: Endings) -> Floats:
        periods = self._periods
        total = periods.back(FailedValue(self.failure, endings), periods.failing)
        total += periods.back_producing(prices)
        if endings.delivery.any():
            total += periods.back(AtLevel(periods, "ends", endings.delivery), periods.working)
        if endings.delivery_by_state.any():
            at_any_level = AtLevel(periods, "ends", np.ones(self._grid.levels))
            total += periods.back(at_any_level, periods.follow(endings.delivery_by_state))
        return total

    def back_from_shelf(self, on_shelf: Floats) -> Floats:
        grid, periods = self._grid, self._periods
        total = periods.back(AtLevel(periods, "ends", periods.is_full), periods.follow(grid.full(on_shelf)))
        if grid.top:
            grid.filling(total)[:] += self._wear.back_rising(grid.filling(on_shelf), self._comes, grid.gain)
        return total

    def to_shelf(self, orders: Floats) -> Floats:
        grid = self._grid
        arrivals = np.zeros(grid.size)
        _, grid.full(arrivals)[:] = self._periods.by_state("ends", orders)
        if grid.top:
            grid.filling(arrivals)[:] = self._wear.forward_rising(
                grid.filling(orders), self._comes, grid.gain
            )
        return arrivals

    def by_level(self, orders: Floats) -> WaitByLevel:
        periods = self._periods
        producing, deliveries = periods.by_level(orders, periods.working)
        standing, repairs, not_due = self.failure.forward(
            periods.early_forward(orders, periods.failing), periods.late_forward(orders, periods.failing)
        )
        return WaitByLevel(producing, standing, deliveries, repairs, not_due)

    def by_state(self, orders: Floats) -> WaitByState:
        producing, producing_full = self._periods.by_state("goes on", orders)
        comes, comes_when_full = self._periods.by_state("ends", orders)
        return WaitByState(producing, producing_full, comes + comes_when_full)


class MemorylessWait(Wait):
    """Under a geometric lead time, as in the paper, the part comes with the same chance p after each period.

    So periods need not be counted, and one pass over the levels solves

        w(b, i) = period(b, i) + sum_j p_ij [ p u(b', j) + (1 - p) w(b', j) ],    b' = min(B, b + p1)

    where u is the value of the part's coming, and `period` holds a failure's too.
    """

    def __init__(self, grid: Grid, wear: Wear, lead_time: Law, hurried: Law | None, drain: Drain) -> None:
        self._grid = grid
        self._wear = wear
        self._comes = 1 / lead_time.mean_periods
        # The wait is a stopping problem with no choice, in which the part's coming ends it as a failure does.
        self._waiting = Stopping(grid, wear.also_ending(self._comes))
        self._never = np.zeros(grid.size, dtype=bool)
        self._failing = grid.by_state(wear.failing)
        self._further_wait = Stoppage(drain, _further_wait(lead_time, hurried, drain.longest))
        self._last_periods: tuple[Floats, Floats] | None = None

    def back(self, prices: Prices, endings: Endings) -> Floats:
        grid = self._grid
        after_further_wait = endings.hurrying + self._further_wait.back(endings.standing, endings.repair)
        failed = self._comes * endings.repair + (1 - self._comes) * after_further_wait
        period = self._failing * grid.by_level(failed[grid.next_level])
        period += prices.of_producing(grid)
        if endings.delivery.any() or endings.delivery_by_state.any():
            delivery = grid.by_level(endings.delivery) + grid.by_state(endings.delivery_by_state)
            period += self._comes * self._a_period_before(delivery)
        return self._until_it_ends(period)

    def back_from_shelf(self, on_shelf: Floats) -> Floats:
        return self._until_it_ends(self._comes * self._a_period_before(on_shelf))

    def _until_it_ends(self, period: Floats) -> Floats:
        return self._waiting.follow(Stakes(period, period), self._never)

    def _a_period_before(self, values: Floats) -> Floats:
        grid = self._grid
        before = np.empty(grid.size)
        grid.rows(before)[:] = self._wear.back(grid.rows(values)[grid.next_level])
        if grid.is_cut:
            grid.full(before)[:] = self._wear.back(grid.full(values))
        return before

    def _periods(self, orders: Floats) -> Floats:
        """The expected producing periods of the wait in each cell. The last answer is kept."""
        if self._last_periods is None or self._last_periods[0] is not orders:
            self._last_periods = orders, self._waiting.visits(orders, self._never).steps
        return self._last_periods[1]

    def to_shelf(self, orders: Floats) -> Floats:
        grid = self._grid
        ending = self._comes * self._periods(orders)
        moved = self._wear.forward(grid.filling(ending))
        still_filling = max(0, grid.top - grid.gain)
        arrivals = np.zeros(grid.size)
        grid.filling(arrivals)[grid.gain :] = moved[:still_filling]
        grid.full(arrivals)[:] = self._wear.forward(grid.full(ending))
        grid.rows(arrivals)[-1] += moved[still_filling:].sum(axis=0)
        return arrivals

    def by_level(self, orders: Floats) -> WaitByLevel:
        grid = self._grid
        periods = self._periods(orders)
        failed = grid.a_period_later(grid.sum_by_level(periods * self._failing))
        working = grid.a_period_later(grid.sum_by_level(periods * (1 - self._failing)))
        not_due = (1 - self._comes) * failed
        standing, later_repairs = self._further_wait.forward(not_due)
        repairs = self._comes * failed + later_repairs
        return WaitByLevel(
            grid.sum_by_level(periods), standing, self._comes * working, repairs, float(not_due.sum())
        )

    def by_state(self, orders: Floats) -> WaitByState:
        periods = self._periods(orders)
        filling, full = self._grid.sum_while_filling(periods), self._grid.full(periods)
        return WaitByState(filling, full, self._comes * self._wear.forward(filling + full))


def _further_wait(lead_time: Law, hurried: Law | None, longest: int) -> LawTable:
    """The wait from a failure at which the part is not yet due: a new lead time, or the shorter of two."""
    periods = range(longest + 1)
    if hurried is None:
        return LawTable.of(lead_time, periods)
    times = np.arange(longest + 2)
    beyond = hurried_excess(lead_time, hurried, range(1), periods.stop)
    return LawTable.from_chances(lead_time.at_least(times) * hurried.at_least(times), float(beyond[0]))
