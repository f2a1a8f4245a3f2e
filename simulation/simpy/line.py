"""The line as a SimPy model: the reference engine, and the one to read and extend.

One unit of time is one period. What happens within a period happens at set moments, so that its order
never rests on how SimPy breaks ties:

    t + 0               maintenance ends; the last period's production lands; a part may be ordered
    t + 1/4   DELIVERY  a part comes, and its maintenance begins at once
    t + 1/2   DEMAND    the downstream machine takes what it needs
"""

import random
from bisect import bisect_right
from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import simpy

from ...model.laws import Law
from ...model.policy import Policy
from ...model.scenario import Scenario

DELIVERY, DEMAND = 0.25, 0.5

Process = Generator[simpy.Event, Any, None]


class Event(NamedTuple):
    """A line of the trace. Wear and buffer are as they stand at the start of the period."""

    period: int
    event: str
    wear: int
    buffer: int
    amount: float | None  # periods of a lead time or of maintenance; otherwise units


@dataclass(slots=True)
class Ledger:
    """What has been paid and seen since the engine last collected it."""

    production: float = 0.0
    holding: float = 0.0
    shortage: float = 0.0
    preventive: float = 0.0
    corrective: float = 0.0
    general_order: float = 0.0
    urgent_order: float = 0.0
    cycles: int = 0
    producing: int = 0
    unmet: float = 0.0
    failures: int = 0
    urgent_orders: int = 0
    short_cycles: int = 0
    levels: list[int] = field(default_factory=list)  # one for each period
    wear_at_orders: list[int] = field(default_factory=list)  # one for each general order

    @property
    def periods(self) -> int:
        return len(self.levels)

    @property
    def stock(self) -> int:
        return sum(self.levels)


class SimpyLine:
    """Subclass this and pass the class as `engine=` to simulate a line with a behaviour of your own."""

    def __init__(
        self,
        scenario: Scenario,
        policy: Policy,
        rng: np.random.Generator,
        listener: Callable[[Event], None] | None = None,
    ) -> None:
        self.scenario, self.rng, self.listener = scenario, rng, listener
        self.order_table = policy.order_table
        self.failed = scenario.wear_states
        self.ledger = Ledger()
        self.produced = [[0] * self.failed, [0] * self.failed]  # periods by wear, before and after the order
        self.after_cycle: Callable[[], None] = lambda: None

        self.wear, self.producing, self.ran_short = 0, False, False
        self._durations = {name: _draws(law, rng) for name, law in scenario.laws.items()}
        self._uniform = random.Random(rng.bytes(32)).random
        self._cumulative_rows: dict[int, list[float]] = {}

        self.env = simpy.Environment()
        # SimPy allows no capacity of 0; `produce` keeps to the real one.
        self.buffer = simpy.Container(self.env, capacity=max(1, scenario.buffer.capacity))
        self.env.process(self.upstream_machine())
        self.env.process(self.downstream_machine())

    def upstream_machine(self) -> Process:
        """Produces until it fails or is stopped, is maintained, and idles until the buffer is empty."""
        env, buffer = self.env, self.buffer
        while True:
            self.wear, self.producing, self.ran_short = 0, True, False
            self.log("new machine")
            job = None
            while self.producing:
                if job is None and self.should_order():
                    job = self.order("general_order")
                yield env.timeout(1)
                if self.producing:  # Unless maintenance took the period.
                    self.produce(part_ordered=job is not None)
            yield job or self.order("urgent_order")
            while buffer.level:
                yield env.timeout(1)
            self.ledger.cycles += 1
            self.ledger.short_cycles += self.ran_short
            self.after_cycle()

    def downstream_machine(self) -> Process:
        """Is fed directly while the upstream machine produces, and from the buffer while it does not."""
        env, buffer, terms = self.env, self.buffer, self.scenario.buffer
        demand, holding_cost = terms.drain_rate, terms.holding_cost
        yield env.timeout(DEMAND)
        while True:
            ledger, level = self.ledger, int(buffer.level)
            ledger.levels.append(level)
            ledger.holding += holding_cost * level
            if not self.producing:
                if level < demand:
                    self.log("shortage", demand - level)
                    self.ran_short = True
                    ledger.unmet += (demand - level) / demand
                    ledger.shortage += terms.shortage_cost * (demand - level) / demand
                if taken := min(level, demand):
                    self.log("drain", taken)
                    buffer.get(taken)
            yield env.timeout(1)

    def supplier(self, kind: str) -> Process:
        """Delivers one order, and hands the part to maintenance."""
        lead_time = self.duration(kind)
        self.log(kind.replace("_", " "), lead_time)
        yield self.env.timeout(lead_time + DELIVERY)
        self.log("part arrives")
        yield self.env.process(self.maintenance())

    def maintenance(self) -> Process:
        """Stops the machine and works on it."""
        self.producing = False
        if self.wear == self.failed:
            kind, rate = "corrective", self.scenario.corrective.cost_rate
        else:
            rates = self.scenario.preventive.cost_rate
            kind, rate = "preventive", rates[self.wear] if isinstance(rates, tuple) else rates
        duration = self.duration(kind)
        self.log(kind, duration)
        yield self.env.timeout(duration - DELIVERY)
        setattr(self.ledger, kind, getattr(self.ledger, kind) + rate * duration)
        self.log("maintenance ends")

    def should_order(self) -> bool:
        """The policy's answer for a working machine with no order out."""
        return bool(self.order_table[int(self.buffer.level), self.wear])

    def order(self, kind: str) -> simpy.Process:
        """Pays for a part. The process that is returned ends with the maintenance."""
        if kind == "general_order":
            self.ledger.general_order += self.scenario.general_order.cost
            self.ledger.wear_at_orders.append(self.wear)
        else:
            self.ledger.urgent_order += self.scenario.urgent_order.cost
            self.ledger.urgent_orders += 1
        return self.env.process(self.supplier(kind))

    def produce(self, part_ordered: bool) -> None:
        """Settles the producing period that has just ended: its cost, its output and its wear."""
        machine, terms, ledger = self.scenario.machine, self.scenario.buffer, self.ledger
        gain = min(terms.fill_rate, terms.capacity - self.buffer.level)
        self.log("produce", gain, periods_ago=1)
        ledger.production += (machine.production_cost if gain else machine.production_cost_full)[self.wear]
        ledger.producing += 1
        self.produced[part_ordered][self.wear] += 1
        if gain:
            self.buffer.put(gain)
        self.wear = self.next_wear()
        if self.wear == self.failed:
            self.producing = False
            ledger.failures += 1
            self.log("failure")

    def next_wear(self) -> int:
        """Draws the wear state that follows a producing period."""
        row = self._cumulative_rows.get(self.wear)
        if row is None:
            row = self._cumulative_rows[self.wear] = (
                self.scenario.machine.transitions[self.wear].cumsum().tolist()
            )
        return bisect_right(row, self._uniform() * row[-1])

    def duration(self, kind: str) -> int:
        """Draws the periods of "preventive", "corrective", "general_order" or "urgent_order"."""
        return next(self._durations[kind])

    def log(self, event: str, amount: float | None = None, periods_ago: int = 0) -> None:
        if self.listener:
            period = int(self.env.now) - periods_ago
            self.listener(Event(period, event, self.wear, int(self.buffer.level), amount))


def _draws(law: Law, rng: np.random.Generator) -> Iterator[int]:
    while True:
        yield from law.sample(rng, 256).tolist()
