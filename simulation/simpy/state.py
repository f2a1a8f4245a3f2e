"""The state of the SimPy model, what a subclass may do to it, and how the time between events is booked."""

import math
import numbers
from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np
import simpy

from ...model.costs import COSTS, Amount
from ...model.errors import InputError, suggest
from ...model.policy import Policy
from ...model.quantities import MEASURES
from ...model.scenario import Scenario
from ..controls import Phase
from .clock import Clock, SkippingClock, Stock
from .draws import draws_of, wear_course
from .ledger import Layout, Ledger, price_list
from .quiet import book_production, book_standstill

Machine = Literal["upstream", "downstream"]

_TAKEN_NAMES = ("g", *COSTS, *MEASURES)
_MOST_OWN_COSTS = 50


class Event(NamedTuple):
    """A line of the trace. Wear and buffer are as they stand at the start of the period."""

    period: int
    event: str
    wear: int
    buffer: int
    amount: float | None  # periods of a lead time or of maintenance; otherwise units


Listener = Callable[[Event], object]


class LineState:
    """The part of `SimpyLine` that is no process and no decision."""

    def __init__(
        self,
        scenario: Scenario,
        policy: Policy,
        rng: np.random.Generator,
        listener: Listener | None,
        skips: bool,
    ) -> None:
        self._scenario = scenario
        self.rng = rng
        self.listener = listener
        self.order_table = policy.order_table
        self.maintenance_table = policy.maintenance_table
        self.failed = scenario.wear_states
        self.env = SkippingClock(self._book_until) if skips else Clock()
        # SimPy allows no capacity of 0; production keeps to the real one.
        self.buffer = Stock(self.env, capacity=max(1, scenario.buffer.capacity))
        self.ledger = Ledger(Layout(scenario))
        self.produced = [[0] * self.failed, [0] * self.failed]  # periods by wear, before and after the order

        # This life.
        self.wear = 0
        self.ran_short = False
        self._in_service = False  # neither failed nor taken out for maintenance
        self._has_failed = False
        self._phase = Phase.BEFORE_ORDER
        self._part_due = 0  # the period in which the part comes

        self._skips = skips
        self._booked_until = 0
        self._settling = False
        self._fails_once_settled = False
        self._sleeper: simpy.Process | None = None  # the upstream machine, while it can be interrupted
        self._pauses = {"upstream": 0, "downstream": 0}
        self._upstream_paused = False
        self._downstream_paused = False
        self._wear_course = wear_course(scenario, rng)
        self._durations = {name: draws_of(law, rng) for name, law in scenario.laws.items()}
        self._notes_luck = False
        # With a life law, skipped periods are counted where a run of ages begins and ends.
        self._age_runs = np.zeros((2, self.failed + 1))

    @property
    def scenario(self) -> Scenario:
        """The line. Another one, assigned during a run, brings its prices."""
        return self._scenario

    @scenario.setter
    def scenario(self, scenario: Scenario) -> None:
        if hasattr(self, "ledger") and scenario is not self._scenario:
            self.ledger.layout.prices = price_list(scenario)
        self._scenario = scenario

    @property
    def producing(self) -> bool:
        """Whether the machine runs. To set it to False ends the machine's service, as maintenance does."""
        return self._in_service and not self._upstream_paused

    @producing.setter
    def producing(self, runs: bool) -> None:
        self._in_service = runs
        if getattr(self, "_skips", False):
            self._interrupt_upstream()

    def fail_now(self) -> None:
        """Breaks the machine. One that has failed, is in maintenance or idles after it stays as it is."""
        self.env.at_start_of_period(self._break_down)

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
            period = int(self.env.now) - periods_ago
            self.listener(Event(period, event, self.wear, int(self.buffer.level), amount))

    def produce(self, part_ordered: bool) -> None:
        raise NotImplementedError

    def _misuse(self, problem: str) -> InputError:
        return InputError(f"in {type(self).__name__}, {problem}", "engine")

    def _book_until(self, period: int) -> None:
        """Books the periods before this one. Nothing has happened in them that changes how they count."""
        periods = period - self._booked_until
        if periods <= 0:
            return
        self._booked_until = period
        if self._phase is Phase.ON_SHELF:
            self.ledger.pay(Amount.shelf_periods, periods)
        if self._in_service and not self._upstream_paused:
            self._book_production(periods)
        elif self._skips:
            self._skip_standstill(periods)

    def _book_production(self, periods: int) -> None:
        level, wear = int(self.buffer.level), self.wear
        part_ordered = self._phase is not Phase.BEFORE_ORDER
        if wear == self.failed:  # A subclass has set it.
            self._fail()
        elif self._skips:
            self._skip_production(periods, level, part_ordered)
        else:
            self._settling = True
            self.produce(part_ordered)
            self._settling = False
            if self._fails_once_settled:
                self._fails_once_settled = False
                self._break_down()
        if self._notes_luck:
            wait = self._part_due - (self._booked_until - periods)
            self.ledger.stays.append((self._phase, wear, periods, self.wear, level, wait))

    def _skip_production(self, periods: int, level: int, part_ordered: bool) -> None:
        wear, capacity = self.wear, self._scenario.buffer.capacity
        self.buffer.jump_to(book_production(self.ledger, periods, level, wear, self._gain(), capacity))
        if self._wear_course.ages:
            self._age_runs[int(part_ordered), wear] += 1
            self._age_runs[int(part_ordered), wear + periods] -= 1
        else:
            self.produced[part_ordered][wear] += periods
        self.wear = self._wear_course.after(wear, periods)
        if self.wear == self.failed:
            self._fail()

    def _skip_standstill(self, periods: int) -> None:
        level, demand = int(self.buffer.level), self._scenario.buffer.drain_rate
        if self._downstream_paused:
            self.ledger.hold(level, periods)
            return
        self.ran_short |= level < periods * demand
        self.buffer.jump_to(book_standstill(self.ledger, periods, level, demand))

    def _gain(self) -> int:
        """What a producing period adds to a buffer that has room."""
        terms = self._scenario.buffer
        return terms.fill_rate + terms.drain_rate if self._downstream_paused else terms.fill_rate

    def _fail(self) -> None:
        self.wear = self.failed
        self._in_service = False
        self._has_failed = True
        self.log("failure")

    def _break_down(self) -> None:
        self._book_until(int(self.env.now))
        if self._settling:  # From within `produce`, which needs the working state to finish.
            self._fails_once_settled = True
        elif self._in_service:
            self._fail()
            self._interrupt_upstream()

    def _count_pause(self, machine: str, change: int) -> None:
        if machine not in self._pauses:
            raise self._misuse(f"there is no machine {machine!r:.60}. {suggest(str(machine), self._pauses)}")
        self._pauses[machine] = max(0, self._pauses[machine] + change)
        self.env.at_start_of_period(self._apply_pauses)

    def _apply_pauses(self) -> None:
        self._book_until(int(self.env.now))
        upstream, downstream = self._pauses["upstream"] > 0, self._pauses["downstream"] > 0
        if upstream != self._upstream_paused:
            self.log("pause" if upstream else "resume")
        if downstream != self._downstream_paused:
            self.log("downstream pause" if downstream else "downstream resume")
        self._upstream_paused = upstream
        self._downstream_paused = downstream
        if self._skips:
            self._interrupt_upstream()

    def _interrupt_upstream(self) -> None:
        if self._sleeper is not None:
            self._sleeper.interrupt(self)
            self._sleeper = None
