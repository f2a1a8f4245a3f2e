"""SimPy's clock, with a name for each moment of a period.

One unit of time is one period. The line's processes wait for these moments, so that the order of events
never rests on how SimPy breaks ties:

    t          START     the last period's output and wear land, and maintenance ends
    t          DECIDE    a new life may begin; the machine may be inspected; a part may be ordered
    t + 1/4    DELIVERY  a part comes, and maintenance begins
    t + 1/2    DEMAND    the downstream machine takes what it needs

A user's events come after START, and before any other moment of the same time. So they find the last period
settled, and each decision sees all that they did.
"""

import math
from collections.abc import Callable, Generator
from dataclasses import dataclass
from heapq import heapify, heappush
from typing import Any

import simpy
from simpy.events import NORMAL, URGENT

Process = Generator[simpy.Event, Any, None]


@dataclass(frozen=True, slots=True)
class Moment:
    offset: float  # from the start of the period
    priority: Any  # SimPy's: of two events at one time, that with the lower comes first


START = Moment(0.0, (URGENT + NORMAL) / 2)
DECIDE = Moment(0.0, NORMAL + 1.0)
DELIVERY = Moment(0.25, NORMAL + 1.0)
DEMAND = Moment(0.5, NORMAL + 1.0)
_ONCE_SETTLED = (START.priority + NORMAL) / 2  # a priority


class Alarm(simpy.Event):
    """A time-out that ends at a moment."""

    __init__ = object.__init__  # The clock fills it in, since a call here would cost a twentieth of a run.
    _ok = True
    _value = None
    moment: Moment


class Clock(simpy.Environment):
    """It also knows its processes, so that a message can say what they wait for and which one failed."""

    def __init__(self, initial_time: float = 0) -> None:
        super().__init__(initial_time)
        self.processes: dict[simpy.Process, None] = {}  # those that have not ended
        self._first_failure: tuple[float, BaseException] | None = None
        self.no_wait: Alarm = Alarm()
        self.no_wait.env = self
        self.no_wait.callbacks = None  # SimPy goes straight past such an event.

    @property
    def period(self) -> int:
        return int(self._now)

    def at(self, moment: Moment, after: int = 0) -> Alarm:
        """This moment, `after` so many periods. If it has passed in this period, the next that fits."""
        now = self._now
        time = now - now % 1.0 + after + moment.offset
        if time <= now:
            if time < now:
                time = self._next_that_fits(moment, time)
            if time == now and self._can_go_straight_on(moment):
                return self.no_wait
        alarm: Alarm = Alarm()
        alarm.env = self
        alarm.callbacks = []
        alarm.moment = moment
        heappush(self._queue, (time, moment.priority, next(self._eid), alarm))
        return alarm

    def _next_that_fits(self, moment: Moment, passed: float) -> float:
        # After a swap that took no time, the new machine gets its decisions in the same period.
        if moment is DECIDE and self._now <= passed + DELIVERY.offset:
            return passed + DELIVERY.offset
        return passed + 1

    def _can_go_straight_on(self, moment: Moment) -> bool:
        """Whether nothing else is due first. Then the wait needs no event, which saves a third of them."""
        woken_by = self._active_proc and self._active_proc._target
        # Others may wait for any other kind of event too, and not have had their turn.
        if not isinstance(woken_by, Alarm):
            return False
        if self._queue:
            time, priority, _, _ = self._queue[0]
            if time == self._now and priority <= moment.priority:
                return False
        woken_by.moment = moment
        return True

    def bring_forward(self, alarm: Alarm | None, time: float) -> None:
        """Has an alarm that is still set ring at this time, if that is sooner."""
        for place, (due, priority, number, event) in enumerate(self._queue):
            if event is alarm and time < due:
                self._queue[place] = (time, priority, number, event)
                heapify(self._queue)
                return

    def between_periods(self, action: Callable[[], None]) -> None:
        """Acts as soon as the last period is settled and the next has not begun, which may be now."""
        woken_by = self._active_proc and self._active_proc._target
        is_landing = getattr(woken_by, "moment", None) is START
        will_land = bool(self._queue) and self._queue[0][:2] <= (self._now, START.priority)
        if self._now % 1 or is_landing or (will_land and self._now > 0):
            self.call_at(math.ceil(self._now), action)
        else:
            action()

    def call_at(self, period: int, action: Callable[[], None]) -> None:
        """When the period before this one is settled, and before all else."""
        event = self.event()
        event._ok, event._value = True, None
        event.callbacks.append(lambda _: action())
        heappush(self._queue, (period, _ONCE_SETTLED, next(self._eid), event))

    def process(self, generator: Generator[simpy.Event, Any, Any]) -> simpy.Process:
        process = simpy.Process(self, generator)
        process.callbacks.append(self._process_ends)
        self.processes[process] = None
        return process

    def timeout(self, delay: float = 0, value: Any = None) -> simpy.Timeout:
        return simpy.Timeout(self, delay, value)

    def _process_ends(self, process: Any) -> None:
        del self.processes[process]
        if not process._ok and self.first_failure() is None:
            self._first_failure = (self._now, process.value)

    def first_failure(self) -> BaseException | None:
        """What first failed a process at this time. SimPy passes on only copies, and cannot copy them all."""
        if self._first_failure is None or self._first_failure[0] != self._now:
            return None
        return self._first_failure[1]
