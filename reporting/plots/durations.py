"""Fitted laws against the records' own survival curve."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from matplotlib.axes import Axes

from ...calibration.durations.families import FAMILIES
from ...calibration.durations.result import LawFit
from ...model.arrays import Ints
from ..summary import Plot
from ..views.fits import words_of
from .drawing import COLOURS, DASHES, INK, as_percent

_MOST_DOTS = 100
_MOST_STEPS = 1_000
_FEW_RECORDS = 500  # With fewer, the axis spans so little that it needs ticks between the powers of ten.


def plots(fit: LawFit) -> Iterator[Plot]:
    description = "The share of jobs that last longer than each time: the records, and the fitted laws."
    yield Plot("durations", description, partial(draw_survival, fit, "duration", "jobs"))


def draw_survival(fit: LawFit, length: str, things: str, ax: Axes) -> None:
    """`length` and `things` are words for the axes."""
    longest = fit.spans.high[fit.spans.finished].max()
    periods_in_unit, unit = words_of(fit).time_axis(longest)
    _draw_records(fit, periods_in_unit, ax)
    least_share = max(fit.spans.longer[-1], 1 / fit.n)
    grid = np.linspace(0, 1, 400) ** 2 * 1.05 * longest
    for law in fit.fits:
        look = list(FAMILIES).index(law.family)
        rank = "best" if law is fit.fits[0] else f"AIC +{fit.lag(law.family):,.1f}"
        ax.plot(
            grid / periods_in_unit,
            law.survival(grid),
            color=COLOURS[look],
            linestyle=DASHES[look],
            label=f"{law.family} ({rank})",
        )
    ax.set_yscale("log", nonpositive="mask")
    ax.yaxis.set_major_formatter(as_percent)
    ax.yaxis.set_minor_formatter("")
    if fit.n < _FEW_RECORDS:
        ax.set_yticks([0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1])
    ax.set(
        title="Fitted laws against the records",
        xlabel=f"{length.capitalize()} ({unit}, before rounding up)",
        ylabel=f"{things.capitalize()} that last longer",
        xlim=(0, grid[-1] / periods_in_unit),
        ylim=(min(0.09, least_share / 2), 1.2),
    )


def _draw_records(fit: LawFit, periods_in_unit: float, ax: Axes) -> None:
    spans = fit.spans
    times = spans.step_times / periods_in_unit
    # The best law stands in for the ages before the first entry.
    longer = spans.longer * fit.fits[0].survival(spans.entry).max()
    rounded = (spans.low < spans.high)[spans.finished].all()
    if rounded and times.size <= _MOST_DOTS:
        ax.plot(times, longer, "o", color=INK, markersize=4, label="records", zorder=3)
    else:
        kept = thinned(times.size)
        ax.step(
            np.r_[0, times[kept]], np.r_[1, longer[kept]], where="post", color=INK, label="records", zorder=3
        )


def thinned(steps: int) -> Ints:
    """Which of so many steps to draw: evenly among them, and ever more closely in both tails."""
    closely = np.geomspace(1, steps, _MOST_STEPS // 4)
    places = np.r_[np.linspace(1, steps, _MOST_STEPS), closely, steps + 1 - closely]
    return np.unique(places.round().astype(np.int64) - 1)
