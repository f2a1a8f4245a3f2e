"""Invented records in the shapes that reliability engineers keep.

The right values come from a separate likelihood, in which a whole number k means (k - 1, k].
"""

import shlex
import subprocess
import sys
import zipfile

import numpy as np
import pandas as pd
import pytest

from support import DATA, found
from wearline import InputError, fit_durations, fit_life, fit_wear
from wearline.experiments.resample.records_file import fit_records
from wearline.files.scenario_file import copy_example

RECORDS = DATA / "records"
ENDS = {"start": "opened", "end": "closed"}
HOURLY = {"start": "s", "end": "e", "period": "1h"}
TANKS = {"wide": True, "unit": "tank", "edges": "85,75,65"}
PAIRS = {"before": "before", "state": "after", "time": "years"}


def printed(figure):
    """Equal to within half a unit of the last digit."""
    return pytest.approx(float(figure), abs=0.51 * 10.0 ** -len(figure.partition(".")[2]))


def life(name, **options):
    return fit_life(RECORDS / name, **options)


def durations(name, **options):
    return fit_durations(RECORDS / name, **options)


@pytest.mark.parametrize(
    ("arguments", "shape", "scale"),
    [
        ("life-table.csv --age hours --event failed --failure 1", "2.664", "894.5"),
        ("life-table.csv --age hours --event flag --failure F", "2.664", "894.5"),
        ("fitted-removed.csv --start fitted --end removed --event fault --failure seized", "2.664", "894.5"),
        ("intervals.csv --lower lower --upper upper --count count", "2.244", "20.955"),
        ("entry-ages.csv --age age --entry entry_age --event running --failure no", "2.794", "35.04"),
        ("ages-from-new.csv --time age_days --running end --from-new", "2.049", "784.9"),
        ("retired.csv --time date --until last-row", "1.309", "104.7"),
        ("installed-before-log.csv --since 2023-01-01", "3.014", "197.7"),
    ],
)
def test_each_shape_gives_its_weibull_law_with_no_warning(cli, arguments, shape, scale):
    keys = cli(f"fit life {shlex.quote(str(RECORDS))}/{arguments} --json").json
    assert (keys["shape"], keys["scale"], keys["warnings"]) == (printed(shape), printed(scale), [])
    assert keys["shape_interval"][0] < keys["shape"] < keys["shape_interval"][1]
    assert (keys["shape_interval"][0] > 1) == keys["wears_out"]


def test_a_flag_of_failures_is_not_taken_for_one_of_open_jobs_in_silence():
    swapped = durations("life-table.csv", column="hours", censored="failed")
    assert found(swapped.warnings)["opposite flag"]["other"] == "finished"
    right = durations("life-table.csv", column="hours", finished="failed")
    weibull = next(law for law in right.fits if law.family == "weibull")
    assert (weibull.mean_periods, right.censored) == (printed("795.6"), 28)
    assert "opposite flag" not in found(right.warnings)


@pytest.mark.parametrize(
    ("fit", "name", "options", "warning"),
    [
        (durations, "life-table.csv", {"column": "hours"}, "unread status"),
        (durations, "entry-ages.csv", {"column": "age", "finished": "running"}, "opposite flag"),
        (life, "life-table.csv", {"age": "hours"}, "unread event"),
        (life, "fitted-removed.csv", {"start": "fitted", "end": "removed"}, "unread event"),
        (life, "life-table.csv", {"age": "hours", "event": "failed", "failure": 0}, "opposite failure"),
        (life, "life-table.csv", {"age": "hours", "event": "flag", "failure": "S"}, "opposite failure"),
        (life, "entry-ages.csv", {"age": "age", "event": "running", "failure": "yes"}, "opposite failure"),
        (life, "intervals.csv", {"lower": "lower", "upper": "upper"}, "unread counts"),
        (durations, "counts.csv", {"column": "days"}, "unread counts"),
        (life, "ages-from-new.csv", {"time": "age_days", "running": "end"}, "first lives dropped"),
        (life, "retired.csv", {"time": "date"}, "silent units"),
        (life, "installed-before-log.csv", {}, "log begins late"),
        (life, "where-cuts-the-end.csv", {"where": "part=pump"}, "filter moves the end"),
        (durations, "mostly-whole-hours.csv", {"period": 60}, "heaped"),
        (durations, "error-end.xls", ENDS, "errors unseen"),
    ],
)
def test_nothing_is_guessed_in_silence(fit, name, options, warning):
    assert warning in found(fit(name, **options).warnings)


def test_an_xls_file_that_holds_a_zipped_theme_still_hides_its_errors(tmp_path):
    path = tmp_path / "themed.xls"
    path.write_bytes((RECORDS / "error-end.xls").read_bytes())
    with zipfile.ZipFile(path, "a") as archive:
        archive.writestr("theme/theme/theme1.xml", "<theme/>")
    assert "errors unseen" in found(fit_durations(path, **ENDS).warnings)


def test_the_example_records_raise_no_warning(tmp_path):
    fits = fit_records(copy_example(tmp_path)[-1])
    fits["life"] = fit_life(tmp_path / "failures.csv", unit="machine", time="date")
    assert {name: fit.warnings for name, fit in fits.items()} == dict.fromkeys(fits, ())


@pytest.mark.parametrize("columns", [{}, {"unit": "serial", "time": "hours", "event": "flag"}])
def test_a_table_that_is_given_as_a_log_is_told_so(columns):
    with pytest.raises(InputError, match="one row a life, name its age="):
        life("life-table.csv", **columns)


def test_counts_are_of_jobs_and_lives():
    fit = durations("counts.csv", column="days", count="count")
    assert (fit.n, fit.seen.count, fit.seen.mean, fit.warnings) == (180, 180, printed("4.172"), ())
    frame = pd.read_csv(RECORDS / "counts.csv")
    assert fit.fits == fit_durations(frame.loc[frame.index.repeat(frame["count"]), ["days"]]).fits
    grouped = life("intervals.csv", lower="lower", upper="upper", count="count")
    assert (grouped.n, grouped.censored) == (50, 13)
    assert grouped.empirical.probabilities == pytest.approx(np.array([3, 9, 14, 11, 13]) / 50)


def test_the_start_of_the_log_that_is_suggested_gives_the_right_law():
    since = found(life("installed-before-log.csv").warnings)["log begins late"]["time"]
    assert life("installed-before-log.csv", since=since).shape == printed("3.014")


def test_a_misspelt_unit_is_named():
    options = {"unit": "machine", "time": "date"}
    assert "'Pump nrth'" in found(life("one-typo.csv", **options).warnings)["silent units"]["units"]
    mended = fit_life(pd.read_csv(RECORDS / "one-typo.csv").replace("Pump nrth", "Pump north"), **options)
    assert (mended.shape, mended.scale, mended.warnings) == (printed("3.076"), printed("62.2"), ())


@pytest.mark.parametrize("order", [1, -1])
def test_the_lives_on_both_sides_of_an_undated_row_are_left_out(order):
    fit = fit_life(pd.read_csv(RECORDS / "undated-failures.csv")[::order], as_of=700, drop_invalid=True)
    assert (fit.shape, fit.scale) == (printed("2.993"), printed("99.99"))


def test_a_filter_that_moves_the_end_names_the_time_that_mends_it():
    fit = life("where-cuts-the-end.csv", where="part=pump")
    latest = found(fit.warnings)["filter moves the end"]["latest"]
    assert (fit.shape, latest) == (printed("5.22"), "2021-08-28")
    assert life("where-cuts-the-end.csv", where="part=pump", as_of=latest).shape == printed("0.905")


@pytest.mark.parametrize("written", [r"\1.\2", r"\2\1", r"\2-\1", r"\1/\2"])
def test_months_with_no_day_are_months(written, tmp_path):
    frame = pd.read_csv(RECORDS / "month-year.csv", dtype=str)
    frame.replace(r"(\d\d)\.(\d{4})", written, regex=True).to_csv(tmp_path / "log.csv", index=False)
    fit = fit_life(tmp_path / "log.csv")
    assert (fit.seen.mean, fit.period) == (6.6, "1mo")
    assert fit_life(tmp_path / "log.csv", as_of="2026-01").spans.low[0] == 3


def test_months_that_a_spreadsheet_took_for_numbers():
    assert fit_life(pd.read_csv(RECORDS / "month-year.csv").replace(1.2023, 10.202)).seen.longest == 33


@pytest.mark.parametrize(
    ("name", "options", "mean"),
    [
        ("zoned-start-clock-end.csv", HOURLY | {"end": "to"}, "3.50"),
        ("zoned-date-and-clock.csv", HOURLY | {"start": "date,from"}, "4.50"),
        ("over24h-most.ods", {"column": "duration", "period": "1h"}, "14.656"),
        ("over24h-1904.xlsx", {"period": "1h"}, "11.2"),
    ],
)
def test_clock_times_give_the_records_mean(name, options, mean):
    assert durations(name, **options).seen.mean == printed(mean)


@pytest.mark.parametrize(
    ("name", "options", "mean"),
    [
        ("end-after-as-of.csv", ENDS | {"as_of": "2026-01-31"}, "7.83"),
        ("zoned-midnights.csv", {"start": "s", "end": "e"}, "2.755"),
        ("zoned-open.csv", HOURLY | {"as_of": "2026-06-05 10:00"}, "3.585"),
        ("zoned-open.csv", HOURLY | {"as_of": "2026-06-05 00:00Z"}, "3.585"),
        ("over24h-1904.xlsx", {"period": "1h"}, "11.7"),
    ],
)
def test_jobs_give_their_fitted_mean(name, options, mean):
    assert durations(name, **options).best.mean_periods == printed(mean)


def test_the_geometric_fit_keeps_one_far_job():
    geometric = next(law for law in durations("one-far-job.csv").fits if law.family == "geometric")
    assert geometric.mean_periods == pytest.approx(2.9375, rel=1e-6)


def test_an_error_in_an_ods_file_is_no_open_job():
    with pytest.raises(InputError, match=r"row 6, column 'closed': '#ERROR'.*row 8"):
        durations("error-end.ods", **ENDS)


@pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory is Linux's")
def test_one_far_cell_in_an_ods_file_is_refused_before_memory_is_asked_for():
    capped = "import resource; resource.setrlimit(resource.RLIMIT_DATA, (2**31, 2**31)); "
    code = capped + "from wearline.cli.main import main; main()"
    arguments = ["fit", "durations", RECORDS / "stray-cell.ods", "--column", "1", "--json"]
    done = subprocess.run([sys.executable, "-c", code, *arguments], capture_output=True, text=True)
    assert done.returncode == 2
    assert "1,048,007 rows and 91 columns" in " ".join(done.stderr.split())


def test_one_far_cell_in_an_xlsb_file_is_refused(tmp_path):
    row = bytes([0, 4]) + (999_999).to_bytes(4, "little")
    number = bytes([5, 16]) + (99).to_bytes(4, "little") + bytes(12)
    with zipfile.ZipFile(tmp_path / "a.xlsb", "w") as archive:
        archive.writestr("xl/worksheets/sheet1.bin", bytes([0x81, 1, 0]) + row + number)
    with pytest.raises(InputError, match="1,000,000 rows and 100 columns"):
        fit_durations(tmp_path / "a.xlsb")


def test_pairs_that_all_start_from_new_give_the_rates():
    assert fit_wear(RECORDS / "pairs-from-new.csv", adjacent=True, **PAIRS).mean_life == printed("10.66")
    with pytest.raises(InputError, match="add adjacent=True"):
        fit_wear(RECORDS / "pairs-from-new.csv", **PAIRS)


def test_one_low_unit_does_not_hide_the_zeros():
    assert found(fit_wear(RECORDS / "zeros-wide.csv", **TANKS).warnings)["placeholder"]["value"] == 0
    fit = fit_wear(RECORDS / "zeros-wide.csv", missing=0, period="1y", **TANKS)
    assert (fit.mean_life, fit.period_seconds) == (printed("22.0"), 365 * 86_400)


def test_a_state_of_99_is_taken_for_a_placeholder():
    with pytest.raises(InputError, match="add missing=99"):
        fit_wear(RECORDS / "state99.csv")
    assert fit_wear(RECORDS / "state99.csv", missing=99).states == ("1", "2", "3", "4")


@pytest.mark.parametrize("narrow", ["float32", "Float32"])
def test_narrow_floats_give_what_wide_ones_give(narrow):
    readings = pd.DataFrame({"unit": "A", "time": range(5), "state": [0.1, 0.3, 0.7, 0.7, 0.9]})
    fits = [fit_wear(readings.astype({"state": kind}), edges=[0.7, 0.9]) for kind in (narrow, float)]
    assert fits[0].counts.tolist() == fits[1].counts.tolist() == [[1, 1, 0], [0, 1, 1], [0, 0, 0]]
    tenths = pd.DataFrame({"took": [0.1, 0.2, 0.3, 0.3, 0.6, 1.1]})
    assert fit_durations(tenths.astype(narrow), period=0.1).fits == fit_durations(tenths, period=0.1).fits


@pytest.mark.parametrize(
    ("columns", "options"),
    [
        ({"hours": ["3", "5", "8", ">500"]}, {}),
        ({"opened": ["2025-01-01"] * 3, "closed": ["2025-01-03", "2025-01-09", "running"]}, ENDS),
        ({"opened": ["2025-01-01"] * 3, "closed": ["2025-01-03", "2025-01-09", "2150-01-01"]}, ENDS),
        ({"hours": [3, 5, 8], "open": ["no", "no", "suspended"]}, {"column": "hours", "censored": "open"}),
    ],
)
def test_nobody_is_advised_to_drop_the_long_ones(columns, options):
    with pytest.raises(InputError) as refusal:
        fit_durations(pd.DataFrame(columns), **options)
    assert "drop_invalid" not in str(refusal.value)
    dropped = fit_durations(pd.DataFrame(columns), drop_invalid=True, **options)
    assert "long ones dropped" in found(dropped.warnings)


def test_a_placeholder_far_in_the_future_does_not_end_the_records():
    table = pd.DataFrame({"on": "2025-01-01", "off": ["2025-01-11", "2025-01-21", "2150-01-01", None]})
    with pytest.raises(InputError, match=r"row 2, column 'off': '2150-01-01' is far in the future.*missing="):
        fit_life(table, start="on", end="off")
    fit = fit_life(table, start="on", end="off", missing="2150-01-01")
    assert (fit.censored, fit.spans.last_seen.max()) == (2, 20)


@pytest.mark.parametrize("entry", ["age", "date", "hours"])
def test_an_entry_beside_dates_is_an_age_or_a_date(entry):
    ages = pd.read_csv(RECORDS / "entry-ages.csv")
    fitted = pd.Timestamp("2024-01-01") + pd.to_timedelta(ages.index, "D")
    table = ages.assign(on=fitted, off=fitted + pd.to_timedelta(ages.age, "D"), age=ages.entry_age)
    table = table.assign(date=fitted + pd.to_timedelta(ages.entry_age, "D"), hours=24 * ages.entry_age)
    fit = fit_life(table, start="on", end="off", entry=entry, event="running", failure="no")
    assert (fit.shape, fit.scale) == (printed("2.794"), printed("35.04"))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"age": "a", "start": "a", "end": "b"}, "end=: this means nothing for a table"),
        ({"age": "a", "from_new": True}, "from_new=: this means nothing for a table"),
        ({"count": "a"}, "count=: this means nothing for a log"),
        ({"until": "last-row", "as_of": 3}, "as_of=: this means nothing for a log of events, beside until="),
        ({"until": "2026"}, "Write last-row"),
        ({"lower": "a"}, "give both lower= and upper="),
        ({"lower": "b", "upper": "a"}, "row 0, column 'a': '1' is below the lower age"),
        ({"age": "a", "entry": "b"}, "row 0, column 'b': '4.5' is after the end"),
        ({"age": "a", "count": "b"}, "'4.5' is no count"),
        ({"age": "a", "failure": "F"}, "no column 'event'"),
    ],
)
def test_options_that_do_not_go_together_are_explained(options, message):
    with pytest.raises(InputError, match=message):
        fit_life(pd.DataFrame({"a": [1, 2, 3], "b": [4.5, 5, 6]}), **options)


@pytest.mark.parametrize(("other", "is_warned_of"), [("broken", True), ("planned", False)])
def test_a_second_word_for_a_failure_is_not_taken_for_a_survivor_in_silence(other, is_warned_of):
    lives = pd.DataFrame({"age": range(50, 110), "status": ["failed", "failed", "running", other] * 15})
    fit = fit_life(lives, age="age", event="status", failure="failed")
    (named,) = [note for note in fit.notes if note.name == "survivors"]
    assert (other in named, named in fit.warnings) == (True, is_warned_of)


def test_a_misspelt_failure_is_named():
    lives = pd.DataFrame({"age": range(50, 110), "fault": ["seized."] + ["seized", ""] * 29 + ["seized"]})
    (warning,) = fit_life(lives, age="age", event="fault", failure="seized").warnings
    assert "'seized.' (1)" in warning
