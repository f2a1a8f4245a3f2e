"""The wait under any law of the lead time, as a sum over its periods.

On a shelf, what the part is worth, u(b, i), depends on the level and the wear together. So the wait must
carry a whole table: the sum over k of P(L = k) X^k u, where X is one producing period. At the top level that
is an ordinary sum of the wait. Below it, it is a polynomial in X.
"""

from collections.abc import Callable

import numpy as np

from ...model.arrays import Floats
from ...model.laws import Law
from ..grid import Grid
from ..prices import Prices
from ..wear import Wear, padded
from . import Endings, Wait, WaitByLevel, WaitByState
from .failure import FailedValue, FailureInWait, HurriedFailure
from .periods import AtLevel, Periods
from .stoppage import Drain

# The tables that a polynomial keeps at once have at most this many entries in all.
_MOST_ENTRIES = 2**23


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
            grid.filling(total)[:] += _polynomial(self._comes, self._move_back, grid.filling(on_shelf))
        return total

    def to_shelf(self, orders: Floats) -> Floats:
        grid = self._grid
        arrivals = np.zeros(grid.size)
        _, grid.full(arrivals)[:] = self._periods.by_state("ends", orders)
        if grid.top:
            grid.filling(arrivals)[:] = _polynomial(self._comes, self._move_forward, grid.filling(orders))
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

    def _move_back(self, values: Floats, periods: int) -> Floats:
        later = values[periods * self._grid.gain :]
        earlier = np.zeros_like(values)
        earlier[: len(later)] = self._wear.back(later, periods)
        return earlier

    def _move_forward(self, chances: Floats, periods: int) -> Floats:
        later = np.zeros_like(chances)
        still_filling = later[periods * self._grid.gain :]
        still_filling[:] = self._wear.forward(chances[: len(still_filling)], periods)
        return later


def _polynomial(weights: Floats, move: Callable[[Floats, int], Floats], table: Floats) -> Floats:
    """The sum over k of weights[k] X^k table, where `move(table, k)` is X^k table.

    By the method of Paterson and Stockmeyer (1973), K terms take about 2 sqrt(K) moves: the first few powers
    are kept, and Horner's rule runs over blocks of that many terms.
    """
    block = 2 ** (min(len(weights), (_MOST_ENTRIES // table.size) ** 2).bit_length() // 2)
    powers = np.empty((block, *table.shape))
    powers[0] = table
    for k in range(1, block):
        powers[k] = move(powers[k - 1], 1)

    blocks = padded(weights, -(-len(weights) // block) * block).reshape(-1, block)
    flat_powers = powers.reshape(block, -1)
    total: Floats = (blocks[-1] @ flat_powers).reshape(table.shape)
    for block_weights in blocks[-2::-1]:
        total = move(total, block) + (block_weights @ flat_powers).reshape(table.shape)
    return total
