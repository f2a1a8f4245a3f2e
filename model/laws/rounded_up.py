"""Continuous laws, rounded up to whole periods. That adds about half a period to the mean."""

import math
from abc import abstractmethod
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, model_validator
from scipy import special

from ..arrays import Floats, Ints
from ..checked import Checked, Number
from ..errors import InputError
from .law import LONGEST_DRAW, TIME_KEYS, Law, refuse_long_mean

_Positive = Annotated[Number, Field(ge=1e-9, le=1e12)]
_Shape = Annotated[Number, Field(ge=0.05, le=1e6)]

# A chance that adds nothing to a sum of order 1, in floats of 16 digits.
NEGLIGIBLE = 1e-18
# A tail that lasts this many periods changes so little in one that its sum is its integral, but for a
# correction by its slope (the Euler-Maclaurin formula). What that leaves out falls as the fourth power.
_SMOOTH_AFTER = 2048
_STEEP_UNTIL = 64
_MOST_SD_PER_MEAN = 1000


class RoundedUp(Law):
    """D = ceil(X) for a continuous X, so that P(D > k) = P(X > k).

    A subclass gives `survival`, which here must take fractions too, and the four abstract members below.
    """

    @property
    @abstractmethod
    def unrounded_mean(self) -> float:
        """E[X]."""

    @property
    @abstractmethod
    def _unrounded_variance(self) -> float:
        """The variance of X."""

    @abstractmethod
    def _area_beyond(self, x: float) -> float:
        """The integral of P(X > t) from x upward."""

    @abstractmethod
    def _draw(self, rng: np.random.Generator, size: int) -> Floats:
        """Independent draws of X."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        refuse_long_mean(self.unrounded_mean)
        if not self._unrounded_variance <= (_MOST_SD_PER_MEAN * self.unrounded_mean) ** 2:
            raise InputError(
                f"the standard deviation is over {_MOST_SD_PER_MEAN:,} times the mean. Choose a narrower law."
            )
        return self

    def stretched_to(self, mean: float) -> Self:
        """The same shape, with another mean before rounding."""
        factor = mean / self.unrounded_mean
        keys = self.to_dict()
        return type(self)(**keys | {key: factor * keys[key] for key in keys.keys() & TIME_KEYS})

    def _smooth_from(self, start: int) -> int:
        """A period by which a narrow law has ended, and a wide one changes little within a period."""
        return max(start, 3 * math.ceil(self.unrounded_mean)) + _SMOOTH_AFTER

    def excess(self, periods: int) -> float:
        """The sum of P(D > k) from k = `periods`: term by term at first, and then as an integral."""
        end = self._smooth_from(periods)
        terms = self.survival(np.arange(periods, end + 1))
        if terms[-1] == 0:
            return float(terms.sum())
        slope = terms[-1] - terms[-2]
        return float(terms[:-1].sum() + self._area_beyond(end - 0.5) + slope / 24)

    def sample(self, rng: np.random.Generator, size: int) -> Ints:
        # A continuous draw can underflow to 0, which the law itself never gives.
        return np.clip(np.ceil(self._draw(rng, size)), 1, LONGEST_DRAW).astype(np.int64)

    def _variance(self) -> float:
        end = self._smooth_from(0)
        if self.survival(end) < NEGLIGIBLE:
            periods = np.arange(end + 1)
            return float((periods - self.mean_periods) ** 2 @ self.mass(periods))
        # Too wide to sum. E[D^2] - E[D] is the sum of 2k P(X > k), and E[X^2] is the matching integral.
        unrounded_square = self._unrounded_variance + self.unrounded_mean**2
        mean_square = unrounded_square + self._sum_less_integral() + self.mean_periods
        return mean_square - self.mean_periods**2

    def _sum_less_integral(self) -> float:
        """Of 2t P(X > t). They differ mostly over the first periods; Euler-Maclaurin gives the rest."""
        periods = np.arange(_SMOOTH_AFTER + 1)
        terms = 2 * periods * self.survival(periods)
        # The first periods may hold a spike or a corner. The later ones need far fewer points.
        integral = self._integral(periods[:_STEEP_UNTIL], 32) + self._integral(periods[_STEEP_UNTIL:-1], 3)
        slope = terms[-1] - terms[-2]
        return float(terms[:-1].sum() - integral + terms[-1] / 2 - slope / 12)

    def _integral(self, periods: Ints, points: int) -> float:
        """Of 2t P(X > t) over these periods, by Gauss's rule with so many points in each."""
        nodes, weights = np.polynomial.legendre.leggauss(points)
        within_periods = periods[:, None] + (nodes + 1) / 2
        return float((within_periods * self.survival(within_periods) @ weights).sum())


class _WeibullByMean(Checked):
    law: str = "weibull"
    shape: _Shape
    mean: _Positive


class Weibull(RoundedUp):
    """A Weibull duration with this `shape`, and this `scale` or `mean`, rounded up."""

    other_keys: ClassVar = ("mean",)

    law: Literal["weibull"] = "weibull"
    shape: _Shape
    scale: _Positive

    @model_validator(mode="before")
    @classmethod
    def _scale_from_mean(cls, keys: Any) -> Any:
        if "mean" not in keys:
            return keys
        if "scale" in keys:
            raise InputError("a Weibull law takes `scale` or `mean`. Give exactly one of them.")
        given = _WeibullByMean(**keys)
        return {"shape": given.shape, "scale": given.mean / math.gamma(1 + 1 / given.shape)}

    def _cumulative_hazard(self, x: ArrayLike) -> Floats:
        with np.errstate(over="ignore"):
            return np.asarray((np.asarray(x, dtype=float) / self.scale) ** self.shape)

    def survival(self, periods: ArrayLike) -> Floats:
        return np.exp(-self._cumulative_hazard(periods))

    @property
    def unrounded_mean(self) -> float:
        return self.scale * math.gamma(1 + 1 / self.shape)

    @property
    def _unrounded_variance(self) -> float:
        return self.scale**2 * math.gamma(1 + 2 / self.shape) - self.unrounded_mean**2

    def _area_beyond(self, x: float) -> float:
        return self.unrounded_mean * float(special.gammaincc(1 / self.shape, self._cumulative_hazard(x)))

    def _draw(self, rng: np.random.Generator, size: int) -> Floats:
        return self.scale * rng.weibull(self.shape, size)


class Uniform(RoundedUp):
    """Any time from `low` to `high` is as likely as any other. It is rounded up."""

    law: Literal["uniform"] = "uniform"
    low: Annotated[Number, Field(ge=0)]
    high: _Positive

    @model_validator(mode="after")
    def _has_room(self) -> Self:
        if self.high <= self.low:
            raise InputError("this is not above `low`. Correct it, or write a fixed time.", "high")
        return self

    def survival(self, periods: ArrayLike) -> Floats:
        share_left = (self.high - np.asarray(periods, dtype=float)) / (self.high - self.low)
        return np.asarray(np.clip(share_left, 0.0, 1.0))

    @property
    def unrounded_mean(self) -> float:
        return (self.low + self.high) / 2

    @property
    def _unrounded_variance(self) -> float:
        return (self.high - self.low) ** 2 / 12

    def _area_beyond(self, x: float) -> float:
        start = max(x, self.low)
        return start - x + (self.high - start) * float(self.survival(start)) / 2

    def _draw(self, rng: np.random.Generator, size: int) -> Floats:
        return rng.uniform(self.low, self.high, size)


class _ByMeanAndSd(RoundedUp):
    mean: _Positive
    sd: _Positive

    @property
    def unrounded_mean(self) -> float:
        return self.mean

    @property
    def _unrounded_variance(self) -> float:
        return self.sd**2


class Gamma(_ByMeanAndSd):
    """A gamma duration with this `mean` and `sd` before it is rounded up."""

    law: Literal["gamma"] = "gamma"

    @property
    def _shape(self) -> float:
        return (self.mean / self.sd) ** 2

    @property
    def _scale(self) -> float:
        return self.sd**2 / self.mean

    def survival(self, periods: ArrayLike) -> Floats:
        return np.asarray(special.gammaincc(self._shape, np.asarray(periods, dtype=float) / self._scale))

    def _area_beyond(self, x: float) -> float:
        mean_from_beyond = self.mean * special.gammaincc(self._shape + 1, x / self._scale)
        return float(mean_from_beyond - x * self.survival(x))

    def _draw(self, rng: np.random.Generator, size: int) -> Floats:
        return rng.gamma(self._shape, self._scale, size)


class Lognormal(_ByMeanAndSd):
    """A lognormal duration with this `mean` and `sd` (not those of its logarithm) before it is rounded up."""

    law: Literal["lognormal"] = "lognormal"

    @property
    def _log_variance(self) -> float:
        return math.log1p((self.sd / self.mean) ** 2)

    @property
    def _log_mean(self) -> float:
        return math.log(self.mean) - self._log_variance / 2

    @property
    def _log_sd(self) -> float:
        return math.sqrt(self._log_variance)

    def survival(self, periods: ArrayLike) -> Floats:
        with np.errstate(divide="ignore"):
            logarithms = np.log(np.asarray(periods, dtype=float))
        return np.asarray(special.ndtr((self._log_mean - logarithms) / self._log_sd))

    def _area_beyond(self, x: float) -> float:
        score = (self._log_mean - math.log(x)) / self._log_sd
        mean_from_beyond = self.mean * special.ndtr(score + self._log_sd)
        return float(mean_from_beyond - x * self.survival(x))

    def _draw(self, rng: np.random.Generator, size: int) -> Floats:
        return rng.lognormal(self._log_mean, self._log_sd, size)
