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
from .grid import Grid
from .iteration import Optimum, conventional_limits, improve
from .problem import TIE, Greedy, Problem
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
    limits = problem.grid.limits_of(optimum.greedy.choices)
    if limits is not None:
        return BestLimits(limits, long_run_of_limits(limits, optimum.long_run), True)
    found = _search(problem, optimum)
    limits = conventional_limits(problem, found.limits, optimum.greedy, found.long_run.reached)
    return BestLimits(limits, long_run_of_limits(limits, found.long_run), found.proven)


def long_run_of_limits(limits: Ints, near: LongRun) -> LongRun:
    """`near` is that of a similar policy. Often the two act alike, and there is nothing to solve."""
    choices = near.problem.grid.from_limits(limits)
    return near.if_alike(choices) or long_run_of(near.problem, choices, near)


def _search(problem: Problem, optimum: Optimum) -> BestLimits:
    grid = problem.grid
    nodes: list[_Node] = []
    serial = itertools.count()

    def add(low: Ints, high: Ints, parent: LongRun) -> None:
        if not problem.stops_the_clock(high == 0).any():
            heapq.heappush(nodes, _Node(parent.g, next(serial), low, high, parent))

    # Running to failure is the first candidate. On a cut grid, `width` is as good as never.
    never = np.append(np.full(grid.top, grid.width), grid.states)
    limits, best = np.tile(never, (problem.decisions, 1)), optimum.first
    add(np.zeros_like(limits), limits, optimum.long_run)
    allowed = _nodes_allowed(problem)
    # With a carried level each node's tables are the best in it, and bound the g of all limits that are left.
    # Otherwise they come from one pass, which shows only whether the node holds cheaper ones.
    while nodes and _cheaper(nodes[0].promise if problem.carries_level else optimum.g, best.g):
        if allowed < 1:
            return BestLimits(limits, best, proven=False)
        allowed -= 1
        node = heapq.heappop(nodes)
        greedy, relaxed = _relax(problem, optimum, node, best.g)
        if not _cheaper(relaxed.g, best.g):
            continue
        arrivals = relaxed.arrivals()
        rounded, loss = _rounded(problem, greedy, arrivals, node)
        candidate = long_run_of_limits(rounded, relaxed)
        if candidate.g < best.g:
            limits, best = rounded, candidate

        if loss.any():
            decision, level = np.unravel_index(loss.argmax(), loss.shape)
            split = _split(grid, greedy.choices[decision], arrivals[decision] > 0, int(level))
            capped, raised = node.high.copy(), node.low.copy()
            capped[decision, level] = split
            raised[decision, level] = split + 1
            add(node.low, capped, relaxed)
            add(raised, node.high, relaxed)
        elif best is candidate:
            # The tables had the right form. At the lower g that they set, others may be better still.
            add(node.low, node.high, relaxed)
    return BestLimits(limits, best, proven=True)


def _relax(problem: Problem, optimum: Optimum, node: _Node, best_g: float) -> tuple[Greedy, LongRun]:
    """Tables within the node's ranges that are cheaper than the best limits so far, if any are."""
    if node.serial == 0:
        return optimum.greedy, long_run_of(problem, optimum.greedy.choices, node.parent)
    must_act = problem.grid.from_limits(node.high)
    must_wait = ~problem.grid.from_limits(node.low)
    if not problem.carries_level:
        greedy = problem.greedy(best_g, None, must_act, must_wait)
        return greedy, long_run_of(problem, greedy.choices)
    first = problem.greedy(*node.parent.trial, must_act, must_wait)
    found = improve(problem, long_run_of(problem, first.choices, node.parent), must_act, must_wait)
    return Greedy(found.long_run.choices, found.greedy.saving), found.long_run


def _split(grid: Grid, acts: Flags, reached: Flags, level: int) -> int:
    """A state between the first that acts at this level, and the last that waits."""
    at_level = slice(level * grid.width, None if level == grid.top else (level + 1) * grid.width)
    first_act = np.flatnonzero((reached & acts)[at_level])[0]
    last_wait = np.flatnonzero((reached & ~acts)[at_level])[-1]
    return int(first_act + last_wait) // 2


def _cheaper(g: float, than: float) -> bool:
    return g < than - 10 * TIE * abs(than)


def _rounded(problem: Problem, greedy: Greedy, arrivals: Floats, node: _Node) -> tuple[Ints, Floats]:
    """The limits nearest to the tables, and roughly what each loses: 0 only if it acts like its table."""
    grid, acts = problem.grid, greedy.choices
    at_stake = np.where(arrivals > 0, np.maximum(arrivals * np.abs(greedy.saving), 1e-300), 0)
    filling = _losses(grid.filling(acts), grid.filling(at_stake), node.low[:, :-1], node.high[:, :-1])
    full = _losses(grid.full(acts), grid.full(at_stake), node.low[:, -1], node.high[:, -1])
    limits = np.column_stack([filling.argmin(axis=-1), full.argmin(axis=-1)])
    # The tables never stop the clock, so where the limits would, they follow the tables.
    limits[problem.stops_the_clock(limits == 0) & ~grid.new_machine(acts)] = 1
    return limits, np.column_stack([filling.min(axis=-1), full.min(axis=-1)])


def _losses(acts: Flags, at_stake: Floats, low: Ints, high: Ints) -> Floats:
    """For each row of states and each limit: what is at stake where that limit departs from the table."""
    limit = np.arange(acts.shape[-1] + 1)
    losses = np.zeros((*low.shape, len(limit)))
    losses[..., 1:] += np.cumsum(at_stake * acts, axis=-1)  # acts below the limit
    losses[..., :-1] += np.cumsum((at_stake * ~acts)[..., ::-1], axis=-1)[..., ::-1]  # waits from it on
    return np.where((limit >= low[..., None]) & (limit <= high[..., None]), losses, np.inf)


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
