"""What records say of each duration: its value, an interval that holds it, or only a lower bound."""

from dataclasses import dataclass, replace

import numpy as np

from ...files.tables.records import Records
from ...model.arrays import Flags, Floats
from ..distinct import distinct_pairs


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
        records.notes.append(
            f"The times are rounded, so each length was fitted as an interval: k periods means more than "
            f"k - {width:.4g} and at most k."
        )
    shortest = width or finished[finished > 0].min()
    if zeros := (finished == 0).sum():
        records.notes.append(
            f"{zeros:,} of the durations are 0. They were fitted as shorter than the records can show: "
            f"at most {shortest:.4g} periods."
        )
    high = np.maximum(periods, shortest)
    low = np.where(periods == 0, 0, np.maximum(high - width, 0))
    low, high, kinds = distinct_pairs(np.where(still_open, periods, low), np.where(still_open, np.inf, high))
    return Spans(low, high, np.bincount(kinds).astype(float))
