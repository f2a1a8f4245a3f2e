"""What the SimPy model has paid and seen."""

from collections import defaultdict
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from ...model.arrays import Floats
from ...model.costs import CHARGES, COSTS, Amount, costs_of
from ...model.quantities import MOST_BINS, bins, wear_bins
from ...model.scenario import Scenario
from ..tally import COST_COLUMNS, JOB_COLUMNS, LEVEL_COLUMNS, ORDER_COLUMNS, WIDTH, Column, cost_column

# line.py reads these prices itself, so a verdict catches a wrong entry for one of them in `CHARGES`. Any
# further charge is booked here, from the amount that the line has counted.
_PRICED_BY_THE_LINE = {
    *("machine.production_cost", "machine.production_cost_full"),
    *("buffer.holding_cost", "buffer.shortage_cost", "shelf.holding_cost", "inspection.cost"),
    *("preventive.cost", "preventive.cost_rate", "corrective.cost", "corrective.cost_rate"),
    *("general_order.cost", "general_order.expedite_cost", "urgent_order.cost"),
}


class Layout:
    """What all the ledgers of one line have in common."""

    def __init__(self, scenario: Scenario) -> None:
        self.costs = costs_of(scenario)
        self.failed = scenario.wear_states
        self.further_prices = {
            charge: charge.price(scenario)
            for charge in CHARGES
            if charge.applies_to(scenario) and charge.key not in _PRICED_BY_THE_LINE
        }
        self.bin_of_wear = wear_bins(scenario)
        self.bin_of_level = bins(scenario.buffer.capacity + 1)
        self.top_of_bin: list[int] = (np.bincount(self.bin_of_level).cumsum() - 1).tolist()


class Ledger:
    """The costs, each an attribute of its own name, and the counts since the engine last collected them."""

    # With slots, a cost whose name is misspelt is an error, and is not lost.
    __slots__ = (
        *COSTS,
        *("layout", "own_costs", "lives", "failed_lives", "short_lives"),
        *("periods_produced", "periods_worked", "unmet", "periods_without_demand", "shelf_periods"),
        *("urgent_orders", "expedited_orders", "inspections", "corrective_jobs"),
        *("levels", "skipped_stock", "skipped_by_bin", "wear_at_orders", "wear_at_jobs", "of_ended_lives"),
        *("producing", "cycles", "short_cycles", "failures"),
    )

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        for cost in layout.costs:
            setattr(self, cost, 0.0)
        self.own_costs: dict[str, float] = {}
        self.lives = 0
        self.failed_lives = 0
        self.short_lives = 0
        # By wear state: with room in the buffer, and with the buffer full.
        self.periods_produced: tuple[dict[int, int], ...] = (defaultdict(int), defaultdict(int))
        self.periods_worked: dict[int, int] = defaultdict(int)  # by the wear state in which the work began
        self.unmet = 0.0
        self.periods_without_demand = 0
        self.shelf_periods = 0
        self.urgent_orders = 0
        self.expedited_orders = 0
        self.inspections = 0
        self.corrective_jobs = 0
        self.levels: list[float] = []  # one for each period that was not skipped
        self.skipped_stock = 0
        self.skipped_by_bin = [0] * MOST_BINS
        self.wear_at_orders: list[int] = []  # one for each general order
        self.wear_at_jobs: list[int] = []  # one for each preventive job
        self.of_ended_lives = (0, 0, 0)  # how many of the urgent orders, general orders and jobs
        # A method that was copied from release 1.0 adds to these. Lives are counted without them.
        self.producing = self.cycles = self.short_cycles = self.failures = 0

    if TYPE_CHECKING:

        def __getattr__(self, cost: str) -> float: ...

        def __setattr__(self, name: str, value: Any) -> None: ...

    def count_work(self, wear: int, jobs: int, periods: int) -> None:
        self.periods_worked[wear] += periods
        if wear == self.layout.failed:
            self.corrective_jobs += jobs
        else:
            self.wear_at_jobs += [wear] * jobs

    def count_levels(self, lowest: int, step: int, periods: int) -> int:
        """One skipped period at each of the levels `lowest`, `lowest + step`, and so on. Gives their sum."""
        stock = periods * lowest + step * periods * (periods - 1) // 2
        self.skipped_stock += stock
        level = lowest
        index = 0
        while periods:
            while level > self.layout.top_of_bin[index]:
                index += 1
            in_this_bin = periods
            if step:
                in_this_bin = min(periods, (self.layout.top_of_bin[index] - level) // step + 1)
            self.skipped_by_bin[index] += in_this_bin
            periods -= in_this_bin
            level += in_this_bin * step
        return stock

    def count_life(self, failed: bool, ran_short: bool) -> None:
        self.lives += 1
        self.failed_lives += failed
        self.short_lives += ran_short
        self.of_ended_lives = (self.urgent_orders, len(self.wear_at_orders), len(self.wear_at_jobs))

    def successor(self) -> "Ledger":
        """The next ledger. It takes the orders and jobs of a life under way, so that they count with it."""
        later = Ledger(self.layout)
        urgent_orders, general_orders, jobs = self.of_ended_lives
        later.urgent_orders = self.urgent_orders - urgent_orders
        later.wear_at_orders = self.wear_at_orders[general_orders:]
        later.wear_at_jobs = self.wear_at_jobs[jobs:]
        self.urgent_orders = urgent_orders
        del self.wear_at_orders[general_orders:]
        del self.wear_at_jobs[jobs:]
        return later

    def row(self, cycles: int) -> Floats:
        """As a batch of a tally."""
        filling, full = self.periods_produced
        row = np.zeros(WIDTH)
        row[Column.LIVES] = self.lives
        row[Column.CYCLES] = cycles
        row[Column.PERIODS] = sum(self.skipped_by_bin) + len(self.levels)
        row[Column.PRODUCING] = self.producing + sum(filling.values()) + sum(full.values())
        row[Column.STOCK] = self.skipped_stock + sum(self.levels)
        row[Column.UNMET] = self.unmet
        row[Column.NO_DEMAND] = self.periods_without_demand
        row[Column.FAILURES] = self.failed_lives
        row[Column.URGENT_ORDERS] = self.urgent_orders
        row[Column.HURRIED_ORDERS] = self.expedited_orders
        row[Column.INSPECTIONS] = self.inspections
        row[Column.SHORT_LIVES] = self.short_lives
        row[COST_COLUMNS] = [getattr(self, cost, 0.0) for cost in COSTS]
        row[LEVEL_COLUMNS] = _count(self.levels, self.layout.bin_of_level) + self.skipped_by_bin
        row[ORDER_COLUMNS] = _count(self.wear_at_orders, self.layout.bin_of_wear)
        row[JOB_COLUMNS] = _count(self.wear_at_jobs, self.layout.bin_of_wear)
        for charge, price in self.layout.further_prices.items():
            row[cost_column(charge.cost)] += np.sum(price * self._amounts()[charge.amount])
        return row

    def _amounts(self) -> dict[Amount, float | Floats]:
        failed = self.layout.failed
        filling, full = self.periods_produced

        def by_state(periods: Mapping[int, int]) -> Floats:
            return np.bincount([*periods, failed], [*periods.values(), 0])[:failed].astype(float)

        return {
            Amount.producing: by_state(filling),
            Amount.producing_full: by_state(full),
            Amount.stock: self.skipped_stock + sum(self.levels),
            Amount.unmet: self.unmet,
            Amount.preventive_periods: by_state(self.periods_worked),
            Amount.preventive_jobs: np.bincount([*self.wear_at_jobs, failed])[:failed].astype(float),
            Amount.corrective_periods: self.periods_worked[failed],
            Amount.corrective_jobs: self.corrective_jobs,
            Amount.general_orders: len(self.wear_at_orders),
            Amount.urgent_orders: self.urgent_orders,
            Amount.shelf_periods: self.shelf_periods,
            Amount.inspections: self.inspections,
            Amount.expedited_orders: self.expedited_orders,
        }


def _count(values: list[float] | list[int], bin_of: np.ndarray) -> np.ndarray:
    return np.bincount(bin_of[np.array(values, dtype=int)], minlength=MOST_BINS)
