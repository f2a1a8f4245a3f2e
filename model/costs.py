"""Every cost, entered once, with its label, its price and the amount that it is charged on.

The solver and each engine count the amounts on their own. A new cost on one of these amounts needs only its
key in `sections.py` and an entry in `CHARGES`; docs/architecture.md has the steps.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from .arrays import Floats
from .scenario import Scenario

# Two costs are the same if they differ by less than this share. The solver's rounding is some 1e-13.
SAME_COST = 1e-10


class Amount(StrEnum):
    """What a line does, counted."""

    producing = "producing"  # periods with the buffer not full, by wear state
    producing_full = "producing_full"  # periods with the buffer full, by wear state
    stock = "stock"  # the buffer level, summed over periods
    unmet = "unmet"  # the share of demand that is not met, summed over periods
    preventive_periods = "preventive_periods"  # by the wear state in which the work began
    preventive_jobs = "preventive_jobs"  # by wear state
    corrective_periods = "corrective_periods"
    corrective_jobs = "corrective_jobs"
    general_orders = "general_orders"
    urgent_orders = "urgent_orders"
    shelf_periods = "shelf_periods"  # with a part on hand, and its maintenance not begun
    inspections = "inspections"
    expedited_orders = "expedited_orders"  # general orders that were hurried after a failure


BY_STATE = (Amount.producing, Amount.producing_full, Amount.preventive_periods, Amount.preventive_jobs)


@dataclass(frozen=True)
class Charge:
    """A price for each unit of an amount, booked under a cost."""

    cost: str
    amount: Amount
    key: str  # of the price, in a scenario
    label: str = ""  # to follow "the cost of", where the cost's own name will not do

    def applies_to(self, line: Scenario) -> bool:
        """A line that leaves out an optional key, or its section, does not have the charge."""
        return line.value_at(self.key) is not None

    def price(self, line: Scenario) -> float | Floats:
        """An amount by state gets a price for each state, also where one number was given."""
        given = line.value_at(self.key) or 0.0
        if self.amount in BY_STATE:
            return np.full(line.wear_states, given, dtype=float)
        return float(given)


CHARGES = (
    Charge("production", Amount.producing, "machine.production_cost"),
    Charge("production", Amount.producing_full, "machine.production_cost_full"),
    Charge("holding", Amount.stock, "buffer.holding_cost", "stock in the buffer"),
    Charge("shortage", Amount.unmet, "buffer.shortage_cost", "shortages"),
    Charge("preventive", Amount.preventive_periods, "preventive.cost_rate", "planned work"),
    Charge("preventive", Amount.preventive_jobs, "preventive.cost"),
    Charge("corrective", Amount.corrective_periods, "corrective.cost_rate", "repairs"),
    Charge("corrective", Amount.corrective_jobs, "corrective.cost"),
    Charge("general_order", Amount.general_orders, "general_order.cost", "planned orders"),
    Charge("urgent_order", Amount.urgent_orders, "urgent_order.cost", "urgent orders"),
    Charge("spare_holding", Amount.shelf_periods, "shelf.holding_cost", "holding a spare"),
    Charge("inspection", Amount.inspections, "inspection.cost", "inspections"),
    Charge("expediting", Amount.expedited_orders, "general_order.expedite_cost", "hurrying an order"),
)

COSTS = tuple(dict.fromkeys(charge.cost for charge in CHARGES))


def cost_label(cost: str) -> str:
    """A cost in a plant's words, such as "planned work"."""
    labels = (charge.label for charge in CHARGES if charge.cost == cost and charge.label)
    return next(labels, cost.replace("_", " "))


def costs_of(scenario: Scenario) -> tuple[str, ...]:
    """The names of the costs that this line has."""
    return tuple(dict.fromkeys(charge.cost for charge in CHARGES if charge.applies_to(scenario)))


def price_of(scenario: Scenario, amount: Amount) -> float | Floats:
    """All that is charged on one unit of an amount."""
    total: float | Floats = 0.0
    for charge in CHARGES:
        if charge.amount == amount:
            total = total + charge.price(scenario)
    return total


def priced(scenario: Scenario, amounts: Mapping[Amount, float | Floats]) -> dict[str, float]:
    """What these amounts come to under each cost of the line."""
    costs = dict.fromkeys(costs_of(scenario), 0.0)
    for charge in CHARGES:
        if charge.applies_to(scenario):
            costs[charge.cost] += float(np.sum(charge.price(scenario) * amounts[charge.amount]))
    return costs
