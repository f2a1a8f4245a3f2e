"""The plain estimates, each a total over a total, and the sharp ones, whose luck has been subtracted.

Subtracting would hide a sampler that draws wrongly, so the controls are also checked to average 0.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...model.arrays import Floats
from ..tally import WIDTH, Column, Control, Tally
from .allowance import allowance, tolerance
from .exposure import Exposure, most_unseen
from .intervals import FEWEST_CYCLES, errors_of, linearised, most_skew, quotient
from .quantities import Quantities, Ratios
from .rare_events import RareEvent, events_of, tails_of
from .regression import Corrected

# Whether to warn of g must hardly hinge on luck, or the unwarned intervals would be a biased sample. So its
# skew is foreseen from the laws. The run's own spread and skew overrule them only by these factors, which
# were set in the coverage experiment.
_SPREAD_OVERRULES = 2
_SKEW_OVERRULES = 3

# The share of a control's terms by which its mean may be off: a law's tail is summed to about this.
_ROUNDING = 1e-9


class PlainEstimates:
    """Arrays are over the quantities, with g first. Each interval misses with chance `alpha`."""

    def __init__(self, exposure: Exposure, quantities: Quantities, tally: Tally, alpha: float) -> None:
        self.ratios = ratios = Ratios(quantities, tally.rows)
        if tally.windows is not None:
            ratios.errors = replace(ratios.errors, skew=Ratios(quantities, tally.windows).errors.skew)
        errors = ratios.errors
        self.allowance = allowance(exposure, ratios, alpha)
        self.most_skew = most_skew(alpha)

        self.tail_moves = [(tail, ratios.largest_move(tail.effects)) for tail in tails_of(exposure)]
        self.skew = np.maximum(errors.skew, self._foreseen_skew(errors.standard))
        half_widths = errors.half_widths(alpha, self.skew)
        self.skew[0] = self._steady_skew_of_g()

        self.events = events_of(exposure)
        rare_events = (event for event in self.events if event.hardly_seen)
        self._rare_moves = [(event, ratios.largest_move(event.effects)) for event in rare_events]
        # How much of each quantity the hardly seen events are due to make up.
        self.rare_part: Floats = sum(
            (event.due * move for event, move in self._rare_moves), np.zeros_like(self.skew)
        )
        self.rare_skew = self.rare_skew_at(errors.standard)

        repeats_itself = exposure.nothing_random and errors.freedom >= 1
        self.too_few_cycles = tally.cycles < FEWEST_CYCLES and not repeats_itself
        self.reliable = (np.maximum(self.skew, self.rare_skew) <= self.most_skew) & (not self.too_few_cycles)
        self.estimates = ratios.estimates(half_widths, self.reliable)

    def rare_skew_at(self, standard_error: Floats) -> Floats:
        """Hardly seen events skew an estimate with this error; if one alone would dwarf it, they bias it."""
        skew = np.zeros_like(self.ratios.values)
        for event, move in self._rare_moves:
            errors_per_event = quotient(move, standard_error)
            skew += event.due * errors_per_event * np.minimum(1, errors_per_event) ** 2
        return skew

    def weightiest_rare_event(self, quantity: int = 0) -> RareEvent:
        parts = [event.due * move[quantity] for event, move in self._rare_moves]
        event, _ = self._rare_moves[int(np.argmax(parts))]
        return event

    def _foreseen_skew(self, standard_error: Floats) -> Floats:
        skew = np.zeros_like(self.ratios.values)
        for tail, move in self.tail_moves:
            skew += tail.skew(move, standard_error)
        return skew

    def _steady_skew_of_g(self) -> float:
        errors = self.ratios.errors
        spreads = [tail.spread * move for tail, move in self.tail_moves]
        error_by_laws = np.linalg.norm(spreads, axis=0)
        foreseen = self._foreseen_skew(np.maximum(error_by_laws, errors.standard / _SPREAD_OVERRULES))
        return float(max(foreseen[0], errors.skew[0] / _SKEW_OVERRULES))


class SharpEstimates:
    """Arrays are over the quantities, with g first."""

    def __init__(
        self,
        exposure: Exposure,
        plain: PlainEstimates,
        corrected: Corrected,
        controls: Sequence[Control],
        alpha: float,
    ) -> None:
        self.rows = corrected.rows  # of the last batches
        ratios = Ratios(plain.ratios.quantities, corrected.rows)
        seen = ratios.errors.half_widths(alpha, ratios.errors.skew)

        # Beside so small an error, what the run has not met is no longer negligible.
        # No control follows the level, so a rare one, such as a buffer that hardly ever fills, is left in.
        odd_period = plain.ratios.largest_move(exposure.effects.producing_periods())
        unseen = plain.rare_part + most_unseen(alpha) * odd_period
        for tail, _ in plain.tail_moves:
            own_controls = [each.law == tail.kind for each in controls]
            subtracted = corrected.coefficients[own_controls, :WIDTH].sum(axis=0)
            left_in = plain.ratios.largest_move(tail.effects - subtracted)
            unseen += exposure.excess_of_longest(tail.kind, most_unseen(alpha)) * left_in
        self.unseen = unseen
        # If that outweighs the spread, the residuals are no guide to the error, and only the allowance holds.
        half_widths = tolerance(seen, np.where(unseen < seen, unseen, plain.allowance))
        self.estimates = ratios.estimates(half_widths, plain.reliable)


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
