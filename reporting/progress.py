"""How far a long run has come, on standard error."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import timedelta

from ..model.result import Progress

_LEAST_SECONDS_APART = 30
# Lines also lie a tenth of the time so far apart, so that a run of a day writes under a hundred.
_SHARE_OF_TIME_APART = 0.1
_NEARLY_DONE = 0.99  # A run may find that it needs longer, so it is never shown as done.


@contextmanager
def showing_progress() -> Iterator[Progress]:
    """A bar on a terminal, and a plain line now and then in a log."""
    if not sys.stderr.isatty():
        yield ProgressLog()
        return
    from rich import progress
    from rich.console import Console

    bar = progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeElapsedColumn(),
        console=Console(stderr=True),
        transient=True,
        refresh_per_second=4,
    )
    with bar:
        task = bar.add_task("preparing", total=None)
        yield lambda what, share: bar.update(
            task, description=what, total=1, completed=min(share, _NEARLY_DONE)
        )


class ProgressLog:
    """Writes nothing for a short run."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._began = clock()
        self._next_line: float = _LEAST_SECONDS_APART

    def __call__(self, what: str, share: float) -> None:
        elapsed = self._clock() - self._began
        if elapsed < self._next_line:
            return
        self._next_line = elapsed + max(_LEAST_SECONDS_APART, _SHARE_OF_TIME_APART * elapsed)
        line = f"Progress: {what}, {min(share, _NEARLY_DONE):.0%} after {timedelta(seconds=round(elapsed))}"
        with suppress(OSError):  # A log that is full or closed must not end the run.
            print(line, file=sys.stderr, flush=True)
