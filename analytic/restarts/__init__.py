"""From one life to the long run: the levels at which lives begin form a Markov chain.

Under the paper's rule that chain stays at level 0. If the machine restarts at once, `carried` solves it in a
few passes over a life where it soon forgets its start. Otherwise `chain` writes it out.
"""

import copy
from functools import cached_property
from typing import Self

import numpy as np

from ...model.arrays import Flags, Floats
from ...model.policy import Policy
from ..problem import Choices, Problem

# The share of lives given to a level that the line only passes through, so that it counts as reached.
_RARELY = 1e-10


class LongRun:
    """Under the paper's rule, where every life begins at level 0. Subclasses have the other rule."""

    values: Floats | None = None  # h, if the level carries over

    def __init__(self, problem: Problem, choices: Choices, g: float) -> None:
        self.problem = problem
        self.choices = choices
        self.g = g
        # The g and h against which policy iteration looks for better choices.
        self.trial: tuple[float, Floats | None] = g, None

    @cached_property
    def starts(self) -> Floats:
        """The share of lives that begin at each level."""
        return self.problem.grid.from_empty

    @cached_property
    def possible_starts(self) -> Flags:
        """The levels at which some life can begin, early or late."""
        return self.problem.grid.from_empty > 0

    def require_one_average(self) -> None:
        """Raise an InputError if chance decides among closed sets of levels with different averages."""

    def lives_to_settle(self) -> float:
        """About how many lives the line needs to forget the level that it began at."""
        return 0.0

    def arrivals(self) -> Floats:
        """[decision, cell]: about how often a life gets there. It is above 0 wherever the line can get."""
        starts = self.starts + _RARELY * (self.possible_starts & (self.starts == 0))
        return np.array([each.arrivals for each in self.problem.visits(self.choices, starts)])

    @cached_property
    def reached(self) -> Flags:
        """[decision, cell]: whether the line can get there."""
        return self.arrivals() > 0

    def if_alike(self, choices: Choices) -> Self | None:
        """This long run for other choices, if they differ only where the line never gets. h stays ours."""
        if ((choices != self.choices) & self.reached).any():
            return None
        alike = copy.copy(self)
        alike.choices = choices
        return alike


def long_run_of(problem: Problem, choices: Choices, near: LongRun | None = None) -> LongRun:
    """`near` is that of similar choices on the same problem, from which the search for h may start."""
    if near is not None and np.array_equal(near.choices, choices):
        return near
    if problem.carries_level:
        from .carried import carried_level  # scipy's sparse matrices are slow to import.

        return carried_level(problem, choices, near)

    # Lives are independent, so g is the expected cost of one over its expected length.
    visits = problem.visits(choices)
    cost = sum(each.value(stakes) for each, stakes in zip(visits, problem.cost, strict=True))
    time = sum(each.value(stakes) for each, stakes in zip(visits, problem.time, strict=True))
    return LongRun(problem, choices, cost / time)


def long_run_under(problem: Problem, policy: Policy) -> LongRun:
    """That of a policy which must have one average."""
    found = long_run_of(problem, problem.choices_of(policy))
    found.require_one_average()
    return found
