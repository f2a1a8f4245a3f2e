"""The view of `fit life`."""

import math
from collections.abc import Callable
from functools import partial

from ...calibration.durations.families import CONFIDENCE
from ...calibration.lives import LifeFit
from ..summary import Summary
from .fits import best_law, lasting, law_method, law_tables, notes_of, shortened, units_lines, with_caution


def summarise(fit: LifeFit) -> Summary:
    lives = f"{fit.n:,} lives ({fit.censored:,} replaced as planned or still running)"
    if fit.conclusive:
        finding = f"The {lives} are best described by {best_law(fit)}."
        lines = {
            "for a scenario": "For a scenario, under [machine]:",
            "best": f"  life = {shortened(fit.best)}",
            **units_lines(fit),
        }
    else:
        finding = f"The {lives} do not show how long a machine lasts on average."
        lines = {}
    own_figures = (
        f"The {fit.seen.count:,} that failed lasted {lasting(fit, fit.seen.mean_periods)} on average, and "
        f"the longest {lasting(fit, fit.seen.longest)}."
    )
    return Summary(
        "A life law fitted to records",
        with_caution(f"{finding} {own_figures} {_ageing(fit)}", fit.warnings),
        notes_of(fit, {"weibull": weibull_figures(fit), "idle time": "All of a life counts as production."}),
        law_tables(fit),
        lines,
        law_method(fit, "lives"),
    )


def weibull_figures(fit: LifeFit) -> str:
    shapes = _between(fit.shape_interval, "{:.3g}".format)
    scales = _between(fit.scale_interval, partial(lasting, fit))
    return (
        f"The Weibull shape is {fit.shape:.3g} ({shapes}), and the scale {lasting(fit, fit.scale)} "
        f"({scales}). Those are {CONFIDENCE:.0%} intervals."
    )


def _between(interval: tuple[float, float], show: Callable[[float], str]) -> str:
    low, high = interval
    if math.isinf(high):
        return f"{show(low)} or more" if low else "it could be any"
    return f"{show(low)} to {show(high)}" if low else f"at most {show(high)}"


def _ageing(fit: LifeFit) -> str:
    shape = f"Weibull shape {fit.shape:.3g}"
    if fit.wears_out:
        return f"The machine wears out: its chance of failing rises with age ({shape})."
    if fit.fails_early:
        return (
            f"The machine does not wear out: a new one is likelier to fail than an old one ({shape}), "
            "so planned replacement cannot pay."
        )
    return (
        f"These records do not show that the machine wears out ({shape}, which chance could give). "
        "If it does not, planned replacement cannot pay."
    )
