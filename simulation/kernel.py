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

from wearline.model.arrays import Floats, Ints

Words = NDArray[np.uint64]
Word = np.uint64
Function = TypeVar("Function", bound=Callable[..., Any])

GENERAL, URGENT, PREVENTIVE, CORRECTIVE = range(4)
CYCLES, PRODUCING, OVERRUN, FAILURES, REPAIRING, SHORT_CYCLES, PREVENTIVE_COST = range(7)
COUNTS = 7
FINISHED, HALTED, OUT_OF_TAILS = range(3)

_COHORT = 512
_GAMMA = Word(0x9E3779B97F4A7C15)
_ZERO, _ONE, _TWO = Word(0), Word(1), Word(2)


def _compiled(function: Function) -> Function:
    try:
        return numba.njit(nogil=True, cache=True, error_model="numpy")(function)  # type: ignore[no-any-return]
    except RuntimeError:  # There is nowhere to write the cache.
        return numba.njit(nogil=True, error_model="numpy")(function)  # type: ignore[no-any-return]


class Line(NamedTuple):
    """A scenario and a policy as tables. A cycle's age is its producing periods, and sets the buffer level.
    Tables over age end at `full_age`, from which the buffer is full."""

    failed: Word
    full_age: Word
    orders: NDArray[np.uint8]  # [age, wear]: whether an order of either kind is placed
    draining: Words  # [age]: periods until the buffer is empty, if the machine stops now
    runs_short: NDArray[np.uint8]  # [age]: whether the last of those is short of stock
    preventive_rate: Floats  # [wear]; 0 for the failed state
    wear_shift: Word
    wear_cuts: Words  # alias tables, state after state
    wear_outcomes: NDArray[np.uint16]
    law_start: Words  # [law]: where its alias table begins
    law_shift: Words
    law_tail: Words  # [law]: the outcome that stands for all longer durations
    law_cuts: Words
    law_outcomes: NDArray[np.uint16]


class Counts(NamedTuple):
    """Arrays over batches."""

    sums: Floats  # [batch, CYCLES and so on]
    produced: Ints  # [batch, before or after the order, buffer full or not, wear]
    ordered: Ints  # [batch, wear]
    stopped: Ints  # [batch, age]


class Tails(NamedTuple):
    """Durations drawn beforehand, for the rare times that one is longer than its table."""

    draws: Words  # [law, n]
    used: Words  # [law]


class _Cohort(NamedTuple):
    seed: Words
    wear: Words
    age: Words
    due: Words  # the period of the cycle in which the part is on hand
    active: Words
    active_wear: Words


@_compiled
def alias_table(chances: Floats, shift: int) -> tuple[Words, NDArray[np.uint16]]:
    """Walker's alias method for each row. A word's top bits pick a slot, whose cut picks one of two outcomes."""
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
def draw(cuts: Words, outcomes: NDArray[np.uint16], start: Word, shift: Word, word: Word) -> Word:
    slot = start + (word >> shift)
    return Word(outcomes[_TWO * slot + Word(word >= cuts[slot])])


@_compiled
def _draw_durations(line: Line, tails: Tails, first: Word, cohort: _Cohort, size: Word, into: Words) -> None:
    """Lead times or repairs, by the law `first` for a working machine and the next for a failed one."""
    n = _ONE + first // _TWO
    for c in range(size):
        law = first + Word(cohort.wear[c] == line.failed)
        word = random_word(cohort.seed[c], n)
        periods = draw(line.law_cuts, line.law_outcomes, line.law_start[law], line.law_shift[law], word)
        if periods == line.law_tail[law]:
            periods = tails.draws[law, tails.used[law] % Word(tails.draws.shape[1])]
            tails.used[law] += _ONE
        into[c] = periods


@_compiled
def _run_to_order(line: Line, cohort: _Cohort, size: Word, produced: Ints, halt: Ints) -> None:
    """Moves cycles from `active`, which holds their seeds, into the cohort as they order."""
    stride, age, done, active = Word(64) - line.wear_shift, _ZERO, _ZERO, size
    if line.orders[0, 0]:
        for c in range(size):
            cohort.seed[c], cohort.wear[c], cohort.age[c] = cohort.active[c], _ZERO, _ZERO
        return
    while active and not halt[0]:
        full = Word(age >= line.full_age)
        age += _ONE
        row, kept = min(age, line.full_age), _ZERO
        for c in range(active):
            seed, wear = cohort.active[c], cohort.active_wear[c]
            produced[0, full, wear] += 1
            word = random_word(seed, age + _TWO)
            wear = draw(line.wear_cuts, line.wear_outcomes, wear << stride, line.wear_shift, word)
            orders = Word(line.orders[row, wear])
            cohort.active[kept], cohort.active_wear[kept] = seed, wear
            cohort.seed[done], cohort.wear[done], cohort.age[done] = seed, wear, age
            kept += _ONE - orders
            done += orders
        active = kept


@_compiled
def _run_to_stop(line: Line, cohort: _Cohort, size: Word, produced: Ints, ordered: Ints, halt: Ints) -> None:
    """Produces until the part comes or the machine fails. `due` comes in as the lead time."""
    stride, active = Word(64) - line.wear_shift, _ZERO
    for c in range(size):
        ordered[cohort.wear[c]] += 1
        cohort.active[active] = c
        active += Word((cohort.wear[c] != line.failed) & (cohort.due[c] > _ZERO))
        cohort.due[c] += cohort.age[c]
    while active and not halt[0]:
        kept = _ZERO
        for place in range(active):
            cycle = cohort.active[place]
            wear, age = cohort.wear[cycle], cohort.age[cycle]
            produced[1, Word(age >= line.full_age), wear] += 1
            age += _ONE
            word = random_word(cohort.seed[cycle], age + _TWO)
            wear = draw(line.wear_cuts, line.wear_outcomes, wear << stride, line.wear_shift, word)
            cohort.wear[cycle], cohort.age[cycle], cohort.active[kept] = wear, age, cycle
            kept += Word((wear != line.failed) & (age < cohort.due[cycle]))
        active = kept


@_compiled
def _run_to_end(line: Line, cohort: _Cohort, size: Word, repairs: Words, sums: Floats, stopped: Ints) -> Word:
    """Maintains the machine and drains the buffer. Gives the cohort's total periods."""
    producing = draining = overrun = failures = repairing = short = _ZERO
    preventive = 0.0
    for c in range(size):
        wear, age, repair = cohort.wear[c], cohort.age[c], repairs[c]
        row, failed = min(age, line.full_age), Word(wear == line.failed)
        down, covered = cohort.due[c] - age + repair, line.draining[row]
        starved = max(down, covered) - covered
        stopped[row] += 1
        producing += age
        draining += covered
        overrun += starved
        short += Word(starved > _ZERO) | Word(line.runs_short[row])
        failures += failed
        repairing += failed * repair
        preventive += line.preventive_rate[wear] * np.int64(repair)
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
) -> int:
    """Fills `counts`. Batch k closes once `ends[k]` periods have passed, or that many cycles."""
    work = np.zeros((7, _COHORT + 8), np.uint64)
    cohort, repairs = _Cohort(work[0], work[1], work[2], work[3], work[4], work[5]), work[6]
    cycles = periods = 0
    for batch in range(len(ends)):
        produced = counts.produced[batch]
        while (cycles if in_cycles else periods) < ends[batch]:
            wanted = ends[batch] - cycles
            if not in_cycles:
                # Cohorts shrink toward the end, so that the block passes it by one cycle and no more.
                aim = min(ends[batch] - periods, (ends[-1] - periods) // 8)
                wanted = min(cycles, int(aim / max(periods, 1) * cycles)) + 1
            size = Word(min(wanted, _COHORT))
            for c in range(size):
                cohort.active[c], cohort.active_wear[c] = random_word(key, Word(cycles + 1) + Word(c)), _ZERO
            _run_to_order(line, cohort, size, produced, halt)
            _draw_durations(line, tails, Word(GENERAL), cohort, size, cohort.due)
            _run_to_stop(line, cohort, size, produced, counts.ordered[batch], halt)
            if halt[0]:
                return HALTED
            _draw_durations(line, tails, Word(PREVENTIVE), cohort, size, repairs)
            periods += np.int64(
                _run_to_end(line, cohort, size, repairs, counts.sums[batch], counts.stopped[batch])
            )
            cycles += np.int64(size)
    for law in range(4):
        if tails.used[law] > tails.draws.shape[1] or (tails.used[law] and not tails.draws[law, 0]):
            return OUT_OF_TAILS
    return FINISHED
