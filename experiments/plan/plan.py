"""`plan`: what to do, what it saves, and how sure that is."""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, Unpack

from ...analytic.evaluation import Evaluation, assess, difference
from ...analytic.problem import Problem
from ...analytic.resolution import coarse_period_warning
from ...analytic.solver import Solution, choose_policy, solve_problem
from ...model.errors import quietly, warn
from ...model.keys import keys_of
from ...model.policy import PolicyLike
from ...model.result import PlottedResult, Progress
from ...model.scenario import Scenario, counted_in_periods, require_scenario
from ...simulation.running.options import VERDICT_CONFIDENCE, RunKeywords, RunOptions, with_run_keywords
from ...simulation.running.workers import Workers
from ...validation.validate import Validation, validate
from ...validation.verdict import Verdict
from ..resample.fitted_scenario import with_fits
from ..resample.records_file import Fit, fit_records
from .buffer import BufferAnswer, buffer_answer
from .gaps import is_large, simple_rule
from .inspection import InspectionAnswer, inspection_answer
from .records import RecordsAnswer, records_answer, with_findings
from .shelf import ShelfAnswer, shelf_answer
from .what_if import BadYear, Case, Input, bad_year, dearest_first, stress_trials, weigh_inputs

# The shares of the work that are done when the searches end, and when the simulation does.
_SEARCHED, _SIMULATED = 0.7, 0.95


@dataclass(frozen=True, repr=False, eq=False)
class Plan(PlottedResult):
    """What to do, what it saves and how sure that is, as `plan` gives it. Costs are for one period.

    Attributes:
        verdict: Whether simulation bears out the plan's figures: "confirmed", "mismatch" or "inconclusive".
        g, control_limits, maintenance_limits: The plan's cost and its rule, on the scenario as it is given.
        saving, saving_per_year: Against today. The second is None if the length of a period is not known.
        planned, today: The exact figures of both rules, each as an `Evaluation`.
        today_was_given: If not, today's rule is taken to be running to failure.
        solution: The best limits. They are the plan, unless today's rule costs no more.
        simple: A rule that is easier to follow, as an `Evaluation`. None if the plan's is as simple.
        shelf: Its `saving`, and the `break_even_holding_cost`.
        buffer: The `best_capacity`, and its `g`.
        inspection: The `best_every`, its `g`, and the `always_known_g`. None without inspections.
        always_at_hand_g: The least g if a part were always at hand, and cost nothing to hold.
        validation: The simulation behind the verdict.
        cases, worst_case: The stress cases, each with its `name`, `g` and `saving`, and the dearest of them.
        bad_year: The spread of a year's cost, under the `plan` and `today`.
        inputs: What an error in each input would do. The one most worth measuring comes first.
        records: The `interval` that they leave for g, and the `saving_interval`. None without records.
        warnings: About the scenario. Those about the records are with `records`.

    >>> import wearline
    >>> found = wearline.plan(wearline.load("paper"), periods=1e6, seed=1)
    >>> found.control_limits, round(found.saving, 2), found.saving_per_year
    ((2, 2, 1, 0, 0), 0.91, None)
    """

    planned: Evaluation
    today: Evaluation
    today_was_given: bool
    solution: Solution
    simple: Evaluation | None
    shelf: ShelfAnswer
    buffer: BufferAnswer
    inspection: InspectionAnswer | None
    validation: Validation
    cases: tuple[Case, ...]
    bad_year: BadYear
    inputs: tuple[Input, ...]
    records: RecordsAnswer | None
    warnings: tuple[str, ...]

    @property
    def scenario(self) -> Scenario:
        """The line, with any records fitted into it."""
        return self.planned.scenario

    @property
    def verdict(self) -> Verdict:
        return self.validation.verdict

    @property
    def g(self) -> float:
        return self.planned.g

    @property
    def control_limits(self) -> tuple[int, ...] | None:
        return self.planned.policy.control_limits

    @property
    def maintenance_limits(self) -> tuple[int, ...] | None:
        return self.planned.policy.maintenance_limits

    @property
    def saving(self) -> float:
        return difference(self.today.g, self.g, self.planned)

    @property
    def saving_per_year(self) -> float | None:
        year = self.scenario.units.periods_in_a_year
        return None if year is None else self.saving * year

    @property
    def always_at_hand_g(self) -> float:
        return self.shelf.always_at_hand_g

    @property
    def worst_case(self) -> Case:
        return self.cases[0]

    def to_dict(self) -> dict[str, Any]:
        return {
            "verdict": self.verdict,
            "reason": self.validation.reason,
            **Evaluation.to_dict(self.planned),
            **keys_of(self.solution, "proven_best", "optimal_g"),
            "today": self.today.to_dict() | {"given": self.today_was_given},
            **keys_of(self, "simple", "saving", "saving_per_year"),
            **keys_of(self, "shelf", "buffer", "inspection", "always_at_hand_g"),
            **keys_of(self, "worst_case", "cases", "bad_year", "inputs", "records", "warnings"),
            **keys_of(self.validation, "runs"),
            "seed": self.validation.runs[0].seed,
        }


@with_run_keywords
def plan(
    scenario: Scenario,
    policy: PolicyLike | None = None,
    *,
    records: str | os.PathLike[str] | Mapping[str, Fit] | None = None,
    confidence: float = VERDICT_CONFIDENCE,
    **run: Unpack[RunKeywords],
) -> Plan:
    """What to do, what it saves, whether a spare and another buffer pay, and how sure all that is.

    Args:
        scenario: The line.
        policy: What is done today: limits, a name, a table or a file. By default, running to failure.
        records: A records file (TOML), or a dict of fits, as `resample` takes them. The fits replace the
            scenario's wear and laws, and the plan says what range they leave.
        periods: How long to simulate for the verdict. With a `precision`, the most to spend.
        confidence: A right model gets a mismatch with a chance of at most 1 minus this.

    Returns:
        A `Plan`. `write_report` makes its page.

    >>> import wearline
    >>> found = wearline.plan(wearline.load("paper"), "order-from-3", periods=1e6, seed=1)
    >>> found.today.g > found.g, found.shelf.saving > 0
    (True, True)
    """
    options = RunOptions.checked(confidence, **run)
    seed = options.seed
    require_scenario(scenario)
    fits = (
        records if records is None or isinstance(records, Mapping) else fit_records(records, scenario.units)
    )
    line = scenario if fits is None else with_fits(scenario, fits)

    today = assess(Problem(line), choose_policy(line, "run-to-failure" if policy is None else policy))
    best = solve_problem(Problem(line))
    if too_coarse := coarse_period_warning(line):
        warn(too_coarse)
    planned = today if difference(today.g, best.g, best) <= 0 else best

    searches: dict[str, Callable[[], Any]] = {
        "sizing the buffer": partial(buffer_answer, best),
        "weighing the inputs": partial(weigh_inputs, best, planned, today),
        "pricing a spare": partial(shelf_answer, best),
        "timing the inspections": partial(inspection_answer, best),
    }
    if fits is not None:
        searches = {"resampling the records": partial(records_answer, planned, today, fits, seed)} | searches
    trials = stress_trials(planned, today)
    names = [*searches, *["trying stress cases"] * len(trials)]
    report = _part_of(options.progress, 0, _SEARCHED)
    found = []
    with Workers(options.workers) as workers:
        done = workers.map(
            _quietly, [*searches.values(), *trials], releases_gil=False, brief=not is_large(line)
        )
        for count, name in enumerate(names):
            # The stress cases together take about as long as the other searches.
            report(name, (min(count / len(searches), 1) + max(0, count - len(searches)) / len(names)) / 2)
            found.append(next(done))
    *from_records, buffer, inputs, shelf, inspection = found[: len(searches)]

    simulating = _part_of(options.progress, _SEARCHED, _SIMULATED)
    simulating("starting the simulation", 0)
    run |= {"seed": seed, "progress": simulating}
    validation = validate(counted_in_periods(line), planned.policy, confidence=confidence, **run)
    simulating("simulating single years", 1)
    return Plan(
        planned=planned,
        today=today,
        today_was_given=policy is not None,
        solution=best,
        simple=simple_rule(best) if line.shelf is None else shelf.simple,
        shelf=shelf,
        buffer=buffer,
        inspection=inspection,
        validation=validation,
        cases=dearest_first(found[len(searches) :], planned, today),
        bad_year=bad_year(planned, today, seed),
        inputs=inputs,
        warnings=(too_coarse,) if too_coarse else (),
        records=None if fits is None else with_findings(from_records[0], today, policy is not None, fits),
    )


def _quietly(search: Callable[[], Any]) -> Any:
    with quietly():  # Each changed line would repeat the scenario's.
        return search()


def _part_of(progress: Progress | None, start: float, end: float) -> Progress:
    """Takes one stage's share, and reports the whole plan's. That never goes back."""
    furthest = 0.0

    def report(what: str, share: float) -> None:
        nonlocal furthest
        furthest = max(furthest, min(share, 1.0))
        if progress:
            progress(what, start + furthest * (end - start))

    return report
