"""Coverage and false alarms: the public functions on a right model, once for each of many seeds."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

from ...analytic.evaluation import Evaluation
from ...analytic.solver import evaluate
from ...model.errors import quietly
from ...model.policy import PolicyLike
from ...simulation.running.options import case_seed
from ...simulation.running.workers import Workers
from ...validation.validate import validate
from ..compare import compare
from ..simulate import simulate
from .lines import KNOWN_MODELS, KnownModel, line_named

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
    verdict: str | None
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
    options = {"periods": case.periods, "precision": case.precision, "workers": 1}
    with quietly():
        if known := KNOWN_MODELS.get(case.line):
            measure = _own_paired if case.rival else _own_alone
            return [measure(known, case, options | {"seed": seed, "engine": known.model}) for seed in seeds]
        exact = evaluate(line_named(case.line), case.policy)
        if case.rival:
            return [_paired(exact, case.rival, options | {"seed": seed}) for seed in seeds]
        return [_alone(exact, options | {"seed": seed, "engine": case.engine}) for seed in seeds]


def _alone(exact: Evaluation, options: dict[str, Any]) -> Outcome:
    run = simulate(exact.scenario, exact.policy, **options)
    low, high = run.plain.interval
    return Outcome(
        error=run.mean - exact.g,
        half_width=run.half_width,
        warned=bool(run.warnings),
        verdict=validate(exact.scenario, exact.policy, **options).verdict,
        plain_covers=low <= exact.g <= high,
        standard_error=run.standard_error,
    )


def _own_alone(known: KnownModel, case: CoverageCase, options: dict[str, Any]) -> Outcome:
    line, g = known.scenario(), known.true_g(case.policy)
    run = simulate(line, case.policy, **options)
    outcome = Outcome(run.mean - g, run.half_width, bool(run.warnings), None)
    if not known.model.regenerative:
        return outcome
    right = validate(line, case.policy, expect=g, **options)
    if right.detectable_error is None:
        return outcome._replace(verdict=right.verdict)
    sign = 1 if options["seed"] % 2 else -1
    wrong = validate(line, case.policy, expect=g + sign * right.detectable_error, **options)
    return outcome._replace(verdict=right.verdict, verdict_if_wrong=wrong.verdict)


def _own_paired(known: KnownModel, case: CoverageCase, options: dict[str, Any]) -> Outcome:
    assert case.policy and case.rival
    found = compare(known.scenario(), [case.policy, case.rival], **options).policies[1]
    difference = known.true_g(case.rival) - known.true_g(case.policy)
    return Outcome(found.difference - difference, found.half_width, not found.reliable, None)


def _paired(exact: Evaluation, rival: PolicyLike, options: dict[str, Any]) -> Outcome:
    found = compare(exact.scenario, [exact.policy, rival], **options).policies[1]
    assert found.exact_difference is not None  # It is None only for a user's own model.
    return Outcome(found.difference - found.exact_difference, found.half_width, not found.reliable, None)
