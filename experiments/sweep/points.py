"""The points of a sweep: each is solved, perhaps simulated, and set beside its neighbour."""

import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from ...analytic.evaluation import Evaluation
from ...analytic.solver import Solution, asks_for_optimal, evaluate, solve
from ...files.policy_file import read_policy
from ...model.arrays import Flags
from ...model.costs import SAME_COST
from ...model.errors import blaming, quietly
from ...model.keys import keys_of
from ...model.policy import Policy, PolicyLike, limits_text
from ...model.result import Frozen
from ...model.scenario import Scenario, counted_in_periods
from ...simulation.run import Run
from ...simulation.running.options import RunOptions
from ...validation.verdict import Verdict
from ..many_lines import DEFAULT_LENGTH, simulate_lines, solve_each
from .grid import Figure, as_typed

_ACT = 1
_WAIT = -1


class Choices:
    """What a policy does wherever its line can get to. It is kept compressed, for a sweep holds thousands."""

    def __init__(self, evaluation: Evaluation) -> None:
        policy = evaluation.policy
        parts = [np.where(policy.order_table, _ACT, _WAIT) * evaluation.reachable]
        if policy.maintenance_table is not None:
            parts.append(np.where(policy.maintenance_table, _ACT, _WAIT) * evaluation.reachable_with_part)
        signs = np.array(parts, dtype=np.int8)  # [decision, level, wear]; 0 where the line never is
        self._shape = signs.shape
        self._packed = zlib.compress(signs.tobytes(), level=1)

    def agree_with(self, other: "Choices") -> bool:
        """At the levels and ages that both lines have."""
        shared = tuple(slice(min(sizes)) for sizes in zip(self._shape, other._shape, strict=True))
        return not (self._signs()[shared] * other._signs()[shared] == _ACT * _WAIT).any()

    def reachable(self) -> Flags:
        """[decision, level, wear]: where the line can get to."""
        return np.asarray(self._signs() != 0)

    def _signs(self) -> Any:
        return np.frombuffer(zlib.decompress(self._packed), np.int8).reshape(self._shape)


@dataclass(frozen=True, eq=False)
class Point:
    """The line with some `values` changed, its policy, and that policy's `g`.

    That is exact, unless it `is_simulated` with a model of your own.
    """

    values: Mapping[str, float]
    g: float
    control_limits: tuple[int, ...] | None
    maintenance_limits: tuple[int, ...] | None
    table: Policy | None  # kept only if limits do not describe the policy
    wear_states: int  # A limit of this many waits for failure. With a life law it differs between points.
    optimal_g: float | None  # None where a policy is held
    proven_best: bool | None
    choices: Choices
    run: Run | None = None
    verdict: Verdict | None = None
    reason: str = ""
    is_simulated: bool = False

    @property
    def interval(self) -> tuple[float, float]:
        """Of the simulated g. With no run, the exact g is both ends."""
        return self.run.interval if self.run else (self.g, self.g)

    @property
    def name(self) -> str:
        return name_of(self.values)

    @property
    def policy_text(self) -> str:
        if self.table is not None:
            return "(a table)"
        return "/".join(limits_text(part) for part in (self.control_limits, self.maintenance_limits) if part)

    @property
    def policy(self) -> Policy:
        limits = self.control_limits or ()
        return self.table or Policy.from_limits(limits, self.wear_states, self.maintenance_limits)

    def acts_like(self, other: "Point") -> bool:
        """Whether the two policies agree wherever both lines can get to, whatever their sizes."""
        return self.choices.agree_with(other.choices)

    def to_dict(self) -> dict[str, Any]:
        keys: dict[str, Any] = {**self.values, "g": self.g}
        if self.run and self.is_simulated:
            return keys | self.run.policy.to_dict() | keys_of(self, "interval", "run")
        keys |= keys_of(self, "control_limits", "maintenance_limits", "optimal_g", "proven_best")
        if self.run:
            keys |= keys_of(self, "verdict", "reason", "run")
        return keys

    def __repr__(self) -> str:
        return f"<Point {self.name}: g = {self.g:.6g} with {self.policy_text}>"


def name_of(values: Mapping[str, float]) -> str:
    texts = {
        key: value.text if isinstance(value, Figure) else f"{value:.12g}" for key, value in values.items()
    }
    return ", ".join(f"{key} = {text}" for key, text in texts.items())


def steps(points: Sequence[Point], stretch: int) -> list[dict[str, Any]]:
    """Each point's change from the one before it. Every `stretch` points the last key starts over."""
    found: list[dict[str, Any]] = []
    for index, point in enumerate(points):
        if index % stretch == 0:
            found.append({"increment": None, "policy_changed": False})
        else:
            before = points[index - 1]
            found.append({"increment": point.g - before.g, "policy_changed": not point.acts_like(before)})
    return found


def cheapest(points: Sequence[Point]) -> Point:
    """The first of equals."""
    least = min(point.g for point in points)
    return next(point for point in points if point.g <= least + SAME_COST * abs(least))


def solve_points(
    scenario: Scenario, points: Sequence[Mapping[str, float]], policy: PolicyLike | None, options: RunOptions
) -> list[Point]:
    """Checks every point first. A `policy` is held, but "optimal" is the best table at each point."""
    for values in points:
        with blaming(source=f"at {name_of(values)}"):
            line = scenario.replace(as_typed(values))
            if policy is not None and not asks_for_optimal(policy):
                read_policy(line, policy)
    return solve_each(partial(_solve_point, scenario, policy), points, len(points), "points", options)


def simulate_points(
    scenario: Scenario, points: Sequence[Point], options: RunOptions, model: type | None = None
) -> list[Point]:
    """With a user's own `model`, each run's g takes the place of the exact figures."""
    # One at a time, since a line can take megabytes.
    lines = ((counted_in_periods(line_at(scenario, point.values)), point.policy) for point in points)
    outcomes = simulate_lines(model, lines, len(points), options, DEFAULT_LENGTH)
    simulated = []
    for point, (run, verdict, reason) in zip(points, outcomes, strict=True):
        if model:
            point = replace(point, g=run.mean, is_simulated=True, optimal_g=None, proven_best=None)
        simulated.append(replace(point, run=run, verdict=verdict, reason=reason))
    return simulated


def line_at(scenario: Scenario, values: Mapping[str, float]) -> Scenario:
    with quietly():  # The check has given them.
        return scenario.replace(as_typed(values))


def _solve_point(scenario: Scenario, policy: PolicyLike | None, values: Mapping[str, float]) -> Point:
    line = counted_in_periods(line_at(scenario, values))
    with blaming(source=f"at {name_of(values)}"):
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
