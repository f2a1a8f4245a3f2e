"""The sharp estimates: the same ratios, from batches whose luck has been subtracted."""

from collections.abc import Sequence

import numpy as np

from ...model.arrays import Floats
from ..tally import WIDTH, Control
from .allowance import tolerance
from .exposure import Exposure, most_unseen
from .intervals import Estimate
from .plain import PlainEstimates
from .quantities import Quantities
from .regression import Corrected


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
