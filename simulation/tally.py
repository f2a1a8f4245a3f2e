"""What a run has seen, as sums over batches of whole regenerative cycles.

A life runs from one new machine to the next. A regenerative cycle runs from one restart at a chosen buffer
level to the next at that level; under the paper's rule every life starts at level 0, and so is a cycle.
Cycles are independent of each other, so batches of them are too.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import IntEnum

import numpy as np

from ..model.arrays import Floats
from ..model.costs import COSTS, Amount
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


# The amounts that have a column of their own, besides their cost.
COUNTED_IN = {
    Amount.producing: Column.PRODUCING,
    Amount.producing_full: Column.PRODUCING,
    Amount.stock: Column.STOCK,
    Amount.unmet: Column.UNMET,
    Amount.corrective_jobs: Column.FAILURES,
    Amount.urgent_orders: Column.URGENT_ORDERS,
    Amount.expedited_orders: Column.HURRIED_ORDERS,
    Amount.inspections: Column.INSPECTIONS,
}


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
    misleads: bool = True  # whether agreement with the exact figures would then prove nothing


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
    # The rest are for a model with memory, where each batch is a whole replication.
    warm_up: int | None = None  # periods left out of each
    settled: bool = True  # under the rivals too
    # The batches are then too few to show a skew. These pieces of them do.
    windows: Floats | None = None  # [window, column and then own cost]

    @property
    def rows(self) -> Floats:
        """The batches, with a further column for each of the user's own costs."""
        return np.column_stack([self.batches, *self.own_costs.values()])

    @property
    def periods(self) -> int:
        return int(self.batches[:, Column.PERIODS].sum())

    @property
    def lives(self) -> int:
        return int(self.batches[:, Column.LIVES].sum())

    @property
    def cycles(self) -> int:
        return int(self.batches[:, Column.CYCLES].sum())

    def followed_by(self, later: "Tally") -> "Tally":
        """Both together. Neighbouring batches are joined as needed, so that memory does not grow."""
        both = joined([self, later])
        lives = both.batches[:, Column.LIVES]
        if len(lives) <= _MOST_BATCHES:
            return both
        lives_before = np.cumsum(lives) - lives
        group = lives_before * (_MOST_BATCHES // 2) // lives.sum()
        starts = np.unique(group, return_index=True)[1]
        return both.regrouped(lambda by_batch: np.add.reduceat(by_batch, starts))

    def regrouped(self, regroup: Callable[[Floats], Floats]) -> "Tally":
        """With other batches. `regroup` makes them from any array over the present ones."""
        return replace(
            self,
            batches=regroup(self.batches),
            luck=regroup(self.luck),
            own_costs={name: regroup(paid) for name, paid in self.own_costs.items()},
            rivals=tuple(rival.regrouped(regroup) for rival in self.rivals),
        )

    def _own_cost(self, name: str) -> Floats:
        return self.own_costs.get(name, np.zeros(len(self.batches)))


def joined(tallies: Sequence[Tally]) -> Tally:
    """The batches of all, one after the other."""
    # Batches without controls, as in a checkpoint of format 1, leave the whole run without.
    controls = min(each.luck.shape[1] for each in tallies)
    own_names = dict.fromkeys(name for each in tallies for name in each.own_costs)
    return Tally(
        batches=np.concatenate([each.batches for each in tallies]),
        luck=np.concatenate([each.luck[:, :controls] for each in tallies]),
        produced=np.sum([each.produced for each in tallies], axis=0),
        own_costs={name: np.concatenate([each._own_cost(name) for each in tallies]) for name in own_names},
        rivals=tuple(map(joined, zip(*(each.rivals for each in tallies), strict=True))),
        blocks=sum(each.blocks for each in tallies),
        doubts=tuple(dict.fromkeys(doubt for each in tallies for doubt in each.doubts)),
    )


def batch_ends(periods: int) -> list[int]:
    """A batch closes with the first cycle that ends at or after its end."""
    return [-(-periods * batch // BATCHES_PER_BLOCK) for batch in range(1, BATCHES_PER_BLOCK + 1)]
