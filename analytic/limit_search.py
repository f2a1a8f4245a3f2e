"""The best control limits, by branch and bound.

A node holds each limit within a range. The best table within those ranges bounds every policy of the node,
and rounding that table to limits gives a candidate. A node is split at the level where rounding loses most.
"""

import heapq
import itertools
import math

import numpy as np

from ..model.arrays import Flags, Floats, Ints
from ..model.policy import Policy
from .stopping import TIE, Greedy, Optimum, StoppingProblem

ALWAYS_PROVEN = 10**6  # policies
_SEARCH_EFFORT = 6e5  # steps of a backward pass on a small line; some ten seconds


def best_limits(problem: StoppingProblem, optimum: Optimum) -> tuple[tuple[int, ...], bool]:
    """The cheapest limits found, and whether they are proven to be the cheapest of all."""
    limits = Policy(optimum.table).control_limits
    if limits is not None:
        return limits, True
    found, proven = _search(problem, optimum)
    reached = problem.visits(Policy.from_limits(found, problem.shape[1]).order_table).reached
    return conventional_limits(found, optimum, reached), proven


def conventional_limits(limits: Ints, greedy: Greedy, reached: Flags) -> tuple[int, ...]:
    """Where it changes no reached state, give the least state from which ordering is no dearer."""
    states = reached.shape[1]
    pays = greedy.saving >= 0
    usual = np.where(pays.any(axis=1), pays.argmax(axis=1), states)
    differs = Policy.from_limits(usual, states).order_table != Policy.from_limits(limits, states).order_table
    return tuple(np.where((differs & reached).any(axis=1), limits, usual).tolist())


def _search(problem: StoppingProblem, optimum: Optimum) -> tuple[Ints, bool]:
    levels, states = problem.shape
    state = np.arange(states)
    best = np.full(levels, states)
    best_g = problem.g_of(Policy.from_limits(best, states).order_table)
    serial = itertools.count()
    nodes = [(optimum.g, next(serial), np.zeros(levels, dtype=np.int64), best)]

    allowed = _nodes_allowed(problem)
    while nodes and _cheaper(optimum.g, best_g):
        if (allowed := allowed - 1) < 0:
            return best, False
        _, rank, low, high = heapq.heappop(nodes)
        relaxed = problem.greedy(best_g, state >= high[:, None], state < low[:, None]) if rank else optimum
        if not _cheaper(bound := problem.g_of(relaxed.table), best_g):
            continue
        arrivals = problem.visits(relaxed.table).arrivals[:, :-1]
        losses = _rounding_losses(relaxed, arrivals, low, high)
        rounded, loss = losses.argmin(axis=1), losses.min(axis=1)
        g = problem.g_of(Policy.from_limits(rounded, states).order_table)
        if g < best_g:
            best, best_g = rounded, g

        if not loss.any():
            # The table had the right form. At the lower g that it set, another may be better still.
            best_g = min(best_g, bound)
            heapq.heappush(nodes, (bound, next(serial), low, high))
            continue
        b = int(loss.argmax())
        reached = arrivals[b] > 0
        split = (state[reached & relaxed.table[b]][0] + state[reached & ~relaxed.table[b]][-1]) // 2
        capped, raised = high.copy(), low.copy()
        capped[b], raised[b] = split, split + 1
        heapq.heappush(nodes, (bound, next(serial), low, capped))
        heapq.heappush(nodes, (bound, next(serial), raised, high))
    return best, True


def _cheaper(g: float, than: float) -> bool:
    return g < than - 10 * TIE * abs(than)


def _rounding_losses(relaxed: Greedy, arrivals: Floats, low: Ints, high: Ints) -> Floats:
    """[b, limit]: roughly what is lost by that limit at level b. Zero only if it acts like the table."""
    stake = np.where(arrivals > 0, np.maximum(arrivals * np.abs(relaxed.saving), 1e-300), 0)
    missed_orders = np.cumsum(stake * relaxed.table, axis=1)
    missed_waits = np.cumsum((stake * ~relaxed.table)[:, ::-1], axis=1)[:, ::-1]
    losses = np.pad(missed_orders, ((0, 0), (1, 0))) + np.pad(missed_waits, ((0, 0), (0, 1)))
    limit = np.arange(losses.shape[1])
    return np.where((limit >= low[:, None]) & (limit <= high[:, None]), losses, np.inf)


def _nodes_allowed(problem: StoppingProblem) -> float:
    """Counted in work and not in seconds, so that every machine gives the same answer."""
    levels, states = problem.shape
    filling = -(-(levels - 1) // problem.scenario.buffer.fill_rate)
    if max(1, filling) * math.log(states + 1) <= math.log(ALWAYS_PROVEN):
        return math.inf
    return max(2, _SEARCH_EFFORT / (levels * (1 + states**2 / 40_000) + states + 20))
