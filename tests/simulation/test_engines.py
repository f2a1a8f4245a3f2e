import numpy as np
import pytest
from plant_cases import PLANT_CASES, plant_case

import wearline
from support import CASES, PAPER, RARE, SURE, numbers_of, random_line, random_table, reference
from wearline.model.laws.whole import Discrete, Geometric
from wearline.simulation.fast.engine import FastEngine


@pytest.mark.parametrize("name", CASES)
def test_the_fast_engine_confirms_each_reference_case(name):
    periods = None if name == RARE else 2e7  # That one needs the default run.
    options = {
        "engine": "fast",
        "periods": periods,
        "seed": 0,
        "confidence": SURE,
        "expect": CASES[name]["g"],
    }
    found = wearline.validate(reference(name), CASES[name]["control_limits"], **options)
    assert found.verdict == "confirmed", found.reason


@pytest.mark.parametrize("name", PLANT_CASES)
def test_each_plant_case_is_confirmed_at_the_default_precision(name):
    options = {"engine": "fast", "seed": 0, "confidence": SURE, "expect": PLANT_CASES[name]["g"]}
    found = wearline.validate(*plant_case(name), **options)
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
    for _ in range(300):
        tally = tally.followed_by(block)
    assert len(tally.batches) <= 2048
    assert tally.batches.sum(axis=0) == pytest.approx(301 * block.batches.sum(axis=0), rel=1e-13)
