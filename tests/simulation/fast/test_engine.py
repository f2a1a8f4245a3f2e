from concurrent.futures import CancelledError

import numpy as np
import pytest
from plant_cases import PLANT_CASES, plant_case
from scipy import stats

from support import CASES, FALSE_ALARM, PAPER, fixed, reference
from wearline.model.errors import InputError
from wearline.model.policy import as_policy
from wearline.simulation.fast import engine as fast
from wearline.simulation.fast.engine import FastEngine
from wearline.simulation.tally import COST_COLUMNS, Column

MOST_ERRORS = stats.t.isf(FALSE_ALARM / 2, 200)
LIMITS = as_policy(PAPER, "2,2,1,0,0")


def run(engine, steps):
    return engine.block(0, 0, int(steps * engine.stride))


def errors_from(g, tally):
    surplus = tally.batches[:, COST_COLUMNS].sum(axis=1) - g * tally.batches[:, Column.PERIODS]
    return abs(surplus.sum()) / np.sqrt((surplus**2).sum())


def variance_cut(tally):
    cost, periods = tally.batches[:, COST_COLUMNS].sum(axis=1), tally.batches[:, Column.PERIODS]
    surplus = cost - cost.sum() / periods.sum() * periods
    left = surplus - tally.luck @ np.linalg.lstsq(tally.luck - tally.luck.mean(axis=0), surplus)[0]
    return surplus.var() / left.var(ddof=tally.luck.shape[1])


@pytest.mark.parametrize("name", PLANT_CASES)
def test_each_plant_case_has_its_exact_average(name):
    scenario, policy = plant_case(name)
    tally = run(FastEngine(scenario, [policy]), 2e6)
    assert errors_from(PLANT_CASES[name]["g"], tally) < MOST_ERRORS


@pytest.mark.parametrize(
    ("name", "least"), [("paper, shelf", 35), ("press", 1500), ("a life law, shelf", 100)]
)
def test_the_controls_explain_most_of_the_variance(name, least):
    scenario, policy = plant_case(name)
    assert variance_cut(run(FastEngine(scenario, [policy]), 4e6)) > least


def test_a_wrong_sampler_shows_in_the_control_of_its_law():
    wrong = PAPER.replace({"corrective.duration": {"law": "geometric", "p": 0.49}})
    engine = FastEngine(PAPER, [LIMITS], draws_from=wrong)
    luck = run(engine, 4e6).luck
    errors = np.abs(luck.sum(axis=0)) / np.sqrt((luck**2).sum(axis=0) + 1)
    assert {engine.controls[at].law for at in np.flatnonzero(errors > MOST_ERRORS)} == {"corrective"}


@pytest.mark.parametrize("name", ["paper, shelf", "press", "paper, restart at once"])
def test_a_block_depends_on_its_arguments_alone(name):
    scenario, policy = plant_case(name)
    first, second = FastEngine(scenario, [policy]), FastEngine(scenario, [policy])
    other = second.block(3, 2, 10**6)
    assert np.array_equal(first.block(3, 1, 10**6).batches, second.block(3, 1, 10**6).batches)
    assert not np.array_equal(first.block(3, 1, 10**6).batches[:5], other.batches[:5])


def test_running_a_few_batches_at_a_time_changes_nothing(monkeypatch):
    scenario, policy = plant_case("press, restart at once")
    engine = FastEngine(scenario, [policy])
    whole = run(engine, 1e5)
    monkeypatch.setattr(fast, "batches_at_a_time", lambda line: 7)
    assert np.array_equal(run(engine, 1e5).batches, whole.batches)


def test_a_block_passes_its_periods_by_no_more_than_a_life():
    engine = FastEngine(PAPER, [LIMITS])
    assert all(20_000 <= engine.block(seed, 0, 20_000).periods < 20_060 for seed in range(10))


def test_a_rival_lives_the_same_lives():
    tally = run(FastEngine(PAPER, [LIMITS, as_policy(PAPER, "6,2,1,0,0")]), 1e5)
    assert tally.rivals[0].batches == pytest.approx(tally.batches)


def test_a_rival_that_restarts_at_once_goes_on_to_its_own_level():
    name = "paper, restart at once"
    scenario, policy = plant_case(name)
    tally = run(FastEngine(scenario, [as_policy(scenario, "run-to-failure"), policy]), 3e5)
    more_lives = tally.rivals[0].batches[:, Column.LIVES] - tally.batches[:, Column.LIVES]
    assert more_lives.min() == 0 < more_lives.max()
    assert errors_from(PLANT_CASES[name]["g"], tally.rivals[0]) < MOST_ERRORS


@pytest.mark.parametrize("name", ["press", "a life law, shelf"])
def test_the_pilot_finds_the_length_of_a_life(name):
    scenario, policy = plant_case(name)
    exact = PLANT_CASES[name]["measures"]["cycle_length"]
    assert FastEngine(scenario, [policy]).life_periods == pytest.approx(exact, rel=0.15)


def test_shorter_periods_take_no_more_steps():
    scenario, policy = plant_case("press")
    matrix = scenario.machine.transitions
    finer = scenario.replace({"machine.transitions": 0.1 * matrix + 0.9 * np.eye(len(matrix))})
    coarse, fine = (FastEngine(line, [policy]) for line in (scenario, finer))
    assert fine.life_periods > 5 * coarse.life_periods
    assert fine.life_periods / fine.stride < 1.5 * coarse.life_periods / coarse.stride


def test_durations_longer_than_any_table_are_simulated_whole():
    law = {"law": "discrete", "periods": [1, 200_000], "probabilities": [0.99, 0.01]}
    line = PAPER.replace(
        {"buffer.capacity": 0, "general_order.lead_time": fixed(0), "preventive.duration": law}
    )
    tally = FastEngine(line, [as_policy(line, "order-at-once")]).block(0, 0, 10**8)
    long_jobs, rest = divmod(tally.periods - tally.lives, 199_999)
    assert rest == 0 and stats.binomtest(long_jobs, tally.lives, 0.01).pvalue > FALSE_ALARM


def never_emptying(transitions):
    """Replaced in no time before it can fail, so that the level only rises."""
    changes = {
        "machine.restart": "at-once",
        "machine.transitions": transitions,
        "preventive.duration": fixed(0),
    }
    changes |= {"machine.production_cost": 1, "machine.production_cost_full": 1}
    return PAPER.replace(changes | {"general_order.lead_time": fixed(1), "buffer.capacity": 3000})


def test_a_line_that_never_comes_back_to_an_empty_buffer_is_cut_where_it_settles():
    line = never_emptying([[0, 1, 0], [0, 0, 1], [0, 0, 1]])
    tally = FastEngine(line, [as_policy(line, "order-at-once")]).block(0, 0, 1000)
    assert tally.cycles == tally.lives == 1000
    assert tally.batches[:, Column.STOCK].sum() == 3000 * 1000


def test_a_level_that_does_not_recur_ends_the_run(monkeypatch):
    line = never_emptying([[0, 1, 0], [0, 0, 1], [0, 0, 1]])
    monkeypatch.setattr(fast, "restart_level", lambda levels: 5)
    monkeypatch.setattr("wearline.simulation.engine._PILOTS_WITHOUT_RETURN", 10)
    with pytest.raises(InputError, match="restarted with 5 in the buffer, and then not once"):
        FastEngine(line, [as_policy(line, "order-at-once")]).block(0, 0, 1000)


def test_a_life_too_long_to_count_is_refused():
    changes = {"machine.transitions": [[1, 1e-30], [0, 1]]}
    line = PAPER.replace(changes | {"machine.production_cost": 1, "machine.production_cost_full": 1})
    with pytest.raises(InputError, match="one life lasted over"):
        FastEngine(line, [as_policy(line, "run-to-failure")])


@pytest.mark.parametrize("name", ["paper", "one working state"])
def test_a_halted_engine_gives_up_its_block(name):
    engine = FastEngine(reference(name), [as_policy(reference(name), CASES[name]["control_limits"])])
    engine.halt()
    with pytest.raises(CancelledError):
        engine.block(0, 0, 10**12)
