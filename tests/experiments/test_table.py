import csv
import json
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from pages import faults

import wearline
from support import PAPER, exactly, fixed
from wearline.experiments import many_lines
from wearline.experiments.table import reading

QUICK = {"periods": 2e5, "seed": 0, "workers": 1}


def table_of(tmp_path, text, base="paper", **options):
    (tmp_path / "lines.csv").write_text(text, "utf-8")
    return wearline.table(tmp_path / "lines.csv", base, **options)


def test_each_row_is_what_solve_and_evaluate_give(tmp_path):
    text = "name,buffer.capacity,shelf.holding_cost,policy,today,site\n"
    text += "A,2,0.1,,,x\nB,,,order-from-3,order-at-once,y\n"
    first, second = table_of(tmp_path, text).to_dict()["rows"]
    best = wearline.solve(PAPER.replace({"buffer.capacity": 2, "shelf.holding_cost": 0.1})).to_dict()
    for key in ("g", "control_limits", "maintenance_limits"):
        assert first[key] == best[key]
    assert (first["today_g"], first["saving_per_year"]) == (exactly(best["run_to_failure_g"]), None)
    assert (first["site"], first["buffer.capacity"], first["error"], first["verdict"]) == ("x", 2, None, None)
    held = [wearline.evaluate(PAPER, policy).g for policy in ("order-from-3", "order-at-once")]
    assert [second["g"], second["today_g"]] == exactly(held)


def test_the_action_and_the_saving_for_the_pump():
    states = [
        ("good", "none"),
        ("alarm", "ordered"),
        ("good", "On hand"),
        ("Watch", "on hand"),
        ("failed", "on hand"),
    ]
    lines = pd.DataFrame(states, columns=["now", "spare"]).assign(today="order-from-alarm")
    rows = wearline.table(lines, "pump").rows
    assert [row.action for row in rows] == ["order", "wait", "wait", "fit", "fit"]
    assert rows[0].saving_per_year == pytest.approx(256_820 - 23_938, abs=2)
    assert rows[4].risk == 1

    pump = wearline.load("pump")
    failed = [np.linalg.matrix_power(pump.machine.transitions, k)[2, -1] for k in range(321, 641)]
    assert rows[1].risk == exactly(np.mean(failed))


def test_the_risk_at_an_age_follows_from_the_life_law():
    line = wearline.load("life", {"general_order.lead_time": fixed(20)})
    rows = wearline.table(pd.DataFrame({"now": ["10w", 70]}), line).rows
    survival = line.machine.life.survival
    assert [row.risk for row in rows] == exactly([1 - survival(90) / survival(70)] * 2)


@pytest.mark.parametrize(
    ("column", "cell", "words"),
    [
        ("buffer.capacity", "-1", "-1"),
        ("general_order.lead_time.mean", "soon", "soon"),
        ("general_order.cost", '"1,234"', "1.234"),
        ("base", "nowhere.toml", "no such file"),
        ("policy", "order-from-9", "0 to 6"),
        ("today", "never", "run-to-failure"),
        ("now", "7", "0 to 6"),
    ],
)
def test_a_bad_cell_is_named_and_the_other_rows_are_answered(tmp_path, column, cell, words):
    bad, good = table_of(tmp_path, f"name,{column}\nA,{cell}\nB,\n").rows
    assert bad.error.startswith(f"row 2, column '{column}': ") and words in bad.error
    assert (bad.g, good.g, good.error) == (None, exactly(4.757400288909), None)


def test_numbers_with_a_decimal_comma_also_before_a_unit(tmp_path):
    text = "Parts, week 12\n\nName;General_Order.Cost;buffer.shortage_cost;machine.life.mean\n"
    text += "A;3.000,50;4.000/d;1,5w\n"
    (row,) = table_of(tmp_path, text, "life").rows
    assert row.changes == {
        "general_order.cost": 3000.5,
        "buffer.shortage_cost": "4000/d",
        "machine.life.mean": "1.5w",
    }


def test_a_workbook_with_a_base_and_a_policy_beside_it(tmp_path):
    wearline.init(tmp_path / "own.toml", kind="paper")
    late = wearline.evaluate(PAPER, "order-from-3")
    (tmp_path / "late.json").write_text(json.dumps(late.to_dict()))
    book = openpyxl.Workbook()
    book.active.append(["Read me"])
    sheet = book.create_sheet("Lines")
    for cells in (["name", "base", "buffer.capacity", "policy"], [7, "own.toml", 4, "late.json"]):
        sheet.append(cells)
    book.save(tmp_path / "lines.xlsx")
    (row,) = wearline.table(tmp_path / "lines.xlsx").rows
    assert (row.name, row.g) == ("7", exactly(late.g))


@pytest.mark.parametrize(
    "column", ["buffer.capacty", "Buffer capacity", "capacity", "expected", "buffer.size"]
)
def test_a_column_that_is_nearly_a_key_is_warned_of(column):
    with pytest.warns(wearline.WearlineWarning, match=f"'{column}' changes nothing"):
        found = wearline.table(pd.DataFrame({"name": ["A"], column: [1], "site": ["x"], "g": [9]}), PAPER)
    (row,) = found.to_dict()["rows"]
    assert len(found.warnings) == 1 and found.summary().finding.startswith("Read the warning")
    assert (row["g"], row["your g"], row[column]) == (exactly(4.757400288909), 9, 1)


def test_what_stops_the_whole_table(tmp_path, monkeypatch):
    with pytest.raises(wearline.InputError, match="which scenario the rows change"):
        table_of(tmp_path, "name\nA\n", None)
    with pytest.raises(wearline.InputError, match="no such file"):
        table_of(tmp_path, "name\nA\n", "nowhere.toml")
    with pytest.raises(wearline.InputError, match="no column is one that wearline reads"):
        table_of(tmp_path, "part,site\nA,x\n")
    monkeypatch.setattr(reading, "MAX_LINES", 1)
    with pytest.raises(wearline.InputError, match="2 rows, and the limit is 1"):
        table_of(tmp_path, "name\nA\nB\n")


def test_each_figure_gets_a_verdict_and_all_share_one_false_alarm(tmp_path):
    text = (
        "name,expect,expect.shortage\nright,4.7574,\nlast digit,4.7576,\nrange,4.7:4.8,\ncost,,0.9\nnone,,\n"
    )
    found = table_of(tmp_path, text, **QUICK)
    assert [row.verdict for row in found.rows] == [
        "confirmed",
        "mismatch",
        "confirmed",
        "mismatch",
        "confirmed",
    ]
    (alone,) = table_of(tmp_path, "expect\n4.7574\n", **QUICK).rows
    assert found.rows[0].confirmation.run.checks == 5 * alone.confirmation.run.checks
    assert found.verdict == "mismatch"
    assert "4.7576" in found.to_latex()
    assert not faults(found.figure("figures", "3.4in"))


@pytest.mark.parametrize(
    ("column", "cell"), [("expect", "about 5"), ("expect.shortag", "0.4"), ("expect", "5:4")]
)
def test_a_bad_figure_is_a_bad_cell(tmp_path, column, cell):
    (row,) = table_of(tmp_path, f"name,{column}\nA,{cell}\n", **QUICK).rows
    assert row.error.startswith(f"row 2, column '{column}': ")


def test_the_command_leads_with_what_to_do_and_keeps_names_as_text(cli):
    Path("parts.csv").write_text(
        "name,buffer.shortage_cost,now,spare\n"
        "small,2000/d,good,on hand\nlarge,40000/d,good,on hand\n"
        "=1+1,,good,none\n<b>late</b>,,poor,none\nbad,,rusty,\n"
    )
    done = cli("table parts.csv --base grades --out out")
    assert done.code == 2 and "row 6, column 'now'" in done.err
    assert done.out.startswith("Order 2 parts now: <b>late</b>; =1+1.")
    rows = csv.DictReader(Path("out/lines.csv").read_text().splitlines())
    assert [row["name"] for row in rows] == ["<b>late</b>", "'=1+1", "large", "small", "bad"]
    assert "<b>late" not in Path("out/report.html").read_text()


def test_the_command_exits_with_the_worst_verdict(cli):
    Path("figures.csv").write_text("expect\n4.7574\n4.9\n")
    done = cli("table figures.csv --base paper --periods 2e5 --seed 0 --json")
    assert (done.code, [row["verdict"] for row in done.json["rows"]]) == (1, ["confirmed", "mismatch"])


def test_a_row_that_needs_more_than_one_spare_is_marked():
    lead_times = {"general_order.lead_time": ["1d", "30w"], "urgent_order.lead_time": ["1d", "20w"]}
    found = wearline.table(pd.DataFrame({"name": ["quick", "slow"], **lead_times}), "life")
    (doubt,) = found.summary().table("doubts").rows
    assert doubt["name"] == "slow" and "one spare" in doubt["doubt"]
    assert found.rows[1].always_at_hand_g < found.rows[1].g / 2


@pytest.mark.slow
def test_other_processes_give_the_same_numbers(monkeypatch):
    monkeypatch.setattr(many_lines, "_SECONDS_TO_FIND_THE_PACE", 0)
    monkeypatch.setattr(many_lines, "_SECONDS_WORTH_A_PROCESS", 0)
    lines = pd.DataFrame({"buffer.capacity": [1, -1, 3, 8], "now": 2})
    one, two = (wearline.table(lines, PAPER, workers=workers).to_dict() for workers in (1, 2))
    assert one == two and one["rows"][3]["g"]


class Fee(wearline.SimpyLine):
    def maintenance(self):
        self.charge("fee", 3)
        yield from super().maintenance()


def test_figures_for_a_users_own_model_are_judged_by_that_model():
    best = wearline.solve(PAPER)
    fee = 3 / best.measures["cycle_length"]
    lines = pd.DataFrame({"expect": [best.g + fee, best.g], "expect.fee": [fee, fee]})
    found = wearline.table(lines, PAPER, engine=Fee, periods=5e4, seed=0, workers=1)
    assert [row.verdict for row in found.rows] == ["confirmed", "mismatch"]
    assert [figure.exact for figure in found.rows[0].figures()] == [None, None]
    assert "Exact" not in found.to_latex(width="7in") and found.summary().method == ""
    assert not faults(found.figure("figures", "3.4in"))


def test_a_time_with_no_unit_marks_its_row():
    lines = pd.DataFrame({"machine.life.scale": ["26w", 26, None, None], "now": ["9w", "9w", 9, 0]})
    rows = wearline.table(lines, "life").rows
    assert [sum("no unit" in each for each in row.warnings) for row in rows] == [0, 1, 1, 0]
    (row,) = wearline.table(pd.DataFrame({"buffer.shortage_cost": [4000]}), "pump").rows
    assert "'buffer.shortage_cost' has no unit" in row.warnings[0]


def test_a_part_that_is_older_than_its_law_allows_is_still_to_be_fitted():
    (row,) = wearline.table(pd.DataFrame({"now": ["30y"], "spare": ["on hand"]}), "life").rows
    assert (row.action, row.risk) == ("fit", exactly(1)) and "30y" in row.warnings[0]


def test_a_part_on_hand_with_no_shelf_to_keep_it_on_is_a_doubt():
    lines = pd.DataFrame({"now": "good", "spare": "on hand", "shelf.holding_cost": [None, 0.25]})
    without, with_shelf = wearline.table(lines, "press").rows
    assert (without.action, with_shelf.action) == ("fit", "wait")
    assert "shelf.holding_cost" in without.warnings[0] and not with_shelf.warnings


def test_a_failed_machine_that_waits_for_its_part_comes_first():
    lines = pd.DataFrame({"name": ["worn", "down"], "now": ["alarm", "failed"], "spare": ["none", "ordered"]})
    found = wearline.table(lines, "pump")
    assert found.summary().finding.startswith("Hurry 1 order if you can: down")
    assert list(found.to_frame()["name"]) == ["down", "worn"]


@pytest.mark.parametrize("key", ["buffer.capacity", "buffer.holding_cost"])
@pytest.mark.parametrize("base", ["pump", wearline.load("pump")], ids=["named", "loaded"])
def test_a_buffer_that_is_written_in_time_takes_no_bare_number(key, base):
    (row,) = wearline.table(pd.DataFrame({key: [20]}), base).rows
    assert row.g is None and key in row.error


def test_a_column_about_the_spare_is_not_passed_over_in_silence():
    with pytest.warns(wearline.WearlineWarning, match="name it spare"):
        wearline.table(pd.DataFrame({"now": [1], "Spare on hand": ["yes"]}), PAPER)


class CallOut(wearline.SimpyLine):
    def maintenance(self):
        if self.wear != self.failed:
            self.charge("CallOut", 3)
        yield from super().maintenance()


def test_a_charge_keeps_its_capitals_and_a_row_that_never_pays_it_stops_no_other():
    measures = wearline.solve(PAPER).measures
    paid = 3 * (1 - measures["failure_probability"]) / measures["cycle_length"]
    lines = pd.DataFrame({"policy": [None, "run-to-failure"], "expect.CallOut": [paid, 0]})
    best, unplanned = wearline.table(lines, PAPER, engine=CallOut, periods=2e4, seed=0, workers=1).rows
    assert best.verdict == "confirmed"
    assert unplanned.error.startswith("row 1: the run has no figure named 'CallOut'")


def test_rows_in_different_units_each_show_their_own():
    main = wearline.table(pd.DataFrame({"base": ["pump", "paper"]})).summary().table()
    assert "unit" in main.headings
    assert {row["unit"] for row in main.rows} == {"EUR an hour", "cost per period"}


def test_savings_are_ranked_only_within_a_currency():
    currencies = ["EUR", "JPY", "EUR"]
    prices = ["2000/h", "4000/h", "8000/h"]
    lines = pd.DataFrame({"name": list("abc"), "units.currency": currencies, "buffer.shortage_cost": prices})
    found = wearline.table(lines, "pump")
    assert [row.saving for row in found.rows] == sorted(row.saving for row in found.rows)
    assert "".join(row["name"] for row in found.summary().table().rows) in ("cab", "bca")


def test_a_row_with_no_figure_is_not_taken_for_a_confirmed_claim(tmp_path):
    text = "name,expect\nmine,4.7574\nnone yet,n/a\n"
    found = table_of(tmp_path, text, periods=1e6, seed=0)
    assert [row.expected for row in found.rows] == [{"g": "4.7574"}, {}]
    assert "With no figure of yours, the solver's were checked: none yet." in found.summary().finding


class Tip(wearline.SimpyLine):
    def maintenance(self):
        self.charge("tip", 0.01)
        yield from super().maintenance()


def test_the_figure_behind_a_mismatch_is_shown_beside_g():
    lines = pd.DataFrame({"name": ["paper"]})
    (row,) = wearline.table(lines, PAPER, engine=Tip, periods=2e4, seed=0, workers=1).rows
    shown = {figure.check.quantity: figure.status for figure in row.figures()}
    assert (row.verdict, shown) == ("mismatch", {"g": "agrees", "tip": "differs"})
