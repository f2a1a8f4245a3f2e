"""Policy iteration: over all tables, and over control limits as the paper does it."""

from dataclasses import dataclass

import numpy as np

from ..model.arrays import Flags, Ints
from .problem import ORDER, TIE, Choices, Greedy, Problem
from .restarts import LongRun, long_run_of

# Relative values that differ by less than this share of the largest differ only by rounding.
_SAME_VALUE = 1e-11


@dataclass(frozen=True)
class Iteration:
    """A policy that was tried. Limits are None for a table of another form, or with no shelf."""

    g: float
    control_limits: tuple[int, ...] | None
    maintenance_limits: tuple[int, ...] | None = None


@dataclass(frozen=True)
class Optimum:
    """Choices that are the best for their own g."""

    greedy: Greedy
    long_run: LongRun
    first: LongRun  # that from which the iteration set out

    @property
    def g(self) -> float:
        return self.long_run.g


def least_cost_tables(problem: Problem, near: LongRun | None = None) -> tuple[Optimum, list[Iteration]]:
    """Policy iteration from running to failure, or in fewer steps from a good policy of a similar line."""
    choices = problem.never_acting() if near is None else _borrowed(problem, near)
    steps: list[Iteration] = []
    return improve(problem, long_run_of(problem, choices), steps=steps), steps


def _borrowed(problem: Problem, theirs: LongRun) -> Choices:
    """Another line's limits, each at the level where this buffer is as full as theirs."""
    grid, their_grid = problem.grid, theirs.problem.grid
    their_level = np.arange(grid.levels) * their_grid.top // max(1, grid.top)
    their_level[-1] = their_grid.top
    choices = problem.never_acting()
    for decision, acts in enumerate(theirs.choices[: problem.decisions]):
        choices[decision] = grid.from_limits(their_grid.first_states(acts)[their_level])
    acts_when_new = grid.new_machine(choices)
    acts_when_new[-1, problem.stops_the_clock(acts_when_new)] = False
    return choices


def improve(
    problem: Problem,
    current: LongRun,
    must_act: Choices | None = None,
    must_wait: Choices | None = None,
    steps: list[Iteration] | None = None,
) -> Optimum:
    """Improve the choices until none is better. Each policy on the way is added to `steps`.

    No policy is tried twice, and there are finitely many, so no cap on the steps is needed.
    """
    first = current
    tried = set()
    while True:
        tried.add(np.packbits(current.choices).tobytes())
        if steps is not None:
            steps.append(_as_iteration(problem, current))
        greedy = problem.greedy(*current.trial, must_act, must_wait)
        if np.packbits(greedy.choices).tobytes() in tried:
            return Optimum(greedy, current, first)
        improved = long_run_of(problem, greedy.choices, current)
        if not _is_better(improved, current):
            return Optimum(greedy, current, first)
        current = improved


def _is_better(new: LongRun, old: LongRun) -> bool:
    if new.values is None or old.values is None:
        return new.g < old.g
    # A step may leave g as it is, and only improve levels that the line does not reach yet.
    changed = np.abs(new.values - old.values) > _SAME_VALUE * np.abs(old.values).max()
    return new.g < old.g - TIE * abs(old.g) or bool(changed.any())


def _as_iteration(problem: Problem, tried: LongRun) -> Iteration:
    limits = (problem.grid.limits_of(acts) for acts in tried.choices)
    return Iteration(tried.g, *(None if each is None else tuple(each.tolist()) for each in limits))


def conventional_limits(problem: Problem, limits: Ints, greedy: Greedy, reached: Flags) -> Ints:
    """[decision, level]. Where it changes no cell that is reached, give the least state from which acting is
    no dearer than waiting."""
    grid = problem.grid
    usual = grid.first_states(greedy.saving >= 0)
    differs = grid.from_limits(usual) != grid.from_limits(limits)
    usual = np.where(grid.sum_by_level(1.0 * (differs & reached)) > 0, limits, usual)
    return np.where(problem.stops_the_clock(usual == 0), limits, usual)


def papers_method(problem: Problem) -> list[Iteration]:
    """The five steps of Gan and Shi. They can end above the best limits, or come back to earlier ones."""
    grid = problem.grid
    limits = np.full(grid.levels, grid.states)
    accessible = long_run_of(problem, problem.never_acting()).reached
    iterations: list[Iteration] = []
    while True:
        orders = grid.from_limits(limits[None])
        g = long_run_of(problem, orders).g
        settled = bool(iterations) and abs(g - iterations[-1].g) <= TIE * abs(g)
        iterations.append(Iteration(g, tuple(limits.tolist())))

        # The new limit lies just above the highest accessible state in which waiting is cheaper.
        values = problem.greedy(g, must_act=orders, must_wait=~orders)
        waiting_pays = grid.rows((values.saving[ORDER] < 0) & accessible[ORDER])
        above = (waiting_pays * np.arange(1, grid.states + 1)).max(axis=1)
        limits = conventional_limits(problem, above[None], values, accessible)[ORDER]
        if settled or any(tuple(limits) == earlier.control_limits for earlier in iterations):
            return iterations
