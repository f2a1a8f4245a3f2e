"""The pairs (buffer level, wear state) at which a decision may fall, as the cells of one flat array.

With a wear matrix the cells are simply all pairs, level by level. With a life law there can be many
thousands of ages, but a machine that is older than it takes to fill the buffer is only ever found with a
full one. A large grid is then *cut*: the levels below the top keep only their first `width` ages.

The views and the limits also take an array of [decision, cell], and keep its first axis.
"""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..model.arrays import Flags, Floats, Ints
from ..model.scenario import Scenario

# Up to this many cells, a cut saves nothing worth having.
_SMALL_GRID = 100_000


class Grid:
    def __init__(self, scenario: Scenario) -> None:
        self.top = scenario.buffer.capacity
        self.levels = self.top + 1
        self.states = scenario.wear_states
        self.gain = min(scenario.buffer.fill_rate, self.levels)  # levels gained in a producing period
        self.periods_to_fill = -(-self.top // self.gain)
        self.next_level: Ints = np.minimum(np.arange(self.levels) + self.gain, self.top)

        self.width = self.states
        if scenario.machine.life is not None and self.levels * self.states > _SMALL_GRID:
            self.width = min(self.states, self.periods_to_fill + 1)
        self.is_cut = self.width < self.states
        self.size = self.top * self.width + self.states
        self._first_cells = np.arange(self.levels) * self.width
        self.from_empty: Floats = 1.0 * (np.arange(self.levels) == 0)  # all chance on level 0

    def rows(self, cells: NDArray[Any]) -> NDArray[Any]:
        """A view [level, state] of the first `width` states at every level."""
        return cells[..., : self.levels * self.width].reshape(*cells.shape[:-1], self.levels, self.width)

    def filling(self, cells: NDArray[Any]) -> NDArray[Any]:
        """A view [level, state] of the levels below the top."""
        return cells[..., : self.top * self.width].reshape(*cells.shape[:-1], self.top, self.width)

    def full(self, cells: NDArray[Any]) -> NDArray[Any]:
        """A view of every state at the top level."""
        return cells[..., self.top * self.width :]

    def new_machine(self, cells: NDArray[Any]) -> NDArray[Any]:
        """A view of state 0 at every level."""
        return self.rows(cells)[..., 0]

    def by_level(self, values: NDArray[Any]) -> NDArray[Any]:
        """Each cell gets the value of its level."""
        cells = np.empty(self.size, dtype=values.dtype)
        self.filling(cells)[:] = values[:-1, None]
        self.full(cells)[:] = values[-1]
        return cells

    def by_state(self, values: NDArray[Any], when_full: NDArray[Any] | None = None) -> NDArray[Any]:
        """Each cell gets the value of its state."""
        cells = np.empty(self.size, dtype=values.dtype)
        self.filling(cells)[:] = values[: self.width]
        self.full(cells)[:] = values if when_full is None else when_full
        return cells

    def sum_by_level(self, cells: Floats) -> Floats:
        return np.add.reduceat(cells, self._first_cells, axis=-1)

    def sum_by_state(self, cells: Floats) -> Floats:
        total: Floats = self.sum_while_filling(cells) + self.full(cells)
        return total

    def sum_while_filling(self, cells: Floats) -> Floats:
        """By state, over the levels below the top."""
        total = np.zeros(self.states)
        total[: self.width] = self.filling(cells).sum(axis=0)
        return total

    def a_period_later(self, chances: Floats) -> Floats:
        """The chances of each level, after a producing period from these."""
        return np.asarray(np.bincount(self.next_level, chances, self.levels), dtype=float)

    def from_limits(self, limits: Ints) -> Flags:
        """Whether each cell's state is at least the limit for its level."""
        flags = np.empty((*limits.shape[:-1], self.size), dtype=bool)
        self.filling(flags)[:] = np.arange(self.width) >= limits[..., :-1, None]
        self.full(flags)[:] = np.arange(self.states) >= limits[..., -1:]
        return flags

    def first_states(self, flags: Flags) -> Ints:
        """For each level, the least state with a flag, or `states` if there is none.

        On a cut grid, a level with no flag takes the top level's limit, at ages that it cannot have.
        """
        rows = self.rows(flags) & self._possible if self.is_cut else self.rows(flags)
        first: Ints = np.where(rows.any(axis=-1), rows.argmax(axis=-1), self.states)
        if self.is_cut:
            full = self.full(flags)
            first[..., -1] = np.where(full.any(axis=-1), full.argmax(axis=-1), self.states)
            beyond_possible = np.maximum(first[..., -1:], self._possible.sum(axis=1))
            first[..., :-1] = np.where(first == self.states, beyond_possible, first)[..., :-1]
        return first

    def limits_of(self, flags: Flags) -> Ints | None:
        """The limits that give these flags, or None if they have another form."""
        limits = self.first_states(flags)
        differs = self.from_limits(limits) != flags
        if self.is_cut:
            self.filling(differs)[:] &= self._possible[:-1]
        return None if differs.any() else limits

    def from_table(self, table: Flags) -> Flags:
        return np.append(table[:-1, : self.width], table[-1])

    def to_table(self, flags: Flags, copy_top: bool = False) -> Flags:
        """[level, state]. What is cut off is False, or with `copy_top` as at the top level."""
        if not self.is_cut:
            return self.rows(flags)
        table = np.zeros((self.levels, self.states), dtype=bool)
        table[0 if copy_top else -1 :] = self.full(flags)
        np.copyto(table[:-1, : self.width], self.filling(flags), where=self._possible[:-1])
        return table

    @cached_property
    def _possible(self) -> Flags:
        """[level, age]: below the top, a machine of age i has put i periods' gain into the buffer."""
        return np.arange(self.width) * self.gain <= np.arange(self.levels)[:, None]
