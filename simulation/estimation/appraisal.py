"""From a tally to the estimates that a run reports, and to the horizon that would make them better."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...model.arrays import Floats
from ...model.policy import Policy
from ...model.quantities import MEASURES
from ...model.scenario import Scenario
from ..tally import Column, Control, Tally
from .estimates import PlainEstimates, SharpEstimates, biased_controls
from .exposure import Exposure
from .intervals import FEWEST_CYCLES
from .quantities import Quantities
from .rare_events import HARDLY_SEEN, SURELY_SEEN, RareEvent
from .regression import TEACHING_SHARE, jumps_of, subtract_luck

# Advice is worked out from a short run, so it asks for twice what that run suggests.
SAFETY = 2
# Under 100 cycles say nothing of the skew. 5,000 are enough for a cycle's cost with a skew of 14.
_CYCLES_TO_ADVISE = 50 * FEWEST_CYCLES
# A skew far past its bound is an outlier's, and falls faster than its square root law says.
_MOST_SKEW_TO_ADVISE_ON = 30
# With no verdict to share it, the chance of wrongly blaming a sampler for one of its controls.
_ALPHA_OF_A_LONE_CONTROL = 1e-8
# A running estimate begins after this many batches. Fewer say nothing of the spread.
_FIRST_BATCH = 10
_MOST_POINTS = 300


class Appraisal:
    """`estimates` has the sharpest that can be trusted, by name. Each misses with chance `alpha`."""

    def __init__(
        self,
        scenario: Scenario,
        policy: Policy,
        tally: Tally,
        controls: Sequence[Control],
        alpha: float,
    ) -> None:
        self.tally = tally
        self.periods = tally.periods
        self._controls = controls
        self._exposure = Exposure(scenario, policy, tally)
        self.quantities = Quantities(scenario, tally.own_costs)
        self.plain = PlainEstimates(self._exposure, self.quantities, tally, alpha)
        self.plain_estimates = self.plain.estimates
        self.faulty_controls = self.biased_controls(_ALPHA_OF_A_LONE_CONTROL)

        self.sharp: SharpEstimates | None = None
        self.estimates = dict(self.plain_estimates)
        worth_trying = self.plain.reliable[0] and not self.faulty_controls
        jumps = jumps_of(controls, scenario)
        if worth_trying and (corrected := subtract_luck(tally.rows, tally.luck, jumps)):
            self._sharpen(SharpEstimates(self._exposure, self.plain, corrected, controls, alpha))
        self.g = self.estimates["g"]

    def _sharpen(self, sharp: SharpEstimates) -> None:
        """The costs go with g, so that they sum to it. The shares stay plain, so that they sum to 1."""

        def is_better(name: str) -> bool:
            estimate = sharp.estimates[name]
            return estimate.reliable and estimate.half_width < self.plain_estimates[name].half_width

        if is_better("g"):
            self.sharp = sharp
            for name in ("g", *self.quantities.costs, *filter(is_better, MEASURES)):
                self.estimates[name] = sharp.estimates[name]

    def biased_controls(self, alpha: float) -> list[Control]:
        if self.plain.too_few_cycles:
            return []
        return biased_controls(self.tally, self._controls, self._exposure, alpha)

    def spoilt_by_rare_events(self, quantity: int = 0) -> bool:
        return bool(self.plain.rare_skew[quantity] > self.plain.most_skew)

    def horizon_to_see(self, event: RareEvent) -> float:
        return self.periods * SAFETY * SURELY_SEEN / event.due

    def horizon_to_trust(self, quantity: int = 0) -> float:
        """About the horizon at which a quantity's interval would hold."""
        if self.plain.too_few_cycles:
            return self.periods * _CYCLES_TO_ADVISE / self.tally.cycles
        if self.spoilt_by_rare_events(quantity):
            return self.horizon_to_see(self.plain.weightiest_rare_event(quantity))
        times_too_skewed = np.clip(
            self.plain.skew[quantity] / self.plain.most_skew, 1, _MOST_SKEW_TO_ADVISE_ON
        )
        return float(SAFETY * self.periods * times_too_skewed**2)

    def horizon_to_reach(self, width: float) -> float:
        return horizon_to_reach(width, self.g.half_width, self.periods)

    def may_still_sharpen(self, horizon: int) -> bool:
        """Whether an event is too rare so far for the controls to learn from, but would not be by then."""
        if not self.tally.luck.shape[1]:
            return False
        enough = HARDLY_SEEN / TEACHING_SHARE
        growth = horizon / self.periods
        return any(event.seen < enough <= event.due * growth for event in self.plain.events)


def horizon_to_reach(width: float, half_width: float, periods: int) -> float:
    """A half-width falls with the square root of the horizon, or faster."""
    times_too_wide = half_width / width if width else math.inf
    return periods * times_too_wide * times_too_wide


class RunningEstimate(NamedTuple):
    """How a run's estimate of g closed in."""

    periods: Floats
    mean: Floats
    half_width: Floats


def running_estimate(appraisal: Appraisal) -> RunningEstimate:
    """The estimate after each batch. Its band is scaled to end as the final interval."""
    rows = appraisal.sharp.rows if appraisal.sharp else appraisal.tally.rows
    elapsed = np.cumsum(appraisal.tally.batches[:, Column.PERIODS])[-len(rows) :]
    costs = appraisal.quantities.numerators(rows)[:, 0]
    periods = rows[:, Column.PERIODS]

    final = appraisal.g
    means = np.cumsum(costs) / np.cumsum(periods)
    spreads = np.sqrt(np.cumsum((costs - final.mean * periods) ** 2)) / np.cumsum(periods)
    has_a_band = spreads[-1] > 0 and math.isfinite(final.half_width)
    half_widths = spreads * (final.half_width / spreads[-1] if has_a_band else 0.0)

    first = elapsed[min(_FIRST_BATCH, len(elapsed) // 2)]
    marks = np.geomspace(first, elapsed[-1], _MOST_POINTS).clip(max=elapsed[-1])
    shown = np.unique(np.searchsorted(elapsed, marks))
    return RunningEstimate(elapsed[shown], means[shown], half_widths[shown])
