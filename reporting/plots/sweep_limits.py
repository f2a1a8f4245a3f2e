"""How the limits move along a sweep."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ...experiments.sweep.point import Point
from ..vocabulary import Vocabulary
from .drawing import COLOURS, MARKERS, label_wear, legend_below, panels, plain

_MOST_LEVELS_MAPPED = 14
_MOST_POINTS_WITH_FIGURES = 28
_MOST_POINTS_MARKED = 60

Limits = Sequence[tuple[int, ...]]  # for each point


def draw_limits(key: str, points: Sequence[Point], words: Vocabulary, ax: Axes) -> None:
    """A map of every level where there are few, and otherwise a curve for each of two levels."""
    ranked = sorted(points, key=lambda point: point.values[key])
    values = [point.values[key] for point in ranked]
    decisions = {"order": [point.control_limits or () for point in ranked]}
    if all(point.maintenance_limits for point in ranked):
        decisions["fit"] = [point.maintenance_limits or () for point in ranked]

    levels = max(map(len, decisions["order"]))
    if levels > _MOST_LEVELS_MAPPED or words.by_age or words.state_names:
        _draw_curves(values, decisions, [point.wear_states for point in ranked], words, ax)
        ax.set_xlabel(plain(key))
        return
    for panel, (verb, limits) in zip(panels(ax, rows=[1] * len(decisions)), decisions.items(), strict=True):
        _draw_map(values, verb, limits, panel)
        panel.set_xlabel(plain(key))


def _draw_map(values: Sequence[float], verb: str, limits: Limits, ax: Axes) -> None:
    frame = pd.DataFrame({f"{value:g}": pd.Series(own) for value, own in zip(values, limits, strict=True)})
    sns.heatmap(
        frame,
        annot=len(values) <= _MOST_POINTS_WITH_FIGURES,
        fmt=".0f",
        cmap="cividis",
        vmin=0,
        cbar_kws={"label": f"{verb.capitalize()} from this wear state", "ticks": MaxNLocator(integer=True)},
        rasterized=True,
        ax=ax,
    )
    ax.grid(False)
    ax.invert_yaxis()
    ax.tick_params(axis="y", rotation=0)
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
        curves = {
            "full": np.array([own[-1] for own in limits], dtype=float),
            "half full": np.array([own[len(own) // 2] for own in limits], dtype=float),
        }
        # Ages pass at the pace that the buffer fills, so a half-full buffer seldom meets its limit.
        if words.by_age or np.array_equal(curves["full"], curves["half full"]):
            del curves["half full"]
        for (level, curve), dashes in zip(curves.items(), ("-", "--"), strict=False):
            if words.by_age:
                never = curve >= failed
                curve[never] = np.nan
                if never.any():
                    at_the_top = [np.compress(never, values), np.full(never.sum(), 0.97)]
                    label = f"{verb} only at failure"
                    ax.plot(
                        *at_the_top,
                        "x",
                        color=COLOURS[index],
                        transform=ax.get_xaxis_transform(),
                        label=label,
                    )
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
    legend_below(ax, 2)
