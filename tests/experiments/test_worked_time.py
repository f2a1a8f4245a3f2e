"""With a working week, records are read as a scenario reads its own times."""

import json

import pandas as pd
import pytest

import wearline
from support import found
from wearline import InputError, fit_durations, load
from wearline.experiments.resample.fitted_scenario import load_with_records, with_fits
from wearline.experiments.resample.notes import warnings_of
from wearline.experiments.resample.records_file import fit_records
from wearline.files.scenario_file import as_toml

BEARING = load("bearing")  # Its period is an hour, and 80 of them are worked in a week.
ENDS = 'start = "a"\nend = "b"'
MONDAY = "2026-03-02"


def records_file(folder, section, columns, keys=""):
    pd.DataFrame(columns).to_csv(folder / "a.csv", index=False)
    (folder / "records.toml").write_text(f'[{section}]\nfile = "a.csv"\n{keys}')
    return folder / "records.toml"


@pytest.mark.parametrize("period", ["", 'period = "1h"', 'period = "60 minutes"'])
@pytest.mark.parametrize(
    ("columns", "keys", "mean"),
    [
        ({"a": MONDAY, "b": ["2026-03-09", "2026-03-23"]}, ENDS, 160),
        ({"a": f"{MONDAY} 09:30", "b": ["2026-03-09 09:30", "2026-03-23 09:30"]}, ENDS, 160),
        ({"a": f"{MONDAY} 08:00", "b": [f"{MONDAY} 12:00", f"{MONDAY} 16:00"]}, ENDS, 6),
        ({"days": [7, 21]}, "", 160),
        ({"hours": [4, 8]}, "", 6),
        ({"took": ["1 week", "3 weeks"]}, "", 160),
        ({"took": ["1 week", "20 h"]}, "", 50),
        ({"took": ["7 days 00:00:00", "21 days 00:00:00"]}, "", 160),
        ({"took": ["4:00", "8:00"]}, "", 6),
    ],
)
def test_dates_and_days_are_calendar_time_and_hours_are_worked(tmp_path, columns, keys, mean, period):
    path = records_file(tmp_path, "general_order", columns, f"{keys}\n{period}")
    fits = fit_records(path, BEARING.units)
    assert fits["general_order"].seen.mean == pytest.approx(mean)
    assert with_fits(BEARING, fits).units == BEARING.units


def test_worked_hours_become_periods_of_a_calendar_day(tmp_path):
    path = records_file(tmp_path, "corrective", {"hours": [80, 240]})
    _, fits = load_with_records("bearing", path, {"units.period": "1d"})
    assert fits["corrective"].seen.mean == pytest.approx(14)


def test_inspections_by_date_give_the_same_life_in_worked_hours(tmp_path):
    weeks = {"unit": [1] * 4 + [2] * 3, "time": [0, 1, 2, 3, 0, 2, 3], "state": [0, 0, 1, 2, 0, 1, 2]}
    dated = weeks | {
        "time": pd.Timestamp(MONDAY) + pd.to_timedelta([7 * week for week in weeks["time"]], "D")
    }
    by_date = fit_records(records_file(tmp_path, "wear", dated), BEARING.units)["wear"]
    worked = pd.DataFrame(weeks).assign(hours=lambda frame: 80 * frame.time)
    by_meter = fit_records(records_file(tmp_path, "wear", worked, 'time = "hours"'), BEARING.units)["wear"]
    assert (by_date.usual_gap, by_date.mean_life) == (80, pytest.approx(by_meter.mean_life))


def test_a_fit_in_calendar_hours_is_refused_with_the_period_that_suits():
    weeks = pd.DataFrame({"weeks": [4, 6, 8]})
    with pytest.raises(InputError, match="fit them again with one of 126min"):
        with_fits(BEARING, {"general_order": fit_durations(weeks, period="1h")})
    line = with_fits(BEARING, {"general_order": fit_durations(weeks, period="126min")})
    assert line.general_order.lead_time.mean_periods == pytest.approx(5.5 * 80, rel=0.01)


def test_days_beside_a_short_year_with_no_working_week_are_warned_of():
    line = load("paper", {"units.period": "8h", "units.periods_per_year": 500})
    fits = {"general_order": fit_durations(pd.DataFrame({"days": [4, 6, 8]}), period="8h")}
    assert "calendar counted" in found(warnings_of(fits, line))


def test_resample_on_the_command_line_takes_the_scenarios_week(cli, tmp_path):
    records_file(tmp_path, "life", {"weeks": [30, 45, 50, 62, 70]}, 'age = "weeks"')
    few = "--resamples 4 --confidence 0.5 --seed 0 --set units.period=8h --json"
    keys = cli(f"resample bearing --records records.toml {few}").json
    in_weeks = wearline.fit_life(tmp_path / "a.csv", age="weeks")
    assert keys["scenario"]["machine"]["life"]["scale"] == pytest.approx(10 * in_weeks.scale)


@pytest.mark.parametrize(
    ("column", "period", "cautioned"), [("days", "1h", True), ("days", "1d", False), ("hours", "1d", True)]
)
def test_lines_that_a_working_week_would_read_otherwise_say_so(column, period, cautioned):
    fit = fit_durations(pd.DataFrame({column: [30, 45, 70]}), period=period)
    assert ("working_week" in str(fit.summary())) == cautioned


def test_a_fault_in_the_units_is_named_before_the_records_are_read():
    with pytest.raises(InputError, match=r"bearing: units\.working_week: '5d' will not do"):
        load_with_records("bearing", "none.toml", {"units.working_week": "5d"})


@pytest.mark.parametrize(
    "change", [{"units.period": "3h"}, {"units.working_week": "120h"}, {"units.currency": "JPY"}], ids=str
)
def test_a_line_in_other_units_is_no_stress_case(change):
    with pytest.raises(wearline.InputError, match=f"another {next(iter(change))}"):
        wearline.stress(wearline.load("pump"), against=wearline.load("pump", change), seed=0)


@pytest.mark.parametrize("vary", [{"units.period": "1h,2h"}, {"units.working_week": "40h,120h"}], ids=str)
def test_a_sweep_names_no_cheapest_among_costs_for_different_times(vary):
    with pytest.raises(wearline.InputError, match="cannot be compared"):
        wearline.sweep(wearline.load("pump"), vary)


def test_a_policy_file_keeps_the_period_of_its_ages(tmp_path):
    line, file = wearline.load("bearing"), tmp_path / "policy.json"
    best = wearline.solve(line)
    file.write_text(json.dumps(best.to_dict()))
    assert wearline.evaluate(line, file).policy == best.policy
    with pytest.raises(wearline.InputError, match="ages in periods of 1h"):
        wearline.evaluate(line.replace({"units.period": "3h"}), file)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("change", [{"units.period": "2h"}, {"units.working_week": "120h"}], ids=str)
def test_another_period_for_figures_that_count_periods_gives_a_warning(tmp_path, change):
    saved = tmp_path / "scenario-used.toml"
    saved.write_text(as_toml(wearline.load("bearing")))
    wearline.load("bearing", change)
    with pytest.warns(wearline.WearlineWarning, match="another plant"):
        wearline.load(saved, change)


def test_a_sweep_words_its_best_rule_in_that_points_own_hours():
    line = wearline.load("pump", {"shelf": None, "buffer.capacity": "300h"})
    found = wearline.sweep(line, {"general_order.cost": [3000]}, [2] * 600 + [1] * 601)
    assert "with 0 to 150 hours in the buffer" in found.summary().finding


def test_a_sweep_words_its_best_rule_as_solve_does():
    finding = wearline.sweep(wearline.load("pump"), {"buffer.capacity": "2h,30h"}).summary().finding
    assert "the grade watch or worse, at any buffer level" in finding


def test_a_swept_share_of_the_parts_price_stands_at_its_amount():
    found = wearline.sweep(wearline.load("pump"), {"shelf.holding_cost": "25%/y,1500/y"})
    assert found.rows[0].values["shelf.holding_cost"] == pytest.approx(750 / 4171.4, rel=1e-4)


def test_a_sweeps_table_shows_each_value_with_its_unit():
    table = wearline.sweep(wearline.load("pump"), {"inspection.every": "1w,2w"}).summary().table()
    assert [table.text(row, "inspection.every") for row in table.rows] == ["1w", "2w"]
    assert [row["inspection.every"] for row in table.rows] == [80, 160]
