"""Runs an engine for as long as asked, with progress, checkpoints and Ctrl-C.

A run is a series of blocks. They are merged in order, so the workers never change the numbers.
"""

import itertools
import time
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from functools import partial

from ...model.errors import ClusterLost, warn
from ...model.result import Interrupted, Progress, Result
from ..engine import Engine
from ..tally import Doubt, Tally
from .checkpoint import Checkpoint
from .options import Length, Need, RunOptions
from .workers import Workers

_SECONDS_BETWEEN_SAVES = 1.0
# A run passes its horizon to finish a cycle, which is not worth a warning.
_NOTABLY_MORE = 1.1

# Less SimPy than this takes no longer than starting a process.
BRIEF_STEPS = 150_000

Stop = KeyboardInterrupt | ClusterLost


@dataclass(frozen=True)
class Finished:
    tally: Tally
    seconds: float
    stopped_by: Stop | None
    warm_up: int | None = None  # these two only for a model with memory
    replications: int | None = None

    @property
    def interrupted(self) -> bool:
        return self.stopped_by is not None

    def doubting(self, doubts: Iterable[Doubt]) -> "Finished":
        return replace(self, tally=replace(self.tally, doubts=(*self.tally.doubts, *doubts)))


@dataclass(frozen=True)
class Runner:
    workers: Workers
    progress: Progress | None = None
    checkpoint: Checkpoint | None = None

    def run(self, engine: Engine, seed: int, length: Length, need: Callable[[Tally], Need]) -> Finished:
        """A run to a precision asks `need` as it goes. Ctrl-C or a lost cluster ends it with what it has."""
        length = length.on(engine)
        began = saved_at = time.perf_counter()
        watch = _Watch(engine, length, need, self.progress)
        tally = self._resume(engine, length)
        if tally and watch.has_enough(tally):
            return Finished(tally, 0.0, None)
        stopped_by: Stop | None = None
        try:
            with closing(_run_blocks(engine, seed, length.horizon, self.workers, tally)) as blocks:
                for tally, resumable in blocks:
                    if self.checkpoint and resumable:
                        self.checkpoint.hold(engine, tally)
                        if time.perf_counter() - saved_at > _SECONDS_BETWEEN_SAVES:
                            self.checkpoint.save()
                            saved_at = time.perf_counter()
                    if watch.has_enough(tally):
                        break
        except (KeyboardInterrupt, ClusterLost) as stop:
            if tally is None:
                raise
            stopped_by = stop
            if self.checkpoint:
                stop.add_note(f"The run so far is in {self.checkpoint.path}. Run it again to go on.")
        finally:
            if self.checkpoint:
                self.checkpoint.save()
        assert tally is not None
        return Finished(tally, time.perf_counter() - began, stopped_by)

    def _resume(self, engine: Engine, length: Length) -> Tally | None:
        if self.checkpoint is None:
            return None
        tally = self.checkpoint.tally_of(engine)
        self.checkpoint.save()  # A file that cannot be written is better found out now.
        if tally and tally.periods > _NOTABLY_MORE * length.horizon and tally.blocks > 1:
            warn(
                f"The checkpoint already holds {tally.periods:,} periods, more than asked. All are reported."
            )
        return tally


class _Watch:
    """Reports a run's progress, and says when a run to a precision may end."""

    def __init__(
        self, engine: Engine, length: Length, need: Callable[[Tally], Need], progress: Progress | None
    ) -> None:
        self._engine = engine
        self._length = length
        self._need = need
        self._progress = progress
        self._goal: float = length.horizon

    def has_enough(self, tally: Tally) -> bool:
        enough = False
        if self._length.precision and self._engine.worth_a_look(tally.blocks):
            needed, sure = self._need(tally)
            self._goal = min(needed, self._length.horizon)
            hopeless = sure and self._length.hopeless(tally.periods, needed, self._engine.stride)
            enough = needed == 0 or hopeless
        if self._progress:
            self._progress(f"{self._engine.name} engine", tally.periods / max(self._goal, tally.periods))
        return enough


def _run_blocks(
    engine: Engine, seed: int, horizon: int, workers: Workers, saved: Tally | None = None
) -> Generator[tuple[Tally, bool], None, None]:
    """The tally after each block, up to the first cycle that ends at or after `horizon`.

    With it comes whether a longer run would have had this same tally, which is not so once a block has
    been cut short to fit.
    """
    tally = saved
    passed = saved.periods if saved else 0
    run = partial(
        workers.map,
        partial(_block, engine, seed),
        releases_gil=engine.releases_gil,
        brief=horizon <= BRIEF_STEPS * engine.stride,
    )
    try:
        while passed < horizon:
            number = tally.blocks if tally else 0
            plan = _plan(engine, number, horizon - passed)
            with closing(run(plan)) as blocks:
                for block in blocks:
                    whole = passed + engine.block_periods(number) <= horizon
                    tally = tally.followed_by(block) if tally else block
                    passed = tally.periods
                    number += 1
                    yield tally, whole
                    # Blocks run over to finish their cycles, so the last one is sized when the rest are in.
                    if passed + engine.block_periods(number) > horizon:
                        break
    finally:
        engine.halt()


def _plan(engine: Engine, first: int, periods: int) -> Iterator[tuple[int, int]]:
    """The numbers and sizes of the whole blocks that fit, or else one block that is cut short."""
    if engine.block_periods(first) > periods:
        yield first, periods
    for number in itertools.count(first):
        periods -= engine.block_periods(number)
        if periods < 0:
            return
        yield number, engine.block_periods(number)


def _block(engine: Engine, seed: int, task: tuple[int, int]) -> Tally:
    return engine.block(seed, *task)


@contextmanager
def runner_for(options: RunOptions, checkpoint: Checkpoint | None = None) -> Iterator[Runner]:
    with Workers(options.workers, options.scheduler) as workers:
        yield Runner(workers, options.progress, checkpoint)


def raise_if_stopped(stopped_by: Stop | None, result_so_far: Result) -> None:
    if isinstance(stopped_by, ClusterLost):
        stopped_by.partial = result_so_far
        raise stopped_by
    if stopped_by is not None:
        raise Interrupted(result_so_far)
