"""The rules of the line, for one life from a new machine to the next. Time goes from event to event.

Times count from the start of the life. The machine produces without a break until it stops for good, so
up to then the time is also its age.
"""

from typing import NamedTuple

from ...model.limits import MAX_PERIODS
from ..controls.sums import CORRECTIVE, COUNT, GENERAL_ORDER, PREVENTIVE, TOTAL, URGENT_ORDER, Sums
from .compiling import inlined
from .counting import (
    BEFORE_ORDER,
    EMPTY_PERIODS,
    ON_SHELF,
    SHORT_LIVES,
    WAITING,
    Counts,
    Index,
    band_of,
    count_production,
    group_of,
    sum_duration,
    sum_general_lead_time,
    sum_hazard,
    sum_wear,
)
from .draws import Tails, Word, draw, draw_duration, draw_geometric, random_word
from .tables import AGEING, NEVER, SKIPPING, STEPPING, Line, Plan

# The places of the draws in a life's stream. The wear takes all from the third on.
_LEAD_TIME, _REPAIR, _WEAR = 1, 2, 3


class Setting(NamedTuple):
    """All that a life reads and adds to."""

    line: Line
    plan: Plan
    tails: Tails
    counts: Counts  # of one batch
    sums: Sums  # likewise
    way: int  # `line.way`, as a constant for the compiler
    is_cut: bool  # whether a horizon may end the life early; likewise


class Machine(NamedTuple):
    """The state of a life, while the machine produces."""

    age: int
    wear: int
    level: int
    changes_at: int  # the age at which the wear is next drawn, or at which a life law ends the life
    next_draw: int  # its place in the life's stream


@inlined
def live(setting: Setting, seed: Word, level: int, horizon: int) -> tuple[int, int]:
    """One life from `level`, counted up to `horizon` if it is cut. Gives its periods and its last level."""
    line, _, tails, counts, sums, way, is_cut = setting
    machine = Machine(0, 0, level, _first_change(line, way, seed), _WEAR + 1)

    machine = _produce(setting, seed, machine, BEFORE_ORDER, 0, horizon)
    if not is_cut or machine.age < horizon:
        counts.orders[group_of(line, way, machine.wear)] += 1
    if machine.wear == line.failed:
        lead_time = draw_duration(line.durations, tails, URGENT_ORDER, random_word(seed, _LEAD_TIME))
        sum_duration(line, sums, URGENT_ORDER, lead_time, machine.level)
    else:
        lead_time = draw_duration(line.durations, tails, GENERAL_ORDER, random_word(seed, _LEAD_TIME))
        sum_general_lead_time(line, sums, lead_time)
    part_comes = machine.age + lead_time

    machine = _produce(setting, seed, machine, WAITING, part_comes, horizon)
    if line.has_shelf:
        machine = _produce(setting, seed, machine, ON_SHELF, 0, horizon)

    work_begins = max(machine.age, part_comes)
    law = CORRECTIVE if machine.wear == line.failed else PREVENTIVE
    work = draw_duration(line.durations, tails, law, random_word(seed, _REPAIR))
    sum_duration(line, sums, law, work, _drained(line, machine.level, work_begins - machine.age))
    if not is_cut or work_begins < horizon:
        group = group_of(line, way, machine.wear)
        counts.jobs[group, COUNT] += 1
        counts.jobs[group, TOTAL] += min(work, horizon - work_begins) if is_cut else work

    return _stand_still(setting, machine, work_begins + work, horizon)


@inlined
def _produce(
    setting: Setting, seed: Word, machine: Machine, phase: int, part_comes: int, horizon: int
) -> Machine:
    """Produces until the machine fails, or until the phase ends: the policy acts, or the part comes."""
    line, plan, _, counts, sums, way, is_cut = setting
    basis = line.basis
    age, wear, level, changes_at, next_draw = machine
    while wear != line.failed and (not is_cut or age < horizon):
        # Go to the next event: the end of the phase or of the controls' stage, a full buffer, or new wear.
        to_fill = basis.periods_to_fill[Index(level)]
        if phase == WAITING:
            if age == part_comes:
                break
            band = band_of(line, part_comes - age)
            quiet = part_comes - age - basis.knots[band]
            stage = WAITING + band
            countdown = quiet if band + 1 < len(basis.knots) else 0
        else:
            until_act = plan.until_order if phase == BEFORE_ORDER else plan.until_maintenance
            quiet = until_act[Index(level), Index(wear)]
            if quiet == 0:
                break
            if quiet == NEVER:
                quiet = MAX_PERIODS
            stage = phase
            countdown = to_fill
        periods = 1
        if way != STEPPING:
            periods = min(quiet, changes_at - age)
            if to_fill > 0:
                periods = min(periods, to_fill)
            if is_cut:
                periods = min(periods, horizon - age)

        age += periods
        next_wear = wear
        if way == AGEING:
            next_wear = line.failed if age == changes_at else age
        elif way == STEPPING or age == changes_at:
            next_wear = draw(line.wear, wear, random_word(seed, next_draw))
            next_draw += 1
            if way == SKIPPING and next_wear != line.failed:
                changes_at += _stay(line, next_wear, random_word(seed, next_draw))
                next_draw += 1

        count_production(line, way, counts, phase, level, wear, periods)
        if way == AGEING:
            sum_hazard(line, sums, stage, countdown, wear, periods, next_wear == line.failed)
        else:
            sum_wear(sums, stage, countdown, wear, periods, next_wear)
        wear = next_wear
        level = min(line.capacity, level + min(periods, line.capacity) * line.fill_rate)
    return Machine(age, wear, level, changes_at, next_draw)


@inlined
def _stand_still(setting: Setting, machine: Machine, work_ends: int, horizon: int) -> tuple[int, int]:
    """Drains the buffer from the end of production to the restart. Gives the time and the level then."""
    line, counts = setting.line, setting.counts
    cover = line.basis.cover[Index(machine.level)]
    stopped = work_ends - machine.age
    if not line.restarts_at_once:
        stopped = max(stopped, cover)
    if setting.is_cut:
        stopped = min(stopped, horizon - machine.age)
    level = _drained(line, machine.level, stopped)

    counts.turns[Index(machine.level)] += 1
    counts.turns[Index(level)] -= 1
    counts.totals[EMPTY_PERIODS] += max(0, stopped - cover)
    counts.totals[SHORT_LIVES] += min(stopped, cover + 1) * line.drain_rate > machine.level
    return machine.age + stopped, level


@inlined
def _drained(line: Line, level: int, periods: int) -> int:
    return max(0, level - min(periods, level) * line.drain_rate)


@inlined
def _first_change(line: Line, way: int, seed: Word) -> int:
    if way == AGEING:
        return draw(line.wear, 0, random_word(seed, _WEAR))
    if way == SKIPPING:
        return _stay(line, 0, random_word(seed, _WEAR))
    return 1


@inlined
def _stay(line: Line, wear: int, word: Word) -> int:
    return draw_geometric(line.log_of_staying[Index(wear)], word, MAX_PERIODS)
