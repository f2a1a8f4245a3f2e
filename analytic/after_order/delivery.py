"""The part comes to a working machine, and goes on the shelf.

What that is worth, u(b, i), depends on the level and the wear together, so the wait must carry a whole
table: the sum over k of P(L = k) X^k u, where X is one producing period. At the top level that is an
ordinary sum of the wait. Below it, it is a polynomial in X.
"""

from collections.abc import Callable

import numpy as np

from ...model.arrays import Floats
from ..wear.wear import padded
from .periods import AtLevel, Periods

# The tables that a polynomial keeps at once have at most this many entries in all.
_MOST_ENTRIES = 2**23


class Delivery:
    def __init__(self, wait: Periods) -> None:
        self._wait = wait
        self._grid = wait.grid
        self._wear = wait.wear
        self._comes = wait.chance("part comes", range(wait.early_periods))
        self._comes_when_full = AtLevel(
            wait, "part comes", 1.0 * (np.arange(wait.grid.levels) == wait.grid.top)
        )

    def back(self, on_shelf: Floats) -> Floats:
        """The value of the delivery for an order in each cell."""
        grid = self._grid
        total = self._wait.back(self._comes_when_full, self._wait.follow(grid.full(on_shelf)))
        if grid.top:
            grid.filling(total)[:] += _polynomial(self._comes, self._move_back, grid.filling(on_shelf))
        return total

    def forward(self, orders: Floats) -> Floats:
        """The chance that the part goes on the shelf in each cell."""
        grid = self._grid
        arrivals = np.zeros(grid.size)
        _, when_full = self._wait.by_state("part comes", orders)
        grid.full(arrivals)[:] = when_full
        if grid.top:
            grid.filling(arrivals)[:] = _polynomial(self._comes, self._move_forward, grid.filling(orders))
        return arrivals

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
