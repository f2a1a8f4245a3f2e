"""A wear matrix from a file, with or without a title, labels, a column of sums, or blanks for zeros."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice, pairwise
from pathlib import Path

import numpy as np

from ..model.arrays import Floats
from ..model.errors import InputError, MatrixError, warn
from ..model.limits import MAX_WEAR_STATES
from ..model.wear import as_wear_matrix
from .tables.header import open_sheet
from .tables.numerals import is_number, read_numbers, to_number
from .tables.sheet import HEAD_ROWS, Cell, Reading, Row, Sheet, cell_name, filled, folded, says_total, shown

_ZEROS = ("", "-", "\N{EN DASH}", "\N{EM DASH}")
_LONGEST = MAX_WEAR_STATES + HEAD_ROWS


@dataclass(frozen=True)
class _Grid:
    """The rows and the columns that hold the probabilities, each in the order of the states."""

    rows: list[Row]
    columns: list[int]

    def name(self, i: int, j: int | None) -> str:
        number, _ = self.rows[i]
        return f"row {number} of the file" if j is None else cell_name(number, self.columns[j])


def read_matrix(
    path: Path, sheet: str | None = None, decimal: str | None = None, encoding: str | None = None
) -> Floats:
    """The checked matrix in a CSV, TSV or XLSX file."""
    reading = Reading(sheet, decimal, encoding, spell=_as_key)
    table = open_sheet(path, reading, _holds_matrix)
    grid = _locate(table)
    cells = [row[column] or 0.0 for _, row in grid.rows for column in grid.columns]

    def place(index: int) -> str:
        return grid.name(*divmod(index, len(grid.columns)))

    values = read_numbers(cells, table, reading, place)
    if np.isnan(values).any():
        first = int(np.isnan(values).argmax())
        problem = f"{shown(cells[first])!r:.60} is not a number. Write a probability."
        raise InputError(problem, place(first), table.source)
    matrix = values.reshape(len(grid.rows), -1)
    if np.allclose(matrix.sum(axis=1), 100, atol=2):
        warn(f"The rows of {table.source} sum to 100, so they were read as percentages.")
        matrix = matrix / 100
    try:
        return as_wear_matrix(matrix)
    except MatrixError as error:
        raise InputError(error.problem, grid.name(error.row, error.column), table.source) from None
    except InputError as error:
        raise InputError(error.problem, source=table.source) from None


def _as_key(name: str, value: str) -> str:
    return f'{name} = "{value}" (in transitions = {{ file = ... }})'


def _holds_matrix(sheet: Sheet) -> bool:
    try:
        _locate(sheet)
    except InputError:
        return False
    return True


def _locate(sheet: Sheet) -> _Grid:
    titles, body = _titles_and_body(sheet)

    def column(place: int) -> list[Cell]:
        return [cells[place] for _, cells in body]

    used = [place for place, title in enumerate(titles) if filled(column(place)) and not says_total(title)]
    beside = []  # Columns of labels or remarks.
    while used and not _numbers(column(used[-1])):
        beside.append(used.pop())
    last_label = -1
    while len(used) > 1 and _are_labels(column(used[0])):
        last_label = used.pop(0)
        beside.append(last_label)

    for place in beside:
        if grid := _by_labels(body, titles, place, used):
            return grid
    if len(used) == len(body):
        return _Grid(body, used)
    # A column of zeros may have been left blank. The last never is: it holds the failed state's 1.
    if used and last_label < (first := used[-1] + 1 - len(body)) <= used[0]:
        return _Grid(body, list(range(first, used[-1] + 1)))
    raise InputError(
        f"there are {len(body)} rows of numbers, but {len(used)} columns. Make the matrix square, with "
        "the failed state as its last row and column, and nothing else beside or below it.",
        f"rows {body[0][0]} to {body[-1][0]}",
        sheet.source,
    )


def _by_labels(body: list[Row], titles: Sequence[Cell], label_column: int, used: list[int]) -> _Grid | None:
    """Where rows and columns name the same states, the names pair them, in whatever order they stand."""
    row_of = {folded(cells[label_column]): (number, cells) for number, cells in body}
    column_of = {folded(title): place for place, title in enumerate(titles) if place != label_column}
    if len(row_of) < len(body) or "" in row_of or not row_of.keys() <= column_of.keys():
        return None
    if not set(used) <= {column_of[state] for state in row_of}:
        return None
    down = list(row_of)
    across = sorted(down, key=column_of.__getitem__)
    grids = [
        _Grid([row_of[state] for state in order], [column_of[state] for state in order])
        for order in (down, across, down[::-1])
    ]
    return next(filter(_never_improves, grids), grids[0])


def _never_improves(grid: _Grid) -> bool:
    below_diagonal = (cells[j] for i, (_, cells) in enumerate(grid.rows) for j in grid.columns[:i])
    return not any(_numbers(list(set(below_diagonal))))


def _titles_and_body(sheet: Sheet) -> tuple[Sequence[Cell], list[Row]]:
    """The row above the probabilities, which may be empty; and the rows that hold them."""
    rows = _padded_rows(sheet)
    while rows and _is_footing(rows[-1][1]):
        rows.pop()
    top = 0
    while top < len(rows) and _is_heading(rows[top][1], rows_below=len(rows) - top - 1):
        top += 1
    body = rows[top:]
    if len(body) < 2:
        raise InputError(
            "there is no matrix in it. Give a row of probabilities for each state, the failed one last.",
            source=sheet.source,
        )
    titles = rows[top - 1][1] if top else [""] * len(body[0][1])
    return titles, body


def _padded_rows(sheet: Sheet) -> list[Row]:
    rows = list(islice(sheet.rows(), _LONGEST + 1))
    if sheet.separator and all(len(cells) == 1 for _, cells in rows):
        rows = [(number, shown(cells[0]).split()) for number, cells in rows]  # As numpy.savetxt writes.
    width = max(len(cells) for _, cells in rows)
    if max(len(rows), width) > _LONGEST:
        raise InputError(
            f"the table is too large for a wear matrix, whose limit is {MAX_WEAR_STATES:,} working states. "
            "Merge neighbouring states; or, if these are inspections, use `wearline fit wear`.",
            source=sheet.source,
        )
    return [
        (number, ["" if cell in _ZEROS else cell for cell in cells] + [""] * (width - len(cells)))
        for number, cells in rows
    ]


def _is_footing(cells: Sequence[Cell]) -> bool:
    """A footnote, or the sums of the columns."""
    texts = filled(cells)
    return any(map(says_total, texts)) or (len(texts) <= 1 and not _numbers(cells))


def _numbers(cells: Sequence[Cell]) -> list[float]:
    """Good enough to tell labels from probabilities, before the decimal mark is known."""
    return [to_number(cell, "," if "," in shown(cell) else ".") for cell in cells if is_number(cell)]


def _is_heading(cells: Sequence[Cell], rows_below: int) -> bool:
    """A title, a detail of the export, or the labels of the columns; never a row of probabilities."""
    texts = filled(cells)
    numbers = _numbers(cells)
    if not numbers:
        return True
    if len(numbers) == 1:  # Such as "Year, 2025", but not "failed, 1" or "failed, 100".
        return not is_number(texts[0]) and numbers[0] > 1 and numbers[0] != 100
    if numbers == [0, 1]:  # These are labels only if there is one for each row below.
        labels = texts if is_number(texts[0]) else texts[1:]
        return len(labels) == rows_below and list(cells[-rows_below:]) == labels
    return _rise(numbers) and len(texts) >= rows_below and sum(numbers) != 100


def _are_labels(cells: Sequence[Cell]) -> bool:
    return "" not in cells and len(set(cells)) == len(cells) and _rise(_numbers(cells))


def _rise(numbers: list[float]) -> bool:
    return all(float(n).is_integer() for n in numbers) and all(a < b for a, b in pairwise(numbers))
