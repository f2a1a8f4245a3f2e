import re

import pytest

import wearline
from support import PAPER, SURE, exactly
from wearline.experiments import many_lines
from wearline.experiments.sweep import points


def test_a_range_includes_its_end_and_does_not_drift():
    found = wearline.sweep(PAPER, {"buffer.holding_cost": "0.1:1.7:0.2"})
    assert found.axes["buffer.holding_cost"] == [0.1, 0.3, 0.5, 0.7, 0.9, 1.1, 1.3, 1.5, 1.7]
    assert [round(row.g, 4) for row in found.rows[::4]] == [3.8357, 5.0401, 6.0824]
    changed = [row["policy_changed"] for row in found.to_dict()["rows"]]
    assert changed == [False, False, True, False, True, False, True, False, False]


def test_it_sizes_the_buffer():
    found = wearline.sweep(PAPER, {"buffer.capacity": range(9)})
    assert dict(found.best.values) == {"buffer.capacity": 4}
    assert [len(row.control_limits) for row in found.rows] == list(range(1, 10))


def test_a_larger_buffer_under_the_same_rule_is_no_change_of_policy():
    rows = wearline.sweep(wearline.load("workshop"), {"buffer.capacity": [2, 4, 6, 8]}).to_dict()["rows"]
    assert {limit for row in rows for limit in row["control_limits"][1:]} == {1}
    assert not any(row["policy_changed"] for row in rows)


def test_a_grid_over_a_laws_parameter_with_a_policy_held():
    vary = {"corrective.duration.mean": "2,3", "general_order.cost": [1, 5]}
    found = wearline.sweep(PAPER, vary, "run-to-failure", validate=True, seed=0, confidence=SURE)
    assert [tuple(row.values.values()) for row in found.rows] == [(2, 1), (2, 5), (3, 1), (3, 5)]
    for row in found.rows:
        assert row.g == wearline.evaluate(PAPER.replace(row.values), "run-to-failure").g
    assert found.verdict == "confirmed"


def test_the_response_to_each_price_is_the_slope_of_g():
    slopes, g = wearline.sweep(PAPER, {"buffer.capacity": [4]}).sensitivity, wearline.solve(PAPER).g
    for key in set(slopes) - {"machine.production_cost"}:
        section, name = key.split(".")
        dearer = PAPER.replace({key: PAPER.to_dict()[section][name] + 0.001})
        assert slopes[key] == pytest.approx((wearline.solve(dearer).g - g) / 0.001, rel=1e-7)


def test_other_processes_give_the_same_points(monkeypatch):
    vary = {"corrective.cost_rate": "4:20:1"}
    here = [row.g for row in wearline.sweep(PAPER, vary, workers=1).rows]
    monkeypatch.setattr(many_lines, "_SECONDS_TO_FIND_THE_PACE", 0)
    monkeypatch.setattr(many_lines, "_SECONDS_WORTH_A_PROCESS", 0)
    assert [row.g for row in wearline.sweep(PAPER, vary, workers=2).rows] == exactly(here)


@pytest.mark.parametrize(
    ("vary", "message"),
    [
        ({"corrective.duration.p": "0.5:1.5:0.5"}, "at corrective.duration.p = 1.5"),
        ({"buffer.capacty": "1,2"}, "Did you mean 'capacity'?"),
        ({"buffer.holding_cost": "0:1e12:1"}, "limit is 20,000"),
        ({"buffer.holding_cost": "0:200:1", "buffer.shortage_cost": "0:200:1"}, "limit is 20,000"),
        ({"buffer.holding_cost": "0:1:0"}, "step"),
    ],
)
def test_a_bad_point_is_named_before_any_is_solved(vary, message, monkeypatch):
    monkeypatch.delattr(points, "solve")
    with pytest.raises(wearline.InputError, match=re.escape(message)):
        wearline.sweep(PAPER, vary)


def test_one_rule_can_be_held_over_capacities():
    found = wearline.sweep(PAPER, {"buffer.capacity": [0, 2]}, "order-from-3")
    assert [row.control_limits for row in found.rows] == [(3,), (3, 3, 3)]


def test_a_geometric_laws_p_and_mean_cannot_both_vary():
    with pytest.raises(wearline.InputError, match="Vary only one"):
        wearline.sweep(PAPER, {"preventive.duration.p": [0.5, 0.9], "preventive.duration.mean": [3]})


@pytest.mark.parametrize(
    ("key", "values", "step"),
    [("buffer.holding_cost", "0/h,0.0001/h", 1e-4), ("general_order.cost", "3000,3001", 1)],
)
def test_a_sensitivity_is_for_the_price_as_the_plant_writes_it(key, values, step):
    line = wearline.load("pump", {"shelf.holding_cost": "25%/y", "general_order.cost": 3000})
    found = wearline.sweep(line, {key: values})
    assert found.sensitivity[key] == pytest.approx(found.steps[1]["increment"] / step, rel=1e-6)
