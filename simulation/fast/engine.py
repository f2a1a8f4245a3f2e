"""The fast engine: runs the compiled kernel, and puts prices on what it counted."""

import itertools
from collections.abc import Sequence
from concurrent.futures import CancelledError

import numpy as np

from ...model.arrays import Floats, Ints
from ...model.policy import Policy
from ...model.quantities import MOST_BINS, bins
from ...model.scenario import Buffer, Scenario
from ..engine import Engine
from ..tally import LEVEL_COLUMNS, ORDER_COLUMNS, WIDTH, Column, Tally, batch_ends
from . import kernel
from .tables import as_tables, draw_tails, levels_by_age, ran_out


class FastEngine(Engine):
    """The first policy sets how many cycles a block has. Any others run those same cycles."""

    name = "fast"
    first_block = 2**16
    largest_block = 2**25
    releases_gil = True

    def __init__(self, scenario: Scenario, policies: Sequence[Policy]) -> None:
        self._scenario = scenario
        self._lines = [as_tables(scenario, policy) for policy in policies]
        self._paths = _buffer_paths(scenario.buffer)
        self._halt = np.zeros(1, dtype=np.int64)
        # Compile now, in the thread that hears Ctrl-C and before the clock starts.
        self._count(self._lines[0], self.block_seed(0, 0), np.zeros(1, dtype=np.int64), 0)

    def halt(self) -> None:
        self._halt[0] = 1

    def block(self, seed: int, number: int, periods: int) -> Tally:
        stream = self.block_seed(seed, number)
        counts = [self._count(self._lines[0], stream, np.array(batch_ends(periods)), periods)]
        cycles = counts[0].sums[:, kernel.CYCLES].astype(np.int64)
        counts += [self._count(line, stream, np.cumsum(cycles), periods, True) for line in self._lines[1:]]
        return Tally(
            np.array([self._price(each)[cycles > 0] for each in counts]),
            np.array([each.produced.sum(axis=(0, 2)) for each in counts], dtype=float),
        )

    def _count(
        self,
        line: kernel.Line,
        stream: np.random.SeedSequence,
        ends: Ints,
        periods: int,
        in_cycles: bool = False,
    ) -> kernel.Counts:
        batches, states = len(ends), self._scenario.wear_states
        key = stream.generate_state(5, np.uint64)[-1]  # The first four words seed the tails.
        for spare in itertools.count():
            tails = draw_tails(self._scenario, line, stream, periods, spare)
            counts = kernel.Counts(
                np.zeros((batches, kernel.COUNTS)),
                np.zeros((batches, 2, 2, states), dtype=np.int64),
                np.zeros((batches, states + 1), dtype=np.int64),
                np.zeros((batches, len(self._paths)), dtype=np.int64),
            )
            if not kernel.run_block(line, key, ends, in_cycles, tails, counts, self._halt):
                break
            if not ran_out(tails):
                return counts
        raise CancelledError

    def _price(self, counts: kernel.Counts) -> Floats:
        scenario, sums = self._scenario, counts.sums.T
        machine, buffer = scenario.machine, scenario.buffer
        # einsum keeps to one thread and one order of adding, where a matrix product may not.
        rows: Floats = np.einsum("ba,ac->bc", counts.stopped.astype(float), self._paths)
        column, levels = rows.T, rows.T[LEVEL_COLUMNS]
        while_full = counts.produced[:, :, 1].sum(axis=(1, 2))
        levels[bins(buffer.capacity + 1)[-1]] += while_full
        levels[0] += sums[kernel.OVERRUN]
        np.add.at(column[ORDER_COLUMNS], bins(scenario.wear_states), counts.ordered.T[:-1])

        column[Column.CYCLES] = sums[kernel.CYCLES]
        column[Column.PERIODS] = levels.sum(axis=0)
        column[Column.PRODUCING] = sums[kernel.PRODUCING]
        column[Column.STOCK] += while_full * float(buffer.capacity)
        column[Column.UNMET] = column[Column.UNMET] / buffer.drain_rate + sums[kernel.OVERRUN]
        column[Column.FAILURES] = sums[kernel.FAILURES]
        column[Column.URGENT_ORDERS] = urgent = counts.ordered[:, -1]
        column[Column.SHORT_CYCLES] = sums[kernel.SHORT_CYCLES]

        prices = np.array([machine.production_cost, machine.production_cost_full])
        column[Column.PRODUCTION] = (counts.produced.sum(axis=1) * prices).sum(axis=(1, 2))
        column[Column.HOLDING] = buffer.holding_cost * column[Column.STOCK]
        column[Column.SHORTAGE] = buffer.shortage_cost * column[Column.UNMET]
        column[Column.PREVENTIVE] = sums[kernel.PREVENTIVE_COST]
        column[Column.CORRECTIVE] = scenario.corrective.cost_rate * sums[kernel.REPAIRING]
        column[Column.GENERAL_ORDER] = scenario.general_order.cost * (sums[kernel.CYCLES] - urgent)
        column[Column.URGENT_ORDER] = scenario.urgent_order.cost * urgent
        return rows


def _buffer_paths(buffer: Buffer) -> Floats:
    """[age at the stop, column]: the stock, the units of unmet demand and the periods at each level,
    from filling the buffer for that long and draining it again."""
    level = np.arange(buffer.capacity + 1)
    period = np.zeros((buffer.capacity + 1, WIDTH))
    period[:, Column.STOCK] = level
    period[:, LEVEL_COLUMNS] = np.eye(MOST_BINS)[bins(buffer.capacity + 1)]

    draining = period.copy()
    draining[:, Column.UNMET] = np.maximum(0, buffer.drain_rate - level)
    draining[0] = 0
    for b in range(buffer.drain_rate, buffer.capacity + 1):
        draining[b] += draining[b - buffer.drain_rate]
    filling = period[levels_by_age(buffer)]
    return np.asarray(np.cumsum(filling, axis=0) - filling + draining[levels_by_age(buffer)])
