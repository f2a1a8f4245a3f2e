"""What the SimPy model has paid and seen."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from ...model.arrays import Floats
from ...model.costs import CHARGES, COSTS, Amount, costs_of
from ...model.quantities import MOST_BINS, bins, wear_bins
from ...model.scenario import Scenario
from ..tally import COST_COLUMNS, JOB_COLUMNS, LEVEL_COLUMNS, ORDER_COLUMNS, WIDTH, Column

# For each amount, the costs that are charged on it, each with its price by wear state or its one price.
PriceList = Mapping[Amount, list[tuple[str, list[float]]]]


def price_list(scenario: Scenario) -> PriceList:
    prices: dict[Amount, list[tuple[str, list[float]]]] = {amount: [] for amount in Amount}
    for charge in CHARGES:
        price = np.atleast_1d(charge.price(scenario))
        if charge.applies_to(scenario) and price.any():
            prices[charge.amount].append((charge.cost, price.tolist()))
    return prices


class Layout:
    """What all the ledgers of one line have in common."""

    def __init__(self, scenario: Scenario) -> None:
        self.costs = costs_of(scenario)
        self.prices = price_list(scenario)
        self.bin_of_wear: list[int] = wear_bins(scenario).tolist()
        bin_of_level = bins(scenario.buffer.capacity + 1)
        self.bin_of_level: list[int] = bin_of_level.tolist()
        self.top_of_bin: list[int] = (np.bincount(bin_of_level).cumsum() - 1).tolist()


class Ledger:
    """The costs, each an attribute of its own name, and the counts since the engine last collected them."""

    # With slots, a cost whose name is misspelt is an error, and is not lost.
    __slots__ = (
        *COSTS,
        *("layout", "own_costs", "lives", "failed_lives", "short_lives", "producing", "unmet"),
        *("urgent_orders", "stock", "periods_by_bin", "levels", "wear_at_orders", "wear_at_jobs"),
        *("of_ended_lives", "stays", "draws", "cycles", "short_cycles", "failures"),
    )

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        for cost in layout.costs:
            setattr(self, cost, 0.0)
        self.own_costs: dict[str, float] = {}
        self.lives = 0
        self.failed_lives = 0
        self.short_lives = 0
        self.producing = 0
        self.unmet = 0.0
        self.urgent_orders = 0
        self.stock = 0
        self.periods_by_bin = [0] * MOST_BINS
        self.levels: list[int] = []  # one for each period that was not skipped
        self.wear_at_orders: list[int] = []  # one for each general order
        self.wear_at_jobs: list[int] = []  # one for each preventive job
        self.of_ended_lives = (0, 0, 0)  # how many of the urgent orders, general orders and jobs
        # What chance did, for the control variates: the fields of `Stay` and `Draw` after the batch.
        self.stays: list[tuple[int, ...]] = []
        self.draws: list[tuple[int, ...]] = []
        # A method that was copied from release 1.0 adds to these. Lives are counted without them.
        self.cycles = self.short_cycles = self.failures = 0

    if TYPE_CHECKING:

        def __getattr__(self, cost: str) -> float: ...

        def __setattr__(self, name: str, value: Any) -> None: ...

    def pay(self, amount: Amount, quantity: float, wear: int = 0) -> None:
        """Books all that is charged on an amount. Give the wear if the amount is priced by state."""
        for cost, prices in self.layout.prices[amount]:
            setattr(self, cost, getattr(self, cost) + quantity * prices[wear])

    def hold(self, level: int, periods: int) -> None:
        """Books periods at one buffer level."""
        self.periods_by_bin[self.layout.bin_of_level[level]] += periods
        if level:
            self.stock += level * periods
            self.pay(Amount.stock, level * periods)

    def hold_rising(self, lowest: int, step: int, periods: int) -> None:
        """Books one period at each of the levels `lowest`, `lowest + step`, and so on."""
        stock = periods * lowest + step * periods * (periods - 1) // 2
        self.stock += stock
        self.pay(Amount.stock, stock)
        level = lowest
        while periods:
            index = self.layout.bin_of_level[level]
            in_this_bin = min(periods, (self.layout.top_of_bin[index] - level) // step + 1)
            self.periods_by_bin[index] += in_this_bin
            periods -= in_this_bin
            level += in_this_bin * step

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
        row = np.zeros(WIDTH)
        row[Column.LIVES] = self.lives
        row[Column.CYCLES] = cycles
        row[Column.PERIODS] = sum(self.periods_by_bin) + len(self.levels)
        row[Column.PRODUCING] = self.producing
        row[Column.STOCK] = self.stock + sum(self.levels)
        row[Column.UNMET] = self.unmet
        row[Column.FAILURES] = self.failed_lives
        row[Column.URGENT_ORDERS] = self.urgent_orders
        row[Column.SHORT_LIVES] = self.short_lives
        row[COST_COLUMNS] = [getattr(self, cost, 0.0) for cost in COSTS]
        row[LEVEL_COLUMNS] = _count(self.levels, self.layout.bin_of_level)
        row[LEVEL_COLUMNS] += self.periods_by_bin
        row[ORDER_COLUMNS] = _count(self.wear_at_orders, self.layout.bin_of_wear)
        row[JOB_COLUMNS] = _count(self.wear_at_jobs, self.layout.bin_of_wear)
        return row


def by_name(own_costs: list[dict[str, float]]) -> dict[str, Floats]:
    """From the user's own costs in each ledger to the series of each cost."""
    names = dict.fromkeys(name for paid in own_costs for name in paid)
    return {name: np.array([paid.get(name, 0.0) for paid in own_costs]) for name in names}


def _count(values: list[int], bin_of: list[int]) -> list[int]:
    counts = [0] * MOST_BINS
    for value in values:
        counts[bin_of[value]] += 1
    return counts
