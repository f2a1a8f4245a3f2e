"""What every law of a duration offers."""

import json
import math
from abc import abstractmethod
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, Ints
from ..checked import Checked
from ..errors import InputError
from ..limits import MAX_MEAN_DURATION

# The keys of a law that are times. The others are chances and shapes.
TIME_KEYS = ("periods", "mean", "sd", "scale", "loc", "low", "high")
# Up to here, a float holds every whole number.
LONGEST_DRAW = 2**53
# Every short duration, and then each power of 2.
_RUNGS = np.concatenate([np.arange(1024), 2 ** np.arange(10, 53)])


class Law(Checked):
    """The law (the probability distribution) of a duration D, in whole periods."""

    law: str

    @abstractmethod
    def survival(self, periods: ArrayLike) -> Floats:
        """P(D > k) for each whole k >= 0."""

    @abstractmethod
    def excess(self, periods: int) -> float:
        """E[max(0, D - periods)], with no tail cut off."""

    @abstractmethod
    def sample(self, rng: np.random.Generator, size: int) -> Ints:
        """Independent draws of D."""

    @abstractmethod
    def _variance(self) -> float:
        """The variance of D."""

    @cached_property
    def mean_periods(self) -> float:
        """E[D], after rounding to whole periods."""
        return self.excess(0)

    @cached_property
    def sd_periods(self) -> float:
        """The standard deviation of D, after rounding to whole periods."""
        return math.sqrt(max(0.0, self._variance()))

    def at_least(self, periods: Ints) -> Floats:
        """P(D >= k) for each whole k >= 0."""
        return np.where(periods > 0, self.survival(np.maximum(periods - 1, 0)), 1.0)

    def mass(self, periods: Ints) -> Floats:
        """P(D = k) for each whole k >= 0."""
        return np.maximum(self.at_least(periods) - self.survival(periods), 0.0)

    def inverse_survival(self, chances: ArrayLike) -> Ints:
        """The least k with P(D > k) <= chance, for each chance."""
        target = np.asarray(chances, dtype=float)
        # The answer lies above `low` and at `high` or below. Begin between two rungs, and halve the range.
        rung = np.searchsorted(-self._survival_at_rungs, -target)
        low = np.append(-1, _RUNGS)[rung]
        high = np.append(_RUNGS, LONGEST_DRAW)[rung]
        while (high - low > 1).any():
            middle = (low + high + 1) // 2
            too_short = (self.survival(middle) > target) & (middle < high)
            low = np.where(too_short, middle, low)
            high = np.where(too_short, high, middle)
        return np.asarray(high)

    @cached_property
    def _survival_at_rungs(self) -> Floats:
        return np.minimum.accumulate(self.survival(_RUNGS))

    def __str__(self) -> str:
        """The law as a value for a scenario file."""
        pairs = (f"{key} = {json.dumps(value)}" for key, value in self.to_dict().items())
        return "{ " + ", ".join(pairs) + " }"


def refuse_long_mean(mean: float) -> None:
    if not mean <= MAX_MEAN_DURATION:
        raise InputError(
            f"the mean is {mean:,.6g} periods, and the limit is {MAX_MEAN_DURATION:,}. "
            "Choose a longer period."
        )
