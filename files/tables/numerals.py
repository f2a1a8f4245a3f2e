"""Numbers as people write them: decimal points or commas, grouped thousands and percentages."""

import math
import re
import unicodedata
from collections.abc import Callable, Sequence

import numpy as np

from ...model.arrays import Floats
from ...model.errors import InputError
from .sheet import Cell, Reading, Sheet


def _pattern(mark: str, grouping: str) -> re.Pattern[str]:
    # Groups of two are the Indian way, as in 1,23,456.
    whole = (
        rf"(?:\d+|[1-9]\d{{0,2}}(?:[ '{grouping}]\d{{3}})+|[1-9]\d?(?:[{grouping}]\d\d)+[{grouping}]\d{{3}})"
    )
    return re.compile(rf"[-+]?(?:{whole}(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][-+]?\d+)? ?%?", re.ASCII)


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_TO_PYTHON = {".": str.maketrans("", "", " ',"), ",": str.maketrans(",", ".", " '.")}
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


def read_numbers(
    cells: Sequence[Cell], sheet: Sheet, reading: Reading, place: Callable[[int], str]
) -> Floats:
    """Cells that share one decimal mark, with NaN for any that is no number. `place` names a cell."""

    def read(mark: str) -> Floats:
        values = {cell: to_number(cell, mark) for cell in set(cells)}
        return np.array([values[cell] for cell in cells])

    if reading.decimal_mark:
        return read(reading.decimal_mark)
    by_point, by_comma = read("."), read(",")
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
    if need_point or need_comma:
        return by_point if need_point else by_comma
    for index in np.flatnonzero(np.abs(by_point - by_comma) > 0).tolist():
        # Those who separate cells with commas do not group thousands with points.
        if sheet.separator != "," or "," in str(cells[index]):
            raise InputError(
                f"'{cells[index]}' is {by_point[index]:g} if the decimal mark is a point and "
                f"{by_comma[index]:g} if it is a comma, and no other value settles which. "
                f"Add {reading.option('decimal', 'point')} or {reading.option('decimal', 'comma')}.",
                place(index),
                sheet.source,
            )
    return by_point
