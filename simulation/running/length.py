"""How long a run goes on. To end at a precision, a narrow interval is not enough: it must be trusted too."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

from ...model.limits import MAX_PERIODS
from ..engine import Engine
from ..estimation.appraisal import Appraisal

# A run that cannot reach its precision still spends this share of its horizon, or at most these steps (a
# second or two), so that it ends with a useful interval.
_SHARE_BEFORE_GIVING_UP = 1 / 20
_STEPS_BEFORE_GIVING_UP = 5 * 10**8
# What a run needs is itself an estimate, so it gives up only if that is this many times its horizon.
_HOPELESS = 2
# An engine knows the length of a life only from a small pilot.
_SPARE_LIVES = 1.25
# One case of a study may take this many even shares of what is left.
_SHARES_FOR_A_HARD_CASE = 3


@dataclass(frozen=True)
class Precision:
    """The half-width that an interval must reach: a cost per period, or a share of g."""

    size: float
    relative: bool

    def width(self, g: float) -> float:
        return self.size * abs(g) if self.relative else self.size


@dataclass(frozen=True)
class Length:
    """To the `horizon`, or to the `precision` with the horizon as the most to spend.

    A default counts an engine's steps, so that it takes about as long on every line. `on` turns them into
    periods. A horizon that the user gave is in periods from the start.
    """

    horizon: int
    precision: Precision | None = None
    may_give_up: bool = False  # nobody asked for this horizon, so it need not be spent in vain
    budget: int | None = None  # the most steps for all the cases of a study together
    lives: int = 0  # the horizon grows to hold this many lives,
    most: int = 0  # but not past this many steps
    in_periods: bool = False

    def on(self, engine: Engine) -> "Length":
        if self.in_periods:
            return self
        for_the_lives = min(_SPARE_LIVES * self.lives * engine.life_periods, self.most * engine.stride)
        periods = max(1, self.horizon * engine.stride, for_the_lives)
        return replace(self, horizon=int(min(periods, MAX_PERIODS)), in_periods=True)

    def at_most(self, periods: int | None) -> "Length":
        return self if periods is None else replace(self, horizon=min(self.horizon, periods))

    def hopeless(self, spent: int, needed: float, stride: float) -> bool:
        """Whether to stop short of the precision."""
        tried = spent >= min(_SHARE_BEFORE_GIVING_UP * self.horizon, _STEPS_BEFORE_GIVING_UP * stride)
        return self.may_give_up and tried and needed > _HOPELESS * self.horizon

    def share(self, steps_spent: float, cases_left: int) -> "Length":
        """For the next case of a study."""
        if self.budget is None:
            return self
        shares = _SHARES_FOR_A_HARD_CASE + cases_left - 1
        steps = (self.budget - steps_spent) * _SHARES_FOR_A_HARD_CASE / shares
        return replace(self, horizon=min(self.horizon, max(1, int(steps))))


class Need(NamedTuple):
    """The horizon that a run seems to need, or 0 once it has enough."""

    horizon: float
    sure: bool = False  # enough to give up on


def need_for_precision(
    appraisal: Appraisal, length: Length, g: float | None, shortfall: Callable[[Appraisal, float], float]
) -> Need:
    """`g` is the figure that a relative precision refers to, if one is known beforehand.

    `shortfall` is asked once the interval is narrow enough. It gives the horizon that would remove every
    doubt about it, or 0 if there is none.
    """
    assert length.precision is not None
    estimate = appraisal.g
    width = length.precision.width(estimate.mean if g is None else g)
    settled = not appraisal.plain.too_few_cycles and not appraisal.may_still_sharpen(length.horizon)
    if estimate.half_width <= width:
        return Need(shortfall(appraisal, width), settled)
    if g is None:
        # A share of a g that is known only roughly may yet turn out wider.
        width = length.precision.width(abs(estimate.mean) + estimate.half_width)
    return Need(max(appraisal.periods, appraisal.horizon_to_reach(width)), settled and estimate.reliable)
