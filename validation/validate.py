"""`validate`: do the solver and the simulators agree?"""

import math
import numbers
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from ..analytic.evaluation import Evaluation, assess
from ..analytic.solver import choose_policy
from ..analytic.stopping import StoppingProblem
from ..model.errors import InputError
from ..model.policy import PolicyLike
from ..model.quantities import COSTS, MEASURES
from ..model.result import (
    Frozen,
    Interrupted,
    Plot,
    PlottedResult,
    Progress,
    Summary,
    Table,
    number,
    percent,
    rough,
)
from ..model.scenario import Scenario
from ..reporting.plots import checks as check_plots
from ..reporting.plots import life as life_plot
from ..simulation.estimation.quantities import level_names, order_names
from ..simulation.run import Run
from ..simulation.running.runner import Runner, engine_name, open_checkpoint
from ..simulation.running.settings import (
    VERDICT_CONFIDENCE,
    Length,
    Precision,
    as_confidence,
    as_length,
)
from ..simulation.running.workers import Workers
from .claim import Claim, exact_claim
from .confirmation import Confirmation, confirm
from .verdict import DEFAULT_PRECISION, Check, Verdict

DEFAULT_LENGTH = {
    "fast": Length(10**10, Precision(DEFAULT_PRECISION, relative=True), may_give_up=True),
    "simpy": Length(300_000),
}
_SIMPY_BESIDE_FAST = 150_000
_LONGEST_SIMPY_CYCLE = 10**6
_CAUGHT_99_IN_100 = 2.326  # standard errors


@dataclass(frozen=True, repr=False, eq=False)
class Validation(PlottedResult):
    """The `verdict` and its `reason`. `checks` has each engine's comparisons, one for each quantity."""

    verdict: Verdict
    reason: str
    g: float
    expected: float | None
    detectable_error: float | None  # the least error in g that a `confirmed` run would have caught
    runs: tuple[Run, ...]
    checks: Mapping[str, tuple[Check, ...]]
    _scenario: Scenario
    _evaluation: Evaluation
    _model: type | None  # the user's own SimPy model

    def to_dict(self) -> dict[str, Any]:
        return {
            "verdict": self.verdict,
            "reason": self.reason,
            **self._evaluation.to_dict(),
            "expected": self.expected,
            "detectable_error": self.detectable_error,
            "seed": self.runs[0].seed,
            "runs": [run.to_dict() for run in self.runs],
            "checks": {
                engine: [check.to_dict() for check in checks] for engine, checks in self.checks.items()
            },
        }

    def summary(self) -> Summary:
        main, exact = self.runs[0], self._evaluation.summary()
        notes = [f"The line runs with {main.policy.name}."]
        if self.expected is not None:
            gap = self.expected - self.g
            notes.append(
                f"The solver's exact g is {number(self.g)}. The expected one is {rough(abs(gap))} "
                f"{'below' if gap < 0 else 'above'} that."
            )
        if self.detectable_error == 0:
            notes.append("Nothing varied, so any error in g beyond rounding would have been caught.")
        elif self.detectable_error is not None:
            notes.append(
                f"An error in g of {rough(self.detectable_error)} or more "
                "would have been caught 99 times in 100."
            )
        notes += [run.describe() for run in self.runs]
        notes += [
            f"By itself, the {run.engine} run is too short to tell." for run in self.runs[1:] if run.warnings
        ]
        notes.append(f"All {main.checks} intervals hold together with {percent(main.confidence)} confidence.")
        g_name = "g" if self.expected is None else "g, as expected"
        rows = [
            {
                "engine": engine,
                "quantity": g_name if check.quantity == "g" else check.quantity,
                "exact": check.exact,
                "simulated": check.estimate.mean,
                "half_width": check.estimate.half_width,
                "status": check.status,
            }
            for engine, checks in self.checks.items()
            for check in checks
        ]
        headline = [
            row
            for row in rows
            if row["quantity"] == g_name
            or (row["engine"] == main.engine and row["quantity"] in COSTS + MEASURES)
        ]
        return Summary(
            "Validation",
            f"{self.verdict.capitalize()}: {self.reason}",
            notes,
            [
                Table("figures", "Exact against simulated", headline),
                Table("checks", "Every check", rows, in_terminal=False),
                exact.tables[-1],
            ],
            [main.convergence(self.g, self.expected), *self._check_plots(), *exact.plots, self._life_plot()],
        )

    def _check_plots(self) -> list[Plot]:
        shares = partial(partial, check_plots.draw_shares, self.checks)
        levels = ("How full the buffer is", "Buffer level (units)", "Share of periods")
        wear = ("Wear when the part is ordered", "Wear state", "Share of cycles")
        return [
            Plot(
                "costs",
                "Each cost, exact and simulated, and their difference against its interval.",
                partial(check_plots.draw_costs, self.checks),
            ),
            Plot(
                "buffer_levels",
                "The share of periods at each buffer level, exact and simulated.",
                shares(level_names(self._scenario), levels),
            ),
            Plot(
                "wear_at_order",
                "The share of orders placed in each wear state, exact and simulated.",
                shares(order_names(self._scenario), wear),
            ),
        ]

    def _life_plot(self) -> Plot:
        periods = int(min(3000, max(40, 6 * self._evaluation.measures["cycle_length"])))
        return Plot(
            "life",
            f"Wear, buffer, orders, maintenance and shortages over {periods} periods of the SimPy model.",
            partial(life_plot.draw_life, self._scenario, self._model, self.runs[0], periods),
            (7.0, 5.6),
        )


def validate(
    scenario: Scenario,
    policy: PolicyLike | None = None,
    *,
    expect: float | None = None,
    periods: float | None = None,
    precision: float | str | None = None,
    confidence: float = VERDICT_CONFIDENCE,
    engine: str | type = "both",
    seed: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    progress: Progress | None = None,
) -> Validation:
    """Check a policy's exact g (or your own, `expect`), costs and measures against simulation.

    `engine` is "both", "fast", "simpy" or a subclass of `SimpyLine`. Ctrl-C raises `Interrupted`.
    """
    name, confidence = engine_name(engine, ("both", "fast", "simpy")), as_confidence(confidence)
    main = "fast" if name == "both" else name
    length = as_length(periods, precision, main, DEFAULT_LENGTH[main])
    if expect is not None and not (isinstance(expect, numbers.Real) and math.isfinite(expect)):
        raise InputError(f"{expect!r} is not a finite number. Give your own figure for g.", "expect")
    pool, chosen = Workers(workers, scheduler), choose_policy(scenario, policy)
    saved, run_seed = open_checkpoint(checkpoint, scenario, chosen, engine, seed)

    problem = StoppingProblem(scenario)
    evaluation = assess(problem, chosen)
    claim = exact_claim(problem, evaluation) | ({} if expect is None else {"g": float(expect)})
    with pool:
        found = confirm_engines(
            Runner(pool, progress, saved), scenario, evaluation, claim, engine, run_seed, length, confidence
        )

    verdict, reason = overall(found)
    run = found[0].run
    validation = Validation(
        verdict,
        reason if expect is None else re.sub("^g = ", "The expected g = ", reason),
        evaluation.g,
        None if expect is None else float(expect),
        run.half_width + _CAUGHT_99_IN_100 * run.standard_error if verdict == "confirmed" else None,
        tuple(each.run for each in found),
        Frozen({each.run.engine: each.judgement.checks for each in found}),
        scenario,
        evaluation,
        engine if isinstance(engine, type) else None,
    )
    if any(run.interrupted for run in validation.runs):
        raise Interrupted(validation)
    return validation


def confirm_engines(
    runner: Runner,
    scenario: Scenario,
    evaluation: Evaluation,
    claim: Claim,
    engine: str | type,
    seed: int,
    length: Length,
    confidence: float,
) -> list[Confirmation]:
    """The run that decides comes first."""
    plan = [("fast" if engine == "both" else engine, length)]
    if engine == "both" and evaluation.measures["cycle_length"] <= _LONGEST_SIMPY_CYCLE:
        plan.append(("simpy", Length(min(length.horizon, _SIMPY_BESIDE_FAST))))
    found: list[Confirmation] = []
    for model, own_length in plan:
        found.append(
            confirm(
                runner, scenario, evaluation.policy, claim, model, seed, own_length, confidence, len(plan)
            )
        )
        if found[-1].run.interrupted:
            break
    return found


def overall(found: list[Confirmation]) -> tuple[Verdict, str]:
    """A mismatch on either engine is a mismatch. Otherwise the first decides."""
    deciding = next((each for each in found if each.judgement.verdict == "mismatch"), found[0])
    source = "" if deciding is found[0] else f" That is on the {deciding.run.engine} engine."
    if found[0].run.interrupted and deciding.judgement.verdict == "confirmed":
        return "inconclusive", "The run was stopped early, though all agreed so far. Run it again to its end."
    return deciding.judgement.verdict, deciding.judgement.reason + source
