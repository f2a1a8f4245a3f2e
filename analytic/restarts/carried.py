"""The long run where the machine restarts at once, so that the level carries from life to life.

With Q the matrix of the chain of levels, one pass back over a life gives Q h, and one pass forward gives y Q.
That is all that GMRES needs (Saad and Schultz, 1986). Where its answer is not good, the chain is written out.
"""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy.sparse.linalg import LinearOperator, gmres

from ...model.arrays import Flags, Floats
from ...model.costs import SAME_COST
from ...model.errors import InputError
from ..problem import Choices, Problem
from . import LongRun
from .chain import FRESH_START, ClosedSet, LevelChain, Reach, reach_of_a_life
from .lives import lives_of

# A chain whose band is no wider than this is written out at once: GMRES would take as many passes.
_NARROW_BAND = 12
# A chain that GMRES has not solved in this many passes is slow to forget its start.
_MOST_PASSES = 150
# The equations for g and h must hold to this share of a life's cost. That bounds the error in g for every
# closed set of levels (Odoni, 1969), so it also shows that they all have the same g.
_VALUE_TOLERANCE = 1e-12
# The chances of the levels must be in balance to this much: some hundred times the rounding.
_CHANCE_TOLERANCE = 3e-14


class CarriedLevel(LongRun):
    """If chance decides among closed sets of levels, `g` is their expected g."""

    values: Floats

    def __init__(self, problem: Problem, choices: Choices, near: "CarriedLevel | None") -> None:
        super().__init__(problem, choices, np.nan)
        self._lives = lives_of(problem, choices)
        self._cost = self._lives.value(problem.cost)
        self._time = self._lives.value(problem.time)
        self._reach: Reach = reach_of_a_life(problem) if near is None else near._reach
        self._most_passes = min(self._reach.band, _MOST_PASSES)

        found = None
        # If GMRES failed for the choices before, it would most likely fail for these.
        if self._reach.band > _NARROW_BAND and (near is None or near._is_quick):
            found = self._relative_values(near)
        self._is_quick: bool = found is not None
        if found is not None:
            self.g, self.values = found
            self._trial = found
        else:
            steering_g, self.values = self._chain.relative_values()
            self.g = sum(each.chance * each.g for each in self._closed_sets)
            self._trial = steering_g, (1 - FRESH_START) * self.values

    def _relative_values(self, near: "CarriedLevel | None") -> tuple[float, Floats] | None:
        """g and h from `h = cost - g time + Q h` and h(0) = 0, starting from those of `near`."""
        typical_life = float(self._time.mean())

        def unpacked(unknowns: Floats) -> tuple[float, Floats]:
            """h(0) is known, so its place holds g, in the same units as the rest."""
            return float(unknowns[0]) / typical_life, np.append(0.0, unknowns[1:])

        def cost_implied(unknowns: Floats) -> Floats:
            g, values = unpacked(unknowns)
            return values + g * self._time - self._lives.back(values)

        guess = (
            np.zeros(len(self._cost)) if near is None else np.append(near.g * typical_life, near.values[1:])
        )
        tolerance = _VALUE_TOLERANCE * float(np.abs(self._cost).mean())
        found = _gmres(cost_implied, self._cost, guess, tolerance, self._most_passes)
        return None if found is None else unpacked(found)

    def _change_in_a_life(self, starts: Floats) -> Floats:
        change = starts - self._lives.forward(starts)
        change[0] -= change.sum()  # Chance that is lost to rounding would leave no exact balance to find.
        return change

    @cached_property
    def _chain(self) -> LevelChain:
        return LevelChain(self._lives, self._cost, self._time, self._reach)

    @cached_property
    def _closed_sets(self) -> list[ClosedSet]:
        return self._chain.closed_sets()

    def trial(self) -> tuple[float, Floats | None]:
        return self._trial

    @cached_property
    def starts(self) -> Floats:
        if self._is_quick:
            first = self.problem.grid.from_empty.copy()
            found = _gmres(self._change_in_a_life, 0 * first, first, _CHANCE_TOLERANCE, self._most_passes)
            if found is not None:
                found[found < _CHANCE_TOLERANCE] = 0
                return found / float(found.sum())
        return np.asarray(sum(each.chance * each.starts for each in self._closed_sets))

    @cached_property
    def possible_starts(self) -> Flags:
        if not self._is_quick:
            return self._chain.reachable()
        found: Flags = self.starts + self.problem.grid.from_empty > 0
        while not found.all():
            more = found | (self._lives.forward(found.astype(np.float64)) > 0)
            if np.array_equal(more, found):
                break
            found = more
        return found

    def lives_to_settle(self) -> float:
        if self._is_quick:
            return 0.0
        lives = self._chain.lives_to_reach([int(each.starts.argmax()) for each in self._closed_sets])
        return float(max(lives[0], self.starts @ lives))

    def require_one_average(self) -> None:
        if self._is_quick:
            return
        spread = sum(each.chance * abs(each.g - self.g) for each in self._closed_sets)
        if spread <= SAME_COST * float(np.abs(self._cost).mean() / self._time.mean()):
            return
        cheapest = min(self._closed_sets, key=lambda each: each.g)
        dearest = max(self._closed_sets, key=lambda each: each.g)
        raise InputError(
            f"this line has no one average cost under the policy {self.problem.policy_of(self.choices)}. "
            f"Chance decides in which of {len(self._closed_sets)} closed sets of buffer levels it settles, "
            f"from {_described(cheapest)} to {_described(dearest)}. Let a duration vary, as real ones do, "
            "or evaluate another policy.",
            "machine.restart",
        )


def _described(closed: ClosedSet) -> str:
    return f"g = {closed.g:.6g} (restarts at level {closed.starts.argmax()}, chance {closed.chance:.3g})"


def _gmres(
    apply: Callable[[Floats], Floats], target: Floats, guess: Floats, tolerance: float, most_passes: int
) -> Floats | None:
    """The x with apply(x) = target, or None."""
    operator = LinearOperator((len(target), len(target)), apply, dtype=float)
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
