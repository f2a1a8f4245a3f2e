"""Coverage and false alarms: the public functions on a right model, once for each of many seeds."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

from ...analytic.solver import evaluate
from ...files.bundled import load
from ...model.errors import WearlineWarning
from ...model.scenario import Scenario
from ...simulation.running.options import case_seed
from ...simulation.running.workers import Workers
from ...validation.validate import validate
from ..compare import compare
from ..simulate import simulate

_CHANGES: dict[str, dict[str, Any]] = {
    "paper": {},
    "heavy tail": {
        "corrective.duration": {"law": "lognormal", "mean": 3, "sd": 4},
        "corrective.cost_rate": 20,
    },
}
_PAIR = ("5,2,1,0,0", "5,1,1,0,0")
_SEEDS_AT_ONCE = 50


@dataclass(frozen=True)
class Case:
    line: str
    periods: float | None = None
    precision: str | None = None
    engine: str = "fast"
    paired: bool = False

    @property
    def name(self) -> str:
        length = f"to {self.precision}" if self.precision else f"{self.periods:,.0f}"
        return f"{self.line}, {length}{', SimPy' * (self.engine == 'simpy')}{', paired' * self.paired}"

    def scenario(self) -> Scenario:
        return load("paper", _CHANGES[self.line])


CASES = (
    *(Case("paper", periods) for periods in (500, 2e3, 2e4, 2e5, 2e6)),
    *(Case("heavy tail", periods) for periods in (2e3, 1e4, 2e4, 2e5, 2e6)),
    Case("paper", precision="5%"),
    Case("paper", precision="0.2%"),
    Case("heavy tail", precision="5%"),
    Case("heavy tail", precision="0.5%"),
    Case("paper", 5e3, engine="simpy"),
    *(Case("paper", periods, paired=True) for periods in (2e4, 2e5, 2e6)),
)


class Outcome(NamedTuple):
    """One seed's 95% interval, and its verdict at the default confidence."""

    error: float
    half_width: float
    warned: bool
    verdict: str | None

    @property
    def covers(self) -> bool:
        return abs(self.error) <= self.half_width


def run_case(workers: Workers, case: Case, seed: int, count: int) -> list[Outcome]:
    seeds = [case_seed(seed, number) for number in range(count)]
    chunks = (seeds[start : start + _SEEDS_AT_ONCE] for start in range(0, count, _SEEDS_AT_ONCE))
    found = workers.map(partial(outcomes, case), chunks, releases_gil=False)
    return [outcome for chunk in found for outcome in chunk]


def outcomes(case: Case, seeds: Sequence[int]) -> list[Outcome]:
    scenario = case.scenario()
    exact = evaluate(scenario)

    def outcome(seed: int) -> Outcome:
        options: dict[str, Any] = {"periods": case.periods, "precision": case.precision}
        options |= {"seed": seed, "workers": 1}
        if case.paired:
            rival = compare(scenario, _PAIR, **options).policies[1]
            error = rival.difference - rival.exact_difference
            return Outcome(error, rival.half_width, not rival.reliable, None)
        run = simulate(scenario, exact.policy, engine=case.engine, **options)
        verdict = validate(scenario, exact.policy, engine=case.engine, **options).verdict
        return Outcome(run.mean - exact.g, run.half_width, bool(run.warnings), verdict)

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", WearlineWarning)
        return [outcome(seed) for seed in seeds]
