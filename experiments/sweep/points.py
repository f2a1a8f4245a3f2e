"""Solving a line at many points, and confirming each by simulation."""

import warnings
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from ...analytic.solver import asks_for_optimal, evaluate, solve
from ...files.policy_file import read_policy
from ...model.errors import InputError, WearlineWarning
from ...model.policy import Policy, PolicyLike, as_policy, limits_text
from ...model.result import Frozen
from ...model.scenario import Scenario, require_scenario
from ...simulation.run import Run
from ...simulation.running.runner import Runner
from ...simulation.running.settings import Length, Precision
from ...validation.confirmation import confirm_cases
from ...validation.verdict import Verdict

DEFAULT_LENGTH = Length(2 * 10**9, Precision(0.002, relative=True), may_give_up=True)
_SECONDS_WORTH_A_PROCESS = 2.0


@dataclass(frozen=True)
class Point:
    """The line with some `values` changed."""

    values: Mapping[str, float]
    g: float
    control_limits: tuple[int, ...] | None
    optimal_g: float | None  # None where a policy is held
    proven_best: bool | None
    _choices: bytes  # [b, i], compressed: 1 to order, -1 to wait, 0 where the line never gets to
    table: Policy | None  # kept only if limits do not describe it
    run: Run | None = None
    verdict: Verdict | None = None
    reason: str = ""

    @property
    def name(self) -> str:
        return _name(self.values)

    @property
    def policy_text(self) -> str:
        return "(a table)" if self.control_limits is None else limits_text(self.control_limits)

    def acts_like(self, other: "Point") -> bool:
        """Whether the two policies agree wherever both lines can get to, whatever their capacities."""
        ours, theirs = (np.frombuffer(zlib.decompress(each._choices), np.int8) for each in (self, other))
        return not (ours[: len(theirs)] * theirs[: len(ours)] < 0).any()

    def to_dict(self) -> dict[str, Any]:
        limits = self.control_limits and list(self.control_limits)
        figures = {**self.values, "g": self.g, "control_limits": limits, "optimal_g": self.optimal_g}
        figures["proven_best"] = self.proven_best
        checked = (
            {"verdict": self.verdict, "reason": self.reason, "run": self.run.to_dict()} if self.run else {}
        )
        return figures | checked


def _name(values: Mapping[str, float]) -> str:
    return ", ".join(f"{key} = {value:.12g}" for key, value in values.items())


def solve_points(
    runner: Runner, scenario: Scenario, points: Sequence[Mapping[str, float]], policy: PolicyLike | None
) -> list[Point]:
    """Checks every point first. A `policy` is held, but "optimal" is the best table at each point."""
    require_scenario(scenario)
    seconds = [_checked_effort(scenario, values, policy) for values in points]
    size = int(np.clip(0.2 / np.mean(seconds), 1, 50))
    chunks = (points[start : start + size] for start in range(0, len(points), size))
    solved: list[Point] = []
    brief = len(points) == 1 or sum(seconds) < _SECONDS_WORTH_A_PROCESS
    for chunk in runner.workers.map(
        partial(_solve_chunk, scenario, policy), chunks, releases_gil=False, brief=brief
    ):
        solved += chunk
        if runner.progress:
            runner.progress(f"solving {len(points):,} points", len(solved) / len(points))
    return solved


def confirm_points(
    runner: Runner, scenario: Scenario, points: list[Point], seed: int, length: Length, confidence: float
) -> list[Point]:
    lines = (_quietly_changed(scenario, point.values) for point in points)
    cases = (
        (line, point.table or as_policy(line, point.control_limits or ()))
        for line, point in zip(lines, points, strict=True)
    )
    found = confirm_cases(runner, cases, len(points), seed, length, confidence)
    return [
        replace(point, run=each.run, verdict=each.judgement.verdict, reason=each.judgement.reason)
        for point, each in zip(points, found, strict=True)
    ]


def _checked_effort(scenario: Scenario, values: Mapping[str, float], policy: PolicyLike | None) -> float:
    """Very roughly, the seconds that a point takes."""
    try:
        line = scenario.replace(values)
        if policy is not None and not asks_for_optimal(policy):
            read_policy(line, policy)
    except InputError as error:
        raise InputError(error.problem, error.key, f"at {_name(values)}") from None
    levels, states = line.buffer.capacity + 1, line.wear_states
    return 2e-3 + 1e-4 * (levels + states) + 3e-9 * levels * states**2


def _quietly_changed(scenario: Scenario, values: Mapping[str, float]) -> Scenario:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", WearlineWarning)  # The check has given them.
        return scenario.replace(values)


def _solve_chunk(
    scenario: Scenario, policy: PolicyLike | None, chunk: Sequence[Mapping[str, float]]
) -> list[Point]:
    points = []
    for values in chunk:
        line = _quietly_changed(scenario, values)
        found = solve(line) if policy is None else evaluate(line, policy)
        limits = found.policy.control_limits
        signs = np.where(found.policy.order_table, 1, -1) * found.reachable
        choices = zlib.compress(signs.astype(np.int8).tobytes())
        optimal_g, proven = getattr(found, "optimal_g", None), getattr(found, "proven_best", None)
        table = None if limits else found.policy
        points.append(Point(Frozen(values), found.g, limits, optimal_g, proven, choices, table))
    return points
