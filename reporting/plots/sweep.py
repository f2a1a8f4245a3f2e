"""The plots of a sweep."""

import itertools
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.patheffects import withStroke

from ...experiments.sweep.point import Point
from ...experiments.sweep.sweep import Sweep
from ..summary import Plot
from ..vocabulary import Vocabulary
from .drawing import BLUE, GREY, INK, ORANGE, RED, legend_below, panels, plain
from .sweep_limits import draw_limits

_MOST_ANNOTATED = 12  # cells along each axis
_MOST_POINTS_MARKED = 60
_ROUNDING = 1e-9  # of g


def plots(sweep: Sweep) -> Iterator[Plot]:
    words = Vocabulary(sweep.scenario)
    keys = [key for key, values in sweep.axes.items() if len(values) > 1] or list(sweep.axes)[:1]
    key = keys[0]
    if len(keys) > 1:
        description = f"Heat map of g over {key} and {keys[1]}, with lines where the policy changes."
        yield Plot("heat_map", description, partial(_draw_heat_map, keys, sweep, words), (7.0, 5.2))
        return
    description = f"g against {key}, with its increments and the points where the policy changes."
    yield Plot(
        "sweep", description, partial(draw_line, key, sweep.rows, f"g against {key}", words), (7.0, 5.2)
    )
    if not any(point.table for point in sweep.rows):
        description = f"The limits from which the policy acts, against {key}."
        yield Plot("limits", description, partial(draw_limits, key, sweep.rows, words), (7.0, 4.8))


def draw_line(key: str, points: Sequence[Point], title: str, words: Vocabulary, ax: Axes) -> None:
    ranked = sorted(points, key=lambda point: point.values[key])
    x = np.array([point.values[key] for point in ranked])
    g = np.array([point.g for point in ranked])
    increments = np.diff(g)
    top, bottom = panels(ax, rows=(3, 2))
    bottom.sharex(top)

    is_marked = len(ranked) <= _MOST_POINTS_MARKED
    name = "simulated g" if points[0].is_simulated else "exact g"
    sns.lineplot(x=x, y=g, color=BLUE, marker="o" if is_marked else None, label=name, legend=False, ax=top)
    runs = [(point.values[key], point.run.mean, point.run.half_width) for point in ranked if point.run]
    if finite := [run for run in runs if np.isfinite(run).all()]:
        where, means, widths = np.transpose(finite)
        top.errorbar(where, means, widths, fmt="_", color=INK, capsize=3, label="simulated interval")
    top.plot(x[g.argmin()], g.min(), "*", color=RED, markersize=13, label="cheapest")
    bottom.plot(x[1:], increments, color=ORANGE, marker="s" if is_marked else None, ms=4, label="increment")

    changes = [
        (before.values[key] + after.values[key]) / 2
        for before, after in itertools.pairwise(ranked)
        if not before.acts_like(after)
    ]
    if changes:
        for panel, label in ((top, ""), (bottom, "policy changes")):
            whole_height = panel.get_xaxis_transform()
            panel.vlines(changes, 0, 1, transform=whole_height, color=GREY, ls="--", lw=0.9, label=label)
    if increments.size and np.ptp(increments) < _ROUNDING * np.abs(g).max():
        # Left to itself, the axis would magnify the rounding.
        margin = 0.1 * abs(increments[0]) or _ROUNDING
        bottom.set_ylim(increments[0] - margin, increments[0] + margin)
    top.set(title=plain(title), ylabel=plain(words.g_axis))
    top.tick_params(labelbottom=False)
    bottom.set(xlabel=plain(key), ylabel="Increment of g")
    legend_below(bottom, 3, top.get_legend_handles_labels()[0] + bottom.get_legend_handles_labels()[0])


def _draw_heat_map(keys: Sequence[str], sweep: Sweep, words: Vocabulary, ax: Axes) -> None:
    points = sweep.rows
    best = sweep.best
    across, up = keys[:2]
    frame = pd.DataFrame([{"x": p.values[across], "y": p.values[up], "g": p.g, "point": p} for p in points])
    cheapest = frame.sort_values("g").drop_duplicates(["x", "y"])
    costs, cells = (cheapest.pivot(index="y", columns="x", values=column) for column in ("g", "point"))
    annotate = max(costs.shape) <= _MOST_ANNOTATED
    labelled = costs.rename(index="{:g}".format, columns="{:g}".format)
    key_bar = {"label": plain(words.g_axis)}
    sns.heatmap(
        labelled,
        annot=annotate,
        fmt="#.4g",
        annot_kws={"size": 8},
        cmap="cividis",
        cbar_kws=key_bar,
        rasterized=True,
        ax=ax,
    )

    at = cells.to_numpy()
    differ = np.vectorize(lambda one, other: not one.acts_like(other), [bool])
    borders = [[(x + 1, y), (x + 1, y + 1)] for y, x in np.argwhere(differ(at[:, 1:], at[:, :-1]))]
    borders += [[(x, y + 1), (x + 1, y + 1)] for y, x in np.argwhere(differ(at[1:], at[:-1]))]
    outline = [withStroke(linewidth=2.6, foreground="white")]
    ax.add_collection(
        LineCollection(borders, color=INK, linewidth=1.1, path_effects=outline, label="policy changes")
    )
    x = (costs.columns == best.values[across]).argmax()
    y = (costs.index == best.values[up]).argmax()
    ax.plot(
        x + 0.5, y + (0.8 if annotate else 0.5), "*", color=RED, mec="white", markersize=12, label="cheapest"
    )
    ax.invert_yaxis()
    ax.tick_params(axis="y", rotation=0)
    title = "g, and where the policy changes" if len(keys) == 2 else "The least g over the other keys"
    if sweep.model:
        title += plain(f"\n(simulated with {sweep.model}; the table has the intervals)")
    ax.set(title=title, xlabel=plain(across), ylabel=plain(up))
    legend_below(ax, 2)
