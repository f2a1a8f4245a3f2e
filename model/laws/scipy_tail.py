"""The far tail of a continuous law of scipy's, from its density.

For many laws scipy's P(X > x) is 1 - P(X <= x), or a numerical integral from 0, and far out that is noise:
1e-16 for ever, or NaN, or 1 again. A density keeps its digits however small it is. So beyond a point,
P(X > x) is the density's integral from the far end inward.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import CubicHermiteSpline

from ..arrays import Floats
from ..errors import InputError

Curve = Callable[[ArrayLike], Floats]

# scipy's figure is used while it is above this. Its numerical integrals aim at an error of 1.5e-8.
_TRUSTED_CHANCE = 1e-6
_SCIPYS_ERROR = 1.5e-8
_NOISE = 1e-14  # what 1 - P(X <= x) leaves of 0
# With a finite variance, the tail below this chance holds under 1e-15 standard deviations of the mean.
_LEAST_CHANCE = 1e-30
_FARTHEST = 1e25
# Each piece of an integral is 1% longer than the last. A cubic then follows log P(X > x) to about 1e-9.
_GROWTH = 1.01
_PIECES_AT_ONCE = 200
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(6)

NOT_FINITE = "its variance is not finite, so no interval would hold. Choose a lighter tail."


def cannot_be_summed(evidence: str) -> InputError:
    return InputError(
        f"scipy's figures for this law disagree ({evidence}), so it cannot be summed. "
        "Choose another law, or write this one as a discrete one."
    )


def last_trusted_point(survival: Curve, mean: float, sd: float) -> float:
    """About where P(X > x) falls to the least chance that scipy is trusted with."""
    low = 0.0
    high = mean + sd
    while survival(high) > _TRUSTED_CHANCE:
        if high > _FARTHEST:
            raise cannot_be_summed("its chance of lasting longer does not fall to 0")
        low = high
        high = mean + 2 * (high - mean) + np.spacing(mean)
    for _ in range(20):
        middle = (low + high) / 2
        if survival(middle) > _TRUSTED_CHANCE:
            low = middle
        else:
            high = middle
    return low


def integrals(curve: Curve, edges: Floats) -> Floats:
    """Over each piece between two edges, by Gauss-Legendre quadrature."""
    half_widths = np.diff(edges) / 2
    points = edges[:-1, None] + half_widths[:, None] * (_NODES + 1)
    return np.asarray(curve(points) @ _WEIGHTS * half_widths)


def growing_edges(start: float, scale: float, end: float) -> Floats:
    """From `start` to `end`, in pieces that begin at 1% of `scale`."""
    count = np.ceil(np.log1p((end - start) / scale) / np.log(_GROWTH))
    edges = start + scale * (_GROWTH ** np.arange(count) - 1)
    return np.unique(np.append(edges[edges < end], end))


class DensityTail:
    """P(X > x): scipy's own up to `start`, and then from the density up to `end`, past which it is 0."""

    def __init__(self, density: Curve, survival: Curve, start: float, longest: float) -> None:
        chance = float(survival(start))
        # Over this distance the tail falls by a factor of about e.
        scale = chance / max(float(density(start)), chance / start)
        edges = growing_edges(start, scale, min(longest, _FARTHEST))
        masses = _masses_until_negligible(density, survival, edges)
        chances = np.cumsum(masses[::-1])[::-1]
        if not abs(chances[0] - chance) <= _SCIPYS_ERROR:
            raise cannot_be_summed(f"beyond {start:.6g} it gives both {chance:.3g} and {chances[0]:.3g}")

        chances = chances[chances > _LEAST_CHANCE]
        edges = edges[: len(chances)]
        hazards = density(edges) / chances
        # A tail that still falls no faster than 1 / x^2 has no variance, whatever scipy's formula gives.
        if longest > _FARTHEST and 0 < hazards[-1] * edges[-1] <= 2:
            raise InputError(NOT_FINITE)
        self._start = start
        self._near = survival
        self.end = float(edges[-1])
        self._logarithm = CubicHermiteSpline(edges, np.log(chances), -hazards)

    def survival(self, x: Floats) -> Floats:
        return np.piecewise(x, [x > self._start], [self._far, self._near])

    def _far(self, x: Floats) -> Floats:
        return np.where(x <= self.end, np.exp(self._logarithm(np.minimum(x, self.end))), 0.0)


def _masses_until_negligible(density: Curve, survival: Curve, edges: Floats) -> Floats:
    """A few pieces at a time, since a light tail soon ends, and some densities are slow."""
    masses = []
    for first in range(0, len(edges) - 1, _PIECES_AT_ONCE):
        some_edges = edges[first : first + _PIECES_AT_ONCE + 1]
        masses.append(integrals(density, some_edges))
        has_ended = masses[-1].sum() < _LEAST_CHANCE * np.finfo(float).eps
        # A mixture may go on after a gap.
        if has_ended and not _NOISE < survival(some_edges[-1]) <= _TRUSTED_CHANCE:
            break
    return np.concatenate(masses)
