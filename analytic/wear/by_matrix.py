"""Wear by a matrix. Long stretches of time are crossed with its squares: P, P^2, P^4, ..."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from ...model.arrays import Flags, Floats
from ...model.wear import leaving
from . import Wear, flushed, padded

# With fewer states than this, a subnormal number costs less than the search for one.
_WORTH_FLUSHING = 32
# The tables that a polynomial keeps at once have at most this many entries in all.
_MOST_ENTRIES = 2**23


class _Powers:
    """Row vectors times powers of one matrix A. `square(d)` gives A^(2^d)."""

    def __init__(self, square: Callable[[int], Floats]) -> None:
        self._square = square

    def after(self, rows: Floats, periods: int) -> Floats:
        """x A^periods."""
        for doubling in range(periods.bit_length()):
            if periods >> doubling & 1:
                rows = self._times(rows, doubling)
        return rows

    def each(self, row: Floats, count: int, doubling: int = 0) -> Floats:
        """[k]: x A^(k 2^doubling) for k below `count`. Each product doubles the rows that are known."""
        rows = np.empty((count, len(row)))
        rows[:1] = row
        known = 1
        while known < count:
            rows[known : 2 * known] = self._times(rows[: min(known, count - known)], doubling)
            known *= 2
            doubling += 1
        return rows

    def total(self, rows: Floats, doubling: int = 0) -> Floats:
        """The sum over k of rows[k] A^(k 2^doubling). Each product halves the rows that are left."""
        while len(rows) > 1:
            odd = self._times(rows[1::2], doubling)
            rows = rows[::2].copy()
            rows[: len(odd)] += odd
            doubling += 1
        return np.asarray(rows[0])

    def weighted(self, row: Floats, weights: Floats, first: int) -> Floats:
        """The sum over k of weights[k] x A^(first + k), in blocks of about the root of their number."""
        doubling, blocks = _in_blocks(len(weights))
        within_block = self.each(self.after(row, first), 2**doubling)
        by_block = padded(weights, blocks * 2**doubling).reshape(blocks, -1) @ within_block
        return self.total(by_block, doubling)

    def rising(self, table: Floats, weights: Floats, gain: int) -> Floats:
        """[row]: the sum over k of weights[k] table[row + k gain] A^k.

        This is a polynomial. By the method of Paterson and Stockmeyer (1973), K terms take about 2 sqrt(K)
        moves: the first few powers are kept, and Horner's rule runs over blocks of that many terms.
        """

        def move(rows: Floats, periods: int) -> Floats:
            moved = np.zeros_like(rows)
            moved[: max(0, len(rows) - periods * gain)] = self.after(rows[periods * gain :], periods)
            return moved

        block = 2 ** (min(len(weights), (_MOST_ENTRIES // table.size) ** 2).bit_length() // 2)
        powers = np.empty((block, *table.shape))
        powers[0] = table
        for k in range(1, block):
            powers[k] = move(powers[k - 1], 1)

        blocks = padded(weights, -(-len(weights) // block) * block).reshape(-1, block)
        flat_powers = powers.reshape(block, -1)
        total: Floats = (blocks[-1] @ flat_powers).reshape(table.shape)
        for block_weights in blocks[-2::-1]:
            total = move(total, block) + (block_weights @ flat_powers).reshape(table.shape)
        return total

    def _times(self, rows: Floats, doubling: int) -> Floats:
        product: Floats = rows.dot(self._square(doubling))
        return flushed(product) if product.shape[-1] >= _WORTH_FLUSHING else product


def _in_blocks(count: int) -> tuple[int, int]:
    """d, and the number of blocks of 2^d periods that cover `count` of them."""
    doubling = count.bit_length() // 2
    return doubling, -(-count // 2**doubling)


class WearByMatrix(Wear):
    def __init__(self, transitions: Floats) -> None:
        self._transitions = transitions
        self.failing = np.array(transitions[:-1, -1])
        self._moves = flushed(np.array(transitions[:-1, :-1]))
        self._squares = [self._moves]
        self._to_worse = [row[state + 1 :] for state, row in enumerate(self._moves)]
        self._leaving: list[float] = leaving(transitions).tolist()
        self._forward = _Powers(self._square)
        self._back = _Powers(lambda doubling: self._square(doubling).T)

    def _square(self, doubling: int) -> Floats:
        while len(self._squares) <= doubling:
            self._squares.append(flushed(self._squares[-1] @ self._squares[-1]))
        return self._squares[doubling]

    def also_ending(self, chance: float) -> Wear:
        transitions = (1 - chance) * self._transitions
        transitions[:, -1] += chance
        return WearByMatrix(transitions)

    def over(self, periods: int) -> Wear:
        return self if periods == 1 else WearByMatrix(np.linalg.matrix_power(self._transitions, periods))

    def step_back(self, width: int) -> Callable[[Floats], Floats]:
        transposed = self._moves.T
        return lambda values: values.dot(transposed)

    def step_forward(self, chances: Floats, width: int) -> Floats:
        later: Floats = chances.dot(self._moves[: chances.shape[-1]])
        return later

    def back_by_period(self, values: Floats, count: int, width: int) -> Floats:
        return self._back.each(values, count)

    def forward_by_period(self, chances: Floats) -> Floats:
        return self._forward.total(chances)

    def back_weighted(self, values: Floats, weights: Floats, first: int) -> Floats:
        return self._back.weighted(values, weights, first)

    def forward_weighted(self, chances: Floats, weights: Floats, first: int) -> Floats:
        return self._forward.weighted(chances, weights, first)

    def back_rising(self, values: Floats, weights: Floats, gain: int) -> Floats:
        return self._back.rising(values, weights, gain)

    def forward_rising(self, chances: Floats, weights: Floats, gain: int) -> Floats:
        return self._forward.rising(chances[::-1], weights, gain)[::-1]

    def expected(self, chances: Floats, values: Floats, periods: range) -> Floats:
        doubling, blocks = _in_blocks(len(periods))
        at_block_start = self._forward.each(self._forward.after(chances, periods.start), blocks, doubling)
        within_block = self._back.each(values, 2**doubling)
        return (at_block_start @ within_block.T).ravel()[: len(periods)]

    def lasting(self, periods: int) -> Floats:
        return self._back.after(np.ones(len(self.failing)), periods)

    def waiting_when_full(self, acting: Floats, period: Floats, may_wait: Flags) -> Floats:
        best = acting.copy()
        waiting = period.tolist()
        allowed = may_wait.tolist()
        for state in range(len(best) - 1, -1, -1):
            later = float(self._to_worse[state].dot(best[state + 1 :]))
            waiting[state] = (waiting[state] + later) / self._leaving[state]
            if allowed[state] and waiting[state] < best.item(state):
                best[state] = waiting[state]
        return np.array(waiting)

    def visits_when_full(self, arrivals: Floats, waits: Flags) -> Floats:
        periods = np.zeros(len(arrivals))
        if not arrivals.any():
            return periods
        # A state's arrivals are complete once the periods in all better states are known.
        for state in np.flatnonzero(waits).tolist():
            from_better = float(self._from_better[state].dot(periods))
            periods[state] = (arrivals.item(state) + from_better) / self._leaving[state]
        arrivals += self._from_better.dot(periods)
        return periods

    @cached_property
    def _from_better(self) -> Floats:
        """[state, better state]: the chance of that move."""
        return np.ascontiguousarray(np.tril(self._moves.T, -1))
