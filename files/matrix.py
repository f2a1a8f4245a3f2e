"""A wear matrix from a file, with or without a title, labels, a column of sums, or blanks for zeros."""

import re
from collections.abc import Sequence
from itertools import islice, pairwise
from pathlib import Path

import numpy as np

from ..model.arrays import Floats
from ..model.errors import InputError, warn
from ..model.limits import MAX_WEAR_STATES
from ..model.wear_matrix import as_wear_matrix
from .opening import open_sheet
from .tables.numerals import is_number, read_numbers, to_number
from .tables.sheet import (
    HEAD_ROWS,
    Cell,
    Reading,
    Row,
    Sheet,
    cell_name,
    filled,
    folded,
    says_total,
    shown,
)

_ZEROS = ("", "-", "\N{EN DASH}", "\N{EM DASH}")
_LONGEST = MAX_WEAR_STATES + HEAD_ROWS


def read_matrix(
    path: Path, sheet: str | None = None, decimal: str | None = None, encoding: str | None = None
) -> Floats:
    """The checked matrix in a CSV, TSV or XLSX file."""
    spelling = '{name} = "{value}" (in transitions = {{ file = ... }})'
    reading = Reading(sheet, decimal, encoding, spelling=spelling)
    table = open_sheet(path, reading, _holds_matrix)
    body, columns = _locate(table)
    cells = [row[column] or 0.0 for _, row in body for column in columns]

    def place(index: int) -> str:
        i, j = divmod(index, len(columns))
        return cell_name(body[i][0], columns[j])

    values = read_numbers(cells, table, reading, place)
    for index in np.flatnonzero(np.isnan(values)).tolist():
        raise InputError(
            f"{shown(cells[index])!r:.60} is not a number. Write a probability.", place(index), table.source
        )
    matrix = values.reshape(len(body), -1)
    if np.allclose(matrix.sum(axis=1), 100, atol=2):
        warn(f"The rows of {table.source} sum to 100, so they were read as percentages.")
        matrix = matrix / 100
    try:
        return as_wear_matrix(matrix)
    except InputError as error:
        states = [int(n) for n in re.findall(r"\d+", error.key) or re.findall(r"row (\d+)", error.problem)]
        if len(states) == 2:
            key = place(states[0] * len(columns) + states[1])
        else:
            key = f"row {body[states[0]][0]} of the file" if states else ""
        raise InputError(error.problem, key, table.source) from None


def _holds_matrix(sheet: Sheet) -> bool:
    try:
        _locate(sheet)
    except InputError:
        return False
    return True


def _locate(sheet: Sheet) -> tuple[list[Row], list[int]]:
    """The rows and the columns that hold the probabilities."""
    rows = _padded_rows(sheet)
    while rows and _is_footing(rows[-1][1]):
        rows.pop()
    top = next(
        (i for i, (_, cells) in enumerate(rows) if not _is_heading(cells, len(rows) - i - 1)), len(rows)
    )
    body = rows[top:]
    if len(body) < 2:
        raise InputError(
            "there is no matrix in it. Give a row of probabilities for each state, the failed one last.",
            source=sheet.source,
        )
    titles = rows[top - 1][1] if top else [""] * len(body[0][1])
    used = [
        j for j, title in enumerate(titles) if any(row[j] != "" for _, row in body) and not says_total(title)
    ]
    while used and not _numbers([row[used[-1]] for _, row in body]):
        used.pop()  # Remarks.
    labels = -1
    while len(used) > 1 and _are_labels([row[used[0]] for _, row in body]):
        labels = used.pop(0)
    # A column of zeros may have been left blank. The last never is: it holds the failed state's 1.
    span = range(used[-1] + 1 - len(body), used[-1] + 1) if used else range(-1, 0)
    if len(used) != len(body) and not labels < span.start <= min(used, default=-1):
        raise InputError(
            f"there are {len(body)} rows of numbers, but {len(used)} columns. Make the matrix square, with "
            "the failed state as its last row and column, and nothing else beside or below it.",
            f"rows {body[0][0]} to {body[-1][0]}",
            sheet.source,
        )
    columns = used if len(used) == len(body) else list(span)
    down, across = [folded(row[labels]) for _, row in body], [folded(titles[j]) for j in columns]
    if labels >= 0 and down != across and sorted(down) == sorted(across):
        raise InputError(
            "the columns name the states in another order than the rows. Put both in order of wear.",
            f"row {rows[top - 1][0]}",
            sheet.source,
        )
    return body, columns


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
    texts, numbers = filled(cells), _numbers(cells)
    if not numbers:
        return True
    if len(numbers) == 1:
        return not is_number(texts[0]) and numbers[0] > 1 and numbers[0] != 100
    if numbers == [0, 1]:
        labels = texts[0 if is_number(texts[0]) else 1 :]
        return len(labels) == rows_below and list(cells[-rows_below:]) == labels
    return _rise(numbers) and len(texts) >= rows_below and sum(numbers) != 100


def _are_labels(cells: Sequence[Cell]) -> bool:
    return "" not in cells and len(set(cells)) == len(cells) and _rise(_numbers(cells))


def _rise(numbers: list[float]) -> bool:
    return all(float(n).is_integer() for n in numbers) and all(a < b for a, b in pairwise(numbers))
