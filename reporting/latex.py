"""A table as LaTeX, laid out for a width. It needs the package booktabs, and no other."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

from .summary import Table

# Lengths are in TeX's points.
_POINTS_IN_AN_INCH = 72.27
_TYPE_SIZE = 8
_LINE_HEIGHT = 10
_GAP = 8  # between columns
_MOST_LINES = 56  # with a caption, these fill a page of US Letter, and a tabular cannot go on to the next
_LONGEST_WORD = 14  # letters; a longer word of a text may be broken
_MOST_LINES_IN_A_CELL = 3  # A column is left out sooner than text is folded more than this.
# Widths in ems, a little over those of Computer Modern, which is wider than the usual journals' typefaces.
_NARROW, _USUAL, _WIDE = 0.36, 0.55, 0.9

_FIGURES = re.compile(r"(?:[-+]?[\d,.]+(?:e[-+]\d+)?%?|∞| ± | to )*")
_AS_TEXT = {sign: "\\" + sign for sign in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "`": r"\textasciigrave{}",
    '"': "''",
    # At the start of a row, these two would be read as part of the line break before it.
    "[": "{[}",
    "*": "{*}",
    "±": r"$\pm$",
    "∞": r"$\infty$",
    "≤": r"$\le$",
    "≥": r"$\ge$",
}


@dataclass(frozen=True)
class _Column:
    heading: str
    cells: Sequence[str]

    @property
    def has_figures(self) -> bool:
        return all(_FIGURES.fullmatch(cell) for cell in self.cells)

    @property
    def full_width(self) -> float:
        return max(map(_length, [self.heading, *self.cells]))

    @property
    def least_width(self) -> float:
        """Figures are never folded. Text is, between words."""
        if self.has_figures:
            return max(map(_length, [*self.heading.split(), *self.cells]))
        words = " ".join([self.heading, *self.cells]).split()
        longest_word = max((_length(word[:_LONGEST_WORD]) for word in words), default=0)
        return max(longest_word, min(self.full_width / _MOST_LINES_IN_A_CELL, _POINTS_IN_AN_INCH))

    def typeset(self, text: str, width: float, is_heading: bool = False) -> str:
        if self.has_figures and not is_heading:
            return _as_figures(text)
        if _length(text) <= width:
            return escaped(text)
        pieces = re.split(rf"(?<=\S{{{_LONGEST_WORD // 2}}})(?=\S{{{_LONGEST_WORD // 2 + 1}}})", text)
        ragged = r"\raggedleft" if self.has_figures else r"\raggedright"
        body = r"\allowbreak{}".join(map(escaped, pieces))
        return rf"\parbox[{'b' if is_heading else 't'}]{{{width:.0f}pt}}{{{ragged}\strut {body}\strut}}"


def escaped(text: str) -> str:
    """Any text, so that LaTeX prints it and obeys none of it."""
    one_line = "".join(letter if letter.isprintable() else " " for letter in text)
    return re.sub("-(?=-)", "-{}", "".join(_AS_TEXT.get(letter, letter) for letter in one_line))


def as_latex(table: Table, inches: float) -> str:
    """A tabular for the user's own float. Its last line says what there was no room for."""
    rows = [table.printed_row(row) for row in table.rows[:_MOST_LINES]]
    headings = dict.fromkeys(heading for row in rows for heading in row)
    every = [_Column(heading, [row.get(heading, "") for row in rows]) for heading in headings]
    columns = [column for column in every if any(column.cells)]
    room = inches * _POINTS_IN_AN_INCH
    left_out: list[str] = []
    while len(columns) > 1 and sum(column.least_width + _GAP for column in columns) - _GAP > room:
        left_out.insert(0, columns.pop().heading)
    widths = _share_out(room - _GAP * (len(columns) - 1), columns)
    laid_out = list(zip(columns, widths, strict=True))

    head = " & ".join(column.typeset(column.heading, width, is_heading=True) for column, width in laid_out)
    body: list[str] = []
    lines = 0
    for index in range(len(rows)):
        lines += max(math.ceil(_length(column.cells[index]) / width) for column, width in laid_out)
        if body and lines > _MOST_LINES:
            break
        body.append(" & ".join(column.typeset(column.cells[index], width) for column, width in laid_out))
    notes = [f"Columns left out: {', '.join(left_out)}."] if left_out else []
    if len(body) < len(table.rows):
        notes.append(f"These are the first {len(body)} of {len(table.rows):,} rows.")

    alignment = "".join("r" if column.has_figures else "l" for column in columns)
    note = rf"\parbox[t]{{{sum(widths):.0f}pt}}{{\raggedright\strut {escaped(' '.join(notes))}}}"
    text = [
        rf"% \caption{{{escaped(table.title)}}}",
        rf"{{\fontsize{{{_TYPE_SIZE}}}{{{_LINE_HEIGHT}}}\selectfont",
        rf"\setlength{{\tabcolsep}}{{{_GAP // 2}pt}}%",
        rf"\begin{{tabular}}{{@{{}}{alignment}@{{}}}}",
        r"\toprule",
        rf"{head} \\",
        r"\midrule",
        *(rf"{row} \\" for row in body),
        r"\bottomrule",
        *([rf"\multicolumn{{{len(columns)}}}{{@{{}}l@{{}}}}{{{note}}} \\"] if notes else []),
        r"\end{tabular}}",
    ]
    return "\n".join(text) + "\n"


def _share_out(room: float, columns: Sequence[_Column]) -> list[float]:
    """Each column gets its least width, and the same share of what more it could use."""
    wanted = [max(0, column.full_width - column.least_width) for column in columns]
    spare = room - sum(column.least_width for column in columns)
    share = min(1, spare / sum(wanted)) if any(wanted) else 0
    return [column.least_width + share * more for column, more in zip(columns, wanted, strict=True)]


def _length(text: str) -> float:
    def ems(letter: str) -> float:
        if letter in " .,:;'ijlf":
            return _NARROW
        return _WIDE if letter.isupper() or letter in "mw%&#@+=<>-" or not letter.isascii() else _USUAL

    return math.ceil(_TYPE_SIZE * sum(map(ems, text)))


def _as_figures(text: str) -> str:
    """With true minus signs and powers of ten."""
    signed = re.sub(r"(?<!e)-", "$-$", escaped(text))
    return re.sub(r"e([-+]\d+)", lambda power: rf"${{\cdot}}10^{{{int(power[1])}}}$", signed)
