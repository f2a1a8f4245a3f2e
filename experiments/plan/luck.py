"""How far luck can move a year's cost."""

import math
from dataclasses import dataclass
from typing import Any

from ...analytic.evaluation import Evaluation
from ...simulation.running.options import INTERVAL_CONFIDENCE, case_seed
from ..stress.case import ExactCase
from ..stress.risk import Risk, long_horizon, risk_over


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
