"""A policy in the long run: its g, the relative values h, and the levels at which its lives begin."""

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ...model.arrays import Flags, Floats
from ...model.costs import SAME_COST
from ...model.errors import InputError
from ..problem import Choices, Problem
from . import quick

if TYPE_CHECKING:
    from .chain import ClosedSet, LevelChain

# A chain whose band is no wider than this is written out at once: GMRES would take as many passes.
_NARROW_BAND = 12
# A chain that GMRES has not solved in this many passes is slow to forget its start.
_MOST_PASSES = 150
# Lives and stops that are rarer than this do not widen the band. It is below `chain._NO_CHANCE`.
_OUT_OF_BAND = 1e-17
# The share of lives given to a level that the line only passes through, so that it counts as reached.
_RARELY = 1e-10


class LongRun:
    """Under the paper's rule, where every life begins at level 0."""

    g: float
    values: Floats | None = None  # h, if the level carries over

    def __init__(self, problem: Problem, choices: Choices) -> None:
        self.problem = problem
        self.choices = choices

    def trial(self) -> tuple[float, Floats | None]:
        """The g and h against which policy iteration looks for better choices."""
        return self.g, None

    def starts(self) -> Floats:
        """The share of lives that begin at each level."""
        return self.problem.grid.from_empty

    def possible_starts(self) -> Flags:
        """The levels at which some life can begin, early or late."""
        return self.problem.grid.from_empty > 0

    def require_one_average(self) -> None:
        """Raise an InputError if chance decides among closed sets of levels with different averages."""

    def arrivals(self) -> Floats:
        """[decision, cell]: about how often a life gets there. It is above 0 wherever the line can get."""
        starts = self.starts()
        rarely = _RARELY * (self.possible_starts() & (starts == 0))
        return np.array([each.arrivals for each in self.problem.visits(self.choices, starts + rarely)])


class _FromEmpty(LongRun):
    def __init__(self, problem: Problem, choices: Choices) -> None:
        super().__init__(problem, choices)
        visits = problem.visits(choices)
        cost = sum(each.value(stakes) for each, stakes in zip(visits, problem.cost, strict=True))
        time = sum(each.value(stakes) for each, stakes in zip(visits, problem.time, strict=True))
        self.g = cost / time


class _CarriedLevel(LongRun):
    """Where the machine restarts at once. If chance decides among closed sets, g is their expected g."""

    values: Floats

    def __init__(self, problem: Problem, choices: Choices, near: "_CarriedLevel | None") -> None:
        super().__init__(problem, choices)
        self._cost = problem.follow(choices, problem.cost)
        self._time = problem.follow(choices, problem.time)
        self._fall, self._band = _reach_of_a_life(problem) if near is None else (near._fall, near._band)
        self._most_passes = min(self._band, _MOST_PASSES)

        found = None
        # If GMRES failed for the choices before, it would most likely fail for these.
        if self._band > _NARROW_BAND and (near is None or near._is_quick):
            guess = (0.0, np.zeros(len(self._cost))) if near is None else (near.g, near.values)
            found = quick.relative_values(problem, choices, self._cost, self._time, guess, self._most_passes)
        self._is_quick: bool = found is not None
        if found is None:
            self._trial_g, self.values = self._chain.relative_values()
            self.g = sum(each.chance * each.g for each in self._closed_sets)
        else:
            self._trial_g, self.values = found
            self.g = self._trial_g

    @cached_property
    def _chain(self) -> "LevelChain":
        from .chain import LevelChain  # scipy's sparse matrices are slow to import

        return LevelChain(self.problem, self.choices, self._cost, self._time, self._fall, self._band)

    @cached_property
    def _closed_sets(self) -> "list[ClosedSet]":
        return self._chain.closed_sets()

    def trial(self) -> tuple[float, Floats | None]:
        return self._trial_g, self.values if self._is_quick else self._chain.discounted(self.values)

    def starts(self) -> Floats:
        return self._starts

    @cached_property
    def _starts(self) -> Floats:
        found = (
            quick.long_run_starts(self.problem, self.choices, self._most_passes) if self._is_quick else None
        )
        if found is not None:
            return found
        return np.asarray(sum(each.chance * each.starts for each in self._closed_sets))

    def possible_starts(self) -> Flags:
        if not self._is_quick:
            return self._chain.reachable()
        found = (self.starts() > 0) | super().possible_starts()
        while not found.all():
            more = found | (quick.next_starts(self.problem, self.choices, 1.0 * found) > 0)
            if np.array_equal(more, found):
                break
            found = more
        return found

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


def long_run(problem: Problem, choices: Choices, near: LongRun | None = None) -> LongRun:
    """`near` is that of similar choices on the same problem, from which the search for h may start."""
    if near is not None and np.array_equal(near.choices, choices):
        return near
    if not problem.carries_level:
        return _FromEmpty(problem, choices)
    return _CarriedLevel(problem, choices, near if isinstance(near, _CarriedLevel) else None)


def _described(closed: "ClosedSet") -> str:
    return f"g = {closed.g:.6g} (restarts at level {closed.starts.argmax()}, chance {closed.chance:.3g})"


def _reach_of_a_life(problem: Problem) -> tuple[int, int]:
    """How many levels lower the next life can begin, and among how many levels."""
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
    return fall, min(grid.levels, fall + rise + 1)
