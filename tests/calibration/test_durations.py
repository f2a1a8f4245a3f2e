import json
import tomllib

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from support import found
from wearline.calibration.durations.fit import fit_durations
from wearline.files.scenario_file import load
from wearline.model.errors import InputError
from wearline.model.laws import law_from_keys
from wearline.reporting.plots.pictures import new_figure

FALSE_ALARM = 1e-4


def fit(values, **options):
    return fit_durations(pd.DataFrame({"hours": values}), **options)


def by_family(result):
    return {each.family: each for each in result.fits}


def test_the_transceiver_gives_the_reference_fits(public_data):
    result = fit_durations(public_data / "repair_transceiver.csv")
    fits = by_family(result)
    assert (result.n, result.best.law, result.geometric_tenable) == (46, "lognormal", False)
    assert np.log(fits["lognormal"].scale) == pytest.approx(0.658392, abs=1e-6)
    assert fits["lognormal"].spread == pytest.approx(1.101791, abs=1e-6)
    assert (fits["weibull"].law.shape, fits["weibull"].law.scale) == pytest.approx((0.8986, 3.3913), abs=5e-5)
    for family, expected in {"lognormal": -100.0163, "weibull": -104.4697, "gamma": -104.9309}.items():
        assert fits[family].log_likelihood == pytest.approx(expected, abs=5e-5)


def test_verizons_zeros_are_kept(public_data):
    result = fit_durations(public_data / "repair_verizon.csv", column="time")
    assert result.n == 1687
    assert found(result.notes)["zeros"]["count"] == 236
    assert "poor fit" in found(result.notes)
    assert fit_durations(public_data / "repair_verizon.csv", column="Time", where="Group=CLEC").n == 23


@pytest.mark.parametrize("whole", [False, True])
@pytest.mark.parametrize(
    ("family", "peer"), [("weibull", stats.weibull_min), ("gamma", stats.gamma), ("lognormal", stats.lognorm)]
)
def test_open_jobs_and_intervals_give_scipys_censored_fit(family, peer, whole):
    values = np.random.default_rng(0).gamma(2, 3, 60)
    values, still_open = np.minimum(np.ceil(values) if whole else values, 9), values > 9
    done = values[~still_open]
    ends = {"interval": np.c_[done - 1, done]} if whole else {"uncensored": done}
    with np.errstate(divide="ignore"):
        shape, _, scale = peer.fit(stats.CensoredData(right=values[still_open], **ends), floc=0)
    law = peer(shape, scale=scale)
    chances = law.cdf(done) - law.cdf(done - 1) if whole else law.pdf(done)

    frame = pd.DataFrame({"hours": values, "open": still_open})
    ours = by_family(fit_durations(frame, column="hours", censored="open"))[family]
    assert ours.log_likelihood == pytest.approx(
        np.log(chances).sum() + law.logsf(9) * still_open.sum(), abs=1e-5
    )
    assert ours.law.survival(np.arange(20)) == pytest.approx(law.sf(np.arange(20)), abs=1e-4)


def test_the_geometric_fit_has_its_closed_forms():
    assert by_family(fit([1, 1, 2, 5, 0]))["geometric"].law.mean == pytest.approx(2)
    exact = by_family(fit([4.5, 20, 35.5], period=8))["geometric"]
    assert exact.law.survival(1) == pytest.approx(np.exp(-1 / 2.5))
    assert exact.aic == pytest.approx(2 + 2 * 3 * (1 + np.log(2.5)))


@pytest.mark.parametrize("part", ["preventive", "corrective", "general_order"])
def test_the_simulators_laws_are_recovered(simulated, part):
    truth = load("workshop").laws[part]
    result = fit_durations(simulated[1], start="opened", end="closed", where={"kind": part.replace("_", " ")})
    spans = result.spans
    beyond = np.where(spans.finished, truth.survival(np.where(spans.finished, spans.high, 0)), 0)
    at_truth = np.log(truth.survival(spans.low) - beyond) @ spans.count
    ratio = 2 * (by_family(result)[truth.law].log_likelihood - at_truth)
    assert 0 <= ratio < stats.chi2.isf(FALSE_ALARM, 2)
    assert not result.geometric_tenable


def test_geometric_records_are_seldom_called_untenable():
    # Each of three rivals wins by chance at most about as often as a chi-square exceeds 6.
    rng, trials = np.random.default_rng(0), 30
    alarms = sum(not fit(rng.geometric(0.3, 80)).geometric_tenable for _ in range(trials))
    assert alarms <= stats.binom.isf(FALSE_ALARM, trials, 3 * stats.chi2.sf(6, 1))


def test_dates_clock_times_and_numbers_agree():
    hours = np.array([3, 7.5, 12, 26, 30.25, 50])
    opened = pd.Timestamp("2026-03-01 06:00") + pd.to_timedelta(np.arange(6), "D")
    spent = pd.to_timedelta(hours, "h")
    frame = pd.DataFrame({"opened": opened, "closed": opened + spent, "spent": spent})
    expected = fit(hours, period=8).to_dict()["fits"]
    assert fit_durations(frame, start="opened", end="closed", period="8h").to_dict()["fits"] == expected
    assert fit_durations(frame, column="spent", period="480 min").to_dict()["fits"] == expected


def test_a_job_with_no_end_is_open_until_the_latest_or_the_given_time():
    frame = pd.DataFrame({"a": ["2026-01-01"] * 3, "b": ["2026-01-02", "2026-01-04", None]})
    result = fit_durations(frame, start="a", end="b")
    assert (result.n, result.censored) == (3, 1)
    assert found(result.notes)["open at latest time"] == {"time": "2026-01-04"}
    assert by_family(result)["geometric"].law.mean == pytest.approx((1 + 3 + 3) / 2)
    later = fit_durations(frame, start="a", end="b", as_of="2026-01-11")
    assert by_family(later)["geometric"].law.mean == pytest.approx((1 + 3 + 10) / 2)


def test_whole_days_are_wide_intervals_of_a_shorter_period():
    spans = fit([0, 1, 2], period=0.25).spans
    assert (spans.low.tolist(), spans.high.tolist(), spans.count.tolist()) == ([0, 4], [4, 8], [2, 1])


def test_the_empirical_table_allows_for_open_jobs():
    frame = pd.DataFrame({"hours": [0.5, 1.5, 1.2, 2.5, 4.2], "open": ["no", "yes", "", "0", "x"]})
    table = fit_durations(frame, column="hours", censored="open").empirical
    assert table.periods == (1, 2, 3, 5)
    assert table.probabilities == pytest.approx([1 / 5, 4 / 15, 4 / 15, 4 / 15])


def test_equal_durations_give_their_own_table():
    assert str(fit([2.5] * 30).best) == '{ law = "discrete", periods = [3], probabilities = [1.0] }'


def test_negative_durations_are_named_and_left_out_only_if_asked():
    values = [1.5, -2, 3, -1, 4]
    with pytest.raises(InputError, match=r"row 1: '-2' is negative.*row 3.*drop_invalid=True"):
        fit(values)
    result = fit(values, drop_invalid=True)
    assert result.n == 3
    assert any(note.startswith("Left out rows 1 and 3") for note in result.notes)
    assert found(result.warnings) == {"many invalid": {"dropped": 2, "total": 5}}


@pytest.mark.parametrize(
    ("values", "options", "message"),
    [
        ([1, 2], {"period": 0}, "no length of time"),
        ([1, 2], {"start": "hours"}, "both start= and end="),
        ([1, 2], {"as_of": 3}, "only to jobs with no end"),
        ([1], {}, "2 finished jobs"),
        ([0, 0], {}, "not all of length 0"),
        ([1e8, 2e8], {}, "too long for a period"),
        (["2026-01-01", "2026-01-02"], {}, "dates, not durations"),
        (["1:30", "2:00"], {}, "needs a unit"),
        ([1, 2], {"column": "hours", "censored": "hours"}, "neither yes nor no"),
    ],
)
def test_bad_input_is_explained(values, options, message):
    with pytest.raises(InputError, match=message):
        fit(values, **options)


def test_the_result_gives_json_lines_for_a_scenario_and_a_plot():
    result = fit([1, 1, 2, 3, 3, 4, 7])
    keys = json.loads(json.dumps(result.to_dict(), allow_nan=False))
    assert [row["aic"] for row in keys["fits"]] == sorted(row["aic"] for row in keys["fits"])
    assert law_from_keys(keys["best"]) == result.best
    lines = [line for line in result.summary().closing.values() if line.startswith("  duration")]
    for line, law in zip(lines, (result.best, result.empirical), strict=True):
        assert law_from_keys(tomllib.loads(line)["duration"]).mean_periods == pytest.approx(
            law.mean_periods, 1e-5
        )
    assert len(new_figure(result.summary().plots[0]).axes[0].lines) == 5


def jobs(rows, **options):
    frame = pd.DataFrame(rows)
    return fit_durations(frame.set_axis(list("abcd")[: frame.shape[1]], axis=1), **options)


def test_a_law_that_is_too_long_for_a_scenario_still_competes():
    ended = np.random.default_rng(0).weibull(0.5, 25) * 20
    result = jobs([(x, "no") for x in ended] + [(1000.5, "yes")] * 200, column="a", censored="b")
    assert not by_family(result)["weibull"].usable
    assert result.lag("geometric") > 50
    assert not result.geometric_tenable and not result.conclusive
    assert list(found(result.warnings))[:2] == ["opposite flag", "mean unknown"]  # Most are said to be open.
    assert result.summary().closing == {}
    assert len(json.loads(json.dumps(result.to_dict(), allow_nan=False))["fits"]) == 4


def test_a_status_may_have_several_words():
    rows = [(1, "TECO CNF PRT"), (2, "Closed - complete"), (3, "In progress"), (4, "REL PCNF"), (5, "")]
    assert jobs(rows, column="a", censored="b").censored == 2
    assert jobs([*rows, (6, "CNF TECO")], column="a", where="b~teco").seen.mean == 3.5
    with pytest.raises(InputError, match="'not done' is neither"):
        jobs([*rows, (6, "not done")], column="a", censored="b")
    with pytest.raises(InputError, match="write b~TECO"):
        jobs(rows, column="a", where="b=TECO")


def test_honest_open_jobs_are_seldom_asked_about():
    rng, trials, asked = np.random.default_rng(0), 25, 0
    for _ in range(trials):
        began = rng.uniform(0, 30, 40)
        ended = began + rng.exponential(20, 40)
        try:
            jobs(np.c_[began, np.where(ended < 30, ended, np.nan)], start="a", end="b", as_of=30)
        except InputError:
            asked += 1
    assert asked <= stats.binom.isf(FALSE_ALARM, trials, 0.01)


def test_lengths_are_the_same_in_any_notation():
    expected = fit([1.5, 26, 0.25, 3]).seen
    for cells in (
        ["90 min", "26 h", "15 minutes", "3 Hours"],
        ["1,5 Std.", "26 Std.", "0,25 Std.", "3 Std."],
        ["1h 30m", "1 day 2 hours", "15min", "3h"],
        ["0 days 01:30:00", "1 days 02:00:00", "0 days 00:15:00", "0 days 03:00:00"],
        ["01:30:00", "1900-01-01 02:00:00", "00:15:00", "03:00:00"],
    ):
        assert fit(cells, period="1h").seen == expected
    with pytest.raises(InputError, match="'4' is not a length of time"):
        fit(["3 hours", "2 days", "4"], period="1h")


def test_a_date_and_a_time_of_day_are_joined():
    rows = [("3.3.2025", "220000", "5.3.2025", "013000"), ("4.3.2025", "8:00 AM", "4.3.2025", "1:15 PM")]
    options = {"start": "a,b", "end": "c,d", "period": "1h"}
    result = jobs([*rows, ("5.3.2025", "00:30", None, None)], **options)
    assert (result.spans.low.tolist(), result.censored) == ([1, 5.25, 27.5], 1)
    with pytest.raises(InputError, match="is before the start"):
        jobs([*rows, ("5.3.2025", "22:00", "5.3.2025", "03:00")], **options)
    frame = pd.DataFrame({"start, actual": [0, 1], "end, actual": [2, 4]})
    assert fit_durations(frame, start="start, actual", end="end, actual").seen.mean == 2.5


def test_times_of_day_that_may_be_swapped_or_have_no_end_are_named():
    rows = [("08:00", "09:30"), ("10:00", "12:15")]
    swapped = jobs([*rows, ("09:40", "09:30")], start="a", end="b", period="1h")
    assert found(swapped.warnings)["swapped times"] == {"rows": "row 2", "hours": pytest.approx(24 - 1 / 6)}
    with pytest.raises(InputError, match="nothing says how long it has been open"):
        jobs([*rows, ("09:40", None)], start="a", end="b", period="1h")


def test_placeholders_are_named_or_left_out():
    hours = [3, 5, 2, 8, 4, 999, 6, 999]
    assert found(fit(hours).warnings)["placeholder"]["value"] == 999
    assert fit(hours, missing=[999, "n.k."]).fits == fit([3, 5, 2, 8, 4, 6]).fits
    rows = [("2025-01-01", "2025-01-03"), ("2025-01-02", "2025-01-05"), ("2025-01-04", "9999-12-31")]
    with pytest.raises(InputError, match=r"'9999-12-31' is not a date.*missing="):
        jobs(rows, start="a", end="b")
    assert jobs(rows, start="a", end="b", missing="9999-12-31").censored == 1


def test_rows_that_are_left_out_do_not_decide_how_the_others_are_read():
    rows = [("x", "soon")] * 5 + [("x", "1.5"), ("y", "2,5"), ("y", "4")]
    assert jobs(rows, column="b", where="a=y").seen.mean == 3.25
    assert jobs([("x", "2025-01-01")] * 5 + rows[-2:], column="b", where="a=y").seen.mean == 3.25


def test_an_old_job_that_moves_the_fit_without_deciding_it_is_named():
    rows = [(day, day + 1 + day % 3) for day in range(100)]
    result = jobs([*rows, (50, None)], start="a", end="b")
    assert found(result.warnings) == {"old open jobs": {"rows": "row 100"}}
