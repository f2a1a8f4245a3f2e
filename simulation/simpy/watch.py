"""The checks on one instance of a user's class as it runs: what its hooks give back, and that it goes on."""

import inspect
import numbers
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, cast

import numpy as np
import simpy

from ...model.errors import InputError
from ..tally import Doubt
from .clock import Process
from .definition import is_whole, names_in, overrides, own_functions
from .draws import FOREVER
from .line import SimpyLine

# A life counts as stuck when it has outlasted its own durations by the largest of these. An exponential
# life outlasts 100 times its mean with chance exp(-100). The least figure is about two seconds of SimPy.
_STUCK_AFTER_PERIODS = 500_000
_STUCK_AFTER_MEAN_LIVES = 100
_STUCK_AFTER_RHYTHMS = 10
# A branch that has not been taken in this many lives is hardly ever taken.
_LIVES_TO_SHOW_A_BRANCH = 100
_OWN_FOLDER = Path(__file__).parent

READ_THE_PERIOD = "For a calendar, read `self.period`: `env.now` can stand a quarter past a whole number."


class Watch:
    """Stands between the line and the hooks of `model`."""

    def __init__(self, line: SimpyLine, model: type[SimpyLine], life_periods: float) -> None:
        if not hasattr(line, "ledger"):
            raise line._misuse("__init__() has to take `*args`, and call `super().__init__(*args)`.")
        self._line = line
        self._model = model
        self._longest_life = model.longest_life or max(
            _STUCK_AFTER_PERIODS,
            _STUCK_AFTER_MEAN_LIVES * life_periods,
            0 if model.regenerative else _STUCK_AFTER_RHYTHMS * (model.rhythm or 0),
        )
        self._found: dict[str, Doubt] = {}
        self._has_answered: dict[str, bool] = {}  # for each decision that was asked
        self._has_drawn_a_job = False
        self._lives = 0
        # This life.
        self._began = line.env.now
        self._periods_drawn = 0
        self._wear_worked_on = 0

        checks: dict[str, Callable[..., Any]] = {
            "should_order": self._decision,
            "should_maintain": self._decision,
            "next_wear": self._next_wear,
        }
        checks = {hook: check for hook, check in checks.items() if overrides(model, hook)}
        checks["duration"] = self._duration
        checks["supplier"] = self._supplier
        checks["maintenance"] = self._maintenance
        checks["wear_after_maintenance"] = self._wear_after_maintenance
        for hook, check in checks.items():
            setattr(line, hook, partial(check, hook, getattr(line, hook)))

    def life_ends(self) -> None:
        self._lives += 1
        self._began = self._line.env.now
        self._periods_drawn = 0
        if self._lives == _LIVES_TO_SHOW_A_BRANCH and self._parents_job_never_ran():
            raise self._line._misuse(
                f"the parent's maintenance() has not run in {self._lives} lives, though the class names it. "
                "It is a process, so call it with `yield from super().maintenance()`."
            )

    def _parents_job_never_ran(self) -> bool:
        own = (function for function in own_functions(self._model) if function.__name__ == "maintenance")
        return not self._has_drawn_a_job and any("maintenance" in names_in(each.__code__) for each in own)

    def check_progress(self) -> None:
        lasted = self._line.env.now - self._began
        if lasted > self._longest_life + self._periods_drawn:
            raise stuck(
                self._line,
                f"no life has ended for {lasted:,.0f} periods",
                "If a life can really last that long, set `longest_life` in the class to more periods.",
            )

    def doubts(self) -> Iterator[Doubt]:
        yield from self._found.values()
        for hook, has_answered in self._has_answered.items():
            if not has_answered and self._lives >= _LIVES_TO_SHOW_A_BRANCH:
                yield Doubt(
                    f"{self._model.__name__}.{hook}() returned None every time, which counts as no. "
                    "Is a `return` missing?"
                )

    def _decision(self, hook: str, method: Callable[[], Any]) -> bool:
        answer = method()
        if not (answer is None or isinstance(answer, bool | np.bool_ | numbers.Real)):
            raise self._line._misuse(f"{hook}() returned {answer!r:.60}. Return True or False.")
        self._has_answered[hook] = answer is not None or self._has_answered.get(hook, False)
        return bool(answer)

    def _next_wear(self, hook: str, method: Callable[[], Any]) -> int:
        failed = self._line.failed
        return self._whole(f"{hook}()", method(), failed, f"a wear state from 0 to {failed}, which is failed")

    def _duration(self, hook: str, method: Callable[[str], Any], kind: str) -> int:
        if kind in ("preventive", "corrective"):
            self._wear_worked_on = self._line.wear
            self._has_drawn_a_job = True
        wanted = "a whole number of periods, 0 or more"
        periods = self._whole(f'{hook}("{kind}")', method(kind), FOREVER, wanted)
        self._periods_drawn += periods
        return periods

    def _whole(self, call: str, value: Any, most: int, wanted: str) -> int:
        if not is_whole(value, 0, most):
            raise self._line._misuse(f"{call} returned {value!r:.60}. Return {wanted}.")
        return int(value)

    def _supplier(self, hook: str, method: Callable[[str], Any], kind: str) -> Process:
        line = self._line
        if kind == "urgent_order" and line.wear != line.failed:
            self._stopped_by_hand()
        return self._process(hook, method(kind))

    def _maintenance(self, hook: str, method: Callable[[], Any]) -> Process:
        line = self._line
        if not line._in_service and line.wear != line.failed:
            self._stopped_by_hand()
        self._wear_worked_on = line.wear
        return self._process(hook, method())

    def _process(self, hook: str, process: Any) -> Process:
        if not inspect.isgenerator(process):
            raise self._line._misuse(
                f"{hook}() returned {process!r:.60}, but it is a process. "
                f"Run the parent's with `yield from super().{hook}(...)`."
            )
        return cast(Process, process)

    def _stopped_by_hand(self) -> None:
        self._found["stop"] = Doubt(
            f"{self._model.__name__} sets `producing` to False on a working machine, outside maintenance(). "
            "That ends its life, and is booked as preventive work. For a stop that it goes on from, call "
            "`self.pause()` and `self.resume()`; for a breakdown, `self.fail_now()`."
        )

    def _wear_after_maintenance(self, hook: str, method: Callable[[], Any]) -> int:
        line = self._line
        left = line.wear
        wear = self._whole(f"{hook}()", method(), line.failed - 1, f"a working state, 0 to {line.failed - 1}")
        if left not in (self._wear_worked_on, wear, line.failed) and not overrides(self._model, hook):
            self._found["wear"] = Doubt(
                f"{self._model.__name__} sets `wear` after maintenance, where it has no effect: the next "
                "life begins in state 0. Return that wear from `wear_after_maintenance()`."
            )
        return wear


def stuck(line: SimpyLine, symptom: str, advice: str = "") -> InputError:
    """The error for a line that will not go on, with what it waits for."""
    waits = {process: wait for process in line.env.processes if (wait := _waiting(line, process))}
    facts = list(waits.values())
    if line._upstream_paused:
        facts.append("the machine is paused, and resume() has not been called for each pause()")
    if line._downstream_paused:
        facts.append("the downstream machine is paused")
    if line.producing:
        facts.append(f"the machine goes on producing in wear state {line.wear}")
    if not facts:
        facts.append(f"the machine is stopped, with {line.buffer.level} in the buffer")
    timers = {process.target for process in waits}
    if any(event in timers and time % 1 for time, _, _, event in line.env._queue):
        advice = READ_THE_PERIOD
    found = "; ".join(dict.fromkeys(facts))
    return line._misuse(f"{symptom}. At period {line.env.period:,}, {found}. {advice}".strip())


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
