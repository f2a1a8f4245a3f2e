"""The SimPy model's events, written to a CSV file as they happen."""

import csv
import io
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..files.atomic import atomic_file
from ..model.errors import InputError, option
from ..model.policy import Policy
from ..model.scenario import Scenario
from .engine import Engine
from .engines import make_engine
from .running.options import Length, RunOptions
from .simpy.state import Event

_LONGEST_TRACE = 10**7
# A trace has a line for every period, so its steps are periods.
_DEFAULT_LENGTH = Length(1_000, lives=5, most=10**5)


def length_of_trace(engine: str, options: RunOptions, has_checkpoint: bool) -> Length:
    """Refuses a run that cannot be traced."""
    if engine != "simpy":
        raise InputError(
            f"only the SimPy model has events to write. Use {option('engine', 'simpy')}.", "trace"
        )
    if options.scheduler is not None or has_checkpoint:
        raise InputError(
            "a trace is one unbroken run on one core. "
            f"Leave out {option('scheduler')} and {option('checkpoint')}.",
            "trace",
        )
    length = options.length(_DEFAULT_LENGTH, engine)
    if length.horizon > _LONGEST_TRACE:
        raise InputError(
            f"a trace is limited to {_LONGEST_TRACE:,} periods. Give fewer with {option('periods')}.", "trace"
        )
    return length


@contextmanager
def tracing(path: Path, model: str | type, scenario: Scenario, policy: Policy) -> Iterator[Engine]:
    with atomic_file(path) as file:
        text = io.TextIOWrapper(file, "utf-8", newline="")
        writer = csv.writer(text)
        writer.writerow(Event._fields)
        yield make_engine(model, scenario, [policy], writer.writerow)
        text.detach()
