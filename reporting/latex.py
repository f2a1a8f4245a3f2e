"""A table as LaTeX, laid out for a width. It needs the package booktabs, and no other."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import accumulate

from ..model.formats import percent
from .summary import DIGITS_IN_PRINT, Table, cell, significant

# Lengths are in TeX's points.
_POINTS_IN_AN_INCH = 72.27
_TYPE_SIZE = 8
_LINE_HEIGHT = 10
_GAP = 8  # between columns
_MOST_LINES = 56  # with a caption, these fill a page of US Letter, and a tabular cannot go on to the next
_LONGEST_WORD = 14  # letters; a longer word of a text may be broken
_SHORT_HEADING = 8  # letters; it is never folded
_MOST_LINES_IN_A_CELL = 3  # A column is left out sooner than text is folded more than this.
# Widths in ems, a little over those of Computer Modern, which is wider than the usual journals' typefaces.
_EMS = dict.fromkeys(" .,:;'ijlf", 0.36) | dict.fromkeys("rst()", 0.43) | dict.fromkeys("mw%&#@+=<>-", 0.9)
_USUAL, _WIDE = 0.55, 0.9  # The second is for capitals and for other scripts.

_FIGURES = re.compile(r"(?:[-+]?[\d,.?]++(?:e[-+]\d+)?%?|∞| ± | to )*(?: [a-z]+)?")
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
# pdfLaTeX has Greek letters only as mathematics. These are the ones that it has a name for.
_GREEK = "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ"
_GREEK_NAMES = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon phi "
    "chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega"
)
_AS_TEXT |= {letter: rf"$\{name}$" for letter, name in zip(_GREEK, _GREEK_NAMES.split(), strict=True)}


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
        parts = [self.heading] if len(self.heading) <= _SHORT_HEADING else self.heading.split()
        heading = max(_length(part[:_LONGEST_WORD]) for part in parts)
        if self.has_figures:
            return max(heading, *map(_length, self.cells))
        words = " ".join(self.cells).split()
        indented = _TYPE_SIZE + max((_length(word[:_LONGEST_WORD]) for word in words), default=0)
        folded = min(self.full_width / _MOST_LINES_IN_A_CELL, _POINTS_IN_AN_INCH)
        return min(self.full_width, max(heading, indented, folded))

    def typeset(self, text: str, width: float, is_heading: bool = False) -> str:
        if self.has_figures and not is_heading:
            return _as_figures(text)
        if _length(text) <= width:
            return escaped(text)
        pieces = re.split(rf"(?<=\S{{{_LONGEST_WORD // 2}}})(?=\S{{{_LONGEST_WORD // 2 + 1}}})", text)
        ragged = r"\raggedleft" if self.has_figures else r"\raggedright"
        ragged += "" if is_heading else r"\hangindent=1em"
        body = r"\allowbreak{}".join(map(escaped, pieces))
        return (
            rf"\parbox[{'b' if is_heading else 't'}]{{{math.floor(width)}pt}}{{{ragged}\strut {body}\strut}}"
        )


def escaped(text: str) -> str:
    """Any text, so that LaTeX prints it and obeys none of it."""
    one_line = "".join(letter if letter.isprintable() else " " for letter in text)
    return re.sub("-(?=-)", "-{}", "".join(_AS_TEXT.get(letter, letter) for letter in one_line))


def as_latex(table: Table, inches: float, confidence: float | None = None) -> str:
    """A tabular for the user's own float. A note at its foot says what there was no room for."""
    room = inches * _POINTS_IN_AN_INCH
    # Rows are ranked before they are counted, so that a short table keeps those that matter.
    ranked = sorted(range(len(table.rows)), key=lambda index: -table.weight(table.rows[index]))[:_MOST_LINES]
    columns, notes = _fitting(_columns(table, ranked), room, len(ranked) == len(table.rows))
    widths = _share_out(room - _GAP * (len(columns) - 1), columns)
    laid_out = list(zip(columns, widths, strict=True))

    heights = (
        max(_lines(column.cells[place], width) for column, width in laid_out) for place in range(len(ranked))
    )
    count = sum(lines <= _MOST_LINES for lines in accumulate(heights)) or min(1, len(ranked))
    head = " & ".join(column.typeset(column.heading, width, is_heading=True) for column, width in laid_out)
    body = [
        " & ".join(column.typeset(column.cells[place], width) for column, width in laid_out)
        for place in sorted(range(count), key=ranked.__getitem__)
    ]
    if count < len(table.rows):
        are_first = max(ranked[:count]) < count
        which = f"the first {count}" if are_first else f"the {count} most notable"
        notes.append(f"These are {which} of {len(table.rows):,} rows.")
    if confidence and any("±" in "".join(column.cells) for column in columns if column.has_figures):
        notes.insert(0, f"Estimates are ± the half-width at {percent(confidence)} confidence.")

    alignment = "".join("r" if column.has_figures else "l" for column in columns)
    note = rf"\parbox[t]{{{math.floor(sum(widths))}pt}}{{\raggedright\strut {escaped(' '.join(notes))}}}"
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
    ]
    if notes:
        text.append(rf"\addlinespace[2pt]\multicolumn{{{len(columns)}}}{{@{{}}l@{{}}}}{{{note}}} \\")
    text.append(r"\end{tabular}}")
    return "\n".join(text) + "\n"


def _columns(table: Table, indices: Sequence[int]) -> list[_Column]:
    """Without those that are empty."""
    rows = [table.printed_row(table.rows[index]) for index in indices]
    headings = dict.fromkeys(heading for row in rows for heading in row)
    columns = (_Column(heading, _aligned([row.get(heading) for row in rows])) for heading in headings)
    return [column for column in columns if any(column.cells)]


def _aligned(values: Sequence[object]) -> list[str]:
    """A column's numbers share their decimals. One that would then all but vanish keeps two digits."""
    numbers = [value for value in values if isinstance(value, float) and math.isfinite(value)]
    largest = max(map(abs, numbers), default=0) or 1
    digits = DIGITS_IN_PRINT - (largest < 1)  # The zero before the point counts as one.
    decimals = max(0, digits - 1 - math.floor(math.log10(largest)))
    while decimals and all(round(value, decimals - 1) == value for value in numbers):
        decimals -= 1

    def written(value: object) -> str:
        if not isinstance(value, float) or value not in numbers:
            return cell(value)
        is_lost = abs(value) < 10 ** (1 - decimals) and round(value, decimals) != value
        return significant(value, 2) if is_lost else f"{value + 0.0:,.{decimals}f}"

    return [written(value) for value in values]


def _fitting(columns: list[_Column], room: float, has_every_row: bool) -> tuple[list[_Column], list[str]]:
    """The columns that fit, and notes on the others. One that says the same throughout is the first to go."""

    def is_crowded(widths: Iterable[float]) -> bool:
        return len(columns) > 1 and sum(width + _GAP for width in widths) - _GAP > room

    notes = []
    alike = [each for each in columns[1:] if len(each.cells) > 1 and len(set(each.cells)) == 1]
    while alike and has_every_row and is_crowded(column.full_width for column in columns):
        same = alike.pop()
        columns.remove(same)
        notes.append(f"{same.heading}, in every row: {same.cells[0]}.")
    left_out: list[str] = []
    while is_crowded(column.least_width for column in columns):
        left_out.insert(0, columns.pop().heading)
    return columns, notes + ([f"Columns left out: {', '.join(left_out)}."] if left_out else [])


def _share_out(room: float, columns: Sequence[_Column]) -> list[float]:
    """Each column gets its least width, and the same share of what more it could use."""
    wanted = [max(0, column.full_width - column.least_width) for column in columns]
    spare = room - sum(column.least_width for column in columns)
    share = min(1, spare / sum(wanted)) if any(wanted) else 0
    return [column.least_width + share * more for column, more in zip(columns, wanted, strict=True)]


def _lines(text: str, width: float) -> int:
    """How many a cell takes when it is folded between words, with all but the first indented."""
    if _length(text) <= width:
        return 1
    lines, used = 1, 0.0
    for word in text.split():
        if used and used + _length(word) > width:
            lines, used = lines + 1, _TYPE_SIZE
        used += _length(f"{word} ")
    return lines


def _length(text: str) -> float:
    ems = (_EMS.get(each, _WIDE if each.isupper() or not each.isascii() else _USUAL) for each in text)
    return math.ceil(_TYPE_SIZE * sum(ems))


def _as_figures(text: str) -> str:
    """With true minus signs and powers of ten."""
    signed = re.sub(r"(?<!e)-", "$-$", escaped(text))
    return re.sub(r"e([-+]\d+)", lambda power: rf"${{\cdot}}10^{{{int(power[1])}}}$", signed)
