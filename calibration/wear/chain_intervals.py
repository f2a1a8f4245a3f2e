"""Intervals for the entries of a fitted wear matrix.

Had every period been seen, an entry would be a binomial share of the m periods spent in its state, with
Wilson's interval. Gaps hide steps, which adds a variance v that Fisher's information gives. The interval
holds every p with (estimate - p)² <= z²·(p(1 - p)/m + v), and so stays useful for a step never seen.
"""

import numpy as np
from scipy import special

from ...model.arrays import Floats
from .chain import Chain, as_step, rows_by_bit, spread_out, squares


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
