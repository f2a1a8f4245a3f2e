"""What every fit gives: the records' own figures to hold it against, its period, and what it found."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..model.arrays import Floats
from ..model.keys import keys_of
from ..model.result import Finding, PlottedResult

# Chance alone seldom parts a fitted mean from that of its own records by this factor. Censoring, or a
# misreading, does.
FAR_APART = 1.5


@dataclass(frozen=True)
class Seen:
    """The jobs or lives that were seen from start to end: how many, and their lengths in periods.

    `mean_periods` is their mean after each is rounded up, as a scenario's durations are. With a `count` of 0,
    the other figures are None.
    """

    count: int
    mean: float | None = None
    mean_periods: float | None = None
    longest: float | None = None

    @classmethod
    def of(cls, periods: Floats, count: Floats | None = None) -> "Seen":
        if not periods.size:
            return cls(0)
        mean, rounded_up = np.average([periods, np.maximum(np.ceil(periods), 1)], axis=1, weights=count)
        total = periods.size if count is None else int(count.sum())
        return cls(total, float(mean), float(rounded_up), float(periods.max()))


@dataclass(frozen=True, eq=False, repr=False)
class RecordsFit(PlottedResult):
    """`notes` say how the records were read, and end with the `warnings`."""

    seen: Seen
    period: str
    period_seconds: float | None
    on_calendar: bool  # as against worked time
    warnings: tuple[Finding, ...]
    notes: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        return keys_of(self, "seen", "period_seconds", "warnings", "notes")
