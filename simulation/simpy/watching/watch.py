"""All the checks on one instance of a user's class, as it runs."""

import inspect
import pickle
import random
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import simpy

from ....model.errors import InputError
from ...tally import Doubt
from ..clock import DELIVERY
from ..line import SimpyLine
from .hooks import HookChecks
from .memory import MemoryWatch
from .source import ModelSource

# A life counts as stuck when it has outlasted its own durations by the largest of these. An exponential
# life outlasts 100 times its mean with chance exp(-100). The least figure is about two seconds of SimPy.
_STUCK_AFTER_PERIODS = 500_000
_STUCK_AFTER_MEAN_LIVES = 100
_STUCK_AFTER_RHYTHMS = 10
# A decision that returns None for no, and True for yes, has said yes within this many lives, or hardly ever.
_LIVES_TO_ANSWER = 100
_OWN_FOLDER = Path(__file__).parents[1]


class Watch:
    def __init__(self, line: SimpyLine, life_periods: float) -> None:
        model = type(line)
        if not hasattr(line, "_machines"):
            raise InputError(
                f"{model.__name__}.__init__() has to take `*args`, and call `super().__init__(*args)`.",
                "engine",
            )
        self._line = line
        self._source = ModelSource(model)
        self._hooks = HookChecks(line)
        self._memory = MemoryWatch(line, self._source) if model.regenerative else None
        self._generators_before = _global_generators()
        self._longest_life = model.longest_life or max(
            _STUCK_AFTER_PERIODS,
            _STUCK_AFTER_MEAN_LIVES * life_periods,
            0 if model.regenerative else _STUCK_AFTER_RHYTHMS * (model.rhythm or 0),
        )
        self._lives = 0
        self._life_began = 0.0
        self._drawn_before_life = 0

    def life_ends(self) -> None:
        line = self._line
        now = line.env.now
        if now % 1 and not (now % 1 == DELIVERY and line._swapped_in_no_time):
            raise InputError(
                f"a cycle of {type(line).__name__} ended within a period, at time {now:g}. "
                "Wait whole periods only, and call a process of the parent class with `yield from`.",
                "engine",
            )
        self._lives += 1
        self._life_began = now
        self._drawn_before_life = self._hooks.periods_drawn
        if self._memory:
            self._memory.life_ends()

    def check_progress(self) -> None:
        lasted = self._line.env.now - self._life_began
        if lasted > self._longest_life + self._hooks.periods_drawn - self._drawn_before_life:
            raise stuck(
                self._line,
                f"no life has ended for {lasted:,.0f} periods",
                "If a life can really last that long, set `longest_life` in the class to more periods.",
            )

    def doubts(self) -> Iterator[Doubt]:
        name = type(self._line).__name__
        yield from self._source.doubts()
        yield from self._hooks.doubts()
        if self._memory:
            yield from self._memory.doubts()
        if self._lives >= _LIVES_TO_ANSWER:
            for hook in self._hooks.silent_decisions():
                yield Doubt(
                    f"{name}.{hook}() returned None every time, which counts as no. Is a `return` missing?",
                    misleads=True,
                )
        # Another thread may have drawn from them, so the class must also name them.
        if self._source.may_use_global_generators():
            for module, state in _global_generators().items():
                if state != self._generators_before[module]:
                    yield Doubt(
                        f"{name} draws from the global generator of `{module}`, so the seed will not repeat "
                        "this run. Draw from `self.rng`; with scipy, pass `random_state=self.rng`.",
                        misleads=False,
                    )


def stuck(line: SimpyLine, symptom: str, advice: str = "") -> InputError:
    """The error for a line that will not go on, with what it waits for."""
    facts = [wait for process in line.env.live_processes() if (wait := _waiting(line, process))]
    if line._upstream_paused:
        facts.append("the machine is paused, and resume() has not been called for each pause()")
    if line._downstream_paused:
        facts.append("the downstream machine is paused")
    if line.producing:
        facts.append(f"the machine goes on producing in wear state {line.wear}")
    if not facts:
        facts.append(f"the machine is stopped, with {line.buffer.level} in the buffer")
    found = "; ".join(dict.fromkeys(facts))
    return line._misuse(f"{symptom}. At period {line.env.now:,.0f}, {found}. {advice}".strip())


def _waiting(line: SimpyLine, process: simpy.Process) -> str | None:
    """Where a process stands, if that is in the user's code."""
    generator: Any = process._generator
    while inspect.isgenerator(generator.gi_yieldfrom):
        generator = generator.gi_yieldfrom
    file = Path(generator.gi_code.co_filename)
    if generator.gi_frame is None or file.is_relative_to(_OWN_FOLDER):
        return None
    place = f"{generator.__name__}(), on line {generator.gi_frame.f_lineno} of {file.name},"
    target = process.target
    for name, value in vars(line).items():
        if value is getattr(target, "resource", target):
            return f"{place} waits for `{name}`"
    if isinstance(target, simpy.Timeout):
        return f"{place} waits for a time-out"
    return f"{place} waits for a SimPy {type(target).__name__}"


def _global_generators() -> dict[str, Any]:
    of_numpy = np.random.get_state(legacy=False)  # noqa: NPY002 (this is the generator in question)
    return {"random": random.getstate(), "numpy.random": pickle.dumps(of_numpy)}
