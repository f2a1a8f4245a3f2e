"""Policy iteration: over all order tables, and over control limits as the paper does it."""

from dataclasses import dataclass

import numpy as np

from ..model.policy import Policy
from .limit_search import conventional_limits
from .stopping import TIE, Optimum, StoppingProblem


@dataclass(frozen=True)
class Iteration:
    """A policy that was tried. `control_limits` is None for a table of another form."""

    g: float
    control_limits: tuple[int, ...] | None


def least_cost_table(problem: StoppingProblem) -> tuple[Optimum, list[Iteration]]:
    """Starts from running to failure. g falls at every step and tables are finite, so no cap is needed."""
    table = np.zeros(problem.shape, dtype=bool)
    g, iterations = problem.g_of(table), []
    while True:
        iterations.append(Iteration(g, Policy(table).control_limits))
        improved = problem.greedy(g)
        if np.array_equal(improved.table, table) or not (lower := problem.g_of(improved.table)) < g:
            return Optimum(improved.table, improved.saving, g), iterations
        table, g = improved.table, lower


def papers_method(problem: StoppingProblem) -> list[Iteration]:
    """The five steps of Gan and Shi. They can end above the best limits, or come back to earlier ones."""
    levels, states = problem.shape
    limits = (states,) * levels
    accessible = problem.visits(np.zeros(problem.shape, dtype=bool)).reached
    iterations: list[Iteration] = []
    while True:
        table = Policy.from_limits(limits, states).order_table
        g = problem.g_of(table)
        settled = bool(iterations) and abs(g - iterations[-1].g) <= TIE * abs(g)
        iterations.append(Iteration(g, limits))
        # The new limit lies just above the highest accessible state in which waiting is cheaper.
        values = problem.greedy(g, table, ~table)
        above = (((values.saving < 0) & accessible) * np.arange(1, states + 1)).max(axis=1)
        limits = conventional_limits(above, values, accessible)
        if settled or any(limits == earlier.control_limits for earlier in iterations):
            return iterations
