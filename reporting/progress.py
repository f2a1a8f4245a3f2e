"""How far a command has come, on standard error.

A thread of its own does the showing, so that work which reports nothing, such as one long solve, is seen too.
"""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import timedelta
from threading import Event, Thread

from ..model.result import Progress

_SECONDS_BEFORE_A_BAR = 1.0
_SECONDS_BETWEEN_REDRAWS = 0.25
_SECONDS_BEFORE_A_LINE = 5.0
_LEAST_SECONDS_APART = 30.0
# Lines also lie a tenth of the time so far apart, so that a run of a day writes under a hundred.
_SHARE_OF_TIME_APART = 0.1
_NEARLY_DONE = 0.99  # A run may find that it needs longer, so it is never shown as done.


@dataclass
class _Task:
    what: str
    began: float
    share: float | None = None  # until the work says how far it has come

    def report(self, what: str, share: float) -> None:
        self.what = what
        self.share = min(share, _NEARLY_DONE)

    @property
    def elapsed(self) -> timedelta:
        return timedelta(seconds=round(time.monotonic() - self.began))


@contextmanager
def showing_progress(what: str) -> Iterator[Progress]:
    """A bar on a terminal, and a plain line now and then in a log. Short work shows neither."""
    task = _Task(what, time.monotonic())
    ended = Event()
    shower = Thread(target=_show_a_bar if sys.stderr.isatty() else _write_lines, args=(task, ended))
    shower.start()
    try:
        yield task.report
    finally:
        ended.set()
        shower.join()


def _show_a_bar(task: _Task, ended: Event) -> None:
    if ended.wait(_SECONDS_BEFORE_A_BAR):
        return
    from rich import progress
    from rich.console import Console

    bar = progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TextColumn("{task.fields[elapsed]}"),
        console=Console(stderr=True),
        transient=True,
        auto_refresh=False,
        redirect_stdout=False,
    )
    row = bar.add_task(task.what, total=None, elapsed=task.elapsed)
    with bar:
        while not ended.wait(_SECONDS_BETWEEN_REDRAWS):
            total = None if task.share is None else 1
            bar.update(row, description=task.what, total=total, completed=task.share, elapsed=task.elapsed)
            bar.refresh()


def _write_lines(task: _Task, ended: Event) -> None:
    for seconds in pauses_between_lines():
        if ended.wait(seconds):
            return
        done = "still going" if task.share is None else f"{task.share:.0%}"
        with suppress(OSError):  # A log that is full or closed must not end the run.
            print(f"Progress: {task.what}, {done} after {task.elapsed}", file=sys.stderr, flush=True)


def pauses_between_lines() -> Iterator[float]:
    """In seconds, from the start."""
    elapsed = pause = _SECONDS_BEFORE_A_LINE
    while True:
        yield pause
        pause = max(_LEAST_SECONDS_APART, _SHARE_OF_TIME_APART * elapsed)
        elapsed += pause
