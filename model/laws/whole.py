"""Laws that are given in whole periods."""

from abc import abstractmethod
from functools import cached_property
from typing import Annotated, Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, field_validator, model_validator
from scipy import special

from ..arrays import Floats, Ints
from ..checked import Number, Whole, rescale
from ..errors import InputError
from ..limits import MAX_LISTED_DURATION
from .law import Law, refuse_long_mean

_Periods = Annotated[Whole, Field(ge=0, le=MAX_LISTED_DURATION)]


class Geometric(Law):
    """On 1, 2, 3, ...: ends with chance `p` in each period. Give `p` or `mean` = 1/p."""

    law: Literal["geometric"] = "geometric"
    p: Annotated[Number, Field(gt=0, le=1)] | None = None
    mean: Annotated[Number, Field(ge=1)] | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.p is None) == (self.mean is None):
            raise InputError("a geometric law takes `p` or `mean`. Give exactly one of them.")
        refuse_long_mean(self.mean or 1 / self._chance)
        return self

    @property
    def _chance(self) -> float:
        if self.p is not None:
            return self.p
        assert self.mean is not None
        return 1 / self.mean

    def survival(self, periods: ArrayLike) -> Floats:
        # (1 - p)^k, in a form that keeps the digits of a small p.
        logarithm = special.xlog1py(np.asarray(periods, dtype=float), -self._chance)
        return np.asarray(np.exp(logarithm))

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
        refuse_long_mean(self.periods)
        return self

    def survival(self, periods: ArrayLike) -> Floats:
        return np.where(np.asarray(periods) < self.periods, 1.0, 0.0)

    def excess(self, periods: int) -> float:
        return float(max(0, self.periods - periods))

    def sample(self, rng: np.random.Generator, size: int) -> Ints:
        return np.full(size, self.periods)

    def _variance(self) -> float:
        return 0.0


class Tabled(Law):
    """A law that lists its durations."""

    @cached_property
    @abstractmethod
    def _table(self) -> tuple[Ints, Floats]:
        """The durations in rising order, and the chance of each."""

    @cached_property
    def _this_or_longer(self) -> Floats:
        _, chances = self._table
        # Summing from the long end keeps the digits of a small tail.
        sums = np.cumsum(chances[::-1])[::-1]
        return np.append(sums / sums[0], 0.0)

    def survival(self, periods: ArrayLike) -> Floats:
        durations, _ = self._table
        first_longer = np.searchsorted(durations, np.asarray(periods), side="right")
        return np.asarray(self._this_or_longer[first_longer])

    def excess(self, periods: int) -> float:
        durations, chances = self._table
        return float(np.maximum(durations - periods, 0) @ chances)

    def sample(self, rng: np.random.Generator, size: int) -> Ints:
        durations, chances = self._table
        return rng.choice(durations, size, p=chances)

    def _variance(self) -> float:
        durations, chances = self._table
        return float((durations - self.mean_periods) ** 2 @ chances)


class Discrete(Tabled):
    """A table of `periods` and their `probabilities`."""

    law: Literal["discrete"] = "discrete"
    periods: tuple[_Periods, ...]
    probabilities: tuple[Annotated[Number, Field(ge=0)], ...]

    @field_validator("probabilities")
    @classmethod
    def _sum_to_one(cls, values: tuple[float, ...]) -> tuple[float, ...]:
        (rescaled,) = rescale(np.array([values]), "a discrete law's probabilities")
        return tuple(rescaled.tolist())

    @model_validator(mode="after")
    def _check(self) -> Self:
        if len(self.periods) != len(self.probabilities):
            raise InputError(
                f"there are {len(self.periods)} periods and {len(self.probabilities)} probabilities. "
                "Give one probability for each."
            )
        refuse_long_mean(self.mean_periods)
        return self

    @cached_property
    def _table(self) -> tuple[Ints, Floats]:
        order = np.argsort(self.periods)
        return np.array(self.periods)[order], np.array(self.probabilities)[order]
