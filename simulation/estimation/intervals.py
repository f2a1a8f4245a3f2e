"""Confidence intervals for ratios of sums over independent batches of cycles.

With batch sums (Y, T), the estimate is r = sum Y / sum T. Its error is close to sum(Y - r T) / sum T, a sum
of independent terms, so no warm-up is needed and no cycle is cut.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from ...model.arrays import Floats

FEWEST_CYCLES = 100
_ROUNDING = 1e-13


@dataclass(frozen=True)
class Estimate:
    """A simulated figure. It is not `reliable` if the run was too short for its interval to hold."""

    mean: float
    half_width: float
    standard_error: float
    reliable: bool

    @property
    def interval(self) -> tuple[float, float]:
        return self.mean - self.half_width, self.mean + self.half_width

    def to_dict(self) -> dict[str, Any]:
        return {"mean": self.mean, "interval": list(self.interval), "reliable": self.reliable}


@dataclass(frozen=True)
class Errors:
    """The sampling error of several estimates."""

    standard: Floats
    skew: Floats  # of the estimate, without its sign
    freedom: float

    def half_widths(self, alpha: float, skew: Floats) -> Floats:
        """Student's t, widened until a skewed estimate misses on the two sides together with chance alpha.

        Skew moves both ends by skew (2 t^2 + 1) / 6 standard errors (Edgeworth), which multiplies the
        two tails' sum by about cosh(t * shift).
        """
        if self.freedom < 1:
            return np.full_like(self.standard, math.inf)
        t = -special.stdtrit(self.freedom, alpha / 2)
        shift = np.minimum(skew, 1) * (2 * t**2 + 1) / 6
        return np.asarray(self.standard * (t + (np.logaddexp(t * shift, -t * shift) - math.log(2)) / t))


def most_skew(alpha: float) -> float:
    """The skew up to which intervals hold: Cochran's 0.2 at 95%, and less further out in the tails."""
    return min(0.2, 0.55 / -float(special.ndtri(alpha / 2)))


def linearised(numerators: Floats, denominators: Floats) -> tuple[Floats, Floats]:
    """The ratios of the sums over batches (axis 0), and each batch's share of their errors."""
    totals = denominators.sum(axis=0)
    ratios = numerators.sum(axis=0) / totals
    return ratios, (numerators - ratios * denominators) / totals


def errors_of(shares: Floats, cycles: Floats, scale: Floats) -> Errors:
    """From the batches' shares of the error. A spread that is only rounding at `scale` counts as none."""
    # Unequal batches tell as much about the spread as fewer equal ones (Satterthwaite).
    effective = float(cycles.sum() ** 2 / (cycles**2).sum())
    squares = shares * shares
    spread = np.sqrt(squares.sum(axis=0))
    spread[spread <= _ROUNDING * scale] = 0
    skew = quotient(np.abs((squares * shares).sum(axis=0)) * (spread > 0), spread**3)
    return Errors(spread * math.sqrt(effective / max(effective - 1, 1)), skew, effective - 1)


def quotient(amount: Floats, spread: Floats) -> Floats:
    """amount / spread, where nothing over nothing is 0 and something over nothing is very large."""
    return np.minimum(amount, 1e30 * spread + 1e-270) / np.maximum(spread, 1e-300)
