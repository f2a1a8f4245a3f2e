"""What the long tails of the four durations do to an estimate, whether or not the run has met them."""

from dataclasses import dataclass

import numpy as np

from ...model.arrays import Floats
from ..tally import Column
from .exposure import Exposure, length_exceeded_by
from .intervals import quotient
from .rare_events import HARDLY_SEEN

# A law's third moment may lie in draws that no run of this length meets, so its tail is measured by the draws
# that one does: the largest ten. The sum of n exponential draws of mean 1 has a standard deviation of sqrt(n)
# and a skew of 2 / sqrt(n), and its ten largest draws exceed the next by 10 in all: five times skew times
# standard deviation.
_LARGEST_DRAWS = 10
_EXCESS_PER_SKEW = _LARGEST_DRAWS / 2


@dataclass(frozen=True)
class Tail:
    """A duration's part in a run, in periods."""

    kind: str
    largest: float  # what the largest draws are due to add beyond the next
    spread: float  # the standard deviation of the sum of all draws
    effects: Floats  # [case, column]: of one more period of a long draw

    def skew(self, move: Floats, standard_error: Floats) -> Floats:
        """The skew that it gives estimates with these errors, which one more period would `move` so far."""
        errors_per_period = quotient(move, standard_error)
        share_of_variance = np.minimum(1, self.spread * errors_per_period) ** 2
        return np.asarray(self.largest * errors_per_period / _EXCESS_PER_SKEW * share_of_variance)


def tails_of(exposure: Exposure) -> list[Tail]:
    return [_tail(exposure, kind) for kind, count in exposure.draws.items() if count]


def _tail(exposure: Exposure, kind: str) -> Tail:
    effects, buffer = exposure.effects, exposure.scenario.buffer
    law, count = exposure.scenario.laws[kind], exposure.draws[kind]
    long_draw = length_exceeded_by(law, min(0.5, _LARGEST_DRAWS / count))
    stock_may_last = long_draw * buffer.drain_rate < buffer.capacity
    often_starved = exposure.totals[Column.SHORT_LIVES] >= HARDLY_SEEN  # Else shortages are a rare event.

    cases = []
    if often_starved:
        cases.append(effects.work(kind) + effects.starved_period())
    if stock_may_last or not often_starved:
        cases.append(effects.work(kind))
    if kind == "general_order" and law.mean_periods:
        # Late in a wait, the machine is no more likely to be working than over the whole of it.
        working = min(1.0, exposure.produced[1].sum() / (count * law.mean_periods))
        cases.append(working * effects.period_when_full())
    largest = exposure.excess_of_longest(kind, _LARGEST_DRAWS)
    return Tail(kind, largest, count**0.5 * law.sd_periods, np.concatenate(cases))
