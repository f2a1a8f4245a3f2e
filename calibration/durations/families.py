"""Maximum likelihood for the laws of a scenario.

Each law is fitted as the continuous one that rounds up to it; for the geometric law that is the exponential.
An exact value adds its density, an interval its probability, and an open job the probability of lasting
longer. So all the laws share one likelihood, and their AICs can be compared.

Each family has a scale and a spread. Its curves are those of z = log(duration / scale), and the spread is
near the standard deviation of z.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import optimize, special

from ...model.arrays import Floats
from ...model.errors import InputError
from ...model.laws import Law, law_from_keys
from .spans import Spans, survival_steps

# The search keeps to these, which are far wider than any real law needs.
_LOG_SPREADS = (math.log(1e-3), math.log(20))
_LOG_SCALE_REACH = 50


class Family(ABC):
    parameters = 2

    @abstractmethod
    def log_density(self, z: Floats, spread: float) -> Any: ...

    @abstractmethod
    def below(self, z: Floats, spread: float) -> Any: ...

    @abstractmethod
    def above(self, z: Floats, spread: float) -> Any: ...

    @abstractmethod
    def mean(self, scale: float, spread: float) -> float:
        """Before rounding up."""

    @abstractmethod
    def figures(self, scale: float, spread: float) -> dict[str, float]:
        """As a scenario has them."""


class _Weibull(Family):
    def log_density(self, z: Floats, spread: float) -> Any:
        return z / spread - np.exp(z / spread) - math.log(spread)

    def below(self, z: Floats, spread: float) -> Any:
        return -np.expm1(-np.exp(z / spread))

    def above(self, z: Floats, spread: float) -> Any:
        return np.exp(-np.exp(z / spread))

    def mean(self, scale: float, spread: float) -> float:
        return scale * math.gamma(1 + spread)

    def figures(self, scale: float, spread: float) -> dict[str, float]:
        return {"shape": 1 / spread, "scale": scale}


class _Exponential(_Weibull):
    """The Weibull law with a spread of 1."""

    parameters = 1

    def figures(self, scale: float, spread: float) -> dict[str, float]:
        return {"mean": -1 / math.expm1(-1 / scale)}


class _Gamma(Family):
    def log_density(self, z: Floats, spread: float) -> Any:
        shape = spread**-2
        return shape * (z - np.exp(z) + math.log(shape)) - math.lgamma(shape)

    def below(self, z: Floats, spread: float) -> Any:
        return special.gammainc(spread**-2, np.exp(z) / spread**2)

    def above(self, z: Floats, spread: float) -> Any:
        return special.gammaincc(spread**-2, np.exp(z) / spread**2)

    def mean(self, scale: float, spread: float) -> float:
        return scale

    def figures(self, scale: float, spread: float) -> dict[str, float]:
        return {"mean": scale, "sd": scale * spread}


class _Lognormal(Family):
    def log_density(self, z: Floats, spread: float) -> Any:
        return -((z / spread) ** 2) / 2 - math.log(spread * math.sqrt(2 * math.pi))

    def below(self, z: Floats, spread: float) -> Any:
        return special.ndtr(z / spread)

    def above(self, z: Floats, spread: float) -> Any:
        return special.ndtr(-z / spread)

    def mean(self, scale: float, spread: float) -> float:
        return scale * math.exp(spread**2 / 2)

    def figures(self, scale: float, spread: float) -> dict[str, float]:
        mean = self.mean(scale, spread)
        return {"mean": mean, "sd": mean * math.sqrt(math.expm1(spread**2))}


FAMILIES = {"geometric": _Exponential(), "weibull": _Weibull(), "gamma": _Gamma(), "lognormal": _Lognormal()}


@dataclass(frozen=True)
class FittedLaw:
    """The law of one `family` that fits the records best."""

    family: str
    scale: float
    spread: float
    log_likelihood: float

    @property
    def keys(self) -> dict[str, Any]:
        """As in a scenario file."""
        return {"law": self.family, **FAMILIES[self.family].figures(self.scale, self.spread)}

    @property
    def law(self) -> Law:
        """Raises InputError unless the law is `usable`."""
        return law_from_keys(self.keys)

    @cached_property
    def usable(self) -> bool:
        """Whether a scenario can hold it. One that is too long or too wide still competes with the others."""
        try:
            law_from_keys(self.keys)
        except InputError:
            return False
        return True

    @property
    def mean_periods(self) -> float:
        """After rounding up, which adds half a period to a law that is too long to sum."""
        if self.usable:
            return self.law.mean_periods
        return max(1.0, FAMILIES[self.family].mean(self.scale, self.spread) + 0.5)

    @property
    def aic(self) -> float:
        return 2 * FAMILIES[self.family].parameters - 2 * self.log_likelihood

    def survival(self, periods: Floats) -> Floats:
        """Before rounding up."""
        with np.errstate(divide="ignore", over="ignore"):
            return np.asarray(FAMILIES[self.family].above(np.log(periods / self.scale), self.spread))


def largest_gap(fit: FittedLaw, spans: Spans) -> float:
    """Between the law's survival curve and the records', as in Kolmogorov's test."""
    times, longer = survival_steps(spans)
    # Each step of the records' curve falls somewhere between the earliest of its spans and its time.
    earliest = np.full(times.size, np.inf)
    steps = np.searchsorted(times, spans.high[spans.finished])
    np.minimum.at(earliest, steps, spans.low[spans.finished])
    gaps_before = np.append(1, longer[:-1]) - fit.survival(earliest)
    gaps_after = longer - fit.survival(times)
    return float(np.abs([gaps_before, gaps_after]).max())


def fit_family(name: str, spans: Spans) -> FittedLaw:
    """The search is over the logarithms of the scale and, if the family has one, the spread."""
    family = FAMILIES[name]
    records = spans.count.sum()
    log_likelihood = _log_likelihood(family, spans)

    def spread_at(point: Floats) -> float:
        return math.exp(point[1]) if family.parameters == 2 else 1.0

    def loss(point: Floats) -> float:
        return float(-log_likelihood(point[0], spread_at(point)) / records)

    # A wide law about the mean gives every record some chance, wherever the best one lies.
    centre = math.log(spans.last_seen @ spans.count / records)
    size = family.parameters
    simplex = np.array([[centre, 0.0], [centre + 0.3, 0.0], [centre, -0.3]])[: size + 1, :size]
    bounds = [(centre - _LOG_SCALE_REACH, centre + _LOG_SCALE_REACH), _LOG_SPREADS][:size]
    options: Any = {"initial_simplex": simplex, "xatol": 1e-7, "maxfev": 2000}
    with np.errstate(all="ignore"):
        best = optimize.minimize(loss, simplex[0], method="Nelder-Mead", bounds=bounds, options=options)
    return FittedLaw(name, math.exp(best.x[0]), spread_at(best.x), float(-best.fun * records))


def _log_likelihood(family: Family, spans: Spans) -> Callable[[float, float], float]:
    """As a function of the scale's logarithm and the spread."""
    exact = spans.low == spans.high
    exact_counts = spans.count[exact]
    interval_counts = spans.count[~exact]
    with np.errstate(divide="ignore"):
        log_values = np.log(spans.low[exact])
        log_lows = np.log(spans.low[~exact])
        log_highs = np.log(spans.high[~exact])

    def at(log_scale: float, spread: float) -> float:
        total = (family.log_density(log_values - log_scale, spread) - log_values) @ exact_counts
        if log_lows.size:
            low = log_lows - log_scale
            high = log_highs - log_scale
            # Subtracting within the nearer tail keeps the digits.
            chances = np.where(
                high < 0,
                family.below(high, spread) - family.below(low, spread),
                family.above(low, spread) - family.above(high, spread),
            )
            total += np.log(np.maximum(chances, 1e-300)) @ interval_counts
        return float(total) if np.isfinite(total) else -1e300

    return at
