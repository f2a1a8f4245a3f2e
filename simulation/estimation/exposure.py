"""How often a run has drawn each kind of luck, and what one more period, order or job would add.

A period can be cheap or dear, by the wear and the level. So an effect is an array [case, column], with a row
for each extreme case, and what reads it takes the one that moves an estimate most.
"""

import math

import numpy as np

from ...model.arrays import Flags, Floats
from ...model.costs import BY_STATE, CHARGES, Amount
from ...model.laws.law import Law
from ...model.policy import Policy
from ...model.quantities import bins, wear_bins
from ...model.scenario import Scenario
from ...model.wear import leaving
from ..tally import COUNTED_IN, JOB_COLUMNS, LEVEL_COLUMNS, ORDER_COLUMNS, WIDTH, Column, Tally, cost_column

EVERY_STATE = slice(None)
# What a period of a duration is charged on. A law that is not here is a wait, which has no price of its own.
_WORK = {"preventive": Amount.preventive_periods, "corrective": Amount.corrective_periods}


class Effects:
    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._prices = [(charge, charge.price(scenario)) for charge in CHARGES]
        self._level_bins = bins(scenario.buffer.capacity + 1)
        self._wear_bins = wear_bins(scenario)

    def of(self, amount: Amount, states: slice = EVERY_STATE) -> Floats:
        """One unit of an amount, at the lowest and at the highest price that these states have for it."""
        cases = np.zeros((2, WIDTH))
        if amount in COUNTED_IN:
            cases[:, COUNTED_IN[amount]] = 1
        for charge, price in self._prices:
            if charge.amount == amount:
                prices = np.asarray(price)[states] if amount in BY_STATE else np.asarray(price)
                cases[:, cost_column(charge.cost)] += prices.min(), prices.max()
        return cases

    def period_at(self, level: int) -> Floats:
        """The passing of one period, whatever the machine does."""
        cases = level * self.of(Amount.stock)
        cases[:, Column.PERIODS] = 1
        cases[:, LEVEL_COLUMNS.start + self._level_bins[level]] = 1
        return cases

    def starved_period(self) -> Floats:
        """A period stopped, with an empty buffer."""
        return self.period_at(0) + self.of(Amount.unmet)

    def period_when_full(self, states: slice = EVERY_STATE) -> Floats:
        """A producing period with a full buffer."""
        return self.period_at(self._scenario.buffer.capacity) + self.of(Amount.producing_full, states)

    def work(self, kind: str) -> Floats:
        """The price of a period of a duration."""
        return self.of(_WORK[kind]) if kind in _WORK else np.zeros((2, WIDTH))

    def producing_periods(self) -> Floats:
        """Any producing period."""
        capacity = self._scenario.buffer.capacity
        filling = [self.period_at(level) + self.of(Amount.producing) for level in (0, capacity)]
        cases = np.concatenate([self.period_when_full(), *(filling if capacity else [])])
        at_most_on_top = self.of(Amount.shelf_periods).max(axis=0)
        if inspection := self._scenario.inspection:
            at_most_on_top += self.of(Amount.inspections).max(axis=0) / inspection.every
        return np.concatenate([cases, cases + at_most_on_top, self._at_any_level()])

    def stopped_periods(self, kind: str) -> Floats:
        """Any period in which the machine stands, during a duration of this kind."""
        cases = (self.starved_period(), self.period_at(0), self.period_at(self._scenario.buffer.capacity))
        return np.concatenate([*(case + self.work(kind) for case in cases), self._at_any_level()])

    def orders_and_jobs(self) -> Floats:
        """What a life has once: its order and its job, and perhaps a hurried order or one more inspection."""
        orders = np.concatenate([self.of(Amount.general_orders), self.of(Amount.urgent_orders)])
        jobs = np.concatenate([self.of(Amount.preventive_jobs), self.of(Amount.corrective_jobs)])
        cases = (orders[:, None] + jobs[None, :]).reshape(-1, WIDTH)
        extras = self.of(Amount.expedited_orders) + self.of(Amount.inspections)
        cases = np.concatenate([cases, cases + extras.max(axis=0)])
        wear_bins_used = np.arange(self._wear_bins[-1] + 1)
        in_any_state = np.eye(WIDTH)[np.r_[ORDER_COLUMNS][wear_bins_used]]
        in_any_state += np.eye(WIDTH)[np.r_[JOB_COLUMNS][wear_bins_used]]
        cases = np.concatenate([cases, in_any_state])
        cases[:, Column.LIVES] = 1
        return cases

    def _at_any_level(self) -> Floats:
        """A period as the shares by buffer level see it. Every other quantity is left as it is."""
        return np.eye(WIDTH)[LEVEL_COLUMNS]


def most_unseen(alpha: float) -> float:
    """Something that was due this often goes unseen with chance alpha, as exp(-due) = alpha.

    At 95% this is the "rule of three" (Hanley and Lippman-Hand, JAMA 249, 1983).
    """
    return -math.log(alpha)


class Exposure:
    def __init__(self, scenario: Scenario, policy: Policy, tally: Tally) -> None:
        self.scenario = scenario
        self.policy = policy
        self.effects = Effects(scenario)
        self.totals: Floats = tally.batches.sum(axis=0)
        self.produced = tally.produced
        self.lives = float(self.totals[Column.LIVES])
        failures = float(self.totals[Column.FAILURES])
        urgent_orders = float(self.totals[Column.URGENT_ORDERS])
        self.draws = {
            "preventive": self.lives - failures,
            "corrective": failures,
            "general_order": max(0.0, self.lives - urgent_orders),  # A subclass may order twice.
            "urgent_order": urgent_orders + float(self.totals[Column.HURRIED_ORDERS]),
        }
        self.nothing_random = not self._wear_was_random() and not self._a_duration_was_random()

    def _wear_was_random(self) -> bool:
        visited = self.produced.any(axis=0)
        if self.scenario.machine.life is None:
            rows = self.scenario.machine.transitions[:-1][visited]
            return bool((np.count_nonzero(rows, axis=1) > 1).any())
        chances = self.scenario.failure_chances[visited]
        return bool(((chances > 0) & (chances < 1)).any())

    def _a_duration_was_random(self) -> bool:
        return any(self.draws[kind] and law.sd_periods for kind, law in self.scenario.laws.items())

    def chances_of_leaving(self) -> Floats:
        """For each working state, in a producing period. An age is always left."""
        if self.scenario.machine.life is None:
            return leaving(self.scenario.machine.transitions)
        return np.ones(self.scenario.wear_states)

    def acts(self) -> Flags:
        """[level, wear]: where the policy both orders the part and fits it."""
        orders, fits = self.policy.order_table, self.policy.maintenance_table
        return orders if fits is None else orders & fits

    def mean_of_longest(self, kind: str, count: float) -> float:
        """The mean length of the `count` longest of the run's draws of a duration, by its law."""
        law = self.scenario.laws[kind]
        if self.draws[kind] <= count:
            return law.mean_periods
        share = count / self.draws[kind]
        threshold = length_exceeded_by(law, share)
        return threshold + law.excess(threshold) / share

    def excess_of_longest(self, kind: str, count: float) -> float:
        """The periods by which those draws together are due to exceed the next longest."""
        law = self.scenario.laws[kind]
        share = min(0.5, count / self.draws[kind])
        return self.draws[kind] * law.excess(length_exceeded_by(law, share))


def length_exceeded_by(law: Law, share: float) -> int:
    return int(law.inverse_survival(share))
