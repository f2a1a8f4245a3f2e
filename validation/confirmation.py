"""One run, judged against a claim: the step that every command with a verdict takes."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from ..analytic.evaluation import assess
from ..analytic.problem import Problem
from ..analytic.solver import lives_to_settle
from ..model.policy import Policy
from ..model.scenario import Scenario
from ..simulation.engine import Engine
from ..simulation.engines import make_engine, run_to_length
from ..simulation.estimation.appraisal import Appraisal
from ..simulation.run import Run, as_run
from ..simulation.running.length import need_for_precision
from ..simulation.running.options import Length, RunOptions, case_seed
from ..simulation.running.runner import Need, Runner, runner_for
from ..simulation.tally import Doubt, Tally
from .claim import Claim, exact_claim
from .reasons import reason_for
from .settling import unsettled
from .verdict import Judgement, Verdict, judge

_CHEAP_BLOCKS = 3  # about a second's work


@dataclass(frozen=True)
class Confirmation:
    run: Run
    judgement: Judgement
    verdict: Verdict
    reason: str
    doubts: tuple[Doubt, ...] = ()  # about a user's own model


def confirm(
    runner: Runner,
    engine: Engine,
    model: str | type,
    claim: Claim,
    seed: int,
    length: Length,
    confidence: float,
    runs: int,
) -> Confirmation:
    """All checks of the `runs` runs that make up a verdict share its chance of a false alarm (Bonferroni)."""
    estimates_of_each = 2 if engine.controls else 1  # the sharp one and the plain one
    checks = runs * (estimates_of_each * len(claim.figures) + len(engine.controls))
    alpha = (1 - confidence) / checks
    length = length.on(engine)
    width = length.precision.width(claim.g) if length.precision else None

    def appraise(tally: Tally) -> Appraisal:
        return Appraisal(claim.scenario, claim.policy, tally, engine.controls, alpha)

    def need(tally: Tally) -> Need:
        appraisal = appraise(tally)
        judgement = judge(appraisal, claim, alpha, width)
        # Draws that are plainly wrong rule out the sharp estimate, and a longer run would only say so again.
        if appraisal.faulty_controls and judgement.biased_controls:
            return Need(0)
        needed = judgement.needed
        if judgement.verdict == "confirmed":
            needed = _horizon_for_more_power(appraisal, engine, width)
        return need_for_precision(appraisal, length, claim.g, lambda *_: needed)

    finished = run_to_length(runner, engine, seed, length, need)
    appraisal = appraise(finished.tally)
    judgement = judge(appraisal, claim, alpha, width)
    reason = reason_for(judgement, appraisal, claim, width)
    verdict = judgement.verdict
    warnings = [doubt.message for doubt in finished.tally.doubts]
    if verdict == "inconclusive":
        warnings.append(reason)
    misleading = [doubt.message for doubt in finished.tally.doubts if doubt.misleads]
    if misleading and verdict == "confirmed":
        verdict = "inconclusive"
        reason = f"The figures agree, but that proves little. {misleading[0]}"
    for doubt in unsettled(finished.tally.lives, lives_to_settle(claim.scenario, claim.policy)):
        verdict = "inconclusive"
        reason = doubt
        warnings.append(doubt)
    run = as_run(
        claim.scenario,
        claim.policy,
        model,
        engine.skips,
        seed,
        finished,
        appraisal,
        confidence,
        checks,
        warnings,
    )
    return Confirmation(run, judgement, verdict, reason, finished.tally.doubts)


def _horizon_for_more_power(appraisal: Appraisal, engine: Engine, width: float | None) -> float:
    """A sharp interval gets narrow while the allowance, which a mismatch must pass too, is still wide.

    Gives the horizon that brings the allowance down to the width as well, if that is cheap; otherwise 0.
    """
    allowance = appraisal.plain.allowance[0]
    if not width or allowance <= width:
        return 0
    horizon = float(appraisal.periods * allowance / width)
    return horizon if horizon <= _CHEAP_BLOCKS * engine.largest_block * engine.stride else 0


def confirm_cases(
    cases: Iterable[tuple[Scenario, Policy]], count: int, options: RunOptions, default: Length
) -> list[Confirmation]:
    """Each case's exact figures against the fast engine, with one false-alarm rate for all."""
    length = options.length(default)
    confirmations = []
    steps_spent = 0.0
    with runner_for(replace(options, progress=None)) as runner:
        for number, (scenario, policy) in enumerate(cases):
            if options.progress:
                options.progress(f"confirming {count} cases", number / count)
            problem = Problem(scenario)
            claim = exact_claim(problem, assess(problem, policy))
            engine = make_engine("fast", scenario, policy)
            seed = case_seed(options.seed, number)
            own_length = length.share(steps_spent, count - number)
            found = confirm(runner, engine, "fast", claim, seed, own_length, options.confidence, count)
            if found.run.stopped_by:
                raise found.run.stopped_by
            steps_spent += found.run.periods / engine.stride
            confirmations.append(found)
    return confirmations
