"""What stops a fit of wear, and what should make a reader doubt one."""

from collections.abc import Sequence

import numpy as np

from ...files.tables.records import Records
from ...files.tables.sheet import listing
from ...model.arrays import Floats, Ints
from ...model.errors import InputError, option
from ...model.result import Finding, finding
from ..result import FAR_APART, Seen
from ..timeline import Timeline
from .chain import Chain
from .repairs import Lives

MAX_WORK = 50_000_000
# A chance that rests on n exits is uncertain by 1 / sqrt(n) of itself: about a third, at this many.
FEW_EXITS = 10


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


def refuse_what_cannot_be_fitted(chain: Chain, names: Sequence[str], source: str) -> None:
    moves = chain.moves
    never_left = np.flatnonzero(exits(moves.counts, chain.adjacent) == 0).tolist()
    if never_left and exits(moves.counts, adjacent=True).all():
        raise InputError(
            f"no unit was seen to leave {named_states(never_left, names)}. If wear never skips a state, add "
            f"{option('adjacent', True)}: the worse units then show how it goes on from there.",
            source=source,
        )
    if never_left:
        raise InputError(
            f"no unit was seen to leave {named_states(never_left, names)}, so the records cannot say how "
            f"wear goes on from there. Merge it with a neighbour (with fewer {option('edges')}, or as in "
            f"{option('states', 'A,B=C,D')}), or collect more inspections.",
            source=source,
        )
    unknowns = int(chain.jumps.sum())
    work = unknowns * (moves.count.size + moves.states) * moves.states
    if work > MAX_WORK and not chain.every_step_seen:
        raise InputError(
            f"{unknowns:,} chances among {moves.states:,} states are too many to fit to {moves.count.size:,} "
            f"different moves with gaps. Merge states with {option('edges')}; or, if wear never skips a "
            f"state, add {option('adjacent', True)}.",
            source=source,
        )


def compare_with_lives_seen(
    records: Records, lives: Lives, times: Timeline, failed_state: int, mean_life: float
) -> Seen:
    """The lives that were seen from new to failed. Warns if the fitted mean is far from them."""
    history = lives.history
    first = np.flatnonzero(lives.begins)[lives.life]
    age = times.in_periods(history.time - history.time[first])
    is_failed = history.state == failed_state
    just_failed = is_failed & ~np.roll(is_failed, 1) & ~lives.begins
    ends = np.flatnonzero(just_failed & (history.state[first] == 0))
    seen = Seen.of(age[ends])
    if seen.count < 2:
        return seen
    # A unit failed at some time since it was last seen working. Long lives are the likeliest to be cut off
    # before they end, so a fit that is longer than those seen is odd only beyond every age on record.
    too_short = mean_life < age[ends - 1].mean() / FAR_APART
    too_long = mean_life > max(age[ends].mean() * FAR_APART, age[~is_failed].max())
    if too_short or too_long:
        records.warn("life too short" if too_short else "life too long", mean=mean_life, seen=seen)
    return seen
