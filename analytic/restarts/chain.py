"""The chain of restart levels, written out. It may be periodic, never come back to 0, or split into several
closed sets."""

import warnings
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph
from scipy.sparse.linalg import MatrixRankWarning, spsolve

from ...model.arrays import Flags, Floats, Ints
from ..problem import Problem
from .lives import Lives

# A smaller chance a life counts as none: no plant lasts long enough to see it.
_NO_CHANCE = 1e-15
# To compare levels that never lead to each other, each life is followed by a fresh start from level 0 with
# this chance. That only steers policy iteration. Every g that is reported is found without it.
FRESH_START = 1e-9
# Lives and stops that are rarer than this do not widen the band. It is well below `_NO_CHANCE`.
_OUT_OF_BAND = 1e-17


@dataclass(frozen=True)
class Reach:
    """The next life begins at most `fall` levels lower, and within a `band` of so many levels."""

    fall: int
    band: int


def reach_of_a_life(problem: Problem) -> Reach:
    """Under any policy."""
    grid, drain = problem.grid, problem.consequences.drain
    longest = {
        name: int(np.count_nonzero(law.survival(np.arange(drain.longest)) > _OUT_OF_BAND))
        for name, law in problem.scenario.laws.items()
    }
    longest_wait = max(longest["general_order"], longest["urgent_order"])
    fall = drain.rate * max(longest["preventive"], longest_wait + longest["corrective"])

    new = 1.0 * (np.arange(grid.states) == 0)
    working = problem.wear.expected(new, np.ones(grid.states), range(grid.periods_to_fill))
    rise = grid.gain * int(np.count_nonzero(working > _OUT_OF_BAND))
    return Reach(fall, min(grid.levels, fall + rise + 1))


@dataclass(frozen=True)
class ClosedSet:
    """Levels that the line never leaves, once a life has begun at one of them."""

    chance: float  # of ending up there, from level 0
    starts: Floats  # the share of its lives that begin at each level
    g: float


class LevelChain:
    """`cost` and `time` are those of a life from each level."""

    def __init__(self, lives: Lives, cost: Floats, time: Floats, reach: Reach) -> None:
        self._cost = cost
        self._time = time
        self._band = reach.band
        self._moves = _moves(lives, reach.fall, reach.band)

    def relative_values(self) -> tuple[float, Floats]:
        """g and h from `h = cost - g time + (1 - FRESH_START) Q h` and h(0) = 0."""
        balance = sparse.eye_array(len(self._cost), format="csc") - (1 - FRESH_START) * self._moves.tocsc()
        # h(0) is known, so its column serves for g.
        equations = sparse.hstack([sparse.csc_array(self._time[:, None]), balance[:, 1:]], format="csc")
        unknowns = spsolve(equations, self._cost)
        return float(unknowns[0]), np.append(0.0, unknowns[1:])

    def reachable(self) -> Flags:
        """The levels at which a life can begin, from level 0."""
        found = csgraph.breadth_first_order(self._moves, 0, return_predecessors=False)
        return np.isin(np.arange(len(self._cost)), found)

    def closed_sets(self) -> list[ClosedSet]:
        """Those that the line can get to from level 0."""
        _, group = csgraph.connected_components(self._moves, connection="strong")
        source, target = self._moves.nonzero()
        is_left = np.isin(group, group[source[group[source] != group[target]]])
        reachable = self.reachable()
        groups = np.unique(group[reachable & ~is_left])
        entries = self._entries(np.flatnonzero(reachable & is_left)) if len(groups) > 1 else None

        closed = []
        for each in groups:
            levels = np.flatnonzero(group == each)
            starts = np.zeros(len(group))
            starts[levels] = _stationary(self._moves[levels][:, levels].toarray(), self._band)
            chance = 1.0 if entries is None else float(entries[levels].sum())
            closed.append(ClosedSet(chance, starts, float(starts @ self._cost / (starts @ self._time))))
        return closed

    def lives_to_reach(self, levels: list[int]) -> Floats:
        """The expected lives until one begins at any of these levels, from each reachable level."""
        others = self.reachable()
        others[levels] = False
        lives = np.zeros(len(others))
        if others.any():
            on_the_way = np.flatnonzero(others)
            balance = sparse.eye_array(len(on_the_way)) - self._moves[on_the_way][:, on_the_way]
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", MatrixRankWarning)
                lives[on_the_way] = spsolve(sparse.csc_array(balance), np.ones(len(on_the_way)))
        # Beyond what doubles can hold, the equations are singular or their solution is noise.
        return np.where((lives >= 0) & (lives < 1 / _NO_CHANCE), lives, 1 / _NO_CHANCE)

    def _entries(self, passing: Ints) -> Floats:
        """The expected moves to each level out of the `passing` ones, which begin with level 0."""
        leaving = self._moves[passing]
        balance = sparse.eye_array(len(passing)) - leaving[:, passing]
        lives = spsolve(sparse.csc_array(balance.T), 1.0 * (passing == 0))
        return np.asarray(lives @ leaving)


def _moves(lives: Lives, fall: int, band: int) -> sparse.csr_array:
    """Q. Levels that lie `band` apart are never both within reach of one life, so they share a pass."""
    level = np.arange(lives.problem.grid.levels)
    lowest = np.clip(level - fall, 0, len(level) - band)
    chances = np.empty((len(level), band))
    for offset in range(band):
        marked = 1.0 * (level % band == offset)
        chances[level, (offset - lowest) % band] = lives.back(marked)
    chances[chances < _NO_CHANCE] = 0
    chances /= chances.sum(axis=1, keepdims=True)
    source, place = np.nonzero(chances)
    target = lowest[source] + place
    return sparse.csr_array((chances[source, place], (source, target)), shape=(len(level), len(level)))


def _stationary(moves: Floats, band: int) -> Floats:
    """The stationary distribution of one closed set, by the method of Grassmann, Taksar and Heyman (1985).

    It never subtracts, so it stays exact where parts of the set hardly ever lead to each other.
    """
    for last in range(len(moves) - 1, 0, -1):
        below = slice(max(0, last - band), last)
        moves[below, last] /= moves[last, below].sum()
        moves[below, below] += np.outer(moves[below, last], moves[last, below])
    shares = np.zeros(len(moves))
    shares[0] = 1
    for last in range(1, len(moves)):
        below = slice(max(0, last - band), last)
        shares[last] = shares[below] @ moves[below, last]
        if shares[last] > 1:  # Over thousands of levels the ratios could overflow.
            shares[: last + 1] /= shares[last]
    return shares / float(shares.sum())
