"""Fitted life laws against the records."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator

from ...calibration.lives import LifeFit
from ...model.arrays import Floats
from ..summary import Plot
from ..views.fits import words_of
from ..views.lives import weibull_figures
from .drawing import BLUE, INK
from .durations import draw_survival, thinned

_PERCENTS = np.array([1e-6, 1e-5, 1e-4, 0.001, 0.01, 0.1, 1, 3, 10, 30, 63.2, 90, 99.9])
_MARGIN = 1.25  # as a factor of age
_GROUPED = 0.9  # of an interval's lower age to its upper
_WIDE = 100  # Ages that span this factor need ticks only at the powers of ten.


def plots(fit: LifeFit) -> Iterator[Plot]:
    description = (
        "The share of lives that have failed by each age, on scales that make a Weibull law a straight line. "
        "Its slope is the shape. Points that bend away from it suggest another law, or a mixture of causes. "
        f"{weibull_figures(fit)}"
    )
    yield Plot("weibull", description, partial(_draw_weibull, fit))
    description = (
        "The share of machines that would outlast each age: the records, and the fitted laws. "
        "A curve that bends down means wearing out."
    )
    yield Plot("lives", description, partial(draw_survival, fit, "age", "machines"))


def _draw_weibull(fit: LifeFit, ax: Axes) -> None:
    ages, longer = _plotting_positions(fit)
    periods_in_unit, unit = words_of(fit).time_axis(ages[-1])
    ends = np.array([ages[0] / _MARGIN, ages[-1] * _MARGIN])
    ax.plot(ages / periods_in_unit, _height(longer), "o", color=INK, markersize=3, label="records", zorder=3)
    line = fit.shape * np.log(ends / fit.scale)
    label = f"shape {fit.shape:.3g}, scale {fit.scale / periods_in_unit:,.4g}"
    ax.plot(ends / periods_in_unit, line, color=BLUE, label=label)
    heights = np.r_[_height(longer), fit.shape * np.log(ages[[0, -1]] / fit.scale)]
    ax.set_xscale("log")
    ax.xaxis.set_major_locator(LogLocator(subs=(1,) if ends[1] > _WIDE * ends[0] else (1, 2, 5)))
    ax.xaxis.set_major_formatter("{x:,.10g}")
    ax.xaxis.set_minor_formatter("")
    ax.set_yticks(_height(1 - _PERCENTS / 100), [f"{percent:g}%" for percent in _PERCENTS])
    ax.set(
        title="Weibull probability plot",
        xlabel=f"Age ({unit})",
        ylabel="Lives that have failed",
        xlim=ends / periods_in_unit,
        ylim=(heights.min() - 0.5, heights.max() + 0.5),
    )


def _plotting_positions(fit: LifeFit) -> tuple[Floats, Floats]:
    """Halfway down each step of the records' curve; or at its foot, where lives are known only roughly."""
    spans = fit.spans
    before = np.r_[1, spans.longer[:-1]]
    grouped = (np.median((spans.low / spans.high)[spans.finished]) < _GROUPED) & (spans.longer > 0)
    longer = np.where(grouped, spans.longer, (before + spans.longer) / 2)
    falls = (before > spans.longer) & (longer < 1)
    # The law stands in for the ages before the first entry.
    longer = longer[falls] * max(fit.weibull.survival(spans.entry).max(), np.finfo(float).eps)
    kept = thinned(longer.size)
    return spans.step_times[falls][kept], longer[kept]


def _height(longer: Floats) -> Floats:
    return np.asarray(np.log(-np.log(longer)))
