"""The best limits, by branch and bound.

A node holds each limit within a range. The best tables within those ranges bound every policy of the node,
and rounding them to limits gives a candidate. A node is split at the limit where rounding loses most.
All limits are arrays over [decision, level].
"""

import heapq
import itertools
import math
from dataclasses import dataclass, field

import numpy as np

from ..model.arrays import Flags, Floats, Ints
from .iteration import Optimum, conventional_limits, improve
from .problem import TIE, Choices, Greedy, Problem
from .restarts import LongRun, long_run_of

ALWAYS_PROVEN = 10**6  # policies
_SEARCH_EFFORT = 6e5  # steps of a backward pass on a small line; some ten seconds
_PASSES_WITH_A_SHELF = 4  # for each pass without one
_PASSES_FOR_A_CARRIED_LEVEL = 40  # for each pass under the paper's rule


@dataclass(frozen=True, order=True)
class _Node:
    promise: float  # The g of its parent's tables. The lowest is explored first,
    serial: int  # and of two alike, the older.
    low: Ints = field(compare=False)
    high: Ints = field(compare=False)
    parent: LongRun = field(compare=False)


@dataclass(frozen=True)
class BestLimits:
    limits: Ints
    long_run: LongRun
    proven: bool  # to be the cheapest of all limits


def best_limits(problem: Problem, optimum: Optimum) -> BestLimits:
    as_limits = [problem.grid.limits_of(acts) for acts in optimum.greedy.choices]
    if all(each is not None for each in as_limits):
        limits = np.array(as_limits)
        return BestLimits(limits, long_run_of_limits(limits, optimum.long_run), True)
    search = _Search(problem, optimum)
    proven = search.run()
    limits = conventional_limits(problem, search.best_limits, optimum.greedy, search.best.reached)
    return BestLimits(limits, long_run_of_limits(limits, search.best), proven)


def long_run_of_limits(limits: Ints, near: LongRun) -> LongRun:
    """`near` is that of a similar policy. Often the two act alike, and there is nothing to solve."""
    choices = _choices_from(near.problem, limits)
    return near.if_alike(choices) or long_run_of(near.problem, choices, near)


def _choices_from(problem: Problem, limits: Ints) -> Choices:
    return np.array([problem.grid.from_limits(each) for each in limits])


class _Search:
    def __init__(self, problem: Problem, optimum: Optimum) -> None:
        self._problem = problem
        self._optimum = optimum
        self._nodes: list[_Node] = []
        self._serial = itertools.count()
        # Running to failure is the first candidate. On a cut grid, `width` is as good as never.
        grid = problem.grid
        never = np.append(np.full(grid.top, grid.width), grid.states)
        self.best_limits: Ints = np.tile(never, (problem.decisions, 1))
        self.best = optimum.first

    def run(self) -> bool:
        """Whether the search came to its end."""
        self._add(np.zeros_like(self.best_limits), self.best_limits, self._optimum.long_run)
        allowed = _nodes_allowed(self._problem)
        while self._nodes and _cheaper(self._least_possible(), self.best.g):
            if allowed < 1:
                return False
            allowed -= 1
            self._explore(heapq.heappop(self._nodes))
        return True

    def _least_possible(self) -> float:
        """A bound on the g of all limits that are left."""
        # With a carried level each node's tables are the best in it. Otherwise they come from one pass, which
        # shows only whether the node holds cheaper ones, and not how cheap they get.
        return self._nodes[0].promise if self._problem.carries_level else self._optimum.g

    def _add(self, low: Ints, high: Ints, parent: LongRun) -> None:
        always_stops_the_clock = self._problem.could_stop_the_clock & (high == 0).all(axis=0)
        if not always_stops_the_clock.any():
            heapq.heappush(self._nodes, _Node(parent.g, next(self._serial), low, high, parent))

    def _explore(self, node: _Node) -> None:
        greedy, relaxed = self._relax(node)
        if not _cheaper(relaxed.g, self.best.g):
            return
        arrivals = relaxed.arrivals()
        rounded, loss = _rounded(self._problem, greedy, arrivals, node)
        candidate = long_run_of_limits(rounded, relaxed)
        if candidate.g < self.best.g:
            self.best, self.best_limits = candidate, rounded

        if loss.any():
            decision, level = np.unravel_index(loss.argmax(), loss.shape)
            split = self._split(greedy.choices[decision], arrivals[decision] > 0, int(level))
            capped, raised = node.high.copy(), node.low.copy()
            capped[decision, level] = split
            raised[decision, level] = split + 1
            self._add(node.low, capped, relaxed)
            self._add(raised, node.high, relaxed)
        elif self.best is candidate:
            # The tables had the right form. At the lower g that they set, others may be better still.
            self._add(node.low, node.high, relaxed)

    def _relax(self, node: _Node) -> tuple[Greedy, LongRun]:
        """Tables within the node's ranges that are cheaper than the best limits so far, if any are."""
        problem = self._problem
        if node.serial == 0:
            greedy = self._optimum.greedy
            return greedy, long_run_of(problem, greedy.choices, node.parent)
        must_act = _choices_from(problem, node.high)
        must_wait = ~_choices_from(problem, node.low)
        if not problem.carries_level:
            greedy = problem.greedy(self.best.g, None, must_act, must_wait)
            return greedy, long_run_of(problem, greedy.choices)
        first = problem.greedy(*node.parent.trial(), must_act, must_wait)
        found = improve(problem, long_run_of(problem, first.choices, node.parent), must_act, must_wait)
        return Greedy(found.long_run.choices, found.greedy.saving), found.long_run

    def _split(self, acts: Flags, reached: Flags, level: int) -> int:
        """A state between the first that acts at this level, and the last that waits."""
        grid = self._problem.grid
        at_level = slice(level * grid.width, None if level == grid.top else (level + 1) * grid.width)
        first_act = np.flatnonzero((reached & acts)[at_level])[0]
        last_wait = np.flatnonzero((reached & ~acts)[at_level])[-1]
        return int(first_act + last_wait) // 2


def _cheaper(g: float, than: float) -> bool:
    return g < than - 10 * TIE * abs(than)


def _rounded(problem: Problem, greedy: Greedy, arrivals: Floats, node: _Node) -> tuple[Ints, Floats]:
    """The limits nearest to the tables, and roughly what each loses: 0 only if it acts like its table."""
    grid = problem.grid
    at_stake = np.where(arrivals > 0, np.maximum(arrivals * np.abs(greedy.saving), 1e-300), 0)
    limits = np.empty_like(node.low)
    loss = np.empty(node.low.shape)
    for decision, acts in enumerate(greedy.choices):
        low, high, stake = node.low[decision], node.high[decision], at_stake[decision]
        filling = _losses(grid.filling(acts), grid.filling(stake), low[:-1], high[:-1])
        full = _losses(grid.full(acts)[None], grid.full(stake)[None], low[-1:], high[-1:])
        limits[decision] = np.append(filling.argmin(axis=1), full.argmin())
        loss[decision] = np.append(filling.min(axis=1), full.min())
    # The tables never stop the clock, so where the limits would, they follow the tables.
    stops_the_clock = problem.could_stop_the_clock & (limits == 0).all(axis=0)
    for decision, acts in enumerate(greedy.choices):
        limits[decision, stops_the_clock & ~grid.new_machine(acts)] = 1
    return limits, loss


def _losses(acts: Flags, at_stake: Floats, low: Ints, high: Ints) -> Floats:
    """[level, limit]: what is at stake in the cells where that limit departs from the table."""
    levels, states = acts.shape
    losses = np.zeros((levels, states + 1))
    losses[:, 1:] += np.cumsum(at_stake * acts, axis=1)  # acts below the limit
    losses[:, :-1] += np.cumsum((at_stake * ~acts)[:, ::-1], axis=1)[:, ::-1]  # waits from the limit on
    limit = np.arange(states + 1)
    return np.where((limit >= low[:, None]) & (limit <= high[:, None]), losses, np.inf)


def _nodes_allowed(problem: Problem) -> float:
    """Counted in work and not in seconds, so that every machine gives the same answer."""
    grid = problem.grid
    # Under the paper's rule, a life finds the buffer at only so many levels after its first.
    steps_to_fill = grid.periods_to_fill
    if problem.decisions == 1:  # A delivery to the shelf can fall between two inspections.
        steps_to_fill = math.ceil(steps_to_fill / problem.consequences.step.periods)
    levels_that_matter = grid.levels if problem.carries_level else max(1, steps_to_fill)
    if problem.decisions * levels_that_matter * math.log(grid.states + 1) <= math.log(ALWAYS_PROVEN):
        return math.inf
    steps = grid.levels * (1 + grid.width**2 / 40_000) + grid.states + 20
    if problem.decisions > 1:
        steps *= _PASSES_WITH_A_SHELF
    if problem.carries_level:
        steps *= _PASSES_FOR_A_CARRIED_LEVEL
    return max(2, _SEARCH_EFFORT / steps)
