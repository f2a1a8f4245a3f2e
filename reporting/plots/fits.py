"""What was fitted, against the records: laws of durations and of lives, and wear."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator

from ...calibration.durations.families import FAMILIES
from ...calibration.durations.ranking import LawFit
from ...calibration.lives import LifeFit
from ...calibration.wear.fit import WearFit
from ...model.arrays import Floats, Ints
from ..summary import Plot
from ..views import plots
from ..views.fits import weibull_figures, words_of
from .drawing import BLUE, INK, RED, as_percent, label_rows, look_of

_MOST_DOTS = 100
_MOST_STEPS = 1_000
_FEW_RECORDS = 500  # With fewer, the axis spans so little that it needs ticks between the powers of ten.

_PERCENTS = np.array([1e-6, 1e-5, 1e-4, 0.001, 0.01, 0.1, 1, 3, 10, 30, 63.2, 90, 99.9])
_MARGIN = 1.25  # as a factor of age
_GROUPED = 0.9  # of an interval's lower age to its upper
_WIDE = 100  # Ages that span this factor need ticks only at the powers of ten.

_MOST_NAMED_STATES = 20


@plots.register
def _durations_plots(fit: LawFit) -> Iterator[Plot]:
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
        look = look_of(list(FAMILIES).index(law.family))
        rank = "best" if law is fit.fits[0] else f"AIC +{fit.lag(law.family):,.1f}"
        ax.plot(grid / periods_in_unit, law.survival(grid), label=f"{law.family} ({rank})", **look)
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


@plots.register
def _lives_plots(fit: LifeFit) -> Iterator[Plot]:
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


@plots.register
def _wear_plots(fit: WearFit) -> Iterator[Plot]:
    description = "The chance of leaving each working state in one period, with its interval."
    yield Plot("wear", description, partial(_draw_wear, fit))


def _draw_wear(fit: WearFit, ax: Axes) -> None:
    states = np.arange(len(fit.states) - 1)
    leaving = 1 - fit.transitions[states, states]
    high, low = 1 - fit.intervals[states, states].T
    errors = np.array([leaving - low, high - leaving])
    is_thin = np.isin(states, fit.thin_states)
    for chosen, colour, marker, label in (
        (~is_thin, BLUE, "o", "estimate and interval"),
        (is_thin, RED, "s", "too little data"),
    ):
        if chosen.any():
            ax.errorbar(
                leaving[chosen], states[chosen], xerr=errors[:, chosen], fmt=marker, color=colour, label=label
            )
    if states.size <= _MOST_NAMED_STATES:
        label_rows(ax, [_state_label(state, name) for state, name in enumerate(fit.states[:-1])])
    else:
        ax.locator_params(axis="y", integer=True)
        ax.invert_yaxis()
    ax.set(title="How fast the machine wears", xlabel="Chance of leaving it in a period", ylabel="Wear state")
    ax.set_xlim(left=0)


def _state_label(state: int, name: str) -> str:
    return name if name == str(state) else f"{state}: {name}"
