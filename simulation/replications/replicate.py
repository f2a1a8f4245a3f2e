"""Runs replications, for a length or to a precision."""

import math
import time
from collections.abc import Callable
from contextlib import closing
from functools import partial

from ...model.errors import ClusterLost
from ..running.options import Length, Need
from ..running.runner import BRIEF_STEPS, Finished, Runner, Stop
from ..tally import Tally
from .engine import ReplicatingEngine, ReplicationPlan
from .pooling import Pooled, pool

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
    length = length.on(engine)
    first_periods = min(_FIRST_STEPS * engine.stride, _FIRST_SHARE * length.horizon)
    plan = engine.plan(math.ceil(first_periods) if length.precision else length.horizon)
    if plan.replications == 1:
        plan = engine.plan(length.horizon)
    series = _Series(runner, engine, seed, plan)
    stopped_by: Stop | None = None
    try:
        series.extend_to(plan.replications)
        while length.precision and plan.replications > 1 and _go_on(series, length, need):
            pass
    except (KeyboardInterrupt, ClusterLost) as stop:
        if not series.done:
            raise
        stopped_by = stop
    pooled = series.pooled()
    return Finished(pooled.tally, time.perf_counter() - began, stopped_by, pooled.warm_up, len(series.done))


class _Series:
    """Replications by one plan. Each has a number of its own, so the workers never change the figures."""

    def __init__(self, runner: Runner, engine: ReplicatingEngine, seed: int, plan: ReplicationPlan) -> None:
        self._runner = runner
        self._seed = seed
        self._next_number = 0
        self.engine = engine
        self.plan = plan
        self.done: list[Tally] = []
        self.spent = 0
        self.doublings = 0

    def pooled(self) -> Pooled:
        return pool(self.done, self.plan, self.engine.model)

    def extend_to(self, count: int) -> None:
        self._run(self.plan, self.done, count)

    def start_again_twice_as_long(self) -> None:
        plan = self.plan.twice_as_long()
        longer: list[Tally] = []
        self._run(plan, longer, plan.replications)
        self.plan = plan
        self.done = longer
        self.doublings += 1

    def _run(self, plan: ReplicationPlan, done: list[Tally], count: int) -> None:
        numbers = range(self._next_number, self._next_number + count - len(done))
        self._next_number = numbers.stop
        results = self._runner.workers.map(
            partial(self.engine.replication, self._seed, plan),
            numbers,
            releases_gil=False,
            brief=len(numbers) * plan.periods_each <= BRIEF_STEPS * self.engine.stride,
        )
        with closing(results):
            for tally in results:
                done.append(tally)
                self.spent += plan.periods_each
                if self._runner.progress:
                    self._runner.progress("replications", len(done) / count)


def _go_on(series: _Series, length: Length, need: Callable[[Tally], Need]) -> bool:
    """Runs another round, if one is needed and the horizon allows it."""
    pooled = series.pooled()
    count = len(series.done)
    affordable = (length.horizon - series.spent) // series.plan.periods_each
    if not pooled.settled:
        if series.doublings == _MOST_DOUBLINGS or affordable < 2 * series.plan.replications:
            return False
        series.start_again_twice_as_long()
        return True
    if count < _FEWEST_TO_STOP and affordable >= 1:
        series.extend_to(min(_FEWEST_TO_STOP, count + affordable))
        return True
    needed, sure = need(pooled.tally)
    if (
        needed == 0
        or affordable < 1
        or (sure and length.hopeless(series.spent, needed, series.engine.stride))
    ):
        return False
    growth = min(max(needed / pooled.tally.periods, _LEAST_GROWTH), _MOST_GROWTH)
    series.extend_to(min(math.ceil(count * growth), count + affordable))
    return True
