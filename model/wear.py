"""How a machine wears: by a matrix over states that may have names, or by a life law over its ages."""

import numbers
from collections.abc import Sequence
from typing import Any

import numpy as np

from .arrays import Flags, Floats
from .checked import rescale
from .errors import InputError, MatrixError
from .laws.law import Law
from .limits import MAX_AGES, MAX_WEAR_STATES

# A life law is cut at the age that so few machines outlive. That moves g by about as much, relatively.
NEGLIGIBLE_SURVIVAL = 1e-12
_LONGEST_NAME = 200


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


def matrix_of_stays(stays: Sequence[float], sudden_failure: float) -> Floats:
    """exp(Q), where each working state leads to the next after its mean stay, or straight to failure."""
    from scipy.linalg import expm  # Most lines have no need of it, and it is slow to load.

    _refuse_many_states(len(stays), "machine.mean_stays")
    rates = np.diag(1 / np.array(stays), 1)
    rates[:-1, -1] += 1 / sudden_failure
    rates -= np.diag(rates.sum(axis=1))
    return np.asarray(np.triu(expm(rates)).clip(0, 1))


def _refuse_many_states(count: int, key: str = "") -> None:
    if count > MAX_WEAR_STATES:
        raise InputError(
            f"there are {count:,} working states, and the limit is {MAX_WEAR_STATES:,}. "
            "Merge neighbouring states.",
            key,
        )


def leaving(matrix: Floats) -> Floats:
    """Each working state's chance of being left in a period; more accurate than 1 - p_ii."""
    return np.asarray(np.triu(matrix, 1).sum(axis=1)[:-1])


def mean_periods_to_failure(matrix: Floats) -> float:
    """From a new machine."""
    left = np.zeros(len(matrix))
    for state, chance in reversed(list(enumerate(leaving(matrix)))):
        left[state] = (1 + matrix[state, state + 1 :] @ left[state + 1 :]) / chance
    return float(left[0])


def _square(rows: Any) -> Floats:
    if not _is_list(rows) or len(rows) < 2:
        raise InputError(
            "this is not a matrix. Give a list of rows, one for each working state and a last one "
            "for failure, as in [[0.9, 0.1], [0, 1]]."
        )
    _refuse_many_states(len(rows) - 1)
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


def as_state_names(given: Any) -> tuple[str, ...] | None:
    """Names from new to failed. A grade that is a whole number becomes text."""
    if given is None:
        return None
    if not isinstance(given, list | tuple):
        raise InputError(f'{given!r:.60} is not a list. Write the names as in ["good", "worn", "failed"].')
    names: dict[str, str] = {}
    for place, entry in enumerate(given):
        is_name = isinstance(entry, str | numbers.Integral) and not isinstance(entry, bool)
        name = str(entry).strip()
        if not is_name or not 0 < len(name) <= _LONGEST_NAME:
            raise InputError(
                f"{entry!r:.60} is no name. Write up to {_LONGEST_NAME} characters in quotes.", f"[{place}]"
            )
        if as_typed(name) in names:
            raise InputError(f"{name!r:.60} names two states. Give each its own name.", f"[{place}]")
        names[as_typed(name)] = name
    return tuple(names.values())


def as_typed(name: str) -> str:
    """In a policy, case does not count, and a hyphen does for a space."""
    return "-".join(name.casefold().split())


def checked_life(life: Law) -> Law:
    if life.survival(0) < 1:
        raise InputError("this law can give 0, but a machine produces for 1 period or more. Start it at 1.")
    if life.survival(MAX_AGES) > NEGLIGIBLE_SURVIVAL:
        raise InputError(
            f"a machine can reach an age of {count_ages(life):,} periods under this law, and the limit is "
            f"{MAX_AGES:,}. Lengthen the period, for example from an hour to a day."
        )
    return life


def count_ages(life: Law) -> int:
    """The number of ages, from 0 up, at which a machine may still work."""
    return int(life.inverse_survival(NEGLIGIBLE_SURVIVAL))


def hazards(life: Law) -> Floats:
    """P(life = i + 1 | life > i) for each age i. The last age fails for sure."""
    survival = life.survival(np.arange(count_ages(life)))
    a_period_later = np.append(survival[1:], 0.0)
    return np.asarray(np.clip((survival - a_period_later) / survival, 0, 1))
