import numpy as np
import pytest
from scipy import stats

from support import FALSE_ALARM, random_line
from wearline.model.laws.rounded_up import Lognormal
from wearline.simulation.fast.compiling import compiled
from wearline.simulation.fast.draws import (
    Word,
    alias_tables,
    draw_duration,
    draw_geometric,
    draw_move,
    duration_tables,
    ever_more_tails,
    move_tables,
    random_word,
)

SEED = np.random.SeedSequence(0)


@compiled
def third_word(seed):
    return random_word(seed, 3)


@compiled
def fill_with_durations(into, durations, tails):
    for n in range(len(into)):
        into[n] = draw_duration(durations, tails, 0, random_word(Word(0), n + 1))


@compiled
def fill_with_stays(into, log_of_staying):
    for n in range(len(into)):
        into[n] = draw_geometric(log_of_staying, random_word(Word(0), n + 1), 10**15)


@compiled
def fill_with_moves(into, moves, wear):
    for n in range(len(into)):
        into[n] = draw_move(moves, wear, random_word(Word(0), n + 1))


def assert_follows(draws, survival):
    """By the inequality of Dvoretzky, Kiefer and Wolfowitz."""
    values, times = np.unique(draws, return_counts=True)
    gap = np.abs(1 - np.cumsum(times) / draws.size - survival(values))
    assert gap.max() < np.sqrt(np.log(2 / FALSE_ALARM) / (2 * draws.size))


def test_the_generator_is_splitmix64():
    assert third_word(Word(1234567)) == 9817491932198370423  # as published for that seed


@pytest.mark.parametrize("outcomes", [1, 2, 11, 16, 300])
def test_an_alias_table_holds_its_chances_to_rounding(outcomes):
    chances = np.random.default_rng(0).dirichlet([0.2] * outcomes, size=40)
    table = alias_tables(chances)
    slots = 2 ** int(table.bits)
    below = np.clip(table.cuts.reshape(40, slots) / 2**64 - np.arange(slots) / slots, 0, 1 / slots)
    for wanted, under, pairs in zip(chances, below, table.outcomes.reshape(40, slots, 2), strict=True):
        held = np.bincount(pairs[:, 0], under, slots) + np.bincount(pairs[:, 1], 1 / slots - under, slots)
        assert held[:outcomes] == pytest.approx(wanted, abs=1e-14)
        assert held[outcomes:].sum() == 0


@pytest.mark.parametrize(
    "law", [*(random_line(s).corrective.duration for s in range(8)), Lognormal(mean=9e4, sd=9e4)]
)
def test_durations_follow_their_law_also_past_its_table(law):
    durations, draws = duration_tables([law]), np.zeros(20_000, np.int64)
    for tails in ever_more_tails([law], durations.tail_from, SEED, lives=1):
        fill_with_durations(draws, durations, tails)
    assert_follows(draws, law.survival)


@pytest.mark.parametrize("states", [7, 15, 16, 17, 60])
def test_moves_follow_their_row_whether_likely_or_not(states):
    rows = np.random.default_rng(states).dirichlet([3] * states, size=3)
    rows[0] = np.eye(states)[-1]
    draws = np.zeros(200_000, np.int64)
    fill_with_moves(draws, move_tables(rows), 0)
    assert (draws == states - 1).all()
    fill_with_moves(draws, move_tables(rows), 2)
    assert stats.chisquare(np.bincount(draws), rows[2] * len(draws)).pvalue > FALSE_ALARM


def test_more_tails_leave_the_first_as_they_were():
    law = Lognormal(mean=50, sd=2000)
    attempts = ever_more_tails([law], duration_tables([law]).tail_from, SEED, lives=1e6)
    few = next(attempts)
    few.used[0] = few.made[0] + 1
    many = next(attempts)
    assert many.made[0] > few.made[0] and (many.draws[0, : few.made[0]] == few.draws[0]).all()


@pytest.mark.parametrize("leaving", [1.0, 0.3, 1e-9])
def test_the_time_in_a_state_is_geometric(leaving):
    draws = np.zeros(100_000, np.int64)
    with np.errstate(divide="ignore"):
        fill_with_stays(draws, np.log1p(-leaving))
        assert_follows(draws, stats.geom(leaving).sf)
