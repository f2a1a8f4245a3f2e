"""A quicker way through the lives of a small line, whose wear is drawn every period and which restarts empty.

Such lives are short, and one at a time most of each goes to the processor's wrong guesses at where a loop
ends. Here a cohort of lives goes through each phase together, a period a round, and a life leaves by not
being kept for the next round. No branch depends on chance, and the loops that look nothing up are kept
apart, so that they compile to vector instructions.

The rules are those of `life`, but for inspections and expediting, which it does not have.
From the same seeds the two give the same counts, and a test holds them to it.
"""

import math
from typing import NamedTuple

import numpy as np

from ...model.arrays import Ints
from ...model.limits import MAX_PERIODS
from ..controls.sums import CORRECTIVE, GENERAL_ORDER, PREVENTIVE, URGENT_ORDER, Sums
from .cohort_counting import Cohort, count_moves, count_stops, moves_shape, sum_lead_times
from .compiling import compiled, inlined
from .counting import CYCLES, LIVES, PERIODS, Counts, counts_of, sums_of
from .draws import LIKELY_MOVES, AliasTables, Index, Tails, Word, draw, draw_duration, random_word, skipped
from .kernel import DONE, ENDLESS_LIFE, HALTED, Batches
from .life import FIRST_CHANGE_DRAW, LEAD_TIME_DRAW, WORK_DRAW
from .tables import STEPPING, Line, PolicyTables, Waits

_LARGEST_COHORT = 500  # lives; their arrays stay in the processor's first cache
_MOST_KINDS_OF_MOVE = 2**16  # They are all looked at once a batch.


class Running(NamedTuple):
    """What a producing period reads and adds to."""

    wear: AliasTables
    failed: int
    capacity: int
    fill_rate: int
    moves: Ints  # see `moves_shape`


def suits_cohorts(line: Line) -> bool:
    kinds_of_move = math.prod(moves_shape.py_func(line))  # type: ignore[attr-defined]
    is_small = line.failed < LIKELY_MOVES and kinds_of_move <= _MOST_KINDS_OF_MOVE
    has_other_rules = line.restarts_at_once or line.inspects_every > 0 or line.expedites
    return line.way == STEPPING and is_small and not has_other_rules


@compiled
def run_cohorts(
    line: Line, plan: PolicyTables, tails: Tails, counts: Counts, sums: Sums, batches: Batches, halt: Ints
) -> int:
    """As `kernel.batch_loop`, but that a batch closes with a cohort and not with a single life."""
    numbers = np.zeros((4, _LARGEST_COHORT + 1), np.int64)
    words = np.zeros((3, _LARGEST_COHORT + 1), np.uint64)
    cohort = Cohort(words[0], numbers[0], numbers[1], numbers[2], numbers[3], words[1], words[2])
    covers = np.zeros(_LARGEST_COHORT, np.int64)
    moves = np.zeros(moves_shape(line), np.int64)
    running = Running(line.wear.likely, line.failed, line.capacity, line.fill_rate, moves)
    now = all_lives = 0
    for batch in range(len(batches.seeds)):
        batch_counts, batch_sums = counts_of(counts, batch), sums_of(sums, batch)
        began = now
        lives = 0
        while now < batches.ends[batch] or lives < batches.least_lives[batch]:
            size = batches.least_lives[batch] - lives
            if size <= 0:
                # Cohorts shrink toward the last end, so that the block passes it by one life and no more.
                aim = min(batches.ends[batch] - now, (batches.ends[-1] - now) // 8)
                size = min(all_lives, int(aim / max(now, 1) * all_lives)) + 1
            size = min(size, _LARGEST_COHORT)

            _produce_until_order(
                running, cohort, Index(size), skipped(batches.seeds[batch], lives), plan.until_order
            )
            _draw_durations(line, tails, cohort, Index(size), LEAD_TIME_DRAW, GENERAL_ORDER, URGENT_ORDER)
            sum_lead_times(line, batch_sums, cohort, Index(size))
            _produce_while_waiting(running, cohort, Index(size))
            if line.has_shelf:
                _produce_with_part(running, cohort, Index(size), plan.until_maintenance)
            _draw_durations(line, tails, cohort, Index(size), WORK_DRAW, PREVENTIVE, CORRECTIVE)
            periods = count_stops(line, batch_counts, batch_sums, cohort, Index(size), covers)

            now += periods
            lives += size
            all_lives += size
            if periods >= MAX_PERIODS:
                return ENDLESS_LIFE
            if halt[0]:
                return HALTED
        if lives:
            count_moves(line, plan, batch_counts, batch_sums, moves, lives)
        counts.totals[batch, LIVES] = counts.totals[batch, CYCLES] = lives
        counts.totals[batch, PERIODS] = now - began
    return DONE


@inlined
def _level(running: Running, age: int) -> Index:
    return Index(min(running.capacity, age * running.fill_rate))


@inlined
def _produce_until_order(
    running: Running, cohort: Cohort, size: Index, seed: Word, until_order: Waits
) -> None:
    """All are of one age here. A life takes its place in the cohort as it orders."""
    seeds, wears = cohort.listed, cohort.drawn
    for place in range(size):
        cohort.seed[place] = seeds[place] = random_word(skipped(seed, 1), place)
        cohort.age[place] = cohort.wear[place] = wears[place] = 0
    age = 0
    ordered = Index(0)
    producing = size if until_order[0, 0] > 0 else Index(0)
    while producing:
        level = _level(running, age)
        for place in range(producing):
            cohort.words[place] = random_word(seeds[place], FIRST_CHANGE_DRAW + age)
        for place in range(producing):
            wear = Index(wears[place])
            wears[place] = next_wear = draw(running.wear, wear, cohort.words[place])
            running.moves[level, 0, wear, Index(next_wear)] += 1
        age += 1

        level = _level(running, age)
        first_to_order = ordered
        kept = Index(0)
        for place in range(producing):
            life_seed, life_wear = seeds[place], wears[place]
            seeds[kept] = cohort.seed[ordered] = life_seed
            wears[kept] = cohort.wear[ordered] = life_wear
            orders = Index(until_order[level, Index(life_wear)] == 0)
            ordered += orders
            kept += Index(1) - orders
        for life in range(first_to_order, ordered):
            cohort.age[life] = age
        producing = kept


@inlined
def _draw_durations(
    line: Line, tails: Tails, cohort: Cohort, size: Index, which: int, usual: int, if_failed: int
) -> None:
    durations, failed = line.durations, line.failed
    for life in range(size):
        cohort.words[life] = random_word(cohort.seed[life], which)
        cohort.drawn[life] = if_failed if cohort.wear[life] == failed else usual
    for life in range(size):
        cohort.drawn[life] = draw_duration(durations, tails, cohort.drawn[life], cohort.words[life])
    if which == LEAD_TIME_DRAW:
        for life in range(size):
            cohort.part_comes[life] = cohort.age[life] + cohort.drawn[life]


@inlined
def _produce_while_waiting(running: Running, cohort: Cohort, size: Index) -> None:
    longest_wait = running.moves.shape[1] - 2
    producing = Index(0)
    for life in range(size):
        cohort.listed[producing] = life
        producing += Index(
            (cohort.wear[life] != running.failed) & (cohort.age[life] < cohort.part_comes[life])
        )
    while producing:
        _draw_wear(running, cohort, producing)
        kept = Index(0)
        for place in range(producing):
            life = cohort.listed[place]
            wait = cohort.part_comes[life] - cohort.age[life]
            next_wear = cohort.drawn[place]
            _move(running, cohort, life, Index(min(wait, longest_wait)), next_wear)
            cohort.listed[kept] = life
            kept += Index((next_wear != running.failed) & (wait > 1))
        producing = kept


@inlined
def _produce_with_part(running: Running, cohort: Cohort, size: Index, until_maintenance: Waits) -> None:
    on_shelf = Index(running.moves.shape[1] - 1)
    for life in range(size):
        cohort.listed[life] = life
    producing = size
    while producing:
        kept = Index(0)
        for place in range(producing):
            cohort.listed[kept] = life = cohort.listed[place]
            kept += Index(until_maintenance[_level(running, cohort.age[life]), Index(cohort.wear[life])] > 0)
        producing = kept
        _draw_wear(running, cohort, producing)
        for place in range(producing):
            _move(running, cohort, cohort.listed[place], on_shelf, cohort.drawn[place])


@inlined
def _draw_wear(running: Running, cohort: Cohort, producing: Index) -> None:
    """The next wear of each listed life."""
    for place in range(producing):
        life = cohort.listed[place]
        cohort.words[place] = skipped(cohort.seed[life], cohort.age[life])
    for place in range(producing):
        cohort.words[place] = random_word(cohort.words[place], FIRST_CHANGE_DRAW)
    for place in range(producing):
        cohort.drawn[place] = draw(running.wear, cohort.wear[cohort.listed[place]], cohort.words[place])


@inlined
def _move(running: Running, cohort: Cohort, life: Index, row: Index, next_wear: int) -> None:
    age = cohort.age[life]
    running.moves[_level(running, age), row, Index(cohort.wear[life]), Index(next_wear)] += 1
    cohort.age[life] = age + 1
    cohort.wear[life] = next_wear
