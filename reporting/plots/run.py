"""How a run's estimate closed in."""

from collections.abc import Iterator
from functools import partial

import seaborn as sns
from matplotlib.axes import Axes

from ...simulation.run import Run
from ..summary import Plot
from .drawing import BLUE, COST_UNIT, INK, RED, legend_below


def plots(run: Run) -> Iterator[Plot]:
    yield convergence(run)


def convergence(run: Run, exact: float | None = None, expected: float | None = None) -> Plot:
    return Plot(
        "convergence",
        "The running estimate of g, with a confidence band that narrows as the run grows.",
        partial(_draw_convergence, run, exact, expected),
    )


def _draw_convergence(run: Run, exact: float | None, expected: float | None, ax: Axes) -> None:
    path = run.running_estimate
    low, high = path.mean - path.half_width, path.mean + path.half_width
    ax.fill_between(path.periods, low, high, color=BLUE, alpha=0.18, linewidth=0, label="confidence band")
    marker = "o" if len(path.periods) < 10 else None
    sns.lineplot(
        x=path.periods, y=path.mean, color=BLUE, marker=marker, label=f"simulated ({run.engine})", ax=ax
    )
    if exact is not None:
        ax.axhline(exact, color=INK, linestyle="--", linewidth=1, label="exact g")
    if expected is not None:
        ax.axhline(expected, color=RED, linestyle=":", linewidth=1.8, label="expected g")
    ax.set(title="The running estimate of g", xlabel="Periods simulated", ylabel=f"g ({COST_UNIT})")
    if path.periods[-1] > 30 * path.periods[0]:
        ax.set_xscale("log")
        ax.tick_params(which="minor", labelbottom=False)
    legend_below(ax, 4)
