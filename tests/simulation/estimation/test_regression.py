import numpy as np
import pytest

from support import plausible_count
from wearline.simulation.estimation import regression
from wearline.simulation.tally import Column

COST = 1
assert COST != Column.LIVES


def subtract_luck(rows, luck):
    return regression.subtract_luck(rows, luck, np.ones(luck.shape[1]))


def batches_of(cost):
    return np.column_stack([np.ones(len(cost)), cost])


def test_luck_is_subtracted_and_the_first_batches_only_teach():
    rng = np.random.default_rng(0)
    luck = rng.normal(size=(2048, 3))
    corrected = subtract_luck(batches_of(5 + luck @ [10, -20, 0] + 0.01 * rng.normal(size=2048)), luck)
    assert 2048 - len(corrected.rows) == pytest.approx(256, abs=1)
    assert corrected.rows[:, COST].std() == pytest.approx(0.01, rel=0.1)
    assert corrected.coefficients[:, COST] == pytest.approx([10, -20, 0], abs=0.01)


def test_a_batch_is_corrected_by_earlier_batches_only():
    rng = np.random.default_rng(0)
    luck = rng.normal(size=(1024, 2))
    cost = luck[:, 0] + rng.normal(size=1024)
    changed = cost + 100 * luck[:, 1] * (np.arange(1024) >= 600)
    first, second = (subtract_luck(batches_of(each), luck) for each in (cost, changed))
    kept = 600 - (1024 - len(first.rows))
    assert np.array_equal(first.rows[:kept], second.rows[:kept])


def test_many_useless_controls_leave_the_intervals_honest():
    # Fitted on the same batches, 60 controls would explain a quarter of this noise, and cover 87%.
    rng = np.random.default_rng(0)
    covered = 0
    for _ in range(400):
        rows = subtract_luck(batches_of(rng.normal(size=256)), rng.normal(size=(256, 60))).rows
        covered += abs(rows[:, COST].mean()) <= 1.98 * rows[:, COST].std(ddof=1) / len(rows) ** 0.5
    assert plausible_count(covered, 400, 0.95)


def test_a_control_whose_jump_was_never_seen_is_left_out():
    # A failure that was due 1e-9 times a period: without one, its control is just the time that passed.
    rng = np.random.default_rng(0)
    periods = rng.gamma(100, size=1024)
    corrected = subtract_luck(batches_of(periods), -1e-9 * periods[:, None])
    assert not corrected.coefficients.any()


def test_so_is_one_that_was_due_in_only_a_few_batches():
    rng = np.random.default_rng(0)
    time_in_a_rare_state = rng.exponential(size=1024) * (np.arange(1024) % 100 == 0)
    corrected = subtract_luck(batches_of(time_in_a_rare_state), -1e-3 * time_in_a_rare_state[:, None])
    assert not corrected.coefficients.any()


def test_repeated_and_empty_controls_do_no_harm():
    luck = np.random.default_rng(0).normal(size=(1024, 1))
    corrected = subtract_luck(batches_of(3 + luck[:, 0]), np.hstack([0 * luck, luck, 2 * luck]))
    assert corrected.rows[:, COST] == pytest.approx(3)


@pytest.mark.parametrize(("batches", "controls"), [(255, 1), (1024, 0)])
def test_nothing_is_subtracted_with_too_little_to_learn_from(batches, controls):
    assert subtract_luck(batches_of(np.ones(batches)), np.ones((batches, controls))) is None
