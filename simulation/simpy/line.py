"""The line as a SimPy model: the reference engine, and the one to read and extend.

The upstream machine sleeps until the next thing that it knows of, a change of wear or a decision, and a
delivery interrupts it. For a subclass or a trace it wakes in every period, and the downstream machine is a
process too. clock.py has the order of events within a period.
"""

from collections.abc import Callable
from typing import ClassVar

import numpy as np
import simpy

from ...model.costs import Amount
from ...model.policy import Policy
from ...model.scenario import LAW_KEYS, Scenario
from ..controls import Phase
from .clock import DELIVERY, DEMAND, Process
from .quiet import Lookahead, periods_to_cover
from .state import Event, LineState, Listener

__all__ = ["DELIVERY", "DEMAND", "Event", "Process", "SimpyLine"]

_LAW_NUMBERS = {kind: number for number, kind in enumerate(LAW_KEYS)}


class SimpyLine(LineState):
    """The line as SimPy processes. Subclass it, and pass the class as `engine=`, to add a behaviour.

    Override `should_order`, `should_maintain`, `next_wear`, `wear_after_maintenance`, `duration`, `produce`,
    `supplier` or `maintenance`. Call `fail_now`, `pause`, `resume`, `charge` and `log`. The engine makes
    the instances, so keep parameters in class attributes.

    Args:
        scenario: The line.
        policy: A `Policy` that fits it.
        rng: The source of every random draw.
        listener: Is called with each event of the trace.

    Attributes:
        regenerative: Set it to False if the class has memory: a calendar, a stock, a process of its own.
        rhythm: With memory, the periods of the longest rhythm that the class has, such as a year.
        warm_up: With memory, the periods to leave out at the start. By default a rule chooses them.
        every_period: Set it to False if the class need not see quiet periods. That is much faster.
        longest_life: The periods after which a life counts as stuck. By default it follows the line.

    >>> import wearline
    >>> class CallOut(wearline.SimpyLine):
    ...     def maintenance(self):
    ...         self.charge("call_out", 3)
    ...         yield from super().maintenance()
    >>> run = wearline.simulate(wearline.load("paper"), engine=CallOut, periods=20_000, seed=1)
    >>> round(run.costs["call_out"].mean * run.periods / run.cycles, 6)
    3.0
    """

    regenerative: ClassVar[bool] = True
    rhythm: ClassVar[int | None] = None
    warm_up: ClassVar[int | None] = None
    every_period: ClassVar[bool] = True
    longest_life: ClassVar[int | None] = None

    def __init__(
        self, scenario: Scenario, policy: Policy, rng: np.random.Generator, listener: Listener | None = None
    ) -> None:
        set_by_subclass = set(vars(self))
        super().__init__(scenario, policy, rng, listener, skips=listener is None and may_skip(type(self)))
        self._starting_wear = 0
        self._on_restart: Callable[[], None] = lambda: None
        self._part_wanted = self.env.event()
        self._swapped_in_no_time = False
        ages = self._wear_course.ages
        self._next_order = Lookahead(policy.order_table, scenario.buffer, ages)
        if policy.maintenance_table is not None:
            self._next_job = Lookahead(policy.maintenance_table, scenario.buffer, ages)

        self._machines = [self.env.process(self.upstream_machine())]
        if not self._skips:
            self._machines.append(self.env.process(self.downstream_machine()))
        self._base_attributes = {*vars(self), "_base_attributes"} - set_by_subclass

    def upstream_machine(self) -> Process:
        """Produces until it fails or is stopped, is maintained, and starts again as the restart rule says."""
        while True:
            self._begin_life()
            job = None
            while self._in_service:
                if job is None and self.should_order():
                    job = self.order("general_order")
                    self._phase = Phase.WAITING
                elif self._phase is Phase.ON_SHELF and self.should_maintain():
                    self._take_from_shelf()
                yield from self._run_to_next_event()
            self._has_failed |= self.wear == self.failed
            if self._phase is Phase.ON_SHELF:
                self._take_from_shelf()
            yield job or self.order("urgent_order")
            while self.buffer.level and not self._scenario.restarts_at_once:
                yield self.env.timeout(self._periods_to_idle())
            self._starting_wear = self.wear_after_maintenance()
            self.after_cycle()

    def downstream_machine(self) -> Process:
        """Is fed directly while the upstream machine produces, and from the buffer while it does not."""
        demand = self._scenario.buffer.drain_rate
        yield self.env.timeout(DEMAND)
        while True:
            ledger, level = self.ledger, int(self.buffer.level)
            ledger.levels.append(level)
            ledger.pay(Amount.stock, level)
            if not self.producing and not self._downstream_paused:
                if level < demand:
                    self.log("shortage", demand - level)
                    self.ran_short = True
                    ledger.unmet += (demand - level) / demand
                    ledger.pay(Amount.unmet, (demand - level) / demand)
                if taken := min(level, demand):
                    self.log("drain", taken)
                    self.buffer.get(taken)
            yield self.env.timeout(1)

    def supplier(self, kind: str) -> Process:
        """Delivers a "general_order" or an "urgent_order", and hands the part on when it is wanted."""
        lead_time = self._draw_duration(kind)
        self._part_due = int(self.env.now) + lead_time
        self.log(kind.replace("_", " "), lead_time)
        yield self.env.timeout(lead_time + self._time_to_delivery())
        self.log("part arrives")
        if self.maintenance_table is not None and self._in_service and not self.should_maintain():
            self._put_on_shelf()
            yield self._part_wanted
            yield self.env.timeout(self._time_to_delivery())
        yield self.env.process(self.maintenance())

    def maintenance(self) -> Process:
        """Stops the machine and works on it."""
        self.producing = False
        if self.wear == self.failed:
            kind, jobs, periods, wear = "corrective", Amount.corrective_jobs, Amount.corrective_periods, 0
        else:
            kind, jobs, periods = "preventive", Amount.preventive_jobs, Amount.preventive_periods
            wear = self.wear
            self.ledger.wear_at_jobs.append(wear)
        duration = self._draw_duration(kind)
        self.log(kind, duration)
        self.ledger.pay(jobs, 1, wear)
        if duration:
            yield self.env.timeout(duration - DELIVERY)
            self.ledger.pay(periods, duration, wear)
        else:
            self._swapped_in_no_time = True
            self._interrupt_upstream()
        self.log("maintenance ends")

    def should_order(self) -> bool:
        """Whether a working machine with no order out gets one now. By default the policy answers."""
        return self.wear != self.failed and bool(self.order_table[int(self.buffer.level), self.wear])

    def should_maintain(self) -> bool:
        """On a line with a shelf: whether the part on hand is fitted now to the working machine."""
        if self.maintenance_table is None or self.wear == self.failed:
            return True
        return bool(self.maintenance_table[int(self.buffer.level), self.wear])

    def order(self, kind: str) -> simpy.Process:
        """Pays for a part. The process that is returned ends with the maintenance."""
        if kind == "general_order":
            self.ledger.pay(Amount.general_orders, 1)
            self.ledger.wear_at_orders.append(self.wear)
        else:
            self.ledger.pay(Amount.urgent_orders, 1)
            self.ledger.urgent_orders += 1
        return self.env.process(self.supplier(kind))

    def produce(self, part_ordered: bool) -> None:
        """Settles the producing period that has just ended: its cost, its output and its wear."""
        gain = min(self._gain(), self._scenario.buffer.capacity - self.buffer.level)
        self.log("produce", gain, periods_ago=1)
        self.ledger.pay(Amount.producing if gain else Amount.producing_full, 1, self.wear)
        self.ledger.producing += 1
        self.produced[part_ordered][self.wear] += 1
        if gain:
            self.buffer.put(gain)
        self.wear = self.next_wear()
        if self.wear == self.failed:
            self._fail()

    def next_wear(self) -> int:
        """Draws the wear state that follows a producing period: from 0 up to `failed`."""
        return self._wear_course.after(self.wear, 1)

    def wear_after_maintenance(self) -> int:
        """The wear state in which the next life begins. `wear` is still what maintenance found."""
        return 0

    def duration(self, kind: str) -> int:
        """Draws the whole periods of "preventive", "corrective", "general_order" or "urgent_order"."""
        return next(self._durations[kind])

    def after_cycle(self) -> None:
        """Counts the life that has ended, and tells the engine."""
        self.ledger.count_life(self._has_failed or self.wear == self.failed, self.ran_short)
        self._has_failed = False
        self._on_restart()

    def _begin_life(self) -> None:
        self.wear = self._starting_wear
        self.ran_short = False
        self._in_service = True
        self._swapped_in_no_time = False
        self._phase = Phase.BEFORE_ORDER
        self._booked_until = int(self.env.now)
        self._wear_course.start_from(self.wear)
        self.log("new machine")

    def _run_to_next_event(self) -> Process:
        if self._has_failed and not self._in_service:  # A decision has called `fail_now`.
            return
        self._sleeper = self.env.active_process
        try:
            yield self.env.timeout(self._quiet_periods() - self.env.now % 1)
        except simpy.Interrupt as interrupt:
            if interrupt.cause is not self:
                raise
        self._sleeper = None
        self._book_until(int(self.env.now))

    def _quiet_periods(self) -> int:
        """The periods until the wear changes or the policy acts, whichever comes first."""
        if not self._skips:
            return 1
        until_change = self._wear_course.periods_left
        if until_change == 1 or self._phase is Phase.WAITING:
            return until_change
        level = int(self.buffer.level)
        # During a pause the level takes another path, so the policy is asked in each period until it rests.
        if self._upstream_paused:
            return 1 if level else until_change
        if self._downstream_paused and level < self._scenario.buffer.capacity:
            return 1
        decision = self._next_job if self._phase is Phase.ON_SHELF else self._next_order
        return min(until_change, decision.periods(level, self.wear))

    def _periods_to_idle(self) -> float:
        demand = self._scenario.buffer.drain_rate
        periods = periods_to_cover(int(self.buffer.level), demand) if self._skips else 1
        return periods - DELIVERY if self.env.now % 1 == DELIVERY and self._swapped_in_no_time else periods

    def _time_to_delivery(self) -> float:
        """From the start of the period, unless a swap of no time has brought the clock there already."""
        return 0 if self.env.now % 1 == DELIVERY else DELIVERY

    def _put_on_shelf(self) -> None:
        self._phase = Phase.ON_SHELF
        self._part_wanted = self.env.event()
        self.log("part shelved")
        if self._skips:
            self._interrupt_upstream()

    def _take_from_shelf(self) -> None:
        self._phase = Phase.WAITING
        self._part_wanted.succeed()

    def _draw_duration(self, kind: str) -> int:
        periods = self.duration(kind)
        if self._notes_luck:
            self.ledger.draws.append((_LAW_NUMBERS[kind], periods, int(self.buffer.level)))
        return periods


def may_skip(model: type[SimpyLine]) -> bool:
    """Whether quiet periods may pass unseen."""
    return model is SimpyLine or not model.every_period
