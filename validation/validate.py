"""`validate`: do the solver and the simulators agree?"""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, Unpack

from ..analytic.evaluation import Evaluation, assess
from ..analytic.problem import Problem
from ..analytic.solver import choose_policy
from ..model.errors import warn
from ..model.keys import keys_of
from ..model.policy import PolicyLike
from ..model.result import Frozen, PlottedResult
from ..model.scenario import Scenario
from ..simulation import simulate
from ..simulation.engines import engine_name, load_if_named, make_engine
from ..simulation.run import Run
from ..simulation.running.checkpoint import open_checkpoint
from ..simulation.running.options import (
    VERDICT_CONFIDENCE,
    Length,
    Precision,
    RunKeywords,
    RunOptions,
    with_run_keywords,
)
from ..simulation.running.runner import Runner, raise_if_stopped, runner_for
from .claim import Claim, Expectations, Expected, as_expected, exact_claim, figure_names, require_known
from .confirmation import Confirmation, confirm
from .verdict import DEFAULT_PRECISION, Check, Verdict

if TYPE_CHECKING:
    from ..simulation.simpy.history import LifeStretch

DEFAULT_LENGTH = {
    "fast": Length(10**10, Precision(DEFAULT_PRECISION, relative=True), may_give_up=True),
    "simpy": simulate.DEFAULT_LENGTH["simpy"],
}
_SIMPY_BESIDE_FAST = Length(150_000, lives=10_000, most=10**6)


@dataclass(frozen=True, repr=False, eq=False)
class Validation(PlottedResult):
    """Whether simulation bears out the exact figures, or your own.

    Attributes:
        verdict: "confirmed", "mismatch" or "inconclusive".
        reason: The same in a sentence, with what differs or with the horizon that would settle it.
        g: The policy's exact cost per period, on the built-in line.
        expected: Your own figure or range for g, if you gave one.
        detectable_error: If confirmed, the least error in g that would be caught 99 times in 100.
        runs: A `Run` for each engine. The one that decides comes first.
        checks: By engine, each quantity's claimed figure as `exact`, `whose` it is ("solver" or "user"),
            its `estimate` and its `status`.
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
    claim: Claim
    model: type | None  # the user's own SimPy model

    @cached_property
    def life(self) -> "LifeStretch":
        """A few lives of the SimPy model, event by event. They are simulated when first asked for."""
        from ..simulation.simpy.history import first_lives  # It loads SimPy.

        return first_lives(self.scenario, self.evaluation.policy, self.model, self.runs[0].seed)

    def to_dict(self) -> dict[str, Any]:
        return {
            **keys_of(self, "verdict", "reason"),
            **self.evaluation.to_dict(),
            **keys_of(self, "expected", "detectable_error"),
            "seed": self.runs[0].seed,
            **keys_of(self, "runs", "checks"),
        }


@with_run_keywords
def validate(
    scenario: Scenario,
    policy: PolicyLike | None = None,
    *,
    expect: Expectations | None = None,
    confidence: float = VERDICT_CONFIDENCE,
    engine: str | type = "both",
    checkpoint: str | os.PathLike[str] | None = None,
    **run: Unpack[RunKeywords],
) -> Validation:
    """Check a policy's exact g, costs and measures against simulation.

    Args:
        scenario: The line, from `load`.
        policy: Limits, a table, a name such as "run-to-failure", or a file. By default, the best limits.
        expect: Your own figure for g, or a dict of figures by name: "g", any cost or measure, or a charge of
            your own class. For a figure that is rounded or was itself simulated, give a range, (low, high).
            With a class as `engine`, only your figures are judged. Otherwise the solver's are too, and a
            figure that contradicts the exact value is a mismatch.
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
    if not isinstance(engine, type):  # A class may have names of its own, which only its run shows.
        require_known(expected, figure_names(scenario))
    saved = open_checkpoint(checkpoint, scenario, chosen, engine, options)

    problem = Problem(scenario)
    evaluation = assess(problem, chosen)
    claim = exact_claim(problem, evaluation, expected, own_model=isinstance(engine, type))
    with runner_for(options, saved) as runner:
        found = confirm_engines(runner, claim, engine, saved.seed if saved else options.seed, options)

    verdict, reason = overall(found)
    first = found[0]
    for doubt in first.doubts:
        warn(doubt.message)
    if first.too_wide and verdict == "confirmed":
        warn(first.too_wide)
    claims_g = first.judgement.g in first.judgement.checks
    validation = Validation(
        verdict=verdict,
        reason=reason,
        g=evaluation.g,
        expected=expected["g"].as_given if "g" in expected else None,
        detectable_error=first.judgement.detectable_error if verdict == "confirmed" and claims_g else None,
        runs=tuple(each.run for each in found),
        checks=Frozen({each.run.engine: _one_check_each(each.judgement.checks) for each in found}),
        scenario=scenario,
        evaluation=evaluation,
        claim=claim,
        model=engine if isinstance(engine, type) else None,
    )
    raise_if_stopped(found[-1].run.stopped_by, validation)
    return validation


def _one_check_each(checks: tuple[Check, ...]) -> tuple[Check, ...]:
    """A user's figure stands in the place of the solver's, unless simulation refutes the solver's too."""
    shown = {check.quantity: check for check in checks if check.whose == "solver"}
    own = {check.quantity: check for check in checks if check.whose == "user"}
    refuted = [shown[name] for name in own if name in shown and shown[name].status == "differs"]
    return (*(shown | own).values(), *refuted)


def confirm_engines(
    runner: Runner, claim: Claim, choice: str | type, seed: int, options: RunOptions
) -> list[Confirmation]:
    """The run that decides comes first."""
    model = "fast" if choice == "both" else choice
    engine = make_engine(model, claim.scenario, [claim.policy])
    length = options.length(DEFAULT_LENGTH[engine.name], engine.name)
    runs = 2 if choice == "both" else 1
    found = [confirm(runner, engine, claim, seed, length, options.confidence, runs)]
    if choice == "both" and not found[0].run.interrupted:
        engine = make_engine("simpy", claim.scenario, [claim.policy])
        length = _SIMPY_BESIDE_FAST.on(engine).at_most(options.periods)
        found.append(confirm(runner, engine, claim, seed, length, options.confidence, runs))
    return found


def overall(found: list[Confirmation]) -> tuple[Verdict, str]:
    """A mismatch on either engine is a mismatch. Otherwise the first decides."""
    deciding = next((each for each in found if each.verdict == "mismatch"), found[0])
    return deciding.verdict, deciding.reason
