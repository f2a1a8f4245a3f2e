"""Wear by age. With S(i) the chance of living to age i, (P^k v)(i) = S(i + k) v(i + k) / S(i).

So every power of P is a shift, and a weighted sum of powers is a convolution. These are summed directly:
a Fourier transform would lose the old ages, where S is tiny.
"""

from collections.abc import Callable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...model.arrays import Flags, Floats
from . import Wear, padded


class WearByAge(Wear):
    def __init__(self, hazards: Floats) -> None:
        self.failing = hazards
        self._ages = len(hazards)
        self._lasting: Floats = 1 - hazards
        self._survival: Floats = np.append(1.0, np.cumprod(self._lasting[:-1]))

    def also_ending(self, chance: float) -> Wear:
        return WearByAge(self.failing + chance * self._lasting)

    def back(self, values: Floats, periods: int = 1) -> Floats:
        lasting = self._lasts(periods, values.shape[-1])
        earlier = np.zeros_like(values)
        earlier[..., : len(lasting)] = values[..., periods:] * lasting
        return earlier

    def forward(self, chances: Floats, periods: int = 1) -> Floats:
        lasting = self._lasts(periods, chances.shape[-1])
        later = np.zeros_like(chances)
        later[..., periods:] = chances[..., : len(lasting)] * lasting
        return later

    def _lasts(self, periods: int, width: int) -> Floats:
        """The chance of lasting so many periods, from each age that then stays below `width`."""
        later = self._survival[periods:width]
        return np.asarray(later / self._survival[: len(later)])

    def step_back(self, width: int) -> Callable[[Floats], Floats]:
        next_age = np.minimum(np.arange(1, width + 1), width - 1)
        lasting = np.append(self._lasting[: width - 1], 0.0)
        return lambda values: values[next_age] * lasting

    def step_forward(self, chances: Floats, width: int) -> Floats:
        count = min(len(chances), width - 1)
        later = np.zeros(width)
        later[1 : count + 1] = chances[:count] * self._lasting[:count]
        return later

    def back_by_period(self, values: Floats, count: int, width: int) -> Floats:
        shifted = sliding_window_view(padded(self._survival * values, count + width), width)[:count]
        return np.asarray(shifted / self._survival[:width])

    def forward_by_period(self, chances: Floats) -> Floats:
        count, width = chances.shape
        age_reached = np.arange(count)[:, None] + np.arange(width)
        scaled = chances / self._survival[:width]
        total = np.bincount(age_reached.ravel(), scaled.ravel(), self._ages)
        return np.asarray(total[: self._ages] * self._survival)

    def back_weighted(self, values: Floats, weights: Floats, first: int) -> Floats:
        later = (self._survival * values)[first:]
        if not later.size:
            return np.zeros(self._ages)
        sums = np.correlate(later, weights, "full")[len(weights) - 1 :]
        return np.asarray(padded(sums, self._ages) / self._survival)

    def forward_weighted(self, chances: Floats, weights: Floats, first: int) -> Floats:
        youngest, scaled = self._scaled(chances)
        sums = np.append(np.zeros(youngest + first), np.convolve(scaled, weights))
        return np.asarray(padded(sums, self._ages) * self._survival)

    def expected(self, chances: Floats, values: Floats, periods: range) -> Floats:
        youngest, scaled = self._scaled(chances)
        later = (self._survival * values)[youngest + periods.start :]
        return np.correlate(padded(later, len(periods) + len(scaled) - 1), scaled, "valid")

    def _scaled(self, chances: Floats) -> tuple[int, Floats]:
        """The first age with a chance, and y / S from there to the last. Orders fall at few ages."""
        used = np.flatnonzero(chances)
        ages = slice(int(used[0]), int(used[-1]) + 1) if used.size else slice(0, 1)
        return ages.start, chances[ages] / self._survival[ages]

    def best_survival(self, periods: int) -> float:
        return float(self._lasts(periods, self._ages).max(initial=0.0))

    def waiting_when_full(self, acting: Floats, period: Floats, may_wait: Flags) -> Floats:
        from_oldest = (each[::-1].tolist() for each in (acting, period, self._lasting, may_wait))
        waiting = []
        best = 0.0  # at the next age
        for act, one_period, lasting, allowed in zip(*from_oldest, strict=True):
            wait = one_period + lasting * best
            waiting.append(wait)
            best = wait if allowed and wait < act else act
        return np.array(waiting[::-1])

    def visits_when_full(self, arrivals: Floats, waits: Flags) -> Floats:
        going_on = (self._lasting * waits).tolist()
        found = []
        carried = 0.0  # from the age before
        for entering, share in zip(arrivals.tolist(), going_on, strict=True):
            found.append(entering + carried)
            carried = found[-1] * share
        arrivals[:] = found
        return arrivals * waits
