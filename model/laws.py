"""Laws of durations in whole periods. Continuous laws are rounded up, which adds about half a period."""

import math
from abc import abstractmethod
from collections.abc import Mapping
from functools import cached_property
from typing import Annotated, Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, field_validator, model_validator
from scipy import special

from .arrays import Floats, Ints
from .checked import Checked, Number, Whole, rescale
from .errors import InputError, suggest
from .limits import MAX_LISTED_DURATION, MAX_MEAN_DURATION

_Periods = Annotated[Whole, Field(ge=0, le=MAX_LISTED_DURATION)]
_Positive = Annotated[Number, Field(ge=1e-9, le=1e12)]
_LONGEST_DRAW = 2**53


class Law(Checked):
    """The law of a duration D."""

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

    @cached_property
    def mean_periods(self) -> float:
        """E[D], after rounding to whole periods."""
        return self.excess(0)

    @cached_property
    def sd_periods(self) -> float:
        """The standard deviation of D, after rounding to whole periods."""
        return math.sqrt(max(0.0, self._variance()))

    @abstractmethod
    def _variance(self) -> float: ...

    def at_least(self, periods: Ints) -> Floats:
        """P(D >= k) for each whole k >= 0."""
        return np.where(periods > 0, self.survival(np.maximum(periods - 1, 0)), 1.0)

    def mass(self, periods: Ints) -> Floats:
        """P(D = k) for each whole k >= 0."""
        return np.maximum(self.at_least(periods) - self.survival(periods), 0.0)

    def inverse_survival(self, chances: ArrayLike) -> Ints:
        """The least k with P(D > k) <= chance, for each chance."""
        target = np.asarray(chances, dtype=float)
        low, high = np.full(target.shape, -1), np.ones(target.shape, dtype=np.int64)
        while (short := (self.survival(high) > target) & (high < _LONGEST_DRAW)).any():
            low, high = np.where(short, high, low), np.where(short, 4 * high, high)
        while (high - low > 1).any():
            middle = (low + high + 1) // 2
            short = (self.survival(middle) > target) & (middle < high)
            low, high = np.where(short, middle, low), np.where(short, high, middle)
        return high

    def __str__(self) -> str:
        """The law as a value for a scenario file."""
        pairs = (f"{key} = {value!r}" for key, value in self.to_dict().items())
        return "{ " + ", ".join(pairs).replace("'", '"') + " }"

    def _refuse_long(self, mean: float) -> Self:
        if not mean <= MAX_MEAN_DURATION:
            raise InputError(
                f"the mean is {mean:,.6g} periods, and the limit is {MAX_MEAN_DURATION:,}. "
                "Choose a longer period."
            )
        return self


class Geometric(Law):
    """On 1, 2, 3, ...: ends with chance `p` in each period. Give `p` or `mean` = 1/p."""

    law: Literal["geometric"] = "geometric"
    p: Annotated[Number, Field(gt=0, le=1)] | None = None
    mean: Annotated[Number, Field(ge=1)] | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.p is None) == (self.mean is None):
            raise InputError("a geometric law takes `p` or `mean`. Give exactly one of them.")
        return self._refuse_long(self.mean or 1 / self._chance)

    @property
    def _chance(self) -> float:
        return self.p or 1 / (self.mean or 1)

    def survival(self, periods: ArrayLike) -> Floats:
        return np.asarray(np.exp(special.xlog1py(np.asarray(periods, dtype=float), -self._chance)))

    def excess(self, periods: int) -> float:
        return float(self.survival(periods)) / self._chance

    def sample(self, rng: np.random.Generator, size: int) -> Ints:
        return rng.geometric(self._chance, size)

    def _variance(self) -> float:
        return (1 - self._chance) / self._chance**2


class Fixed(Law):
    """Always `periods` long."""

    law: Literal["fixed"] = "fixed"
    periods: _Periods

    @model_validator(mode="after")
    def _check(self) -> Self:
        return self._refuse_long(self.periods)

    def survival(self, periods: ArrayLike) -> Floats:
        return np.where(np.asarray(periods) < self.periods, 1.0, 0.0)

    def excess(self, periods: int) -> float:
        return float(max(0, self.periods - periods))

    def sample(self, rng: np.random.Generator, size: int) -> Ints:
        return np.full(size, self.periods)

    def _variance(self) -> float:
        return 0.0


class Discrete(Law):
    """A table of `periods` and their `probabilities`."""

    law: Literal["discrete"] = "discrete"
    periods: tuple[_Periods, ...]
    probabilities: tuple[Annotated[Number, Field(ge=0)], ...]

    @field_validator("probabilities")
    @classmethod
    def _sum_to_one(cls, values: tuple[float, ...]) -> tuple[float, ...]:
        return tuple(rescale(np.array([values]), "a discrete law's probabilities")[0].tolist())

    @model_validator(mode="after")
    def _check(self) -> Self:
        if len(self.periods) != len(self.probabilities):
            raise InputError(
                f"there are {len(self.periods)} periods and {len(self.probabilities)} probabilities. "
                "Give one probability for each."
            )
        return self._refuse_long(self.mean_periods)

    @cached_property
    def _table(self) -> tuple[Ints, Floats]:
        order = np.argsort(self.periods)
        return np.array(self.periods)[order], np.array(self.probabilities)[order]

    def survival(self, periods: ArrayLike) -> Floats:
        values, chances = self._table
        beyond = np.append(np.cumsum(chances[::-1])[::-1], 0.0)
        return np.asarray((beyond / beyond[0])[np.searchsorted(values, np.asarray(periods), side="right")])

    def excess(self, periods: int) -> float:
        values, chances = self._table
        return float(np.maximum(values - periods, 0) @ chances)

    def sample(self, rng: np.random.Generator, size: int) -> Ints:
        values, chances = self._table
        return rng.choice(values, size, p=chances)

    def _variance(self) -> float:
        values, chances = self._table
        return float((values - self.mean_periods) ** 2 @ chances)


class RoundedUp(Law):
    """D = ceil(X), so that P(D > k) = P(X > k)."""

    @abstractmethod
    def _moments(self) -> tuple[float, float]:
        """The mean and the variance of X."""

    @abstractmethod
    def _area_beyond(self, x: float) -> float:
        """The integral of P(X > t) from x upward."""

    @abstractmethod
    def _draw(self, rng: np.random.Generator, size: int) -> Floats:
        """Independent draws of X."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        mean, variance = self._moments()
        self._refuse_long(mean)
        if not variance <= (1000 * mean) ** 2:
            raise InputError("the standard deviation is over 1,000 times the mean. Choose a narrower law.")
        return self

    def _smooth_from(self, start: int) -> int:
        """A point by which a narrow law has ended, and a wide one changes little within a period."""
        return max(start, 3 * math.ceil(self._moments()[0])) + 2048

    def excess(self, periods: int) -> float:
        end = self._smooth_from(periods)
        head = self.survival(np.arange(periods, end + 1))
        if head[-1] == 0:
            return float(head.sum())
        # Euler-Maclaurin: the rest of the sum is an integral, corrected by the slope at its start.
        return float(head[:-1].sum() + self._area_beyond(end - 0.5) + (head[-1] - head[-2]) / 24)

    def sample(self, rng: np.random.Generator, size: int) -> Ints:
        # A continuous draw can underflow to 0, which the law itself never gives.
        shortest = 1 if self.survival(0) == 1 else 0
        return np.clip(np.ceil(self._draw(rng, size)), shortest, _LONGEST_DRAW).astype(np.int64)

    def _variance(self) -> float:
        periods = np.arange(self._smooth_from(0) + 1)
        if self.survival(periods[-1]) < 1e-18:
            return float((periods - self.mean_periods) ** 2 @ self.mass(periods))
        # Too wide to sum. E[D^2] - E[D] is the sum of 2k P(X > k), and E[X^2] is the matching integral.
        # They differ mostly over the first periods; Euler-Maclaurin gives the rest.
        nodes, weights = np.polynomial.legendre.leggauss(32)
        head, inside = periods[:2049], periods[:2048, None] + (nodes + 1) / 2
        terms = 2 * head * self.survival(head)
        integral = (inside * self.survival(inside) @ weights).sum()
        gap = terms[:-1].sum() - integral + terms[-1] / 2 - (terms[-1] - terms[-2]) / 12
        mean, variance = self._moments()
        return float(variance + mean**2 + gap + self.mean_periods - self.mean_periods**2)


class Weibull(RoundedUp):
    """A Weibull duration, rounded up."""

    law: Literal["weibull"] = "weibull"
    shape: Annotated[Number, Field(ge=0.05, le=1e6)]
    scale: _Positive

    def _hazard(self, x: ArrayLike) -> Floats:
        with np.errstate(over="ignore"):
            return np.asarray((np.asarray(x, dtype=float) / self.scale) ** self.shape)

    def survival(self, periods: ArrayLike) -> Floats:
        return np.exp(-self._hazard(periods))

    def _moments(self) -> tuple[float, float]:
        mean = self.scale * math.gamma(1 + 1 / self.shape)
        return mean, self.scale**2 * math.gamma(1 + 2 / self.shape) - mean**2

    def _area_beyond(self, x: float) -> float:
        return self._moments()[0] * float(special.gammaincc(1 / self.shape, self._hazard(x)))

    def _draw(self, rng: np.random.Generator, size: int) -> Floats:
        return self.scale * rng.weibull(self.shape, size)


class _ByMoments(RoundedUp):
    mean: _Positive
    sd: _Positive

    def _moments(self) -> tuple[float, float]:
        return self.mean, self.sd**2


class Gamma(_ByMoments):
    """A gamma duration with this `mean` and `sd` before it is rounded up."""

    law: Literal["gamma"] = "gamma"

    @property
    def _shape_scale(self) -> tuple[float, float]:
        return (self.mean / self.sd) ** 2, self.sd**2 / self.mean

    def survival(self, periods: ArrayLike) -> Floats:
        shape, scale = self._shape_scale
        return np.asarray(special.gammaincc(shape, np.asarray(periods, dtype=float) / scale))

    def _area_beyond(self, x: float) -> float:
        shape, scale = self._shape_scale
        return float(self.mean * special.gammaincc(shape + 1, x / scale) - x * self.survival(x))

    def _draw(self, rng: np.random.Generator, size: int) -> Floats:
        return rng.gamma(*self._shape_scale, size)


class Lognormal(_ByMoments):
    """A lognormal duration with this `mean` and `sd` (not those of its logarithm) before it is rounded up."""

    law: Literal["lognormal"] = "lognormal"

    @property
    def _mu_sigma(self) -> tuple[float, float]:
        log_variance = math.log1p((self.sd / self.mean) ** 2)
        return math.log(self.mean) - log_variance / 2, math.sqrt(log_variance)

    def survival(self, periods: ArrayLike) -> Floats:
        mu, sigma = self._mu_sigma
        with np.errstate(divide="ignore"):
            return np.asarray(special.ndtr((mu - np.log(np.asarray(periods, dtype=float))) / sigma))

    def _area_beyond(self, x: float) -> float:
        mu, sigma = self._mu_sigma
        return float(self.mean * special.ndtr((mu - math.log(x)) / sigma + sigma) - x * self.survival(x))

    def _draw(self, rng: np.random.Generator, size: int) -> Floats:
        return rng.lognormal(*self._mu_sigma, size)


LAWS: dict[str, type[Law]] = {
    "geometric": Geometric,
    "fixed": Fixed,
    "discrete": Discrete,
    "weibull": Weibull,
    "gamma": Gamma,
    "lognormal": Lognormal,
}


def law_from_keys(keys: Mapping[str, Any]) -> Law:
    """The law that a scenario's table describes."""
    name = keys.get("law")
    if name is None:
        raise InputError(f"this key is missing. Choose from: {', '.join(LAWS)}.", "law")
    if str(name) not in LAWS:
        raise InputError(f"unknown law {name!r:.60}. {suggest(str(name), LAWS)}", "law")
    return LAWS[name](**keys)
