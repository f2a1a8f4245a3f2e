"""What is charged for each thing that a life does.

The solver is linear in these. So one piece of code gives a life's expected cost, its expected length (a price
of 1 on every period), and the expected value of the level at which the next life begins.
"""

from dataclasses import dataclass

import numpy as np

from ..model.arrays import Floats
from ..model.costs import Amount, price_of
from ..model.scenario import Scenario
from .grid import Grid


@dataclass(frozen=True)
class Prices:
    any_period: Floats  # by level
    standing: Floats  # by level: added in a period with no production
    producing: Floats  # by state: added in a producing period, while the buffer is not full
    producing_full: Floats  # by state
    preventive_job: Floats  # by state, with the rate for its mean duration
    restart: Floats  # by the level at which the next life begins
    corrective_job: float = 0.0
    general_order: float = 0.0
    urgent_order: float = 0.0
    shelf_period: float = 0.0
    inspection: float = 0.0
    expediting: float = 0.0

    def of_producing(self, grid: Grid) -> Floats:
        """For a producing period in each cell."""
        cells: Floats = grid.by_state(self.producing, self.producing_full)
        cells += grid.by_level(self.any_period)
        return cells


def no_prices(scenario: Scenario) -> Prices:
    by_level = np.zeros(scenario.buffer.capacity + 1)
    by_state = np.zeros(scenario.wear_states)
    return Prices(by_level, by_level, by_state, by_state, by_state, by_level)


def prices_of_line(scenario: Scenario, unmet: Floats) -> Prices:
    """`unmet` is the share of the demand that each level leaves unmet in a period with no production."""
    price = {amount: np.asarray(price_of(scenario, amount), dtype=float) for amount in Amount}
    every_state = np.ones(scenario.wear_states)
    preventive_work = price[Amount.preventive_periods] * scenario.preventive.duration.mean_periods
    corrective_work = price[Amount.corrective_periods] * scenario.corrective.duration.mean_periods
    return Prices(
        any_period=price[Amount.stock] * np.arange(len(unmet)),
        standing=price[Amount.unmet] * unmet,
        producing=price[Amount.producing] * every_state,
        producing_full=price[Amount.producing_full] * every_state,
        preventive_job=(price[Amount.preventive_jobs] + preventive_work) * every_state,
        restart=np.zeros(len(unmet)),
        corrective_job=float(price[Amount.corrective_jobs] + corrective_work),
        general_order=float(price[Amount.general_orders]),
        urgent_order=float(price[Amount.urgent_orders]),
        shelf_period=float(price[Amount.shelf_periods]),
        inspection=float(price[Amount.inspections]),
        expediting=float(price[Amount.expedited_orders]),
    )
