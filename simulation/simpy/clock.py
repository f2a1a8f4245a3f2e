"""SimPy's clock and container, with what this model needs of them.

One unit of time is one period. What happens within a period happens at set moments, so that its order
never rests on how SimPy breaks ties:

    t + 0               maintenance ends; the last period's production lands; a part may be ordered
    t + 1/4   DELIVERY  a part comes; maintenance begins. If it takes no time, the next life may begin too
    t + 1/2   DEMAND    the downstream machine takes what it needs
"""

import math
import weakref
from collections.abc import Callable, Generator
from typing import Any

import simpy

DELIVERY = 0.25
DEMAND = 0.5

Process = Generator[simpy.Event, Any, None]


class Clock(simpy.Environment):
    """Knows its processes, so that a message can name them."""

    def __init__(self) -> None:
        super().__init__()
        self._started: weakref.WeakKeyDictionary[simpy.Process, None] = weakref.WeakKeyDictionary()

    def process(self, generator: Generator[simpy.Event, Any, Any]) -> simpy.Process:
        process = simpy.Process(self, generator)
        self._started[process] = None
        return process

    def timeout(self, delay: float = 0, value: Any = None) -> simpy.Timeout:
        return simpy.Timeout(self, delay, value)

    def live_processes(self) -> list[simpy.Process]:
        return [process for process in self._started if process.is_alive]

    def at_start_of_period(self, action: Callable[[], None]) -> None:
        """Acts now, or at the start of the next period if this one is under way."""
        if self.now % 1:
            self.timeout(math.ceil(self.now) - self.now).callbacks.append(lambda _: action())
        else:
            action()


class SkippingClock(Clock):
    """Has the quiet periods before each event booked first, so every process finds the line up to date."""

    def __init__(self, book_until: Callable[[int], None]) -> None:
        super().__init__()
        self._book_until = book_until
        self._period = 0

    def step(self) -> None:
        next_event = self.peek()
        if self._period + 1 <= next_event < math.inf:
            self._period = int(next_event)
            self._book_until(self._period)
        simpy.Environment.step(self)


class Stock(simpy.Container):
    """The buffer between the two machines."""

    def jump_to(self, level: int) -> None:
        """Sets the level with no event, for time that has passed already."""
        self._level = level
