"""Wear by age. With S(i) the chance of living to age i, (P^k v)(i) = S(i + k) v(i + k) / S(i).

So every power of P is a shift, and a weighted sum of powers is a convolution. These are summed directly:
a Fourier transform would lose the old ages, where S is tiny.
"""

from collections.abc import Callable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...model.arrays import Flags, Floats
from . import Wear, padded

_BLOCK = 64  # sums that one product of matrices gives
_LONGEST_BAND = 5 * _BLOCK  # weights in one such product, so that it stays in the processor's cache
_SHORT_RECURRENCE = 64  # steps for which a plain loop is quicker


class WearByAge(Wear):
    def __init__(self, hazards: Floats) -> None:
        self.failing = hazards
        self._ages = len(hazards)
        self._lasting: Floats = 1 - hazards
        self.survival: Floats = np.append(1.0, np.cumprod(self._lasting[:-1]))

    def also_ending(self, chance: float) -> Wear:
        return WearByAge(self.failing + chance * self._lasting)

    def step_back(self, width: int) -> Callable[[Floats], Floats]:
        next_age = np.minimum(np.arange(1, width + 1), width - 1)
        lasting = np.append(self._lasting[: width - 1], 0.0)
        return lambda values: values.take(next_age, -1) * lasting

    def step_forward(self, chances: Floats, width: int) -> Floats:
        count = min(chances.shape[-1], width - 1)
        later = np.zeros((*chances.shape[:-1], width))
        later[..., 1 : count + 1] = chances[..., :count] * self._lasting[:count]
        return later

    def back_by_period(self, values: Floats, count: int, width: int) -> Floats:
        shifted = sliding_window_view(padded(self.survival * values, count + width), width)[:count]
        return np.asarray(shifted / self.survival[:width])

    def forward_by_period(self, chances: Floats) -> Floats:
        count, width = chances.shape
        age_reached = np.arange(count)[:, None] + np.arange(width)
        scaled = chances / self.survival[:width]
        total = np.bincount(age_reached.ravel(), scaled.ravel(), self._ages)
        return np.asarray(total[: self._ages] * self.survival)

    def back_weighted(self, values: Floats, weights: Floats, first: int) -> Floats:
        sums = _sums_ahead((self.survival * values)[first:], weights)
        return np.asarray(padded(sums, self._ages) / self.survival)

    def forward_weighted(self, chances: Floats, weights: Floats, first: int) -> Floats:
        youngest, scaled = self._scaled(chances)
        sums = np.append(np.zeros(youngest + first), np.convolve(scaled, weights))
        return np.asarray(padded(sums, self._ages) * self.survival)

    def back_rising(self, values: Floats, weights: Floats, gain: int) -> Floats:
        survival = self.survival[: values.shape[1]]
        return _sums_along_diagonals(values * survival, weights, gain) / survival

    def forward_rising(self, chances: Floats, weights: Floats, gain: int) -> Floats:
        survival = self.survival[: chances.shape[1]]
        return np.flip(_sums_along_diagonals(np.flip(chances / survival), weights, gain)) * survival

    def expected(self, chances: Floats, values: Floats, periods: range) -> Floats:
        youngest, scaled = self._scaled(chances)
        later = (self.survival * values)[youngest + periods.start :]
        return np.correlate(padded(later, len(periods) + len(scaled) - 1), scaled, "valid")

    def _scaled(self, chances: Floats) -> tuple[int, Floats]:
        """The first age with a chance, and y / S from there to the last. Orders fall at few ages."""
        used = np.flatnonzero(chances)
        ages = slice(int(used[0]), int(used[-1]) + 1) if used.size else slice(0, 1)
        return ages.start, chances[ages] / self.survival[ages]

    def lasting(self, periods: int) -> Floats:
        return padded(self.survival[periods:], self._ages) / self.survival

    def waiting_when_full(self, acting: Floats, period: Floats, may_wait: Flags) -> Floats:
        best = _chained(np.where(may_wait, period, acting), self._lasting * may_wait, acting)
        return np.asarray(period + self._lasting * np.append(best[1:], 0.0))

    def visits_when_full(self, arrivals: Floats, waits: Flags) -> Floats:
        from_age_before = np.append(0.0, (self._lasting * waits)[:-1])
        arrivals[::-1] = _chained(arrivals[::-1], from_age_before[::-1], np.full(self._ages, np.inf))
        return arrivals * waits


def _chained(own: Floats, share: Floats, cap: Floats) -> Floats:
    """x[i] = min(cap[i], own[i] + share[i] x[i + 1]), with an x of 0 past the end."""
    x = np.minimum(cap, own)
    linked = np.flatnonzero(share)  # Most policies act long before the oldest age.
    if linked.size:
        part = slice(linked[0], linked[-1] + 2)
        count = len(x[part])
        group = 2 ** (count // _SHORT_RECURRENCE).bit_length()
        halved_evenly = -(-count // group) * group
        x[part] = _by_halving(*(padded(each[part], halved_evenly) for each in (own, share, cap)))[:count]
    return x


def _by_halving(own: Floats, share: Floats, cap: Floats) -> Floats:
    """Two steps of that recurrence together have the form of one. So each round joins them in pairs, solves
    the half that is left, and fills in the rest. No digits are lost, as they would be in running sums."""
    if len(own) <= _SHORT_RECURRENCE:
        found = [0.0]
        for first, factor, most in zip(*(each[::-1].tolist() for each in (own, share, cap)), strict=True):
            found.append(min(most, first + factor * found[-1]))
        return np.array(found[:0:-1])
    with np.errstate(invalid="ignore"):  # No share of no cap is NaN, which `fmin` passes over.
        joint_cap = np.fmin(cap[::2], own[::2] + share[::2] * cap[1::2])
    x = np.zeros(len(own) + 1)
    x[:-1:2] = _by_halving(own[::2] + share[::2] * own[1::2], share[::2] * share[1::2], joint_cap)
    x[1::2] = np.minimum(cap[1::2], own[1::2] + share[1::2] * x[2::2])
    return x[:-1]


def _band(weights: Floats) -> Floats:
    """The matrix that gives a block of the sums over k of weights[k] x[i + k], from x at i and beyond."""
    edge = np.zeros(_BLOCK - 1)
    shifts = sliding_window_view(np.concatenate([edge, weights, edge]), _BLOCK - 1 + len(weights))
    return np.ascontiguousarray(shifts[::-1])


def _sums_ahead(values: Floats, weights: Floats) -> Floats:
    """The sum over k of weights[k] values[i + k], by products of matrices, which are quicker than sums."""
    blocks = -(-len(values) // _BLOCK)
    sums = np.zeros((blocks, _BLOCK))
    for first in range(0, min(len(weights), len(values)), _LONGEST_BAND):
        band = _band(weights[first : first + _LONGEST_BAND])
        if band.any():
            reach = band.shape[1]
            ahead = sliding_window_view(padded(values[first:], blocks * _BLOCK + reach), reach)
            reached = blocks - first // _BLOCK
            sums[:reached] += np.ascontiguousarray(ahead[::_BLOCK][:reached]) @ band.T
    return sums.ravel()[: len(values)]


def _sums_along_diagonals(table: Floats, weights: Floats, gain: int) -> Floats:
    """[b, i]: the sum over k of weights[k] table[b + k gain, i + k].

    With zeros to the right of the table, a step along a diagonal is one stride in memory. Cut into rows of
    that length, the diagonals are columns.
    """
    levels, ages = table.shape
    weights = weights[:ages]
    width = ages + len(weights)
    stride = gain * width + 1
    rows = np.zeros((-(-levels * width // stride), stride))
    laid_out = rows.reshape(-1)[: levels * width].reshape(levels, width)[:, :ages]
    laid_out[:] = table
    band = _band(weights)
    # A block reads no row before its own, so it can take their place.
    for first in range(0, len(rows), _BLOCK):
        ahead = rows[first : first + band.shape[1]]
        rows[first : first + _BLOCK] = band[: len(ahead), : len(ahead)] @ ahead
    return laid_out
