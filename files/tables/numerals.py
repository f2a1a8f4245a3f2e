"""Numbers as people write them: decimal points or commas, grouped thousands and percentages."""

import math
import re
import unicodedata
from collections.abc import Callable, Sequence

import numpy as np

from ...model.arrays import Floats
from ...model.errors import InputError
from .sheet import Cell, Reading, Sheet, folded, shown


def _pattern(mark: str, grouping: str) -> re.Pattern[str]:
    # Groups of two are the Indian way, as in 1,23,456.
    whole = (
        rf"(?:\d+|[1-9]\d{{0,2}}(?:[ '{grouping}]\d{{3}})+|[1-9]\d?(?:[{grouping}]\d\d)+[{grouping}]\d{{3}})"
    )
    return re.compile(rf"[-+]?(?:{whole}(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][-+]?\d+)? ?%?", re.ASCII)


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_TO_PYTHON = {".": str.maketrans("", "", " ',"), ",": str.maketrans(",", ".", " '.")}
_WITH_UNIT = re.compile(r"([-+]?[.,]?\d[\d.,' ]{0,30}?) ?((?:°|[^\W\d])(?:[^\W\d]|[/°. ]){0,20})")
_TYPOGRAPHY = str.maketrans("\N{MINUS SIGN}\N{RIGHT SINGLE QUOTATION MARK}", "-'")


def to_number(cell: Cell, mark: str = ".") -> float:
    """The cell's value if the decimal mark is `mark`, or NaN if it is then no finite number."""
    if isinstance(cell, str):
        text = cell if cell.isascii() else unicodedata.normalize("NFKC", cell).translate(_TYPOGRAPHY)
        if not _PATTERNS[mark].fullmatch(text):
            return math.nan
        text = text.translate(_TO_PYTHON[mark])
        cell = float(text[:-1]) / 100 if text[-1] == "%" else float(text)
    return cell if math.isfinite(cell) else math.nan


def is_number(cell: Cell) -> bool:
    return not (math.isnan(to_number(cell, ".")) and math.isnan(to_number(cell, ",")))


def label_key(cell: Cell) -> str:
    """Equal for cells that name the same thing, such as 'Worn' and 'worn', or 2 and '2.0'."""
    number = to_number(cell)
    too_long_for_a_float = len(shown(cell)) > 15
    return folded(cell) if math.isnan(number) or too_long_for_a_float else shown(number)


def split_unit(cell: Cell) -> tuple[Cell, str]:
    """The number and the unit of a cell such as '3.5 hours'. Any other cell has the unit ''."""
    if isinstance(cell, str) and (match := _WITH_UNIT.fullmatch(folded(cell))):
        return match[1], match[2].rstrip(".")
    return cell, ""


def read_numbers(
    cells: Sequence[Cell], sheet: Sheet, reading: Reading, place: Callable[[int], str]
) -> Floats:
    """Cells that share one decimal mark, with NaN for any that is no number. `place` names a cell."""

    def read(mark: str) -> Floats:
        values = {cell: to_number(cell, mark) for cell in set(cells)}
        return np.array([values[cell] for cell in cells])

    if reading.decimal_mark:
        return read(reading.decimal_mark)
    by_point = read(".")
    by_comma = read(",")
    need_point = np.flatnonzero(np.isnan(by_comma) & ~np.isnan(by_point)).tolist()
    need_comma = np.flatnonzero(np.isnan(by_point) & ~np.isnan(by_comma)).tolist()
    if need_point and need_comma:
        usual, odd = sorted((need_point, need_comma), key=len, reverse=True)
        raise InputError(
            f"'{cells[odd[0]]}' has another decimal mark than '{cells[usual[0]]}' ({place(usual[0])}). "
            "Write all the numbers the same way.",
            place(odd[0]),
            sheet.source,
        )
    if need_comma:
        return by_comma
    if need_point:
        return by_point
    ambiguous = np.flatnonzero(np.abs(by_point - by_comma) > 0).tolist()
    if sheet.separator == ",":  # Those who separate cells with commas do not group thousands with points.
        ambiguous = [index for index in ambiguous if "," in str(cells[index])]
    if ambiguous:
        first = ambiguous[0]
        raise InputError(
            f"'{cells[first]}' is {by_point[first]:g} if the decimal mark is a point and "
            f"{by_comma[first]:g} if it is a comma, and no other value settles which. "
            f"Add {reading.spell('decimal', 'point')} or {reading.spell('decimal', 'comma')}.",
            place(first),
            sheet.source,
        )
    return by_point
