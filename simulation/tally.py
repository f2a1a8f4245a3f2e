"""Sums over batches of whole cycles. Cycles are independent, so batches are too."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from ..model.arrays import Floats
from ..model.quantities import MOST_BINS

BATCHES_PER_BLOCK = 256
_MOST_BATCHES = 2048


class Column(IntEnum):
    CYCLES = 0
    PERIODS = 1
    # The seven costs, named as in `COSTS`.
    PRODUCTION = 2
    HOLDING = 3
    SHORTAGE = 4
    PREVENTIVE = 5
    CORRECTIVE = 6
    GENERAL_ORDER = 7
    URGENT_ORDER = 8
    PRODUCING = 9  # periods
    STOCK = 10  # the buffer level, summed over periods
    UNMET = 11  # the share of demand not met, summed over periods
    FAILURES = 12
    URGENT_ORDERS = 13
    SHORT_CYCLES = 14  # cycles with any demand unmet


COST_COLUMNS = slice(Column.PRODUCTION, Column.URGENT_ORDER + 1)
LEVEL_COLUMNS = slice(len(Column), len(Column) + MOST_BINS)  # periods, by bin of the buffer level
ORDER_COLUMNS = slice(LEVEL_COLUMNS.stop, LEVEL_COLUMNS.stop + MOST_BINS)  # general orders, by bin of wear
WIDTH = ORDER_COLUMNS.stop


@dataclass(frozen=True, eq=False)
class Tally:
    """What some blocks saw. The first axis is the policy: several may have run the same cycles."""

    batches: Floats  # [policy, batch, column]
    produced: Floats  # [policy, before or after the order, wear state]: producing periods
    blocks: int = 1

    @property
    def periods(self) -> int:
        return int(self.batches[0, :, Column.PERIODS].sum())

    @property
    def cycles(self) -> int:
        return int(self.batches[0, :, Column.CYCLES].sum())

    def of_policy(self, index: int) -> "Tally":
        return Tally(self.batches[[index]], self.produced[[index]], self.blocks)

    def followed_by(self, later: "Tally") -> "Tally":
        """Both together. Neighbouring batches are joined as needed, so that memory does not grow."""
        batches = np.concatenate([self.batches, later.batches], axis=1)
        if batches.shape[1] > _MOST_BATCHES:
            cycles = batches[0, :, Column.CYCLES]
            group = (np.cumsum(cycles) - cycles) * (_MOST_BATCHES // 2) // cycles.sum()
            batches = np.add.reduceat(batches, np.unique(group, return_index=True)[1], axis=1)
        return Tally(batches, self.produced + later.produced, self.blocks + later.blocks)


def batch_ends(periods: int) -> list[int]:
    """A batch closes with the first cycle that ends at or after its end."""
    return [-(-periods * batch // BATCHES_PER_BLOCK) for batch in range(1, BATCHES_PER_BLOCK + 1)]
