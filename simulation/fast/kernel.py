"""The compiled loops over lives: batches of whole regenerative cycles, and histories of a fixed length."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

from ...model.arrays import Ints
from ...model.limits import MAX_PERIODS
from ..controls.sums import Sums
from .compiling import compiled_variant
from .counting import CYCLES, LIVES, PERIODS, Counts, counts_of, sums_of
from .draws import Tails, Word, Words, random_word
from .life import Setting, live
from .tables import Line, PolicyTables

# How a loop ended.
DONE, HALTED, NO_RETURN, ENDLESS_LIFE = range(4)
ANY_LEVEL = -1


class Batches(NamedTuple):
    """A batch closes with the first cycle by whose end it has both its periods and its lives."""

    seeds: Words  # [batch]
    ends: Ints  # [batch]: periods, counted from the start of the first batch
    least_lives: Ints  # [batch]
    restart_level: int  # where cycles begin and end. With ANY_LEVEL, a batch begins at 0 and ends anywhere
    longest_cycle: int  # lives
    levels: Ints  # filled with the level after each of a batch's first lives, for a pilot


@cache
def batch_loop(way: int) -> Callable[[Line, PolicyTables, Tails, Counts, Sums, Batches, Ints], int]:
    """Each way of drawing the wear is compiled on its own when it is first needed, without the others."""

    @compiled_variant(way)
    def run_batches(
        line: Line, plan: PolicyTables, tails: Tails, counts: Counts, sums: Sums, batches: Batches, halt: Ints
    ) -> int:
        now = 0
        for batch in range(len(batches.seeds)):
            setting = Setting(line, plan, tails, counts_of(counts, batch), sums_of(sums, batch), way, False)
            batch_seed = batches.seeds[batch]
            end = batches.ends[batch]
            least_lives = batches.least_lives[batch]
            level = max(batches.restart_level, 0)
            began = now
            lives = cycles = lives_in_cycle = 0
            while now < end or lives < least_lives or lives_in_cycle > 0:
                periods, level = live(setting, random_word(batch_seed, lives + 1), level, 0)
                if lives < len(batches.levels):
                    batches.levels[lives] = level
                now += periods
                lives += 1
                lives_in_cycle += 1
                if level == batches.restart_level or batches.restart_level == ANY_LEVEL:
                    cycles += 1
                    lives_in_cycle = 0
                if lives_in_cycle >= batches.longest_cycle:
                    return NO_RETURN
                if periods >= MAX_PERIODS:
                    return ENDLESS_LIFE
                if halt[0]:
                    return HALTED
            counts.totals[batch, LIVES] = lives
            counts.totals[batch, CYCLES] = cycles
            counts.totals[batch, PERIODS] = now - began
        return DONE

    return run_batches


@cache
def history_loop(way: int) -> Callable[[Line, PolicyTables, Tails, Counts, Sums, Words, int, Ints], None]:
    @compiled_variant(way)
    def run_histories(
        line: Line,
        plan: PolicyTables,
        tails: Tails,
        counts: Counts,
        sums: Sums,
        seeds: Words,
        horizon: int,
        levels: Ints,
    ) -> None:
        """Counts each history as a batch, and notes its last level. `sums` is one batch of scratch space."""
        for history in range(len(seeds)):
            setting = Setting(line, plan, tails, counts_of(counts, history), sums_of(sums, 0), way, True)
            now = level = lives = 0
            while now < horizon:
                lives += 1
                periods, level = live(setting, random_word(Word(seeds[history]), lives), level, horizon - now)
                now += periods
            levels[history] = level

    return run_histories
