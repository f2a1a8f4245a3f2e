"""The wear matrix, from inspections: what stops a fit, and what should make a reader doubt one."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ...files.tables.numerals import is_number
from ...files.tables.records import Records
from ...files.tables.sheet import listing
from ...model.arrays import Floats, Ints
from ...model.errors import InputError, option
from ...model.keys import keys_of
from ...model.result import Finding, finding
from ...model.wear import as_state_names, mean_periods_to_failure
from ..cells import warn_of_dropped_rows
from ..options import WearOptions, taking
from ..result import FAR_APART, RecordsFit, Seen
from ..timeline import Timeline
from .chain import Chain, entry_intervals
from .history import UnitHistory, cut_into_lives, read_history
from .moves import as_moves

MAX_WORK = 50_000_000
# A chance that rests on n exits is uncertain by 1 / sqrt(n) of itself: about a third, at this many.
FEW_EXITS = 10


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
        return mean_periods_to_failure(self.transitions)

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
        matrix = keys_of(self, "transitions", "intervals", "counts", "log_likelihood", "confidence", "rates")
        return matrix | keys_of(self, "states", "thin_states", "mean_life", "usual_gap") | super().to_dict()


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
    records, history, times, grades = read_history(options)
    lives = cut_into_lives(records, history, grades, options.new_life, options.worst_so_far)
    moves = as_moves(records, lives, times, len(grades.names), options.adjacent)
    chain = Chain(moves, options.adjacent, options.timed_failures)
    refuse_what_cannot_be_fitted(records, chain, grades.names)
    if chain.continuous:
        records.note("continuous time")
    step = chain.best_step()
    transitions = chain.over_a_period(step)
    seen = Seen(0)
    if options.before is None:  # Pairs show only the lives that are shorter than a gap.
        seen = compare_with_lives_seen(records, lives, times, transitions)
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


def exits(counts: Floats | Ints, adjacent: bool) -> Floats:
    """How often each working state was seen to be left."""
    left = np.triu(counts, 1).sum(axis=1)
    if adjacent:
        # A unit left every state on its way. That tells of a state's pace only if some were found in it.
        passed = np.cumsum(left - np.triu(counts, 1).sum(axis=0))
        left = np.minimum(passed, np.maximum(left, counts.sum(axis=0)))
    return np.asarray(left[:-1], dtype=float)


def named_states(states: Sequence[int], names: Sequence[str]) -> str:
    labels = [str(state) if names[state] == str(state) else f"{state} ({names[state]})" for state in states]
    return listing("state", labels, most=10)


def thin_states_note(thin: Sequence[int], names: Sequence[str]) -> Finding:
    return finding("thin states", states=named_states(thin, names), fewest=FEW_EXITS)


def refuse_what_cannot_be_fitted(records: Records, chain: Chain, names: Sequence[str]) -> None:
    moves = chain.moves
    never_left = np.flatnonzero(exits(moves.counts, chain.adjacent) == 0).tolist()
    if never_left and exits(moves.counts, adjacent=True).all():
        raise records.error(
            f"no unit was seen to leave {named_states(never_left, names)}. If wear never skips a state, add "
            f"{option('adjacent', True)}: the worse units then show how it goes on from there."
        )
    if never_left:
        raise records.error(
            f"no unit was seen to leave {named_states(never_left, names)}, so the records cannot say how "
            f"wear goes on from there. Merge it with a neighbour (with fewer {option('edges')}, or as in "
            f"{option('states', 'A,B=C,D')}), or collect more inspections."
        )
    unknowns = int(chain.jumps.sum())
    work = unknowns * (moves.count.size + moves.states) * moves.states
    if work > MAX_WORK and not chain.every_step_seen:
        raise records.error(
            f"{unknowns:,} chances among {moves.states:,} states are too many to fit to {moves.count.size:,} "
            f"different moves with gaps. Merge states with {option('edges')}; or, if wear never skips a "
            f"state, add {option('adjacent', True)}."
        )


def compare_with_lives_seen(records: Records, lives: UnitHistory, times: Timeline, matrix: Floats) -> Seen:
    """The lives that were seen from new to failed. Warns if the fitted mean is far from them."""
    first = np.searchsorted(lives.series, lives.series)
    age = times.in_periods(lives.time - lives.time[first])
    is_failed = lives.state == len(matrix) - 1
    just_failed = is_failed & ~lives.earlier(is_failed, True)
    ends = np.flatnonzero(just_failed & (lives.state[first] == 0))
    seen = Seen.of(age[ends])
    if seen.count < 2:
        return seen
    mean_life = mean_periods_to_failure(matrix)
    # A unit failed at some time since it was last seen working. Long lives are the likeliest to be cut off
    # before they end, so a fit that is longer than those seen is odd only beyond every age on record.
    too_short = mean_life < age[ends - 1].mean() / FAR_APART
    too_long = mean_life > max(age[ends].mean() * FAR_APART, age[~is_failed].max())
    if too_short or too_long:
        records.warn("life too short" if too_short else "life too long", mean=mean_life, seen=seen)
    return seen
