"""The chain of restart levels, written out. It may be periodic, never come back to 0, or split into several
closed sets."""

import warnings
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph
from scipy.sparse.linalg import MatrixRankWarning, spsolve

from ...model.arrays import Flags, Floats, Ints
from ...model.costs import SAME_COST
from ...model.errors import InputError
from . import LongRun
from .lives import Lives

# A smaller chance a life counts as none: no plant lasts long enough to see it.
_NO_CHANCE = 1e-15
# To compare levels that never lead to each other, each life is followed by a fresh start from level 0 with
# this chance. That only steers policy iteration. Every g that is reported is found without it.
_FRESH_START = 1e-9


@dataclass(frozen=True)
class ClosedSet:
    """Levels that the line never leaves, once a life has begun at one of them."""

    chance: float  # of ending up there, from level 0
    starts: Floats  # the share of its lives that begin at each level
    g: float

    def __str__(self) -> str:
        return f"g = {self.g:.6g} (restarts at level {self.starts.argmax()}, chance {self.chance:.3g})"


class LevelChain(LongRun):
    """If chance decides among closed sets of levels, `g` is their expected g."""

    def __init__(self, lives: Lives) -> None:
        self._lives = lives
        self._moves = _moves(lives)
        self._closed_sets = self._find_closed_sets()
        g = sum(each.chance * each.g for each in self._closed_sets)
        super().__init__(lives.problem, lives.choices, g)
        steering_g, self.values = self._relative_values()
        self.trial = steering_g, (1 - _FRESH_START) * self.values

    def _relative_values(self) -> tuple[float, Floats]:
        """g and h from `h = cost - g time + (1 - _FRESH_START) Q h` and h(0) = 0."""
        cost, time = self._lives.cost, self._lives.time
        balance = sparse.eye_array(len(cost), format="csc") - (1 - _FRESH_START) * self._moves.tocsc()
        # h(0) is known, so its column serves for g.
        equations = sparse.hstack([sparse.csc_array(time[:, None]), balance[:, 1:]], format="csc")
        unknowns = spsolve(equations, cost)
        return float(unknowns[0]), np.append(0.0, unknowns[1:])

    @cached_property
    def starts(self) -> Floats:
        return np.asarray(sum(each.chance * each.starts for each in self._closed_sets))

    @cached_property
    def possible_starts(self) -> Flags:
        found = csgraph.breadth_first_order(self._moves, 0, return_predecessors=False)
        return np.isin(np.arange(self._moves.shape[0]), found)

    def require_one_average(self) -> None:
        spread = sum(each.chance * abs(each.g - self.g) for each in self._closed_sets)
        if spread <= SAME_COST * float(np.abs(self._lives.cost).mean() / self._lives.time.mean()):
            return
        cheapest = min(self._closed_sets, key=lambda each: each.g)
        dearest = max(self._closed_sets, key=lambda each: each.g)
        raise InputError(
            f"this line has no one average cost under the policy {self.problem.policy_of(self.choices)}. "
            f"Chance decides in which of {len(self._closed_sets)} closed sets of buffer levels it settles, "
            f"from {cheapest} to {dearest}. Let a duration vary, as real ones do, "
            "or evaluate another policy.",
            "machine.restart",
        )

    def _find_closed_sets(self) -> list[ClosedSet]:
        """Those that the line can get to from level 0."""
        lives, reachable = self._lives, self.possible_starts
        _, group = csgraph.connected_components(self._moves, connection="strong")
        source, target = self._moves.nonzero()
        is_left = np.isin(group, group[source[group[source] != group[target]]])
        groups = np.unique(group[reachable & ~is_left])
        entries = self._entries(np.flatnonzero(reachable & is_left)) if len(groups) > 1 else None

        closed = []
        for each in groups:
            levels = np.flatnonzero(group == each)
            starts = np.zeros(len(group))
            starts[levels] = _stationary(self._moves[levels][:, levels].toarray(), lives.problem.reach.band)
            chance = 1.0 if entries is None else float(entries[levels].sum())
            closed.append(ClosedSet(chance, starts, float(starts @ lives.cost / (starts @ lives.time))))
        return closed

    def lives_to_settle(self) -> float:
        """The expected lives until one begins at the commonest level of a closed set."""
        others = self.possible_starts.copy()
        others[[each.starts.argmax() for each in self._closed_sets]] = False
        lives = np.zeros(len(others))
        if others.any():
            on_the_way = np.flatnonzero(others)
            balance = sparse.eye_array(len(on_the_way)) - self._moves[on_the_way][:, on_the_way]
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", MatrixRankWarning)
                lives[on_the_way] = spsolve(sparse.csc_array(balance), np.ones(len(on_the_way)))
        # Beyond what doubles can hold, the equations are singular or their solution is noise.
        lives[~((lives >= 0) & (lives < 1 / _NO_CHANCE))] = 1 / _NO_CHANCE
        return float(max(lives[0], self.starts @ lives))

    def _entries(self, passing: Ints) -> Floats:
        """The expected moves to each level out of the `passing` ones, which begin with level 0."""
        leaving = self._moves[passing]
        balance = sparse.eye_array(len(passing)) - leaving[:, passing]
        lives = spsolve(sparse.csc_array(balance.T), 1.0 * (passing == 0))
        return np.asarray(lives @ leaving)


def _moves(lives: Lives) -> sparse.csr_array:
    """Q. Levels that lie `band` apart are never both within reach of one life, so they share a pass."""
    fall, band = lives.problem.reach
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
