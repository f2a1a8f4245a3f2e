"""The answer for one row of a table of lines."""

import pickle
import zlib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple

from ...analytic.evaluation import Evaluation, assess, difference, g_of, risk_in_wait
from ...analytic.iteration import least_cost_tables
from ...analytic.problem import Problem
from ...analytic.resolution import coarse_period_warning
from ...analytic.restarts import LongRun
from ...analytic.solver import choose_policy, solve_problem
from ...files.tables.sheet import Cell
from ...model.errors import InputError, quietly
from ...model.keys import keys_of
from ...model.policy import Policy
from ...model.scenario import Scenario
from ...model.units import Units
from ...validation.confirmation import Confirmation
from ...validation.verdict import Check, Status, Verdict
from ..plan.shelf import always_at_hand_g

Action = Literal["wait", "order", "fit"]

_FIGURES = ("g", "control_limits", "maintenance_limits", "optimal_g", "proven_best", "always_at_hand_g")
_ADVICE = ("today_g", "saving_per_year", "action", "risk", "verdict", "warnings", "error")


@dataclass(frozen=True, eq=False)
class Row:
    """What was asked of one line, and then the answer. If it has an `error`, it has no figures."""

    name: str
    number: int  # as a spreadsheet shows it
    carried: Mapping[str, Cell]
    changes: Mapping[str, Any] = field(default_factory=dict)
    expected: Mapping[str, str] = field(default_factory=dict)
    now: int | None = None
    spare: str = "none"
    warnings: tuple[str, ...] = ()
    error: str | None = None

    units: Units = field(default_factory=Units)
    note: str | None = None  # the scenario's
    g: float | None = None
    control_limits: tuple[int, ...] | None = None
    maintenance_limits: tuple[int, ...] | None = None
    optimal_g: float | None = None
    proven_best: bool | None = None  # None where a policy is held
    always_at_hand_g: float | None = None
    today_g: float | None = None
    saving: float | None = None  # in a period
    action: Action | None = None
    risk: float | None = None
    has_failed: bool = False
    confirmation: Confirmation | None = None
    packed: bytes = b""

    @property
    def evaluation(self) -> Evaluation:
        """All exact figures. They are kept compressed, for a line with a life law has megabytes of tables."""
        found: Evaluation = pickle.loads(zlib.decompress(self.packed))
        return found

    @property
    def saving_per_year(self) -> float | None:
        year = self.units.periods_in_a_year
        return None if self.saving is None or year is None else self.saving * year

    @property
    def verdict(self) -> Verdict | None:
        return self.confirmation.verdict if self.confirmation else None

    def figures(self) -> list["CheckedFigure"]:
        """Each that was expected, or else g; and the first that differs, which explains a mismatch."""
        if self.confirmation is None:
            return []
        judgement = self.confirmation.judgement
        checks = {(check.quantity, check.whose): check for check in judgement.checks}
        figures = []
        differing = [check.quantity for check in judgement.differing]
        for name in dict.fromkeys([*(self.expected or ["g"]), *differing[:1]]):
            solvers = checks.get((name, "solver"))
            check = checks.get((name, "user")) or checks[name, "solver"]
            status = "differs" if name in judgement.contradicted else check.status
            figures.append(CheckedFigure(self, check, solvers.exact if solvers else None, status))
        return figures

    def to_dict(self) -> dict[str, Any]:
        keys = keys_of(self, "name", *_FIGURES, *_ADVICE)
        keys["reason"] = self.confirmation.reason if self.confirmation else None
        keys["run"] = self.confirmation.run.to_dict() if self.confirmation else None
        return self.with_own_columns(keys)

    def with_own_columns(self, keys: Mapping[str, Any]) -> dict[str, Any]:
        """A carried column never takes the place of an answer."""
        expected = {f"expect.{name}".removesuffix(".g"): text for name, text in self.expected.items()}
        carried = {f"your {title}" if title in keys else title: cell for title, cell in self.carried.items()}
        return {**keys, **self.changes, **expected, **carried}

    def __repr__(self) -> str:
        return f"<Row {self.name}: {self.error or f'g = {self.g:.6g}'}>"


class CheckedFigure(NamedTuple):
    row: Row
    check: Check  # of the user's figure if there is one, and else of the solver's
    exact: float | None  # None with a model of the user's own
    status: Status  # by simulation and by the exact value


@dataclass(frozen=True)
class Question:
    """A row that was read. A policy is None for the default, or "optimal", until the line is solved."""

    row: Row
    line: Scenario | None = None  # None if the row has an error
    policy: Policy | str | None = None
    today: Policy | str | None = None


def answer(question: Question) -> Row:
    """This runs on a worker."""
    row, line = question.row, question.line
    if line is None:
        return row
    try:
        with quietly():  # The reading gave them.
            return _answered(row, line, question)
    except InputError as error:
        return replace(row, error=f"row {row.number}: {error}")


def _answered(row: Row, line: Scenario, question: Question) -> Row:
    problem = Problem(line)
    today = choose_policy(line, question.today or "run-to-failure")
    found: Evaluation
    if question.policy is None:
        found = solve_problem(problem)
        row = replace(row, optimal_g=found.optimal_g, proven_best=found.proven_best)
        today_g = g_of(problem, today) if question.today else found.run_to_failure_g
        saving = max(0.0, difference(today_g, found.g, found))  # As in a plan, a cheaper rule of today stays.
    else:
        found = assess(problem, choose_policy(line, question.policy))
        row = replace(row, optimal_g=least_cost_tables(problem)[0].g)
        today_g = g_of(problem, today)
        saving = difference(today_g, found.g, found)
    if row.now is not None:
        action, risk = _action(found, row.now, row.spare), risk_in_wait(problem, row.now)
        row = replace(row, action=action, risk=risk, has_failed=row.now == line.wear_states)
    if too_coarse := coarse_period_warning(line):
        row = replace(row, warnings=(*row.warnings, too_coarse))
    return replace(
        row,
        units=line.units,
        note=line.note,
        g=found.g,
        control_limits=found.policy.control_limits,
        maintenance_limits=found.policy.maintenance_limits,
        always_at_hand_g=always_at_hand_g(line, LongRun(problem, problem.choices_of(found.policy), found.g)),
        today_g=today_g,
        saving=saving,
        packed=zlib.compress(pickle.dumps(found), level=1),
    )


def _action(found: Evaluation, state: int, spare: str) -> Action:
    """What the rule does in this state, with a full buffer."""
    has_failed = state == found.scenario.wear_states
    orders, fits = found.policy.order_table, found.policy.maintenance_table
    if spare == "none" and (has_failed or orders[-1, state]):
        return "order"
    if spare == "on hand" and (has_failed or fits is None or fits[-1, state]):
        return "fit"
    return "wait"
