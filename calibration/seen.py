"""The records' own figures, to hold a fit against."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from ..model.arrays import Floats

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
    def of(cls, periods: Floats) -> "Seen":
        if not periods.size:
            return cls(0)
        rounded_up = np.maximum(np.ceil(periods), 1)
        return cls(periods.size, float(periods.mean()), float(rounded_up.mean()), float(periods.max()))

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)
