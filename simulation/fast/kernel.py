"""The compiled inner loops of the fast engine. They count events; `fast` puts prices on the counts.

Cycles are run in cohorts, one stage at a time: up to the order, up to the part or the failure, and to the
end. Within a stage the cycles do not depend on each other and no branch depends on chance, so the processor
overlaps many of them. A cycle leaves a stage by not being counted into the next round.

Random numbers are SplitMix64 (Steele, Lea and Flood, 2014), whose n-th output needs no state. The block's
stream gives each cycle a seed. Outputs 1 and 2 of that seed are its lead time and its repair, and the rest
are its wear. So a cycle meets the same luck under every policy.

Indices are unsigned, which spares numba a test for negative ones. numba's cache notices changes to this
file only, so all compiled code stays here.
"""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

import numba
import numpy as np
from numpy.typing import NDArray

from ...model.arrays import Floats, Ints

Words = NDArray[np.uint64]
Word = np.uint64
Function = TypeVar("Function", bound=Callable[..., Any])

CYCLES, PRODUCING, OVERRUN, FAILURES, REPAIRING, SHORT_CYCLES, PREVENTIVE_COST = range(7)
COUNTS = 7

_COHORT = 512
_GAMMA = Word(0x9E3779B97F4A7C15)
_ZERO, _ONE, _TWO = Word(0), Word(1), Word(2)


def _compiled(function: Function) -> Function:
    try:
        return numba.njit(nogil=True, cache=True, error_model="numpy")(function)  # type: ignore[no-any-return]
    except RuntimeError:  # There is nowhere to write the cache.
        return numba.njit(nogil=True, error_model="numpy")(function)  # type: ignore[no-any-return]


class Alias(NamedTuple):
    """Several laws over the same 2^bits outcomes, as alias tables laid end to end."""

    bits: Word
    cuts: Words
    outcomes: NDArray[np.uint16]


class Line(NamedTuple):
    """A scenario and a policy as tables. A cycle's age is its producing periods, and sets the buffer level.
    Tables over age end at `full_age`, from which the buffer is full."""

    failed: Word
    full_age: Word
    orders: NDArray[np.uint8]  # [age, wear]: whether an order of either kind is placed
    cover: Words  # [age]: twice the periods that the stock lasts, plus 1 if the last of them runs short
    preventive_rate: Floats  # [wear]; 0 for the failed state
    wear: Alias  # a law for each working state
    lead_time: Alias  # for a working and a failed machine; the last outcome stands for all longer ones
    repair: Alias  # likewise


class Counts(NamedTuple):
    """Arrays over batches."""

    sums: Floats  # [batch, CYCLES and so on]
    produced: Ints  # [batch, before or after the order, buffer full or not, wear]
    ordered: Ints  # [batch, wear]
    stopped: Ints  # [batch, age]


class Tails(NamedTuple):
    """Durations drawn beforehand, for the rare times that one is longer than its table."""

    draws: Words  # [lead time or repair, working or failed, n]; 0 where none was drawn
    used: Words  # [lead time or repair, working or failed]


class _Cohort(NamedTuple):
    """Arrays over cycles. The last three are working space."""

    seed: Words
    wear: Words
    age: Words
    due: Words  # the period of the cycle in which the part is on hand
    repair: Words
    active: Words
    active_wear: Words
    words: Words


@_compiled
def alias_arrays(chances: Floats, shift: int) -> tuple[Words, NDArray[np.uint16]]:
    """Walker's method for each row. A word's top bits pick a slot, whose cut picks one of two outcomes."""
    rows, slots = chances.shape
    cuts, outcomes = np.zeros(rows * slots, np.uint64), np.zeros(2 * rows * slots, np.uint16)
    small, large = np.empty(slots, np.int64), np.empty(slots, np.int64)
    for row in range(rows):
        share = chances[row] * slots
        smalls = larges = 0
        for slot in range(slots):
            at = row * slots + slot
            outcomes[2 * at] = outcomes[2 * at + 1] = slot
            if share[slot] < 1:
                small[smalls], smalls = slot, smalls + 1
            else:
                large[larges], larges = slot, larges + 1
        while smalls and larges:
            smalls -= 1
            slot, donor = small[smalls], large[larges - 1]
            at = row * slots + slot
            cuts[at] = (Word(slot) << Word(shift)) + Word(share[slot] * 2.0**shift)
            outcomes[2 * at + 1] = donor
            share[donor] = (share[donor] - 1) + share[slot]
            if share[donor] < 1:
                small[smalls], smalls, larges = donor, smalls + 1, larges - 1
    return cuts, outcomes


@_compiled
def random_word(seed: Word, n: Word) -> Word:
    """The n-th output of SplitMix64, counted from 1."""
    z = seed + n * _GAMMA
    z = (z ^ (z >> Word(30))) * Word(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> Word(27))) * Word(0x94D049BB133111EB)
    return z ^ (z >> Word(31))


@_compiled
def draw(table: Alias, law: Word, word: Word) -> Word:
    slot = (law << table.bits) + (word >> (Word(64) - table.bits))
    return Word(table.outcomes[_TWO * slot + Word(word >= table.cuts[slot])])


@_compiled
def _draw_durations(
    table: Alias, which: Word, failed: Word, tails: Tails, cohort: _Cohort, size: Word, into: Words
) -> None:
    # Loops that look nothing up are kept apart, so that they compile to vector instructions.
    for c in range(size):
        cohort.words[c] = random_word(cohort.seed[c], which + _ONE)
        into[c] = cohort.wear[c] == failed
    for c in range(size):
        into[c] = draw(table, into[c], cohort.words[c])
    last, longest = (_ONE << table.bits) - _ONE, _ZERO
    for c in range(size):
        longest = max(longest, into[c])
    for c in range(size if longest == last else _ZERO):
        if into[c] == last:
            law = Word(cohort.wear[c] == failed)
            into[c] = tails.draws[which, law, tails.used[which, law] % Word(tails.draws.shape[2])]
            tails.used[which, law] += _ONE


@_compiled
def _run_to_order(line: Line, cohort: _Cohort, size: Word, produced: Ints, halt: Ints) -> None:
    """Moves cycles from `active`, which holds their seeds, into the cohort as they order."""
    age, done, active = _ZERO, _ZERO, size
    if line.orders[0, 0]:
        for c in range(size):
            cohort.seed[c], cohort.wear[c], cohort.age[c] = cohort.active[c], _ZERO, _ZERO
        return
    while active and not halt[0]:
        periods = produced[0, Word(age >= line.full_age)]
        age += _ONE
        orders, kept = line.orders[min(age, line.full_age)], _ZERO
        for c in range(active):
            cohort.words[c] = random_word(cohort.active[c], age + _TWO)
        for c in range(active):
            wear = cohort.active_wear[c]
            periods[wear] += 1
            cohort.active_wear[c] = draw(line.wear, wear, cohort.words[c])
        first = done
        for c in range(active):
            seed, wear = cohort.active[c], cohort.active_wear[c]
            leaves = Word(orders[wear])
            cohort.active[kept], cohort.active_wear[kept] = seed, wear
            cohort.seed[done], cohort.wear[done] = seed, wear
            kept += _ONE - leaves
            done += leaves
        for c in range(first, done):
            cohort.age[c] = age
        active = kept


@_compiled
def _run_to_stop(line: Line, cohort: _Cohort, size: Word, produced: Ints, ordered: Ints, halt: Ints) -> None:
    """Produces until the part comes or the machine fails. `active` lists the cycles that still produce."""
    active, goes_on = _ZERO, cohort.active_wear
    for c in range(size):
        goes_on[c] = (cohort.wear[c] != line.failed) & (cohort.due[c] > _ZERO)
        cohort.due[c] += cohort.age[c]
    for c in range(size):
        ordered[cohort.wear[c]] += 1
        cohort.active[active] = c
        active += goes_on[c]
    periods = produced[1]
    while active and not halt[0]:
        kept = _ZERO
        for place in range(active):
            c = cohort.active[place]
            cohort.words[place] = cohort.seed[c] + cohort.age[c] * _GAMMA
        for place in range(active):
            cohort.words[place] = random_word(cohort.words[place], _ONE + _TWO)
        for place in range(active):
            c = cohort.active[place]
            wear, age = cohort.wear[c], cohort.age[c]
            periods[Word(age >= line.full_age), wear] += 1
            wear, age = draw(line.wear, wear, cohort.words[place]), age + _ONE
            cohort.wear[c], cohort.age[c], cohort.active[kept] = wear, age, c
            kept += Word((wear != line.failed) & (age < cohort.due[c]))
        active = kept


@_compiled
def _run_to_end(line: Line, cohort: _Cohort, size: Word, sums: Floats, stopped: Ints) -> Word:
    """Maintains the machine and drains the buffer. Gives the cohort's total periods."""
    cover, preventive = cohort.words, 0.0
    for c in range(size):
        row = min(cohort.age[c], line.full_age)
        stopped[row] += 1
        cover[c] = line.cover[row]
        preventive += line.preventive_rate[cohort.wear[c]] * np.int64(cohort.repair[c])
    producing = draining = overrun = failures = repairing = short = _ZERO
    for c in range(size):
        failed, covered = Word(cohort.wear[c] == line.failed), cover[c] >> _ONE
        down = cohort.due[c] - cohort.age[c] + cohort.repair[c]
        starved = max(down, covered) - covered
        producing += cohort.age[c]
        draining += covered
        overrun += starved
        short += Word(starved > _ZERO) | (cover[c] & _ONE)
        failures += failed
        repairing += failed * cohort.repair[c]
    sums[CYCLES] += size
    sums[PRODUCING] += producing
    sums[OVERRUN] += overrun
    sums[FAILURES] += failures
    sums[REPAIRING] += repairing
    sums[SHORT_CYCLES] += short
    sums[PREVENTIVE_COST] += preventive
    return producing + draining + overrun


@_compiled
def run_block(
    line: Line, key: Word, ends: Ints, in_cycles: bool, tails: Tails, counts: Counts, halt: Ints
) -> bool:
    """Fills `counts`, unless halted. Batch k closes once `ends[k]` periods (or cycles) have passed."""
    work = np.zeros((8, _COHORT + 8), np.uint64)
    cohort = _Cohort(work[0], work[1], work[2], work[3], work[4], work[5], work[6], work[7])
    cycles = periods = np.int64(0)
    for batch in range(len(ends)):
        produced, sums = counts.produced[batch], counts.sums[batch]
        while (cycles if in_cycles else periods) < ends[batch]:
            wanted = ends[batch] - cycles
            if not in_cycles:
                # Cohorts shrink toward the end, so that the block passes it by one cycle and no more.
                aim = min(ends[batch] - periods, (ends[-1] - periods) // 8)
                wanted = min(cycles + 1, np.int64(aim / max(periods, 1) * cycles) + 1)
            size = Word(min(wanted, _COHORT))
            for c in range(size):
                cohort.active[c], cohort.active_wear[c] = random_word(key, Word(cycles + 1) + Word(c)), _ZERO
            _run_to_order(line, cohort, size, produced, halt)
            _draw_durations(line.lead_time, _ZERO, line.failed, tails, cohort, size, cohort.due)
            _run_to_stop(line, cohort, size, produced, counts.ordered[batch], halt)
            if halt[0]:
                return False
            _draw_durations(line.repair, _ONE, line.failed, tails, cohort, size, cohort.repair)
            periods += np.int64(_run_to_end(line, cohort, size, sums, counts.stopped[batch]))
            cycles += np.int64(size)
    return True
