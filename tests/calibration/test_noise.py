"""Noise is not repair."""

import numpy as np
import pandas as pd
import pytest

from support import found
from wearline import fit_wear

EDGES = [2.5, 5, 7.5, 10]


def history(*units):
    rows = [(unit, time, state) for unit, states in enumerate(units) for time, state in enumerate(states)]
    return pd.DataFrame(rows, columns=["unit", "time", "state"])


def wear_paths(rng, count):
    """True wear, from new to a little past failure at 10. A life is about 200 periods."""
    paths = [np.cumsum(rng.gamma(0.5, 0.1 * rng.uniform(0.8, 1.2), 600)) for _ in range(count)]
    return [path[: np.argmax(path > 10.5) + 1] for path in paths]


@pytest.mark.parametrize("lives_of_a_unit", [1, 4])
def test_the_life_is_recovered_from_noisy_readings(lives_of_a_unit):
    rng = np.random.default_rng(0)
    paths = wear_paths(rng, 40)
    true_life = np.mean([np.argmax(path >= 10) for path in paths])
    units = [np.concatenate(paths[k : k + lives_of_a_unit]) for k in range(0, 40, lives_of_a_unit)]
    noisy = history(*(unit + rng.normal(0, 0.15, unit.size) for unit in units))
    fit = fit_wear(noisy, edges=EDGES, worst_so_far=True, new_life=True)
    clean = fit_wear(history(*paths), edges=EDGES)
    # Noise crosses an edge early by at most three of its deviations, which is 4.5% of the way to failure.
    assert fit.mean_life == pytest.approx(true_life, rel=0.045)
    assert 1 - np.diag(fit.transitions) == pytest.approx(1 - np.diag(clean.transitions), rel=0.45 / 2.5)
    assert (fit.seen.count, fit.warnings) == (40, ())
    assert "noise as repair" in found(fit_wear(noisy, edges=EDGES, new_life=True).warnings)


def test_real_repairs_are_not_called_noise(simulated):
    options = {"unit": "machine", "time": "date", "state": "grade", "new_life": True, "timed_failures": True}
    assert fit_wear(simulated[0], states="good,fair,worn,poor,failed", **options).warnings == ()


@pytest.mark.parametrize(
    ("grades", "lives"),
    [
        ([0, 1, 0, 1, 2, 1, 3], [[0, 1, 1, 1, 2, 2, 3]]),
        ([0, 1, 2, 0, 2, 3], [[0, 1, 2, 2, 2, 3]]),
        ([0, 1, 2, 0, 0, 1, 2, 3], [[0, 1, 2], [0, 0, 1, 2, 3]]),
        ([0, 2, 1, 0, 1, 2, 3], [[0, 2, 2], [0, 1, 2, 3]]),
        ([0, 1, 1, 0, 0, 0, 2, 3, 0, 1, 3], [[0, 1, 1], [0, 0, 0, 2, 3], [0, 1, 3]]),
    ],
)
def test_a_repair_starts_a_new_life_and_a_wobble_does_not(grades, lives):
    fit = fit_wear(history(grades), worst_so_far=True, new_life=True)
    assert fit.counts.tolist() == fit_wear(history(*lives)).counts.tolist()


def test_a_repair_that_is_taken_for_noise_is_named():
    fit = fit_wear(history([0, 1, 2, 0, 0, 1, 2]), worst_so_far=True)
    assert found(fit.warnings) == {"repair as noise": {"rows": "row 3"}}


def test_the_worst_of_several_readings_at_one_time_counts():
    frame = history([0, 0, 1, 0, 2]).assign(time=[0, 1, 1, 1, 2])
    assert fit_wear(frame, worst_so_far=True).counts.tolist() == fit_wear(history([0, 1, 2])).counts.tolist()
