"""Confidence intervals for ratios of sums over independent batches.

With batch sums (Y, T), the estimate is r = sum Y / sum T. Its error is close to sum(Y - r T) / sum T, a sum
of independent terms, so no warm-up is needed and no cycle is cut.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from ...model.arrays import Floats

# Cochran (Sampling Techniques, section 2.15) asks for 25 times the squared skew of one observation. An
# exponential observation has a skew of 2.
FEWEST_CYCLES = 100
# The same rule as a bound on the skew of the estimate, for a 95% interval.
_COCHRANS_SKEW = 0.2
# Further out, the Edgeworth term grows with the cube of z. It stays a correction while skew * z is small.
_MOST_SKEW_TIMES_Z = 0.55
# A spread below this share of the figure is the rounding of sums of doubles.
_ROUNDING = 1e-13
# Stands in for a division by zero; its cube is still a number.
_VERY_LARGE = 1e30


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

        Skew moves both ends by skew (2 t^2 + 1) / 6 standard errors (Edgeworth). That multiplies the sum of
        the two tails by about cosh(t * shift), which a further log(cosh(t * shift)) / t undoes.
        """
        if self.freedom < 1:
            return np.full_like(self.standard, math.inf)
        t = -special.stdtrit(self.freedom, alpha / 2)
        shift = np.minimum(skew, 1) * (2 * t**2 + 1) / 6
        log_cosh = np.logaddexp(t * shift, -t * shift) - math.log(2)
        return np.asarray(self.standard * (t + log_cosh / t))


def most_skew(alpha: float) -> float:
    """The skew of an estimate up to which its interval holds."""
    z = -float(special.ndtri(alpha / 2))
    return min(_COCHRANS_SKEW, _MOST_SKEW_TIMES_Z / z)


def linearised(numerators: Floats, denominators: Floats) -> tuple[Floats, Floats]:
    """The ratios of the sums over batches (axis 0), and each batch's share of their errors."""
    totals = denominators.sum(axis=0)
    ratios = numerators.sum(axis=0) / totals
    return ratios, (numerators - ratios * denominators) / totals


def errors_of(shares: Floats, sizes: Floats, scale: Floats) -> Errors:
    """From the batches' shares of the error. A spread that is only rounding at `scale` counts as none."""
    # Batches of unequal sizes tell as much about the spread as fewer equal ones (Satterthwaite).
    equal_batches = float(sizes.sum() ** 2 / (sizes**2).sum())
    freedom = equal_batches - 1
    squares = shares * shares
    spread = np.sqrt(squares.sum(axis=0))
    varied = spread > _ROUNDING * scale
    third_moment = np.abs((squares * shares).sum(axis=0))
    return Errors(
        standard=varied * spread * math.sqrt(equal_batches / max(freedom, 1)),
        skew=quotient(varied * third_moment, spread**3),
        freedom=freedom,
    )


def quotient(amount: Floats, spread: Floats) -> Floats:
    """amount / spread, where nothing over nothing is 0 and something over nothing is very large."""
    least_spread = np.maximum(amount / _VERY_LARGE, np.finfo(float).tiny)
    return np.asarray(amount / np.maximum(spread, least_spread))
