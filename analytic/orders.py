"""What is expected from an order to the end of the cycle. No decision is left, so no policy enters."""

from dataclasses import dataclass

import numpy as np

from ..model.arrays import Floats, Ints
from ..model.scenario import Buffer, Scenario
from .stoppage import Drain, LateOverrun, excesses
from .wait import Wait

_PERIODS_AT_ONCE = 256

Amount = Floats | float


@dataclass(frozen=True)
class Totals:
    """Expected sums over a part of a cycle: numbers, or arrays over the states that it starts from."""

    production_cost: Amount = 0.0
    preventive_cost: Amount = 0.0
    producing: Amount = 0.0  # periods
    draining: Amount = 0.0  # periods stopped, with stock left
    overrun: Amount = 0.0  # periods stopped, with an empty buffer
    part_unmet: Amount = 0.0  # the share of demand that the last of the stock does not cover
    stock: Amount = 0.0  # the buffer level, summed over periods
    failures: Amount = 0.0
    general_orders: Amount = 0.0
    urgent_orders: Amount = 0.0

    @property
    def periods(self) -> Amount:
        return self.producing + self.draining + self.overrun

    @property
    def unmet(self) -> Amount:
        return self.overrun + self.part_unmet

    def costs(self, scenario: Scenario) -> dict[str, Amount]:
        repair = scenario.corrective
        return {
            "production": self.production_cost,
            "holding": scenario.buffer.holding_cost * self.stock,
            "shortage": scenario.buffer.shortage_cost * self.unmet,
            "preventive": self.preventive_cost,
            "corrective": repair.cost_rate * repair.duration.mean_periods * self.failures,
            "general_order": scenario.general_order.cost * self.general_orders,
            "urgent_order": scenario.urgent_order.cost * self.urgent_orders,
        }


def levels_after(buffer: Buffer, periods: Ints) -> Ints:
    """[b, k]: the level after k producing periods from level b."""
    unbounded: Ints = np.arange(buffer.capacity + 1)[:, None] + buffer.fill_rate * periods
    return unbounded.clip(max=buffer.capacity)


def urgent_order_totals(scenario: Scenario, drain: Drain) -> Totals:
    """Over the level at which the machine is found failed."""
    late = LateOverrun(scenario.urgent_order.lead_time, scenario.corrective.duration, drain.longest)
    return Totals(
        draining=drain.periods.astype(float),
        overrun=late.by_stock(0)[drain.periods],
        part_unmet=drain.unmet,
        stock=drain.stock,
        failures=1.0,
        urgent_orders=1.0,
    )


def general_order_totals(scenario: Scenario, drain: Drain, wait: Wait, late: LateOverrun) -> Totals:
    """Over [level, wear state] at ordering."""
    buffer, preventive = scenario.buffer, scenario.preventive.duration
    preventive_overrun = excesses(preventive, 0, drain.longest)[drain.periods]
    stops, head = wait.served + wait.failed, len(wait.failing)

    stock, draining, part_unmet, overrun = np.zeros((4, buffer.capacity + 1, scenario.wear_states))
    overrun += wait.last_overrun
    for first in range(0, head + 1, _PERIODS_AT_ONCE):
        rows = slice(first, first + _PERIODS_AT_ONCE)
        level = levels_after(buffer, np.arange(head + 1)[rows])
        stock += level.astype(float) @ wait.producing[rows] + drain.stock[level] @ stops[rows]
        draining += drain.periods.astype(float)[level] @ stops[rows]
        part_unmet += drain.unmet[level] @ stops[rows]
        count = len(wait.failing[rows])
        after_failure = late.table(first, first + count)[np.arange(count), drain.periods[level[:, :count]]]
        overrun += preventive_overrun[level] @ wait.served[rows] + after_failure @ wait.failing[rows]

    until_full = np.minimum(head, -((np.arange(buffer.capacity + 1) - buffer.capacity) // buffer.fill_rate))
    before = np.cumsum(np.insert(wait.production[:-1], 0, 0.0, axis=0), axis=0)
    after = np.cumsum(wait.production_full[::-1], axis=0)[::-1]
    return Totals(
        production_cost=(before + after)[until_full],
        preventive_cost=wait.preventive_rate.sum(axis=0) * preventive.mean_periods,
        producing=wait.producing.sum(axis=0),
        draining=draining,
        overrun=overrun,
        part_unmet=part_unmet,
        stock=stock,
        failures=wait.failed.sum(axis=0),
        general_orders=1.0,
    )
