"""How a run's estimate closed in."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import NullLocator

from ...model.costs import SAME_COST
from ...simulation.run import Run
from ..method import ENGINE_LABELS
from ..summary import Plot
from ..views import plots
from ..vocabulary import Vocabulary
from .drawing import BLUE, INK, RED, plain

_FEW_POINTS = 10
_WIDE_RANGE = 30  # The axis is logarithmic if its end is this many times its start.

Expected = float | tuple[float, float] | None


@plots.register
def _run_plots(run: Run) -> Iterator[Plot]:
    yield convergence(run)


def convergence(run: Run, exact: float | None = None, expected: Expected = None) -> Plot:
    description = "The running estimate of g, with a confidence band that narrows as the run grows."
    return Plot("convergence", description, partial(_draw_convergence, run, exact, expected))


def _draw_convergence(run: Run, exact: float | None, expected: Expected, ax: Axes) -> None:
    words = Vocabulary(run.scenario)
    path = run.running_estimate
    unit, unit_name = words.time_axis(path.periods[-1])
    times = path.periods / unit
    low = path.mean - path.half_width
    high = path.mean + path.half_width
    ax.fill_between(times, low, high, color=BLUE, alpha=0.18, linewidth=0, label="confidence band")
    marker = "o" if len(times) < _FEW_POINTS else None
    ax.plot(times, path.mean, color=BLUE, marker=marker, label=ENGINE_LABELS[run.engine])
    if exact is not None:
        ax.axhline(exact, color=INK, linestyle="--", linewidth=1, label="exact g")
    if expected is not None:
        for count, end in enumerate(np.atleast_1d(expected)):
            ax.axhline(end, color=RED, linestyle=":", linewidth=1.8, label="" if count else "expected g")
    _hide_rounding(ax)
    ax.set(title="The running estimate of g", xlabel=f"{unit_name.capitalize()} simulated")
    ax.set_ylabel(plain(words.g_axis))
    if times[-1] > _WIDE_RANGE * times[0]:
        ax.set_xscale("log")
        ax.xaxis.set_minor_locator(NullLocator())
    else:
        ax.locator_params(axis="x", nbins=6)
    ax.xaxis.set_major_formatter(_in_words)


def _hide_rounding(ax: Axes) -> None:
    """Where nothing is random the estimate is flat, and the axis would magnify its last digits."""
    bottom, top = ax.get_ylim()
    if top - bottom < SAME_COST * abs(top):
        ax.set_ylim(bottom - 0.01 * abs(top), top + 0.01 * abs(top))


def _in_words(count: float, _: float) -> str:
    """Such as "10 million". Powers of ten would load matplotlib's typesetter, which is slow."""
    for size, name in ((1e12, "trillion"), (1e9, "billion"), (1e6, "million")):
        if count >= size:
            return f"{count / size:g} {name}"
    return f"{count:,g}"
