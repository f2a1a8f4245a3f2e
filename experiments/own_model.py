"""The simulation of a study's lines: on the built-in model for a verdict, or on a user's own for a figure."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from ..analytic.solver import asks_for_optimal
from ..model.errors import InputError, warn
from ..model.policy import Policy, PolicyLike
from ..model.scenario import Scenario
from ..simulation.engines import engine_name, load_if_named, make_engine
from ..simulation.run import Run
from ..simulation.running.options import Length, RunOptions
from ..simulation.running.runner import runner_for
from ..simulation.simulate import DEFAULT_LENGTH, run_engine
from ..validation.confirmation import confirm_cases
from ..validation.verdict import Verdict


class Outcome(NamedTuple):
    """A line's run, and whether it agrees with the exact figures. A user's own model has none."""

    run: Run
    verdict: Verdict | None = None
    reason: str = ""


def own_model(engine: str | type | None) -> type | None:
    """Checks a study's `engine` argument. None stands for the built-in model, which is solved exactly."""
    if engine is None or engine == "fast":
        return None
    engine = load_if_named(engine)
    if not isinstance(engine, type):
        raise InputError(
            f"{engine!r:.60} is not a model of your own. Give a subclass of SimpyLine, or name one as "
            "FILE.py:CLASS. Leave this out for the exact figures of the built-in model.",
            "engine",
        )
    engine_name(engine)
    return engine


def asks_the_solver(policy: PolicyLike | None) -> bool:
    return policy is None or asks_for_optimal(policy)


def simulate_lines(
    model: type | None,
    lines: Iterable[tuple[Scenario, Policy]],
    count: int,
    options: RunOptions,
    length: Length,
) -> list[Outcome]:
    """`length` is the default for the built-in model."""
    if model:
        return [Outcome(run) for run in _runs_of_own_model(model, lines, count, options)]
    confirmations = confirm_cases(lines, count, options, length)
    return [Outcome(each.run, each.verdict, each.reason) for each in confirmations]


def _runs_of_own_model(
    model: type, lines: Iterable[tuple[Scenario, Policy]], count: int, options: RunOptions
) -> list[Run]:
    """All intervals hold together with the confidence asked for (Bonferroni).

    Every line gets the same seed, so that luck tends to move the figures alike.
    """
    confidence = 1 - (1 - options.confidence) / count
    length = options.length(DEFAULT_LENGTH["simpy"], "simpy")
    runs: list[Run] = []
    with runner_for(replace(options, progress=None)) as runner:
        for done, (scenario, policy) in enumerate(lines):
            if options.progress:
                options.progress(f"simulating {count:,} lines", done / count)
            engine = make_engine(model, scenario, policy)
            run = run_engine(runner, engine, scenario, policy, model, options.seed, length, confidence)
            if run.stopped_by:
                raise run.stopped_by
            runs.append(run)
    warned = [run for run in runs if run.warnings]
    if warned:
        warn(f"{len(warned):,} of {count:,} runs gave warnings. The first: {' '.join(warned[0].warnings)}")
    return runs


def lie_apart(one: tuple[float, float], other: tuple[float, float]) -> bool:
    return one[1] < other[0] or other[1] < one[0]
