"""Checks on what a subclass's hooks return, and on what they do to the machine."""

import inspect
import numbers
from collections.abc import Callable, Iterator
from typing import Any, cast

import numpy as np

from ...tally import Doubt
from ..clock import Process
from ..draws import FOREVER
from ..line import SimpyLine
from .source import is_whole, overrides


class HookChecks:
    """Stands between the line and the hooks of one instance."""

    def __init__(self, line: SimpyLine) -> None:
        self._line = line
        self._name = type(line).__name__
        self._found: dict[str, Doubt] = {}
        self._has_answered: dict[str, bool] = {}  # for each decision that was asked
        self._wear_worked_on = 0
        self._planned_from = (0, 0)
        checks: dict[str, Callable[..., Any]] = {
            "should_order": self._decision,
            "should_maintain": self._decision,
            "next_wear": self._next_wear,
            "duration": self._duration,
        }
        for hook, check in checks.items():
            if overrides(type(line), hook):
                self._wrap(hook, check)
        self._wrap("supplier", self._supplier)
        self._wrap("maintenance", self._maintenance)
        self._wrap("wear_after_maintenance", self._wear_after_maintenance)
        self._wrap("_draw_duration", self._note_job)
        if line._skips:
            self._wrap("_quiet_periods", self._note_plan)
            self._wrap("_book_production", self._keep_to_plan)
        self.periods_drawn = 0  # of all durations so far

    def _wrap(self, hook: str, check: Callable[..., Any]) -> None:
        method = getattr(self._line, hook)
        self._line._base_attributes.add(hook)
        setattr(self._line, hook, lambda *given, **named: check(hook, method, *given, **named))

    def doubts(self) -> Iterator[Doubt]:
        yield from self._found.values()

    def silent_decisions(self) -> list[str]:
        """Those that were asked, and returned None every time."""
        return [hook for hook, has_answered in self._has_answered.items() if not has_answered]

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
        return self._whole(f'{hook}("{kind}")', method(kind), FOREVER, "a whole number of periods, 0 or more")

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
            f"{self._name} sets `producing` to False on a working machine, outside maintenance(). That ends "
            "its life, and is booked as preventive work. For a stop that it goes on from, call "
            "`self.pause()` and `self.resume()`; for a breakdown, `self.fail_now()`.",
            misleads=True,
        )

    def _note_job(self, hook: str, method: Callable[[str], int], kind: str) -> int:
        if kind in ("preventive", "corrective"):
            self._wear_worked_on = self._line.wear
        periods = method(kind)
        self.periods_drawn += periods
        return periods

    def _wear_after_maintenance(self, hook: str, method: Callable[[], Any]) -> int:
        line = self._line
        left = line.wear
        wear = self._whole(f"{hook}()", method(), line.failed - 1, f"a working state, 0 to {line.failed - 1}")
        if left not in (self._wear_worked_on, wear, line.failed) and not overrides(type(line), hook):
            self._found["wear"] = Doubt(
                f"{self._name} sets `wear` after maintenance, where it has no effect: the next life begins "
                "in state 0. Return that wear from `wear_after_maintenance()`.",
                misleads=True,
            )
        return wear

    def _note_plan(self, hook: str, method: Callable[[], int]) -> int:
        self._planned_from = self._level_and_wear()
        return method()

    def _keep_to_plan(self, hook: str, method: Callable[[int], None], periods: int) -> None:
        if self._level_and_wear() != self._planned_from:
            raise self._line._misuse(
                "`wear` or the buffer was changed while the machine ran, so its periods cannot be skipped. "
                "Take out `every_period = False`."
            )
        method(periods)
        self._planned_from = self._level_and_wear()

    def _level_and_wear(self) -> tuple[int, int]:
        return int(self._line.buffer.level), self._line.wear
