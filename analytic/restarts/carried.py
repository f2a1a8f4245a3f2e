"""The long run where the machine restarts at once, so that the level carries from life to life.

With Q the matrix of the chain of levels, one pass back over a life gives Q h, and one pass forward gives y Q.
That is all that GMRES needs (Saad and Schultz, 1986). Where its answer is not good, the chain is written out.
"""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy.sparse.linalg import LinearOperator, gmres

from ...model.arrays import Flags, Floats
from ..problem import Choices, Problem
from . import LongRun
from .chain import LevelChain
from .lives import Lives, lives_of

# A chain whose band is no wider than this is written out at once: GMRES would take as many passes.
_NARROW_BAND = 12
# A chain that GMRES has not solved in this many passes is slow to forget its start.
_MOST_PASSES = 150
# The equations for g and h must hold to this share of a life's cost. That bounds the error in g for every
# closed set of levels (Odoni, 1969), so it also shows that they all have the same g.
_VALUE_TOLERANCE = 1e-12
# The chances of the levels must be in balance to this much: some hundred times the rounding.
_CHANCE_TOLERANCE = 3e-14


def carried_level(problem: Problem, choices: Choices, near: LongRun | None) -> LongRun:
    lives = lives_of(problem, choices)
    # If GMRES failed for the choices before, it would most likely fail for these.
    if problem.reach.band > _NARROW_BAND and not isinstance(near, LevelChain):
        found = _relative_values(lives, near)
        if found is not None:
            return _SoonSettled(lives, *found)
    return LevelChain(lives)


def _relative_values(lives: Lives, near: LongRun | None) -> tuple[float, Floats] | None:
    """g and h from `h = cost - g time + Q h` and h(0) = 0, starting from those of `near`."""
    typical_life = float(lives.time.mean())

    def unpacked(unknowns: Floats) -> tuple[float, Floats]:
        """h(0) is known, so its place holds g, in the same units as the rest."""
        return float(unknowns[0]) / typical_life, np.append(0.0, unknowns[1:])

    def cost_implied(unknowns: Floats) -> Floats:
        g, values = unpacked(unknowns)
        return values + g * lives.time - lives.back(values)

    guess: Floats = np.zeros(len(lives.cost))
    if near is not None and near.values is not None:
        guess = np.append(near.g * typical_life, near.values[1:])
    tolerance = _VALUE_TOLERANCE * float(np.abs(lives.cost).mean())
    found = _gmres(cost_implied, lives.cost, guess, tolerance, lives.problem.reach.band)
    return None if found is None else unpacked(found)


class _SoonSettled(LongRun):
    """A chain whose g and h GMRES has found."""

    def __init__(self, lives: Lives, g: float, values: Floats) -> None:
        super().__init__(lives.problem, lives.choices, g)
        self._lives = lives
        self.values = values
        self.trial = g, values

    def _change_in_a_life(self, starts: Floats) -> Floats:
        change = starts - self._lives.forward(starts)
        change[0] -= change.sum()  # Chance that is lost to rounding would leave no exact balance to find.
        return change

    @cached_property
    def starts(self) -> Floats:
        first = self.problem.grid.from_empty.copy()
        found = _gmres(self._change_in_a_life, 0 * first, first, _CHANCE_TOLERANCE, self.problem.reach.band)
        if found is None:
            return LevelChain(self._lives).starts
        found[found < _CHANCE_TOLERANCE] = 0
        return found / float(found.sum())

    @cached_property
    def possible_starts(self) -> Flags:
        found: Flags = self.starts + self.problem.grid.from_empty > 0
        while not found.all():
            more = found | (self._lives.forward(found.astype(np.float64)) > 0)
            if np.array_equal(more, found):
                break
            found = more
        return found


def _gmres(
    apply: Callable[[Floats], Floats], target: Floats, guess: Floats, tolerance: float, band: int
) -> Floats | None:
    """The x with apply(x) = target, or None."""
    operator = LinearOperator((len(target), len(target)), apply, dtype=float)
    most_passes = min(band, _MOST_PASSES)
    found = guess
    miss = target - apply(found) if found.any() else target
    # A second round wins back the digits that rounding took from a first one that had far to go.
    for _ in range(2):
        if np.linalg.norm(miss) <= tolerance:
            return found
        step, _ = gmres(operator, miss, rtol=1e-15, atol=tolerance / 2, restart=most_passes, maxiter=1)
        found = found + step
        before, miss = miss, target - apply(found)
        if not np.linalg.norm(miss) <= max(tolerance, 1e-9 * float(np.linalg.norm(before))):
            return None
    return found if np.linalg.norm(miss) <= tolerance else None
