import numpy as np
import pytest
from scipy import stats

import wearline
from support import (
    CASES,
    FALSE_ALARM,
    PAPER,
    RARE,
    SURE,
    fixed,
    numbers_of,
    random_line,
    random_table,
    reference,
)
from wearline.model.laws import Discrete, Geometric, Lognormal
from wearline.simulation.fast import kernel
from wearline.simulation.fast.engine import FastEngine
from wearline.simulation.fast.tables import alias_table, as_tables, draw_tails
from wearline.simulation.tally import Column

Word = np.uint64


@pytest.mark.parametrize("name", CASES)
def test_the_fast_engine_confirms_each_reference_case(name):
    periods = 2e9 if name == RARE else 2e7
    options = {
        "engine": "fast",
        "periods": periods,
        "seed": 0,
        "confidence": SURE,
        "expect": CASES[name]["g"],
    }
    found = wearline.validate(reference(name), CASES[name]["control_limits"], **options)
    assert found.verdict == "confirmed", found.reason


@pytest.mark.parametrize("name", [name for name in CASES if name != RARE])
def test_simpy_agrees_with_each_reference_case(name):
    case = CASES[name]
    options = {"engine": "simpy", "periods": 60_000, "seed": 0, "confidence": SURE}
    run = wearline.simulate(reference(name), case["control_limits"], **options)
    estimates = {"g": run, **run.costs, **run.measures}
    for key, exact in {"g": case["g"], **case["costs"], **case["measures"]}.items():
        assert estimates[key].mean == pytest.approx(exact, abs=estimates[key].half_width + 1e-9), key


@pytest.mark.filterwarnings("ignore::wearline.WearlineWarning")
@pytest.mark.parametrize("seed", range(12))
def test_the_two_engines_agree_on_a_random_line(seed):
    line = random_line(seed)
    slow, fast = (
        wearline.simulate(
            line, random_table(line, seed), engine=engine, periods=periods, seed=seed, confidence=SURE
        )
        for engine, periods in (("simpy", 30_000), ("fast", 3e6))
    )
    assert abs(slow.mean - fast.mean) <= np.hypot(slow.half_width, fast.half_width) + 1e-9


@pytest.mark.parametrize("seed", range(25))
def test_the_fast_engine_confirms_a_random_line(seed):
    line = random_line(100 + seed)
    options = {"engine": "fast", "precision": "0.2%", "seed": seed, "confidence": SURE}
    found = wearline.validate(line, random_table(line, seed), **options)
    assert found.verdict == "confirmed", found.reason


def test_the_generator_is_splitmix64():
    published = [6457827717110365317, 3203168211198807973, 9817491932198370423]  # from the seed 1234567
    assert [kernel.random_word(Word(1234567), Word(n)) for n in (1, 2, 3)] == published


def test_an_alias_table_holds_its_chances_to_rounding():
    chances = np.random.default_rng(0).dirichlet([0.2] * 11, size=5)
    table = alias_table(chances)
    slots = 2 ** int(table.bits)
    for row, wanted in enumerate(chances):
        held = np.zeros(slots)
        for slot in range(slots):
            at = row * slots + slot
            below = np.clip(int(table.cuts[at]) / 2**64 - slot / slots, 0, 1 / slots)
            np.add.at(held, table.outcomes[2 * at : 2 * at + 2], [below, 1 / slots - below])
        assert held[:11] == pytest.approx(wanted, abs=1e-15)


def test_compiled_draws_of_wear_follow_the_matrix():
    table, chances = alias_table(PAPER.machine.transitions[:-1]), PAPER.machine.transitions[0]
    draws = [
        kernel.draw(table, Word(0), Word(kernel.random_word(Word(0), Word(n)))) for n in range(1, 50_001)
    ]
    assert stats.chisquare(np.bincount(draws), chances * len(draws)).pvalue > FALSE_ALARM


@pytest.mark.parametrize("seed", range(12))
def test_compiled_draws_of_a_duration_follow_its_law(seed):
    # With a buffer of 0 and a part on hand, a cycle is one draw, and a short block has a batch for each.
    law = random_line(seed).corrective.duration
    line = PAPER.replace(
        {"buffer.capacity": 0, "general_order.lead_time": fixed(0), "preventive.duration": law}
    )
    engine = FastEngine(line, [wearline.Policy.from_limits([0], 6)])
    rows = np.concatenate([engine.block(seed, number, 8).batches[0] for number in range(600)])
    assert (rows[:, Column.CYCLES] == 1).all()
    draws = rows[:, Column.PERIODS].astype(int)
    gap = np.abs(1 - np.cumsum(np.bincount(draws)) / draws.size - law.survival(np.arange(draws.max() + 1)))
    assert gap.max() < np.sqrt(np.log(2 / FALSE_ALARM) / (2 * draws.size))


def test_draws_past_the_table_follow_the_tail_of_the_law():
    law = Lognormal(mean=50, sd=2000)
    line = PAPER.replace({"corrective.duration": law})
    tables = as_tables(line, wearline.solve(line).policy)
    tail = draw_tails(line, tables, np.random.SeedSequence(0), 10**9, 0).draws[1, 1].astype(float)
    first = 2 ** int(tables.repair.bits) - 1
    assert tail.size > 1000 and tail.min() >= first
    assert stats.kstest(law.survival(tail) / law.survival(first - 1), "uniform").pvalue > FALSE_ALARM


@pytest.mark.parametrize(
    "law", [Geometric(mean=90_000), Discrete(periods=(1, 200_000), probabilities=(0.99, 0.01))], ids=str
)
def test_durations_longer_than_any_table_are_simulated_whole(law):
    line = PAPER.replace({"corrective.duration": law, "general_order.lead_time": law})
    found = wearline.validate(line, "5,2,1,0,0", engine="fast", periods=4e9, seed=0, confidence=SURE)
    assert found.verdict == "confirmed", found.reason


@pytest.mark.parametrize(
    "options",
    [{"periods": 3e7}, {"precision": "0.05%"}, {"periods": 160_000, "engine": "simpy"}],
    ids=str,
)
def test_the_workers_do_not_change_the_numbers(options):
    one, many = (numbers_of(wearline.simulate(PAPER, seed=0, workers=n, **options)) for n in (1, 3))
    assert one == many


@pytest.mark.parametrize("engine", ["fast", "simpy"])
def test_a_horizon_is_finished_to_a_whole_cycle_and_seeds_differ(engine):
    first, second = (wearline.simulate(PAPER, periods=20_000, seed=seed, engine=engine) for seed in (0, 1))
    assert 20_000 <= first.periods < 20_060
    assert first.mean != second.mean


def test_memory_does_not_grow_with_the_horizon():
    engine = FastEngine(PAPER, [wearline.solve(PAPER).policy])
    tally = block = engine.block(0, 0, 2**16)
    for _ in range(3000):
        tally = tally.followed_by(block)
    assert tally.batches.shape[1] <= 2048
    assert tally.batches.sum(axis=1) == pytest.approx(3001 * block.batches.sum(axis=1), rel=1e-13)
