"""The counts and sums of `counting`, taken for a whole cohort at a time."""

from typing import NamedTuple

import numpy as np

from ...model.arrays import Ints
from ..controls.sums import CORRECTIVE, COUNT, OVERRUN, PLAIN, PREVENTIVE, TOTAL, URGENT_ORDER, WEIGHTED, Sums
from .compiling import inlined
from .counting import (
    BEFORE_ORDER,
    EMPTY_PERIODS,
    ON_SHELF,
    SHORT_LIVES,
    WAITING,
    Counts,
    stage_of,
    sum_duration,
)
from .draws import Index, Words
from .tables import Line, PolicyTables


class Cohort(NamedTuple):
    """Arrays over lives. The last three are working space."""

    seed: Words
    age: Ints
    wear: Ints
    part_comes: Ints
    drawn: Ints
    words: Words
    listed: Words


@inlined
def moves_shape(line: Line) -> tuple[int, int, int, int]:
    """Producing periods are first counted by [level, row, wear, next wear].

    Row 0 is before the order, and the last row has the part on the shelf. Those between are the wait that is
    left, up to the first that is past all the knots.
    """
    return line.capacity + 1, len(line.basis.band_of_wait) + 1, line.failed, line.failed + 1


@inlined
def count_moves(line: Line, plan: PolicyTables, counts: Counts, sums: Sums, moves: Ints, lives: int) -> None:
    """Empties `moves` into the batch, with the orders that they led to."""
    if plan.until_order[0, 0] == 0:
        counts.orders[0] += lives
    levels, rows, states, next_states = moves.shape
    for level in range(levels):
        next_level = min(line.capacity, level + line.fill_rate)
        for row in range(rows):
            phase = BEFORE_ORDER if row == 0 else ON_SHELF if row == rows - 1 else WAITING
            stage, countdown = stage_of(line, phase, level, row)
            for wear in range(states):
                for next_wear in range(wear, next_states):
                    times = moves[level, row, wear, next_wear]
                    if times:
                        moves[level, row, wear, next_wear] = 0
                        counts.produced[phase, Index(level == line.capacity), wear] += times
                        sums.periods[stage, wear, PLAIN] += times
                        sums.periods[stage, wear, WEIGHTED] += times * countdown
                        sums.arrivals[stage, next_wear, PLAIN] += times
                        sums.arrivals[stage, next_wear, WEIGHTED] += times * countdown
                        if phase == BEFORE_ORDER and plan.until_order[next_level, next_wear] == 0:
                            counts.orders[next_wear] += times


@inlined
def sum_lead_times(line: Line, sums: Sums, cohort: Cohort, size: Index) -> None:
    """Spoils the lead times that were drawn."""
    ages, wears, leads, spare = cohort.age, cohort.wear, cohort.drawn, cohort.listed
    urgent = Index(0)
    for life in range(size):
        spare[urgent] = life
        urgent += Index(wears[life] == line.failed)
    for place in range(urgent):
        life = spare[place]
        sum_duration(line, sums, URGENT_ORDER, leads[life], min(line.capacity, ages[life] * line.fill_rate))
        leads[life] = -1  # It is in no band of the general lead time.

    # From the longest band down, each takes what is longer than its knot and has not been taken.
    count_taken = total_taken = 0
    for band in range(len(line.basis.knots) - 1, -1, -1):
        knot = line.basis.knots[band] if band else -1
        count = total = 0
        for life in range(size):
            count += leads[life] > knot
            total += leads[life] if leads[life] > knot else 0
        sums.leads[band, COUNT] += count - count_taken
        sums.leads[band, TOTAL] += total - total_taken
        count_taken, total_taken = count, total


@inlined
def count_stops(line: Line, counts: Counts, sums: Sums, cohort: Cohort, size: Index, covers: Ints) -> int:
    """From the end of production to the restart. Gives the cohort's periods. `covers` is working space."""
    ages, wears, parts_come, work = cohort.age, cohort.wear, cohort.part_comes, cohort.drawn
    expected_overrun = expected_if_failed = 0.0
    for life in range(size):
        wear = Index(wears[life])
        level = min(line.capacity, ages[life] * line.fill_rate)
        counts.jobs[wear, COUNT] += 1
        counts.jobs[wear, TOTAL] += work[life]
        counts.turns[Index(level)] += 1
        covers[life] = cover = line.basis.cover[Index(level)]
        failed = wears[life] == line.failed
        cover_left = max(0, cover - max(0, parts_come[life] - ages[life]))
        mean = line.basis.expected_overrun[Index(CORRECTIVE if failed else PREVENTIVE), Index(cover_left)]
        expected_overrun += mean - mean * failed
        expected_if_failed += mean * failed
    counts.turns[0] -= np.int64(size)
    sums.expected_overrun[PREVENTIVE] += expected_overrun
    sums.expected_overrun[CORRECTIVE] += expected_if_failed

    periods = empty_periods = short_lives = 0
    failures = worked = worked_if_failed = overrun = overrun_if_failed = 0
    for life in range(size):
        failed = wears[life] == line.failed
        level = min(line.capacity, ages[life] * line.fill_rate)
        cover = covers[life]
        wait = max(0, parts_come[life] - ages[life])
        stopped = max(wait + work[life], cover)
        past_stock = min(work[life], stopped - cover)
        periods += ages[life] + stopped
        empty_periods += stopped - cover
        short_lives += (stopped > cover) | (cover * line.drain_rate > level)
        failures += failed
        worked += work[life]
        worked_if_failed += work[life] if failed else 0
        overrun += past_stock
        overrun_if_failed += past_stock if failed else 0
    counts.totals[EMPTY_PERIODS] += empty_periods
    counts.totals[SHORT_LIVES] += short_lives
    sums.durations[CORRECTIVE, COUNT] += failures
    sums.durations[CORRECTIVE, TOTAL] += worked_if_failed
    sums.durations[CORRECTIVE, OVERRUN] += overrun_if_failed
    sums.durations[PREVENTIVE, COUNT] += np.int64(size) - failures
    sums.durations[PREVENTIVE, TOTAL] += worked - worked_if_failed
    sums.durations[PREVENTIVE, OVERRUN] += overrun - overrun_if_failed
    return periods
