"""One run, judged against exact figures: the step that every command with a verdict takes."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from ..analytic.evaluation import assess
from ..analytic.problem import Problem
from ..model.policy import Policy
from ..model.scenario import Scenario
from ..simulation.estimation.appraisal import Appraisal, precision_need
from ..simulation.run import Run, as_run
from ..simulation.running.runner import Runner, make_engine
from ..simulation.running.settings import Length, case_seed
from ..simulation.tally import Tally
from .claim import Claim, exact_claim
from .verdict import Judgement, judge


@dataclass(frozen=True)
class Confirmation:
    run: Run
    judgement: Judgement


def confirm(
    runner: Runner,
    scenario: Scenario,
    policy: Policy,
    claim: Claim,
    engine: str | type,
    seed: int,
    length: Length,
    confidence: float,
    runs: int,
) -> Confirmation:
    """All checks of the `runs` runs that make up a verdict share its chance of a false alarm (Bonferroni)."""
    checks = runs * len(claim)
    alpha = (1 - confidence) / checks

    def appraise(tally: Tally) -> Appraisal:
        return Appraisal(scenario, policy, tally, alpha, claim)

    def shortfall(appraisal: Appraisal, width: float) -> float:
        return judge(appraisal, claim, width).needed

    need = precision_need(length, alpha, claim["g"], appraise, shortfall)
    outcome = runner.run(make_engine(engine, scenario, policy), seed, length, need)
    appraisal = appraise(outcome.tally)
    judgement = judge(appraisal, claim, length.precision.width(claim["g"]) if length.precision else None)
    warnings = [judgement.reason] if judgement.verdict == "inconclusive" else []
    run = as_run(scenario, policy, engine, seed, outcome, appraisal, confidence, checks, warnings)
    return Confirmation(run, judgement)


def confirm_cases(
    runner: Runner,
    cases: Iterable[tuple[Scenario, Policy]],
    count: int,
    seed: int,
    length: Length,
    confidence: float,
) -> Iterator[Confirmation]:
    """Each case's exact figures against the fast engine, with one false-alarm rate for all."""
    spent = 0
    for number, (scenario, policy) in enumerate(cases):
        if runner.progress:
            runner.progress(f"confirming {count} cases", number / count)
        problem = Problem(scenario)
        claim = exact_claim(problem, assess(problem, policy))
        quiet, own_seed = replace(runner, progress=None), case_seed(seed, number)
        own_length = length.share(spent, count - number)
        confirmation = confirm(
            quiet, scenario, policy, claim, "fast", own_seed, own_length, confidence, count
        )
        spent += confirmation.run.periods
        if confirmation.run.interrupted:
            raise KeyboardInterrupt
        yield confirmation
