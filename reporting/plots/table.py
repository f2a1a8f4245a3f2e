"""The plots of `table`."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
from matplotlib.axes import Axes

from ...experiments.table import TableOfLines
from ...experiments.table.row import CheckedFigure, Row
from ...model.quantities import label
from ...validation.verdict import Check
from ..summary import Plot
from ..views import plots
from ..views.table import in_order_of_need, saving_of, unit_of_saving
from ..vocabulary import Vocabulary
from .drawing import BLUE, GREY, INK, ORANGE, PALE, RED, as_percent, label_rows, plain

_MOST_ROWS = 30
_EDGE = 5  # half-widths from the estimate, at which a figure that lies further out is drawn
_ACTIONS = {"order": ("Order now", RED, "//"), "fit": ("Fit now", ORANGE, ".."), "wait": ("Wait", PALE, "")}


@plots.register
def _table_plots(found: TableOfLines) -> Iterator[Plot]:
    answered = [row for row in found.rows if not row.error]
    if known := [row for row in in_order_of_need(answered) if row.action]:
        known.sort(key=lambda row: (row.action == "wait", -(row.risk or 0)))
        description = "Each machine's chance of failing before a part ordered now would come, and what to do."
        yield Plot("risks", description + _left_out(known), partial(_risks, known[:_MOST_ROWS]))
    if found.verdict:
        figures = [figure for row in answered for figure in row.figures()]
        if len(figures) > _MOST_ROWS:
            figures.sort(key=lambda figure: figure.row.verdict == "confirmed")
        description = (
            "Each figure against its simulated interval, which is scaled to run from -1 to 1. "
            f"A figure further out than {_EDGE} is drawn at the edge."
        )
        description += " Rows with no answer are left out." * bool(found.errors)
        yield Plot("figures", description + _left_out(figures), partial(_figures, figures[:_MOST_ROWS]))
    if len(set(map(unit_of_saving, answered))) == 1:
        by_saving = sorted(answered, key=saving_of, reverse=True)
        draw = partial(_savings, by_saving[:_MOST_ROWS], Vocabulary(answered[0].evaluation.scenario))
        whose = f", on the built-in line and not in {found.model}" if found.model else ""
        description = f"What each line's rule saves against today's{whose}."
        yield Plot("savings", description + _left_out(answered), draw)


def _left_out(rows: Sequence[object]) -> str:
    return f" These are the first {_MOST_ROWS} of {len(rows):,}." if len(rows) > _MOST_ROWS else ""


def _risks(rows: Sequence[Row], ax: Axes) -> None:
    for action, (name, colour, hatch) in _ACTIONS.items():
        if risks := {place: row.risk or 0 for place, row in enumerate(rows) if row.action == action}:
            bars = ax.barh(list(risks), list(risks.values()), color=colour, hatch=hatch, edgecolor=INK)
            bars.set_label(name)
    label_rows(ax, [row.name for row in rows])
    ax.xaxis.set_major_formatter(as_percent)
    ax.set(title="What to do now", xlabel="Risk of failing before a part comes")


def _savings(rows: Sequence[Row], words: Vocabulary, ax: Axes) -> None:
    ax.barh(range(len(rows)), [saving_of(row) for row in rows], color=BLUE)
    label_rows(ax, [row.name for row in rows])
    unit = f"{words.cost_unit} a year" if words.periods_in_a_year else words.rate_unit
    ax.set(title="Saving against today's rule", xlabel=plain(f"Saving ({unit})"))


def _figures(figures: Sequence[CheckedFigure], ax: Axes) -> None:
    ax.axvspan(-1, 1, color=PALE, label="Simulated interval")
    points: dict[str, list[tuple[float, int]]] = {"exact": [], "agrees": [], "differs": [], "unchecked": []}
    for place, (_, check, exact, status) in enumerate(figures):
        if exact is not None:
            points["exact"].append((_in_half_widths(exact, check), place))
        if check.whose == "user":
            points[status].append((_in_half_widths(check.exact, check), place))
    styles = {
        "agrees": ("Claimed: agrees", "o", BLUE),
        "differs": ("Claimed: differs", "X", RED),
        "unchecked": ("Claimed: not settled", "s", GREY),
        "exact": ("Exact", "|", INK),
    }
    for kind, (name, marker, colour) in styles.items():
        if points[kind]:
            distances, places = np.transpose(points[kind])
            ax.plot(distances, places, marker, color=colour, ms=8 if kind == "exact" else 5, label=name)
    only_g = all(figure.check.quantity == "g" for figure in figures)
    names = [row.name if only_g else f"{row.name}: {label(check.quantity)}" for row, check, _, _ in figures]
    label_rows(ax, names)
    ax.set(
        title="Figures against simulation",
        xlabel="Distance from the estimate (half-widths)",
        xlim=(-1.1 * _EDGE, 1.1 * _EDGE),
    )


def _in_half_widths(figure: float, check: Check) -> float:
    width = check.estimate.half_width + check.rounding
    return float(np.clip((figure - check.estimate.mean) / width, -_EDGE, _EDGE)) if width else 0.0
