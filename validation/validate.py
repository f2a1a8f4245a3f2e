"""`validate`: do the solver and the simulators agree?"""

import math
import numbers
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ..analytic.evaluation import Evaluation, assess
from ..analytic.problem import Problem
from ..analytic.solver import choose_policy
from ..model.errors import InputError
from ..model.policy import PolicyLike
from ..model.result import Frozen, Interrupted, PlottedResult, Progress
from ..model.scenario import Scenario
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
from .life import LifeStretch, trace_lives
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
    scenario: Scenario
    evaluation: Evaluation
    model: type | None  # the user's own SimPy model

    @cached_property
    def life(self) -> LifeStretch:
        """A few lives of the SimPy model, event by event. They are simulated when first asked for."""
        return trace_lives(self.evaluation, self.model, self.runs[0].seed)

    def to_dict(self) -> dict[str, Any]:
        return {
            "verdict": self.verdict,
            "reason": self.reason,
            **self.evaluation.to_dict(),
            "expected": self.expected,
            "detectable_error": self.detectable_error,
            "seed": self.runs[0].seed,
            "runs": [run.to_dict() for run in self.runs],
            "checks": {
                engine: [check.to_dict() for check in checks] for engine, checks in self.checks.items()
            },
        }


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

    problem = Problem(scenario)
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
