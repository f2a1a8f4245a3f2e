"""The plots of a sweep."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.patheffects import withStroke
from matplotlib.ticker import MaxNLocator

from ...experiments.sweep.grid import Figure
from ...experiments.sweep.points import Point
from ...experiments.sweep.sweep import Sweep
from ..summary import Plot, in_words
from ..views import plots
from ..views.sweep import as_typed, key_label
from ..vocabulary import Vocabulary
from .drawing import BLUE, COLOURS, GREY, INK, MARKERS, ORANGE, label_wear, mark_best, panels, plain

_MOST_ANNOTATED = 12  # cells along each axis
_MOST_POINTS_MARKED = 60
_ROUNDING = 1e-9  # of g
_MOST_LEVELS_MAPPED = 14
_MOST_POINTS_WITH_FIGURES = 28

Limits = Sequence[tuple[int, ...]]  # for each point


@plots.register
def _sweep_plots(sweep: Sweep) -> Iterator[Plot]:
    words = Vocabulary(sweep.scenario)
    keys = [key for key, values in sweep.axes.items() if len(values) > 1] or list(sweep.axes)[:1]
    key = keys[0]
    varied = " and ".join(in_words(key).lower() for key in keys[:2])
    if len(keys) > 1:
        description = f"g against {varied}, with lines where the policy changes."
        yield Plot("heat_map", description, partial(_draw_heat_map, keys, sweep, words))
        return
    description = f"g against {varied}, with its increments and the points where the policy changes."
    yield Plot("sweep", description, partial(draw_line, key, sweep.rows, f"g against {varied}", words))
    if not any(point.table for point in sweep.rows):
        description = f"The limits from which the policy acts, against {varied}."
        yield Plot("limits", description, partial(_draw_limits, key, sweep.rows, words))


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
        top.errorbar(where, means, widths, fmt="_", color=INK, lw=0.8, capsize=2, label="simulated interval")
    mark_best(top, x[g.argmin()], g.min(), "cheapest")
    bottom.plot(x[1:], increments, color=ORANGE, marker="s" if is_marked else None, ms=3, label="increment")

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
    bottom.set_ylabel("Increment of g")
    _label_values(bottom, key, [point.values[key] for point in ranked], words)


def _label_values(ax: Axes, key: str, values: Sequence[float], words: Vocabulary) -> None:
    """Values that were typed with a unit are the ticks, as they were typed."""
    ax.set_xlabel(plain(key_label(key, values[0], words)))
    if isinstance(values[0], Figure):
        ax.set_xticks(values, [as_typed(value) for value in values])


def _colour_cells(frame: pd.DataFrame, ax: Axes, **options: Any) -> None:
    """With the first row at the bottom."""
    sns.heatmap(frame, cmap="cividis", rasterized=True, ax=ax, **options)
    ax.grid(False)
    ax.invert_yaxis()
    ax.tick_params(rotation=0)


def _draw_heat_map(keys: Sequence[str], sweep: Sweep, words: Vocabulary, ax: Axes) -> None:
    points = sweep.rows
    best = sweep.best
    across, up = keys[:2]
    frame = pd.DataFrame([{"x": p.values[across], "y": p.values[up], "g": p.g, "point": p} for p in points])
    cheapest = frame.sort_values("g").drop_duplicates(["x", "y"])
    costs, cells = (cheapest.pivot(index="y", columns="x", values=column) for column in ("g", "point"))
    annotate = max(costs.shape) <= _MOST_ANNOTATED
    typed = {key: {value: as_typed(value) for value in sweep.axes[key]} for key in (across, up)}
    labelled = costs.rename(index=typed[up], columns=typed[across])
    _colour_cells(labelled, ax, annot=annotate, fmt="#.4g", cbar_kws={"label": plain(words.g_axis)})

    at = cells.to_numpy()
    differ = np.vectorize(lambda one, other: not one.acts_like(other), [bool])
    borders = [[(x + 1, y), (x + 1, y + 1)] for y, x in np.argwhere(differ(at[:, 1:], at[:, :-1]))]
    borders += [[(x, y + 1), (x + 1, y + 1)] for y, x in np.argwhere(differ(at[1:], at[:-1]))]
    outline = [withStroke(linewidth=2.6, foreground="white")]
    label = "policy changes" if borders else ""
    ax.add_collection(LineCollection(borders, color=INK, linewidth=1.1, path_effects=outline, label=label))
    x = (costs.columns == best.values[across]).argmax()
    y = (costs.index == best.values[up]).argmax()
    across_cell, up_cell = (0.1, 0.9) if annotate else (0.5, 0.5)  # clear of the figure
    mark_best(ax, x + across_cell, y + up_cell, "cheapest")
    title = "g, and where the policy changes"
    if len(keys) > 2:
        title = "The least g over the other values that were varied"
    if sweep.model:
        title += plain(f" (simulated with {sweep.model}; the table has the intervals)")
    xlabel, ylabel = (plain(key_label(key, best.values[key], words)) for key in (across, up))
    ax.set(title=title, xlabel=xlabel, ylabel=ylabel)


def _draw_limits(key: str, points: Sequence[Point], words: Vocabulary, ax: Axes) -> None:
    """A map of every level where there are few, and otherwise a curve for each of two levels."""
    ranked = sorted(points, key=lambda point: point.values[key])
    values = [point.values[key] for point in ranked]
    decisions = {"order": [point.control_limits or () for point in ranked]}
    if all(point.maintenance_limits for point in ranked):
        decisions["fit"] = [point.maintenance_limits or () for point in ranked]

    levels = max(map(len, decisions["order"]))
    if levels > _MOST_LEVELS_MAPPED or words.by_age or words.state_names:
        _draw_curves(values, decisions, [point.wear_states for point in ranked], words, ax)
        _label_values(ax, key, values, words)
        return
    for panel, (verb, limits) in zip(panels(ax, rows=[1] * len(decisions)), decisions.items(), strict=True):
        _draw_map(values, verb, limits, panel)
        panel.set_xlabel(plain(key_label(key, values[0], words)))


def _draw_map(values: Sequence[float], verb: str, limits: Limits, ax: Axes) -> None:
    frame = pd.DataFrame({as_typed(value): pd.Series(own) for value, own in zip(values, limits, strict=True)})
    key_bar = {"label": f"{verb.capitalize()} from this wear state", "ticks": MaxNLocator(integer=True)}
    annotate = len(values) <= _MOST_POINTS_WITH_FIGURES
    _colour_cells(frame, ax, annot=annotate, fmt=".0f", vmin=0, cbar_kws=key_bar)
    ax.set(title="Control limits" if verb == "order" else "Maintenance limits", ylabel="Buffer level (units)")


def _draw_curves(
    values: Sequence[float],
    decisions: Mapping[str, Limits],
    failed: Sequence[int],
    words: Vocabulary,
    ax: Axes,
) -> None:
    is_marked = len(values) <= _MOST_POINTS_MARKED
    for index, (verb, limits) in enumerate(decisions.items()):
        full = np.array([own[-1] for own in limits], dtype=float)
        half_full = np.array([own[len(own) // 2] for own in limits], dtype=float)
        curves = {"full": full}
        # Ages pass at the pace that the buffer fills, so a half-full buffer seldom meets its limit.
        if not (words.by_age or np.array_equal(full, half_full)):
            curves["half full"] = half_full
        if words.by_age and (never := full >= failed).any():
            full[never] = np.nan
            at_the_top = [np.compress(never, values), np.full(never.sum(), 0.97)]
            label = f"{verb} only at failure"
            ax.plot(*at_the_top, "x", color=COLOURS[index], transform=ax.get_xaxis_transform(), label=label)
        for (level, curve), dashes in zip(curves.items(), ("-", "--"), strict=False):
            ax.plot(
                values,
                curve / words.ages_in_a_unit,
                drawstyle="default" if words.by_age else "steps-mid",
                linestyle=dashes,
                color=COLOURS[index],
                marker=MARKERS[index] if is_marked else None,
                fillstyle="full" if level == "full" else "none",
                label=f"{verb}, with the buffer {level}",
            )
    label_wear(ax.yaxis, words, max(failed) + 1)
    if not words.by_age:
        ax.set_ylim(-0.4, max(failed) + 0.4)
    ax.set_title(f"The {'age' if words.by_age else 'wear'} from which to {' and to '.join(decisions)}")
