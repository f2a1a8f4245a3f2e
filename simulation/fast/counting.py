"""What the compiled engine counts as it goes: the line's amounts, and the sums for the controls."""

from typing import NamedTuple

import numpy as np

from ...model.arrays import Ints
from ..controls.basis import FEATURES, countdowns_to_inspections, surprise_of_stay
from ..controls.sums import COUNT, OVERRUN, PLAIN, TOTAL, WEIGHTED, Phase, Sums
from .compiling import compiled, inlined
from .draws import Index
from .tables import AGEING, STEPPING, Line

BEFORE_ORDER = int(Phase.BEFORE_ORDER)
ON_SHELF = int(Phase.ON_SHELF)
WAITING = int(Phase.WAITING)

LIVES, CYCLES, PERIODS, EMPTY_PERIODS, SHORT_LIVES, INSPECTIONS, HURRIED_ORDERS, SKIPS = range(8)

_NUMBERS_PER_GROUP = 40  # for each batch, at most about
_NUMBERS_AT_A_TIME = 2**19

_countdowns_to_inspections = inlined(countdowns_to_inspections)
_surprise_of_stay = inlined(surprise_of_stay)


class Counts(NamedTuple):
    """Arrays over batches, but for the last. Wear is counted by group, and the last group is failure."""

    totals: Ints  # [batch, LIVES and so on]
    produced: Ints  # [batch, phase, buffer full or not, wear]: periods
    orders: Ints  # [batch, wear]
    jobs: Ints  # [batch, wear, COUNT or TOTAL]: how many, and their periods
    turns: Ints  # [batch, level]: the times that production stopped at a level, less those that it restarted
    ages: Ints  # [before or after the order, age]: the stays that began at an age, less those that ended


def batches_at_a_time(line: Line) -> int:
    """As many as keep their counts and sums within the processor's cache, roughly."""
    numbers = _NUMBERS_PER_GROUP * (int(line.group[-1]) + 1) + line.capacity
    return max(1, _NUMBERS_AT_A_TIME // numbers)


def empty_counts(line: Line, batches: int) -> Counts:
    groups = int(line.group[-1]) + 1
    return Counts(
        totals=np.zeros((batches, SKIPS + 1), np.int64),
        produced=np.zeros((batches, len(Phase), 2, groups), np.int64),
        orders=np.zeros((batches, groups), np.int64),
        jobs=np.zeros((batches, groups, 2), np.int64),
        turns=np.zeros((batches, line.capacity + 1), np.int64),
        ages=np.zeros((2, line.failed + 1 if line.way == AGEING else 0), np.int64),
    )


@compiled
def counts_of(counts: Counts, batch: int) -> Counts:
    """One batch's part, which is what the functions below add to."""
    return Counts(
        counts.totals[batch],
        counts.produced[batch],
        counts.orders[batch],
        counts.jobs[batch],
        counts.turns[batch],
        counts.ages,
    )


@compiled
def sums_of(sums: Sums, batch: int) -> Sums:
    return Sums(
        sums.periods[batch],
        sums.arrivals[batch],
        sums.surprises[batch],
        sums.durations[batch],
        sums.expected_overrun[batch],
        sums.leads[batch],
    )


@inlined
def group_of(line: Line, way: int, wear: int) -> Index:
    return Index(line.group[Index(wear)]) if way == AGEING else Index(wear)


@inlined
def count_production(
    line: Line, way: int, counts: Counts, phase: int, level: int, wear: int, periods: int
) -> None:
    counts.produced[phase, Index(level == line.capacity), group_of(line, way, wear)] += periods
    if way != STEPPING:
        counts.totals[SKIPS] += 1
    if way == AGEING:
        counts.ages[Index(phase != BEFORE_ORDER), wear] += 1
        counts.ages[Index(phase != BEFORE_ORDER), wear + periods] -= 1


@inlined
def stage_of(line: Line, phase: int, level: int, wait: int) -> tuple[int, int]:
    """The stage in which the controls sum a period, and its countdown."""
    if phase != WAITING:
        return phase, line.basis.periods_to_fill[Index(level)]
    row = Index(min(wait, len(line.basis.band_of_wait) - 1))
    return WAITING + line.basis.band_of_wait[row], line.basis.countdown_of_wait[row]


@inlined
def countdowns_of(line: Line, phase: int, countdown: int, wait: int, periods: int) -> tuple[int, int]:
    """Their sum over a stay that lies within one stage, and the last of them."""
    if line.basis.inspection_interval and phase != WAITING:
        return _countdowns_to_inspections(line.basis.inspection_interval, wait, periods)
    if periods > 1 and countdown > 0:
        last_countdown = countdown - periods + 1
        return (countdown + last_countdown) * periods // 2, last_countdown
    return countdown, countdown


@inlined
def sum_wear(
    sums: Sums, stage: int, countdowns: tuple[int, int], wear: int, periods: int, next_wear: int
) -> None:
    weighted, last_countdown = countdowns
    sums.periods[Index(stage), Index(wear), PLAIN] += periods
    sums.periods[Index(stage), Index(wear), WEIGHTED] += weighted
    sums.arrivals[Index(stage), Index(next_wear), PLAIN] += 1
    sums.arrivals[Index(stage), Index(next_wear), WEIGHTED] += last_countdown
    if periods > 1:
        sums.arrivals[Index(stage), Index(wear), PLAIN] += periods - 1
        sums.arrivals[Index(stage), Index(wear), WEIGHTED] += weighted - last_countdown


@inlined
def sum_hazard(
    line: Line, sums: Sums, stage: int, countdown: int, age: int, periods: int, fails: bool
) -> None:
    """The same for a life law."""
    for feature in range(FEATURES):
        plain, weighted = _surprise_of_stay(line.basis, feature, age, periods, countdown, fails)
        sums.surprises[stage, feature, PLAIN] += plain
        sums.surprises[stage, feature, WEIGHTED] += weighted


@inlined
def sum_duration(line: Line, sums: Sums, law: int, periods: int, level: int) -> None:
    cover = line.basis.cover[Index(level)]
    sums.durations[Index(law), COUNT] += 1
    sums.durations[Index(law), TOTAL] += periods
    sums.durations[Index(law), OVERRUN] += max(0, periods - cover)
    sums.expected_overrun[Index(law)] += line.basis.expected_overrun[Index(law), Index(cover)]


@inlined
def sum_general_lead_time(line: Line, sums: Sums, periods: int) -> None:
    band = line.basis.band_of_wait[Index(min(periods, len(line.basis.band_of_wait) - 1))]
    sums.leads[band, COUNT] += 1
    sums.leads[band, TOTAL] += periods
