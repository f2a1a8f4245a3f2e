"""Inspections and expediting. The random lines of `test_plant_rules` draw both rules too."""

import json

import numpy as np
import pytest

import wearline
from support import DATA, PAPER, exactly, fixed, random_line, reference
from wearline.analytic.after_order import failure

WATCHED_CASES = {case["name"]: case for case in json.loads((DATA / "watched-cases.json").read_text())}
# Two cases list limits that are not the best. These are cheaper.
BEATEN = {"press, inspected monthly": "order-at-once", "small line 8": "0,0/4,4"}
EXPEDITED = {"general_order.expedite_cost": 7000}


@pytest.mark.parametrize("name", WATCHED_CASES)
def test_reference_case(name):
    case = WATCHED_CASES[name]
    line = wearline.Scenario(**case["scenario"])
    limits = case["control_limits"], line.wear_states, case.get("maintenance_limits")
    held = wearline.evaluate(line, wearline.Policy.from_limits(*limits))
    best = wearline.solve(line)
    assert best.proven_best
    assert (held.g, best.optimal_g) == exactly((case["g"], case["optimal_g"]))
    if name in BEATEN:
        assert best.g == exactly(wearline.evaluate(line, BEATEN[name]).g) and best.g < held.g - 1
    else:
        assert best.g == exactly(held.g)
    assert dict.fromkeys(case["costs"], 0) | dict(held.costs) == exactly(case["costs"])
    assert dict(held.measures) == exactly(case["measures"])
    assert wearline.evaluate(line, best.optimal_policy).g == exactly(case["optimal_g"])


def inspected(every):
    return {"inspection": {"every": every, "cost": 400}}


@pytest.mark.parametrize(
    ("changes", "no_shelf", "shelf"),
    [
        ({}, 57.776, 45.650),
        (EXPEDITED, 49.696, 44.348),
        (inspected(168), 61.989, 47.870),
        (inspected(336), 63.415, 47.173),
        (inspected(730), 68.023, 47.581),
    ],
)
def test_the_least_g_of_the_press(changes, no_shelf, shelf):
    lines = (wearline.load("press", changes | more) for more in ({}, {"shelf.holding_cost": 0.25}))
    assert [round(wearline.solve(line).optimal_g, 3) for line in lines] == [no_shelf, shelf]


@pytest.mark.parametrize("seed", range(6))
def test_a_free_inspection_in_every_period_changes_nothing(seed):
    line = random_line(seed).replace({"shelf.holding_cost": 0.2} if seed % 2 else {})
    known, seen = wearline.solve(line), wearline.solve(line.replace({"inspection.every": 1}))
    assert dict(seen.costs) == exactly({**known.costs, "inspection": 0})
    assert seen.policy == known.policy
    assert np.array_equal(seen.reachable, known.reachable)


def test_the_policy_is_asked_only_at_the_levels_of_an_inspection():
    found = wearline.evaluate(PAPER.replace({"inspection.every": 3}), "run-to-failure")
    assert found.reachable.any(axis=1).tolist() == [True, False, False, True, True]


def test_an_interval_that_no_machine_outlives_is_running_to_failure():
    line = PAPER.replace({"inspection": {"every": 100_000, "cost": 5}})
    assert wearline.evaluate(line, "order-from-1").g == exactly(wearline.evaluate(PAPER, "run-to-failure").g)


@pytest.mark.parametrize(
    "general", [{"law": "geometric", "mean": 900}, {"law": "lognormal", "mean": 50, "sd": 200}], ids=str
)
def test_a_hurried_wait_loses_no_tail(general):
    # The machine fails in its first period, and there is no buffer.
    changes = {
        "machine.transitions": [[0, 1], [0, 1]],
        "buffer.capacity": 0,
        "general_order.lead_time": general,
        "general_order.expedite_cost": 1,
        "urgent_order.lead_time": {"law": "lognormal", "mean": 40, "sd": 100},
        "corrective.duration": fixed(1),
    }
    line = reference("one working state").replace(changes)
    t = np.arange(2_000_000)
    wait = line.general_order.lead_time.survival(1 + t) @ line.urgent_order.lead_time.survival(t)
    assert wearline.evaluate(line, "order-at-once").measures["cycle_length"] == exactly(1 + wait + 1)


def test_two_tails_that_are_too_long_to_sum_are_refused(monkeypatch):
    monkeypatch.setattr(failure, "LONGEST_WAIT", 2**10)
    heavy = {"law": "lognormal", "mean": 50, "sd": 1000}
    line = PAPER.replace(EXPEDITED | {"general_order.lead_time": heavy, "urgent_order.lead_time": heavy})
    with pytest.raises(wearline.InputError, match="expedite_cost: both lead times can last over"):
        wearline.solve(line)
