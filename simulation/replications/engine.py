"""Runs one replication of a model with memory, by a plan that shares the periods out."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ..simpy.engine import SimpyEngine
from ..simpy.history import History, Setup
from ..simpy.line import SimpyLine
from ..tally import Tally

# Student's t on nine degrees of freedom is 15% wider than the normal. More replications would each be
# shorter, and so feel their start more.
FEWEST_REPLICATIONS = 10
_MOST_FIRST_REPLICATIONS = 64
_MOST_WINDOWS = 40
_FEWEST_WINDOWS = 4  # one to spare for the warm-up, and three to show a trend
_LIVES_PER_WINDOW = 5  # as in MSER-5
# A replication with this many times the shortest windows is long enough. Further periods go to further
# replications, which more cores can share.
_AMPLE = 1000


@dataclass(frozen=True)
class ReplicationPlan:
    """A window is the piece of a replication that gives one observation. It holds whole rhythms."""

    replications: int
    windows: int  # in each replication
    window: int  # periods
    warm_up: int | None  # periods before the first window, if the user has set them

    @property
    def periods_each(self) -> int:
        return (self.warm_up or 0) + self.windows * self.window

    def twice_as_long(self) -> "ReplicationPlan":
        if 2 * self.windows <= _MOST_WINDOWS:
            return replace(self, windows=2 * self.windows)
        return replace(self, window=2 * self.window)


def plan_for(
    periods: int, life_periods: float, rhythm: int | None, warm_up: int | None, one_history: bool = False
) -> ReplicationPlan:
    """It comes to `periods` or somewhat more; or to much more, if they are too few for the shortest plan."""
    unit = rhythm or 1
    shortest = math.ceil(_LIVES_PER_WINDOW * life_periods / unit) * unit
    if one_history:  # It is to be looked at, so it keeps to the length asked for.
        replications, fewest_windows = 1, 2
        if periods < fewest_windows * shortest:
            unit = 1
            shortest = max(1, periods // fewest_windows)
    else:
        replications = min(max(periods // (_AMPLE * shortest), FEWEST_REPLICATIONS), _MOST_FIRST_REPLICATIONS)
        fewest_windows = _FEWEST_WINDOWS
    each = math.ceil(periods / replications)
    window = max(shortest, math.ceil(each / _MOST_WINDOWS / unit) * unit)
    return ReplicationPlan(replications, max(fewest_windows, math.ceil(each / window)), window, warm_up)


class ReplicatingEngine(SimpyEngine):
    """It runs whole replications, each from a new machine at time 0. Their batches are windows of time.

    Lives that remember each other cannot be kept in step, so each policy has luck of its own.
    """

    has_memory = True
    model: type[SimpyLine]

    def plan(self, periods: int) -> ReplicationPlan:
        rhythm, warm_up = self.model.rhythm, self.model.warm_up
        return plan_for(
            periods,
            self.life_periods,
            rhythm=None if rhythm is None else int(rhythm),
            warm_up=None if warm_up is None else int(warm_up),
            one_history=self._listener is not None,
        )

    def replication(self, seed: int, plan: ReplicationPlan, number: int) -> Tally:
        """The result depends on the arguments alone."""
        stream = self.block_seed(seed, number)
        streams = [stream, *stream.spawn(len(self._setups) - 1)]
        first, *rivals = (self._windows(plan, *each) for each in zip(self._setups, streams, strict=True))
        return replace(first, rivals=tuple(rivals))

    def _windows(self, plan: ReplicationPlan, setup: Setup, stream: np.random.SeedSequence) -> Tally:
        history = History(setup, np.random.default_rng(stream), self._listener)
        if plan.warm_up:
            history.run_until(plan.warm_up)
            history.collect_ledger()
            history.collect_production()
        for _ in range(plan.windows):
            history.run_until(history.period + plan.window)
            history.end_batch(cycles=history.line.ledger.lives)
        tally = history.collect_tally()
        # A life that will never end must be an error, and not a cheap stretch of the average.
        history.line.listener = None
        history.run_lives(lambda: True)
        return replace(tally, doubts=history.doubts())
