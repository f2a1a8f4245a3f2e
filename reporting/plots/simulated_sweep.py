"""The plot of a sweep of a user's own model."""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial

import numpy as np
from matplotlib.axes import Axes

from ...experiments.sweep.point import name_of
from ...experiments.sweep.simulated import SimulatedPoint, SimulatedSweep
from ..summary import Plot
from ..vocabulary import Vocabulary
from .drawing import COLOURS, MARKERS, RED, legend_below, plain


def plots(sweep: SimulatedSweep) -> Iterator[Plot]:
    key = max(sweep.axes, key=lambda key: len(sweep.axes[key]))
    yield Plot("sweep", f"The simulated g against {key}, with intervals.", partial(draw_curves, sweep, key))


def draw_curves(sweep: SimulatedSweep, key: str, ax: Axes) -> None:
    """A curve for each combination of the other keys: the cheapest few, if there are many."""
    curves: dict[str, list[SimulatedPoint]] = defaultdict(list)
    for point in sorted(sweep.rows, key=lambda point: point.values[key]):
        others = {other: value for other, value in point.values.items() if other != key}
        curves[name_of(others) or "simulated g"].append(point)
    shown = sorted(curves, key=lambda name: min(point.g for point in curves[name]))[: len(COLOURS)]

    for name, colour, marker in zip(shown, COLOURS, MARKERS, strict=False):
        points = curves[name]
        x = [point.values[key] for point in points]
        widths = np.nan_to_num([point.run.half_width for point in points], posinf=np.nan)
        ax.errorbar(
            x,
            [point.g for point in points],
            widths,
            color=colour,
            marker=marker,
            capsize=3,
            label=plain(name),
        )
    best = sweep.best
    ax.plot(best.values[key], best.g, "*", color=RED, markersize=13, zorder=3, label="lowest")
    rest = f": the cheapest {len(shown)} of {len(curves)} curves" if len(curves) > len(shown) else ""
    ax.set(
        title=plain(f"{sweep.model}{rest}"),
        xlabel=plain(key),
        ylabel=plain(f"Simulated g ({Vocabulary(sweep.scenario).rate_unit})"),
    )
    legend_below(ax, 2)
