"""The look that all plots share. Nothing here outlasts a drawing, or chooses matplotlib's backend."""

import io
import math
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import matplotlib as mpl
from matplotlib import style
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.gridspec import GridSpec
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.ticker import MaxNLocator

from ..summary import Plot
from ..vocabulary import Vocabulary
from .fonts import USUAL_FONT, find_fonts_for_labels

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

WHOLE_FIGURES = "{x:,.10g}"  # for ticks: 1,500,000 and not 1.5 with a power of ten
MOST_TICKS = 12

_DOTS_PER_INCH = 200
# matplotlib's copy of it, since seaborn takes a second to import and only some plots use it.
_SEABORNS_LOOK = "seaborn-v0_8-whitegrid"
# matplotlib's settings belong to the whole process, so one thread at a time may change them.
_SETTINGS_IN_USE = threading.RLock()


@contextmanager
def house_style(over_defaults: bool = True) -> Iterator[None]:
    """Our settings, over matplotlib's defaults or else over the user's own."""
    settings = {
        "font.size": 11,
        "axes.titlesize": 11,
        "axes.labelsize": 11,
        "xtick.labelsize": 10,
        "ytick.labelsize": 10,
        "legend.fontsize": 10,
        "lines.linewidth": 1.2,
        "lines.markersize": 4.8,
        "legend.frameon": True,
        "font.family": USUAL_FONT,
        "axes.titleweight": "bold",
        "axes.titley": 1.0,  # Left to itself, each drawing measures every label to place the title.
        "axes.formatter.useoffset": False,
        "grid.color": "#E6E6E6",
        "svg.hashsalt": "wearline",
        "text.usetex": False,  # Our labels are not LaTeX, and LaTeX may not be installed.
        "text.parse_math": True,  # `plain` counts on it.
    }
    with _SETTINGS_IN_USE, style.context([_SEABORNS_LOOK, settings], after_reset=over_defaults):
        yield


def plain(text: str) -> str:
    """A user's text as a label: matplotlib would read dollars as mathematics, and hide a leading _."""
    text = text.replace("$", r"\$")
    return f" {text}" if text.startswith("_") else text


def label_wear(axis: Axis, words: Vocabulary, states: int) -> None:
    """For an axis that shows the first `states` wear states, divided by `words.ages_in_a_unit`."""
    axis.set_label_text(words.wear_axis)
    if words.by_age or (states > MOST_TICKS and not words.state_names):
        axis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1))
        axis.set_major_formatter(WHOLE_FIGURES)
        return
    shown = range(0, states, math.ceil(states / MOST_TICKS))
    names = [plain(words.state_label_or_failed(state)) for state in shown]
    axis.set_ticks(shown, names)


def label_rows(ax: Axes, labels: Sequence[str]) -> None:
    """For bars or points at heights 0, 1, 2 and so on, which are then read from the top down."""
    ax.set_yticks(range(len(labels)), [plain(label) for label in labels])
    ax.set_ylim(len(labels) - 0.4, -0.6)
    ax.grid(axis="y", visible=False)


def as_percent(share: float, _: float) -> str:
    """For ticks."""
    return f"{100 * share:g}%"


def legend_below(ax: Axes, columns: int = 3, handles: Sequence[Artist] | None = None) -> None:
    """A legend under the axis label, where it hides no data."""
    handles = handles or ax.get_legend_handles_labels()[0]
    if ax.figure.figure.get_layout_engine() is None:  # Nothing would make room for it on the user's figure.
        ax.legend(handles=handles, fontsize="small")
        return
    shift = mpl.transforms.ScaledTranslation(0, -0.5, ax.figure.dpi_scale_trans)
    ax.legend(
        handles=handles,
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        bbox_transform=ax.transAxes + shift,
        ncols=columns,
        frameon=False,
    )


def panels(ax: Axes, rows: Sequence[float] = (1,), columns: Sequence[float] = (1,)) -> list[Axes]:
    """Split the place of `ax` into panels of these relative heights and widths. `ax` becomes the first."""
    place = ax.get_subplotspec() or GridSpec(1, 1)[0]
    grid = place.subgridspec(len(rows), len(columns), height_ratios=rows, width_ratios=columns)
    ax.set_subplotspec(grid[0])
    return [ax, *(ax.figure.add_subplot(grid[index]) for index in range(1, len(rows) * len(columns)))]


@contextmanager
def grid_with_legend(ax: Axes, count: int) -> Iterator[list[Axes]]:
    """`count` panels, two abreast, with one legend for them all: in the spare place, or else below."""
    columns = min(2, count)
    rows = math.ceil(count / columns)
    spare = count % columns
    every = panels(ax, (4,) * rows + (() if spare else (1,)), (1,) * columns)
    yield every[:count]
    entries: dict[str, Artist] = {}
    for panel in every[:count]:
        handles, labels = panel.get_legend_handles_labels()
        entries |= dict(zip(labels, handles, strict=True))
    for unused in every[count + 1 :]:
        unused.remove()
    key = every[count]
    key.axis("off")
    if (place := key.get_subplotspec()) and not spare:
        key.set_subplotspec(place.get_gridspec()[-1, :])
    key.legend(
        entries.values(), entries.keys(), loc="center", ncols=1 if spare else 3, frameon=False, handlelength=3
    )


def new_figure(plot: Plot) -> Figure:
    """The plot on a figure that pyplot does not know of, so that no display is needed."""
    with house_style():
        figure = Figure(figsize=plot.inches, dpi=_DOTS_PER_INCH, layout="constrained")
        FigureCanvasAgg(figure)
        _draw(plot, figure.add_subplot())
    return figure


def pictures(plot: Plot) -> dict[str, bytes]:
    """The plot as PNG and as SVG, by file name."""
    png = io.BytesIO()
    svg = io.BytesIO()
    with house_style():
        figure = new_figure(plot)
        with _no_glyph_warnings():
            # Laid out once, here. A figure that keeps any layout engine is drawn twice for each file.
            ConstrainedLayoutEngine().execute(figure)
            figure.set_layout_engine(None)
            figure.savefig(png, format="png")
            figure.savefig(svg, format="svg", metadata={"Date": None})
    return {f"{plot.name}.png": png.getvalue(), f"{plot.name}.svg": svg.getvalue()}


def draw_on(plot: Plot, ax: Axes | None) -> Axes:
    """On the user's axes, or on a new figure that pyplot will show."""
    with house_style(over_defaults=False):
        if ax is None:
            from matplotlib import pyplot  # It chooses a backend, which files do not need.

            ax = pyplot.figure(figsize=plot.inches, layout="constrained").add_subplot()
        _draw(plot, ax)
    return ax


def _draw(plot: Plot, ax: Axes) -> None:
    with _no_glyph_warnings():
        plot.draw(ax)
    find_fonts_for_labels(ax.figure.figure)


@contextmanager
def _no_glyph_warnings() -> Iterator[None]:
    """matplotlib warns of each missing character. `find_fonts_for_labels` says it once, with the fix."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield
