"""What the studies do with their many lines: solve each, and confirm it or run a model of the user's own."""

import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import NamedTuple, TypeVar, cast

from ..analytic.evaluation import assess
from ..analytic.problem import Problem
from ..analytic.solver import asks_for_optimal
from ..model.errors import InputError, option, warn
from ..model.formats import counted
from ..model.policy import Policy, PolicyLike
from ..model.scenario import Scenario
from ..simulation import simulate
from ..simulation.engine import Engine
from ..simulation.engines import engine_name, load_if_named, make_engine
from ..simulation.run import Run
from ..simulation.running.options import Length, Precision, RunOptions, case_seed
from ..simulation.running.runner import runner_for
from ..simulation.running.workers import Workers
from ..validation.claim import Figure, exact_claim
from ..validation.confirmation import Confirmation, confirm
from ..validation.verdict import Verdict

Lines = Iterable[tuple[Scenario, Policy]]

Case = TypeVar("Case")
Answer = TypeVar("Answer")

DEFAULT_LENGTH = Length(2 * 10**9, Precision(0.002, relative=True), may_give_up=True)

# The clock decides only where a line is solved, and so changes no number.
_SECONDS_TO_FIND_THE_PACE = 0.5  # The first solve has libraries to load.
_SECONDS_WORTH_A_PROCESS = 2.0  # One takes about this long to start.
_SECONDS_IN_A_CHUNK = 0.2  # Cases are sent in chunks, which keeps messages few.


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


def refuse_a_length(options: RunOptions) -> None:
    """For a study that was not asked to simulate."""
    if (options.periods, options.precision) != (None, None):
        raise InputError(
            f"nothing is simulated without {option('validate', True)}. "
            f"Add it, or leave out {option('periods')} and {option('precision')}."
        )


def simulate_lines(
    model: type | None, lines: Lines, count: int, options: RunOptions, length: Length
) -> list[Outcome]:
    """`length` is the default for the built-in model."""
    if model:
        return [Outcome(run) for run in _runs_of_own_model(model, lines, count, options)]
    confirmations = cast(list[Confirmation], confirm_lines(lines, count, options, length))
    return [Outcome(each.run, each.verdict, each.reason) for each in confirmations]


def confirm_lines(
    lines: Lines,
    count: int,
    options: RunOptions,
    default: Length,
    expected: Sequence[Mapping[str, Figure]] = (),
    model: type | None = None,
) -> list[Confirmation | InputError]:
    """Each line's exact figures, and any that are `expected` of it, with one false-alarm rate for all.

    Only a run shows the names of a model's own charges. A line that expects another gets an error.
    """
    confirmations: list[Confirmation | InputError] = []
    steps_spent = 0.0
    with runner_for(replace(options, progress=None)) as runner:
        for number, engine in enumerate(_engines(model, lines, count, options)):
            problem = Problem(engine.scenario)
            figures = expected[number] if expected else None
            claim = exact_claim(problem, assess(problem, engine.policy), figures, own_model=model is not None)
            seed = case_seed(options.seed, number)
            length = options.length(default, engine.name).share(steps_spent, count - number)
            try:
                found = confirm(runner, engine, claim, seed, length, options.confidence, count)
            except InputError as error:
                if error.key != "expect":
                    raise
                confirmations.append(error)
                continue
            if found.run.stopped_by:
                raise found.run.stopped_by
            steps_spent += found.run.periods / engine.stride
            confirmations.append(found)
    return confirmations


def _engines(model: type | None, lines: Lines, count: int, options: RunOptions) -> Iterator[Engine]:
    for done, (scenario, policy) in enumerate(lines):
        if options.progress:
            options.progress(f"simulating {counted(count, 'line')}", done / count)
        yield make_engine(model or "fast", scenario, [policy])


def _runs_of_own_model(model: type, lines: Lines, count: int, options: RunOptions) -> list[Run]:
    """All intervals hold together with the confidence asked for (Bonferroni).

    Every line gets the same seed, so that luck tends to move the figures alike.
    """
    confidence = 1 - (1 - options.confidence) / count
    length = options.length(simulate.DEFAULT_LENGTH["simpy"], "simpy")
    runs: list[Run] = []
    with runner_for(replace(options, progress=None)) as runner:
        for engine in _engines(model, lines, count, options):
            run = simulate.run_engine(runner, engine, options.seed, length, confidence)
            if run.stopped_by:
                raise run.stopped_by
            runs.append(run)
    warned = [run for run in runs if run.warnings]
    if warned:
        warn(f"{len(warned):,} of {count:,} runs gave warnings. The first: {' '.join(warned[0].warnings)}")
    return runs


def lie_apart(one: tuple[float, float], other: tuple[float, float]) -> bool:
    return one[1] < other[0] or other[1] < one[0]


def solve_each(
    solve: Callable[[Case], Answer], cases: Iterable[Case], count: int, things: str, options: RunOptions
) -> list[Answer]:
    """The answers to `count` cases, in their order. The progress calls them `things`."""
    answers = []
    with Workers(options.workers, options.scheduler) as workers:
        for answer in _answers(solve, iter(cases), count, workers, options.scheduler is not None):
            answers.append(answer)
            if options.progress:
                options.progress(f"solving {count:,} {things}", len(answers) / count)
    return answers


def _answers(
    solve: Callable[[Case], Answer], cases: Iterator[Case], count: int, workers: Workers, on_cluster: bool
) -> Iterator[Answer]:
    began = time.perf_counter()
    for done, case in enumerate(cases, 1):
        yield solve(case)
        spent = time.perf_counter() - began
        pace = spent / done
        is_slow = spent >= _SECONDS_TO_FIND_THE_PACE and pace * (count - done) >= _SECONDS_WORTH_A_PROCESS
        if is_slow or on_cluster:
            chunks = _in_chunks(cases, max(1, int(_SECONDS_IN_A_CHUNK / pace)))
            for chunk in workers.map(partial(_solve_chunk, solve), chunks, releases_gil=False):
                yield from chunk


def _in_chunks(cases: Iterator[Case], size: int) -> Iterator[list[Case]]:
    while chunk := list(islice(cases, size)):
        yield chunk


def _solve_chunk(solve: Callable[[Case], Answer], chunk: list[Case]) -> list[Answer]:
    return [solve(case) for case in chunk]
