"""From lives to moves: the states of one unit at two inspections in a row, and the gap between them."""

from dataclasses import dataclass, replace

import numpy as np

from ...files.tables.records import Records
from ...model.arrays import Floats, Ints
from ...model.errors import option
from ..cells import distinct_rows
from ..timeline import Timeline
from .history import UnitHistory

# Past this, the likelihood is slow, and rounding the gaps to three digits changes it very little.
_MOST_DISTINCT_MOVES = 5_000
# Fewer units cannot stand for others in a resample. Their lives do, which are independent in the model too.
_FEW_UNITS = 10
_LONGEST_GAP = 1e9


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
        table = np.zeros((self.states, self.states))
        np.add.at(table, (self.start, self.end), self.count)
        return table

    @property
    def owners(self) -> int:
        return int(self.owner.max()) + 1

    def reweighted(self, rng: np.random.Generator) -> "Moves":
        """Each owner gets an exponential weight, which all its moves share."""
        weights = rng.exponential(size=self.owners)[self.owner]
        return replace(self, count=np.bincount(self.kind, weights).astype(float))


def as_moves(records: Records, lives: UnitHistory, times: Timeline, states: int, adjacent: bool) -> Moves:
    # Each pair of inspections is known by its later one.
    later = np.flatnonzero(lives.follows)
    rows = lives.row[later]
    start = lives.state[later - 1]
    end = lives.state[later]
    gap = times.in_periods(lives.time[later] - lives.time[later - 1])
    records.refuse_rows(
        rows[(gap == 0) & (start != end)],
        f"the unit has two states at one time. Correct the time or the state, or check {option('unit')}. "
        f"If these are repeated readings, {option('worst_so_far', True)} takes the worse.",
    )
    records.refuse_rows(
        rows[gap > _LONGEST_GAP],
        f"the gap since the inspection before is over {_LONGEST_GAP:,.0f} periods. "
        f"Choose a longer {option('period')}.",
    )
    repeated = gap == 0
    failed_already = (start == states - 1) & ~repeated
    records.note_rows(rows[repeated], "repeated inspection")
    records.note_rows(rows[failed_already], "already failed")
    kept = ~repeated & ~failed_already
    if not kept.any():
        raise records.error(f"no working unit was inspected twice in one life. Check {option('unit')}.")
    if adjacent and (gap[kept] == gap[kept].round()).all():
        records.refuse_rows(
            rows[end - start > gap],
            "the unit moved on by more states than periods had passed. "
            f"Leave out {option('adjacent', True)}, or choose a shorter {option('period')}.",
        )
    owner = lives.unit[later[kept]]
    if np.unique(owner).size < _FEW_UNITS:
        owner = lives.series[later[kept]]
    return _distinct_moves(records, states, start[kept], end[kept], gap[kept], owner)


def _distinct_moves(records: Records, states: int, start: Ints, end: Ints, gap: Floats, owner: Ints) -> Moves:
    distinct, kind = distinct_rows(start, end, gap)
    if distinct.shape[1] > _MOST_DISTINCT_MOVES and (_three_digits(gap) != gap).any():
        records.note("gaps rounded")
        distinct, kind = distinct_rows(start, end, _three_digits(gap))
    starts, ends = distinct[:2].astype(np.int64)
    _, owner = np.unique(owner, return_inverse=True)
    return Moves(states, starts, ends, distinct[2], np.bincount(kind).astype(float), kind, owner)


def _three_digits(gaps: Floats) -> Floats:
    """Multiplying and dividing only by whole powers of ten keeps whole numbers whole."""
    decimals = 2 - np.floor(np.log10(gaps))
    up = 10 ** np.maximum(decimals, 0)
    down = 10 ** np.maximum(-decimals, 0)
    return np.asarray(np.round(gaps * up / down) * down / up)
