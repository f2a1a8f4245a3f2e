"""From the kernel's counts to the line's amounts, their costs, and a tally's rows."""

import numpy as np

from ...model.arrays import Floats, Ints
from ...model.costs import BY_STATE, CHARGES, COSTS, Amount
from ...model.quantities import MOST_BINS, bins, wear_bins
from ...model.scenario import Scenario
from ...model.sections import Buffer
from ..controls.sums import COUNT, TOTAL
from ..tally import COST_COLUMNS, COUNTED_IN, JOB_COLUMNS, LEVEL_COLUMNS, ORDER_COLUMNS, WIDTH, Column
from . import counting
from .counting import Counts
from .tables import AGEING, Line

# What a period at some level adds to: the stock, the units of demand not met, and the periods in each bin.
_STOCK, _UNMET_UNITS = range(2)
_BINS = slice(2, 2 + MOST_BINS)


class Pricing:
    """The kernel notes only the levels at which the buffer turns. The periods between follow from those."""

    def __init__(self, scenario: Scenario, line: Line) -> None:
        self._scenario = scenario
        self._ages = line.way == AGEING
        # All the ages in a group have one price, so the first of them stands for it.
        self._state_of_group = np.unique(line.group[:-1], return_index=True)[1]
        self._bin_of_group = wear_bins(scenario)[self._state_of_group]
        producing, stopped = _one_period(scenario.buffer)
        self._while_full = producing[-1]
        self._while_empty = stopped[0]
        # Filling is a fall in the room that is left, so its levels are read from the top down.
        by_room = producing[::-1]
        self._until_full = _along_the_way(by_room, scenario.buffer.fill_rate)[::-1]
        until_empty = _along_the_way(stopped, scenario.buffer.drain_rate)
        # A stop at a level cuts the way to full short there, and starts the way to empty.
        # A restart does the reverse.
        self._per_turn = np.ascontiguousarray((until_empty - self._until_full).T)

    def rows(self, counts: Counts) -> Floats:
        """[batch, column], for batches that end at the level at which they began."""
        buffer_sums = self._buffer_sums(counts)
        amounts = self._amounts(counts, buffer_sums)
        rows = np.zeros((len(counts.totals), WIDTH))
        rows[:, Column.LIVES] = counts.totals[:, counting.LIVES]
        rows[:, Column.CYCLES] = counts.totals[:, counting.CYCLES]
        rows[:, Column.PERIODS] = counts.totals[:, counting.PERIODS]
        rows[:, Column.SHORT_LIVES] = counts.totals[:, counting.SHORT_LIVES]
        for amount, column in COUNTED_IN.items():
            rows[:, column] += amounts[amount].sum(axis=1) if amount in BY_STATE else amounts[amount]
        rows[:, COST_COLUMNS] = self._costs(amounts)
        rows[:, LEVEL_COLUMNS] = buffer_sums[:, _BINS]
        rows[:, ORDER_COLUMNS] = self._by_bin(counts.orders[:, :-1])
        rows[:, JOB_COLUMNS] = self._by_bin(counts.jobs[:, :-1, COUNT])
        return rows

    def cost_and_loss(self, counts: Counts, last_levels: Ints) -> tuple[Floats, Floats]:
        """The total cost and the units of demand not met, for histories that began with an empty buffer."""
        buffer_sums = self._buffer_sums(counts) + self._until_full[0] - self._until_full[last_levels]
        costs = self._costs(self._amounts(counts, buffer_sums))
        return costs.sum(axis=1), buffer_sums[:, _UNMET_UNITS]

    def produced(self, counts: Counts) -> Floats:
        """[before or after the order, wear]: the producing periods of all batches."""
        if self._ages:
            return np.cumsum(counts.ages[:, :-1], axis=1, dtype=float)
        by_phase = counts.produced.sum(axis=(0, 2), dtype=float)[:, :-1]
        after_order = by_phase[counting.WAITING] + by_phase[counting.ON_SHELF]
        return np.array([by_phase[counting.BEFORE_ORDER], after_order])

    def _buffer_sums(self, counts: Counts) -> Floats:
        """[batch, _STOCK and so on]"""
        full_periods = counts.produced[:, :, 1].sum(axis=(1, 2))
        empty_periods = counts.totals[:, counting.EMPTY_PERIODS]
        # einsum keeps to one thread and one order of adding, where a matrix product may not.
        between_turns: Floats = np.einsum("bl,cl->bc", counts.turns.astype(float), self._per_turn)
        while_full = np.outer(full_periods, self._while_full)
        while_empty = np.outer(empty_periods, self._while_empty)
        return np.asarray(between_turns + while_full + while_empty)

    def _amounts(self, counts: Counts, buffer_sums: Floats) -> dict[Amount, Floats | Ints]:
        """Each is [batch], or [batch, group of wear]."""
        produced = counts.produced.sum(axis=1)
        return {
            Amount.producing: produced[:, 0, :-1],
            Amount.producing_full: produced[:, 1, :-1],
            Amount.stock: buffer_sums[:, _STOCK],
            Amount.unmet: buffer_sums[:, _UNMET_UNITS] / self._scenario.buffer.drain_rate,
            Amount.preventive_periods: counts.jobs[:, :-1, TOTAL],
            Amount.preventive_jobs: counts.jobs[:, :-1, COUNT],
            Amount.corrective_periods: counts.jobs[:, -1, TOTAL],
            Amount.corrective_jobs: counts.jobs[:, -1, COUNT],
            Amount.general_orders: counts.orders[:, :-1].sum(axis=1),
            Amount.urgent_orders: counts.orders[:, -1],
            Amount.shelf_periods: counts.produced[:, counting.ON_SHELF].sum(axis=(1, 2)),
            Amount.inspections: counts.totals[:, counting.INSPECTIONS],
            Amount.expedited_orders: counts.totals[:, counting.HURRIED_ORDERS],
        }

    def _costs(self, amounts: dict[Amount, Floats | Ints]) -> Floats:
        """[batch, cost]"""
        costs = np.zeros((len(amounts[Amount.stock]), len(COSTS)))
        for charge in CHARGES:
            price = np.asarray(charge.price(self._scenario))
            if charge.amount in BY_STATE:
                paid = (amounts[charge.amount] * price[self._state_of_group]).sum(axis=1)
            else:
                paid = amounts[charge.amount] * price
            costs[:, COSTS.index(charge.cost)] += paid
        return costs

    def _by_bin(self, by_group: Ints) -> Ints:
        firsts = np.unique(self._bin_of_group, return_index=True)[1]
        by_bin = np.add.reduceat(by_group, firsts, axis=1)
        return np.pad(by_bin, ((0, 0), (0, MOST_BINS - len(firsts))))


def _one_period(buffer: Buffer) -> tuple[Floats, Floats]:
    """[level, _STOCK and so on]: what a period adds while the machine produces, and while it does not."""
    level = np.arange(buffer.capacity + 1)
    producing = np.zeros((len(level), _BINS.stop))
    producing[:, _STOCK] = level
    producing[:, _BINS] = np.eye(MOST_BINS)[bins(len(level))]
    stopped = producing.copy()
    stopped[:, _UNMET_UNITS] = np.maximum(0, buffer.drain_rate - level)
    return producing, stopped


def _along_the_way(periods: Floats, rate: int) -> Floats:
    """From each row, the sum over the periods in which it falls by `rate`, until it gets to row 0."""
    sums = periods.copy()
    sums[0] = 0
    for row in range(rate, len(sums)):
        sums[row] += sums[row - rate]
    return sums
