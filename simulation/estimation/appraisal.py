"""From a tally to estimates, each with how far it can be trusted."""

import math
from collections.abc import Callable, Mapping

import numpy as np

from ...model.arrays import Floats
from ...model.policy import Policy
from ...model.scenario import Scenario
from ..running.runner import Need
from ..running.settings import Length
from ..tally import COST_COLUMNS, Column, Tally
from .blind_spots import SURELY_SEEN, BlindSpots, Happening
from .intervals import FEWEST_CYCLES, Estimate, errors_of, linearised, most_skew, quotient
from .quantities import Quantities

# For an exponential law, the ten largest draws add five times the sum's skew, in standard deviations.
_LARGEST_PER_SKEW = 5


class Appraisal:
    """Arrays are over the quantities, with g first. Each interval misses with chance `alpha`."""

    def __init__(
        self,
        scenario: Scenario,
        policy: Policy,
        tally: Tally,
        alpha: float,
        exact: Mapping[str, float] | None = None,
    ) -> None:
        self._quantities = quantities = Quantities(scenario)
        batches, totals = tally.batches[0], tally.batches[0].sum(axis=0)
        self.periods, self.cycles = tally.periods, tally.cycles
        self._ratios, shares = linearised(quantities.numerators(batches), quantities.denominators(batches))
        self._totals = quantities.denominators(totals)
        errors = errors_of(
            shares, batches[:, Column.CYCLES], quantities.numerators(np.abs(totals)) / self._totals
        )
        spots = BlindSpots(scenario, policy, tally, exact)

        self._tails = [(tail, self._jump(tail.effects)) for tail in spots.tails]
        self.skew = np.maximum(errors.skew, self._foreseen_skew(errors.standard))
        widths, self.most_skew = errors.half_widths(alpha, self.skew), most_skew(alpha)
        if exact is None:
            # Whether to warn must hardly hinge on luck, or the unwarned intervals would be a biased sample.
            from_laws = np.sqrt(sum((tail.spread * jump) ** 2 for tail, jump in self._tails))
            steady = self._foreseen_skew(np.maximum(from_laws, errors.standard / 2))
            self.skew[0] = max(steady[0], errors.skew[0] / 3)
        self.too_few_cycles = self.cycles < FEWEST_CYCLES and not (
            spots.nothing_random and errors.freedom >= 1
        )

        # For each event that was hardly seen: how much of each quantity it is expected to make up.
        self.rare = [
            (event, event.expected * self._jump(event.effects)) for event in spots.events if event.hardly_seen
        ]
        self.unseen: Floats = sum((part for _, part in self.rare), np.zeros_like(self._ratios))
        self.rare_skew = self.rare_skew_at(errors.standard)

        # How far past its interval a right value could lie: if the interval holds, and if it does not.
        self.doubt = 2 * self.unseen + 10 * self._jump(spots.dearest())
        steps = np.concatenate([spots.single_steps(), spots.dearest(), *(e.effects for e in spots.events)])
        largest = sum(tail.largest * jump for tail, jump in self._tails)
        self.gross_doubt = self.doubt + 300 * self._jump(steps) + 30 * largest
        # What never varied in a random run may only have been lucky: a share of 0 can hide a few events.
        self.doubt = np.where((errors.standard > 0) | spots.nothing_random, self.doubt, self.gross_doubt)

        sound = (self.skew <= self.most_skew) & (not self.too_few_cycles)
        if exact is None:
            sound &= self.rare_skew <= self.most_skew
        self.estimates = {
            name: Estimate(1 - mean if name == "service_level" else mean, *rest)
            for name, mean, *rest in zip(
                quantities.names,
                *(a.tolist() for a in (self._ratios, widths, errors.standard, sound)),
                strict=True,
            )
        }
        self.g = self.estimates["g"]

    def _jump(self, effects: Floats) -> Floats:
        """The most that any one of these changes of the tally would move each quantity."""
        moves = self._quantities.numerators(effects) - self._ratios * self._quantities.denominators(effects)
        return np.asarray(np.abs(moves).max(axis=0) / self._totals)

    def _foreseen_skew(self, standard_error: Floats) -> Floats:
        """The skew that the laws' tails give an estimate with this error, whether or not they were seen."""
        skew = np.zeros_like(self._ratios)
        for tail, jump in self._tails:
            size = quotient(jump, standard_error)
            skew += tail.largest * size / _LARGEST_PER_SKEW * np.minimum(1, tail.spread * size) ** 2
        return skew

    def rare_skew_at(self, standard_error: Floats) -> Floats:
        """Hardly seen events skew an estimate with this error; if one alone would dwarf it, they bias it."""
        skew = np.zeros_like(self._ratios)
        for event, part in self.rare:
            size = quotient(part / event.expected, standard_error)
            skew += event.expected * size * np.minimum(1, size) ** 2
        return skew

    def worst_unseen(self, quantity: int = 0) -> Happening:
        return max(self.rare, key=lambda pair: pair[1][quantity])[0]

    def horizon_to_see(self, event: Happening) -> float:
        return self.periods * 2 * SURELY_SEEN / event.expected

    def horizon_to_trust(self, quantity: int = 0) -> float:
        """About the horizon at which a quantity's interval would hold."""
        if self.too_few_cycles:
            return self.periods * 50 * FEWEST_CYCLES / self.cycles
        if self.rare and self.rare_skew[quantity] > self.most_skew:
            return self.horizon_to_see(self.worst_unseen(quantity))
        return float(2 * self.periods * np.clip(self.skew[quantity] / self.most_skew, 1, 30) ** 2)

    def horizon_to_reach(self, width: float) -> float:
        return horizon_to_reach(width, self.g.half_width, self.periods)


def horizon_to_reach(width: float, half_width: float, periods: int) -> float:
    return periods * min(half_width / width, 1e100) ** 2 if width else math.inf


def precision_need(
    length: Length,
    alpha: float,
    g: float | None,
    appraise: Callable[[Tally], Appraisal],
    shortfall: Callable[[Appraisal, float], float],
) -> Need:
    """The stopping rule. A narrow interval is not enough: `shortfall` must find no reason to doubt it."""

    def need(tally: Tally) -> tuple[float, bool]:
        assert length.precision is not None
        mean, half_width = _rough_g(tally, alpha)
        width = length.precision.width(mean if g is None else g)
        needed = horizon_to_reach(width, half_width, tally.periods)
        if half_width > width and needed <= length.horizon:
            return needed, False
        appraisal = appraise(tally)
        if appraisal.g.half_width > width:
            # A share of a g that is known only roughly may yet turn out wider.
            hoped = length.precision.width(abs(mean) + half_width) if g is None else width
            return appraisal.horizon_to_reach(hoped), appraisal.g.reliable
        return shortfall(appraisal, width), False

    return need


def _rough_g(tally: Tally, alpha: float) -> tuple[float, float]:
    """g and its half-width, perhaps a little too narrow: cheap enough to work out after every block."""
    batches = tally.batches[0]
    costs = batches[:, COST_COLUMNS].sum(axis=1, keepdims=True)
    g, shares = linearised(costs, batches[:, [Column.PERIODS]])
    errors = errors_of(
        shares, batches[:, Column.CYCLES], np.abs(batches[:, COST_COLUMNS]).sum() / tally.periods
    )
    return float(g[0]), float(errors.half_widths(alpha, errors.skew)[0])


def advice(horizon: float) -> str:
    """A horizon as an option to type, rounded up to 1, 2 or 5 times a power of ten."""
    if horizon > 1e15:
        return "No horizon within reach would do; ask for less, or give the precision as a number."
    power = math.floor(math.log10(horizon))
    digit = next(digit for digit in (1, 2, 5, 10) if digit * 10**power >= horizon)
    return f"About --periods {f'{digit}e{power}' if digit < 10 else f'1e{power + 1}'} would be enough."
