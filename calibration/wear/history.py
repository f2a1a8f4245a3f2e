"""Inspections in order of unit and time, from any layout in which plants keep them, cut into lives."""

from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

import numpy as np

from ...files.tables.columns import TIME, VALUE
from ...files.tables.records import Records
from ...model.arrays import Flags, Floats, Ints
from ...model.errors import InputError, option
from ..cells import column_names, open_records, unit_codes
from ..options import WearOptions
from ..period import AskedPeriod
from ..timeline import Timeline, read_lengths, read_moments
from .grading import Grades, grade

# Normal noise makes a reading fall by this many standard deviations of a step once in 30,000 inspections.
_NOISE_REACH = 4.0
_SD_OF_MAD = 1.4826  # A normal law's standard deviation, in median absolute deviations.
# Of the way from new to failed, a repair undoes at least the first share, and noise less than the second.
_LEAST_REPAIR = 0.25
_MOST_NOISE = 0.5
_NEW_QUANTILE = 0.05
# Real repairs, too, are now and then followed by quick wear. Noise is named where it explains this share.
_NOISY_SHARE = 0.2


@dataclass(frozen=True, eq=False)
class UnitHistory:
    """One entry an inspection. Those of one `series` follow one another, and `row` indexes the records.

    A series is a unit's inspections, or just two of them where the records have one row a pair; and after
    `cut_into_lives`, it is a life. `time` is in the records' unit, and `level` is as in `Grades`.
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


def read_history(options: WearOptions) -> tuple[Records, UnitHistory, Timeline, Grades]:
    """With `before`, a row is a pair of inspections and its time is their gap."""
    in_pairs = options.before is not None
    unit_columns = column_names(options.unit)
    time = str(options.time)
    graded = [str(options.before), str(options.state)] if in_pairs else [str(options.state)]
    if options.wide and in_pairs:
        raise InputError(f"{option('wide', True)} and {option('before')} are two layouts. Give one of them.")
    if options.wide:
        records = open_records(options, unit_columns, stack=str(options.state))
        time = TIME
        graded = [VALUE]
    elif in_pairs and unit_columns == ["unit"]:  # Pairs need no unit.
        records = open_records(options, [time, *graded], optional=unit_columns)
        unit_columns = list(filter(records.header.has, unit_columns))
    else:
        records = open_records(options, [*unit_columns, time, *graded])

    for name in graded:
        records.erase_missing(name)
        records.leave_out(records.blank(name), f"there is no {name.strip()}, as for a missed inspection")
    records.leave_out_missing(time, keep_zero=True)
    units = unit_codes(records, unit_columns) if unit_columns else np.arange(records.rows.size)
    read_times = read_lengths if in_pairs else read_moments
    times = read_times(records, [time], AskedPeriod.of(options))
    values = times.values[0]
    records.reject(np.isnan(values), time, times.complaint)
    if in_pairs:
        records.reject(values < 0, time, "is negative, which no gap can be")
    grades = grade(records, graded, values, options.edges, options.states)
    in_order = _by_pair if in_pairs else _by_unit_and_time
    return records, in_order(np.flatnonzero(records.used), units, values, grades), times, grades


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


def cut_into_lives(
    records: Records, history: UnitHistory, grades: Grades, new_life: bool, worst_so_far: bool
) -> UnitHistory:
    """A history in which each series is a life, and no state improves within one."""
    improves = history.state < history.earlier(history.state, -1)
    repaired = _looks_repaired(history, grades)
    if worst_so_far:
        if not new_life:
            records.warn_of_rows(history.row[repaired & improves], "repair as noise")
        renewed = repaired & new_life
    else:
        noisy = _looks_noisy(history, improves & ~repaired, improves)
        if not new_life:
            records.refuse_rows(history.row[improves], _why_it_may_improve(history, noisy))
        records.warn_of_rows(
            history.row[noisy], "noise as repair", noisy=noisy.sum(), improvements=improves.sum()
        )
        renewed = improves
    lives = replace(history, series=np.cumsum(~history.follows | renewed))
    if worst_so_far:
        lives = _worst_so_far(records, lives)
    records.note_rows(history.row[renewed], "new lives")
    return lives


def _looks_repaired(history: UnitHistory, grades: Grades) -> Flags:
    """Whether the level falls by more than noise would make it, and stays down at the next inspection."""
    level = history.level
    # The reading before may itself have wobbled.
    before = np.maximum(history.earlier(level, -np.inf), history.earlier(level, -np.inf, steps=2))
    following = history.later(level, -np.inf)
    fall = _least_fall_of_a_repair(history, grades)
    repaired = (level < before - fall) & (following < before - fall / 2)
    if grades.failure_level is None:
        was_failed = history.earlier(history.state, 0) == len(grades.names) - 1
        was_worn = np.minimum(history.earlier(level, 0), history.earlier(level, 0, steps=2)) > 0
        stays_new = (following == 0) & (history.later(level, -np.inf, steps=2) == 0)
        repaired |= (level == 0) & (was_failed | (was_worn & stays_new))
    seen_already = history.earlier(repaired, False)
    return np.asarray(repaired & ~seen_already)


def _least_fall_of_a_repair(history: UnitHistory, grades: Grades) -> float:
    if grades.failure_level is None:
        return 1.5  # Two grades or more: one is a matter of opinion.
    steps = np.diff(history.level)[history.follows[1:]]
    noise = _SD_OF_MAD * np.median(np.abs(steps - np.median(steps))) if steps.size else 0.0
    whole_way = abs(grades.failure_level - np.quantile(history.level, _NEW_QUANTILE))
    return float(np.clip(_NOISE_REACH * noise, _LEAST_REPAIR * whole_way, _MOST_NOISE * whole_way))


def _looks_noisy(history: UnitHistory, slight: Flags, improves: Flags) -> Flags:
    """Slight improvements that do not reach the new state or do not last, if there are too many of them."""
    bounces_back = history.later(history.state, -1) >= history.earlier(history.state, 0)
    noisy = slight & ((history.state > 0) | bounces_back)
    return np.asarray(noisy & (noisy.sum() >= max(2, _NOISY_SHARE * improves.sum())))


def _worst_so_far(records: Records, lives: UnitHistory) -> UnitHistory:
    # Lifting each life above the one before lets one running maximum serve them all.
    lift = lives.series * (lives.state.max() + 1)
    worst = np.maximum.accumulate(lives.state + lift) - lift
    records.note("worst so far", raised=(worst > lives.state).sum(), total=worst.size)
    # Of several readings at one time, the last holds the worst.
    repeated = lives.later(lives.time, np.nan) == lives.time
    return replace(lives, state=worst).only(~repeated)


def _why_it_may_improve(history: UnitHistory, noisy: Flags) -> str:
    steps = np.diff(history.state)[history.follows[1:]]
    if (steps < 0).sum() > 2 * (steps > 0).sum():
        hint = f"Most changes do: are {option('states')} or {option('edges')} listed from new to failed?"
    elif noisy.any():
        hint = "Many of these look like noise."
    else:
        hint = f"If a value means 'not recorded', name it with {option('missing')}."
    return (
        f"the state is better than at the unit's inspection before, which means a repair or a misreading. "
        f"{hint} For noisy readings, add {option('worst_so_far', True)}. For repairs, add "
        f"{option('new_life', True)}; on its own it takes every wobble for a repair, which makes lives far "
        "too short. For both, add both."
    )
