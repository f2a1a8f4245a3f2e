"""Fits a drawing to the width of its sheet. Text keeps its size: it is folded or thinned, never shrunk.

A label in a script that the usual font lacks, such as Chinese or Japanese, gets a font that has it.
"""

import itertools
import math
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from functools import cache, partial
from typing import Any

import matplotlib as mpl
from matplotlib import font_manager
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.ft2font import FT2Font
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.text import Text
from matplotlib.textpath import text_to_path
from matplotlib.ticker import MaxNLocator

from ...model.errors import warn

POINTS_IN_AN_INCH = 72
LINE = 1.3  # ems from one line of text to the next
_TRUETYPE = 42  # matplotlib would embed fonts as Type 3, which journals refuse.
_MOST_LINES = 3  # of one label
_FEWEST_LETTERS = 13  # in a line
_OVERHANG = 1  # ems by which a label may be longer than its panel
_MOST_ROUNDS = 4  # Folding a label moves the panels, which may crowd another.
# A legend's lengths, in ems.
_HANDLE, _AFTER_HANDLE, _BETWEEN_COLUMNS, _MARGINS = 2.2, 0.6, 1.4, 2

_USUAL_FONT = "DejaVu Sans"  # It comes with matplotlib.
_MOST_CHARACTERS_NAMED = 12


class Sheet(Figure):
    """A figure of wearline's own. Its width is given, and its height follows from what is drawn."""

    def savefig(self, *arguments: Any, **options: Any) -> None:
        with mpl.rc_context({"pdf.fonttype": _TRUETYPE, "ps.fonttype": _TRUETYPE}):
            super().savefig(*arguments, **options)


def em() -> float:
    """The size of the type in use, in inches."""
    return float(mpl.rcParams["font.size"]) / POINTS_IN_AN_INCH


def folded(text: str, font: FontProperties, inches: float) -> str:
    """In as few lines as fit this width, of about equal length. What needs more than three ends in dots."""
    if _length(text, font) <= inches:
        return text
    wrap = partial(textwrap.wrap, text, break_on_hyphens=False, placeholder="...")
    for count in range(2, _MOST_LINES + 1):
        letters = max(_FEWEST_LETTERS, len(text) // count)
        while len(wrap(letters)) > count:
            letters += 1
        if _length(lines := "\n".join(wrap(letters)), font) <= inches:
            return lines
    while letters > _FEWEST_LETTERS and _length(lines, font) > inches:
        letters = max(_FEWEST_LETTERS, letters * 9 // 10)
        lines = "\n".join(wrap(letters, max_lines=_MOST_LINES))
    return lines


def _length(text: str, font: FontProperties) -> float:
    sizes = (
        text_to_path.get_text_width_height_descent(line, font, ismath=False) for line in text.split("\n")
    )
    return float(max(width for width, _, _ in sizes)) / POINTS_IN_AN_INCH


def legend_options(entries: Mapping[str, Artist], inches: float) -> dict[str, Any]:
    """For a legend with as few rows as this width allows."""
    font = FontProperties(size=mpl.rcParams["legend.fontsize"])
    size = font.get_size_in_points() / POINTS_IN_AN_INCH
    room = inches - _MARGINS * size
    handle = (_HANDLE + _AFTER_HANDLE) * size
    labels = [folded(label, font, room - handle) for label in entries]
    lengths = [handle + _length(label, font) for label in labels]

    def fits(columns: int) -> bool:
        # matplotlib fills one column after another, and the first ones take what is left over.
        short, longer = divmod(len(labels), columns)
        starts = [column * short + min(column, longer) for column in range(columns + 1)]
        widths = [max(lengths[start:end]) for start, end in itertools.pairwise(starts)]
        return sum(widths) + (columns - 1) * _BETWEEN_COLUMNS * size <= room

    choices = (math.ceil(len(labels) / rows) for rows in range(1, len(labels)))
    return {
        "handles": list(entries.values()),
        "labels": labels,
        "ncols": next(filter(fits, choices), 1),
        "handlelength": _HANDLE,
        "handletextpad": _AFTER_HANDLE,
        "columnspacing": _BETWEEN_COLUMNS,
        "labelspacing": LINE - 1,
    }


def add_legend(sheet: Sheet, entries: Mapping[str, Artist]) -> None:
    """Below all the panels, where it hides no data."""
    options = legend_options(entries, sheet.get_figwidth())
    sheet.legend(loc="outside lower center", frameon=False, borderaxespad=0, **options)
    lines = sum(1 + label.count("\n") for label in options["labels"])
    rows = math.ceil(lines / options["ncols"])
    sheet.set_figheight(sheet.get_figheight() + (1 + rows * LINE) * em())


def fit(sheet: Sheet) -> list[str]:
    """Place the panels, and mend whatever is crowded. Gives sentences on what had to be left out."""
    for _ in range(_MOST_ROUNDS):
        lines = _lines_across(sheet)
        ConstrainedLayoutEngine().execute(sheet)
        mended = [_mend(ax) for ax in sheet.axes]
        if not any(mended):
            break
        sheet.set_figheight(sheet.get_figheight() + (_lines_across(sheet) - lines) * LINE * em())
    crowded = [ax for ax in sheet.axes if _overlap(ax.texts, gap=0)]
    for ax in crowded:
        for text in list(ax.texts):
            text.remove()
    return ["There is no room to write each value in the plot."] if crowded else []


def _lines_across(sheet: Sheet) -> int:
    """How many more lines the panels' titles and lower labels take than one each."""
    return sum(f"{ax.get_title()}{ax.get_xlabel()}".count("\n") for ax in sheet.axes)


def _mend(ax: Axes) -> bool:
    """Whether anything was changed."""
    width, height = (dots / ax.figure.dpi + _OVERHANG * em() for dots in ax.bbox.size)
    changed = False
    for label, room in ((ax.title, width), (ax.xaxis.label, width), (ax.yaxis.label, height)):
        text = folded(label.get_text(), label.get_fontproperties(), room)
        changed |= text != label.get_text()
        label.set_text(text)
    for axis in (ax.xaxis, ax.yaxis):
        while _thin_ticks(axis):
            changed = True
    return changed


def _thin_ticks(axis: Axis) -> bool:
    """Whether the labels were crowded, and are now fewer."""
    low, high = sorted(axis.get_view_interval())
    along = 0 if axis is axis.axes.xaxis else 1
    labels = [label for label in axis.get_majorticklabels() if low <= label.get_position()[along] <= high]
    if not _overlap(labels, gap=(0.5, 0)[along] * em() * axis.axes.figure.dpi):
        return False
    locator = axis.get_major_locator()
    if isinstance(locator, MaxNLocator) and len(labels) > 3:
        locator.set_params(nbins=len(labels) - 2, min_n_ticks=1)
        if len(axis.get_majorticklocs()) < len(labels) + 2:  # It keeps a tick beyond each end.
            return True
    kept = labels[::2]
    axis.set_ticks([label.get_position()[along] for label in kept], [label.get_text() for label in kept])
    return True


def _overlap(texts: Sequence[Text], gap: float) -> bool:
    boxes = [text.get_window_extent().padded(gap / 2) for text in texts if text.get_text()]
    return any(box.count_overlaps(boxes[index + 1 :]) for index, box in enumerate(boxes[:-1]))


def find_fonts_for_labels(figure: Figure) -> None:
    """Give each label fonts that have all its characters. Warns of any character that no font has."""
    for ax in figure.axes:
        # This fills in the text of the ticks' labels.
        ax.get_xticklabels()
        ax.get_yticklabels()
    labels = [label for label in figure.findobj(Text) if not label.get_text().isascii()]
    characters = frozenset(c for label in labels for c in label.get_text() if c.isprintable())
    if not characters:
        return
    families, missing = _fonts_with(characters)
    for label in labels:
        # A later font is used only for a character that the earlier ones lack, so the user's own holds.
        label.set_fontfamily(list(dict.fromkeys([*label.get_fontfamily(), *families])))
    if missing:
        named = "".join(sorted(missing)[:_MOST_CHARACTERS_NAMED])
        warn(
            f"No font on this computer has {named}, so plots show boxes in their place. Install a font "
            "that has them, such as Noto Sans CJK for Chinese, Japanese or Korean."
        )


@cache
def _fonts_with(characters: frozenset[str]) -> tuple[list[str], set[str]]:
    """The families to try in turn, and the characters that none of them has."""
    families = []
    missing = set(characters)
    for path in _font_files():
        try:
            font = FT2Font(path)
            found = {c for c in missing if font.get_char_index(ord(c))}
            # A "last resort" font has a box for every character.
            if not found or "lastresort" in font.family_name.replace(" ", "").lower():
                continue
            font_manager.fontManager.addfont(path)
        except (OSError, RuntimeError):  # a damaged font, or one of bitmaps only
            continue
        families.append(font.family_name)
        missing -= found
        if not missing:
            break
    return families, missing


def _font_files() -> Iterator[str]:
    yield str(font_manager.findfont(_USUAL_FONT))
    yield from sorted(entry.fname for entry in font_manager.fontManager.ttflist if entry.style == "normal")
    yield from sorted(font_manager.findSystemFonts())  # matplotlib's list lacks those installed after it.
