"""Random numbers for the compiled engine.

The generator is SplitMix64 (Steele, Lea and Flood, 2014), whose n-th output needs no state. Each life has a
seed of its own, and each of its draws has a fixed place in that seed's stream. So a life meets the same luck
under every policy. Outcomes are read from alias tables (Walker, 1977), so every law costs the same.
"""

import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...model.arrays import Floats, Ints
from ...model.laws.law import Law
from .compiling import compiled, inlined

Word = np.uint64
Words = NDArray[np.uint64]
Index = np.uint64  # An unsigned index spares numba a test for negative ones.

_GAMMA = Word(0x9E3779B97F4A7C15)

LIKELY_MOVES = 15
ELSEWHERE = 2**32 - 1

# A table of durations is as small as these allow, so that it stays in the processor's cache.
_TABLE_SIZES = 2 ** np.arange(1, 17)
_CHANCE_PAST_TABLE = np.where(_TABLE_SIZES < 256, 1e-12, 1e-5)
_HARDLY_NEEDED = 1e-3  # draws expected past a table, under which none are made until one is needed


class AliasTables(NamedTuple):
    """Several distributions over 0, 1, 2, ..., laid end to end. Each has 2^bits slots.

    A random word's top bits pick a slot, and the slot's cut picks one of its two outcomes.
    """

    bits: Word
    cuts: Words  # one for each slot
    outcomes: NDArray[np.uint32]  # two for each slot: under its cut, and over it


class WearMoves(NamedTuple):
    """The next wear, from each state. Every slot of a table is read as often, so that of a large matrix would
    not stay in the cache. Its likeliest outcomes get a small table, whose other outcome is ELSEWHERE."""

    likely: AliasTables
    others: AliasTables


class Durations(NamedTuple):
    """The scenario's laws. A table's last outcome stands for all that are as long or longer: its tail."""

    tables: AliasTables
    tail_from: Ints  # [law]


class Tails(NamedTuple):
    """Draws from the laws' tails, which compiled code cannot make. They are made ahead, and used in turn."""

    draws: Ints  # [law, n]
    made: Ints  # [law]
    used: Ints  # [law]; more than were made, if they ran out


@inlined
def skipped(seed: Word, n: int) -> Word:
    """The seed of the same stream, without its first n outputs."""
    return seed + Word(n) * _GAMMA


@inlined
def random_word(seed: Word, n: int) -> Word:
    """The n-th output of SplitMix64, counted from 1."""
    z = skipped(seed, n)
    z = (z ^ (z >> Word(30))) * Word(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> Word(27))) * Word(0x94D049BB133111EB)
    return z ^ (z >> Word(31))


@inlined
def draw(tables: AliasTables, which: int | Index, word: Word) -> int:
    slot = (Index(which) << tables.bits) + (word >> (Word(64) - tables.bits))
    return int(np.int64(tables.outcomes[Word(2) * slot + Word(word >= tables.cuts[slot])]))


@inlined
def draw_move(moves: WearMoves, wear: int, word: Word) -> int:
    next_wear = draw(moves.likely, wear, word)
    return draw(moves.others, wear, random_word(word, 2)) if next_wear == ELSEWHERE else next_wear


@inlined
def draw_duration(durations: Durations, tails: Tails, law: int, word: Word) -> int:
    periods = draw(durations.tables, law, word)
    if periods == durations.tail_from[Index(law)]:
        if tails.used[law] < tails.made[law]:
            periods = tails.draws[law, tails.used[law]]
        tails.used[law] += 1
    return periods


@inlined
def draw_geometric(log_of_staying: float, word: Word, longest: int) -> int:
    """On 1, 2, 3, ..., by inversion."""
    uniform = (np.int64(word >> Word(11)) + 0.5) * 2.0**-53
    return 1 + int(min(np.log(uniform) / log_of_staying, longest))


def alias_tables(distributions: Sequence[Floats] | Floats) -> AliasTables:
    bits = max(1, (max(map(len, distributions)) - 1).bit_length())
    shape = (len(distributions), 2**bits)
    shares = np.zeros(shape)
    cuts = np.zeros(shape, Word)
    outcomes = np.zeros((*shape, 2), np.uint32)
    for row, chances in enumerate(distributions):
        shares[row, : len(chances)] = chances * 2**bits
        _fill_slots(shares[row], Word(64 - bits), cuts[row], outcomes[row])
    return AliasTables(Word(bits), cuts.ravel(), outcomes.ravel())


@compiled
def _fill_slots(shares: Floats, shift: Word, cuts: Words, outcomes: NDArray[np.uint32]) -> None:
    """Each outcome with less than a slot's share keeps its own slot, and a larger one fills the rest."""
    count = len(shares)
    small = large = 0  # where the search for the next outcome of each kind has got to
    for slot in range(count):
        outcomes[slot, 0] = outcomes[slot, 1] = slot
    slot = 0
    while slot < count:
        if shares[slot] < 1:
            while large < count and shares[large] < 1:
                large += 1
            if large == count:
                return  # What is left differs from a whole slot by rounding alone.
            cuts[slot] = (Word(slot) << shift) + Word(shares[slot] * float(Word(1) << shift))
            outcomes[slot, 1] = large
            shares[large] = (shares[large] - 1) + shares[slot]
            if shares[large] < 1 and large < small:
                slot = large  # It has become small, and the search has passed it.
                continue
        small += 1
        slot = small


def move_tables(rows: Floats) -> WearMoves:
    if rows.shape[1] <= LIKELY_MOVES:
        every_move = alias_tables(rows)
        return WearMoves(every_move, every_move)
    likeliest = np.argsort(-rows, axis=1, kind="stable")[:, :LIKELY_MOVES]
    others = rows.copy()
    np.put_along_axis(others, likeliest, 0, axis=1)
    elsewhere = others.sum(axis=1, keepdims=True)
    likely = alias_tables(np.hstack([np.take_along_axis(rows, likeliest, axis=1), elsewhere]))
    meanings = np.hstack([likeliest, np.full(elsewhere.shape, ELSEWHERE)]).astype(np.uint32)
    outcomes = np.take_along_axis(meanings, likely.outcomes.reshape(len(rows), -1), axis=1)
    return WearMoves(
        likely=likely._replace(outcomes=outcomes.ravel()),
        others=alias_tables(others / np.where(elsewhere > 0, elsewhere, 1)),
    )


def duration_tables(laws: Sequence[Law]) -> Durations:
    tail_from = np.array([_table_size(law) - 1 for law in laws])
    chances = [
        np.append(law.mass(np.arange(last)), law.at_least(last))
        for law, last in zip(laws, tail_from, strict=True)
    ]
    return Durations(alias_tables(chances), tail_from)


def _table_size(law: Law) -> int:
    is_enough = law.at_least(_TABLE_SIZES - 1) <= _CHANCE_PAST_TABLE
    return int(_TABLE_SIZES[is_enough.argmax() if is_enough.any() else -1])


def ever_more_tails(
    laws: Sequence[Law], tail_from: Ints, seed: np.random.SeedSequence, lives: float
) -> Iterator[Tails]:
    """Draws that are most likely enough for so many lives; and more, for as long as they run out.

    More draws leave the first ones as they were, so work that ran out is repeated without bias.
    """
    for attempt in itertools.count():
        tails = _draw_tails(laws, tail_from, seed, lives, attempt)
        yield tails
        if (tails.used <= tails.made).all():
            return


def _draw_tails(
    laws: Sequence[Law], tail_from: Ints, seed: np.random.SeedSequence, lives: float, attempt: int
) -> Tails:
    chances = np.array([law.at_least(first) for law, first in zip(laws, tail_from, strict=True)])
    expected = lives * chances
    is_needed = expected > (0 if attempt else _HARDLY_NEEDED)
    made = np.where(is_needed, 1.25 * expected + 16, 0).astype(np.int64) * 4**attempt
    uniforms = 1 - np.random.default_rng(seed).random((made.max(), len(laws)))
    draws = np.zeros((len(laws), made.max()), np.int64)
    for law in np.flatnonzero(made).tolist():
        periods = laws[law].inverse_survival(chances[law] * uniforms[: made[law], law])
        draws[law, : made[law]] = np.maximum(periods, tail_from[law])
    return Tails(draws, made, np.zeros_like(made))
