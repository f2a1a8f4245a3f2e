"""Inspections in order of unit and time, from any of the layouts in which plants keep them."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

import numpy as np

from ...files.tables.records import Records
from ...model.arrays import Flags, Floats, Ints
from ..cells import but_zero, erase_missing, leave_out_missing, unit_codes, values_in
from ..options import WearOptions
from ..period import AskedPeriod
from ..timeline import Timeline, read_lengths, read_moments
from .grading import Grades, grade


@dataclass(frozen=True, eq=False)
class UnitHistory:
    """One entry an inspection. Those of one `series` follow one another, and `row` indexes the records.

    A series is a unit's inspections, or just two of them where the records have one row a pair.
    `time` is in the records' unit, and `level` is as in `Grades`.
    """

    row: Ints
    unit: Ints
    series: Ints
    time: Floats
    state: Ints
    level: Floats

    @cached_property
    def follows(self) -> Flags:
        """Whether the entry before is of the same series."""
        return np.asarray(self.earlier(self.series, -1) == self.series)

    def earlier(self, values: Any, default: float, steps: int = 1) -> Any:
        """For each entry, the value so many inspections before it, or `default` if its series has none."""
        source = np.arange(self.series.size) - steps
        inside = np.clip(source, 0, self.series.size - 1)
        return np.where((source == inside) & (self.series[inside] == self.series), values[inside], default)

    def later(self, values: Any, default: float, steps: int = 1) -> Any:
        return self.earlier(values, default, -steps)

    def only(self, kept: Flags) -> "UnitHistory":
        return replace(self, **{each.name: getattr(self, each.name)[kept] for each in fields(self)})


@dataclass(frozen=True)
class InspectionColumns:
    """Where the records keep what. With `before`, a row is a pair of inspections and `time` is their gap."""

    units: Sequence[str]
    time: str
    state: str
    before: str | None = None


def read_history(
    records: Records, columns: InspectionColumns, options: WearOptions
) -> tuple[UnitHistory, Timeline, Grades]:
    missing = values_in(options.missing)
    graded = [columns.state] if columns.before is None else [columns.before, columns.state]
    for name in graded:
        erase_missing(records, name, missing)
        records.leave_out(records.blank(name), f"there is no {name.strip()}, as for a missed inspection")
    leave_out_missing(records, columns.time, but_zero(missing))
    units = unit_codes(records, columns.units) if columns.units else np.arange(records.rows.size)
    read_times = read_moments if columns.before is None else read_lengths
    times = read_times(records, [columns.time], AskedPeriod.of(options))
    values = times.values[0]
    records.reject(np.isnan(values), columns.time, times.complaint)
    if columns.before is not None:
        records.reject(values < 0, columns.time, "is negative, which no gap can be")
    grades = grade(records, graded, values, options.edges, options.states)
    in_order = _by_unit_and_time if columns.before is None else _by_pair
    return in_order(np.flatnonzero(records.used), units, values, grades), times, grades


def _by_unit_and_time(rows: Ints, units: Ints, times: Floats, grades: Grades) -> UnitHistory:
    """Inspections at one time keep the order of their rows."""
    rows = rows[np.lexsort([times[rows], units[rows]])]
    return UnitHistory(
        rows, units[rows], units[rows], times[rows], grades.states[0, rows], grades.levels[0, rows]
    )


def _by_pair(rows: Ints, units: Ints, gaps: Floats, grades: Grades) -> UnitHistory:
    twice = np.repeat(rows, 2)
    times = np.column_stack([np.zeros(rows.size), gaps[rows]]).ravel()
    states = grades.states[:, rows].T.ravel()
    levels = grades.levels[:, rows].T.ravel()
    return UnitHistory(twice, units[twice], twice, times, states, levels)
