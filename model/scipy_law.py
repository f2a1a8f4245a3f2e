"""A frozen scipy.stats distribution as a duration law."""

import math
from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from pydantic import field_validator

from .arrays import Floats
from .checked import as_number
from .errors import InputError
from .laws import RoundedUp

PREFIX = "scipy.stats."


class ScipyLaw(RoundedUp):
    """Any frozen distribution with no negative values and a finite variance, rounded up."""

    law: str = "scipy"
    distribution: Any

    @field_validator("distribution")
    @classmethod
    def _usable(cls, frozen: Any) -> Any:
        if not frozen.support()[0] >= 0:
            raise InputError("it allows negative durations, or its parameters are invalid. Start it at 0.")
        if not math.isfinite(frozen.var()):
            raise InputError("its variance is not finite, so no interval would hold. Choose a lighter tail.")
        return frozen

    @classmethod
    def from_keys(cls, keys: Mapping[str, Any]) -> "ScipyLaw":
        """The reverse of `to_dict`, so that a saved scenario opens again."""
        from scipy import stats

        name, parameters = keys["law"], {key: value for key, value in keys.items() if key != "law"}
        family = getattr(stats, name.removeprefix(PREFIX), None)
        if not isinstance(family, stats.rv_continuous | stats.rv_discrete):
            raise InputError(
                f"{name!r:.60} is not one of scipy's own laws. Write it as a discrete one.", "law"
            )
        try:
            return cls(distribution=family(**{key: as_number(value) for key, value in parameters.items()}))
        except TypeError:
            raise InputError(f"these are not the parameters of {name}. Use scipy's names for them.") from None

    def to_dict(self) -> dict[str, Any]:
        family = getattr(self.distribution, "dist", self.distribution)
        names = [*(family.shapes or "").replace(",", " ").split(), "loc", "scale"]
        given = dict(zip(names, getattr(self.distribution, "args", ()), strict=False))
        given |= getattr(self.distribution, "kwds", {})
        if hasattr(family, "xk"):
            given |= {"values": family.xk, "probabilities": family.pk}
        parameters = {name: np.asarray(value).tolist() for name, value in given.items()}
        return {"law": f"{PREFIX}{family.name}", **parameters}

    def survival(self, periods: ArrayLike) -> Floats:
        with np.errstate(all="ignore"):
            return np.asarray(self.distribution.sf(periods), dtype=float)

    @cached_property
    def _mean_variance(self) -> tuple[float, float]:
        return float(self.distribution.mean()), float(self.distribution.var())

    def _moments(self) -> tuple[float, float]:
        return self._mean_variance

    def _area_beyond(self, x: float) -> float:
        from scipy import integrate

        if hasattr(self.distribution, "pmf"):
            # A step function defeats quadrature, but on whole numbers the mean gives the rest of the sum.
            start = math.ceil(x)
            head = self.survival(np.arange(start + 1))
            return max(0.0, float(self._moments()[0] - head[:-1].sum() - (head[-1] - head[-2]) / 24))
        end = min(float(self.distribution.support()[1]), x * 1e30)
        area, *_ = integrate.quad(
            lambda log_t: float(self.survival(math.exp(log_t))) * math.exp(log_t),
            math.log(x),
            math.log(end),
            points=[math.log(x) + step for step in (0.01, 0.1, 1, 4) if x * math.exp(step) < end] or None,
            epsabs=1e-14,
            epsrel=1e-12,
            limit=200,
            full_output=True,
        )
        return float(area)

    def _draw(self, rng: np.random.Generator, size: int) -> Floats:
        return np.asarray(self.distribution.rvs(size=size, random_state=rng), dtype=float)
