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
    HURRIED_ORDERS,
    INSPECTIONS,
    ON_SHELF,
    SHORT_LIVES,
    WAITING,
    Counts,
    count_production,
    countdowns_of,
    group_of,
    stage_of,
    sum_duration,
    sum_general_lead_time,
    sum_hazard,
    sum_wear,
)
from .draws import Index, Tails, Word, draw, draw_duration, draw_geometric, draw_move, random_word
from .tables import AGEING, NEVER, SKIPPING, STEPPING, Line, PolicyTables

# The places of the draws in a life's stream of random words. The changes of wear take all the later ones.
# Any further draw goes with one of these, and takes its word from the stream that this one's word seeds.
LEAD_TIME_DRAW, WORK_DRAW, FIRST_STAY_DRAW, FIRST_CHANGE_DRAW = 1, 2, 3, 4


class Setting(NamedTuple):
    """All that a life reads and adds to."""

    line: Line
    plan: PolicyTables
    tails: Tails
    counts: Counts  # of one batch
    sums: Sums  # likewise
    way: int  # `line.way`, as a constant for the compiler
    is_cut: bool  # whether a horizon may end the life early; likewise


class MachineState(NamedTuple):
    """The state of a life, while the machine produces."""

    age: int
    wear: int
    level: int
    changes_at: int  # the age at which the wear is next drawn, or at which a life law ends the life
    changes: int  # how often it has been drawn


@inlined
def live(setting: Setting, seed: Word, level: int, horizon: int) -> tuple[int, int]:
    """One life from `level`, counted up to `horizon` if it is cut. Gives its periods and its last level."""
    line = setting.line
    machine = MachineState(0, 0, level, _first_change(setting, random_word(seed, FIRST_STAY_DRAW)), 0)
    machine = _produce(setting, seed, machine, BEFORE_ORDER, 0, horizon)
    if line.inspects_every:
        _count_inspections(setting, machine, line.inspects_every, horizon)

    ordered_at = machine.age
    order_word = random_word(seed, LEAD_TIME_DRAW)
    part_comes = _place_order(setting, machine, order_word, horizon)
    machine = _produce(setting, seed, machine, WAITING, part_comes, horizon)
    fails_while_waiting = machine.wear == line.failed and ordered_at < machine.age < part_comes
    if line.expedites and fails_while_waiting:
        part_comes = _hurry(setting, machine, part_comes, random_word(order_word, 1), horizon)

    if line.has_shelf:
        machine = _produce(setting, seed, machine, ON_SHELF, part_comes, horizon)
        if line.inspects_every:
            # The machine is inspected as the part comes, unless it was seen in that period for the order.
            first = part_comes if part_comes > ordered_at else part_comes + line.inspects_every
            _count_inspections(setting, machine, first, horizon)
    work_ends = _maintain(setting, machine, part_comes, random_word(seed, WORK_DRAW), horizon)
    return _stand_still(setting, machine, work_ends, horizon)


@inlined
def _produce(
    setting: Setting, seed: Word, machine: MachineState, phase: int, part_comes: int, horizon: int
) -> MachineState:
    while _goes_on(setting, machine, phase, part_comes) and (not setting.is_cut or machine.age < horizon):
        word = random_word(seed, FIRST_CHANGE_DRAW + machine.changes)
        machine = _advance(setting, machine, phase, part_comes, word, horizon)
    return machine


@inlined
def _goes_on(setting: Setting, machine: MachineState, phase: int, part_comes: int) -> bool:
    """Whether the machine produces for another period in this phase."""
    return (machine.wear != setting.line.failed) & (_periods_left(setting, machine, phase, part_comes) > 0)


@inlined
def _periods_left(setting: Setting, machine: MachineState, phase: int, part_comes: int) -> int:
    """Until the part comes or the policy may act, if no wear is drawn meanwhile.

    Before the order, `part_comes` is 0. So in both phases that the policy ends, inspections count from it.
    """
    if phase == WAITING:
        return part_comes - machine.age
    until_act = setting.plan.until_order if phase == BEFORE_ORDER else setting.plan.until_maintenance
    periods: int = until_act[Index(machine.level), Index(machine.wear)]
    if setting.line.inspects_every and periods != NEVER:
        # The policy is asked at the first inspection from then on. Those before it change nothing.
        periods += (part_comes - machine.age - periods) % setting.line.inspects_every
    return periods


@inlined
def _advance(
    setting: Setting, machine: MachineState, phase: int, part_comes: int, word: Word, horizon: int
) -> MachineState:
    """Produces up to the next event: new wear, a full buffer, or the end of the phase or of a stage of it."""
    line, _, _, counts, sums, way, is_cut = setting
    age, wear, level, changes_at, changes = machine
    wait = part_comes - age
    stage, countdown = stage_of(line, phase, level, wait)
    periods = 1
    if way != STEPPING:
        periods = changes_at - age
        periods_left = _periods_left(setting, machine, phase, part_comes)
        if phase == WAITING:
            periods = min(periods, periods_left - line.basis.knots[Index(stage - WAITING)])
        elif periods_left != NEVER:
            periods = min(periods, periods_left)
        if level < line.capacity:
            periods = min(periods, line.basis.periods_to_fill[Index(level)])
        if is_cut:
            periods = min(periods, horizon - age)

    age += periods
    next_wear = wear
    if way == AGEING:
        next_wear = line.failed if age == changes_at else age
    elif way == STEPPING or age == changes_at:
        next_wear = draw_move(line.wear, wear, word)
        changes += 1
        if way == SKIPPING and next_wear != line.failed:
            changes_at += _stay(line, next_wear, random_word(word, 1))

    count_production(line, way, counts, phase, level, wear, periods)
    if way == AGEING:
        sum_hazard(line, sums, stage, countdown, wear, periods, next_wear == line.failed)
    else:
        sum_wear(sums, stage, countdowns_of(line, phase, countdown, wait, periods), wear, periods, next_wear)
    if level < line.capacity or way == STEPPING:  # A stay with a full buffer may be too long to multiply.
        level = min(line.capacity, level + periods * line.fill_rate)
    return MachineState(age, next_wear, level, changes_at, changes)


@inlined
def _place_order(setting: Setting, machine: MachineState, word: Word, horizon: int) -> int:
    """Urgent for a failed machine, and general otherwise. Gives the time of its arrival."""
    line, _, tails, counts, sums, way, is_cut = setting
    if not is_cut or machine.age < horizon:
        counts.orders[group_of(line, way, machine.wear)] += 1
    if machine.wear == line.failed:
        lead_time = draw_duration(line.durations, tails, URGENT_ORDER, word)
        sum_duration(line, sums, URGENT_ORDER, lead_time, machine.level)
    else:
        lead_time = draw_duration(line.durations, tails, GENERAL_ORDER, word)
        sum_general_lead_time(line, sums, lead_time)
    return machine.age + lead_time


@inlined
def _hurry(setting: Setting, machine: MachineState, part_comes: int, word: Word, horizon: int) -> int:
    """For a machine that has failed before its general order is due. Gives the part's new time of arrival."""
    line, _, tails, counts, sums, _, is_cut = setting
    if not is_cut or machine.age < horizon:
        counts.totals[HURRIED_ORDERS] += 1
    lead_time = draw_duration(line.durations, tails, URGENT_ORDER, word)
    sum_duration(line, sums, URGENT_ORDER, lead_time, machine.level)
    return min(part_comes, machine.age + lead_time)


@inlined
def _count_inspections(setting: Setting, machine: MachineState, first: int, horizon: int) -> None:
    """Those of a phase that has just ended: from the time `first`, for as long as the machine worked."""
    last = machine.age - 1 if machine.wear == setting.line.failed else machine.age
    if setting.is_cut:
        last = min(last, horizon - 1)
    if last >= first:
        setting.counts.totals[INSPECTIONS] += 1 + (last - first) // setting.line.inspects_every


@inlined
def _maintain(setting: Setting, machine: MachineState, part_comes: int, word: Word, horizon: int) -> int:
    """Once production has ended and the part is on hand. Gives the time that the work ends."""
    line, _, tails, counts, sums, way, is_cut = setting
    begins = max(machine.age, part_comes)
    law = CORRECTIVE if machine.wear == line.failed else PREVENTIVE
    work = draw_duration(line.durations, tails, law, word)
    sum_duration(line, sums, law, work, _drained(line, machine.level, begins - machine.age))
    if not is_cut or begins < horizon:
        group = group_of(line, way, machine.wear)
        counts.jobs[group, COUNT] += 1
        counts.jobs[group, TOTAL] += min(work, horizon - begins) if is_cut else work
    return begins + work


@inlined
def _stand_still(setting: Setting, machine: MachineState, work_ends: int, horizon: int) -> tuple[int, int]:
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
def _first_change(setting: Setting, word: Word) -> int:
    if setting.way == AGEING:
        return draw(setting.line.wear.likely, 0, word)
    if setting.way == SKIPPING:
        return _stay(setting.line, 0, word)
    return 1


@inlined
def _stay(line: Line, wear: int, word: Word) -> int:
    return draw_geometric(line.log_of_staying[Index(wear)], word, MAX_PERIODS)
