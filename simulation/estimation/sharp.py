"""The sharp estimates: the same ratios, from batches whose luck has been subtracted.

That would hide a sampler that draws wrongly, so the controls are also checked to average 0.
"""

from collections.abc import Sequence

import numpy as np

from ...model.arrays import Floats
from ..tally import WIDTH, Column, Control, Tally
from .allowance import tolerance
from .exposure import Exposure, most_unseen
from .intervals import Estimate, errors_of, linearised
from .plain import PlainEstimates
from .quantities import Quantities
from .regression import Corrected

# The share of a control's terms by which its mean may be off: a law's tail is summed to about this.
_ROUNDING = 1e-9


class SharpEstimates:
    """Arrays are over the quantities, with g first."""

    def __init__(
        self,
        exposure: Exposure,
        quantities: Quantities,
        plain: PlainEstimates,
        corrected: Corrected,
        controls: Sequence[Control],
        alpha: float,
    ) -> None:
        self.corrected = corrected
        self.ratios = quantities.ratios(corrected.rows)
        self._reliable = plain.reliable
        errors = self.ratios.errors
        seen = errors.half_widths(alpha, errors.skew)

        # Beside so small an error, what the run has not met is no longer negligible.
        # No control follows the level, so a rare one, such as a buffer that hardly ever fills, is left in.
        odd_period = quantities.largest_move(plain.ratios, exposure.effects.producing_periods())
        unseen = plain.rare_part + most_unseen(alpha) * odd_period
        for tail in plain.tails:
            own_controls = [each.law == tail.kind for each in controls]
            subtracted = corrected.coefficients[own_controls, :WIDTH].sum(axis=0)
            left_in = quantities.largest_move(plain.ratios, tail.effects - subtracted)
            unseen += exposure.excess_of_longest(tail.kind, most_unseen(alpha)) * left_in
        self.unseen = unseen
        # If that outweighs the spread, the residuals are no guide to the error, and only the allowance holds.
        self.half_widths: Floats = tolerance(seen, np.where(unseen < seen, unseen, plain.allowance))

    def estimate(self, quantity: int) -> Estimate:
        return Estimate(
            float(self.ratios.values[quantity]),
            float(self.half_widths[quantity]),
            float(self.ratios.errors.standard[quantity]),
            bool(self._reliable[quantity]),
        )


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
