"""Rows of cells, whatever they came from, and the choices that settle how they are read."""

import datetime
import numbers
import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

from ...model.errors import InputError, option
from ...model.formats import listed

MAX_FILE_BYTES = 200 * 2**20
MAX_ROWS = 2_000_000
HEAD_ROWS = 100

# A number is a float only where the file itself says so. Dates are ISO text.
Cell = str | float
Row = tuple[int, Sequence[Cell]]

# What stands in a workbook's cell that has no value, though it is not empty.
ERROR = "#ERROR"
UNCALCULATED = "#FORMULA never calculated"
_ERRORS_AS_TEXT = ("#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!")  # as in a CSV file

_FRAME = "the data frame"
_MARKS = {".": ".", "point": ".", ",": ",", "comma": ","}
_SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t", "\\t": "\t", "space": " ", "pipe": "|"}
_TOTAL = re.compile(r"(grand |sub-?|row )?(totals?|totale|totaal|sum|summe|suma|somme|gesamt) ?:?")


@dataclass(frozen=True)
class Reading:
    """What a file may leave open. `spell` writes one of these options as the user would type it."""

    sheet: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    dates: str | None = None
    separator: str | None = None
    spell: Callable[[str, str], str] = option

    def __post_init__(self) -> None:
        if self.decimal not in (None, *_MARKS):
            raise InputError(f"{self.decimal!r:.60} is no decimal mark. Use point or comma.", "decimal")
        if self.dates not in (None, "dmy", "mdy", "ymd"):
            raise InputError(f"{self.dates!r:.60} is no order of a date. Use dmy, mdy or ymd.", "dates")
        mark = self.separator_mark
        if mark is not None and (len(mark) != 1 or mark.isalnum() or mark in '"\r\n'):
            raise InputError(
                f"{self.separator!r:.60} is no separator. Use comma, semicolon, tab, space or one sign.",
                "separator",
            )

    @property
    def decimal_mark(self) -> str | None:
        return _MARKS.get(self.decimal or "")

    @property
    def separator_mark(self) -> str | None:
        if self.separator is None:
            return None
        return _SEPARATORS.get(str(self.separator).lower(), str(self.separator))


@dataclass(frozen=True)
class Sheet:
    """`rows` gives each row that is not empty, with the number that a spreadsheet shows beside it."""

    source: str
    rows: Callable[[], Iterator[Row]]
    name: str = ""
    separator: str = ""
    notes: Sequence[str] = ()
    hides_errors: bool = False  # A cell with an error comes as an empty one.

    @cached_property
    def head(self) -> list[Row]:
        return list(islice(self.rows(), HEAD_ROWS))


def frame_sheet(frame: object) -> Sheet:
    """A pandas DataFrame. Its rows count from 0, as they do for `iloc`."""
    import pandas as pd  # Slow to load, and not needed for a file.

    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"a {type(frame).__name__} is no table of records. Give a path or a DataFrame.")
    refuse_many_rows(len(frame), _FRAME)
    table = frame.reset_index(allow_duplicates=True) if any(frame.index.names) else frame
    values = table.astype(object)
    for place, kind in enumerate(table.dtypes):
        if str(kind).lower() in ("float16", "float32"):  # Widened as it stands, 0.7 would be 0.699999988.
            digits = table.iloc[:, place].to_numpy(str(kind).lower(), na_value=float("nan")).astype(str)
            values.isetitem(place, digits.astype(float).astype(object))
    values = values.where(table.notna(), None)

    def rows() -> Iterator[Row]:
        yield -1, [str(name) for name in table.columns]
        for position, row in enumerate(values.itertuples(index=False, name=None)):
            yield position, [as_cell(value) for value in row]

    return Sheet(_FRAME, rows)


def as_cell(value: object) -> Cell:
    """A value from a workbook or a data frame."""
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, float | numbers.Real) and not isinstance(value, bool):
        # A long serial number would lose its last digits as a float.
        return str(value) if isinstance(value, int) and abs(value) > 2**53 else float(value)
    if isinstance(value, datetime.timedelta):
        sign = "-" if value.days < 0 else ""
        minutes, seconds = divmod(abs(value.total_seconds()), 60)
        hours, minutes = divmod(minutes, 60)
        return f"{sign}{hours:.0f}:{minutes:02.0f}:{seconds:09.6f}"
    return "" if value is None else str(value)


def filled(cells: Sequence[Cell]) -> list[Cell]:
    return [cell for cell in cells if cell != ""]


def is_error(cell: Cell) -> bool:
    return cell in (ERROR, UNCALCULATED, *_ERRORS_AS_TEXT)


def shown(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def folded(cell: Cell) -> str:
    """A name without the differences that people do not mean: case, spacing and the form of accents."""
    return " ".join(unicodedata.normalize("NFKC", shown(cell)).casefold().split())


def words(cell: Cell) -> list[str]:
    return re.findall(r"[^\W_]+", folded(cell))


def says_total(cell: Cell) -> bool:
    return isinstance(cell, str) and _TOTAL.fullmatch(cell.lower()) is not None


def cell_name(row: int, column: int) -> str:
    """As a spreadsheet calls it. `column` counts from 0."""
    letters = ""
    while column >= 0:
        column, letter = divmod(column, 26)
        letters = chr(ord("A") + letter) + letters
        column -= 1
    return f"cell {letters}{row}"


def listing(noun: str, items: Sequence[object], most: int = 6) -> str:
    """Such as 'rows 3, 8 and 12', with a long list cut short."""
    named = [str(item) for item in items[:most]]
    if len(items) > most:
        named.append(f"{len(items) - most:,} more")
    return f"{noun}{'s' * (len(named) > 1)} {listed(named)}"


def refuse_many_rows(count: int, source: str) -> None:
    if count > MAX_ROWS:
        raise InputError(
            f"there are {count:,} rows, and the limit is {MAX_ROWS:,}. Keep only the rows that are needed.",
            source=source,
        )
