"""What makes a matrix a description of wear."""

import numbers
from typing import Any

import numpy as np

from .arrays import Flags, Floats
from .checked import rescale
from .errors import InputError, MatrixError
from .limits import MAX_WEAR_STATES


def as_wear_matrix(rows: Any) -> Floats:
    """A checked, read-only copy. Rows and columns count from 0, as the states do."""
    matrix = _square(rows.to_numpy() if hasattr(rows, "to_numpy") else rows)
    _refuse_cells(matrix, ~np.isfinite(matrix), "is not a number. Write a probability")
    _refuse_cells(matrix, (matrix < 0) | (matrix > 1.001), "is no probability. Use a value from 0 to 1")
    _refuse_cells(
        matrix,
        np.tril(matrix, -1) > 0,
        "lets wear improve. Use 0 below the diagonal: rows are states now, columns are states next",
    )
    matrix = rescale(matrix, "row {row} of the wear matrix")
    stuck = np.flatnonzero(leaving(matrix) < 1e-100)
    if stuck.size:
        raise MatrixError(
            f"state {stuck[0]} is never left, so failure cannot be reached from it. "
            "Give it a chance of moving to a later state.",
            f"[{stuck[0]}]",
            row=int(stuck[0]),
        )
    matrix.flags.writeable = False
    return matrix


def leaving(matrix: Floats) -> Floats:
    """Each working state's chance of being left in a period; more accurate than 1 - p_ii."""
    return np.asarray(np.triu(matrix, 1).sum(axis=1)[:-1])


def _square(rows: Any) -> Floats:
    if not _is_list(rows) or len(rows) < 2:
        raise InputError(
            "this is not a matrix. Give a list of rows, one for each working state and a last one "
            "for failure, as in [[0.9, 0.1], [0, 1]]."
        )
    if len(rows) - 1 > MAX_WEAR_STATES:
        raise InputError(
            f"there are {len(rows) - 1:,} working states, and the limit is {MAX_WEAR_STATES:,}. "
            "Merge neighbouring states."
        )
    for i, row in enumerate(rows):
        if not _is_list(row) or len(row) != len(rows):
            found = f"{len(row)} values" if _is_list(row) else "no list of values"
            raise InputError(
                f"the row has {found}, but there are {len(rows)} rows. Make the matrix square, "
                "with the failed state as its last row and column.",
                f"[{i}]",
            )
        if isinstance(row, np.ndarray) and row.dtype.kind in "fiu":
            continue
        for kind in set(map(type, row)):
            if kind is bool or not issubclass(kind, numbers.Real):
                j = list(map(type, row)).index(kind)
                raise InputError(f"{row[j]!r:.60} is not a number. Write a probability.", f"[{i}][{j}]")
    return np.array(rows, dtype=float)


def _is_list(value: Any) -> bool:
    return isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.ndim > 0)


def _refuse_cells(matrix: Floats, bad: Flags, problem: str) -> None:
    if bad.any():
        i, j = np.argwhere(bad)[0]
        raise MatrixError(f"{matrix[i, j]:g} {problem}.", f"[{i}][{j}]", row=int(i), column=int(j))
