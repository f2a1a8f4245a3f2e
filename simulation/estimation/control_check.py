"""Whether the controls average 0. Subtracting them would otherwise hide a sampler that draws wrongly."""

from collections.abc import Sequence

import numpy as np

from ..tally import Column, Control, Tally
from .allowance import tolerance
from .exposure import Exposure, most_unseen
from .intervals import errors_of, linearised

# The share of a control's terms by which its mean may be off: a law's tail is summed to about this.
_ROUNDING = 1e-9


def biased_controls(
    tally: Tally, controls: Sequence[Control], exposure: Exposure, alpha: float
) -> list[Control]:
    """Those whose mean lies further from 0 than luck allows, by the rule that holds for every figure."""
    if not tally.luck.shape[1]:
        return []
    lives = tally.batches[:, Column.LIVES]
    means, shares = linearised(tally.luck, lives[:, None])
    errors = errors_of(shares, lives, np.zeros_like(means))

    missing = most_unseen(alpha)
    longest = {kind: exposure.mean_of_longest(kind, missing) for kind in exposure.draws}
    largest_terms = np.array([1.0 if each.law is None else longest[each.law] for each in controls])
    allowed = missing * largest_terms / exposure.lives
    limits = tolerance(errors.half_widths(alpha, errors.skew), allowed) + _ROUNDING * largest_terms
    return [each for each, mean, limit in zip(controls, means, limits, strict=True) if abs(mean) > limit]
