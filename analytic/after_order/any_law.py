"""The wait under any law of the lead time, as a sum over its periods.

On a shelf, what the part is worth, u(b, i), depends on the level and the wear together. So the wait must
carry a whole table: the sum over k of P(L = k) X^k u, where X is one producing period. At the top level that
is an ordinary sum of the wait. Below it, the level rises with each period.
"""

import numpy as np

from ...model.arrays import Floats
from ...model.laws import Law
from ..grid import Grid
from ..prices import Prices
from ..wear import Wear
from . import Endings, Wait, WaitByLevel, WaitByState
from .failure import FailedValue, FailureInWait, HurriedFailure
from .periods import AtLevel, Periods
from .stoppage import Drain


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
