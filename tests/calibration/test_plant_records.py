"""Invented files in the shapes of real exports, each with its right value."""

import codecs
import shutil

import numpy as np
import pytest

from support import DATA
from wearline import InputError, fit_durations, fit_wear, load, solve

RECORDS = DATA / "records"
ORDERS = "--start Start --end Finish"
SHIFTS = {"start": "From", "end": "To", "period": "1h"}
WORKBOOK = {"start": "start", "end": "end", "period": "1h"}
PUMPS = {"unit": "pump", "time": "week", "state": "vibration", "edges": "1,2,3"}
CULVERTS = {"unit": "culvert", "time": "year", "state": "index", "edges": "80,70,60", "new_life": True}


def durations(name, **options):
    return fit_durations(RECORDS / name, **options)


def lengths(fit):
    return np.repeat(fit.spans.high, fit.spans.count.astype(int))


def has_wear(fit, pairs, life, diagonal):
    assert fit.counts.sum() == pairs
    assert fit.mean_life == pytest.approx(life, abs=0.005)
    assert np.diag(fit.transitions)[:-1] == pytest.approx(diagonal, abs=0.0005)


def test_old_jobs_with_no_end_and_no_status_are_asked_about(cli):
    asked = cli(f"fit durations {RECORDS / 'blank-end.csv'} {ORDERS}")
    assert asked.code == 2
    assert all(words in asked.err for words in ["rows 2 and 5", "--blank-end missing", "--blank-end open"])
    left_out = cli(f"fit durations {RECORDS / 'blank-end.csv'} {ORDERS} --blank-end missing --json").json
    assert (left_out["n"], left_out["seen"]["mean"], left_out["warnings"]) == (10, 2.5, [])


def test_a_fit_that_rests_on_open_jobs_says_so_first():
    fit = durations("blank-end.csv", start="Start", end="Finish", blank_end="open")
    assert fit.censored == 2
    assert fit.summary().finding.startswith("Read the warning below")
    assert "far from the 2.5 of the finished jobs" in next(iter(fit.summary().notes.values()))


@pytest.mark.parametrize("blank_end", [None, "open"])
def test_a_closed_job_with_no_end_is_invalid(blank_end):
    options = {"start": "Start", "end": "Finish", "censored": "Status", "blank_end": blank_end}
    with pytest.raises(InputError, match=r"row 2, column 'Finish': the job is closed, but has no end.*row 5"):
        durations("blank-end.csv", **options)
    fit = durations("blank-end.csv", drop_invalid=True, **options)
    assert (fit.n, fit.censored, fit.seen.mean) == (10, 0, 2.5)


@pytest.mark.parametrize("where", ["Type=repair", "Type!=standing order", "Type!~standing", "Type~repair"])
@pytest.mark.parametrize("censored", [None, "Status"])
def test_rows_that_were_left_out_date_no_open_job(where, censored):
    fit = durations("as-of-from-other-rows.csv", start="Start", end="Finish", where=where, censored=censored)
    assert (fit.best.law, fit.best.mean_periods) == ("gamma", pytest.approx(2.483, abs=5e-4))


def test_times_with_seconds_are_no_dates(tmp_path):
    assert durations("clock-with-seconds.csv", **WORKBOOK).best.mean_periods == pytest.approx(3.11, abs=5e-3)
    (tmp_path / "a.csv").write_text("spent\n7:30:00\n1:15:00\n10:10:00\n")
    assert lengths(fit_durations(tmp_path / "a.csv", period="1h")) == pytest.approx([1.25, 7.5, 61 / 6])


def test_whole_hours_are_intervals_at_any_period():
    fit = durations("whole-hours.csv", period=8)
    assert (fit.best.law, fit.geometric_tenable) == ("geometric", True)
    assert (fit.fits[0].log_likelihood, fit.best.mean_periods) == pytest.approx((-70.488, 1.143), abs=5e-4)
    for period in (0.3, 1, 2.5):
        other = durations("whole-hours.csv", period=period)
        assert [law.aic for law in other.fits] == pytest.approx([law.aic for law in fit.fits], abs=1e-6)


@pytest.mark.parametrize("new_life", [False, True])
def test_noisy_readings_are_read_by_the_worst_so_far(new_life):
    fit = fit_wear(RECORDS / "noisy-readings.csv", worst_so_far=True, new_life=new_life, **PUMPS)
    has_wear(fit, 22, 11, [1 / 3, 3 / 4, 9 / 11])
    assert (fit.seen.count, fit.seen.mean, fit.seen.longest, fit.warnings) == (2, 11, 12, ())


def test_noise_is_named_before_and_after_it_is_taken_for_repair():
    with pytest.raises(InputError, match=r"look like noise.*worst_so_far=True.*new_life=True.*too short"):
        fit_wear(RECORDS / "noisy-readings.csv", **PUMPS)
    (warning, *_) = fit_wear(RECORDS / "noisy-readings.csv", new_life=True, **PUMPS).warnings
    assert "look like noise" in warning and "worst_so_far=True" in warning


@pytest.mark.parametrize("ends", [("From", "To"), ("Date,From", "Date,To"), (["Date", "From"], "To")])
def test_night_jobs_end_the_next_morning(ends):
    options = SHIFTS | {"start": ends[0], "end": ends[1]}
    fit = durations("date-and-clock.csv", **options)
    assert lengths(fit) == pytest.approx([0.75, 7 / 6, 1.5, 2, 5, 7])
    assert fit.warnings == ()
    assert lengths(durations("past-midnight.csv", **options)) == pytest.approx([0.75, 7 / 6, 1.5, 2, 5])


def test_a_placeholder_is_named_or_left_out():
    assert "add missing=0" in fit_wear(RECORDS / "zero-means-unrated.csv", **CULVERTS).warnings[0]
    fit = fit_wear(RECORDS / "zero-means-unrated.csv", missing=0, **CULVERTS)
    assert (fit.counts.sum(), fit.mean_life, fit.warnings) == (8, pytest.approx(6.5, abs=5e-3), ())


@pytest.mark.parametrize("name", ["error-cell-prefixed", "error-cell-reordered", "shared-formula"])
def test_a_cell_with_no_value_is_no_open_job(name):
    with pytest.raises(InputError, match="row 3, column 'end': '#"):
        durations(f"{name}.xlsx", **WORKBOOK)
    fit = durations(f"{name}.xlsx", drop_invalid=True, **WORKBOOK)
    assert (fit.n, fit.censored) == (11, 0)


def test_a_merged_cell_holds_for_all_its_rows():
    fit = durations("merged-end.xlsx", **WORKBOOK)
    assert (fit.n, fit.censored) == (12, 0)
    assert {3.5, 27.5} <= set(lengths(fit).round(6))
    assert durations("merged-kind.xlsx", column="hours", where="kind=corrective").n == 9


@pytest.mark.parametrize(
    ("name", "rows"),
    [("uncalculated-zeros", r"row 4: .*rows 7, 10 and 13"), ("formulas-last", "row 14: .*row 15")],
)
def test_formulas_that_were_never_calculated_are_named(name, rows):
    with pytest.raises(InputError, match=rf"{rows}\. Open the workbook"):
        durations(f"{name}.xlsx")


def test_semicolons_in_the_text_of_a_comma_file():
    seen = durations("semicolons-in-text.csv", column="Hours").seen
    assert (seen.count, seen.mean) == (6, pytest.approx(9.667, abs=5e-4))
    with pytest.raises(InputError, match="Did you mean 'Hours'"):
        durations("semicolons-in-text.csv", column="Hourz")


@pytest.mark.parametrize("period", ["1h", None])
def test_cells_may_carry_a_unit(period):
    fit = durations("units-in-cells.csv", column="Repair time", period=period)
    assert (lengths(fit).tolist(), fit.period_seconds) == ([1, 2, 3, 4, 7, 12], 3600)


def test_jobs_that_all_end_on_their_first_day_take_one_period():
    fit = durations("all-same-day.csv", start="opened", end="closed")
    assert fit.best.to_dict() == {"law": "fixed", "periods": 1}
    assert any("under a day" in note for note in fit.summary().notes.values())
    with pytest.raises(InputError, match="cannot be cut into periods of 1h"):
        durations("all-same-day.csv", start="opened", end="closed", period="1h")


LAYOUTS = {
    "wide-by-year.csv": (
        {"wide": True, "unit": "Tank", "edges": "80,70,60"},
        12,
        7.96,
        [0.442, 0.696, 0.653],
    ),
    "pairs.csv": ({"before": "before", "state": "after", "time": "years"}, 8, 7.29, [0.688, 0.755]),
    "spaces-no-names.txt": ({"unit": "1", "time": "2", "state": "3", "edges": "1,2"}, 7, 3.5, [1 / 3, 1 / 2]),
}
SAVED_AS = {
    "as it is": str.encode,
    "Excel's UTF-8": lambda text: codecs.BOM_UTF8 + text.replace("\n", "\r\n").encode(),
    "Unicode text": lambda text: text.replace(",", "\t").encode("utf-16"),
    "in Germany": lambda text: text.replace(",", ";").replace(".", ",").encode("cp1252"),
    "with a title": lambda text: f"Export\n\n{text}\n\n".encode(),
}


@pytest.mark.parametrize("saved", SAVED_AS)
@pytest.mark.parametrize("name", LAYOUTS)
def test_layouts_of_inspections_however_saved(tmp_path, name, saved):
    (tmp_path / name).write_bytes(SAVED_AS[saved]((RECORDS / name).read_text()))
    options, *expected = LAYOUTS[name]
    has_wear(fit_wear(tmp_path / name, **options), *expected)


@pytest.mark.parametrize("saved", SAVED_AS)
@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("blank-end.csv", {"start": "Start", "end": "Finish", "blank_end": "missing"}),
        ("date-and-clock.csv", SHIFTS),
        ("units-in-cells.csv", {"column": "Repair time"}),
    ],
)
def test_durations_however_saved(tmp_path, name, options, saved):
    (tmp_path / name).write_bytes(SAVED_AS[saved]((RECORDS / name).read_text()))
    assert fit_durations(tmp_path / name, **options).fits == durations(name, **options).fits


def test_a_matrix_takes_its_order_from_its_labels(tmp_path):
    path = shutil.copy(RECORDS / "matrix-columns-reversed.csv", tmp_path)
    assert solve(load("workshop", {"machine.transitions": str(path)})).g == pytest.approx(4.726265, abs=5e-7)
