"""Solving a line at many points, and simulating each."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial

from ...analytic.solver import Solution, asks_for_optimal, evaluate, solve
from ...files.policy_file import read_policy
from ...model.costs import SAME_COST
from ...model.errors import InputError, WearlineWarning, option
from ...model.policy import Policy, PolicyLike
from ...model.result import Frozen
from ...model.scenario import Scenario, counted_in_periods
from ...simulation.running.options import Length, Precision, RunOptions
from ..own_model import simulate_lines
from ..solving import solve_each
from .grid import as_typed
from .point import Choices, Point, name_of

DEFAULT_LENGTH = Length(2 * 10**9, Precision(0.002, relative=True), may_give_up=True)


def refuse_a_length(options: RunOptions) -> None:
    """For a study that was not asked to simulate."""
    if (options.periods, options.precision) != (None, None):
        raise InputError(
            f"nothing is simulated without {option('validate', True)}. "
            f"Add it, or leave out {option('periods')} and {option('precision')}."
        )


def cheapest(points: Sequence[Point]) -> Point:
    """The first of equals."""
    least = min(point.g for point in points)
    return next(point for point in points if point.g <= least + SAME_COST * abs(least))


def solve_points(
    scenario: Scenario, points: Sequence[Mapping[str, float]], policy: PolicyLike | None, options: RunOptions
) -> list[Point]:
    """Checks every point first. A `policy` is held, but "optimal" is the best table at each point."""
    for values in points:
        with _naming_the_point(values):
            line = scenario.replace(as_typed(values))
            if policy is not None and not asks_for_optimal(policy):
                read_policy(line, policy)
    return solve_each(partial(_solve_point, scenario, policy), points, len(points), "points", options)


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


def _quietly_changed(scenario: Scenario, values: Mapping[str, float]) -> Scenario:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", WearlineWarning)  # The check has given them.
        return counted_in_periods(scenario.replace(as_typed(values)))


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
