"""What follows once the machine has stopped.

From level b the buffer drains for n = ceil(b / p2) periods, whatever the phase. If the machine is down for
T periods, the cycle goes on for max(T, n). So the laws matter only through the overrun E[max(0, T - n)],
the periods spent down with an empty buffer. Every sum here has positive terms, so a small overrun keeps
its digits.
"""

import numpy as np

from ..model.arrays import Floats, Ints
from ..model.laws import Law
from ..model.scenario import Buffer


class Drain:
    """For each level at which the machine may stop: the buffer's way down to 0."""

    def __init__(self, buffer: Buffer) -> None:
        level, rate = np.arange(buffer.capacity + 1), buffer.drain_rate
        self.periods: Ints = -(-level // rate)
        self.stock: Floats = self.periods * (level - rate * (self.periods - 1) / 2)
        self.unmet: Floats = (self.periods * rate - level) / rate
        self.longest = int(self.periods[-1])


def excesses(law: Law, first: int, last: int) -> Floats:
    """E[max(0, D - n)] for n from `first` to `last`."""
    terms = np.append(law.survival(np.arange(first, last)), law.excess(last))
    return np.cumsum(terms[::-1])[::-1]


class LateOverrun:
    """F(k, n) = E[max(0, L - k + D - n); L >= k]: the machine fails k periods into a lead time L,
    is repaired in D, and has n periods of stock."""

    def __init__(self, lead_time: Law, repair: Law, longest_drain: int) -> None:
        self._lead_time, self._longest = lead_time, longest_drain
        self._repair_excess = excesses(repair, 0, longest_drain)

    def _outlasting(self, first: int, last: int) -> Floats:
        """F(m, 0) for m from `first` to `last`: the part comes only when the buffer is empty."""
        out = self._lead_time.at_least(np.arange(first, last + 1))
        return np.asarray(out * self._repair_excess[0] + excesses(self._lead_time, first, last))

    def by_stock(self, k: int) -> Floats:
        """F(k, n) for every n."""
        overrun = self._outlasting(k, k + self._longest)
        if self._longest:
            arrives = self._lead_time.mass(np.arange(k, k + self._longest))
            overrun[1:] += np.convolve(arrives, self._repair_excess[1:])[: self._longest]
        return overrun

    def table(self, first: int, end: int) -> Floats:
        """F(k, n) for first <= k < end and every n. A period on is F(k + 1, n - 1)."""
        rows = np.empty((end - first + 1, self._longest + 1))
        rows[:, 0] = self._outlasting(first, end)
        rows[-1] = self.by_stock(end)
        rows[:-1, 1:] = np.outer(self._lead_time.mass(np.arange(first, end)), self._repair_excess[1:])
        for row in range(end - first - 1, -1, -1):
            rows[row, 1:] += rows[row + 1, :-1]
        return rows[:-1]

    def when_full(self, first: int, end: int) -> Floats:
        """F(k, n) for first <= k < end and the n of a full buffer."""
        overrun = self._outlasting(first + self._longest, end - 1 + self._longest)
        if self._longest:
            arrives = self._lead_time.mass(np.arange(first, end - 1 + self._longest))
            overrun += np.convolve(arrives, self._repair_excess[1:], "valid")
        return overrun
