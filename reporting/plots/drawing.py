"""What plots are drawn with: colours, panels and axes. `pictures.py` adds the legend and the layout."""

import math
from collections.abc import Sequence
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.font_manager import FontProperties
from matplotlib.gridspec import GridSpec
from matplotlib.ticker import MaxNLocator

from ..vocabulary import Vocabulary
from .layout import LINE, Sheet, em, folded

# Okabe and Ito's colours. A series also gets its own marker or dash, so that colour is never needed.
BLUE = "#0072B2"
ORANGE = "#E69F00"
GREEN = "#009E73"
RED = "#D55E00"
PURPLE = "#CC79A7"
SKY = "#56B4E9"
INK = "#222222"
GREY = "#8A8A8A"
PALE = "#C9DCEA"
COLOURS = (BLUE, ORANGE, GREEN, RED, PURPLE, SKY)
MARKERS = ("o", "s", "^", "D", "v", "P")
DASHES = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)), (0, (8, 2)))

MOST_TICKS = 12

_PANEL_SHAPE = 0.48  # a panel's height over its width, within the bounds below
# Heights, in ems.
_LOWEST_PANEL, _HIGHEST_PANEL, _HIGHEST_OF_A_STACK = 10, 20, 13
_AROUND_A_PANEL = 4.5  # for its title and its axis
_BETWEEN_ROWS = 0.4
_NAMES_SHARE = 0.45  # of the width, for the names along an upright axis


def plain(text: str) -> str:
    """A user's text as a label: matplotlib would read dollars as mathematics, and hide a leading _."""
    text = text.replace("$", r"\$")
    return f" {text}" if text.startswith("_") else text


def look_of(series: int) -> dict[str, Any]:
    """The colour and the dash of the line with this number."""
    return {"color": COLOURS[series % len(COLOURS)], "linestyle": DASHES[series % len(DASHES)]}


def mark_best(ax: Axes, x: float, y: float, label: str) -> None:
    ax.plot(x, y, "*", color=RED, markeredgecolor="white", markeredgewidth=0.4, markersize=11, label=label)


def as_percent(share: float, _: float) -> str:
    """For ticks."""
    return f"{100 * share:g}%"


def label_wear(axis: Axis, words: Vocabulary, states: int) -> None:
    """For an upright axis that shows the first `states` wear states, divided by `words.ages_in_a_unit`."""
    axis.set_label_text(words.wear_axis)
    if words.by_age or (states > MOST_TICKS and not words.state_names):
        axis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1))
        return
    shown = range(0, states, math.ceil(states / MOST_TICKS))
    _name_ticks(axis.axes, shown, [words.state_label_or_failed(state) for state in shown])


def label_rows(ax: Axes, labels: Sequence[str], lines: int = 1) -> None:
    """For bars or points at heights 0, 1, 2 and so on, from the top down. A row is at least `lines` high."""
    _name_ticks(ax, range(len(labels)), labels, lines)
    ax.set_ylim(len(labels) - 0.4, -0.6)
    ax.grid(axis="y", visible=False)


def _name_ticks(ax: Axes, places: Sequence[int], names: Sequence[str], lines: int = 1) -> None:
    """Long names are folded, and the sheet grows until each has room."""
    sheet = ax.figure.figure
    font = FontProperties(size=mpl.rcParams["ytick.labelsize"])
    labels = [folded(plain(name), font, _NAMES_SHARE * sheet.get_figwidth()) for name in names]
    ax.set_yticks(places, labels)
    place = ax.get_subplotspec()
    if isinstance(sheet, Sheet) and place:
        lines = max(lines, *(1 + label.count("\n") for label in labels))
        needed = len(labels) * (lines * LINE + _BETWEEN_ROWS) * font.get_size_in_points() * em()
        needed /= mpl.rcParams["font.size"]
        heights = np.asarray(place.get_gridspec().get_height_ratios())
        whole = needed * sum(heights) / heights[place.rowspan[0]] + len(heights) * _AROUND_A_PANEL * em()
        sheet.set_figheight(max(sheet.get_figheight(), whole))


def panels(ax: Axes, rows: Sequence[float] = (1,), columns: Sequence[float] = (1,)) -> list[Axes]:
    """Split the place of `ax` into panels of these relative heights and widths. `ax` becomes the first."""
    place = ax.get_subplotspec() or GridSpec(1, 1)[0]
    grid = place.subgridspec(len(rows), len(columns), height_ratios=rows, width_ratios=columns)
    ax.set_subplotspec(grid[0])
    if isinstance(ax.figure, Sheet):
        width = ax.figure.get_figwidth() / (len(columns) if len(rows) > 1 else 1)
        ax.figure.set_figheight(height_for(width, rows))
    return [ax, *(ax.figure.add_subplot(grid[index]) for index in range(1, len(rows) * len(columns)))]


def height_for(width: float, rows: Sequence[float] = (1,)) -> float:
    """Of a stack of panels with this width and these relative heights, in inches."""
    highest = _HIGHEST_PANEL if len(rows) == 1 else _HIGHEST_OF_A_STACK
    panel = min(max(_PANEL_SHAPE * width, _LOWEST_PANEL * em()), highest * em())
    return panel * sum(rows) / max(rows) + len(rows) * _AROUND_A_PANEL * em()
