"""What records say of each duration: its value, an interval that holds it, or only a lower bound.

With no law assumed, they give Kaplan and Meier's estimate of the share that last longer than each time.
"""

from dataclasses import dataclass, replace

import numpy as np

from ...files.tables.records import Records
from ...model.arrays import Flags, Floats
from ...model.laws import Discrete
from ..cells import distinct_pairs


@dataclass(frozen=True, eq=False)
class Spans:
    """`count` durations lie in (`low`, `high`] periods. Equal ends are exact; an open job ends at inf."""

    low: Floats
    high: Floats
    count: Floats

    @property
    def finished(self) -> Flags:
        return np.isfinite(self.high)

    @property
    def last_seen(self) -> Floats:
        """When each ended, or how long it had lasted if it is still open."""
        return np.where(self.finished, self.high, self.low)

    def reweighted(self, rng: np.random.Generator) -> "Spans":
        """Each record gets an exponential weight; those of equal records add up to a gamma one."""
        return replace(self, count=rng.gamma(self.count))


def as_spans(records: Records, periods: Floats, still_open: Flags, resolution: float | None) -> Spans:
    """`resolution` is the unit, in periods, of which the records have only whole numbers."""
    finished = periods[~still_open]
    if (finished == finished.round()).all() and (finished.any() or resolution is None):
        width = max(1.0, resolution or 0)
    else:
        width = resolution or 0.0
    if width:
        records.note("rounded", width=width)
    shortest = width or finished[finished > 0].min()
    if zeros := (finished == 0).sum():
        records.note("zeros", count=zeros, shortest=shortest)
    high = np.maximum(periods, shortest)
    low = np.where(periods == 0, 0, np.maximum(high - width, 0))
    low, high, kinds = distinct_pairs(np.where(still_open, periods, low), np.where(still_open, np.inf, high))
    return Spans(low, high, np.bincount(kinds).astype(float))


def survival_steps(spans: Spans) -> tuple[Floats, Floats]:
    """Each time at which jobs ended, and the share of jobs that last longer."""
    return _product_limit(spans.last_seen, spans)


def empirical_law(spans: Spans) -> Discrete:
    """Rounded up to whole periods. Jobs that outlast every finished one are given the least they can take."""
    survived = np.where(spans.finished, np.ceil(spans.high), np.floor(spans.low))
    periods, longer = _product_limit(survived, spans)
    if longer[-1] > 0:
        periods = np.append(periods, survived.max() + 1)
        longer = np.append(longer, 0)
    chances = -np.diff(longer, prepend=1)
    return Discrete(periods=periods.astype(int).tolist(), probabilities=chances.tolist())


def _product_limit(times: Floats, spans: Spans) -> tuple[Floats, Floats]:
    distinct, index = np.unique(times, return_inverse=True)
    at_risk = np.cumsum(np.bincount(index, spans.count)[::-1])[::-1]
    ended = np.bincount(index, spans.count * spans.finished)
    longer = np.cumprod(1 - ended / at_risk, dtype=float)
    return distinct[ended > 0], longer[ended > 0]
