"""Solving a line at many points, and simulating each."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial

import numpy as np

from ...analytic.solver import Solution, asks_for_optimal, evaluate, solve
from ...files.policy_file import read_policy
from ...model.costs import SAME_COST
from ...model.errors import InputError, WearlineWarning
from ...model.policy import Policy, PolicyLike
from ...model.result import Frozen, Progress
from ...model.scenario import Scenario, counted_in_periods, require_scenario
from ...simulation.running.options import Length, Precision, RunOptions
from ...simulation.running.workers import Workers
from ..own_model import simulate_lines
from .grid import Values, as_typed, axes_of, points_of
from .point import Choices, Point, name_of

DEFAULT_LENGTH = Length(2 * 10**9, Precision(0.002, relative=True), may_give_up=True)

# A process takes about this long to start. It is then sent points in chunks, which keeps messages few.
_SECONDS_WORTH_A_PROCESS = 2.0
_SECONDS_IN_A_CHUNK = 0.2
_MOST_POINTS_IN_A_CHUNK = 50


def exact_points(
    scenario: Scenario, vary: Mapping[str, Values], policy: PolicyLike | None = None
) -> list[Point]:
    """The exact figures of a sweep alone, worked out in this process."""
    with Workers(1) as workers:
        return solve_points(workers, scenario, points_of(axes_of(vary, scenario)), policy)


def cheapest(points: Sequence[Point]) -> Point:
    """The first of equals."""
    least = min(point.g for point in points)
    return next(point for point in points if point.g <= least + SAME_COST * abs(least))


def solve_points(
    workers: Workers,
    scenario: Scenario,
    points: Sequence[Mapping[str, float]],
    policy: PolicyLike | None,
    progress: Progress | None = None,
) -> list[Point]:
    """Checks every point first. A `policy` is held, but "optimal" is the best table at each point."""
    require_scenario(scenario)
    seconds = [_rough_seconds(_checked_line(scenario, values, policy)) for values in points]
    size = int(np.clip(_SECONDS_IN_A_CHUNK / np.mean(seconds), 1, _MOST_POINTS_IN_A_CHUNK))
    chunks = (points[start : start + size] for start in range(0, len(points), size))
    brief = len(points) == 1 or sum(seconds) < _SECONDS_WORTH_A_PROCESS

    solved: list[Point] = []
    for chunk in workers.map(
        partial(_solve_chunk, scenario, policy), chunks, releases_gil=False, brief=brief
    ):
        solved += chunk
        if progress:
            progress(f"solving {len(points):,} points", len(solved) / len(points))
    return solved


def simulate_points(
    scenario: Scenario, points: Sequence[Point], options: RunOptions, model: type | None = None
) -> list[Point]:
    """With a user's own `model`, each run's g takes the place of the exact figures."""
    outcomes = simulate_lines(model, _lines_at(scenario, points), len(points), options, DEFAULT_LENGTH)
    simulated = []
    for point, (run, verdict, reason) in zip(points, outcomes, strict=True):
        if model:
            point = replace(point, g=run.mean, is_simulated=True, optimal_g=None, proven_best=None)
        simulated.append(replace(point, run=run, verdict=verdict, reason=reason))
    return simulated


def _lines_at(scenario: Scenario, points: Sequence[Point]) -> Iterator[tuple[Scenario, Policy]]:
    """Each point's line and policy, one at a time, since a line can take megabytes."""
    for point in points:
        line = _quietly_changed(scenario, point.values)
        yield line, point.policy_on(line)


@contextmanager
def _naming_the_point(values: Mapping[str, float]) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(error.problem, error.key, f"at {name_of(values)}") from None


def _checked_line(scenario: Scenario, values: Mapping[str, float], policy: PolicyLike | None) -> Scenario:
    with _naming_the_point(values):
        line = scenario.replace(as_typed(values))
        if policy is not None and not asks_for_optimal(policy):
            read_policy(line, policy)
    return line


def _rough_seconds(line: Scenario) -> float:
    """To solve a line. It decides only where the work runs."""
    levels = line.buffer.capacity + 1
    states = line.wear_states
    steps_from_a_state = states if line.machine.life is None else 300
    return 2e-3 + 1e-4 * levels + 3e-9 * levels * states * steps_from_a_state


def _quietly_changed(scenario: Scenario, values: Mapping[str, float]) -> Scenario:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", WearlineWarning)  # The check has given them.
        return counted_in_periods(scenario.replace(as_typed(values)))


def _solve_chunk(
    scenario: Scenario, policy: PolicyLike | None, chunk: Sequence[Mapping[str, float]]
) -> list[Point]:
    return [_solve_point(scenario, policy, values) for values in chunk]


def _solve_point(scenario: Scenario, policy: PolicyLike | None, values: Mapping[str, float]) -> Point:
    line = _quietly_changed(scenario, values)
    with _naming_the_point(values):
        found = solve(line) if policy is None else evaluate(line, policy)
    return Point(
        values=Frozen(values),
        g=found.g,
        control_limits=found.policy.control_limits,
        maintenance_limits=found.policy.maintenance_limits,
        table=None if found.policy.has_limits else found.policy,
        wear_states=line.wear_states,
        optimal_g=found.optimal_g if isinstance(found, Solution) else None,
        proven_best=found.proven_best if isinstance(found, Solution) else None,
        choices=Choices(found),
    )
