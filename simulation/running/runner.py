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

# A run passes its horizon to finish a cycle, which is not worth a warning.
_NOTABLY_MORE = 1.1

# Less SimPy than this takes no longer than starting a process.
BRIEF_STEPS = 150_000

Stop = KeyboardInterrupt | ClusterLost
_Tallies = Generator[tuple[Tally, bool], None, None]


@dataclass(frozen=True)
class Finished:
    tally: Tally
    seconds: float
    stopped_by: Stop | None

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
        began = time.perf_counter()
        goal: float = length.horizon

        def has_enough(tally: Tally) -> bool:
            nonlocal goal
            enough = False
            if length.precision and engine.worth_a_look(tally.blocks):
                needed = need(tally)
                goal = min(needed.horizon, length.horizon)
                enough = length.may_end(needed, tally.periods, engine.stride)
            if self.progress:
                self.progress(f"{engine.name} engine", tally.periods / max(goal, tally.periods))
            return enough

        tally = self._resume(engine, length)
        if tally and has_enough(tally):
            return Finished(tally, 0.0, None)
        stopped_by: Stop | None = None
        try:
            with closing(self._blocks(engine, seed, length.horizon, tally)) as blocks:
                for tally, resumable in blocks:
                    if self.checkpoint and resumable:
                        self.checkpoint.hold(engine, tally)
                    if has_enough(tally):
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

    def _blocks(self, engine: Engine, seed: int, horizon: int, tally: Tally | None) -> _Tallies:
        """The tally after each block, up to the first cycle that ends at or after `horizon`.

        With it comes whether a longer run would have had this same tally, which is not so once a block has
        been cut short to fit.
        """
        work = partial(_block, engine, seed)
        brief = horizon <= BRIEF_STEPS * engine.stride
        passed = tally.periods if tally else 0
        try:
            while passed < horizon:
                plan = _plan(engine, tally.blocks if tally else 0, horizon - passed)
                blocks = self.workers.map(work, plan, releases_gil=engine.releases_gil, brief=brief)
                with closing(blocks):
                    for block in blocks:
                        tally = tally.followed_by(block) if tally else block
                        whole = passed + engine.block_periods(tally.blocks - 1) <= horizon
                        passed = tally.periods
                        yield tally, whole
                        # Blocks run over to finish their cycles, so the last is sized when the rest are in.
                        if passed + engine.block_periods(tally.blocks) > horizon:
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
