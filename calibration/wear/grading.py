"""The wear state that each inspection found, counted from 0 for new. The last state is failure."""

from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ...files.tables.numerals import is_number, label_key, split_unit, to_number
from ...files.tables.records import Records
from ...files.tables.sheet import Cell, as_cell, shown
from ...model.arrays import Floats, Ints
from ...model.errors import InputError, option
from ...model.limits import MAX_WEAR_STATES
from ..cells import items, read_quantities, warn_of_placeholder
from ..options import Listed

# A grade that stands in this many rows is no slip of the pen.
_NO_SLIP = 5


@dataclass(frozen=True, eq=False)
class Grades:
    """`states` and `levels` have a row for each column that was graded. `names` are the states' own.

    A level rises with wear. It is the reading, or its negative; or the state itself where there are only
    grades. `failure_level` is the last edge as such a level, and None for grades.
    """

    states: Ints
    levels: Floats
    names: list[str]
    failure_level: float | None = None


def grade(records: Records, columns: list[str], times: Floats, edges: Listed, states: Listed) -> Grades:
    if edges is not None and states is not None:
        raise InputError(f"give {option('edges')} for readings or {option('states')} for grades, not both.")
    if states is not None:
        return _by_name(records, columns, items(states))
    if not records.mostly(columns[0], lambda cell: is_number(split_unit(cell)[0])):
        raise records.error(
            "the states are not numbers, so their order is not known. List them from new to failed, "
            f"as in {option('states', 'good,worn,failed')}.",
            columns[0],
        )
    values = read_quantities(records, columns)
    fix = f"Correct the row, or name the value with {option('missing')} if it means 'not recorded'"
    for column, readings in zip(columns, values, strict=True):
        records.reject(np.isnan(readings), column, "is not a number", fix)
    warn_of_placeholder(records, values[-1])
    if edges is None:
        return _by_number(records, columns, values)
    return _cut(np.where(records.used, values, np.nan), times, items(edges))


def _as_grades(records: Records, states: Floats, names: list[str]) -> Grades:
    states = np.where(records.used, states, 0)
    return Grades(states.astype(np.int64), states, names)


def _by_name(records: Records, columns: list[str], states: list[Cell]) -> Grades:
    recorded = sum((records.distinct(column) for column in columns), Counter[str]())
    state_of = _states_of_grades(states, recorded)
    for key, count in recorded.most_common():
        # Invalid rows may be dropped as slips. That must not take a forgotten grade, such as the failures.
        if key not in state_of and count >= _NO_SLIP:
            raise records.error(
                f"{key!r:.60} is not one of the states, and stands in {count:,} rows. Add it to "
                f"{option('states')}, or name it with {option('missing')} if it means 'not recorded'.",
                columns[-1],
            )
    found = [records.each(column, lambda cell: state_of.get(label_key(cell), np.nan)) for column in columns]
    for column, values in zip(columns, found, strict=True):
        records.reject(np.isnan(values), column, "is not one of the states", f"Add it to {option('states')}")
    return _as_grades(records, np.array(found), [shown(state) for state in states])


def _states_of_grades(states: list[Cell], recorded: Counter[str]) -> dict[str, float]:
    """A=B makes two grades one state, unless the records have a grade of that very name, such as ">=5"."""
    grades = [
        (label_key(as_cell(grade)), float(place))
        for place, state in enumerate(states)
        for grade in ([state] if label_key(state) in recorded else shown(state).split("="))
    ]
    state_of = dict(grades)
    if len(state_of) < len(grades) or not 2 <= len(states) <= MAX_WEAR_STATES + 1:
        raise InputError(
            f"list each state once, from new to failed: from 2 to {MAX_WEAR_STATES + 1:,} of them.",
            option("states"),
        )
    return state_of


def _by_number(records: Records, columns: list[str], values: Floats) -> Grades:
    cut_them = f"If these are readings, cut them into states with {option('edges')}"
    for column, numbers in zip(columns, values, strict=True):
        records.reject(
            numbers != numbers.round(), column, "is not a whole number", f"{cut_them}; if not, correct it"
        )
    for warning in records.warnings:
        if warning.name == "placeholder":  # As a state, it would bring many that no unit was ever in.
            raise records.error(warning, columns[-1])
    lowest = int(values[:, records.used].min())
    highest = int(values[:, records.used].max())
    if not 1 <= highest - lowest <= MAX_WEAR_STATES:
        raise records.error(
            f"the states run from {lowest:,} to {highest:,}, but there must be 2 to "
            f"{MAX_WEAR_STATES + 1:,} of them. {cut_them}.",
            columns[-1],
        )
    records.note("numbered states", lowest=lowest, highest=highest)
    return _as_grades(records, values - lowest, [str(state) for state in range(lowest, highest + 1)])


def _cut(readings: Floats, times: Floats, given: list[Cell]) -> Grades:
    """A reading that has reached an edge is in the worse state."""
    edges = np.array([to_number(edge) for edge in given])
    steps = np.diff(edges)
    one_way = (steps > 0).all() or (steps < 0).all()
    if np.isnan(edges).any() or not one_way or not 1 <= edges.size <= MAX_WEAR_STATES:
        raise InputError(
            f"give up to {MAX_WEAR_STATES:,} numbers that only rise or only fall, ending with the reading "
            "at failure, as in 2,4,6,8,10.",
            option("edges"),
        )
    if steps.size:
        rising = steps[0] > 0
    else:  # One edge has no direction of its own, so the earliest reading is taken to be a working one.
        earliest = np.argmin(np.where(np.isnan(readings[0]), np.inf, times))
        rising = readings[0, earliest] < edges[0]
    names = [
        f"{'below' if rising else 'above'} {edges[0]:g}",
        *(f"{better:g} to {worse:g}" for better, worse in pairwise(edges)),
        f"{edges[-1]:g} or {'more' if rising else 'less'}",
    ]
    sign = 1 if rising else -1
    # The margin keeps 7%, which is not quite 0.07 to a computer, on that edge.
    thresholds = sign * edges - 1e-12 * np.abs(edges)
    levels = sign * readings
    return Grades(np.searchsorted(thresholds, levels, "right"), levels, names, float(sign * edges[-1]))
