"""The wear matrix, from inspections."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ...files.tables import wide as stacked
from ...files.tables.conditions import Where
from ...files.tables.numerals import is_number
from ...files.tables.records import Records, RecordsLike
from ...files.tables.sheet import Reading, shown
from ...model.arrays import Floats, Ints
from ...model.errors import InputError, option
from ...model.wear import as_state_names
from ..cells import Listed, Values, items, values_in, warn_of_dropped_rows
from ..result import RecordsFit, Seen
from ..timeline import PeriodLike
from .chain import Chain
from .chain_intervals import entry_intervals
from .checks import FEW_EXITS, compare_with_lives_seen, exits, refuse_what_cannot_be_fitted
from .history import InspectionColumns, read_history
from .moves import as_moves
from .repairs import cut_into_lives


@dataclass(frozen=True, eq=False, repr=False)
class WearFit(RecordsFit):
    """A wear matrix fitted to inspections. States count from 0 for new, and the last is failure.

    Attributes:
        transitions: The matrix for one period, as a scenario takes it.
        intervals: `[i, j]` is the low and the high end for that entry, at this `confidence`.
        counts: `[i, j]` says how often working state i was followed by j at the next inspection.
        rates: Those of the chain in continuous time, for a period; None if all gaps are whole periods.
        log_likelihood: That of the fitted chain.
        states: What the records call each state.
        mean_life: The periods of production from new to failed.
        seen: The `count`, `mean` and `longest` of the lives that the records show from new to failed.
        thin_states: The working states that were seen to be left too seldom for their rows to be trusted.
        period, period_seconds: The length of a period, in words and (if the records show it) in seconds.
        warnings: Reasons to doubt the fit.
        notes: How the records were read, and then those warnings.
    """

    transitions: Floats
    intervals: Floats
    counts: Ints
    rates: Floats | None
    log_likelihood: float
    confidence: float
    states: tuple[str, ...]
    chain: Chain = field(repr=False)

    def __post_init__(self) -> None:
        for array in (self.transitions, self.intervals, self.counts, self.rates):
            if array is not None:
                array.flags.writeable = False

    @property
    def mean_life(self) -> float:
        return _mean_life(self.transitions)

    @property
    def thin_states(self) -> list[int]:
        return [int(state) for state in np.flatnonzero(exits(self.counts) < FEW_EXITS)]

    @property
    def state_names(self) -> tuple[str, ...] | None:
        """For a scenario's `machine.states`. None if they are mere numbers, or will not do as names."""
        try:
            return None if all(map(is_number, self.states)) else as_state_names(self.states)
        except InputError:
            return None

    def refit(self, rng: np.random.Generator) -> Floats:
        """The matrix for units weighted at random."""
        chain = replace(self.chain, moves=self.chain.moves.reweighted(rng))
        return chain.over_a_period(chain.best_step())

    def to_dict(self) -> dict[str, Any]:
        return {
            "transitions": self.transitions.tolist(),
            "intervals": self.intervals.tolist(),
            "counts": self.counts.tolist(),
            "log_likelihood": self.log_likelihood,
            "confidence": self.confidence,
            "rates": None if self.rates is None else self.rates.tolist(),
            "states": list(self.states),
            "thin_states": self.thin_states,
            "mean_life": self.mean_life,
            **super().to_dict(),
        }


def fit_wear(
    file: RecordsLike,
    *,
    unit: str | Sequence[str] = "unit",
    time: str = "time",
    state: str = "state",
    wide: bool = False,
    before: str | None = None,
    edges: Listed | None = None,
    states: Listed | None = None,
    period: PeriodLike = None,
    adjacent: bool = False,
    new_life: bool = False,
    worst_so_far: bool = False,
    timed_failures: bool = False,
    confidence: float = 0.95,
    where: Where = None,
    missing: Values = None,
    drop_invalid: bool = False,
    sheet: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    dates: str | None = None,
    encoding: str | None = None,
) -> WearFit:
    """Fit a wear matrix to inspections, by maximum likelihood.

    Args:
        file: A CSV, TSV or XLSX file, or a pandas DataFrame. Its columns go by name, or by number from 1.
        unit: The column that names the machine or part, or several that do so together.
        time: The column of dates, or of running times.
        state: The column of grades or readings.
        wide: There is one row a unit, and one column a time, with that time as its name.
        before: The column of earlier states, if each row is a pair of inspections. `time` is then the gap.
        edges: The readings at which each worse state begins. The last is failure.
        states: The grades from new to failed; "B=C" makes two of them one state.
        period: The length of a model period: a number in the records' unit, or with dates one such as "8h".
        adjacent: Allow steps to the next state only.
        new_life: A state that improves is a repair, and starts a new life.
        worst_so_far: Readings are noisy, so a unit's state is the worst that it has shown in this life.
            With `new_life` too, only a large and lasting improvement is a repair.
        timed_failures: Failures are recorded when they happen, not found at the next inspection.
        confidence: That of the intervals.
        where: The rows to use, as {"site": "north"} or as texts: "site=north", "site!=test", "text~pump".
        missing: A value, or a list of them, that means "not recorded".
        drop_invalid: Leave out invalid rows and name them, in place of stopping.
        sheet, separator, decimal, dates, encoding: How the file is read, as for `fit_durations`.

    Returns:
        A `WearFit`, whose `transitions` is a matrix for a scenario.

    >>> import pandas as pd, wearline
    >>> grades = ["good", "good", "worn", "worn", "failed"]
    >>> rounds = pd.DataFrame({"unit": "P1", "time": range(5), "state": grades})
    >>> wearline.fit_wear(rounds, states="good,worn,failed").transitions.tolist()
    [[0.5, 0.5, 0.0], [0.0, 0.5, 0.5], [0.0, 0.0, 1.0]]
    """
    if not 0 < confidence < 1:
        raise InputError(f"{confidence:g} is no probability. Use a value such as 0.95.", option("confidence"))
    given = InspectionColumns(
        [shown(name) for name in items(unit)], str(time), str(state), None if before is None else str(before)
    )
    reading = Reading(sheet, decimal, encoding, dates, separator)
    records, columns = _open(file, given, wide, reading, where, drop_invalid)
    history, times, grades = read_history(records, columns, period, values_in(missing), edges, states)
    lives = cut_into_lives(records, history, grades, new_life, worst_so_far)
    chain = Chain(as_moves(records, lives, times, len(grades.names), adjacent), adjacent, timed_failures)
    refuse_what_cannot_be_fitted(chain, grades.names, records.source)
    if chain.continuous:
        records.note("continuous time")
    step = chain.best_step()
    transitions = chain.over_a_period(step)
    seen = Seen(0)
    if before is None:  # Pairs show only the lives that are shorter than a gap.
        seen = compare_with_lives_seen(records, lives, times, len(transitions) - 1, _mean_life(transitions))
    warn_of_dropped_rows(records)
    return WearFit(
        transitions=transitions,
        intervals=entry_intervals(chain, step, confidence),
        counts=chain.moves.counts.astype(np.int64),
        rates=np.triu(step, 1) * chain.ticks_a_period if chain.continuous else None,
        log_likelihood=chain.log_likelihood(step)[0],
        confidence=confidence,
        states=tuple(grades.names),
        seen=seen,
        period=times.period.label,
        period_seconds=times.period.seconds,
        warnings=tuple(records.warnings),
        notes=(*records.notes, *records.warnings),
        chain=chain,
    )


def _open(
    file: RecordsLike,
    given: InspectionColumns,
    wide: bool,
    reading: Reading,
    where: Where,
    drop_invalid: bool,
) -> tuple[Records, InspectionColumns]:
    """The records, and the columns that they turn out to have."""
    if wide and given.before is not None:
        raise InputError(f"{option('wide', True)} and {option('before')} are two layouts. Give one of them.")
    if wide:
        records = Records(file, given.units, reading, where, drop_invalid, stack=given.state)
        return records, InspectionColumns(given.units, stacked.TIME, stacked.VALUE)
    names = [given.time, given.state] + ([] if given.before is None else [given.before])
    if given.before is not None and given.units == ["unit"]:  # Pairs need no unit.
        records = Records(file, names, reading, where, drop_invalid, optional=given.units)
        return records, given if records.header.has("unit") else replace(given, units=[])
    return Records(file, [*given.units, *names], reading, where, drop_invalid), given


def _mean_life(transitions: Floats) -> float:
    working = transitions[:-1, :-1]
    lives = np.linalg.solve(np.eye(len(working)) - working, np.ones(len(working)))
    return float(lives[0])
