"""What records say of each life or job, and the curve that they give with no law assumed.

That curve is Kaplan and Meier's, in which a life is at risk only from its entry. Where the intervals of
failures overlap, each failure is first shared out among the times that it may have had (Turnbull, 1976).
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...files.tables.records import Records
from ...model.arrays import Flags, Floats, Ints
from ...model.laws.whole import Discrete
from ..cells import distinct_rows
from ..timeline import Timeline

# Two ends that differ by less than this share are one, parted by the computer's rounding.
_SAME_TIME = 1e-12
_MOST_SHARING_ROUNDS = 500
_SETTLED = 1e-7  # as a share of all failures
# With late entry, all who are at risk may fail before others enter. Those must keep some chance.
_MOST_HAZARD = 1 - 1e-6


@dataclass(frozen=True, eq=False)
class Lengths:
    """For each life or job, a length in the unit of `times`. One that is `unended` has lasted that long.

    It was watched from the age of `entry`. If it has a `lower` bound, it ended at some time between that
    and its length.
    """

    times: Timeline
    length: Floats
    unended: Flags
    entry: Floats | float = 0.0
    lower: Floats | float = np.nan


@dataclass(frozen=True, eq=False)
class Spans:
    """`count` lengths lie in (`low`, `high`] periods, and are on record only because they passed `entry`.

    Equal ends are an exact length, and one that has not ended has inf for its `high`.
    """

    low: Floats
    high: Floats
    count: Floats
    entry: Floats

    @property
    def finished(self) -> Flags:
        return np.isfinite(self.high)

    @property
    def last_seen(self) -> Floats:
        """When each ended, or how long it had lasted if it is still open."""
        return np.where(self.finished, self.high, self.low)

    @cached_property
    def step_times(self) -> Floats:
        """The times at which the records' own curve may fall."""
        return np.unique(self.high[self.finished])

    @cached_property
    def overlap(self) -> bool:
        first, last = self._possible_steps
        return bool((first < last).any())

    @cached_property
    def longer(self) -> Floats:
        """The share that outlast each of the `step_times`, among those that reach the first entry."""
        return self._outlasting(self.step_times, self._ended)

    def reweighted(self, rng: np.random.Generator) -> "Spans":
        """Each record gets an exponential weight; those of equal records add up to a gamma one."""
        return replace(self, count=rng.gamma(self.count))

    def own_table(self) -> Discrete:
        """Rounded up to whole periods. Those that outlast every finished one get the least they can take."""
        periods, index = np.unique(np.ceil(self.step_times), return_inverse=True)
        longer = self._outlasting(periods, np.bincount(index, self._ended).astype(float))
        if longer[-1] > 0:
            periods = np.append(periods, max(periods[-1], np.floor(self.low.max())) + 1)
            longer = np.append(longer, 0)
        chances = -np.diff(longer, prepend=1)
        return Discrete(periods=periods.astype(int).tolist(), probabilities=chances.tolist())

    @cached_property
    def _possible_steps(self) -> tuple[Ints, Ints]:
        """For each finished span, the first and the last of the `step_times` that lie in it."""
        last = np.searchsorted(self.step_times, self.high[self.finished])
        first = np.searchsorted(self.step_times, self.low[self.finished] * (1 + _SAME_TIME), "right")
        return np.minimum(first, last), last

    @cached_property
    def _ended(self) -> Floats:
        """How many end at each of the `step_times`. Each round shares them out by the curve of the last."""
        first, last = self._possible_steps
        count = self.count[self.finished]
        size = self.step_times.size
        ended: Floats = np.bincount(last, count).astype(float)
        wide = first < last
        known = np.bincount(last[~wide], count[~wide], size)
        first, last, count = first[wide], last[wide], count[wide]
        others = self._others_at_risk(self.step_times)
        for _ in range(_MOST_SHARING_ROUNDS if self.overlap else 0):
            hazards = np.minimum(
                ended / np.maximum(_from_each_on(ended) + others, ended + 1e-300), _MOST_HAZARD
            )
            reaching = np.r_[1, np.cumprod(1 - hazards)]
            weights = count / np.maximum(reaching[first] - reaching[last + 1], 1e-300)
            changes = np.bincount(first, weights, size + 1) - np.bincount(last + 1, weights, size + 1)
            before, ended = ended, known + hazards * reaching[:-1] * np.maximum(np.cumsum(changes)[:-1], 0)
            if np.abs(ended - before).max() < _SETTLED * ended.sum():
                break
        return ended

    def _outlasting(self, times: Floats, ended: Floats) -> Floats:
        at_risk = _from_each_on(ended) + self._others_at_risk(times)
        return np.cumprod(1 - ended / np.maximum(at_risk, ended + 1e-300), dtype=float)

    def _others_at_risk(self, times: Floats) -> Floats:
        """At each time, the unended ones that reach it, less all that have not yet entered."""

        def reaching(ages: Floats, count: Floats) -> Floats:
            reached = np.searchsorted(times, ages * (1 + _SAME_TIME), "right")
            return _from_each_on(np.bincount(reached, count, times.size + 1)[1:].astype(float))

        return reaching(self.low, self.count * ~self.finished) - reaching(self.entry, self.count)


def _from_each_on(values: Floats) -> Floats:
    return np.cumsum(values[::-1])[::-1]


def as_spans(
    records: Records,
    periods: Floats,
    unended: Flags,
    count: Floats,
    entry: Floats,
    lower: Floats,
    resolution: float | None,
) -> Spans:
    """The fields of `Lengths`, in periods. The records have only whole numbers of the `resolution`."""
    is_point = ~unended & np.isnan(lower)
    points = periods[is_point]
    if (points == points.round()).all() and (points.any() or resolution is None):
        width = max(1.0, resolution or 0)
    else:
        width = resolution or 0.0
    if width and points.size:
        records.note("rounded", width=width)
    shortest = width or periods[~unended & (periods > 0)].min()
    if zeros := count[is_point & (periods == 0)].sum():
        records.note("zeros", count=int(zeros), shortest=shortest)
    high = np.select([unended, is_point], [np.inf, np.maximum(periods, shortest)], periods)
    rounded_down = np.where(periods == 0, 0, np.maximum(high - width, 0))
    low = np.select([unended, is_point], [periods, rounded_down], lower)
    # One that entered and failed at the same whole age did both within that unit.
    entry = np.where(entry < high, entry, low)
    (low, high, entry), kinds = distinct_rows(np.maximum(low, entry), high, entry)
    return Spans(low, high, np.bincount(kinds, count).astype(float), entry)
