"""What a run has seen, as sums over batches of whole regenerative cycles.

A life runs from one new machine to the next. A regenerative cycle runs from one restart at a chosen buffer
level to the next at that level; under the paper's rule every life starts at level 0, and so is a cycle.
Cycles are independent of each other, so batches of them are too.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import IntEnum

import numpy as np

from ..model.arrays import Floats
from ..model.costs import COSTS
from ..model.quantities import MOST_BINS

BATCHES_PER_BLOCK = 256
_MOST_BATCHES = 2048


class Column(IntEnum):
    """The counts with which a batch's row begins."""

    LIVES = 0
    PERIODS = 1
    CYCLES = 2
    PRODUCING = 3  # periods
    STOCK = 4  # the buffer level, summed over periods
    UNMET = 5  # the share of demand not met, summed over periods
    FAILURES = 6
    URGENT_ORDERS = 7
    SHORT_LIVES = 8  # lives with any demand unmet
    HURRIED_ORDERS = 9  # general orders; each draws an urgent lead time too
    INSPECTIONS = 10
    NO_DEMAND = 11  # periods in which a user's model has paused the downstream machine


def _after(last: int, count: int) -> slice:
    return slice(last, last + count)


COST_COLUMNS = _after(len(Column), len(COSTS))
LEVEL_COLUMNS = _after(COST_COLUMNS.stop, MOST_BINS)  # periods, by bin of the buffer level
ORDER_COLUMNS = _after(LEVEL_COLUMNS.stop, MOST_BINS)  # general orders, by bin of wear
JOB_COLUMNS = _after(ORDER_COLUMNS.stop, MOST_BINS)  # preventive jobs, by bin of wear; needed with a shelf
WIDTH: int = JOB_COLUMNS.stop


def cost_column(name: str) -> int:
    return len(Column) + COSTS.index(name)


@dataclass(frozen=True)
class Control:
    """A control variate: a sum of terms whose mean is 0 by the scenario alone."""

    name: str  # what it measures, as a part of a sentence: "the length of corrective maintenance"
    law: str | None = None  # the key in `Scenario.laws`, if a term is in periods of that duration
    # Without a `law`, one change of wear moves the sum by 1 at most.


@dataclass(frozen=True)
class Doubt:
    """A warning about the model that was run."""

    message: str
    misleads: bool  # whether agreement with the exact figures would then prove nothing


@dataclass(frozen=True, eq=False)
class Tally:
    """What some blocks saw under one policy."""

    batches: Floats  # [batch, column]
    luck: Floats  # [batch, control]: the sums of the engine's controls, which may be none
    produced: Floats  # [before or after the order, wear state]: producing periods
    own_costs: Mapping[str, Floats] = field(default_factory=dict)  # [batch], by a user's name for each
    rivals: tuple["Tally", ...] = ()  # other policies, with a batch for each of these
    blocks: int = 1
    doubts: tuple[Doubt, ...] = ()
    # Where each batch is a whole replication, they are too few to show a skew. These pieces of them do.
    windows: Floats | None = None  # [window, column and then own cost]

    @property
    def periods(self) -> int:
        return self._total(Column.PERIODS)

    @property
    def lives(self) -> int:
        return self._total(Column.LIVES)

    @property
    def cycles(self) -> int:
        return self._total(Column.CYCLES)

    def _total(self, column: Column) -> int:
        return int(self.batches[:, column].sum())

    def followed_by(self, later: "Tally") -> "Tally":
        """Both together. Neighbouring batches are joined as needed, so that memory does not grow."""
        lives = np.concatenate([self.batches[:, Column.LIVES], later.batches[:, Column.LIVES]])
        starts = np.arange(len(lives))
        if len(lives) > _MOST_BATCHES:
            lives_before = np.cumsum(lives) - lives
            group = lives_before * (_MOST_BATCHES // 2) // lives.sum()
            starts = np.unique(group, return_index=True)[1]
        return self._joined(later, starts)

    def _joined(self, later: "Tally", starts: np.ndarray) -> "Tally":
        def join(first: Floats, second: Floats) -> Floats:
            return np.add.reduceat(np.concatenate([first, second]), starts)

        # Batches without controls, as in a checkpoint of format 1, leave the whole run without.
        controls = min(self.luck.shape[1], later.luck.shape[1])
        own_names = dict.fromkeys([*self.own_costs, *later.own_costs])
        return Tally(
            batches=join(self.batches, later.batches),
            luck=join(self.luck[:, :controls], later.luck[:, :controls]),
            produced=self.produced + later.produced,
            own_costs={name: join(self._own_cost(name), later._own_cost(name)) for name in own_names},
            rivals=tuple(a._joined(b, starts) for a, b in zip(self.rivals, later.rivals, strict=True)),
            blocks=self.blocks + later.blocks,
            doubts=tuple(dict.fromkeys(self.doubts + later.doubts)),
        )

    def _own_cost(self, name: str) -> Floats:
        return self.own_costs.get(name, np.zeros(len(self.batches)))


def batch_ends(periods: int) -> list[int]:
    """A batch closes with the first cycle that ends at or after its end."""
    return [-(-periods * batch // BATCHES_PER_BLOCK) for batch in range(1, BATCHES_PER_BLOCK + 1)]
