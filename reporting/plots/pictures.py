"""Turns a plot into a figure or files. Nothing here outlasts a drawing, or chooses matplotlib's backend.

A plot is drawn in one way. For the page it keeps its title. For print, the title goes to the caption.
"""

import io
import re
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib as mpl
from matplotlib import style
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.ticker import ScalarFormatter
from matplotlib.transforms import ScaledTranslation

from ..summary import Plot
from .drawing import height_for
from .layout import LINE, Sheet, add_legend, em, find_fonts_for_labels, fit, legend_options

_PAGE_WIDTH = 7.0  # inches
_DOTS_PER_INCH = 200
_DOTS_IN_PRINT = 600  # for the maps, which are pictures within a PDF
_POINTS_IN_PRINT = 8
_LINES_UNDER_AN_AXIS = 3
# matplotlib's copy of seaborn's look, since seaborn takes a second to import and only some plots use it.
_SEABORNS_LOOK: dict[Any, Any] = dict(style.library["seaborn-v0_8-whitegrid"])
_LOOK = {key: value for key, value in _SEABORNS_LOOK.items() if not key.startswith("font.")} | {
    "axes.titlesize": "medium",
    "axes.titleweight": "bold",
    "axes.titley": 1.0,  # Left to itself, each drawing measures every label to place the title.
    "axes.linewidth": 0.8,
    "xtick.major.pad": 6,  # This keeps the first labels of the two axes apart in their corner.
    "lines.linewidth": 1.2,
    "lines.markersize": 4.5,
    "legend.frameon": True,
    "grid.color": "#E6E6E6",
    "svg.hashsalt": "wearline",
}
_NEEDED = {
    "text.usetex": False,  # Our labels are not LaTeX, and LaTeX may not be installed.
    "text.parse_math": True,  # `plain` counts on it.
}
# matplotlib's settings belong to the whole process, so one thread at a time may change them.
_SETTINGS_IN_USE = threading.RLock()


class _WholeFigures(ScalarFormatter):
    """Writes 1,500,000, where matplotlib would write 1.5 with a power of ten in the corner."""

    def __init__(self) -> None:
        super().__init__(useOffset=False, useMathText=False, useLocale=False)
        self.set_scientific(False)

    def __call__(self, x: float, pos: int | None = None) -> str:
        return re.sub(r"\d+", lambda whole: f"{int(whole[0]):,}", super().__call__(x, pos), count=1)


@contextmanager
def house_style(over_defaults: bool = True, in_print: bool = False) -> Iterator[None]:
    """Our look, over matplotlib's defaults; or else in each setting that the user has left at its default."""
    look: dict[Any, Any] = _LOOK | ({"font.size": _POINTS_IN_PRINT} if in_print else {})
    with _SETTINGS_IN_USE, style.context([], after_reset=over_defaults), warnings.catch_warnings():
        # matplotlib warns of each missing character. `find_fonts_for_labels` says it once, with the fix.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        style.use({key: look[key] for key in look if mpl.rcParams[key] == mpl.rcParamsDefault[key]} | _NEEDED)
        yield


def new_figure(plot: Plot, inches: float | None = None) -> Sheet:
    """For print at this width, or else as on the page. Its label is its caption.

    pyplot does not know of the figure, so no display is needed.
    """
    with house_style(over_defaults=False, in_print=inches is not None):
        width = inches or _PAGE_WIDTH
        sheet = Sheet(figsize=(width, height_for(width)), dpi=_DOTS_PER_INCH, layout="constrained")
        FigureCanvasAgg(sheet)
        panels = _draw(plot, sheet.add_subplot())
        title = _take_title(panels) if inches else ""
        if entries := _legend_entries(panels):
            add_legend(sheet, entries)
        find_fonts_for_labels(sheet)
        left_out = fit(sheet)
    caption = plot.description if plot.description.startswith(title) else f"{title}. {plot.description}"
    sheet.set_label(" ".join([caption, *left_out]))
    return sheet


def pictures(plot: Plot, inches: float | None = None) -> tuple[dict[str, bytes], str]:
    """The plot's files by name, and its caption: PDF and SVG for print, or else PNG and SVG for the page."""
    # Without a date, the same plot gives the same file.
    formats: dict[str, Any] = {"pdf": {"CreationDate": None}} if inches else {"png": {}}
    formats["svg"] = {"Date": None}
    files = {}
    with house_style(in_print=inches is not None):
        sheet = new_figure(plot, inches)
        sheet.set_layout_engine(None)  # A figure that keeps one is drawn twice for each file.
        for kind, metadata in formats.items():
            file = io.BytesIO()
            sheet.savefig(file, format=kind, metadata=metadata, dpi=_DOTS_IN_PRINT if inches else "figure")
            files[f"{plot.name}.{kind}"] = file.getvalue()
    return files, str(sheet.get_label())


def draw_on(plot: Plot, ax: Axes | None) -> Axes:
    """On the user's axes, or on a new figure that pyplot will show. The legend belongs to the last panel."""
    with house_style(over_defaults=False):
        if ax is None:
            from matplotlib import pyplot  # It chooses a backend, which files do not need.

            size = (_PAGE_WIDTH, height_for(_PAGE_WIDTH))
            ax = pyplot.figure(figsize=size, layout="constrained", FigureClass=Sheet).add_subplot()
        figure = ax.figure.figure
        panels = _draw(plot, ax)
        if entries := _legend_entries(panels):
            last = panels[-1]
            options = legend_options(entries, last.bbox.width / figure.dpi)
            if figure.get_layout_engine():  # Otherwise nothing would make room below.
                drop = ScaledTranslation(0, -_LINES_UNDER_AN_AXIS * LINE * em(), figure.dpi_scale_trans)
                options |= {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "frameon": False}
                options["bbox_transform"] = last.transAxes + drop
            last.legend(**options)
        find_fonts_for_labels(figure)
    return ax


def _draw(plot: Plot, ax: Axes) -> list[Axes]:
    """Gives the plot's panels, without any bar of colours."""
    others = set(ax.figure.axes) - {ax}
    plot.draw(ax)
    own = [panel for panel in ax.figure.axes if panel not in others]
    for axis in (axis for panel in own for axis in (panel.xaxis, panel.yaxis)):
        # The figure is shown once our settings are gone, and must then choose the same ticks.
        axis.set_tick_params(labelsize=axis.majorTicks[0].label1.get_fontsize())
        if type(axis.get_major_formatter()) is ScalarFormatter:
            axis.set_major_formatter(_WholeFigures())
    return [panel for panel in own if panel.get_label() != "<colorbar>"]


def _legend_entries(panels: Sequence[Axes]) -> dict[str, Artist]:
    """Everything that has a label, once."""
    entries: dict[str, Artist] = {}
    for panel in panels:
        handles, labels = panel.get_legend_handles_labels()
        entries |= dict(zip(labels, handles, strict=True))
    return entries


def _take_title(panels: Sequence[Axes]) -> str:
    """A lone title is that of the whole plot. Several tell the panels apart, and stay."""
    titled = [panel for panel in panels if panel.get_title()]
    if len(titled) != 1:
        return ""
    title = titled[0].get_title()
    titled[0].set_title("")
    return " ".join(title.replace(r"\$", "$").split())
