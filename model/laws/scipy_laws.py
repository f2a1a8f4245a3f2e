"""A distribution of scipy's as a law: frozen, as `stats.gamma(2)`, or newer, as `stats.Uniform(...)`."""

import math
import warnings
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from ..arrays import Floats, Ints
from ..errors import InputError
from ..limits import MAX_LISTED_DURATION
from .law import Law, refuse_long_mean
from .rounded_up import NEGLIGIBLE, RoundedUp
from .scipy_keys import keys_of, parameters_of
from .scipy_tail import (
    NOT_FINITE,
    DensityTail,
    cannot_be_summed,
    growing_edges,
    integrals,
    last_trusted_point,
)
from .whole import Tabled

# A continuous law is summed term by term this far, so that a corner in its density does no harm.
_MOST_TERMS = 2**18
# scipy finds some means by numerical integration, to about this share.
_MEAN_ERROR = 1e-6


def law_from_scipy(distribution: Any) -> Law:
    """Any distribution with no negative values and a finite variance, rounded up."""
    if isinstance(distribution, stats.rv_continuous | stats.rv_discrete):
        if (distribution.shapes or "").strip():
            raise InputError(f"give its parameters, as in stats.{distribution.name}({distribution.shapes}).")
        distribution = distribution()
    if not hasattr(distribution, "support"):
        raise InputError(f"{distribution!r:.60} is not the distribution of one number. Choose one that is.")

    # scipy warns of overflow and slow integrals far out. The checks here decide whether that mattered.
    with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
        source = _Source(distribution)
        law: Law
        if not source.is_discrete:
            law = ContinuousScipyLaw(source=source)
        elif hasattr(getattr(distribution, "dist", None), "xk"):
            law = ListedScipyLaw(source=source)
        else:
            law = WholeScipyLaw(source=source)
        rounded_mean = law.mean_periods
    # Rounding up adds between nothing and one period.
    slack = _MEAN_ERROR * max(source.mean, 1)
    if not source.mean - slack <= rounded_mean <= source.mean + 1 + slack:
        raise cannot_be_summed(f"its mean is {source.mean:.6g}, but {rounded_mean:.6g} when rounded up")
    return law


class _Source:
    """Both generations of scipy's distributions, under one set of names."""

    def __init__(self, distribution: Any) -> None:
        self.distribution = distribution
        self._is_frozen = hasattr(distribution, "rvs")
        shortest, longest = distribution.support()
        if np.ndim(shortest):
            raise InputError("its parameters are lists, which makes it many laws. Give one number for each.")
        if not shortest >= 0:
            raise InputError("it allows negative durations, or its parameters are invalid. Start it at 0.")
        self.shortest = float(shortest)
        self.longest = float(longest)
        self.mean = float(distribution.mean())
        self.variance = float(distribution.var() if self._is_frozen else distribution.variance())
        if not (0 <= self.mean < math.inf and 0 <= self.variance < math.inf):
            raise InputError(NOT_FINITE)
        refuse_long_mean(self.mean)

    @property
    def is_discrete(self) -> bool:
        if self._is_frozen:
            return hasattr(self.distribution, "pmf")
        # scipy does not export this class.
        return any(kind.__name__ == "DiscreteDistribution" for kind in type(self.distribution).__mro__)

    def survival(self, x: ArrayLike) -> Floats:
        function = self.distribution.sf if self._is_frozen else self.distribution.ccdf
        with np.errstate(all="ignore"):
            return np.asarray(np.clip(function(np.asarray(x, dtype=float)), 0, 1))

    def density(self, x: ArrayLike) -> Floats:
        # Far out, a formula can come to infinity over infinity.
        return np.asarray(np.nan_to_num(self.distribution.pdf(x), nan=0.0, posinf=0.0))

    def draw(self, rng: np.random.Generator, size: int) -> Floats:
        if not self._is_frozen:
            return np.asarray(self.distribution.sample(size, rng=rng), dtype=float)
        return np.asarray(self.distribution.rvs(size=size, random_state=rng), dtype=float)


class _ScipyLaw(Law):
    law: str = "scipy"
    source: Any

    @cached_property
    def _keys(self) -> dict[str, Any]:
        return keys_of(self.source.distribution, self)

    def to_dict(self) -> dict[str, Any]:
        return {key: list(value) if isinstance(value, list) else value for key, value in self._keys.items()}


class ContinuousScipyLaw(_ScipyLaw, RoundedUp):
    """A continuous distribution of scipy's, rounded up."""

    @property
    def unrounded_mean(self) -> float:
        return float(self.source.mean)

    @property
    def _unrounded_variance(self) -> float:
        return float(self.source.variance)

    @cached_property
    def _tail(self) -> DensityTail | None:
        """None for a law that ends before scipy's noise could add up."""
        source = self.source
        if source.longest <= _MOST_TERMS:
            return None
        start = last_trusted_point(source.survival, source.mean, math.sqrt(source.variance))
        if source.longest <= 2 * start:
            return None
        return DensityTail(source.density, source.survival, start, source.longest)

    @property
    def _end(self) -> float:
        return self._tail.end if self._tail else float(self.source.longest)

    @cached_property
    def _first_terms(self) -> Floats:
        """P(D > k) from k = 0, kept because scipy may work out an integral for each."""
        periods = np.arange(min(math.ceil(self._end), _MOST_TERMS) + 1.0)
        return np.minimum.accumulate(self._work_out_survival(periods))

    def _work_out_survival(self, x: Floats) -> Floats:
        return np.asarray((self._tail or self.source).survival(x))

    def survival(self, periods: ArrayLike) -> Floats:
        x = np.asarray(periods, dtype=float)
        chances = np.empty(x.shape)
        is_kept = (x < len(self._first_terms)) & (x == np.floor(x))
        chances[is_kept] = self._first_terms[x[is_kept].astype(int)]
        if not is_kept.all():
            chances[~is_kept] = self._work_out_survival(x[~is_kept])
        return chances

    def _smooth_from(self, start: int) -> int:
        return max(super()._smooth_from(start), len(self._first_terms) - 1)

    def _area_beyond(self, x: float) -> float:
        if x >= self._end:
            return 0.0
        return float(integrals(self.survival, growing_edges(x, x, self._end)).sum())

    def _draw(self, rng: np.random.Generator, size: int) -> Floats:
        return np.asarray(self.source.draw(rng, size))


class ListedScipyLaw(_ScipyLaw, Tabled):
    """An `rv_discrete(values=...)`, rounded up."""

    @cached_property
    def _table(self) -> tuple[Ints, Floats]:
        frozen = self.source.distribution
        periods = np.ceil(frozen.dist.xk + parameters_of(frozen).get("loc", 0)).astype(np.int64)
        return periods, frozen.dist.pk / frozen.dist.pk.sum()


class WholeScipyLaw(_ScipyLaw, Tabled):
    """A discrete distribution of scipy's. Values that are not whole, as with `loc=0.5`, are rounded up."""

    @cached_property
    def _rounded(self) -> _Source:
        """With a `loc` that is not whole, scipy's own draws would be rounded down."""
        frozen = self.source.distribution
        if not hasattr(frozen, "dist"):
            return _Source(frozen)
        parameters = parameters_of(frozen)
        return _Source(frozen.dist(**parameters | {"loc": math.ceil(parameters.get("loc", 0))}))

    @cached_property
    def _table(self) -> tuple[Ints, Floats]:
        """From the chance of each value, which keeps its digits far out where scipy's P(X > k) does not."""
        source = self._rounded
        last = int(min(source.longest, MAX_LISTED_DURATION))
        end = math.ceil(source.mean + 10 * math.sqrt(source.variance)) + 1
        while True:
            periods = np.arange(int(source.shortest), min(end, last) + 1)
            chances = np.nan_to_num(source.distribution.pmf(periods))
            is_all = abs(chances.sum() - 1) <= _MEAN_ERROR
            newer_half = periods > end // 2
            if end >= last or (is_all and periods[newer_half] @ chances[newer_half] < NEGLIGIBLE):
                break
            end *= 2
        if not is_all:
            raise cannot_be_summed(f"its chances add up to {chances.sum():.6g}")
        return periods[chances > 0], chances[chances > 0] / chances.sum()

    def excess(self, periods: int) -> float:
        durations, _ = self._table
        if durations[-1] < MAX_LISTED_DURATION or periods >= MAX_LISTED_DURATION:
            return super().excess(periods)
        return super().excess(periods) + self._mean_beyond_table

    @cached_property
    def _mean_beyond_table(self) -> float:
        return max(0.0, self._rounded.mean - super().excess(0))

    def sample(self, rng: np.random.Generator, size: int) -> Ints:
        return self._rounded.draw(rng, size).astype(np.int64)

    def _variance(self) -> float:
        return self._rounded.variance
