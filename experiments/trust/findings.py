"""The two experiments' results."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import stats

from ...model.result import Progress, Result
from ...simulation.running.options import INTERVAL_CONFIDENCE, VERDICT_CONFIDENCE, case_seed
from ...simulation.running.runner import Runner
from ...simulation.running.workers import Workers
from .coverage import CASES, CoverageCase, Outcome, run_case
from .power import SAMPLER_FAULTS, TRIALS, Trial, try_fault, try_sampler_fault

# The chance that one figure of a sound method is called off target.
_FALSE_ALARM = 0.001
_MISSED = 0.01  # A detectable error is one that is caught 99 times in 100.


def coverage_row(case: CoverageCase, outcomes: Sequence[Outcome]) -> dict[str, Any]:
    unwarned = [outcome.covers for outcome in outcomes if not outcome.warned]
    plain = [each.plain_covers for each in outcomes if each.plain_covers is not None and not each.warned]
    verdicts = [outcome.verdict for outcome in outcomes]
    mismatches = verdicts.count("mismatch")
    fewest, most = stats.binom.interval(1 - _FALSE_ALARM, len(unwarned), INTERVAL_CONFIDENCE)
    allowed = stats.binom.isf(_FALSE_ALARM, len(outcomes), 1 - VERDICT_CONFIDENCE)
    cautious = bool(np.mean([outcome.cautious for outcome in outcomes]) > 0.5)
    covers = fewest <= sum(unwarned) and (cautious or sum(unwarned) <= most)
    if_wrong = [outcome.verdict_if_wrong for outcome in outcomes if outcome.verdict_if_wrong]
    caught = if_wrong.count("mismatch")
    catches = len(if_wrong) - caught <= stats.binom.isf(_FALSE_ALARM, len(if_wrong), _MISSED)
    return {
        "case": case.name,
        "seeds": len(outcomes),
        "unwarned": len(unwarned),
        "covered": sum(unwarned),
        "coverage": f"{np.mean(unwarned):.1%}" if unwarned else None,
        "cautious": cautious,
        "plain": f"{np.mean(plain):.1%}" if plain else None,
        "confirmed": verdicts.count("confirmed") if any(verdicts) else None,
        "mismatch": mismatches if any(verdicts) else None,
        "wrong_caught": f"{caught} of {len(if_wrong)}" if if_wrong else None,
        "on_target": bool(covers and catches and mismatches <= allowed),
    }


@dataclass(frozen=True, repr=False)
class Findings(Result):
    seed: int
    outcomes: Mapping[CoverageCase, Sequence[Outcome]]
    trials: Sequence[Trial]

    @property
    def coverage(self) -> list[dict[str, Any]]:
        return [coverage_row(*pair) for pair in self.outcomes.items()]

    @property
    def verdict(self) -> str:
        sound = all(row["on_target"] for row in self.coverage)
        powerful = all(trial.caught == trial.changes_anything for trial in self.trials)
        return "confirmed" if sound and powerful else "mismatch"

    def to_dict(self) -> dict[str, Any]:
        return {"verdict": self.verdict, "seed": self.seed, "coverage": self.coverage, "power": self.trials}


def measure_trust(seed: int, seeds: int, progress: Progress | None = None) -> Findings:
    report = progress or (lambda what, share: None)
    outcomes, trials = {}, []
    with Workers() as pool:
        for number, case in enumerate(CASES):
            report("coverage", number / len(CASES))
            outcomes[case] = run_case(pool, case, case_seed(seed, number), seeds)
        for number, (fault, name) in enumerate(TRIALS):
            report("power", number / len(TRIALS))
            trials.append(try_fault(Runner(pool), fault, name, case_seed(seed, len(CASES) + number)))
        for number, sampler_fault in enumerate(SAMPLER_FAULTS, len(CASES) + len(trials)):
            trials.append(try_sampler_fault(Runner(pool), sampler_fault, case_seed(seed, number)))
    return Findings(seed, outcomes, trials)
