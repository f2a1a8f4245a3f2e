"""A line written as a plant knows it."""

import math
import pickle
import re
import tomllib
import warnings

import pytest

import wearline
from support import exactly
from wearline.files.scenario_file import as_toml
from wearline.model.scenario import counted_in_periods

BEARING = wearline.load("bearing")
PUMP = wearline.load("pump")
YEAR = 365 * 80 / 7


def yearly(line, policy="optimal"):
    return wearline.evaluate(line, policy).g * line.units.periods_in_a_year


@pytest.mark.parametrize("line", [BEARING, PUMP], ids=["bearing", "pump"])
def test_the_figures_in_periods(line):
    assert (line.buffer.capacity, line.buffer.fill_rate, line.buffer.drain_rate) == (40, 1, 4)
    assert line.urgent_order.lead_time.periods == 58
    assert line.general_order.lead_time.mean_periods == exactly(6 * 80 + 0.5)
    assert line.units.periods_in_a_year == exactly(YEAR)
    assert line.shelf.holding_cost == exactly(750 / YEAR)
    assert line.replace({"shelf.holding_cost": "25%/y"}).shelf == line.shelf


def test_wear_in_periods():
    assert BEARING.machine.life.scale == pytest.approx(5485.03, abs=0.005)
    assert PUMP.inspection.every == 348
    assert PUMP.machine.transitions[0, 0] == exactly(math.exp(-(12 / 10 + 1 / 10) / YEAR))


@pytest.mark.parametrize(
    ("changes", "policy", "cost"),
    [
        ({}, "optimal", 23_938),
        ({"inspection": None}, "optimal", 17_914),
        ({}, "order-from-alarm", 256_820),
        ({"general_order.expedite_cost": None}, "order-from-alarm", 625_900),
        ({"inspection": None}, "run-to-failure", 298_506),
        ({"inspection": None}, "spare-for-failure", 89_348),
    ],
)
def test_the_pumps_yearly_costs(changes, policy, cost):
    assert yearly(PUMP.replace(changes), policy) == pytest.approx(cost, rel=5e-5)


def test_the_bearings_yearly_cost():
    best = wearline.solve(BEARING.replace({"general_order.expedite_cost": None}))
    assert best.g * YEAR == pytest.approx(22_300, rel=0.005)
    assert best.control_limits[0] == 0 and best.maintenance_limits[-1] == pytest.approx(1400, abs=100)


@pytest.mark.parametrize("name", ["bearing", "pump"])
def test_the_period_is_only_a_resolution(name):
    line = wearline.load(name)
    halved = wearline.load(name, {"units.period": "30min"})
    assert halved == pickle.loads(pickle.dumps(line)).replace({"units.period": "30min"})
    assert yearly(halved) == pytest.approx(yearly(line), rel=0.03)


def test_a_coarse_period_gets_a_warning_with_one_that_would_do():
    with pytest.warns(wearline.WearlineWarning, match="1d is coarse") as caught:
        coarse = yearly(PUMP.replace({"units.period": "1d"}))
    (period,) = re.findall(r'units.period = "(\w+)"', str(caught[0].message))
    with warnings.catch_warnings(action="error"):
        fine = yearly(PUMP)
        assert yearly(PUMP.replace({"units.period": period})) == pytest.approx(fine, rel=0.03)
    assert coarse > 1.03 * fine


def test_no_other_period_is_advised_for_a_line_with_figures_for_one_period():
    with pytest.warns(wearline.WearlineWarning, match="rounding changes it by 300%. Write every time"):
        wearline.solve(wearline.load("grades", {"preventive.duration": "6h"}))


def test_a_short_year_with_calendar_times_keeps_its_numbers_and_names_the_working_week():
    with pytest.warns(wearline.WearlineWarning, match="units.working_week"):
        line = wearline.load("press", {"units.periods_per_year": 4000, "general_order.lead_time.mean": "3w"})
    assert line.general_order.lead_time.mean == 504
    assert line.replace({"shelf.holding_cost": "800/y"}).shelf.holding_cost == exactly(0.2)


def test_stock_is_priced_by_the_hour_of_demand_at_any_period():
    for period in ("1h", "30min", "4h"):
        line = PUMP.replace({"units.period": period, "buffer.holding_cost": "200/y"})
        full_for_a_year = line.buffer.capacity * line.buffer.holding_cost * line.units.periods_in_a_year
        assert full_for_a_year == exactly(10 * 200)


def test_a_change_is_read_as_the_file_would_be():
    for changes in (
        {"machine.life.shape": 4},
        {"machine.life.scale": "1y"},
        {"buffer.capacity": "90min"},
        {"preventive.duration.periods": 9},
        {"machine.production_cost": "5/h"},
        {"machine.mean_stays": ["1y", "1mo"]},
    ):
        assert BEARING.replace(changes) == wearline.load("bearing", changes) != BEARING
    assert BEARING.replace({"machine.production_cost": "5/h"}).machine.production_cost_full == 5


def test_a_number_given_in_python_is_in_the_units_of_the_attribute():
    line = PUMP.replace({"buffer.holding_cost": "200/y"})
    assert line.replace({"buffer.capacity": 7}) == counted_in_periods(line).replace({"buffer.capacity": 7})


def test_a_scenario_of_release_1_1_keeps_its_periods_when_its_units_change():
    line = wearline.load("life")
    assert line.replace({"units.period": "1h"}).identity() == line.identity()


def test_the_first_file_for_a_life_is_the_bundled_line(tmp_path):
    line = wearline.load(wearline.init(tmp_path / "line.toml", kind="life"))
    assert line == wearline.load("life")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"buffer.capacity": 10}, 'buffer.capacity: 10 has no unit. Write a length of time, such as "10h"'),
        ({"buffer.capacity": "10y"}, "buffer.capacity: with this surplus, a cover of 41,714.3 periods"),
        ({"buffer.surplus": 25}, "buffer.surplus: 25 is not a percentage"),
        ({"buffer.surplus": None}, "buffer.capacity: a capacity in time goes with buffer.surplus"),
        ({"buffer.fill_rate": 1}, "buffer.fill_rate: buffer.surplus stands for both rates"),
        ({"buffer.holding_cost": 3}, "buffer.holding_cost: 3 has no unit"),
        ({"buffer.shortage_cost": "4000h"}, "buffer.shortage_cost: '4000h' is not a number or a rate"),
        ({"buffer.shortage_cost": "5%/y"}, "buffer.shortage_cost: '5%/y' is not a number or a rate"),
        ({"buffer.shortage_cost": "-1/h"}, "buffer.shortage_cost: -1.0 is too small"),
        ({"buffer.shortage_cost": "1/0h"}, "buffer.shortage_cost: a price for '0h' is no rate"),
        ({"buffer.shortage_cost": None}, "buffer.shortage_cost: None is not a number"),
        ({"shelf.holding_cost": "25%"}, "shelf.holding_cost: '25%' is not a share for a time"),
        ({"general_order.cost": "3000/h"}, "general_order.cost: '3000/h' is not a number"),
        ({"preventive.duration": 6}, 'preventive.duration: 6 is not a law. Write a time such as "6h"'),
        ({"preventive.duration": "6/h"}, "preventive.duration: '6/h' is no length of time"),
        ({"general_order.lead_time.low": "9w"}, "general_order.lead_time.high: this is not above `low`"),
        ({"machine.mean_stays": [10, 3, 1]}, "machine.mean_stays: 10 has no unit"),
        ({"machine.mean_stays": ["1y", "0d", "1w"]}, "machine.mean_stays: '0d' is no time at all"),
        ({"machine.mean_stays": ["1y"]}, "machine.mean_stays: there are 1 stays and 4 names"),
        ({"machine.mean_stay": ["1y"]}, "Did you mean 'mean_stays'?"),
        ({"machine.mean_stays": None}, "machine.sudden_failure: this goes with machine.mean_stays"),
        ({"machine.life": "14mo"}, "machine.life: '14mo' does not say how much lives vary"),
        ({"inspection.every": "0h"}, "inspection.every: '0h' is no time at all"),
        ({"units.working_week": 80}, "units.working_week: '80' is no length of time"),
        ({"units.working_week": "5d"}, "units.working_week: '5d' will not do. Give the hours"),
        ({"units.working_week": "170h"}, "There are 168 at most"),
        ({"units.periods_per_year": 4000}, "units.periods_per_year: units.working_week sets this"),
    ],
)
def test_a_figure_of_the_wrong_kind_is_shown_the_right_form(changes, message):
    with pytest.raises(wearline.InputError, match=re.escape(message)):
        wearline.load("pump", changes)


def test_the_saved_scenario_shows_what_each_figure_became():
    became = dict(re.findall(r"# (.*)\n#   became (.*)", as_toml(PUMP)))
    assert became['inspection.every = "1mo"'] == "348"
    assert became['buffer.surplus = "25%"'] == "fill_rate = 1, drain_rate = 4"


@pytest.mark.parametrize(
    ("key", "values", "texts"),
    [
        ("inspection.every", "2w,1mo", ["2w", "1mo"]),
        ("buffer.capacity", "0h:5h:2.5h", ["0h", "2.5h", "5h"]),
        ("buffer.surplus", ["10%", "50%"], ["10%", "50%"]),
        ("buffer.shortage_cost", "1e3/h:2e3/h:1e3/h", ["1000/h", "2000/h"]),
    ],
)
def test_a_sweep_takes_the_same_spellings(key, values, texts):
    found = pickle.loads(pickle.dumps(wearline.sweep(PUMP, {key: values}, "order-from-watch", workers=1)))
    costs = [wearline.evaluate(wearline.load("pump", {key: text}), "order-from-watch").g for text in texts]
    assert [point["g"] for point in found.to_dict()["rows"]] == exactly(costs)


def test_a_sweep_does_not_guess_the_unit_of_a_capacity():
    with pytest.raises(wearline.InputError, match="needs a unit"):
        wearline.sweep(PUMP, {"buffer.capacity": "5,10"})


def test_a_spare_for_a_failure_needs_a_shelf():
    with pytest.raises(wearline.InputError, match=re.escape("Set shelf.holding_cost")):
        wearline.evaluate(wearline.load("paper"), "spare-for-failure")


@pytest.mark.parametrize("written", ["6 to 10 weeks", "6-10w", "6w to 10w"])
def test_a_range_of_times_is_told_the_law_that_states_it(written):
    with pytest.raises(wearline.InputError) as refusal:
        PUMP.replace({"general_order.lead_time": written})
    law = tomllib.loads("law = " + re.search("{.*}", str(refusal.value))[0])["law"]
    lead_time = PUMP.replace({"general_order.lead_time": law}).general_order.lead_time
    assert (lead_time.low, lead_time.high) == (480, 800)
