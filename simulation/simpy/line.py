"""The line as a SimPy model, period by period: the one to read and to extend.

The two machines are SimPy processes that run for ever, with a `Container` between them. Each order starts a
third process: the supplier, which delivers the part and then runs the maintenance that fits it.

One unit of time is one period. A process waits for a moment of it with `yield env.at(MOMENT)`, or for that
moment some periods later with `after=`. If the moment is now, the process goes on as soon as all else that is
due now has happened. The steps of period t come in this order:

    t       DECIDE    0. Restart, if maintenance has ended.
                      1. Inspect, if it is time to. Then order, if this life has had no order yet.
    t + 1/4 DELIVERY  2. Begin maintenance, if the part is on hand and wanted. If it takes no time, the new
                         machine gets its DECIDE straight away.
    t + 1/2 DEMAND    3. Pay, and 4. Move, for the downstream machine: holding, shortage, and what it draws.
    t + 1   START     3. Pay, and 4. Move, for the upstream machine: production, output and wear. They are
                         settled when the period is over, which is as the next one starts.

`self.wear` runs from 0 up to `self.failed`, the number of the failed state. A cost is paid by adding it to
`self.ledger`, which also counts what happened. `self.log` writes the trace. The two machines never ask the
buffer for more than it has or can take, so they need not wait for their `get` and `put`.
"""

import math
from typing import ClassVar

import numpy as np
import simpy

from ...model.policy import Policy
from ...model.scenario import Scenario
from .clock import DECIDE, DELIVERY, DEMAND, START, Alarm, Process
from .state import LineState, Listener


class SimpyLine(LineState):
    """The line as SimPy processes. Subclass it, and pass the class as `engine=`, to add a behaviour.

    Override `should_order`, `should_maintain`, `next_wear`, `wear_after_maintenance`, `duration`, `produce`,
    `supplier` or `maintenance`. Call `fail_now`, `pause`, `resume`, `charge` and `log`. For a calendar, read
    `period`. The engine makes the instances, so keep parameters in class attributes.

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
        super().__init__(scenario, policy, rng, listener)
        upstream = self.env.process(self.upstream_machine())
        downstream = self.env.process(self.downstream_machine())
        self.buffer.serve_first(upstream, downstream)  # A subclass's waiting request must not hold them up.

    # The processes.

    def upstream_machine(self) -> Process:
        """Produces until it fails or is stopped, is maintained, and starts again. Each round is a life."""
        env = self.env
        while True:
            self._begin_life()
            job = None  # the order and the maintenance that follows it
            yield env.at(DECIDE)

            while self._is_working():  # until it fails, or maintenance stops it
                self._inspect_if_due()
                if self._knows_the_wear():
                    # Step 1: order, if the policy says so.
                    if job is None and self.should_order():
                        job = self.order("general_order")
                    elif self._part_on_shelf and self.should_maintain():
                        self._call_for_part()
                yield self._end_of_period()
                self._settle_period(part_ordered=job is not None)
                yield env.at(DECIDE)

            # The machine has failed, or maintenance has stopped it.
            self._end_service()
            if job is None:
                job = self.order("urgent_order")  # Step 1, for a failed machine.
            else:
                self._call_for_part()  # The supplier hurries it, or takes it off the shelf.
            yield job  # until the maintenance has ended
            yield env.at(DECIDE)

            # The mended machine idles until the buffer is empty, unless the plant restarts it at once.
            while self.buffer.level > 0 and not self.scenario.restarts_at_once:
                yield self._end_of_period()
                yield env.at(DECIDE)
            self._starting_wear = self.wear_after_maintenance()
            self.after_cycle()  # The life is counted.

    def downstream_machine(self) -> Process:
        """Is fed directly while the upstream machine produces, and from the buffer while it does not."""
        yield self.env.at(DEMAND)
        while True:
            # Step 3: pay for the stock, as it stood at the start of the period.
            level = self.buffer.level
            self._pay_for_holding(level)
            self.ledger.levels.append(level)

            if self._downstream_paused:
                self.ledger.periods_without_demand += 1
            elif not self.producing:
                demand = self.scenario.buffer.drain_rate
                drawn = min(level, demand)
                # Step 3: pay for what the buffer cannot give.
                if drawn < demand:
                    self.log("shortage", demand - drawn)
                    self._pay_for_shortage(demand - drawn)
                # Step 4: the buffer drains.
                if drawn > 0:
                    self.log("drain", drawn)
                    self.buffer.get(drawn)
            yield self.env.at(DEMAND, after=1)

    def supplier(self, kind: str) -> Process:
        """Delivers a "general_order" or an "urgent_order", and hands the part on when it is wanted."""
        env = self.env
        lead_time = self.duration(kind)
        due = env.period + lead_time
        self.log(kind.replace("_", " "), lead_time)
        delivery = env.at(DELIVERY, after=lead_time)

        # Step 1: hurry a general order if the machine fails while it is out.
        if kind == "general_order" and self.scenario.general_order.expedite_cost is not None:
            yield delivery | self._part_wanted
            if self.wear == self.failed and env.period < due:
                hurried = self._expedite(self.scenario.general_order.expedite_cost)
                delivery = env.at(DELIVERY, after=min(hurried, due - env.period))
        yield delivery
        self._part_on_its_way = False
        self.log("part arrives")

        # Step 2: begin maintenance. With a shelf, the policy may keep the part for later.
        if self.scenario.shelf is not None and self._is_working():
            if self.scenario.inspection is not None and self._wear_known_in < env.period:
                self._inspect()
            if not self.should_maintain():
                self._part_on_shelf = True
                self.log("part shelved")
                yield self._part_wanted
                yield env.at(DELIVERY)
        yield from self.maintenance()

    def maintenance(self) -> Process:
        """Stops the machine and works on it: corrective work if it has failed, and otherwise preventive."""
        env = self.env
        yield env.at(DELIVERY)  # It is that moment already, unless a subclass has waited.
        self.producing = False
        wear = self.wear
        kind = "corrective" if wear == self.failed else "preventive"
        duration = self.duration(kind)
        self.log(kind, duration)

        # Step 2: pay the job's price.
        self._pay_for_work(kind, wear, jobs=1)
        began = env.now
        try:
            if duration > 0:
                yield env.at(START, after=duration)
            else:
                self._restart_in_this_period()
        finally:
            # Step 3: pay for each period in which work was done, also if a subclass interrupts it.
            self._pay_for_work(kind, wear, periods=math.ceil(env.now - began))
        self.log("maintenance ends")

    # What they do.

    def _begin_life(self) -> None:
        """Step 0: the machine is new, with no order, and its wear is known."""
        self.wear = self._starting_wear
        self.producing = True
        self.ran_short = False
        self._wear_known_in = self.env.period
        self._part_on_its_way = False
        self._part_wanted = self.env.event()
        self._luck_streams.wear.start_from(self.wear)  # The draws of wear begin afresh.
        self.log("new machine")

    def _inspect_if_due(self) -> None:
        inspection = self.scenario.inspection
        if inspection is None or self._part_on_its_way:
            return
        if self.env.period - self._wear_known_in >= inspection.every:
            self._inspect()

    def _knows_the_wear(self) -> bool:
        """Whether the policy can be asked in this period."""
        return self.scenario.inspection is None or self._wear_known_in == self.env.period

    def _inspect(self) -> None:
        self._wear_known_in = self.env.period
        self._pay_for_inspections(count=1)
        self.log("inspection")

    def order(self, kind: str) -> simpy.Process:
        """Pays for a part. The process that is returned ends with the maintenance."""
        if kind == "general_order":
            self.ledger.general_order += self.scenario.general_order.cost
            self.ledger.wear_at_orders.append(self.wear)
        else:
            self.ledger.urgent_order += self.scenario.urgent_order.cost
            self.ledger.urgent_orders += 1
        self._part_on_its_way = True
        return self.env.process(self.supplier(kind))

    def _expedite(self, price: float) -> int:
        """Pays to hurry the part, and gives the periods within which it then comes."""
        self.ledger.expediting += price
        self.ledger.expedited_orders += 1
        periods = self.duration("urgent_order")
        self.log("expedite", periods)
        return periods

    def _call_for_part(self) -> None:
        """Tells the supplier that the part is wanted now."""
        self._part_on_shelf = False
        if not self._part_wanted.triggered:
            self._part_wanted.succeed()

    def _end_of_period(self) -> Alarm:
        self._period_ends = self.env.at(START, after=1)
        return self._period_ends

    def _restart_in_this_period(self) -> None:
        """A machine that was working still waits for the end of the period. This ends that wait now."""
        self.env.bring_forward(self._period_ends, self.env.now)

    def _settle_period(self, part_ordered: bool) -> None:
        """Steps 3 and 4 for the upstream machine, unless maintenance or a pause took the period."""
        if self._part_on_shelf:
            self._pay_for_shelf(periods=1)
        if self.producing:
            self.produce(part_ordered)

    def produce(self, part_ordered: bool) -> None:
        """Settles the producing period that has just ended: its cost, its output and its wear."""
        room = self.scenario.buffer.capacity - self.buffer.level
        gain = min(self._surplus(), room)
        self.log("produce", gain, periods_ago=1)

        # Step 3: pay for production, by the wear and the level with which the period began.
        self._pay_for_production(periods=1, is_full=room <= 0)
        self.produced[part_ordered][self.wear] += 1  # for the statistics

        # Step 4: the buffer fills, and the machine wears.
        if gain > 0:
            self.buffer.put(gain)
        self.wear = self.next_wear()
        if self.wear == self.failed:
            self._fail()

    def _surplus(self) -> int:
        """What a producing period makes beyond the demand."""
        terms = self.scenario.buffer
        if self._downstream_paused:
            return terms.fill_rate + terms.drain_rate
        return terms.fill_rate

    # The decisions and the draws.

    def should_order(self) -> bool:
        """Whether a working machine with no order out gets one now. By default the policy answers."""
        return self.wear != self.failed and bool(self.order_table[int(self.buffer.level), self.wear])

    def should_maintain(self) -> bool:
        """On a line with a shelf: whether the part on hand is fitted now to the working machine."""
        if self.maintenance_table is None or self.wear == self.failed:
            return True
        return bool(self.maintenance_table[int(self.buffer.level), self.wear])

    def next_wear(self) -> int:
        """Draws the wear state that follows a producing period: from 0 up to `failed`."""
        return self._luck_streams.wear.after(self.wear, periods=1)

    def wear_after_maintenance(self) -> int:
        """The wear state in which the next life begins. `wear` is still what maintenance found."""
        return 0

    def duration(self, kind: str) -> int:
        """Draws the whole periods of "preventive", "corrective", "general_order" or "urgent_order"."""
        return next(self._luck_streams.durations[kind])

    # The prices.

    def _pay_for_production(self, periods: int, is_full: bool) -> None:
        machine = self.scenario.machine
        price = machine.production_cost_full if is_full else machine.production_cost
        self.ledger.production += periods * _in_state(price, self.wear)
        self.ledger.periods_produced[is_full][self.wear] += periods

    def _pay_for_holding(self, units: float) -> None:
        self.ledger.holding += units * self.scenario.buffer.holding_cost

    def _pay_for_shortage(self, units: float) -> None:
        share_unmet = units / self.scenario.buffer.drain_rate
        self.ledger.shortage += share_unmet * self.scenario.buffer.shortage_cost
        self.ledger.unmet += share_unmet
        self.ran_short = True

    def _pay_for_shelf(self, periods: int) -> None:
        assert self.scenario.shelf is not None
        self.ledger.spare_holding += periods * self.scenario.shelf.holding_cost
        self.ledger.shelf_periods += periods

    def _pay_for_inspections(self, count: int) -> None:
        assert self.scenario.inspection is not None
        self.ledger.inspection += count * self.scenario.inspection.cost
        self.ledger.inspections += count

    def _pay_for_work(self, kind: str, wear: int, jobs: int = 0, periods: int = 0) -> None:
        if kind == "corrective":
            corrective = self.scenario.corrective
            self.ledger.corrective += jobs * corrective.cost + periods * corrective.cost_rate
        else:
            preventive = self.scenario.preventive
            self.ledger.preventive += jobs * _in_state(preventive.cost, wear)
            self.ledger.preventive += periods * _in_state(preventive.cost_rate, wear)
        self.ledger.count_work(wear, jobs, periods)


def _in_state(price: float | tuple[float, ...], wear: int) -> float:
    """A price is one number, or one for each wear state."""
    return price[wear] if isinstance(price, tuple) else price
