"""From inspections to moves: the states of one unit at two inspections in a row, and the gap between them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...files.tables.records import Records
from ...model.arrays import Flags, Floats, Ints
from ...model.errors import InputError

_MOST_DISTINCT_MOVES = 5_000
_FEW_UNITS = 10


@dataclass(frozen=True, eq=False)
class Moves:
    """Each distinct move, with its gap in periods and its count. The last of the `states` is failure.

    For each move as it was seen, `kind` says which distinct one it is, and `owner` whose it is.
    """

    states: int
    start: Ints
    end: Ints
    gap: Floats
    count: Floats
    kind: Ints
    owner: Ints

    @property
    def counts(self) -> Floats:
        """By the states at both ends, whatever the gap."""
        cells = np.bincount(self.start * self.states + self.end, self.count, self.states**2)
        return cells.reshape(self.states, -1).astype(float)

    @property
    def owners(self) -> int:
        return int(self.owner.max()) + 1

    def reweighted(self, rng: np.random.Generator) -> "Moves":
        """Each owner gets an exponential weight, which all its moves share."""
        weights = rng.exponential(size=self.owners)[self.owner]
        return replace(self, count=np.bincount(self.kind, weights).astype(float))


@dataclass(frozen=True, eq=False)
class Pairs:
    """Inspections that follow one another on one unit. `later` indexes the records."""

    later: Ints
    unit: Ints
    start: Ints
    end: Ints
    gap: Floats

    def refuse(self, bad: Flags, records: Records, problem: str) -> None:
        if bad.any():
            raise InputError(problem, records.row_list(self.later[bad]), records.source)


def pair_up(records: Records, units: Sequence[Ints], times: Floats, states: Ints) -> Pairs:
    """The gaps are in the unit of `times`. Inspections at one time keep the order of their rows."""
    used = np.flatnonzero(records.used)
    order = used[np.lexsort([times[used], *(unit[used] for unit in units)])]
    earlier, later = order[:-1], order[1:]
    same = np.all([unit[earlier] == unit[later] for unit in units], axis=0)
    unit, earlier, later = np.cumsum(~same)[same], earlier[same], later[same]
    return Pairs(later, unit, states[earlier], states[later], times[later] - times[earlier])


def as_moves(records: Records, pairs: Pairs, states: int, new_life: bool) -> Moves:
    improved, at_once = pairs.end < pairs.start, pairs.gap == 0
    pairs.refuse(
        at_once & (pairs.end != pairs.start) & ~(improved & new_life),
        records,
        "the unit has two states at one time. Correct the time or the state, or check --unit. "
        "If the second follows a repair, add --new-life.",
    )
    pairs.refuse(
        improved & (not new_life),
        records,
        "the state is better than at the unit's inspection before, which means a repair or a misreading. "
        "Correct misreadings; add --new-life to start a new life at each of the rest. "
        "If lower values mean more wear, list --states or --edges from new to failed.",
    )
    if improved.any():
        records.notes.append(f"A new life starts at {records.row_list(pairs.later[improved])}.")
    if (repeated := at_once & ~improved).any():
        records.notes.append(
            f"Left out {records.row_list(pairs.later[repeated])}: the same inspection again."
        )
    kept = ~improved & ~at_once
    if not kept.any():
        raise InputError("no unit was inspected twice in one life. Check --unit.", source=records.source)
    owner = pairs.unit[kept]
    if np.unique(owner).size < _FEW_UNITS:
        # Too few units to stand for others; but lives, too, are independent in the model.
        owner = (pairs.unit + np.cumsum(improved))[kept]
    cell, gap = (pairs.start * states + pairs.end)[kept], pairs.gap[kept]
    distinct, kind = np.unique(cell + 1j * gap, return_inverse=True)
    if distinct.size > _MOST_DISTINCT_MOVES and (_three_digits(gap) != gap).any():
        records.notes.append("There are thousands of different gaps, so they were rounded to three digits.")
        distinct, kind = np.unique(cell + 1j * _three_digits(gap), return_inverse=True)
    start, end = np.divmod(distinct.real.astype(np.int64), states)
    owner = np.unique(owner, return_inverse=True)[1]
    return Moves(states, start, end, distinct.imag, np.bincount(kind).astype(float), kind, owner)


def _three_digits(gaps: Floats) -> Floats:
    """Whole numbers stay whole."""
    shift = 2 - np.floor(np.log10(gaps))
    up, down = 10 ** np.maximum(shift, 0), 10 ** np.maximum(-shift, 0)
    return np.asarray(np.round(gaps * up / down) * down / up)
