import json
import tomllib

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from wearline.calibration.durations.fit import fit_durations
from wearline.files.bundled import load
from wearline.model.errors import InputError
from wearline.model.laws import law_from_keys
from wearline.reporting.plots.drawing import new_figure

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
    assert result.notes[0].startswith("236 of the durations are 0")
    assert "Even the best law misses" in result.notes[1]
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
    exact = by_family(fit([4, 20, 36.0], period=8))["geometric"]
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
    assert "open at 2026-01-04" in result.notes[0]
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
    with pytest.raises(InputError, match=r"row 1: '-2' is negative.*row 3.*--drop-invalid"):
        fit(values)
    result = fit(values, drop_invalid=True)
    assert result.n == 3
    assert result.notes[0].startswith("Left out rows 1 and 3")


@pytest.mark.parametrize(
    ("values", "options", "message"),
    [
        ([1, 2], {"period": "8h"}, "plain numbers"),
        ([1, 2], {"period": 0}, "no length of time"),
        ([1, 2], {"start": "hours"}, "both --start and --end"),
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
