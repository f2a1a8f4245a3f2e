import json

import numpy as np
import pandas as pd
import pytest
from scipy import linalg, stats

from example_records import GRADES
from support import found
from wearline.calibration.wear.fit import fit_wear
from wearline.files.scenario_file import load
from wearline.model.errors import InputError
from wearline.model.wear import as_wear_matrix
from wearline.reporting.plots.pictures import new_figure

FALSE_ALARM = 1e-4
MATRIX = np.array([[0.8, 0.15, 0.05], [0, 0.7, 0.3], [0, 0, 1]])
RATES = np.array([[-0.25, 0.2, 0.05], [0, -0.4, 0.4], [0, 0, 0]])


def history(*lives):
    """Each life is the states of a unit at times 0, 1, 2, ..."""
    rows = [(unit, time, state) for unit, life in enumerate(lives) for time, state in enumerate(life)]
    return pd.DataFrame(rows, columns=["unit", "time", "state"])


def pairs(rng, gaps, over):
    """Each unit is seen twice; `over` gives the true matrix for a gap."""
    starts = rng.integers(0, 2, len(gaps))
    ends = np.array([rng.choice(3, p=over(gap)[start]) for start, gap in zip(starts, gaps, strict=True)])
    units = np.tile(np.arange(len(gaps)), 2)
    return (
        pd.DataFrame({"unit": units, "time": np.r_[0 * gaps, gaps], "state": np.r_[starts, ends]}),
        starts,
        ends,
    )


def test_psor_gives_the_rates_that_msm_publishes(public_data):
    result = fit_wear(public_data / "panel_psor.csv", unit="ptnum", time="months", adjacent=True)
    assert np.diag(result.rates, 1) == pytest.approx([0.091246, 0.157160, 0.259822], abs=2e-6)
    assert -2 * result.log_likelihood == pytest.approx(1246.0153, abs=1e-4)
    assert result.counts[:3].tolist() == [[183, 56, 16, 8], [0, 100, 35, 18], [0, 0, 48, 37]]


@pytest.mark.parametrize("options", [{"unit": "bus,engine"}, {"unit": "bus", "new_life": True}])
def test_rusts_buses_give_the_known_counts(public_data, options):
    result = fit_wear(public_data / "panel_rust_group4.csv", time="month", **options)
    # The data's 1682 stays include one in its highest state, which is taken for failure.
    assert [np.trace(result.counts, jump) for jump in range(3)] == [1681, 2522, 55]
    assert result.counts.sum() == 4258
    assert 76 in result.thin_states


def test_three_of_the_lasers_fail(public_data):
    path = public_data / "panel_gaas_laser.csv"
    result = fit_wear(path, time="hours", state="increase", edges="2,4,6,8,10", period=250)
    assert (result.counts.sum(), result.counts[:-1, -1].sum(), result.counts[-1, -1]) == (237, 3, 0)
    assert any(
        "Too little data for states 3 (6 to 8) and 4" in note for note in result.summary().notes.values()
    )


def test_regular_inspections_give_shares_and_wilsons_intervals():
    result = fit_wear(history([0, 0, 0, 1, 1, 2], [0, 1, 2, 2]).sample(frac=1, random_state=0))
    assert result.counts.tolist() == [[2, 2, 0], [0, 1, 2], [0, 0, 0]]
    assert result.transitions == pytest.approx(np.array([[1 / 2, 1 / 2, 0], [0, 1 / 3, 2 / 3], [0, 0, 1]]))
    assert result.mean_life == pytest.approx(2 + 1.5)
    for (i, j), seen, total in (((0, 1), 2, 4), ((0, 2), 0, 4), ((1, 2), 2, 3)):
        assert result.intervals[i, j] == pytest.approx(
            stats.binomtest(seen, total).proportion_ci(0.95, "wilson")
        )


@pytest.mark.parametrize("continuous", [False, True])
def test_gaps_give_the_maximum_of_the_plain_likelihood(continuous):
    rng = np.random.default_rng(0)
    gaps = rng.uniform(0.2, 6, 300).round(1) if continuous else rng.integers(1, 7, 300)
    power = (lambda q, gap: linalg.expm(gap * q)) if continuous else np.linalg.matrix_power
    frame, starts, ends = pairs(rng, gaps, lambda gap: power(RATES if continuous else MATRIX, gap))

    def log_likelihood(chain):
        over = {gap: power(chain, gap) for gap in set(gaps)}
        return sum(np.log(over[gap][i, j]) for gap, i, j in zip(gaps, starts, ends, strict=True))

    result = fit_wear(frame, confidence=1 - FALSE_ALARM / 5)
    best = result.rates - np.diag(result.rates.sum(axis=1)) if continuous else result.transitions
    assert result.transitions == pytest.approx(power(best, 1), abs=1e-8)
    assert result.log_likelihood == pytest.approx(log_likelihood(best), abs=1e-5)
    for i, j in ((0, 1), (0, 2), (1, 2)):
        nudge = np.zeros((3, 3))
        nudge[i, j], nudge[i, i] = 1e-3, -1e-3
        assert max(log_likelihood(best + nudge), log_likelihood(best - nudge)) < log_likelihood(best)
    truth = linalg.expm(RATES) if continuous else MATRIX
    assert ((result.intervals[..., 0] <= truth + 1e-12) & (truth - 1e-12 <= result.intervals[..., 1])).all()


def test_intervals_cover_as_often_as_they_claim():
    rng, trials = np.random.default_rng(0), 60
    over = [np.linalg.matrix_power(MATRIX, gap) for gap in range(7)]
    misses = np.zeros((3, 3))
    for _ in range(trials):
        ends = fit_wear(pairs(rng, rng.integers(2, 7, 200), over.__getitem__)[0], confidence=0.7).intervals
        misses += (ends[..., 0] > MATRIX) | (ends[..., 1] < MATRIX)
    fewest, most = stats.binom.interval(1 - FALSE_ALARM / 5, trials, 0.3)
    assert all(fewest <= count <= most for count in misses[np.triu_indices(3)][:-1])


def test_the_simulators_matrix_is_recovered(simulated):
    truth = load("workshop").machine.transitions
    options = {"unit": "machine", "time": "date", "state": "grade", "states": GRADES, "new_life": True}
    result = fit_wear(simulated[0], timed_failures=True, confidence=1 - FALSE_ALARM / 14, **options)
    assert ((result.intervals[..., 0] <= truth) & (truth <= result.intervals[..., 1])).all()
    assert np.ptp(result.intervals, axis=-1).max() < 0.2
    assert as_wear_matrix(result.transitions) == pytest.approx(result.transitions)


def test_timed_failures_give_the_exponential_estimate():
    frame = pd.DataFrame(
        {"unit": [1, 1, 2, 2, 3, 3], "time": [0, 1.5, 0, 4.25, 0, 2], "state": [0, 1, 0, 1, 0, 0]}
    )
    result = fit_wear(frame, timed_failures=True)
    assert result.rates[0, 1] == pytest.approx(2 / 7.75, rel=1e-5)
    assert result.log_likelihood == pytest.approx(2 * np.log(2 / 7.75) - 2)


def test_adjacent_allows_no_jumps():
    frame = history([0, 0, None, 2], [0, 1, 1, 2])
    result = fit_wear(frame, adjacent=True)
    assert result.transitions[0, 2] == result.intervals[0, 2, 1] == 0
    assert "Left out row 2: there is no state" in result.notes[0]
    with pytest.raises(InputError, match="row 1: the unit moved on by more states"):
        fit_wear(history([0, 2], [0, 1, 2]), adjacent=True)


@pytest.mark.parametrize(
    ("life", "options"),
    [
        ([0.1, 1.9, 2, 4.5], {"edges": [2, 4]}),
        ([9, 8.5, 8, 1], {"edges": "8, 5"}),
        (["1%", "6.9%", "7%", "9%"], {"edges": "0.07,9%"}),
        (["New", "new ", "worn", "FAILED"], {"states": "new,worn,failed"}),
        ([5, 5, 3, 1], {"states": [5, 3, 1]}),
        ([1, 1, 2, 3], {}),
    ],
)
def test_readings_and_grades_become_states(life, options):
    assert fit_wear(history(life), **options).counts.tolist() == [[1, 1, 0], [0, 0, 1], [0, 0, 0]]


@pytest.mark.parametrize("life", [[1, 2, 7], [9, 8, 3]])
def test_a_single_edge_takes_its_direction_from_the_readings(life):
    assert fit_wear(history(life), edges=[5]).counts.tolist() == [[1, 1], [0, 0]]


def test_a_state_that_improves_is_named_or_starts_a_new_life():
    frame = history([0, 1, 2, 0, 0, 1, 0, 2])
    with pytest.raises(InputError, match=r"rows 3 and 6: .*repair or a misreading.*new_life=True"):
        fit_wear(frame)
    result = fit_wear(frame, new_life=True)
    assert result.counts.tolist() == fit_wear(history([0, 1, 2], [0, 0, 1], [0, 2])).counts.tolist()
    assert "A new life starts at rows 3 and 6." in result.notes


def test_a_repeated_inspection_counts_once():
    frame = history([0, 0, 1])
    result = fit_wear(pd.concat([frame, frame[:1]]))
    assert result.counts.sum() == 2
    assert "Left out row 3: the same inspection again." in result.notes


def test_thousands_of_gaps_are_rounded_aloud():
    rng = np.random.default_rng(0)
    gaps = rng.uniform(1, 9, 6000)
    failed = rng.exponential(5, gaps.size) < gaps
    frame = pd.DataFrame(
        {"unit": np.tile(range(6000), 2), "time": np.r_[0 * gaps, gaps], "state": np.r_[0 * failed, failed]}
    )
    result = fit_wear(frame, confidence=1 - FALSE_ALARM)
    assert "gaps rounded" in found(result.notes)
    assert result.intervals[0, 0, 0] < np.exp(-1 / 5) < result.intervals[0, 0, 1]


@pytest.mark.parametrize(
    ("frame", "options", "message"),
    [
        (history([0, 0, 2]), {}, "no unit was seen to leave state 1,"),
        (history([1, 3, 3]), {"edges": "2,10"}, r"leave state 1 \(2 to 10\)"),
        (history([0.5, 1.5]), {}, "not a whole number.*edges="),
        (history([0, 5000]), {}, "states run from 0 to 5,000"),
        (history(["new", "failed"]), {}, "states="),
        (history(["new", "odd"]), {"states": "new,failed"}, "'odd' is not one of the states"),
        (history([0, 1]), {"edges": "1,3,2"}, "only rise or only fall"),
        (history([0, 1]), {"edges": "1", "states": "0,1"}, "not both"),
        (history([0], [1]), {}, "inspected twice"),
        (history([0, 1]).assign(time=0), {}, "two states at one time"),
        (history([0, 1]).assign(unit=["a", None]), {}, "row 1, column 'unit': the cell is empty"),
        (history([0, 1]), {"confidence": 95}, "no probability"),
        (history([*range(300), 599], range(299, 600)), {"period": 0.5}, "too many to fit"),
    ],
)
def test_bad_input_is_explained(frame, options, message):
    with pytest.raises(InputError, match=message):
        fit_wear(frame, **options)


def test_the_result_is_frozen_json_and_keeps_names_as_text():
    result = fit_wear(history(["$a^$", "$a^$", "b"]), states=["$a^$", "b"])
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False))["transitions"] == [[0.5, 0.5], [0, 1]]
    with pytest.raises(ValueError, match="read-only"):
        result.transitions[0, 0] = 1
    figure = new_figure(result.summary().plots[0])
    figure.draw_without_rendering()
    assert figure.axes[0].get_yticklabels()[0].get_text() == r"0: \$a^\$"


def test_grades_can_be_merged_and_may_hold_an_equals_sign():
    merged = fit_wear(history(["a", "b", "c", "c", ">=9"]), states="a,b=c,>=9")
    assert merged.transitions.tolist() == fit_wear(history([0, 1, 1, 1, 2])).transitions.tolist()


def test_a_slip_may_be_dropped_but_not_a_forgotten_grade():
    lives = [["a", "a", "b", "broken"]] * 5 + [["a", "b?", "b"]]
    assert fit_wear(history(*lives), states="a,b,broken", drop_invalid=True).counts.sum() == 16
    with pytest.raises(InputError, match="'broken' is not one of the states, and stands in 5 rows"):
        fit_wear(history(*lives), states="a,b", drop_invalid=True)


def test_a_misspelt_column_is_not_blamed_on_the_sheet(tmp_path):
    with pd.ExcelWriter(tmp_path / "book.xlsx") as book:
        pd.DataFrame({"grade": ["a"], "meaning": ["new"]}).to_excel(book, sheet_name="Legend", index=False)
        history([0, 1, 2]).to_excel(book, sheet_name="Data", index=False)
    with pytest.raises(InputError, match=r"sheet 'Data': there is no column 'tim'\. Did you mean 'time'"):
        fit_wear(tmp_path / "book.xlsx", time="tim")


def test_columns_of_times_may_be_dates_or_a_named_series():
    expected = fit_wear(history([0, 0, 1, 2], [0, 1, None, 2])).transitions
    rows = [["A", 0, 0, 1, 2], ["B", 0, 1, None, 2]]
    dated = pd.DataFrame(rows, columns=["unit", *pd.date_range("2025-01-06", periods=4, freq="7D")])
    assert fit_wear(dated, wide=True, period="1w").transitions == pytest.approx(expected)
    named = pd.DataFrame(rows, columns=["unit", *(f"Rating {year}" for year in range(2020, 2024))])
    named[["Cost 2020", "Cost 2021"]] = 5
    assert fit_wear(named, wide=True, state="rating").transitions == pytest.approx(expected)
    with pytest.raises(InputError, match="Name one with state=: rating, cost"):
        fit_wear(named, wide=True)
    with pytest.raises(InputError, match=r"row 1, column 'Rating 2022': '\?' is not a number"):
        fit_wear(named.astype(object).fillna("?"), wide=True, state="rating")


def test_readings_may_carry_one_unit():
    cells = ["0.1 mm", "1.9 mm", "2mm", "4.5 mm"]
    assert fit_wear(history(cells), edges="2,4").counts.tolist() == [[1, 1, 0], [0, 0, 1], [0, 0, 0]]
    with pytest.raises(InputError, match="'1 cm' is not a number"):
        fit_wear(history([*cells, "1 cm"]), edges="2,4")


def test_a_fitted_life_far_from_those_seen_is_warned_of():
    brief_stays = [[0, 1]] * 30 + [[1, 2]] * 30
    result = fit_wear(history(*[[0] * 6 + [1] * 6 + [2]] * 2, *brief_stays))
    assert (result.seen.count, result.seen.mean) == (2, 12)
    assert list(found(result.warnings)) == ["life too short"]


@pytest.mark.parametrize(("timed_failures", "gap"), [(False, 2), (True, 15)])
def test_the_usual_gap_and_the_records_own_failures(timed_failures, gap):
    times = {"A": [0, 30, 34], "B": [0, 30, 32], "C": [0, 3, 4]}
    rows = [(unit, time, state) for unit in times for state, time in enumerate(times[unit])]
    frame = pd.DataFrame([*rows, ("D", 0, 1), ("D", 4, 2)], columns=["unit", "time", "state"])
    fit = fit_wear(frame, period=2, timed_failures=timed_failures)
    assert (fit.usual_gap, fit.to_dict()["usual_gap"]) == (gap, gap)
    assert (fit.failures, fit.periods_watched) == (4, 37)
