"""Coverage and false alarms: the public functions on a right model, once for each of many seeds."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

from ...analytic.solver import choose_policy
from ...model.errors import quietly
from ...model.policy import Policy, PolicyLike
from ...model.scenario import Scenario
from ...simulation.running.options import case_seed
from ...simulation.running.workers import Workers
from ...validation.validate import validate
from ..compare import compare
from ..simulate import simulate
from .lines import KNOWN_MODELS, KnownModel

_SEEDS_AT_ONCE = 25
_WIDEST_BY_SKEW = 3.1  # standard errors: the half-width at 95% with the greatest skew that is corrected for


@dataclass(frozen=True)
class CoverageCase:
    line: str  # or the name of a known model
    periods: float | None = None
    precision: str | None = None
    engine: str = "fast"
    policy: str | None = None  # by default, the best limits
    rival: str | None = None  # if given, the interval is that of `compare` for this policy against the other
    cost: int = 1  # a case that takes this many times as long gets as many times fewer seeds

    @property
    def name(self) -> str:
        parts = [self.line, f"to {self.precision}" if self.precision else f"{self.periods:,.0f}"]
        if self.engine == "simpy":
            parts.append("SimPy")
        if self.rival:
            parts.append("paired")
        return ", ".join(parts)


CASES = (
    *(CoverageCase("paper", periods) for periods in (500, 2e3, 2e4, 2e5)),
    CoverageCase("paper", 2e6, cost=2),
    CoverageCase("paper", precision="5%"),
    CoverageCase("paper", precision="0.05%", cost=4),
    CoverageCase("paper", 2e4, engine="simpy", cost=8),
    *(CoverageCase("heavy tail", periods) for periods in (2e3, 1e4, 2e5)),
    CoverageCase("heavy tail", precision="0.5%", cost=2),
    CoverageCase("rare path", 2e5, policy="order-at-once", cost=2),
    CoverageCase("ruin in 1e4", 1e5, cost=2),
    CoverageCase("ruin in 1e4", 5e6, cost=4),
    CoverageCase("ruin in 1e6", 2e5, cost=2),
    CoverageCase("ruin in 1e6", 4e8, cost=40),
    CoverageCase("paper, shelf", 2e5, cost=2),
    CoverageCase("paper, at once", 2e5, cost=2),
    CoverageCase("paper, inspected, expedited", 2e5, cost=2),
    CoverageCase("paper, shelf, inspected, expedited", 2e4, cost=2),
    CoverageCase("press", 5e6, cost=2),
    CoverageCase("press", 1e8, cost=2),
    CoverageCase("press", 1e9, cost=4),
    CoverageCase("press", precision="0.05%", cost=4),
    CoverageCase("press", 1e7, engine="simpy", cost=10),
    CoverageCase("press, wide lead time", 3e8, cost=4),
    CoverageCase("press, shelf", 2e8, cost=4),
    CoverageCase("press, at once", 2e8, cost=4),
    CoverageCase("press, shelf, at once", 2e8, cost=4),
    CoverageCase("press, inspected", 2e8, cost=4),
    CoverageCase("press, expedited", 2e8, cost=4),
    CoverageCase("press, every rule", 2e8, cost=8),
    CoverageCase("press, life law", 1e8, cost=8),
    CoverageCase("paper", 2e4, policy="5,2,1,0,0", rival="5,1,1,0,0"),
    CoverageCase("paper", 2e5, policy="5,2,1,0,0", rival="5,1,1,0,0"),
    CoverageCase("paper, at once", 2e5, policy="2,1,1,2,2", rival="order-from-3"),
    CoverageCase("press, at once", 1e8, policy="order-from-1", rival="order-from-2", cost=4),
    CoverageCase("paper, inspected, expedited", 2e5, policy="order-from-1", rival="order-from-3"),
    CoverageCase("tariff", 2e4, cost=8),
    CoverageCase("lots", 4e4, cost=8),
    CoverageCase("extra failures", 5e4, cost=10),
    CoverageCase("extra failures", 2e4, policy="5,2,1,0,0", rival="5,1,1,0,0", cost=4),
)


class Outcome(NamedTuple):
    """One seed's 95% interval, and its verdict at the default confidence."""

    error: float
    half_width: float
    warned: bool
    verdict: str | None = None
    plain_covers: bool | None = None
    standard_error: float | None = None
    verdict_if_wrong: str | None = None  # on a figure that is off by the error that it said it would catch

    @property
    def covers(self) -> bool:
        return abs(self.error) <= self.half_width

    @property
    def cautious(self) -> bool:
        """Whether the width is set by what the run may have missed. It is then meant to cover more often."""
        return self.standard_error is not None and self.half_width > _WIDEST_BY_SKEW * self.standard_error


def run_case(workers: Workers, case: CoverageCase, seed: int, count: int) -> list[Outcome]:
    seeds = [case_seed(seed, number) for number in range(max(1, count // case.cost))]
    at_once = max(1, min(_SEEDS_AT_ONCE, len(seeds) // 4))
    chunks = (seeds[start : start + at_once] for start in range(0, len(seeds), at_once))
    found = workers.map(partial(outcomes, case), chunks, releases_gil=False)
    return [outcome for chunk in found for outcome in chunk]


def outcomes(case: CoverageCase, seeds: Sequence[int]) -> list[Outcome]:
    known = KNOWN_MODELS.get(case.line) or KnownModel(case.engine, case.line)
    options = {"engine": known.model, "periods": case.periods, "precision": case.precision, "workers": 1}
    with quietly():
        line = known.scenario()
        policy = choose_policy(line, case.policy)
        g = known.true_g(policy)
        if case.rival:
            difference = known.true_g(case.rival) - g
            return [_paired(line, [policy, case.rival], difference, seed=seed, **options) for seed in seeds]
        return [_alone(line, policy, g, seed=seed, **options) for seed in seeds]


def _paired(line: Scenario, policies: list[PolicyLike], difference: float, **options: Any) -> Outcome:
    found = compare(line, policies, **options).policies[1]
    return Outcome(found.difference - difference, found.half_width, not found.reliable)


def _alone(line: Scenario, policy: Policy, g: float, **options: Any) -> Outcome:
    run = simulate(line, policy, **options)
    outcome = Outcome(run.mean - g, run.half_width, bool(run.warnings))
    if run.model is None:
        low, high = run.plain.interval
        verdict = validate(line, policy, **options).verdict
        return outcome._replace(
            verdict=verdict, plain_covers=low <= g <= high, standard_error=run.standard_error
        )
    if not options["engine"].regenerative:
        return outcome
    right = validate(line, policy, expect=g, **options)
    if right.detectable_error is None:
        return outcome._replace(verdict=right.verdict)
    sign = 1 if options["seed"] % 2 else -1
    wrong = validate(line, policy, expect=g + sign * right.detectable_error, **options)
    return outcome._replace(verdict=right.verdict, verdict_if_wrong=wrong.verdict)
