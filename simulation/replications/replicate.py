"""Runs replications, for a length or to a precision."""

import math
import time
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, field, replace
from functools import partial

from ...model.errors import ClusterLost
from ..running.options import Length, Need
from ..running.runner import BRIEF_STEPS, Finished, Runner, Stop
from ..tally import Tally, joined
from .engine import ReplicatingEngine, ReplicationPlan
from .pooling import pool

# A run to a precision begins with these steps, or with this share of its horizon if that is less.
_FIRST_STEPS = 200_000
_FIRST_SHARE = 1 / 4
# A run stops when its spread looks small, and that of ten replications too often does by chance.
_FEWEST_TO_STOP = 20
# A round adds at least a quarter, so that the run has few chances to stop on a lucky spread; and it does not
# trust the spread so far for more than a fourfold growth.
_LEAST_GROWTH = 1.25
_MOST_GROWTH = 4
# A model that has not settled in replications eight times as long as the first may never settle.
_MOST_DOUBLINGS = 3


def replicate(
    runner: Runner, engine: ReplicatingEngine, seed: int, length: Length, need: Callable[[Tally], Need]
) -> Finished:
    """To a precision, it adds replications; but while the model has not settled, it makes them longer."""
    began = time.perf_counter()
    first_periods = min(_FIRST_STEPS * engine.stride, _FIRST_SHARE * length.horizon)
    plan = engine.plan(math.ceil(first_periods) if length.precision else length.horizon)
    if plan.replications == 1:
        plan = engine.plan(length.horizon)
    series = _Series(runner, engine, seed, plan)
    stopped_by: Stop | None = None
    try:
        series.add(plan.replications)
        while length.precision and plan.replications > 1:
            tally = series.pooled()
            affordable = (length.horizon - series.spent) // series.plan.periods_each
            if tally.settled:
                more = min(_more_needed(series, tally, length, need), affordable)
                if more < 1:
                    break
                series.add(more)
            elif series.doublings < _MOST_DOUBLINGS and affordable >= 2 * plan.replications:
                series = series.twice_as_long()
            else:
                break
    except (KeyboardInterrupt, ClusterLost) as stop:
        if not series.done:
            raise
        stopped_by = stop
    return Finished(series.pooled(), time.perf_counter() - began, stopped_by)


@dataclass
class _Series:
    """Replications by one plan. Each has a number of its own, so the workers never change the figures."""

    runner: Runner
    engine: ReplicatingEngine
    seed: int
    plan: ReplicationPlan
    done: list[Tally] = field(default_factory=list)
    # These three count the shorter series that went before too.
    next_number: int = 0
    spent: int = 0
    doublings: int = 0

    def pooled(self) -> Tally:
        return pool(joined(self.done), self.plan, self.engine.model)

    def twice_as_long(self) -> "_Series":
        longer = replace(self, plan=self.plan.twice_as_long(), done=[], doublings=self.doublings + 1)
        longer.add(self.plan.replications)
        return longer

    def add(self, count: int) -> None:
        in_all = len(self.done) + count
        results = self.runner.workers.map(
            partial(self.engine.replication, self.seed, self.plan),
            range(self.next_number, self.next_number + count),
            releases_gil=False,
            brief=count * self.plan.periods_each <= BRIEF_STEPS * self.engine.stride,
        )
        self.next_number += count
        with closing(results):
            for tally in results:
                self.done.append(tally)
                self.spent += self.plan.periods_each
                if self.runner.progress:
                    self.runner.progress("replications", len(self.done) / in_all)


def _more_needed(series: _Series, tally: Tally, length: Length, need: Callable[[Tally], Need]) -> int:
    """The replications of the next round, or 0 if the run may end."""
    count = len(series.done)
    if count < _FEWEST_TO_STOP:
        return _FEWEST_TO_STOP - count
    needed = need(tally)
    if length.may_end(needed, series.spent, series.engine.stride):
        return 0
    growth = min(max(needed.horizon / tally.periods, _LEAST_GROWTH), _MOST_GROWTH)
    return math.ceil(count * growth) - count
