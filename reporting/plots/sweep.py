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
from matplotlib.ticker import MaxNLocator

from ...experiments.sweep.point import Point
from ...experiments.sweep.sweep import Sweep
from ..summary import Plot
from .drawing import BLUE, COST_UNIT, GREY, INK, ORANGE, RED, legend_below, panels, plain

_MOST_ANNOTATED = 14


def plots(sweep: Sweep) -> Iterator[Plot]:
    keys = [key for key, values in sweep.axes.items() if len(values) > 1] or list(sweep.axes)[:1]
    if len(keys) > 1:
        description = f"Heat map of g over {keys[0]} and {keys[1]}, with lines where the policy changes."
        yield Plot(
            "heat_map",
            description,
            partial(draw_heat_map, keys, sweep.rows, sweep.best),
            (7.0, 5.2),
        )
        return
    description = f"g against {keys[0]}, with its increments and the points where the policy changes."
    yield Plot(
        "sweep",
        description,
        partial(draw_line, keys[0], sweep.rows, f"g against {keys[0]}"),
        (7.0, 5.2),
    )
    if all(point.control_limits for point in sweep.rows):
        description = f"Map of the control limit at each buffer level, against {keys[0]}."
        yield Plot("limits", description, partial(draw_limits, keys[0], sweep.rows))


def draw_line(key: str, points: Sequence[Point], title: str, ax: Axes) -> None:
    ranked = sorted(points, key=lambda point: point.values[key])
    x, g = np.array([(point.values[key], point.g) for point in ranked]).T
    top, bottom = panels(ax, rows=(3, 2))
    bottom.sharex(top)
    dots = len(ranked) <= 60
    sns.lineplot(x=x, y=g, color=BLUE, marker="o" if dots else None, label="exact g", legend=False, ax=top)
    runs = [(point.values[key], point.run.mean, point.run.half_width) for point in ranked if point.run]
    if finite := [run for run in runs if np.isfinite(run).all()]:
        where, means, widths = np.transpose(finite)
        top.errorbar(where, means, widths, fmt="_", color=INK, capsize=3, label="simulated")
    top.plot(x[g.argmin()], g.min(), "*", color=RED, markersize=13, label="cheapest")
    bottom.plot(
        x[1:], np.diff(g), color=ORANGE, marker="s" if dots else None, markersize=4, label="increment"
    )
    changes = [
        (before.values[key] + after.values[key]) / 2
        for before, after in itertools.pairwise(ranked)
        if not before.acts_like(after)
    ]
    for panel in (top, bottom) if changes else ():
        label = "policy changes" if panel is bottom else ""
        panel.vlines(
            changes,
            0,
            1,
            transform=panel.get_xaxis_transform(),
            color=GREY,
            linestyle="--",
            lw=0.9,
            label=label,
        )
    if len(g) > 1 and np.ptp(np.diff(g)) < 1e-9 * np.abs(g).max():  # Or the axis would magnify rounding.
        bottom.set_ylim(np.diff(g)[0] + np.array([-0.1, 0.1]) * (abs(np.diff(g)[0]) + 1e-6))
    top.set(title=plain(title), ylabel=f"g ({COST_UNIT})")
    top.tick_params(labelbottom=False)
    bottom.set(xlabel=plain(key), ylabel="Increment of g")
    legend_below(bottom, 3, top.get_legend_handles_labels()[0] + bottom.get_legend_handles_labels()[0])


def draw_limits(key: str, points: Sequence[Point], ax: Axes) -> None:
    ranked = sorted(points, key=lambda point: point.values[key])
    limits = pd.DataFrame({f"{point.values[key]:g}": pd.Series(point.control_limits) for point in ranked})
    key_bar = {"label": "Order from this wear state", "ticks": MaxNLocator(integer=True)}
    annotate = limits.shape[0] <= _MOST_ANNOTATED and limits.shape[1] <= 2 * _MOST_ANNOTATED
    sns.heatmap(
        limits, annot=annotate, fmt=".0f", cmap="cividis", vmin=0, cbar_kws=key_bar, rasterized=True, ax=ax
    )
    ax.grid(False)
    ax.invert_yaxis()
    ax.tick_params(axis="y", rotation=0)
    ax.set(title="Control limits", xlabel=plain(key), ylabel="Buffer level (units)")


def draw_heat_map(keys: Sequence[str], points: Sequence[Point], best: Point, ax: Axes) -> None:
    across, up = keys[:2]
    frame = pd.DataFrame([{"x": p.values[across], "y": p.values[up], "g": p.g, "point": p} for p in points])
    cheapest = frame.sort_values("g").drop_duplicates(["x", "y"])
    costs, cells = (cheapest.pivot(index="y", columns="x", values=column) for column in ("g", "point"))
    annotate = max(costs.shape) <= _MOST_ANNOTATED - 2
    labelled = costs.rename(index="{:g}".format, columns="{:g}".format)
    key_bar = {"label": f"g ({COST_UNIT})"}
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

    at, differ = cells.to_numpy(), np.vectorize(lambda one, other: not one.acts_like(other), [bool])
    borders = [[(x + 1, y), (x + 1, y + 1)] for y, x in np.argwhere(differ(at[:, 1:], at[:, :-1]))]
    borders += [[(x, y + 1), (x + 1, y + 1)] for y, x in np.argwhere(differ(at[1:], at[:-1]))]
    outline = [withStroke(linewidth=2.6, foreground="white")]
    ax.add_collection(
        LineCollection(borders, color=INK, linewidth=1.1, path_effects=outline, label="policy changes")
    )
    x, y = (costs.columns == best.values[across]).argmax(), (costs.index == best.values[up]).argmax()
    ax.plot(
        x + 0.5, y + (0.8 if annotate else 0.5), "*", color=RED, mec="white", markersize=12, label="cheapest"
    )
    ax.invert_yaxis()
    ax.tick_params(axis="y", rotation=0)
    title = "g, and where the policy changes" if len(keys) == 2 else "The least g over the other keys"
    ax.set(title=title, xlabel=plain(across), ylabel=plain(up))
    legend_below(ax, 2)
