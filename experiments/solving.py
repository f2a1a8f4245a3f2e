"""Solving many lines: in this process while that is quick, and otherwise on all cores or on a cluster."""

import time
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import islice
from typing import TypeVar

from ..simulation.running.options import RunOptions
from ..simulation.running.workers import Workers

Case = TypeVar("Case")
Answer = TypeVar("Answer")

# The clock decides only where a line is solved, and so changes no number.
_SECONDS_TO_FIND_THE_PACE = 0.5  # The first solve has libraries to load.
_SECONDS_WORTH_A_PROCESS = 2.0  # One takes about this long to start.
_SECONDS_IN_A_CHUNK = 0.2  # Cases are sent in chunks, which keeps messages few.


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
