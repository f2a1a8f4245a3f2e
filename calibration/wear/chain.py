"""The likelihood of moves under a wear chain, its maximum, and intervals for its entries.

Time passes in ticks, each with the step matrix S, so a move from i to j over k ticks has the chance (S^k)_ij.
Where all gaps are whole periods, a tick is a period. Otherwise it is at most 2^-32 of the longest gap, and
S = I + tick·Q, so that S^k is exp(gap·Q) to about eight digits: the chain in continuous time.

S^k is the product of the squares S, S², S⁴, ... that the bits of k name, and running that product backwards
gives the gradient. The search is over roots x with S_ij = x_ij² / Σ_j x_ij², scaled so that x_ij² is about
the number of such steps. Each root then has a standard error near 1/2, and can reach 0 with no constraint.

Had every period been seen, an entry would be a binomial share of the m periods spent in its state, with
Wilson's interval. Gaps hide steps, which adds a variance v that Fisher's information gives. The interval
holds every p with (estimate - p)² <= z²·(p(1 - p)/m + v), and so stays useful for a step never seen.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import optimize, special

from ...model.arrays import Flags, Floats, Ints
from ...model.errors import warn
from .moves import Moves

_BITS = 32
# A root's standard error is 1/2, so at this slope it is a fortieth of one away from the best.
_FLAT_ENOUGH = 0.05
_NEGLIGIBLE_ROOT = 1e-3  # A millionth of one step.


@dataclass(frozen=True, eq=False)
class Chain:
    """With `timed_failures`, a unit that is first seen failed has failed at that very time."""

    moves: Moves
    adjacent: bool
    timed_failures: bool

    @cached_property
    def continuous(self) -> bool:
        return bool((self.moves.gap != self.moves.gap.round()).any())

    @cached_property
    def ticks_a_period(self) -> int:
        if not self.continuous:
            return 1
        bits_of_longest_gap = math.floor(math.log2(self.moves.gap.max()))
        return int(2 ** max(1, _BITS - bits_of_longest_gap))

    @cached_property
    def ticks(self) -> Ints:
        # In continuous time, any gap has room for a step through every state.
        fewest = self.moves.states if self.continuous else 1
        return np.maximum(np.round(self.moves.gap * self.ticks_a_period), fewest).astype(np.int64)

    @cached_property
    def jumps(self) -> Flags:
        """The steps to estimate. One longer than any move could only lower the likelihood."""
        longest = 1 if self.adjacent else (self.moves.end - self.moves.start).max()
        states = np.arange(self.moves.states)
        distance = states - states[:, None]
        return np.asarray((distance > 0) & (distance <= longest))

    @property
    def every_step_seen(self) -> bool:
        return bool((self.ticks == 1).all())

    def best_step(self) -> Floats:
        """The step matrix of greatest likelihood."""
        if self.every_step_seen:
            return as_step(self.moves.counts)
        free = self.jumps | np.eye(self.moves.states, dtype=bool)
        free[-1] = False

        def weights_of(roots: Floats) -> Floats:
            weights = np.zeros(free.shape)
            weights[free] = roots**2
            return weights

        def loss_and_slope(roots: Floats) -> tuple[float, Floats]:
            weights = weights_of(roots)
            step = as_step(weights)
            value, slope = self.log_likelihood(step)
            # More weight on one entry takes a share from all the others of its row.
            net_slope = slope - (slope * step).sum(axis=1, keepdims=True)
            slope_in_weights = net_slope[:-1] / weights[:-1].sum(axis=1, keepdims=True)
            return -value, -2 * roots * slope_in_weights[free[:-1]]

        best = optimize.minimize(
            loss_and_slope,
            np.sqrt(self._first_guess()[free]),
            jac=True,
            method="L-BFGS-B",
            options={"ftol": 1e-14, "gtol": 1e-5, "maxiter": 2000, "maxcor": 30},
        )
        if np.abs(best.jac).max() > _FLAT_ENOUGH:
            warn("The search stopped short of the best wear matrix. Try fewer states.")
        return as_step(weights_of(np.where(np.abs(best.x) < _NEGLIGIBLE_ROOT, 0.0, best.x)))

    def over_a_period(self, step: Floats) -> Floats:
        return squares(step, self.ticks_a_period.bit_length())[-1]

    def log_likelihood(self, step: Floats) -> tuple[float, Floats]:
        """Its value, and its slope in each entry of the step matrix."""
        moves = self.moves
        failed = moves.states - 1
        powers = squares(step, len(self._bits))
        trail: list[Floats] = []
        reached = spread_out(moves.start, powers, self._bits, trail)
        # A move ends in the state that was seen. A timed failure ends with one more step, into failure.
        endings = np.eye(moves.states)[moves.end]
        endings[self.timed] = np.append(step[:failed, failed], 0)
        chances = np.maximum((reached * endings).sum(axis=1), 1e-200)
        # In continuous time a timed failure has a density: its chance in a tick, times the ticks in a period.
        log_density = moves.count[self.timed].sum() * math.log(self.ticks_a_period)
        value = float(moves.count @ np.log(chances) + log_density)

        slope_in_chances = (moves.count / chances)[:, None]
        slope_in_reached = slope_in_chances * endings
        slope = np.zeros_like(step)
        for power, rows, before in zip(powers[::-1], self._bits[::-1], trail[::-1], strict=True):
            slope = slope @ power.T + power.T @ slope  # From the slope in a square to that in its root.
            if rows.size:
                slope += before.T @ slope_in_reached[rows]
                slope_in_reached[rows] = slope_in_reached[rows] @ power.T
        slope[:failed, failed] += (slope_in_chances * reached)[self.timed, :failed].sum(axis=0)
        return value, slope

    @cached_property
    def timed(self) -> Flags:
        """The moves that end in a failure at a known time."""
        return np.asarray((self.moves.end == self.moves.states - 1) & self.timed_failures)

    @cached_property
    def _bits(self) -> list[Ints]:
        return rows_by_bit(self.ticks - self.timed)

    def _first_guess(self) -> Floats:
        """Counts of steps, as if each move went through every state between its ends, at an even pace."""
        moves = self.moves

        def total_by_state(amounts: Floats, stop: Ints) -> Floats:
            """Each move adds its amount to every state from its start to just before `stop`."""
            size = moves.states + 1
            changes = np.bincount(moves.start, amounts, size) - np.bincount(stop, amounts, size)
            return np.cumsum(changes)[:-1]

        ticks_in_each = moves.count * self.ticks / (moves.end - moves.start + 1)
        stays = total_by_state(ticks_in_each, moves.end + 1)
        steps_on = total_by_state(moves.count, moves.end)
        even_pace = np.abs(np.diag(stays) + np.diag(steps_on[:-1], 1))
        # A root that starts at 0 could never leave it, so every jump gets some weight.
        return np.asarray(even_pace + 0.3 * moves.counts + 0.05)


def as_step(weights: Floats) -> Floats:
    """Rows scaled to sum to 1, with a failed state that is never left."""
    working = weights[:-1] / weights[:-1].sum(axis=1, keepdims=True)
    return np.vstack([working, np.eye(len(weights))[-1]])


def squares(step: Floats, count: int) -> list[Floats]:
    """S, S², S⁴, ... Their diagonals are set directly, because squaring a number so near 1 loses digits."""
    leaving = np.minimum(np.triu(step, 1).sum(axis=1), 1.0)
    diagonals = np.exp(special.xlog1py(2.0 ** np.arange(1, count)[:, None], -leaving))
    powers = [step]
    for diagonal in diagonals:
        powers.append(powers[-1] @ powers[-1])
        np.fill_diagonal(powers[-1], diagonal)
    return powers


def rows_by_bit(ticks: Ints) -> list[Ints]:
    """For each bit, the moves whose number of ticks has it."""
    bits = max(1, int(ticks.max()).bit_length())
    return [np.flatnonzero((ticks >> bit) & 1) for bit in range(bits)]


def spread_out(
    start: Ints, powers: list[Floats], bits: list[Ints], trail: list[Floats] | None = None
) -> Floats:
    """The chance of each state after each row's ticks. `trail` collects the chances on the way."""
    chances = np.eye(len(powers[0]))[start]
    for power, rows in zip(powers, bits, strict=True):
        before = chances[rows]
        chances[rows] = before @ power
        if trail is not None:
            trail.append(before)
    return chances


def entry_intervals(chain: Chain, step: Floats, confidence: float) -> Floats:
    """The low and the high end for each entry of the matrix over one period."""
    matrix = chain.over_a_period(step)
    if chain.every_step_seen:
        periods = chain.moves.counts.sum(axis=1, keepdims=True)[:-1]
        hidden_variance = np.zeros(1)
    else:
        _, slope = chain.log_likelihood(step)
        expected_ticks = (step * slope).sum(axis=1, keepdims=True)
        periods = expected_ticks[:-1] / chain.ticks_a_period
        hidden_variance = _hidden_variance(chain, step, expected_ticks)

    # The two roots of the quadratic in p. scipy's Wilson interval takes neither v nor a fractional m.
    z = special.ndtri((1 + confidence) / 2)
    shares = matrix[:-1]
    pull = z**2 / periods
    centre = (shares + pull / 2) / (1 + pull)
    discriminant = pull * shares * (1 - shares) + pull**2 / 4 + (1 + pull) * z**2 * hidden_variance
    reach = np.sqrt(np.abs(discriminant)) / (1 + pull)

    ends = np.stack([matrix, matrix], axis=-1)
    ends[:-1, :, 0] = np.clip(centre - reach, 0, shares)
    ends[:-1, :, 1] = np.clip(centre + reach, shares, 1)
    possible = np.triu(np.ones(matrix.shape, dtype=bool))
    if chain.adjacent and not chain.continuous:
        possible = np.tril(possible, 1)
    return np.where(possible[..., None], ends, 0.0)


def _hidden_variance(chain: Chain, step: Floats, expected_ticks: Floats) -> Floats:
    """The variance of each working state's entries, beyond what it would be had every period been seen."""
    # Half a step more of each kind keeps the information finite where an estimate is 0.
    allowed = chain.jumps | np.eye(len(step), dtype=bool)
    centre = as_step(step * expected_ticks + 0.5 * allowed)
    bits = rows_by_bit(chain.ticks)

    def chances_of_moves(candidate: Floats) -> Floats:
        return spread_out(chain.moves.start, squares(candidate, len(bits)), bits)

    chances = chances_of_moves(centre)
    matrix = chain.over_a_period(centre)
    weights = np.sqrt(chain.moves.count[:, None] / np.maximum(chances, 1e-12))
    # For each unknown, by a small nudge: its slope in the chances of the moves, and in the matrix.
    scores = []
    effects = []
    for i, j in np.argwhere(chain.jumps):
        nudge = 1e-6 * min(centre[i, j], centre[i, i])
        nudged = centre.copy()
        nudged[i, j] += nudge
        nudged[i, i] -= nudge
        scale = max(centre[i, j], 1 / chain.ticks_a_period) / nudge
        scores.append((weights * (chances_of_moves(nudged) - chances) * scale).ravel())
        effects.append(((chain.over_a_period(nudged) - matrix) * scale).ravel())
    # The identity stands for knowing that a chance is at most 1, where the records say nothing of it.
    information = np.inner(scores, scores) + np.eye(len(scores))
    variance = (np.linalg.solve(information, effects) * effects).sum(axis=0).reshape(matrix.shape)
    binomial_variance = (matrix * (1 - matrix))[:-1] * chain.ticks_a_period / expected_ticks[:-1]
    return np.asarray(np.maximum(variance[:-1] - binomial_variance, 0))
