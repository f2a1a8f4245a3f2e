"""Every cost, named once, with its price and the amount that it is charged on.

The solver and each engine count the amounts on their own. A new cost on one of these amounts needs only its
key in `sections.py` and an entry in `CHARGES`.
"""

from collections.abc import Callable, Mapping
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


BY_STATE = (Amount.producing, Amount.producing_full, Amount.preventive_periods, Amount.preventive_jobs)


def _every_line(line: Scenario) -> bool:
    return True


def _has_shelf(line: Scenario) -> bool:
    return line.shelf is not None


def _shelf_price(line: Scenario) -> float:
    return 0.0 if line.shelf is None else line.shelf.holding_cost


@dataclass(frozen=True)
class Charge:
    """A price for each unit of an amount, booked under a cost. An amount by state has a price by state."""

    cost: str
    amount: Amount
    price: Callable[[Scenario], float | Floats]
    applies_to: Callable[[Scenario], bool] = _every_line


CHARGES = (
    Charge("production", Amount.producing, lambda line: line.production_costs),
    Charge("production", Amount.producing_full, lambda line: line.production_costs_full),
    Charge("holding", Amount.stock, lambda line: line.buffer.holding_cost),
    Charge("shortage", Amount.unmet, lambda line: line.buffer.shortage_cost),
    Charge("preventive", Amount.preventive_periods, lambda line: line.preventive_rates),
    Charge("preventive", Amount.preventive_jobs, lambda line: line.preventive_prices),
    Charge("corrective", Amount.corrective_periods, lambda line: line.corrective.cost_rate),
    Charge("corrective", Amount.corrective_jobs, lambda line: line.corrective.cost),
    Charge("general_order", Amount.general_orders, lambda line: line.general_order.cost),
    Charge("urgent_order", Amount.urgent_orders, lambda line: line.urgent_order.cost),
    Charge("spare_holding", Amount.shelf_periods, _shelf_price, _has_shelf),
)

COSTS = tuple(dict.fromkeys(charge.cost for charge in CHARGES))


def costs_of(scenario: Scenario) -> tuple[str, ...]:
    """The names of the costs that this line has."""
    return tuple(dict.fromkeys(charge.cost for charge in CHARGES if charge.applies_to(scenario)))


def price_of(scenario: Scenario, amount: Amount) -> float | Floats:
    """All that is charged on one unit of an amount."""
    total: float | Floats = 0.0
    for charge in CHARGES:
        if charge.amount == amount and charge.applies_to(scenario):
            total = total + charge.price(scenario)
    return total


def priced(scenario: Scenario, amounts: Mapping[Amount, float | Floats]) -> dict[str, float]:
    """What these amounts come to under each cost of the line."""
    costs = dict.fromkeys(costs_of(scenario), 0.0)
    for charge in CHARGES:
        if charge.applies_to(scenario):
            costs[charge.cost] += float(np.sum(charge.price(scenario) * amounts[charge.amount]))
    return costs
