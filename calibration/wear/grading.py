"""The wear state that each inspection found, counted from 0 for new. The last state is failure."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ...files.tables.numerals import is_number, to_number
from ...files.tables.records import Records, label_key
from ...files.tables.sheet import Cell, as_cell, shown
from ...model.arrays import Floats, Ints
from ...model.errors import InputError
from ...model.limits import MAX_WEAR_STATES

Listed = str | Sequence[float] | Sequence[str]

_NO_SLIP = 5  # rows


def items(given: Listed) -> list[Cell]:
    """A list, or text with commas between its items."""
    return [
        as_cell(item) for item in (given.split(",") if isinstance(given, str) else np.ravel(given).tolist())
    ]


def grade(
    records: Records, column: str, times: Floats, edges: Listed | None, states: Listed | None
) -> tuple[Ints, list[str]]:
    """The state of each row, and what each state is called in the records."""
    if edges is not None and states is not None:
        raise InputError("give --edges for readings or --states for grades, not both.")
    if states is not None:
        found, names = _by_name(records, column, items(states))
    elif not records.mostly(column, is_number):
        raise InputError(
            "the states are not numbers, so their order is not known. List them from new to failed, "
            "as in --states good,worn,failed.",
            f"column '{column}'",
            records.source,
        )
    else:
        values = records.numbers(column)[0]
        records.reject(np.isnan(values), column, "is not a number")
        found, names = (
            _by_number(records, column, values) if edges is None else _cut(values, times, items(edges))
        )
    return np.where(records.used, found, 0).astype(np.int64), names


def _by_name(records: Records, column: str, states: list[Cell]) -> tuple[Floats, list[str]]:
    # A=B makes two grades one state, unless the records have a grade of that very name, such as ">=5".
    recorded = records.distinct(column)
    grades = [
        (label_key(as_cell(grade)), float(place))
        for place, state in enumerate(states)
        for grade in ([state] if label_key(state) in recorded else shown(state).split("="))
    ]
    places = dict(grades)
    if len(places) < len(grades) or not 2 <= len(states) <= MAX_WEAR_STATES + 1:
        raise InputError(
            f"list each state once, from new to failed: from 2 to {MAX_WEAR_STATES + 1:,} of them.",
            "--states",
        )
    for key, count in recorded.most_common():
        # --drop-invalid is for slips. It must not take a forgotten grade, such as the failures, with it.
        if key not in places and count >= _NO_SLIP:
            raise InputError(
                f"{key!r:.60} is not one of the states, and stands in {count:,} rows. Add it to --states, or "
                "empty those cells if they are no grade.",
                f"column '{column}'",
                records.source,
            )
    found = records.each(column, lambda cell: places.get(label_key(cell), np.nan))
    records.reject(np.isnan(found), column, "is not one of the states", "Add it to --states")
    return found, [shown(state) for state in states]


def _by_number(records: Records, column: str, values: Floats) -> tuple[Floats, list[str]]:
    fix = "If these are readings, cut them into states with --edges; if not, correct it"
    records.reject(values != values.round(), column, "is not a whole number", fix)
    lowest, highest = int(values[records.used].min()), int(values[records.used].max())
    if not 1 <= highest - lowest <= MAX_WEAR_STATES:
        raise InputError(
            f"the states run from {lowest:,} to {highest:,}, but there must be 2 to "
            f"{MAX_WEAR_STATES + 1:,} of them. If these are readings, cut them into states with --edges.",
            f"column '{column}'",
            records.source,
        )
    records.notes.append(
        f"The lowest state seen, {lowest}, was taken as new, and the highest, {highest}, as failed. "
        "If that is not so, list them with --states."
    )
    return values - lowest, [str(state) for state in range(lowest, highest + 1)]


def _cut(readings: Floats, times: Floats, given: list[Cell]) -> tuple[Floats, list[str]]:
    """A reading that has reached an edge is in the worse state."""
    edges = np.array([to_number(edge) for edge in given])
    steps = np.diff(edges)
    if (
        np.isnan(edges).any()
        or not 1 <= edges.size <= MAX_WEAR_STATES
        or not (all(steps > 0) or all(steps < 0))
    ):
        raise InputError(
            f"give up to {MAX_WEAR_STATES:,} numbers that only rise or only fall, ending with the reading "
            "at failure, as in 2,4,6,8,10.",
            "--edges",
        )
    # One edge has no direction of its own, so the earliest reading is taken to be a working one.
    earliest = readings[np.argmin(np.where(np.isnan(times + readings), np.inf, times))]
    rising = steps[0] > 0 if steps.size else earliest < edges[0]
    sign, first, last = (1, "below", "or more") if rising else (-1, "above", "or less")
    names = [
        f"{first} {edges[0]:g}",
        *(f"{a:g} to {b:g}" for a, b in pairwise(edges)),
        f"{edges[-1]:g} {last}",
    ]
    # The margin keeps 7%, which is not quite 0.07 to a computer, on that edge.
    return np.searchsorted(sign * edges - 1e-12 * np.abs(edges), sign * readings, "right").astype(
        float
    ), names
