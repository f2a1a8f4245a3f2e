"""Finding the row of column names in a sheet, and taking the named columns from below it."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress

from ...model.errors import InputError, suggest
from .numerals import is_number
from .sheet import Cell, Row, Sheet, filled, folded, listing, says_total, shown

# Stands for the column of a file that has just one, and so need not be named.
ONLY_COLUMN = ""

_AVERAGES = {"Average", "average", "AVERAGE", "Mean", "mean", "MEAN"}


def columns_found(sheet: Sheet, names: Sequence[str]) -> int:
    header, found = _header(sheet, names), 0
    for name in names:
        with suppress(InputError):
            found += _position(sheet, header, name) >= 0
    return found


def take_columns(sheet: Sheet, names: Sequence[str]) -> tuple[list[int], dict[str, list[Cell]], list[str]]:
    """The numbers of the data rows, their cells in each named column, and notes on the other rows."""
    header = top, titles = _header(sheet, names)
    columns: dict[str, list[Cell]] = {name: [] for name in names}
    takers = [(_position(sheet, header, name), cells.append) for name, cells in columns.items()]
    widths = Counter(len(cells) for number, cells in sheet.head if number > top)
    width = max([len(titles), *(width for width, _ in widths.most_common(1))])
    numbers: list[int] = []
    averages: list[int] = []
    skipped: dict[str, list[int]] = {"above the column names": [], "totals": [], "the column names again": []}
    for number, cells in sheet.rows():
        if number < top:
            skipped["above the column names"].append(number)
        elif number == top:
            continue
        elif cells == titles:
            skipped["the column names again"].append(number)
        elif says_total(first := cells[0] or filled(cells)[0]):
            skipped["totals"].append(number)
        else:
            if first in _AVERAGES:
                averages.append(number)
            if len(cells) != len(titles):
                cells = _fitted(sheet, (number, cells), len(titles), width)
            numbers.append(number)
            for position, take in takers:
                take(cells[position])
    if averages and averages == numbers[-1:]:  # Anywhere else, the word may be a grade.
        skipped["totals"].append(numbers.pop())
        columns = {name: column[:-1] for name, column in columns.items()}
    if not numbers:
        raise InputError("there are column names, but no rows below them. Add the data.", source=sheet.source)
    notes = [f"Left out {listing('row', rows)}: {reason}." for reason, rows in skipped.items() if rows]
    return numbers, columns, notes


def _header(sheet: Sheet, names: Sequence[str]) -> Row:
    """The first row with the most of these names. One that could be a mere title comes second."""
    number, first = sheet.head[0]
    if len(filled(first)) == 1 and is_number(filled(first)[0]) and list(names) == [ONLY_COLUMN]:
        return number - 1, ["values" if cell != "" else "" for cell in first]
    wanted = {folded(name) for name in names} - {ONLY_COLUMN}

    def promise(row: Row) -> tuple[int, int]:
        cells = filled(row[1])
        if found := len(wanted.intersection(map(folded, cells))):
            return found, len(cells) > 1
        return 0, 0 if any(map(is_number, cells)) else len(cells)

    return max(sheet.head, key=promise)


def _position(sheet: Sheet, header: Row, name: str) -> int:
    number, titles = header
    choices = [" ".join(shown(title).split()) for title in filled(titles)]
    if name == ONLY_COLUMN:
        if len(choices) == 1 and number <= sheet.head[0][0]:
            return list(titles).index(filled(titles)[0])
        problem = f"say which column to read, with --column. Choose from: {', '.join(choices[:30])}."
    else:
        exact = [place for place, title in enumerate(titles) if title == name]
        places = exact or [place for place, title in enumerate(titles) if folded(title) == folded(name)]
        if len(places) == 1:
            return places[0]
        if places:
            problem = f"{len(places)} columns are called '{name}'. Rename all but one."
        else:
            problem = " ".join([f"there is no column '{name}'.", suggest(name, choices[:200]), *sheet.notes])
    if choices and all(map(is_number, choices)):
        problem = "the columns have no names. Add a row of names above them."
    raise InputError(problem, source=sheet.source)


def _fitted(sheet: Sheet, row: Row, named: int, width: int) -> Sequence[Cell]:
    """A row that is shorter or longer than the header."""
    number, cells = row
    if sheet.separator == "," and named == 1:
        return [",".join(map(shown, cells)).rstrip(",")]  # With one column, a comma is part of the number.
    if sheet.separator and (len(cells) > width or any(cells[named:])):
        raise InputError(
            f"there are {len(cells)} cells under {named} column names, so values may have slipped sideways. "
            f"Put quotes around any value that holds {sheet.separator!r}, or name every column.",
            f"row {number}",
            sheet.source,
        )
    return [*cells, *[""] * (named - len(cells))]
