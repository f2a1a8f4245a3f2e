"""`validate`: do the solver and the simulators agree?"""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Unpack

from ..analytic.evaluation import Evaluation, assess
from ..analytic.problem import Problem
from ..analytic.solver import choose_policy
from ..model.errors import warn
from ..model.policy import PolicyLike
from ..model.result import Frozen, PlottedResult
from ..model.scenario import Scenario
from ..simulation import simulate
from ..simulation.engines import engine_name, load_if_named, make_engine, open_checkpoint
from ..simulation.run import Run
from ..simulation.running.options import (
    VERDICT_CONFIDENCE,
    Length,
    Precision,
    RunKeywords,
    RunOptions,
    with_run_keywords,
)
from ..simulation.running.runner import Runner, raise_if_stopped, runner_for
from .checks import Check
from .claim import Claim, Expected, as_expected, exact_claim
from .confirmation import Confirmation, confirm
from .life import LifeStretch, trace_lives
from .verdict import DEFAULT_PRECISION, Verdict

DEFAULT_LENGTH = {
    "fast": Length(10**10, Precision(DEFAULT_PRECISION, relative=True), may_give_up=True),
    "simpy": simulate.DEFAULT_LENGTH["simpy"],
}
_SIMPY_BESIDE_FAST = Length(150_000, lives=10_000, most=10**6)


@dataclass(frozen=True, repr=False, eq=False)
class Validation(PlottedResult):
    """Whether simulation bears out the exact figures.

    Attributes:
        verdict: "confirmed", "mismatch" or "inconclusive".
        reason: The same in a sentence, with what differs or with the horizon that would settle it.
        g: The policy's exact cost per period.
        expected: Your own figure or range for g, if you gave one.
        detectable_error: If confirmed, the least error in g that would be caught 99 times in 100.
        runs: A `Run` for each engine. The one that decides comes first.
        checks: By engine, each quantity's `exact` figure, its `estimate` and its `status`.
    """

    verdict: Verdict
    reason: str
    g: float
    expected: Expected | None
    detectable_error: float | None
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
            "expected": list(self.expected) if isinstance(self.expected, tuple) else self.expected,
            "detectable_error": self.detectable_error,
            "seed": self.runs[0].seed,
            "runs": [run.to_dict() for run in self.runs],
            "checks": {
                engine: [check.to_dict() for check in checks] for engine, checks in self.checks.items()
            },
        }


@with_run_keywords
def validate(
    scenario: Scenario,
    policy: PolicyLike | None = None,
    *,
    expect: float | tuple[float, float] | str | None = None,
    confidence: float = VERDICT_CONFIDENCE,
    engine: str | type = "both",
    checkpoint: str | os.PathLike[str] | None = None,
    **run: Unpack[RunKeywords],
) -> Validation:
    """Check a policy's exact g, costs and measures against simulation.

    Args:
        scenario: The line, from `load`.
        policy: Limits, a table, a name such as "run-to-failure", or a file. By default, the best limits.
        expect: Your own figure for g, to be checked in place of the solver's. For one that is rounded or
            was itself simulated, give (low, high): it agrees if that range meets the interval.
        precision: The half-width that g must reach: a cost such as 0.001, or "0.1%" of g. With neither
            this nor `periods`, it is 0.02%.
        confidence: A right model gets a mismatch with a chance of at most 1 minus this.
        engine: "both", "fast", "simpy", a subclass of `SimpyLine`, or "FILE.py:CLASS".
        checkpoint: A file in which progress is saved, and from which the runs go on if it exists.

    Returns:
        A `Validation`, with the `verdict` and its `reason`. Ctrl-C raises `Interrupted`, which holds the
        validation so far.

    >>> import wearline
    >>> wearline.validate(wearline.load("paper"), expect=4.7574, engine="fast", seed=1).verdict
    'confirmed'
    """
    options = RunOptions.checked(confidence, **run)
    engine = load_if_named(engine)
    engine_name(engine, ("both", "fast", "simpy"))
    expected = as_expected(expect)
    chosen = choose_policy(scenario, policy)
    saved = open_checkpoint(checkpoint, scenario, chosen, engine, options)

    problem = Problem(scenario)
    evaluation = assess(problem, chosen)
    claim = exact_claim(problem, evaluation, expected)
    with runner_for(options, saved) as runner:
        found = confirm_engines(runner, claim, engine, saved.seed if saved else options.seed, options)

    for doubt in found[0].doubts:
        warn(doubt.message)
    verdict, reason = overall(found)
    validation = Validation(
        verdict=verdict,
        reason=reason,
        g=evaluation.g,
        expected=expected,
        detectable_error=found[0].judgement.detectable_error if verdict == "confirmed" else None,
        runs=tuple(each.run for each in found),
        checks=Frozen({each.run.engine: each.judgement.checks for each in found}),
        scenario=scenario,
        evaluation=evaluation,
        model=engine if isinstance(engine, type) else None,
    )
    raise_if_stopped(found[-1].run.stopped_by, validation)
    return validation


def confirm_engines(
    runner: Runner, claim: Claim, choice: str | type, seed: int, options: RunOptions
) -> list[Confirmation]:
    """The run that decides comes first."""
    model = "fast" if choice == "both" else choice
    name = engine_name(model)
    engine = make_engine(model, claim.scenario, claim.policy)
    length = options.length(DEFAULT_LENGTH[name], name)
    runs = 2 if choice == "both" else 1
    found = [confirm(runner, engine, model, claim, seed, length, options.confidence, runs)]
    if choice == "both" and not found[0].run.interrupted:
        engine = make_engine("simpy", claim.scenario, claim.policy)
        length = _SIMPY_BESIDE_FAST.on(engine).at_most(options.periods)
        found.append(confirm(runner, engine, "simpy", claim, seed, length, options.confidence, runs))
    return found


def overall(found: list[Confirmation]) -> tuple[Verdict, str]:
    """A mismatch on either engine is a mismatch. Otherwise the first decides."""
    first = found[0]
    deciding = next((each for each in found if each.verdict == "mismatch"), first)
    if deciding is not first:
        return deciding.verdict, f"{deciding.reason} That is on the {deciding.run.engine} engine."
    if first.run.interrupted and first.verdict == "confirmed":
        return "inconclusive", "The run was stopped early, though all agreed so far. Run it again to its end."
    return first.verdict, first.reason
