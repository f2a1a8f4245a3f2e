"""A failure while the general order is out: the machine stands until the part comes, and is then repaired.

Let F(k, b) be the value of standing failed at level b in period k of the wait, times the chance that the
part has not come before. With c the value of a period of standing, and R that of beginning the repair,

    F(k, b) = P(L = k) R(b) + P(L > k) c(b) + F(k + 1, max(0, b - p2)).

If the part is hurried at the price e, it comes after an urgent lead time U at the latest. With b_t the level
after t periods of standing, and so with no recursion, since U counts from the failure,

    F(k, b) = P(L > k) e + sum over t of  P(L = k + t) P(U >= t) R(b_t)
                                        + P(L > k + t) [ P(U > t) c(b_t) + P(U = t) R(b_t) ].

The first is the second with a U that never ends.
"""

from collections.abc import Iterable, Iterator
from functools import partial

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...model.arrays import Floats, Ints
from ...model.errors import InputError
from ...model.laws.law import Law
from . import Flow, Stops
from .periods import LONGEST_WAIT, TABLE_SIZE, Periods, stretches
from .stoppage import Drain, LawTable, Stoppage

# Periods of a hurried wait that may be left out. The Fourier transform that sums it rounds by as much.
_NEGLIGIBLE_HURRIED = 1e-15

Failures = Iterable[tuple[range, Floats]]  # Stretches of the wait, with the chance of failing in each period.


class FailureInWait:
    """Periods count as the machine's producing periods do: one that fails in k first stands in k + 1."""

    def __init__(self, wait: Periods, drain: Drain) -> None:
        self.wait = wait
        self._drain = drain
        self._way_down: Ints = wait.grid.top - drain.rate * np.arange(drain.longest)  # from a full buffer
        for_ever = np.ones(drain.longest + 1)
        self._urgent = LawTable(0 * for_ever, for_ever, for_ever, np.inf * for_ever)
        self._places: dict[range, Ints] = {}
        self._rests: dict[range, Stoppage] = {}

    def back(self, stops: Stops) -> Floats:
        """The value of the wait's failures, for an order in each cell."""
        early, late = partial(self.early_value, stops), partial(self.late_value, stops)
        return self.wait.back(early, late, self.wait.failing)

    def forward(self, early: Failures, late: Failures, flow: Flow) -> None:
        """Add what follows these failures to the flow, up to the beginning of the repair."""
        levels, longest, urgent = self.wait.grid.levels, self._drain.longest, self._urgent
        for periods, failures in early:
            failed = np.bincount(self._place(periods).ravel(), failures.ravel(), len(periods) * levels)
            self._early_forward(periods, np.asarray(failed, float).reshape(-1, levels), flow)
            flow.not_due += float(failures.sum(axis=1) @ self._law_after(periods).survival)
        for periods, failures in late:
            law = self._law_after(periods, longest)
            still_out = np.correlate(law.survival, failures, "valid")
            comes = np.correlate(law.mass, failures, "valid")
            flow.standing[self._way_down] += (still_out * urgent.survival)[:-1]
            flow.repairs[self._way_down] += (comes * urgent.at_least + still_out * urgent.mass)[:-1]
            self._empty_forward(periods, failures, flow)
            flow.not_due += float(still_out[0])

    def early_value(self, stops: Stops, periods: range) -> Floats:
        """F, as [period, level at ordering]."""
        return np.asarray(self._early_back(stops, periods).take(self._place(periods)))

    def late_value(self, stops: Stops, periods: range) -> Floats:
        """F, for each period, with a full buffer."""
        longest, urgent = self._drain.longest, self._urgent.part(0, self._drain.longest)
        law = self._law_after(periods, longest)
        value = self._empty_back(stops, periods)
        if longest:
            standing, repair = stops.standing[self._way_down], stops.repair[self._way_down]
            value += np.correlate(law.mass[:-1], urgent.at_least * repair, "valid")
            value += np.correlate(
                law.survival[:-1], urgent.survival * standing + urgent.mass * repair, "valid"
            )
        return value

    def _once_empty(self, periods: range) -> tuple[Floats, Floats]:
        """For a failure in each period: the expected periods of standing after a full buffer would have
        drained, and the chance that the part comes only then."""
        longest = self._drain.longest
        law = self._law_after(periods, longest)
        return law.excess[longest:], law.at_least[longest:]

    def _empty_back(self, stops: Stops, periods: range) -> Floats:
        """The part of F that is the same from every level: that of those periods, and of hurrying."""
        periods_empty, ends_empty = self._once_empty(periods)
        value: Floats = periods_empty * stops.standing[0] + ends_empty * stops.repair[0]
        return value + stops.hurrying * self._law_after(periods).survival

    def _empty_forward(self, periods: range, failures: Floats, flow: Flow) -> None:
        periods_empty, ends_empty = self._once_empty(periods)
        flow.standing[0] += failures @ periods_empty
        flow.repairs[0] += failures @ ends_empty

    def _early_back(self, stops: Stops, periods: range) -> Floats:
        """F, as [period, level at the failure]."""
        law = self._law_after(periods)
        table: Floats = np.column_stack([law.mass, law.survival]) @ np.array([stops.repair, stops.standing])
        later = self._rest(periods).back(stops.standing, stops.repair)
        for row in table[::-1]:
            row += later[self._drain.next_level]
            later = row
        return table

    def _early_forward(self, periods: range, failed: Floats, flow: Flow) -> None:
        """`failed` holds the new failures, as [period, level]."""
        carried = np.zeros(failed.shape[1])
        for row in failed:
            row += carried
            carried = np.asarray(np.bincount(self._drain.next_level, row, len(row)), dtype=float)
        law = self._law_after(periods)
        flow.standing += law.survival @ failed
        flow.repairs += law.mass @ failed + self._rest(periods).forward(carried, flow)

    def _rest(self, periods: range) -> Stoppage:
        """What is left of the lead time after this stretch."""
        if periods not in self._rests:
            law = self.wait.lead_time(periods.stop + 1, periods.stop + 2 + self._drain.longest)
            self._rests[periods] = Stoppage(self._drain, law)
        return self._rests[periods]

    def _law_after(self, periods: range, more: int = 0) -> LawTable:
        """The lead time's law in the period after each of these, and in `more` periods beyond."""
        return self.wait.lead_time(periods.start + 1, periods.stop + 1 + more)

    def _place(self, periods: range) -> Ints:
        """[period, level at ordering]: where such a failure stands in a flat table of [period, level]."""
        if periods not in self._places:
            level = self.wait.grid.next_level[self.wait.levels(periods)]
            self._places = {periods: level + self.wait.grid.levels * np.arange(len(periods))[:, None]}
        return self._places[periods]


class HurriedFailure(FailureInWait):
    def __init__(self, wait: Periods, drain: Drain, urgent: Law) -> None:
        super().__init__(wait, drain)
        self._urgent = LawTable.of(urgent, range(drain.longest + 1))
        self._periods_empty = {
            periods: hurried_excess(
                wait.law, urgent, range(periods.start + 1, periods.stop + 1), drain.longest
            )
            for periods in wait.early + wait.late
        }

    def _once_empty(self, periods: range) -> tuple[Floats, Floats]:
        longest = self._drain.longest
        ends_empty = self._law_after(periods, longest).at_least[longest:] * self._urgent.at_least[longest]
        return self._periods_empty[periods], ends_empty

    def _terms(self, periods: range) -> Iterator[tuple[Ints, Floats, Floats]]:
        """The sum over t, in stretches: b_t as [t, level], and as [period, t] the chances that the machine
        then still stands, and that its repair then begins."""
        drain, levels = self._drain, self.wait.grid.levels
        law = self._law_after(periods, drain.longest)
        longest = min(int(np.count_nonzero(each.at_least)) for each in (law, self._urgent))
        for times in stretches(0, min(longest, drain.longest), TABLE_SIZE // levels):
            urgent = self._urgent.part(times.start, times.stop)
            still_out, comes = (
                sliding_window_view(chances[times.start :], len(times))[: len(periods)]
                for chances in (law.survival, law.mass)
            )
            level = np.maximum(np.arange(levels) - drain.rate * np.array(times)[:, None], 0)
            yield level, still_out * urgent.survival, comes * urgent.at_least + still_out * urgent.mass

    def _early_back(self, stops: Stops, periods: range) -> Floats:
        table = np.repeat(self._empty_back(stops, periods)[:, None], self.wait.grid.levels, axis=1)
        for level, stands, ends in self._terms(periods):
            table += stands @ stops.standing[level] + ends @ stops.repair[level]
        return table

    def _early_forward(self, periods: range, failed: Floats, flow: Flow) -> None:
        self._empty_forward(periods, failed.sum(axis=1), flow)
        for level, stands, ends in self._terms(periods):
            flow.standing += np.bincount(level.ravel(), (stands.T @ failed).ravel(), failed.shape[1])
            flow.repairs += np.bincount(level.ravel(), (ends.T @ failed).ravel(), failed.shape[1])


def hurried_excess(general: Law, urgent: Law, waited: range, first: int) -> Floats:
    """For each j of `waited`, the sum of P(L > j + t) P(U > t) from t = `first` on."""
    total = np.zeros(len(waited))
    for times in stretches(first, _longest_hurried_wait(general, urgent, waited.start), TABLE_SIZE):
        still_out = general.survival(np.arange(waited.start + times.start, waited.stop + times.stop - 1))
        not_hurried_in = urgent.survival(np.arange(times.start, times.stop))
        size = 2 ** len(still_out).bit_length()
        sums = np.fft.irfft(np.fft.rfft(still_out, size) * np.fft.rfft(not_hurried_in, size).conj(), size)
        # Rounding must not make a wait of what cannot happen.
        total += np.maximum(sums[: len(waited)], 0) * (still_out[: len(waited)] > 0)
    return total


def _longest_hurried_wait(general: Law, urgent: Law, waited: int) -> int:
    lengths = 2 ** np.arange(LONGEST_WAIT.bit_length())
    still_out, not_hurried_in = general.survival(waited + lengths), urgent.survival(lengths)
    for at in np.flatnonzero(still_out * not_hurried_in < _NEGLIGIBLE_HURRIED):
        length = int(lengths[at])
        if not still_out[at] * not_hurried_in[at]:
            return length
        left_out = min(
            still_out[at] * urgent.excess(length), not_hurried_in[at] * general.excess(waited + length)
        )
        if left_out < _NEGLIGIBLE_HURRIED:
            return length
    raise InputError(
        f"both lead times can last over {LONGEST_WAIT:,} periods, which is too long to sum a hurried wait "
        "exactly. Choose a lighter tail for one of them, or a longer period.",
        "general_order.expedite_cost",
    )
