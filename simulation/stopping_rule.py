"""When a run to a precision may end. A narrow interval is not enough: it must be trusted too."""

from collections.abc import Callable

from .estimation.appraisal import Appraisal
from .running.length import Length
from .running.runner import Need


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
