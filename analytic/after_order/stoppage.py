"""A stopped machine: the buffer drains, whatever the machine is waiting for.

From level b the buffer is empty after n = ceil(b / p2) periods. From then on all periods are alike, so the
rest of a law counts only through P(T >= n) and the mean excess E[max(0, T - n)]. No tail is cut off.
"""

from dataclasses import dataclass

import numpy as np

from ...model.arrays import Floats, Ints
from ...model.laws.law import Law
from ...model.sections import Buffer
from ..wear import flushed
from . import Flow


@dataclass(frozen=True)
class LawTable:
    """The law of a duration T, at consecutive values of k."""

    mass: Floats  # P(T = k)
    survival: Floats  # P(T > k)
    at_least: Floats  # P(T >= k)
    excess: Floats  # E[max(0, T - k)]

    @classmethod
    def of(cls, law: Law, periods: range) -> "LawTable":
        at_least = flushed(np.array(law.at_least(np.arange(periods.start, periods.stop + 1))))
        return cls.from_chances(at_least, law.excess(periods.stop) if at_least[-1] else 0.0)

    @classmethod
    def from_chances(cls, at_least: Floats, beyond: float) -> "LawTable":
        """From P(T >= k) up to one k past the table, and the excess at that k."""
        survival = at_least[1:]
        # The excess is the sum of all survival from k on. Summed from the far end, it keeps its digits.
        excess = np.cumsum(survival[::-1])[::-1] + beyond
        return cls(np.maximum(at_least[:-1] - survival, 0), survival, at_least[:-1], excess)

    def part(self, start: int, stop: int) -> "LawTable":
        rows = slice(start, stop)
        return LawTable(self.mass[rows], self.survival[rows], self.at_least[rows], self.excess[rows])


class Drain:
    """For each level: what a period with no production does."""

    def __init__(self, buffer: Buffer) -> None:
        level = np.arange(buffer.capacity + 1)
        self.rate = buffer.drain_rate
        self.next_level: Ints = np.maximum(level - self.rate, 0)
        self.unmet: Floats = np.maximum(self.rate - level, 0) / self.rate  # the share of the demand
        self.periods: Ints = -(-level // self.rate)  # until the buffer is empty
        self.longest = int(self.periods[-1])


class Descent:
    """Weights on the way down from each level: `by_period[t]` after t periods, while stock is left, and
    `when_empty[level]` on level 0."""

    def __init__(self, drain: Drain, by_period: Floats, when_empty: Floats) -> None:
        used = np.flatnonzero(by_period[: drain.longest])
        by_period = by_period[: used[-1] + 1] if used.size else np.zeros(1)
        self._by_units_drained = np.zeros((len(by_period) - 1) * drain.rate + 1)
        self._by_units_drained[:: drain.rate] = by_period
        self._when_empty = when_empty

    def back(self, values: Floats) -> Floats:
        if not values.any():
            return np.zeros(len(values))
        with_stock = values.copy()
        with_stock[0] = 0
        total: Floats = np.convolve(with_stock, self._by_units_drained)[: len(values)]
        return total + self._when_empty * float(values[0])

    def forward(self, chances: Floats) -> Floats:
        total = np.convolve(chances[::-1], self._by_units_drained)[: len(chances)][::-1]
        total[0] = chances @ self._when_empty
        return total


class Stoppage:
    """A stop whose length has this law. The table must reach the longest drain."""

    def __init__(self, drain: Drain, law: LawTable) -> None:
        self._periods = Descent(drain, law.survival, law.excess[drain.periods])
        self._end = Descent(drain, law.mass, law.at_least[drain.periods])

    @classmethod
    def lasting(cls, law: Law, drain: Drain) -> "Stoppage":
        return cls(drain, LawTable.of(law, range(drain.longest + 1)))

    def back(self, per_period: Floats, at_end: Floats) -> Floats:
        """The value of stopping at each level, from that of a period and that of ending at each level."""
        return self._periods.back(per_period) + self._end.back(at_end)

    def forward(self, stops: Floats, flow: Flow) -> Floats:
        """Add the expected periods at each level to the flow. Gives the chance of ending there."""
        flow.standing += self._periods.forward(stops)
        return self._end.forward(stops)


def idling(drain: Drain) -> Descent:
    """The periods of a mended machine that stands idle until the buffer is empty."""
    return Descent(drain, np.ones(drain.longest), np.zeros(len(drain.periods)))
