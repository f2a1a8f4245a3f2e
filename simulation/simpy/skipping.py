"""The SimPy model with its quiet periods skipped, for lines whose lives last thousands of periods.

A period is quiet if nothing happens in it but that the buffer fills or drains, the machine ages, or an
inspection leads to nothing. The upstream machine sleeps through those, and the clock has them booked before
the next event, so every process finds the line up to date. The processes and the prices are those of line.py.
"""

from bisect import bisect_left
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
import simpy

from ...model.arrays import Flags
from ...model.policy import Policy
from ...model.scenario import Scenario
from ...model.sections import Buffer
from .clock import DEMAND, START, Alarm, Clock, Process
from .draws import FOREVER
from .line import SimpyLine
from .state import Listener


class _SkippingClock(Clock):
    line: "SkippingLine"

    def step(self) -> None:
        if self._queue and self._queue[0][0] > self._now:
            self._now = self._queue[0][0]
            self.line._catch_up(self._now)
        simpy.Environment.step(self)
        self.line._wake_if_disturbed()


class SkippingLine(SimpyLine):
    """It stands between `SimpyLine` and a user's class that has `every_period = False`."""

    _clock_class = _SkippingClock

    def __init__(
        self, scenario: Scenario, policy: Policy, rng: np.random.Generator, listener: Listener | None = None
    ) -> None:
        super().__init__(scenario, policy, rng, listener)
        assert isinstance(self.env, _SkippingClock)
        self.env.line = self
        ages = self._luck_streams.wear.ages
        self._next_order = _lookahead(policy.order_table, scenario.buffer, ages)
        if policy.maintenance_table is not None:
            self._next_job = _lookahead(policy.maintenance_table, scenario.buffer, ages)
        self._booked_until = self.env.period
        self._part_ordered = False
        self._planned_in = -1  # the period in which the upstream machine last went to sleep
        self._planned_for: tuple[Any, ...] | None = None  # how the line then stood; None while it is awake
        # With a life law, skipped periods are counted where a run of ages begins and ends.
        self._age_runs = np.zeros((2, self.failed + 1)) if ages else None

    def downstream_machine(self) -> Process:
        """Its periods are all booked with the quiet ones."""
        yield from ()

    def _settle_period(self, part_ordered: bool) -> None:
        """The clock has had it booked."""

    def _begin_life(self) -> None:
        self._part_ordered = False
        super()._begin_life()

    def order(self, kind: str) -> simpy.Process:
        self._part_ordered = True
        return super().order(kind)

    def _end_of_period(self) -> Alarm:
        self._planned_in = self.env.period
        self._planned_for = self._standing()
        self._period_ends = self.env.at(START, after=self._periods_to_sleep())
        return self._period_ends

    def _periods_to_sleep(self) -> int:
        """Until the wear changes, the policy acts or the idle machine's buffer is empty."""
        level = int(self.buffer.level)
        terms = self.scenario.buffer
        if not self._in_service:
            return max(1, _periods_to_cover(level, terms.drain_rate))
        until_change = self._luck_streams.wear.periods_left(self.wear)
        if until_change == 1 or (self._part_ordered and not self._part_on_shelf):
            return until_change
        # During a pause the level takes another path, so the policy is asked in each period until it rests.
        if self._upstream_paused:
            until_asked = 1 if level or self.scenario.inspection else FOREVER
        elif self._downstream_paused and level < terms.capacity:
            until_asked = 1
        else:
            decision = self._next_job if self._part_on_shelf else self._next_order
            until_asked = self._at_an_inspection(decision(level, self.wear))
        return min(until_change, until_asked)

    def _at_an_inspection(self, periods: int) -> int:
        """The periods until the wear is next known, after so many at the least."""
        if self.scenario.inspection is None:
            return periods
        every = self.scenario.inspection.every
        periods_unseen = self.env.period - self._wear_known_in
        return every * _periods_to_cover(periods_unseen + periods, every) - periods_unseen

    def _standing(self) -> tuple[Any, ...]:
        """All that the length of a sleep rests on."""
        paused = (self._upstream_paused, self._downstream_paused)
        return self.buffer._level, self.wear, self._in_service, self._part_on_shelf, paused

    def _wake_if_disturbed(self) -> None:
        """Has the upstream machine wake for the first decision that the plain model would still make."""
        if self._planned_for is None or self._planned_for == self._standing():
            return
        self._planned_for = None
        period = self.env.period
        is_decided = self.env.now > period or self._planned_in == period
        self.env.bring_forward(self._period_ends, period + is_decided)

    def _catch_up(self, time: float) -> None:
        """Books the periods before this time. Nothing has happened in them that changes how they count."""
        until = int(time)
        is_producing = self.producing
        if not is_producing and time - until > DEMAND.offset:
            until += 1
        periods = until - self._booked_until
        if periods <= 0:
            return
        if self.buffer.get_queue or self.buffer.put_queue:
            raise self._misuse(
                "a process waits at the buffer, so no period can be skipped. Take out `every_period = False`."
            )
        self._booked_until = until
        if self._part_on_shelf:
            self._pay_for_shelf(periods)
        if self._downstream_paused:
            self.ledger.periods_without_demand += periods
        if self.scenario.inspection and self._is_working() and not self._part_on_its_way:
            self._skip_inspections(self.scenario.inspection.every)
        if is_producing:
            self._skip_production(periods)
        else:
            self._skip_standstill(periods)
        if self._planned_for is not None:
            self._planned_for = self._standing()

    def _skip_inspections(self, every: int) -> None:
        count = max(0, self._booked_until - 1 - self._wear_known_in) // every
        self._wear_known_in += count * every
        self._pay_for_inspections(count)

    def _skip_production(self, periods: int) -> None:
        level, capacity = int(self.buffer.level), self.scenario.buffer.capacity
        surplus = self._surplus()
        filling = min(periods, _periods_to_cover(capacity - level, surplus))
        if filling > 0:
            self._pay_for_production(filling, is_full=False)
            self._hold(level, surplus, filling)
        if periods > filling:
            self._pay_for_production(periods - filling, is_full=True)
            self._hold(capacity, 0, periods - filling)
        self.buffer.move_to(min(capacity, level + periods * surplus))

        if self._age_runs is None:
            self.produced[self._part_ordered][self.wear] += periods
        else:
            self._age_runs[int(self._part_ordered), self.wear] += 1
            self._age_runs[int(self._part_ordered), self.wear + periods] -= 1
        self.wear = self._luck_streams.wear.after(self.wear, periods)
        if self.wear == self.failed:
            self._fail()

    def _skip_standstill(self, periods: int) -> None:
        level = int(self.buffer.level)
        if self._downstream_paused:
            self._hold(level, 0, periods)
            return
        demand = self.scenario.buffer.drain_rate
        draining = min(periods, _periods_to_cover(level, demand))
        if draining > 0:
            self._hold(level - (draining - 1) * demand, demand, draining)
        if periods > draining:
            self._hold(0, 0, periods - draining)
        if periods * demand > level:
            self._pay_for_shortage(periods * demand - level)
        self.buffer.move_to(max(0, level - periods * demand))

    def _hold(self, lowest: int, step: int, periods: int) -> None:
        """One period at each of the levels `lowest`, `lowest + step`, and so on."""
        self._pay_for_holding(self.ledger.count_levels(lowest, step, periods))


def skipping(model: type[SimpyLine]) -> type[SimpyLine]:
    """The same class, on the skipping model in place of the plain one."""
    return SkippingLine if model is SimpyLine else type(model.__name__, (model, SkippingLine), {})


def _lookahead(table: Flags, terms: Buffer, ages: bool) -> Callable[[int, int], int]:
    """How long a producing machine runs until a table of the policy acts, if nothing else comes first."""
    acts_when_full: list[int] = np.flatnonzero(table[-1]).tolist()

    @cache
    def periods(level: int, wear: int) -> int:
        """1 or more: the present period has been decided."""
        until_full = max(1, _periods_to_cover(terms.capacity - level, terms.fill_rate))
        ahead = np.arange(1, until_full + 1)
        if ages:
            ahead = ahead[wear + ahead < table.shape[1]]
        levels = np.minimum(terms.capacity, level + ahead * terms.fill_rate)
        acts = table[levels, wear + ahead if ages else wear]
        if acts.any():
            return int(acts.argmax()) + 1
        if ages:
            later = bisect_left(acts_when_full, wear + until_full)
            if later < len(acts_when_full):
                return acts_when_full[later] - wear
        return FOREVER

    return periods


def _periods_to_cover(units: int, rate: int) -> int:
    return -(-units // rate)
