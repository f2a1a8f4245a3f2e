"""Slips that a planner makes with a plant's exports, and what is said of each."""

import pandas as pd
import pytest

import wearline
from support import found
from wearline.experiments.resample.records_file import fit_records

ENDS = {"start": "Ordered", "end": "Delivered"}


@pytest.fixture
def orders(tmp_path):
    rows = ["Purchase orders;;;", "Ordered;Delivered;Priority;Price"]
    for month in range(1, 13):
        day, priority = (14 + month % 5, "Urgent") if month % 2 else (18 + month % 7, "Normal")
        rows.append(f"13/{month:02}/2025;{day}/{month:02}/2025;{priority};1.250,00")
    path = tmp_path / "orders.csv"
    path.write_text("\n".join(rows))
    return path


def test_with_no_column_named_the_columns_are_offered(orders):
    with pytest.raises(wearline.InputError, match=r"start.*Choose from: Ordered, Delivered, Priority"):
        wearline.fit_durations(orders)


@pytest.mark.parametrize("where", [None, "Priority=Urgent", "Priority=Normal"])
def test_urgent_and_normal_orders_in_one_fit_are_pointed_out(orders, where):
    notes = wearline.fit_durations(orders, where=where, **ENDS).notes
    assert ("mixed urgency" in found(notes)) == (where is None)


@pytest.mark.filterwarnings("ignore::wearline.WearlineWarning")
@pytest.mark.parametrize(("used_as", "warns"), [("general_order", True), ("corrective", False)])
def test_mixed_urgency_is_a_warning_for_a_lead_time_and_a_note_for_a_repair(orders, used_as, warns):
    fits = {used_as: wearline.fit_durations(orders, **ENDS)}
    doubt = wearline.resample(wearline.load("paper"), fits, resamples=40, seed=0)
    assert ("mixed urgency" in found(doubt.warnings)) == warns
    assert doubt.notes.count(f"{fits[used_as].urgency_note} ({used_as})") == 1


def test_a_missing_default_column_names_the_option_that_gives_another():
    log = pd.DataFrame({"unit": "P1", "time": [0, 52, 99], "Order type": "failure"})
    with pytest.raises(wearline.InputError, match=r"Order type\. Say which column holds the event, with"):
        wearline.fit_life(log)


def test_the_end_of_the_records_is_not_forced_on_a_column_of_durations(orders):
    (orders.parent / "repairs.csv").write_text("days\n1\n2\n2\n4\n7\n")
    records = orders.parent / "records.toml"
    top = 'as_of = 2026-01-31\nblank_end = "open"\n'
    repairs = '[corrective]\nfile = "repairs.csv"\ncolumn = "days"\n'
    records.write_text(top + repairs)
    assert fit_records(records)["corrective"].n == 5

    records.write_text(repairs + top)
    with pytest.raises(wearline.InputError, match="applies only to jobs with no end"):
        fit_records(records)


@pytest.mark.parametrize(("first", "warns"), [("Installed", False), ("Inspected", True)])
def test_an_installation_beside_planned_replacements_is_no_cause_for_a_warning(first, warns):
    events = [first, "failure", "failure", "Planned replacement", "failure", "failure"]
    log = pd.DataFrame({"unit": "P1", "time": [0, 52, 99, 139, 200, 243], "event": events})
    assert ("several renewals" in found(wearline.fit_life(log).warnings)) == warns


@pytest.mark.filterwarnings("ignore::wearline.WearlineWarning")
@pytest.mark.parametrize(
    ("column", "period", "warns"), [("Down", None, True), ("Down", 24, False), ("Down hours", "1d", False)]
)
def test_hours_that_may_be_taken_for_days_are_warned_of(column, period, warns):
    repairs = wearline.fit_durations(pd.DataFrame({column: [36, 50, 20, 70, 44, 30]}), period=period)
    line = wearline.load("paper", {"units.period": "1d"})
    doubt = wearline.resample(line, {"corrective": repairs}, resamples=40, seed=0)
    assert ("unit guessed" in found(doubt.warnings)) == warns


def test_a_bare_age_is_answered_with_how_to_write_it():
    with pytest.raises(wearline.InputError, match="order-from-0/maintain-from-N"):
        wearline.evaluate(wearline.load("life"), "180d")


def test_a_period_with_a_unit_needs_a_column_whose_name_gives_one():
    hours = [36, 50, 20, 70, 44, 30]
    named = pd.DataFrame({"Repair hours": hours})
    by_unit, by_number = (wearline.fit_durations(named, period=period) for period in ("1d", 24))
    assert (by_unit.best, by_unit.period_seconds) == (by_number.best, 86400)
    with pytest.raises(wearline.InputError, match="plain numbers"):
        wearline.fit_durations(pd.DataFrame({"Repair": hours}), period="1d")


@pytest.mark.filterwarnings("ignore::wearline.WearlineWarning")
@pytest.mark.parametrize(("period", "warns"), [("1d", True), ("1h", False)])
def test_jobs_far_shorter_than_a_period_are_warned_of(period, warns):
    jobs = wearline.fit_durations(pd.DataFrame({"Work hours": [3.5, 4.2, 6.1, 2.8, 5.0, 4.4]}), period=period)
    doubt = wearline.resample(wearline.load("paper"), {"preventive": jobs}, resamples=40, seed=0)
    assert (jobs.seen.mean_periods == 1) == warns
    assert list(found(doubt.warnings)) == ["mostly rounding"] * warns
