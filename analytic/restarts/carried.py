"""The long run where the machine restarts at once, so that the level carries from life to life."""

from functools import cached_property

import numpy as np

from ...model.arrays import Flags, Floats
from ...model.costs import SAME_COST
from ...model.errors import InputError
from ..problem import Choices, Problem
from . import quick
from .chain import FRESH_START, ClosedSet, LevelChain, Reach, reach_of_a_life
from .long_run import LongRun

# A chain whose band is no wider than this is written out at once: GMRES would take as many passes.
_NARROW_BAND = 12
# A chain that GMRES has not solved in this many passes is slow to forget its start.
_MOST_PASSES = 150


class CarriedLevel(LongRun):
    """If chance decides among closed sets of levels, `g` is their expected g."""

    values: Floats

    def __init__(self, problem: Problem, choices: Choices, near: "CarriedLevel | None") -> None:
        super().__init__(problem, choices, np.nan)
        self._cost = problem.follow(choices, problem.cost)
        self._time = problem.follow(choices, problem.time)
        self._reach: Reach = reach_of_a_life(problem) if near is None else near._reach
        self._most_passes = min(self._reach.band, _MOST_PASSES)

        found = None
        # If GMRES failed for the choices before, it would most likely fail for these.
        if self._reach.band > _NARROW_BAND and (near is None or near._is_quick):
            guess = (0.0, np.zeros(len(self._cost))) if near is None else (near.g, near.values)
            found = quick.relative_values(problem, choices, self._cost, self._time, guess, self._most_passes)
        self._is_quick: bool = found is not None
        if found is not None:
            self.g, self.values = found
            self._trial = found
        else:
            steering_g, self.values = self._chain.relative_values()
            self.g = sum(each.chance * each.g for each in self._closed_sets)
            self._trial = steering_g, (1 - FRESH_START) * self.values

    @cached_property
    def _chain(self) -> LevelChain:
        return LevelChain(self.problem, self.choices, self._cost, self._time, self._reach)

    @cached_property
    def _closed_sets(self) -> list[ClosedSet]:
        return self._chain.closed_sets()

    def trial(self) -> tuple[float, Floats | None]:
        return self._trial

    @cached_property
    def starts(self) -> Floats:
        if self._is_quick:
            found = quick.long_run_starts(self.problem, self.choices, self._most_passes)
            if found is not None:
                return found
        return np.asarray(sum(each.chance * each.starts for each in self._closed_sets))

    @cached_property
    def possible_starts(self) -> Flags:
        if not self._is_quick:
            return self._chain.reachable()
        found: Flags = self.starts + self.problem.grid.from_empty > 0
        while not found.all():
            more = found | (quick.next_starts(self.problem, self.choices, found.astype(np.float64)) > 0)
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
