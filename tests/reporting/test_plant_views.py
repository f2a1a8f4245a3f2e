"""What people are shown of a shelf and of a life law."""

import pytest

import wearline
from support import PAPER
from wearline.model.formats import number
from wearline.reporting.plots.pictures import new_figure

PRESS = wearline.load("press", {"units": None, "machine.states": None})
BY_AGE = PAPER.replace(
    {
        "machine.life": {"law": "weibull", "shape": 3, "scale": 40},
        "machine.production_cost": 1,
        "machine.production_cost_full": 1,
        "corrective.cost": 300,
        "preventive.cost": 60,
        "shelf.holding_cost": 0.01,
    }
)


def rules(result):
    return [row["rule"] for row in result.summary().table("policy").rows]


def test_a_limit_that_comes_back_at_many_levels_is_said_once():
    fitting = [2 if level == 240 else 3 if level % 10 == 0 and level >= 80 else 4 for level in range(241)]
    policy = wearline.Policy.from_limits([0] * 241, 4, fitting)
    assert rules(wearline.evaluate(PRESS.replace({"shelf.holding_cost": 0.25}), policy)) == [
        "Order the next part as soon as the machine is new.",
        "With 80, 90, ... 230 in the buffer, fit the part from wear state 3.",
        "With 240 in the buffer, fit the part from wear state 2.",
        "At every other level, keep the part for a failure.",
    ]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({}, "fitted as soon as it comes; a mended machine waits until the buffer is empty"),
        (
            {"shelf.holding_cost": 1, "machine.restart": "at-once"},
            "shelf; a mended machine restarts at once",
        ),
    ],
)
def test_a_claim_to_be_the_best_names_its_rules(changes, words):
    assert words in wearline.solve(PAPER.replace(changes)).summary().notes["rules"]


def test_a_life_law_is_spoken_of_in_ages_and_its_curve_dips_at_the_best_one():
    best = wearline.solve(BY_AGE)
    age = best.maintenance_limits[-1]
    summary = best.summary()
    assert f"Fit it from age {age} periods" in summary.finding
    curve = new_figure(summary.plot("ages")).axes[0].lines[0]
    assert curve.get_xdata()[curve.get_ydata().argmin()] == age


@pytest.mark.parametrize(
    ("policy", "titles"),
    [
        ("order-from-9/maintain-from-20", ["When to order", "When to fit a part that is on hand"]),
        ("order-from-0/maintain-from-20", ["Keep a spare in stock. When to fit it"]),
    ],
)
def test_the_map_shows_both_decisions(policy, titles):
    figure = new_figure(wearline.evaluate(BY_AGE, policy).summary().plot("policy"))
    assert [ax.get_title() for ax in figure.axes] == titles


def test_a_validation_shows_the_plain_estimate_and_where_parts_are_fitted():
    found = wearline.validate(BY_AGE, engine="fast", periods=2e6, seed=0, workers=1)
    summary = found.summary()
    assert number(found.runs[0].plain.mean) in summary.notes["plain"]
    bars = new_figure(summary.plot("wear_at_maintenance")).axes[0].patches
    assert bars[-1].get_width() == pytest.approx(found.evaluation.measures["failure_probability"])
    spells = new_figure(summary.plot("life")).axes[-1]
    rows = [label.get_text() for label in spells.get_yticklabels()]
    assert spells.collections[rows.index("part on the shelf")].get_paths()
