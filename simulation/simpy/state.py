"""What the SimPy model is made of, and what a subclass may do to it. The rules are in line.py."""

import math
import numbers
from collections.abc import Callable
from typing import Any, Literal, NamedTuple

import numpy as np
import simpy
from simpy.resources.container import ContainerAmount, ContainerGet, ContainerPut

from ...model.errors import InputError, suggest
from ...model.policy import Policy
from ...model.quantities import MEASURES
from ...model.scenario import Scenario
from .clock import Alarm, Clock
from .draws import Luck
from .ledger import Layout, Ledger

Machine = Literal["upstream", "downstream"]

_TAKEN_NAMES = ("g", *MEASURES)
_MOST_OWN_COSTS = 50


class Event(NamedTuple):
    """A line of the trace. Wear and buffer are as they stand at the start of the period."""

    period: int
    event: str
    wear: int
    buffer: int
    amount: float | None  # periods of a lead time or of maintenance; otherwise units


Listener = Callable[[Event], object]


class Stock(simpy.Container):
    """The buffer. SimPy serves requests in their order, but the two machines never wait behind another's."""

    def __init__(self, env: Clock, capacity: int) -> None:
        # SimPy allows no capacity of 0; production keeps to the real one.
        super().__init__(env, max(1, capacity))
        self._machines: tuple[simpy.Process, ...] = ()
        self._served = env.no_wait

    def serve_first(self, *machines: simpy.Process) -> None:
        self._machines = machines

    def put(self, amount: ContainerAmount) -> Any:  # type: ignore[override]
        if self._env._active_proc in self._machines and 0 < amount <= self._capacity - self._level:
            return self.move_to(self._level + amount)
        return ContainerPut(self, amount)

    def get(self, amount: ContainerAmount) -> Any:  # type: ignore[override]
        if self._env._active_proc in self._machines and 0 < amount <= self._level:
            return self.move_to(self._level - amount)
        return ContainerGet(self, amount)

    def move_to(self, level: ContainerAmount) -> simpy.Event:
        """Sets the level at once. Whoever waits is served next, as after any request."""
        self._level = level
        if self.get_queue or self.put_queue:
            self._env.timeout(0).callbacks += [self._trigger_get, self._trigger_put]
        return self._served


class _Period:
    """Unlike a property, it gives way to an attribute that an older subclass keeps under this name."""

    def __get__(self, line: "LineState | None", kind: type) -> Any:
        return self if line is None else line.env.period


class LineState:
    """The part of `SimpyLine` that is no rule."""

    period = _Period()
    """The whole number of the current period. `env.now` may stand a quarter or a half past it."""

    # An engine sets these two before `__init__`.
    _first_time: float = 0
    _clock_class: type[Clock] = Clock

    def __init__(
        self, scenario: Scenario, policy: Policy, rng: np.random.Generator, listener: Listener | None
    ) -> None:
        self.scenario = scenario  # Another one, assigned during a run, brings its prices.
        self.rng = rng
        self.listener = listener
        self.order_table = policy.order_table
        self.maintenance_table = policy.maintenance_table
        self.failed = scenario.wear_states
        self.env = self._clock_class(self._first_time)
        self.buffer = Stock(self.env, scenario.buffer.capacity)
        self.ledger = Ledger(Layout(scenario))
        self.produced = [[0] * self.failed, [0] * self.failed]  # periods by wear, before and after the order
        self._luck_streams = Luck(scenario, rng)
        self._on_restart: Callable[[], None] = lambda: None

        # This life.
        self.wear = 0
        self.ran_short = False
        self._starting_wear = 0
        self._in_service = False  # neither failed nor taken out for maintenance
        self._has_failed = False
        self._wear_known_in = 0  # a period
        self._part_on_its_way = False
        self._part_on_shelf = False
        self._part_wanted = self.env.event()
        self._period_ends: Alarm | None = None  # what the upstream machine last waited for

        self._pauses = {"upstream": 0, "downstream": 0}
        self._upstream_paused = False
        self._downstream_paused = False

    @property
    def producing(self) -> bool:
        """Whether the machine runs. To set it to False ends the machine's service, as maintenance does."""
        return self._in_service and not self._upstream_paused and self.wear != self.failed

    @producing.setter
    def producing(self, runs: bool) -> None:
        self._in_service = runs

    def fail_now(self) -> None:
        """Breaks the machine. One that has failed, is in maintenance or idles after it stays as it is."""
        self.env.between_periods(self._break_down)

    def pause(self, machine: Machine = "upstream") -> None:
        """Stops a machine until `resume`. Orders, deliveries and maintenance go on.

        A paused upstream machine neither produces nor wears. A paused downstream machine takes nothing and
        lacks nothing, so all of the output goes into the buffer. Each pause needs a resume of its own.
        """
        self._count_pause(machine, 1)

    def resume(self, machine: Machine = "upstream") -> None:
        """Ends one pause of the "upstream" or the "downstream" machine."""
        self._count_pause(machine, -1)

    def charge(self, name: str, amount: float) -> None:
        """Pays `amount` under a name of your own. It counts toward g, and appears among a run's costs."""
        ledger = self.ledger
        if not (isinstance(amount, numbers.Real) and math.isfinite(amount)):
            raise self._misuse(f"charge() was given {amount!r:.60} to pay. Give a name, then a number.")
        if name in ledger.layout.costs:
            setattr(ledger, name, getattr(ledger, name) + amount)
        elif name in ledger.own_costs:
            ledger.own_costs[name] += amount
        elif not isinstance(name, str) or not name.strip() or name in _TAKEN_NAMES:
            raise self._misuse(f"charge() cannot book a cost as {name!r:.60}. Choose another name.")
        elif len(ledger.own_costs) == _MOST_OWN_COSTS:
            raise self._misuse(f"charge() was given over {_MOST_OWN_COSTS} names. Use one for each kind.")
        else:
            ledger.own_costs[name] = amount

    def log(self, event: str, amount: float | None = None, periods_ago: int = 0) -> None:
        """Writes a line of the trace, if there is one."""
        if self.listener:
            period = self.env.period - periods_ago
            self.listener(Event(period, event, self.wear, int(self.buffer.level), amount))

    def after_cycle(self) -> None:
        """Counts the life that has ended, and tells the engine."""
        self.ledger.count_life(self._has_failed or self.wear == self.failed, self.ran_short)
        self._has_failed = False
        self._on_restart()

    def _is_working(self) -> bool:
        """Whether the machine is in service, though it may be paused."""
        return self._in_service and self.wear != self.failed

    def _end_service(self) -> None:
        """A subclass may have set the wear to failed, where it could have called `fail_now`."""
        self._has_failed |= self.wear == self.failed
        self._break_down()

    def _break_down(self) -> None:
        if self._in_service:
            self._fail()

    def _fail(self) -> None:
        self.wear = self.failed
        self._in_service = False
        self._has_failed = True
        self.log("failure")

    def _count_pause(self, machine: str, change: int) -> None:
        if machine not in self._pauses:
            raise self._misuse(f"there is no machine {machine!r:.60}. {suggest(str(machine), self._pauses)}")
        self._pauses[machine] = max(0, self._pauses[machine] + change)
        self.env.between_periods(self._apply_pauses)

    def _apply_pauses(self) -> None:
        upstream = self._pauses["upstream"] > 0
        downstream = self._pauses["downstream"] > 0
        if upstream != self._upstream_paused:
            self.log("pause" if upstream else "resume")
        if downstream != self._downstream_paused:
            self.log("downstream pause" if downstream else "downstream resume")
        self._upstream_paused = upstream
        self._downstream_paused = downstream

    @classmethod
    def _misuse(cls, problem: str) -> InputError:
        return InputError(f"in {cls.__name__}, {problem}", "engine")
