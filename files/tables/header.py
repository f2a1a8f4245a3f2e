"""Finding the sheet that is meant, its row of column names, and a column by its name or its number."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from math import isnan
from pathlib import Path

from ...model.errors import InputError, option, suggest
from ..text import read_bytes
from .clocks import clock_seconds
from .dates import is_date
from .delimited import delimited_sheet
from .numerals import is_number, to_number
from .sheet import MAX_FILE_BYTES, Cell, Reading, Row, Sheet, filled, folded, listing, shown

_WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")

# Stands for the column of a file that has just one, and so need not be named.
ONLY_COLUMN = ""

# Columns that are looked for unless the option of the same name gives another.
_DEFAULT_NAMES = ("unit", "time", "state", "event")


def open_sheet(path: Path, reading: Reading, suits: Callable[[Sheet], int]) -> Sheet:
    """The file's only sheet, or the one that `suits` best. Content decides the kind, not the extension."""
    content = read_bytes(path, max_bytes=MAX_FILE_BYTES)
    source = str(path)
    if content.startswith(_WORKBOOK_STARTS):
        from .workbook import workbook_sheets  # Its library would slow the start of `solve`.

        sheets = workbook_sheets(content, source, reading)
    elif reading.sheet is not None:
        option = reading.spell("sheet", reading.sheet)
        raise InputError(f"this is a text file, which has no sheets. Leave out {option}.", source=source)
    else:
        sheets = [delimited_sheet(content, source, reading, suits)]
    sheets = [sheet for sheet in sheets if sheet.head]
    if not sheets:
        raise InputError("there is nothing in it. Check that it was saved with its data.", source=source)
    if len(sheets) == 1:
        return sheets[0]
    scores = [suits(sheet) for sheet in sheets]
    suitable = [sheet for sheet, score in zip(sheets, scores, strict=True) if 0 < score == max(scores)]
    if len(suitable) == 1:
        return replace(suitable[0], notes=[f"Of {len(sheets)} sheets, '{suitable[0].name}' was read."])
    names = listing("sheet", [f"'{sheet.name}'" for sheet in suitable or sheets], most=12)
    problem = f"{names} could each be meant" if suitable else f"none of {names} has what is asked for"
    raise InputError(f"{problem}. Choose one with {reading.spell('sheet', 'NAME')}.", source=source)


@dataclass(frozen=True)
class Header:
    """The data begins below `row`. Columns that have no names get `titles` made up, and are not `named`."""

    sheet: Sheet
    row: int
    titles: Sequence[Cell]
    named: bool = True

    def places(self, name: str) -> list[int]:
        """The columns that may be meant, counted from 0. A title comes before a column's number."""
        if name == ONLY_COLUMN:
            used = [place for place, title in enumerate(self.titles) if title != ""]
            return used if len(used) == 1 and self.row <= self.sheet.head[0][0] else []
        exact = [place for place, title in enumerate(self.titles) if title == name]
        alike = [place for place, title in enumerate(self.titles) if folded(title) == folded(name)]
        by_number = [int(name) - 1] if _is_column_number(name, len(self.titles)) else []
        return exact or alike or by_number

    def has(self, name: str) -> bool:
        return len(self.places(name)) == 1

    def place(self, name: str) -> int:
        places = self.places(name)
        if len(places) == 1:
            return places[0]
        choices = [" ".join(shown(title).split()) for title in filled(self.titles)]
        if places:
            problem = f"{len(places)} columns are called '{name}'. Rename all but one."
        elif choices and all(map(_is_value, choices)):
            problem = "the columns have no names. Give each one by its number from 1, or add a row of names."
        elif name == ONLY_COLUMN:
            problem = f"say which column to read, with {option('column')}, or name two columns of dates with "
            problem += f"{option('start')} and {option('end')}. Choose from: {', '.join(choices[:30])}."
        else:
            advice = [suggest(name, choices[:200]), *self.sheet.notes]
            if name in _DEFAULT_NAMES:
                advice.append(f"Say which column holds the {name}, with {option(name)}.")
            if len(choices) == 1 and self.sheet.separator:
                advice.append(f"If the file has more than one column, give its {option('separator')}.")
            problem = f"there is no column '{name}'. {' '.join(advice)}"
        raise InputError(problem, source=self.sheet.source)


def find_header(sheet: Sheet, names: Sequence[str]) -> Header:
    """The first row with the most of these names. One that could be a mere title comes second."""
    first_row, first_cells = sheet.head[0]
    values = filled(first_cells)
    if list(names) == [ONLY_COLUMN] and len(values) == 1 and _is_value(values[0]):
        titles = ["values" if cell != "" else "" for cell in first_cells]
        return Header(sheet, first_row - 1, titles, named=False)
    width = max(len(cells) for _, cells in sheet.head)
    numbers = [name for name in names if _is_column_number(name, width)]
    wanted = {folded(name) for name in names if name not in numbers}
    # A small number stands in many a row of data, and says nothing of which one holds the titles.
    words = {name for name in wanted if not (name.isdecimal() and len(name) <= 2)}
    if numbers and not any(words.intersection(map(folded, filled(cells))) for _, cells in sheet.head):
        return _header_for_numbers(sheet, numbers)

    def promise(row: Row) -> tuple[int, int]:
        cells = filled(row[1])
        if found := len(wanted.intersection(map(folded, cells))):
            return found, len(cells) > 1
        return 0, 0 if any(map(is_number, cells)) else len(cells)

    return Header(sheet, *max(sheet.head, key=promise))


def is_uncut(sheet: Sheet) -> bool:
    """Whether most rows still hold a separator. Cut at the wrong one, any table seems to have one column."""
    uncut = [cells for _, cells in sheet.head if any(mark in shown(cells[0]) for mark in ";\t|")]
    return len(uncut) > len(sheet.head) / 2


def _header_for_numbers(sheet: Sheet, names: Sequence[str]) -> Header:
    """Where all columns are given by number, the table's first row may hold names or data."""
    widths = sorted(len(filled(cells)) for _, cells in sheet.head)
    usual_width = widths[len(widths) // 2]
    row, cells = next(row for row in sheet.head if len(filled(row[1])) > usual_width / 2)
    if not any(map(_is_value, cells)) or _counts_columns(cells, names):
        return Header(sheet, row, cells)
    width = max(len(cells) for _, cells in sheet.head)
    return Header(sheet, row - 1, [str(place + 1) for place in range(width)], named=False)


def _counts_columns(cells: Sequence[Cell], names: Sequence[str]) -> bool:
    """Whether these are titles such as 0, 1, 2, among which are the names."""
    numbers = [to_number(cell) for cell in cells if is_number(cell)]
    counting = any(numbers == list(range(start, start + len(numbers))) for start in (0, 1))
    return counting and len(numbers) > 1 and all(int(name) in numbers for name in names)


def _is_column_number(name: str, width: int) -> bool:
    return name.isdecimal() and len(name) < 6 and 1 <= int(name) <= width


def _is_value(cell: Cell) -> bool:
    return is_number(cell) or is_date(cell) or not isnan(clock_seconds(cell))
