"""Lines with inspections and expediting, through every command that simulates."""

import json

import pytest

import wearline
from support import DATA, SURE, numbers_of

CASES = {case["name"]: case for case in json.loads((DATA / "watched-cases.json").read_text())}
BOTH_RULES = "paper, shelf, inspected and expedited"
RUN = {"seed": 0, "workers": 1, "confidence": SURE}


def line_and_limits(name):
    case = CASES[name]
    line = wearline.Scenario(**case["scenario"])
    limits = case["control_limits"], line.wear_states, case.get("maintenance_limits")
    return line, wearline.Policy.from_limits(*limits)


@pytest.mark.slow
@pytest.mark.parametrize("name", CASES)
def test_each_reference_case_is_confirmed_by_default(name):
    found = wearline.validate(*line_and_limits(name), seed=0)
    assert (found.verdict, found.g) == ("confirmed", pytest.approx(CASES[name]["g"], rel=1e-9))
    assert [run.engine for run in found.runs] == ["fast", "simpy"]


def test_the_fast_engine_finds_the_reference_costs_and_its_controls_sharpen_them():
    run = wearline.simulate(*line_and_limits(BOTH_RULES), periods=2e6, **RUN)
    for name, exact in CASES[BOTH_RULES]["costs"].items():
        assert run.costs[name].mean == pytest.approx(exact, abs=run.costs[name].half_width), name
    assert run.costs["inspection"].interval[0] > 0 and run.costs["expediting"].interval[0] > 0
    assert run.half_width < run.plain.half_width / 2


@pytest.mark.filterwarnings("ignore::wearline.WearlineWarning")
@pytest.mark.parametrize(
    ("changes", "rare"),
    [
        ({"inspection": {"every": 30, "cost": 1e9}}, "inspection"),
        (
            {
                "general_order.expedite_cost": 1e9,
                "general_order.lead_time": {
                    "law": "discrete",
                    "periods": [0, 9],
                    "probabilities": [1 - 1e-7, 1e-7],
                },
            },
            "expediting",
        ),
    ],
)
def test_a_dear_event_that_a_run_never_met_is_neither_confirmed_nor_a_mismatch(changes, rare):
    found = wearline.validate(
        wearline.load().replace(changes), "order-from-1", engine="fast", periods=2e3, **RUN
    )
    seen, exact = found.runs[0].costs[rare], found.evaluation.costs[rare]
    assert seen.mean == 0 < exact
    assert exact < seen.half_width or not seen.reliable
    assert found.verdict == "inconclusive"


def test_policies_are_compared_on_the_same_lives():
    line, limits = line_and_limits(BOTH_RULES)
    other = wearline.compare(line, [limits, "order-from-2/maintain-from-4"], periods=1e6, **RUN).policies[1]
    assert other.difference == pytest.approx(other.exact_difference, abs=other.half_width)
    assert other.reliable and other.half_width < abs(other.exact_difference)


def test_a_late_urgent_part_costs_more_only_where_orders_are_hurried():
    line, _ = line_and_limits("paper, expedited")
    options = {"durations": ["urgent_order"], "scales": [3], "horizon": 20, "periods": 1e6, **RUN}
    hurried = wearline.stress(line, "order-at-once", **options)
    waiting = wearline.stress(line.replace({"general_order.expedite_cost": None}), "order-at-once", **options)
    assert hurried.verdict == "confirmed" and hurried.worst_case.g > hurried.base.g
    assert waiting.worst_case.g == pytest.approx(waiting.base.g)


def test_a_sweep_varies_the_interval_and_knows_both_prices():
    line, limits = line_and_limits(BOTH_RULES)
    found = wearline.sweep(line, {"inspection.every": "1:3:1"}, limits, validate=True, periods=1e6, **RUN)
    costs = CASES[BOTH_RULES]["costs"]
    assert (found.verdict, found.rows[-1].g) == ("confirmed", pytest.approx(CASES[BOTH_RULES]["g"]))
    assert found.sensitivity["inspection.cost"] == pytest.approx(costs["inspection"] / line.inspection.cost)
    assert found.sensitivity["general_order.expedite_cost"] == pytest.approx(
        costs["expediting"] / line.general_order.expedite_cost
    )


def test_a_checkpoint_goes_on_and_knows_the_interval(tmp_path):
    line, limits = line_and_limits(BOTH_RULES)
    saved = {"checkpoint": tmp_path / "run.json", **RUN}
    wearline.simulate(line, limits, periods=2e5, **saved)
    resumed = wearline.simulate(line, limits, periods=1e6, **saved)
    assert numbers_of(resumed) == numbers_of(wearline.simulate(line, limits, periods=1e6, **RUN))
    with pytest.raises(wearline.InputError, match="another scenario"):
        wearline.simulate(line.replace({"inspection.every": 4}), limits, **saved)


@pytest.mark.parametrize(
    ("name", "key"), [("paper, inspected", "inspection"), ("paper, expedited", "general_order.expedite_cost")]
)
def test_the_paper_is_not_reproduced_with_rules_that_it_lacks(name, key):
    with pytest.raises(wearline.InputError) as refusal:
        wearline.reproduce(line_and_limits(name)[0])
    assert refusal.value.key == key


@pytest.mark.parametrize("name", ["pump", "bearing"])
def test_the_controls_follow_the_next_inspection_and_the_urgent_lead_time(name):
    # Without either, the interval is under ten times narrower than the plain one.
    line = wearline.load(name)
    best = wearline.solve(line)
    run = wearline.simulate(line, best.policy, periods=round(3e5 * best.measures["cycle_length"]), **RUN)
    assert run.mean == pytest.approx(best.g, abs=run.half_width)
    assert run.standard_error < run.plain.standard_error / 20
