"""Timing on a noisy machine: the two sides of a ratio are timed in turn, and the median round counts."""

import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from typing import Any, TypeVar

ROUNDS = 5

Answer = TypeVar("Answer")
Row = dict[str, Any]


def row(
    work: str, unit: str, rounds: list[float], at_least: float | None = None, at_most: float | None = None
) -> Row:
    """What the rounds measured, and whether their median keeps its bound, if it has one."""
    median = statistics.median(rounds)
    target = met = None
    if at_least is not None:
        target, met = f">= {at_least:g}", median >= at_least
    if at_most is not None:
        target, met = f"<= {at_most:g}", median <= at_most
    return {
        "work": f"{work} ({unit})",
        "median": rounded(median),
        "least": rounded(min(rounds)),
        "most": rounded(max(rounds)),
        "target": target,
        "met": met,
    }


def rounded(value: float) -> float:
    return float(f"{value:.3g}")


def timed(work: Callable[[], Answer]) -> tuple[Answer, float]:
    began = time.perf_counter()
    answer = work()
    return answer, time.perf_counter() - began


def seconds(work: Callable[[], object]) -> float:
    return timed(work)[1]


def speed_ratios(work: Callable[[], int], peer: Callable[[], int]) -> list[float]:
    """Steps a second of `work` over those of `peer`; each call gives its steps. One run of each warms up."""
    steps = work() / peer()
    return [steps * seconds(peer) / seconds(work) for _ in range(ROUNDS)]


def time_ratios(work: Callable[[], object], peer: Callable[[], object]) -> list[float]:
    """The time of `work` over that of `peer`. One run of each warms up."""
    work()
    peer()
    return [seconds(work) / seconds(peer) for _ in range(ROUNDS)]


def python(*arguments: str) -> str:
    """The output of a fresh interpreter."""
    return subprocess.run([sys.executable, *arguments], check=True, capture_output=True, text=True).stdout


def command(*arguments: str) -> None:
    """A command as a user runs it. Its report is thrown away."""
    with tempfile.TemporaryDirectory() as folder:
        python("-m", "wearline", *arguments, "--seed", "0", "--out", folder)


def script(code: str) -> str:
    """What `code` prints in a fresh interpreter, which has `wearline` and `benchmark_line` at hand."""
    return python("-c", f"import wearline; from {__package__}.line import benchmark_line; {code}")


def peak_megabytes(code: str) -> float:
    """The most memory that a `script` holds. Linux only."""
    status = script(f"{code}; print(open('/proc/self/status').read())")
    return int(status.partition("VmHWM:")[2].split()[0]) * 1024 / 1e6
