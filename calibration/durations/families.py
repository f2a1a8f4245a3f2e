"""Maximum likelihood for the laws of a scenario.

Each law is fitted as the continuous one that rounds up to it; for the geometric law that is the exponential.
An exact value adds its density, an interval its probability, and an open job the probability of lasting
longer. So all the laws share one likelihood, and their AICs can be compared.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import optimize, special

from ...model.arrays import Floats
from ...model.laws import Gamma, Geometric, Law, Lognormal, Weibull
from .spans import Spans

_Curve = Callable[[Floats, float], Any]


@dataclass(frozen=True)
class Family:
    """The curves are of z = log(duration / scale), and of a spread that is near the sd of z."""

    log_density: _Curve
    below: _Curve
    above: _Curve
    law: Callable[[float, float], Law]
    parameters: int = 2


def _weibull(law: Callable[[float, float], Law], parameters: int) -> Family:
    return Family(
        lambda z, spread: z / spread - np.exp(z / spread) - math.log(spread),
        lambda z, spread: -np.expm1(-np.exp(z / spread)),
        lambda z, spread: np.exp(-np.exp(z / spread)),
        law,
        parameters,
    )


def _gamma_log_density(z: Floats, spread: float) -> Floats:
    shape = spread**-2
    return shape * (z - np.exp(z) + math.log(shape)) - math.lgamma(shape)


def _lognormal(scale: float, spread: float) -> Law:
    mean = scale * math.exp(spread**2 / 2)
    return Lognormal(mean=mean, sd=mean * math.sqrt(math.expm1(spread**2)))


FAMILIES = {
    "geometric": _weibull(lambda scale, _: Geometric(mean=-1 / math.expm1(-1 / scale)), 1),
    "weibull": _weibull(lambda scale, spread: Weibull(shape=1 / spread, scale=scale), 2),
    "gamma": Family(
        _gamma_log_density,
        lambda z, spread: special.gammainc(spread**-2, np.exp(z) / spread**2),
        lambda z, spread: special.gammaincc(spread**-2, np.exp(z) / spread**2),
        lambda scale, spread: Gamma(mean=scale, sd=scale * spread),
    ),
    "lognormal": Family(
        lambda z, spread: -((z / spread) ** 2) / 2 - math.log(spread * math.sqrt(2 * math.pi)),
        lambda z, spread: special.ndtr(z / spread),
        lambda z, spread: special.ndtr(-z / spread),
        _lognormal,
    ),
}
_LOG_SPREADS = (math.log(1e-3), math.log(20))


@dataclass(frozen=True)
class Estimate:
    family: str
    scale: float
    spread: float
    log_likelihood: float

    @property
    def law(self) -> Law:
        return FAMILIES[self.family].law(self.scale, self.spread)

    @property
    def aic(self) -> float:
        return 2 * FAMILIES[self.family].parameters - 2 * self.log_likelihood

    def survival(self, periods: Floats) -> Floats:
        """Before rounding up."""
        with np.errstate(divide="ignore", over="ignore"):
            return np.asarray(FAMILIES[self.family].above(np.log(periods / self.scale), self.spread))


def estimate(name: str, spans: Spans) -> Estimate:
    family, total = FAMILIES[name], spans.count.sum()
    log_likelihood = _log_likelihood(family, spans)

    def unpack(point: Floats) -> tuple[float, float]:
        return point[0], math.exp(point[1]) if family.parameters == 2 else 1.0

    def loss(point: Floats) -> float:
        return float(-log_likelihood(*unpack(point)) / total)

    # A wide law about the mean gives every record some chance, wherever the best one lies.
    centre = math.log(np.where(spans.finished, spans.high, spans.low) @ spans.count / total)
    corners = np.array([[centre, 0.0], [centre + 0.3, 0.0], [centre, -0.3]])
    size = family.parameters
    options: Any = {"initial_simplex": corners[: size + 1, :size], "xatol": 1e-7, "maxfev": 2000}
    with np.errstate(all="ignore"):
        best = optimize.minimize(
            loss,
            corners[0, :size],
            method="Nelder-Mead",
            bounds=[(centre - 50, centre + 50), _LOG_SPREADS][:size],
            options=options,
        )
    log_scale, spread = unpack(best.x)
    return Estimate(name, math.exp(log_scale), spread, float(-best.fun * total))


def _log_likelihood(family: Family, spans: Spans) -> Callable[[float, float], float]:
    exact = spans.low == spans.high
    with np.errstate(divide="ignore"):
        values, lows, highs = np.log(spans.low[exact]), np.log(spans.low[~exact]), np.log(spans.high[~exact])
    exact_counts, interval_counts = spans.count[exact], spans.count[~exact]

    def at(log_scale: float, spread: float) -> float:
        total = (family.log_density(values - log_scale, spread) - values) @ exact_counts
        if lows.size:
            low, high = lows - log_scale, highs - log_scale
            # Subtracting within the nearer tail keeps the digits.
            chances = np.where(
                high < 0,
                family.below(high, spread) - family.below(low, spread),
                family.above(low, spread) - family.above(high, spread),
            )
            total += np.log(np.maximum(chances, 1e-300)) @ interval_counts
        return float(total) if np.isfinite(total) else -1e300

    return at
