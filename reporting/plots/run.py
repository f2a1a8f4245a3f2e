"""How a run's estimate closed in."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ...model.arrays import Floats
from ...simulation.estimation.intervals import Estimate
from ...simulation.tally import COST_COLUMNS, Column, Tally

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_FIRST_BATCH = 10


class Path(NamedTuple):
    periods: Floats
    mean: Floats
    half_width: Floats


def running_estimate(tally: Tally, final: Estimate) -> Path:
    """The estimate after each batch. Its band is scaled to end as the final interval."""
    costs, periods = tally.batches[0, :, COST_COLUMNS].sum(axis=1), tally.batches[0, :, Column.PERIODS]
    elapsed = np.cumsum(periods)
    spread = np.sqrt(np.cumsum((costs - final.mean * periods) ** 2)) / elapsed
    scale = final.half_width / spread[-1] if spread[-1] and math.isfinite(final.half_width) else 0.0
    first = elapsed[min(_FIRST_BATCH, len(elapsed) // 2)]
    shown = np.unique(np.searchsorted(elapsed, np.geomspace(first, elapsed[-1], 300).clip(max=elapsed[-1])))
    return Path(elapsed[shown], (np.cumsum(costs) / elapsed)[shown], scale * spread[shown])


def draw_convergence(path: Path, engine: str, exact: float | None, expected: float | None, ax: Axes) -> None:
    import seaborn as sns

    from .drawing import BLUE, COST_UNIT, INK, RED, legend_below

    low, high = path.mean - path.half_width, path.mean + path.half_width
    ax.fill_between(path.periods, low, high, color=BLUE, alpha=0.18, linewidth=0, label="confidence band")
    marker = "o" if len(path.periods) < 10 else None
    sns.lineplot(x=path.periods, y=path.mean, color=BLUE, marker=marker, label=f"simulated ({engine})", ax=ax)
    if exact is not None:
        ax.axhline(exact, color=INK, linestyle="--", linewidth=1, label="exact g")
    if expected is not None:
        ax.axhline(expected, color=RED, linestyle=":", linewidth=1.8, label="expected g")
    ax.set(title="The running estimate of g", xlabel="Periods simulated", ylabel=f"g ({COST_UNIT})")
    if path.periods[-1] > 30 * path.periods[0]:
        ax.set_xscale("log")
        ax.tick_params(which="minor", labelbottom=False)
    legend_below(ax, 4)
