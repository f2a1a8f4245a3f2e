import re

import pytest

import wearline
from support import PAPER, exactly
from wearline.files.scenario_file import KINDS
from wearline.model.policy import as_policy

PRESS = wearline.load("press")


def test_times_with_a_unit_become_periods():
    line = PRESS.replace(
        {
            "general_order.lead_time.mean": "3w",
            "preventive.duration": {"law": "discrete", "periods": ["1d", 2], "probabilities": [0.5, 0.5]},
            "corrective.duration": {"law": "weibull", "shape": 2, "scale": "90 min"},
        }
    )
    assert line.general_order.lead_time.mean == 504
    assert line.preventive.duration.periods == (24, 2)
    assert line.corrective.duration.scale == exactly(1.5)


def test_a_year_is_the_calendars_unless_it_is_given():
    assert PAPER.units.periods_in_a_year is None
    assert PRESS.units.periods_in_a_year == 8760
    assert PRESS.replace({"units.periods_per_year": 4000}).units.periods_in_a_year == 4000


def test_names_and_units_change_neither_a_figure_nor_a_checkpoints_digest():
    bare = PRESS.replace({"units": None, "machine.states": None})
    assert bare != PRESS
    assert bare.identity() == PRESS.identity() == bare.to_dict()
    assert wearline.solve(bare).to_dict() == wearline.solve(PRESS).to_dict()


@pytest.mark.parametrize(
    ("line", "changes", "message"),
    [
        (PAPER, {"corrective.duration.mean": "3w"}, "corrective.duration.mean: '3w' has a unit, but"),
        (PRESS, {"corrective.duration.mean": "3m"}, "corrective.duration.mean: '3m' is no length of time"),
        (PRESS, {"corrective.duration": {"law": "fixed", "periods": "90min"}}, "is 1.5 periods of 1h"),
        (PRESS, {"units.period": "shift"}, "units.period: 'shift' is no length of time"),
        (PRESS, {"units.period": 8}, "units.period: '8' is no length of time"),
        (PRESS, {"units.period": "0h"}, "units.period: a period cannot be 0 long"),
        (PRESS, {"units.curency": "EUR"}, "units.curency: unknown key. Did you mean 'currency'?"),
        (PRESS, {"units.periods_per_year": 9000}, "units.periods_per_year: a year has only 8,760 periods"),
        (PRESS, {"machine.states": ["good", "failed"]}, "machine.states: there are 2 names"),
        (PRESS, {"machine.states.2": "Fair"}, "machine.states[2]: 'Fair' names two states"),
        (wearline.load("life"), {"machine.states": ["good", "failed"]}, "the states are ages"),
    ],
)
def test_bad_units_and_names_are_explained(line, changes, message):
    with pytest.raises(wearline.InputError, match=re.escape(message)):
        line.replace(changes)


def test_a_limit_may_be_a_name_or_an_age():
    line = PRESS.replace({"shelf.holding_cost": 1, "machine.states.3": "very poor / noisy"})
    named = as_policy(line, "order-from-Fair/maintain-from-very-poor-/-noisy")
    assert named == as_policy(line, "order-from-1/maintain-from-3")
    assert set(as_policy(wearline.load("life"), "order-from-3w").control_limits) == {21}
    with pytest.raises(wearline.InputError, match="Did you mean 'fair'"):
        as_policy(PRESS, "order-from-fiar")


def test_a_grade_that_is_a_number_is_never_taken_for_another_state():
    line = PRESS.replace({"machine.states": [1, 2, 3, 4, 5]})
    with pytest.raises(wearline.InputError, match="also the name of state 1"):
        as_policy(line, "order-from-2")
    assert as_policy(line, "order-from-grade-2") == as_policy(line, "order-from-state-1")


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_of_line_starts_with_a_policy_that_pays(kind, tmp_path):
    best = wearline.solve(wearline.load(wearline.init(tmp_path / "line.toml", kind=kind)))
    assert best.proven_best
    assert best.g < best.run_to_failure_g
