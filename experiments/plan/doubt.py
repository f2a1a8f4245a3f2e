"""How far luck can move a year's cost, and how far the records leave the plan in doubt."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...analytic.evaluation import Evaluation
from ...model.result import Progress
from ...simulation.running.options import INTERVAL_CONFIDENCE, case_seed
from ..resample.records_file import Fit
from ..resample.resampling import Resampling, resample
from ..stress.case import ExactCase
from ..stress.risk import Risk, long_horizon, risk_over
from .effort import seconds_to_evaluate, seconds_to_solve

_SECONDS_FOR_RECORDS = 16.0
_SECONDS_FOR_A_FIT = 0.01
_FEWEST_RESAMPLES = 40  # one in each tail of a 95% range
_MOST_RESAMPLES = 200


@dataclass(frozen=True, eq=False)
class BadYear:
    """The total cost over one horizon from a new machine, under the plan and under today's rule."""

    plan: Risk
    today: Risk

    def to_dict(self) -> dict[str, Any]:
        return {
            "horizon": self.plan.horizon,
            "cost": self.plan.total_cost["p95"].value,
            "plan": self.plan.to_dict(),
            "today": self.today.to_dict(),
        }


def bad_year(planned: Evaluation, today: Evaluation, seed: int) -> BadYear:
    horizon = _horizon(planned, today)

    def risk(name: str, rule: Evaluation) -> Risk:
        case = ExactCase(
            name=name,
            scenario=rule.scenario,
            duration=None,
            family=None,
            policy=rule.policy,
            g=rule.g,
            cycle_length=rule.measures["cycle_length"],
            best_g=planned.g,
            best_policy=planned.policy,
            proven_best=False,
        )
        return risk_over(case, horizon, case_seed(seed, 1), INTERVAL_CONFIDENCE)

    return BadYear(risk("plan", planned), risk("today", today))


def _horizon(planned: Evaluation, today: Evaluation) -> int:
    """A year, or else ten lives. A long-lived machine's first year is quiet, so it gets a life's years."""
    line = planned.scenario
    life = max(rule.measures["cycle_length"] for rule in (planned, today))
    year = line.units.periods_in_a_year
    if year is not None and life > year:
        return round(math.ceil(life / year) * year)
    return long_horizon(line, planned.measures["cycle_length"], 0) or 1


@dataclass(frozen=True, eq=False)
class RecordsAnswer:
    """The `resampling` of the plan's rule, and the range of its saving in the same resamples.

    That range is None if the plan saves nothing, or the line is too large to resample twice.
    """

    resampling: Resampling
    saving_interval: tuple[float, float] | None

    def to_dict(self) -> dict[str, Any]:
        saving = self.saving_interval and list(self.saving_interval)
        return self.resampling.to_dict() | {"saving_interval": saving}


def records_answer(
    planned: Evaluation, today: Evaluation, fits: Mapping[str, Fit], seed: int, progress: Progress
) -> RecordsAnswer:
    line = planned.scenario
    seconds = seconds_to_solve(line) + (len(fits) + 1) * (seconds_to_evaluate(line, 1) + _SECONDS_FOR_A_FIT)
    affordable = int(_SECONDS_FOR_RECORDS / seconds)
    rules = [planned, today] if today.g > planned.g and affordable >= _FEWEST_RESAMPLES else [planned]
    count = int(np.clip(affordable // len(rules), _FEWEST_RESAMPLES, _MOST_RESAMPLES))

    def resampled(done: int) -> Resampling:
        def report(_: str, share: float) -> None:
            progress("resampling the records", (done + share) / len(rules))

        return resample(line, fits, rules[done].policy, resamples=count, seed=seed, progress=report)

    of_plan = resampled(0)
    if len(rules) == 1:
        return RecordsAnswer(of_plan, None)
    # One seed gives both rules the same resampled lines.
    savings = [old.g - new.g for old, new in zip(resampled(1).draws, of_plan.draws, strict=True)]
    tail = (1 - of_plan.confidence) / 2
    low, high = np.quantile(savings, [tail, 1 - tail], method="weibull")
    return RecordsAnswer(of_plan, (float(low), float(high)))
