"""Policies on a user's own model, which has no exact figures.

Such a model draws as it likes, so lives cannot be paired. Each policy gets a run with a seed of its own, and
the errors of two runs add as those of independent figures do.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

from ...model.policy import Policy
from ...model.scenario import Scenario
from ...simulation.engines import make_engine
from ...simulation.run import Run
from ...simulation.running.options import Precision, RunOptions, case_seed
from ...simulation.running.runner import Stop, runner_for
from ...simulation.simulate import DEFAULT_LENGTH, run_engine
from .result import Comparison, Contender


def compare_on_own_model(
    model: type, scenario: Scenario, names: Sequence[str], policies: Sequence[Policy], options: RunOptions
) -> tuple[Comparison, Stop | None]:
    runs = _runs(model, scenario, policies, options)
    stopped_by = runs[-1].stopped_by
    if stopped_by and len(runs) < 2:
        raise stopped_by
    named = list(zip(names, runs, strict=False))  # A stopped comparison lacks the last runs.
    comparison = Comparison(
        policies=tuple(_contender(name, run, runs[0]) for name, run in named),
        model=model.__name__,
        seed=options.seed,
        periods=max(run.periods for run in runs),
        cycles=min(run.cycles for run in runs),
        seconds=sum(run.seconds for run in runs),
        confidence=options.confidence,
        warnings=tuple(_warnings(named)),
        interrupted=stopped_by is not None,
        scenario=scenario,
    )
    return comparison, stopped_by


def _runs(model: type, scenario: Scenario, policies: Sequence[Policy], options: RunOptions) -> list[Run]:
    length = options.length(DEFAULT_LENGTH["simpy"], "simpy")
    if length.precision:
        # The precision binds a difference, whose variance is that of two runs.
        length = replace(
            length, precision=replace(length.precision, size=length.precision.size / math.sqrt(2))
        )
    runs: list[Run] = []
    with runner_for(options) as runner:
        for place, policy in enumerate(policies):
            engine = make_engine(model, scenario, policy)
            seed = case_seed(options.seed, place)
            runs.append(run_engine(runner, engine, scenario, policy, model, seed, length, options.confidence))
            if runs[-1].stopped_by:
                break
            if length.precision:
                # A share of g is one of the first policy's.
                length = replace(length, precision=Precision(length.precision.width(runs[0].mean), False))
    return runs


def _contender(name: str, run: Run, first: Run) -> Contender:
    unrelated = math.hypot(first.half_width, run.half_width)
    return Contender(
        name=name,
        policy=run.policy,
        g=None,
        exact_difference=None,
        mean=run.mean,
        interval=run.interval,
        difference=run.mean - first.mean,
        half_width=0.0 if run is first else unrelated,
        independent_half_width=unrelated,
        reliable=first.plain.reliable and run.plain.reliable,
    )


def _warnings(named: Sequence[tuple[str, Run]]) -> list[str]:
    """Each once, with the first policy that gave it."""
    first_given_by: dict[str, str] = {}
    for name, run in named:
        for message in run.warnings:
            first_given_by.setdefault(message, name)
    return [f"With {name}: {message}" for message, name in first_given_by.items()]
