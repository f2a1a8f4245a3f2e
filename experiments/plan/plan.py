"""`plan`: what to do, what it saves, and how sure that is."""

import os
import warnings
from collections.abc import Mapping
from typing import Unpack

from ...analytic.solver import evaluate, solve
from ...model.errors import WearlineWarning
from ...model.policy import PolicyLike
from ...model.result import Progress
from ...model.scenario import Scenario, require_scenario
from ...simulation.running.options import VERDICT_CONFIDENCE, RunKeywords, RunOptions, with_run_keywords
from ...validation.validate import validate
from ..resample.fitted_scenario import with_fits
from ..resample.records_file import Fit, fit_records
from .buffer import buffer_answer
from .gaps import difference, simple_rule
from .records import records_answer
from .result import Plan
from .shelf import shelf_answer
from .what_if import bad_year, stress_cases, weigh_inputs

_STAGES = ("records", "shelf", "buffer", "stress", "inputs", "simulation", "bad year")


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

    today = evaluate(line, "run-to-failure" if policy is None else policy)
    best = solve(line)
    planned = today if difference(today.g, best.g, best) < 0 else best

    def stage(name: str) -> Progress:
        return _part_of(options.progress, _STAGES.index(name))

    from_records = None if fits is None else records_answer(planned, today, fits, seed, stage("records"))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", WearlineWarning)  # Each changed line would repeat the scenario's.
        shelf = shelf_answer(best, stage("shelf"))
        buffer = buffer_answer(best, stage("buffer"))
        cases = stress_cases(planned, today, stage("stress"))
        inputs = weigh_inputs(best, planned, today, stage("inputs"))
    stage("simulation")("starting the simulation", 0)
    run |= {"seed": seed, "progress": stage("simulation")}
    validation = validate(line, planned.policy, confidence=confidence, **run)
    stage("bad year")("simulating single years", 0)
    return Plan(
        planned=planned,
        today=today,
        today_was_given=policy is not None,
        solution=best,
        simple=simple_rule(best) if line.shelf is None else shelf.simple,
        shelf=shelf,
        buffer=buffer,
        validation=validation,
        cases=cases,
        bad_year=bad_year(planned, today, seed),
        inputs=inputs,
        records=from_records,
    )


def _part_of(progress: Progress | None, stages_done: int) -> Progress:
    """Takes one stage's share, and reports the whole plan's. That never goes back."""
    furthest = 0.0

    def report(what: str, share: float) -> None:
        nonlocal furthest
        furthest = max(furthest, min(share, 1.0))
        if progress:
            progress(what, (stages_done + furthest) / len(_STAGES))

    return report
