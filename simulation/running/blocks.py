"""A run as a series of blocks. They are merged in order, so the workers never change the numbers."""

import itertools
from collections.abc import Generator, Iterator
from contextlib import closing
from functools import partial

from ..engine import Engine
from ..tally import Tally
from .workers import Workers

# Less SimPy than this takes no longer than starting a process.
BRIEF_STEPS = 150_000


def run_blocks(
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
