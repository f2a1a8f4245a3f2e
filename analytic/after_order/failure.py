"""A failure while the general order is out: the machine stands until the part comes, and is then repaired.

Let F(k, b) be the value of standing failed at level b in period k of the wait, times the chance that the
part has not come before. With c the value of a period of standing, and R that of beginning the repair,

    F(k, b) = P(L = k) R(b) + P(L > k) c(b) + F(k + 1, max(0, b - p2)).
"""

from dataclasses import dataclass

import numpy as np

from ...model.arrays import Floats, Ints
from .periods import Periods
from .stoppage import Drain, LawTable, Stoppage


class FailureInWait:
    """Periods count as the machine's producing periods do: one that fails in k first stands in k + 1."""

    def __init__(self, wait: Periods, drain: Drain) -> None:
        self.wait = wait
        self.drain = drain
        self._failing = wait.follow(wait.wear.failing)
        self.way_down: Ints = wait.grid.top - drain.rate * np.arange(drain.longest)  # from a full buffer
        self._places: dict[range, Ints] = {}
        # What is left of the lead time after each early stretch.
        self.rest = {
            periods: Stoppage(drain, wait.lead_time(periods.stop + 1, periods.stop + 2 + drain.longest))
            for periods in wait.early
        }

    def back(self, standing: Floats, repair: Floats) -> Floats:
        """The value of these failures, for an order in each cell."""
        return self.wait.back(_FailedValue(self, standing, repair), self._failing)

    def forward(self, orders: Floats) -> tuple[Floats, Floats]:
        """At each level: the expected periods of standing failed, and the chance that the repair begins."""
        levels, longest = self.wait.grid.levels, self.drain.longest
        standing = np.zeros(levels)
        repairs = np.zeros(levels)
        for periods, failures in self.wait.early_forward(orders, self._failing):
            # [period, level]: first the new failures, and then those that are carried down from before.
            failed = np.bincount(self.places(periods).ravel(), failures.ravel(), (len(periods) + 1) * levels)
            failed = failed.reshape(-1, levels)
            for row in range(len(periods)):
                failed[row + 1] += np.bincount(self.drain.next_level, failed[row], levels)
            law = self.law_after(periods)
            standing_later, repairs_later = self.rest[periods].forward(failed[-1])
            standing += law.survival @ failed[:-1] + standing_later
            repairs += law.mass @ failed[:-1] + repairs_later
        for periods, failures in self.wait.late_forward(orders, self._failing):
            law = self.law_after(periods, longest)
            standing[self.way_down] += np.correlate(law.survival, failures, "valid")[:longest]
            repairs[self.way_down] += np.correlate(law.mass, failures, "valid")[:longest]
            standing[0] += failures @ law.excess[longest:]
            repairs[0] += failures @ law.at_least[longest:]
        return standing, repairs

    def law_after(self, periods: range, more: int = 0) -> LawTable:
        """The lead time's law in the period after each of these, and in `more` periods beyond."""
        return self.wait.lead_time(periods.start + 1, periods.stop + 1 + more)

    def places(self, periods: range) -> Ints:
        """[period, level at ordering]: where such a failure stands in a flat table of [period, level]."""
        if periods not in self._places:
            level = self.wait.grid.next_level[self.wait.levels(periods)]
            self._places = {periods: level + self.wait.grid.levels * np.arange(len(periods))[:, None]}
        return self._places[periods]


@dataclass(frozen=True)
class _FailedValue:
    """F, as a weight of the wait."""

    failure: FailureInWait
    standing: Floats
    repair: Floats

    def early(self, periods: range) -> Floats:
        law = self.failure.law_after(periods)
        table = np.column_stack([law.mass, law.survival]) @ np.array([self.repair, self.standing])
        later = self.failure.rest[periods].back(self.standing, self.repair)
        next_level = self.failure.drain.next_level
        for row in table[::-1]:
            row += later[next_level]
            later = row
        return np.asarray(table.take(self.failure.places(periods)))

    def late(self, periods: range) -> Floats:
        way_down = self.failure.way_down
        longest = len(way_down)
        law = self.failure.law_after(periods, longest)
        value: Floats = law.at_least[longest:] * self.repair[0] + law.excess[longest:] * self.standing[0]
        if longest:
            value += np.correlate(law.mass[:-1], self.repair[way_down], "valid")
            value += np.correlate(law.survival[:-1], self.standing[way_down], "valid")
        return value
