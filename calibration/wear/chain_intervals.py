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
    matrix, z = chain.over_a_period(step), special.ndtri((1 + confidence) / 2)
    if chain.every_step_seen:
        periods, hidden = chain.moves.counts.sum(axis=1, keepdims=True)[:-1], np.zeros(1)
    else:
        ticks = (step * chain.log_likelihood(step)[1]).sum(axis=1, keepdims=True)
        periods, hidden = ticks[:-1] / chain.ticks_a_period, _hidden_variance(chain, step, ticks)
    shares, pull = matrix[:-1], z**2 / periods
    centre = (shares + pull / 2) / (1 + pull)
    reach = np.sqrt(np.abs(pull * shares * (1 - shares) + pull**2 / 4 + (1 + pull) * z**2 * hidden)) / (
        1 + pull
    )
    ends = np.stack([matrix, matrix], axis=-1)
    ends[:-1, :, 0] = np.clip(centre - reach, 0, shares)
    ends[:-1, :, 1] = np.clip(centre + reach, shares, 1)
    possible = np.triu(np.ones(matrix.shape, dtype=bool))
    if chain.adjacent and not chain.continuous:
        possible = np.tril(possible, 1)
    return np.where(possible[..., None], ends, 0.0)


def _hidden_variance(chain: Chain, step: Floats, ticks: Floats) -> Floats:
    # Half a step more of each kind keeps the information finite where an estimate is 0.
    inner = as_step(step * ticks + 0.5 * (chain.jumps | np.eye(len(step), dtype=bool)))
    bits = rows_by_bit(chain.ticks)

    def outcomes(candidate: Floats) -> tuple[Floats, Floats]:
        return spread_out(chain.moves.start, squares(candidate, len(bits)), bits), chain.over_a_period(
            candidate
        )

    chances, matrix = outcomes(inner)
    weights = np.sqrt(chain.moves.count[:, None] / np.maximum(chances, 1e-12))
    scores, effects = [], []
    for i, j in np.argwhere(chain.jumps):
        nudged, nudge = inner.copy(), 1e-6 * min(inner[i, j], inner[i, i])
        nudged[i, j] += nudge
        nudged[i, i] -= nudge
        new_chances, new_matrix = outcomes(nudged)
        unit = max(inner[i, j], 1 / chain.ticks_a_period) / nudge
        scores.append((weights * (new_chances - chances) * unit).ravel())
        effects.append(((new_matrix - matrix) * unit).ravel())
    # The identity stands for knowing that a chance is at most 1, where the records say nothing of it.
    information = np.inner(scores, scores) + np.eye(len(scores))
    variance = (np.linalg.solve(information, effects) * effects).sum(axis=0).reshape(matrix.shape)
    binomial = (matrix * (1 - matrix))[:-1] * chain.ticks_a_period / ticks[:-1]
    return np.asarray(np.maximum(variance[:-1] - binomial, 0))
