"""Maximum likelihood for the laws of a scenario.

Each law is fitted as the continuous one that rounds up to it; for the geometric law that is the exponential.
A record is a span (low, high] that was seen from some entry. For each of its count, it adds the logarithm of
P(span) / P(longer than entry). An unended one has no `high`, and an exact one has a density for P(span). So
all the laws share one likelihood, and their AICs can be compared. Working in logarithms loses no far record.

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
from ...model.laws import law_from_keys
from ...model.laws.law import Law
from .spans import Spans

# The search keeps to these, which are far wider than any real law needs.
_LOG_SPREADS = (math.log(1e-3), math.log(20))
_LOG_SCALE_REACH = 50
_LOG_TINY = -690  # A float loses its digits a little below e to this power.
CONFIDENCE = 0.95
# Fixing a figure at its true value costs twice the log-likelihood more than this once in 20.
CLEAR_LOSS = float(special.chdtri(1, 1 - CONFIDENCE))


class Family(ABC):
    parameters = 2

    @abstractmethod
    def log_density(self, z: Floats, spread: float) -> Any: ...

    @abstractmethod
    def log_below(self, z: Floats, spread: float) -> Any: ...

    @abstractmethod
    def log_above(self, z: Floats, spread: float) -> Any: ...

    @abstractmethod
    def mean(self, scale: float, spread: float) -> float:
        """Before rounding up."""

    @abstractmethod
    def figures(self, scale: float, spread: float) -> dict[str, float]:
        """As a scenario has them."""


class _Weibull(Family):
    def log_density(self, z: Floats, spread: float) -> Any:
        return z / spread - np.exp(z / spread) - math.log(spread)

    def log_below(self, z: Floats, spread: float) -> Any:
        return np.where(z / spread < _LOG_TINY, z / spread, np.log(-np.expm1(-np.exp(z / spread))))

    def log_above(self, z: Floats, spread: float) -> Any:
        return -np.exp(z / spread)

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

    def log_below(self, z: Floats, spread: float) -> Any:
        shape = spread**-2
        x = shape * np.exp(z)
        near = np.log(special.gammainc(shape, x))
        # Where scipy's figure underflows, the series is all but geometric.
        far = self.log_density(z, spread) - np.log(shape * (1 - x / (shape + 1)))
        return np.where(near < _LOG_TINY, far, near)

    def log_above(self, z: Floats, spread: float) -> Any:
        shape = spread**-2
        x = shape * np.exp(z)
        near = np.log(special.gammaincc(shape, x))
        # Where scipy's figure underflows, two steps of Legendre's continued fraction are enough.
        far = self.log_density(z, spread) - np.log(x + 1 - shape - (1 - shape) / (x + 3 - shape))
        return np.where((near < _LOG_TINY) & np.isfinite(z), far, near)

    def mean(self, scale: float, spread: float) -> float:
        return scale

    def figures(self, scale: float, spread: float) -> dict[str, float]:
        return {"mean": scale, "sd": scale * spread}


class _Lognormal(Family):
    def log_density(self, z: Floats, spread: float) -> Any:
        return -((z / spread) ** 2) / 2 - math.log(spread * math.sqrt(2 * math.pi))

    def log_below(self, z: Floats, spread: float) -> Any:
        return special.log_ndtr(z / spread)

    def log_above(self, z: Floats, spread: float) -> Any:
        return special.log_ndtr(-z / spread)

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
        with np.errstate(all="ignore"):
            return np.asarray(
                np.exp(FAMILIES[self.family].log_above(np.log(periods / self.scale), self.spread))
            )


def largest_gap(fit: FittedLaw, spans: Spans) -> float:
    """Between the law's survival curve and the records', as in Kolmogorov's test."""
    times = spans.step_times
    # Each step of the records' curve falls somewhere between the earliest of its spans and its time.
    earliest = np.full(times.size, np.inf)
    np.minimum.at(earliest, np.searchsorted(times, spans.high[spans.finished]), spans.low[spans.finished])
    earliest[1:] = np.maximum(earliest[1:], times[:-1])
    entering = max(fit.survival(spans.entry).max(), 1e-300)
    gaps_before = np.append(1, spans.longer[:-1]) - fit.survival(earliest) / entering
    gaps_after = spans.longer - fit.survival(times) / entering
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


def intervals_of(fit: FittedLaw, spans: Spans) -> list[tuple[float, float]]:
    """For the scale and for the spread, the values that a likelihood-ratio test does not reject.

    Unlike an estimate ± so many standard errors, these hold with few failures. An open end is 0 or inf.
    """
    log_likelihood = _log_likelihood(FAMILIES[fit.family], spans)
    best = np.log([fit.scale, fit.spread])
    limits = np.array([best[0] + np.array([-1, 1]) * _LOG_SCALE_REACH, _LOG_SPREADS])
    errors = np.array([fit.spread, 1]) / math.sqrt(spans.count[spans.finished].sum())  # roughly

    def excess_loss(value: float, fixed: int) -> float:
        def loss(other: float) -> float:
            point = np.clip([other, value] if fixed else [value, other], *limits.T)
            return fit.log_likelihood - log_likelihood(point[0], math.exp(point[1]))

        start = best[1 - fixed]
        least = optimize.minimize_scalar(loss, (start, start + errors[1 - fixed]))
        return 2 * float(least.fun) - CLEAR_LOSS

    def end(fixed: int, side: int) -> float:
        inner = best[fixed]
        step = errors[fixed] * (1 if side else -1)
        while inner != limits[fixed, side]:
            outer = np.clip(inner + step, *limits[fixed])
            if excess_loss(outer, fixed) > 0:
                return math.exp(optimize.brentq(excess_loss, inner, outer, (fixed,), xtol=1e-7))
            inner = outer
            step *= 2
        return math.inf if side else 0.0

    with np.errstate(all="ignore"):
        return [(end(fixed, 0), end(fixed, 1)) for fixed in (0, 1)]


def _log_likelihood(family: Family, spans: Spans) -> Callable[[float, float], float]:
    """As a function of the scale's logarithm and the spread."""
    exact = spans.low == spans.high
    between = spans.finished & ~exact
    unended = ~spans.finished
    late = spans.entry > 0
    with np.errstate(divide="ignore"):
        log_low, log_high, log_entry = np.log([spans.low, spans.high, spans.entry])

    def at(log_scale: float, spread: float) -> float:
        low = log_low - log_scale
        terms = np.empty(low.size)
        terms[exact] = family.log_density(low[exact], spread) - log_low[exact]
        terms[between] = _log_between(family, low[between], log_high[between] - log_scale, spread)
        terms[unended] = family.log_above(low[unended], spread)
        terms[late] -= family.log_above(log_entry[late] - log_scale, spread)
        total = float(terms @ spans.count)
        return total if math.isfinite(total) else -1e300

    return at


def _log_between(family: Family, low: Floats, high: Floats, spread: float) -> Any:
    """Subtracting within the nearer tail keeps the digits."""
    early = high < 0
    larger, smaller = np.empty((2, low.size))
    larger[early], smaller[early] = family.log_below(np.array([high[early], low[early]]), spread)
    larger[~early], smaller[~early] = family.log_above(np.array([low[~early], high[~early]]), spread)
    return larger + np.log(-np.expm1(smaller - larger))
