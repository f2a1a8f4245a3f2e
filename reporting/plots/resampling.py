"""The policy's cost in each resample of the records."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from matplotlib.axes import Axes

from ...experiments.resample.resampling import Resampling
from ...model.formats import percent
from ..summary import Plot
from ..views import plots
from ..vocabulary import Vocabulary
from .drawing import BLUE, INK, ORANGE, plain

_MOST_BARS = 40


@plots.register
def _resampling_plots(result: Resampling) -> Iterator[Plot]:
    description = "The policy's cost in each resample of the records, and whether it stays the best."
    yield Plot("resamples", description, partial(_draw, result))


def _draw(result: Resampling, ax: Axes) -> None:
    costs = np.array([draw.g for draw in result.draws])
    stays_best = np.array([draw.regret == 0 for draw in result.draws])
    edges = np.histogram_bin_edges(costs, min(_MOST_BARS, round(1.5 * costs.size**0.5)))
    stays, _ = np.histogram(costs[stays_best], edges)
    beaten, _ = np.histogram(costs[~stays_best], edges)
    bars = partial(ax.bar, edges[:-1], width=np.diff(edges), align="edge")
    bars(stays, color=BLUE, label="the policy stays best")
    bars(beaten, bottom=stays, color=ORANGE, hatch="//", label="another is cheaper")
    low, high = result.interval
    ax.axvline(result.g, color=INK, label="g from the records")
    ax.axvline(low, color=INK, linestyle="--", label=f"{percent(result.confidence)} interval")
    ax.axvline(high, color=INK, linestyle="--")
    g_axis = plain(Vocabulary(result.scenario).g_axis)
    ax.set(title="What the records cannot tell", xlabel=g_axis, ylabel="Resamples")
    ax.set_ylim(0, 1.08 * (stays + beaten).max())
    ax.locator_params(axis="y", integer=True)
