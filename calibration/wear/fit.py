"""The wear matrix, from inspections."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ...files.tables import wide as stacked
from ...files.tables.numerals import is_number
from ...files.tables.records import Records
from ...model.arrays import Floats, Ints
from ...model.errors import InputError, option
from ...model.wear import as_state_names
from ..cells import column_names, open_records, warn_of_dropped_rows
from ..options import WearOptions, taking
from ..result import RecordsFit, Seen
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
        usual_gap: The median time between two inspections, in periods.
        failures, periods_watched: The failures in the records, and the time for which units were watched.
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
    def usual_gap(self) -> float:
        moves = self.chain.moves
        # A failure that is written down when it happens is no round of inspection.
        rounds = ~self.chain.timed | self.chain.timed.all()
        return float(np.quantile(moves.gap[rounds], 0.5, weights=moves.count[rounds], method="inverted_cdf"))

    @property
    def failures(self) -> int:
        return int(self.counts[:, -1].sum())

    @property
    def periods_watched(self) -> float:
        return float(self.chain.moves.gap @ self.chain.moves.count)

    @property
    def thin_states(self) -> list[int]:
        return [int(state) for state in np.flatnonzero(exits(self.counts, self.chain.adjacent) < FEW_EXITS)]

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
            "usual_gap": self.usual_gap,
            **super().to_dict(),
        }


@taking(WearOptions)
def fit_wear(options: WearOptions) -> WearFit:
    """Fit a wear matrix to inspections, by maximum likelihood.

    Returns:
        A `WearFit`, whose `transitions` is a matrix for a scenario.

    >>> import pandas as pd, wearline
    >>> grades = ["good", "good", "worn", "worn", "failed"]
    >>> rounds = pd.DataFrame({"unit": "P1", "time": range(5), "state": grades})
    >>> wearline.fit_wear(rounds, states="good,worn,failed").transitions.tolist()
    [[0.5, 0.5, 0.0], [0.0, 0.5, 0.5], [0.0, 0.0, 1.0]]
    """
    confidence = options.confidence
    if not 0 < confidence < 1:
        raise InputError(f"{confidence:g} is no probability. Use a value such as 0.95.", option("confidence"))
    records, columns = _open(options)
    history, times, grades = read_history(records, columns, options)
    lives = cut_into_lives(records, history, grades, options.new_life, options.worst_so_far)
    moves = as_moves(records, lives, times, len(grades.names), options.adjacent)
    chain = Chain(moves, options.adjacent, options.timed_failures)
    refuse_what_cannot_be_fitted(chain, grades.names, records.source)
    if chain.continuous:
        records.note("continuous time")
    step = chain.best_step()
    transitions = chain.over_a_period(step)
    seen = Seen(0)
    if options.before is None:  # Pairs show only the lives that are shorter than a gap.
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
        on_calendar=times.period.on_calendar,
        warnings=tuple(records.warnings),
        notes=(*records.notes, *records.warnings),
        chain=chain,
    )


def _open(options: WearOptions) -> tuple[Records, InspectionColumns]:
    """The records, and the columns that they turn out to have."""
    before = None if options.before is None else str(options.before)
    given = InspectionColumns(column_names(options.unit), str(options.time), str(options.state), before)
    if options.wide and given.before is not None:
        raise InputError(f"{option('wide', True)} and {option('before')} are two layouts. Give one of them.")
    if options.wide:
        records = open_records(options, given.units, stack=given.state)
        return records, InspectionColumns(given.units, stacked.TIME, stacked.VALUE)
    names = [given.time, given.state] + ([] if given.before is None else [given.before])
    if given.before is not None and given.units == ["unit"]:  # Pairs need no unit.
        records = open_records(options, names, optional=given.units)
        return records, given if records.header.has("unit") else replace(given, units=[])
    return open_records(options, [*given.units, *names]), given


def _mean_life(transitions: Floats) -> float:
    working = transitions[:-1, :-1]
    lives = np.linalg.solve(np.eye(len(working)) - working, np.ones(len(working)))
    return float(lives[0])
