"""What is shown of plain age replacement, where g is small and no duration takes any time."""

import re
import warnings

import pytest

import wearline
from support import fixed

# The published case of the package `reliability`: whole hours give 0.00346147, at 493.
AGE_REPLACEMENT = wearline.Scenario(
    machine={
        "life": {"law": "weibull", "shape": 2.5, "scale": 1000},
        "production_cost": 0,
        "production_cost_full": 0,
    },
    buffer={"capacity": 0, "fill_rate": 1, "drain_rate": 1, "holding_cost": 0, "shortage_cost": 0},
    preventive={"cost": 1, "cost_rate": 0, "duration": fixed(0)},
    corrective={"cost": 5, "cost_rate": 0, "duration": fixed(0)},
    general_order={"cost": 0, "lead_time": fixed(0)},
    urgent_order={"cost": 0, "lead_time": fixed(0)},
)
# Replaced every 300 periods, just before it fails, so g is 1/300.
CLOCKWORK = AGE_REPLACEMENT.replace({"machine.life": fixed(301)})


def validated(expect):
    return wearline.validate(CLOCKWORK, expect=expect, engine="fast", periods=10**5, seed=1, workers=1)


def test_a_small_g_is_shown_to_seven_digits():
    best = wearline.solve(AGE_REPLACEMENT)
    shown = re.search(r"0\.\d+", best.summary().finding)[0]
    assert float(shown) == float(f"{best.g:.7g}") == 0.003461466


def test_a_mismatch_shows_the_digits_that_differ():
    found = validated(0.003333)
    assert found.verdict == "mismatch"
    assert {"0.003333000", "0.003333333"} <= set(re.findall(r"0\.\d+", found.reason))


def test_a_rounded_figure_is_told_the_range_that_would_agree():
    assert validated(0.00333).summary().notes["rounding"].endswith(": 0.003325:0.003335.")
    as_a_range = validated("0.003325:0.003335")
    assert as_a_range.verdict == "confirmed"
    assert as_a_range.summary().table("figures").rows[0]["quantity"] == "g, nearest in range"


@pytest.mark.parametrize("wrong", [0.00334, 0.004, 100])
def test_a_wrong_figure_is_not_put_down_to_rounding(wrong):
    assert "rounding" not in validated(wrong).summary().notes


def test_durations_of_no_time_are_drawn_quietly_and_none_is_said_to_matter(tmp_path):
    test = wearline.stress(CLOCKWORK, families=["regular"], periods=10**5, seed=1, workers=1)
    assert test.summary().closing["matters most"] == "No duration moves g when it is changed alone."
    with warnings.catch_warnings():
        warnings.filterwarnings("error", "Data has no positive values")
        wearline.write_report(test, tmp_path)


def test_an_estimate_that_never_varies_is_drawn_flat():
    run = wearline.simulate(CLOCKWORK.replace({"preventive.cost": 0.7}), periods=10**5, seed=1, workers=1)
    bottom, top = run.plot().get_ylim()
    assert top - bottom > 0.01 * run.mean
