"""`stress` and `sweep` under the plant rules."""

import pytest

import wearline
from support import PAPER, SURE, exactly, fixed
from wearline.experiments.stress.exact import exact_stress, least_worst_regret
from wearline.experiments.stress.suite import build_suite
from wearline.experiments.sweep.points import cheapest
from wearline.reporting.plots.stress import _mean_spreads

QUICK = {"precision": "1%", "seed": 0, "confidence": SURE, "workers": 1}
SHELF = PAPER.replace({"shelf.holding_cost": 0.1, "preventive.cost": 1, "corrective.cost": 3})
AGEING = PAPER.replace(
    {
        "machine.life": {"law": "weibull", "shape": 3, "scale": 12},
        "machine.production_cost": 1,
        "machine.production_cost_full": 0.5,
        "corrective.cost": 40,
    }
)
EVERY_RULE = AGEING.replace(
    {
        "shelf.holding_cost": 0.1,
        "machine.restart": "at-once",
        "preventive.duration": fixed(0),
        "preventive.cost": 5,
    }
)


def test_the_response_to_each_new_price_is_the_slope_of_g():
    found = wearline.sweep(SHELF, {"buffer.capacity": [4]})
    best = wearline.solve(SHELF)
    prices = {
        "shelf.holding_cost": 0.1,
        "preventive.cost": 1,
        "corrective.cost": 3,
        "preventive.cost_rate": 4,
    }
    for key, price in prices.items():
        dearer = wearline.evaluate(SHELF.replace({key: price + 1}), best.policy)
        assert found.sensitivity[key] == exactly(dearer.g - best.g)
        assert found.sensitivity[key] > 0


def test_a_sweep_of_the_shelfs_price_gives_both_parts_of_each_policy():
    found = wearline.sweep(PAPER, {"shelf.holding_cost": [0, 0.001, 50]}, validate=True, **QUICK)
    for point, row in zip(found.rows, found.to_dict()["rows"], strict=True):
        best = wearline.solve(PAPER.replace(point.values))
        assert (row["g"], tuple(row["maintenance_limits"])) == (best.g, best.maintenance_limits)
    assert found.rows[-1].g == exactly(wearline.solve(PAPER).g)
    assert [step["policy_changed"] for step in found.steps] == [False, False, True]
    assert found.verdict == "confirmed"


def test_a_change_in_the_maintenance_limits_alone_is_a_change_of_policy():
    one, other = (
        wearline.sweep(SHELF, {"buffer.capacity": [4]}, f"order-from-0/maintain-from-{wear}").rows[0]
        for wear in (2, 3)
    )
    assert one.acts_like(one)
    assert not one.acts_like(other)


@pytest.mark.parametrize("policy", ["order-from-8", "order-from-40", "run-to-failure"])
def test_a_policy_is_held_while_the_number_of_ages_changes(policy):
    points = wearline.sweep(AGEING, {"machine.life.scale": [6, 12, 40]}, policy).rows
    assert len({point.wear_states for point in points}) == 3
    assert points[0].acts_like(points[2])
    assert cheapest(points) is points[2]

    longer = AGEING.replace({"machine.life.scale": 40})
    (case,) = exact_stress(build_suite(AGEING, against=longer), policy).cases
    assert case.g == points[2].g == wearline.evaluate(longer, policy).g


def test_every_rule_at_once_is_stressed_and_confirmed():
    found = wearline.stress(
        EVERY_RULE,
        families=["regular", "gamma"],
        spreads=[0.5],
        durations=["life", "all"],
        horizon=20,
        **QUICK,
    )
    assert found.verdict == "confirmed"
    for case in found.cases:
        assert case.laws["life"].mean_periods == exactly(EVERY_RULE.machine.life.mean_periods)
        assert case.laws["preventive"].mean_periods == 0
        assert case.to_dict()["best_maintenance_limits"] == list(
            wearline.solve(case.scenario).maintenance_limits
        )
    assert found.matters_most == "life"

    risk = found.long_risks[0]
    assert risk.horizon == pytest.approx(10 * found.base.cycle_length, rel=0.06)
    assert risk.total_cost["mean"].value == pytest.approx(risk.horizon * found.base.g, rel=0.15)
    assert found.summary().table("long_risk").rows
    assert found.to_dict()["risk"]["horizon"] == 20


def test_a_reality_with_a_shelf_offers_no_policy_to_a_plan_without_one():
    found = exact_stress(build_suite(PAPER, against=PAPER.replace({"shelf.holding_cost": 0})))
    assert found.cases[0].g == exactly(found.base.g)
    assert found.cases[0].regret > 0.01
    assert least_worst_regret([found.base, *found.cases])[0] == found.base.policy


@pytest.mark.parametrize(
    ("line", "options", "message"),
    [
        (SHELF, {"against": {"bare": PAPER}}, "bare: .*no shelf"),
        (PAPER, {"against": AGEING}, "it has a life law"),
        (PAPER, {"durations": ["life"]}, "no machine.life"),
    ],
)
def test_a_case_that_the_policy_does_not_fit_is_refused(line, options, message):
    with pytest.raises(wearline.InputError, match=message):
        wearline.stress(line, **options)


def test_the_mean_spread_of_all_together_leaves_out_an_unchanged_life():
    suite = build_suite(AGEING, families=["gamma"], durations=["all"], spreads=[2])
    assert suite.base.spreads["life"] < 0.5
    assert _mean_spreads(suite.variations, suite.base) == [pytest.approx(2, rel=0.01)]
