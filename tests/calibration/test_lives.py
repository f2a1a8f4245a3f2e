import tomllib

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from support import FALSE_ALARM, found
from wearline import InputError, fit_life, load


def log(*rows):
    return pd.DataFrame(rows, columns=["unit", "time", "event"])


def simulated_log(rng, shape, scale, planned_at, units=40, days=3000):
    """Whole days. Each machine is already some way into a life when the log begins."""
    rows = []
    for unit in range(units):
        time = -int(rng.integers(5 * scale))
        while time <= days:
            life = int(np.ceil(scale * rng.weibull(shape)))
            time += min(life, planned_at)
            if life <= planned_at:
                rows.append((unit, time, "failure"))
            rows.append((unit, time, "replaced"))
    return log(*rows).query("0 <= time <= @days").sample(frac=1, random_state=0)


def spans_of(fit):
    spans = fit.spans
    return sorted(zip(spans.last_seen.tolist(), spans.finished.tolist(), spans.count.tolist(), strict=True))


def test_lives_run_from_event_to_event():
    fit = fit_life(
        log(
            ("A", 10, "failure"),
            ("A", 40, "planned"),
            ("A", 40, "Failure"),
            ("A", 65, "planned"),
            ("B", 5, "planned"),
            ("B", 100, "failure"),
        )
    )
    assert spans_of(fit) == [(25, False, 1), (30, True, 1), (35, False, 1), (95, True, 1)]
    assert (fit.n, fit.censored, fit.seen.mean, fit.seen.longest) == (4, 2, 62.5, 95)
    assert found(fit.notes)["time before first event"] == {"rows": "rows 0 and 4"}


def test_the_last_lives_run_until_the_given_time_or_each_units_last_row():
    rows = [("A", 0, "new"), ("A", 30, "failure"), ("B", 500, "new"), ("B", 540, "failure")]
    assert spans_of(fit_life(log(*rows), as_of=550))[::3] == [(10, False, 1), (520, False, 1)]
    assert "silent units" in found(
        fit_life(log(*rows, *[("B", 540 + 35 * k, "failure") for k in (1, 2, 3)])).warnings
    )
    metered = fit_life(log(*rows, ("A", 20, "reading"), ("A", 42, "reading")), running="reading")
    assert spans_of(metered) == [(12, False, 1), (30, True, 1), (40, True, 1)]


def test_known_parameters_are_recovered_from_a_simulated_log():
    fit = fit_life(simulated_log(np.random.default_rng(0), shape=2.5, scale=200, planned_at=220), as_of=3000)
    spans, truth = fit.spans, stats.weibull_min(2.5, scale=200)
    at_truth = np.log(truth.sf(spans.low) - truth.sf(spans.high)) @ spans.count
    weibull = next(law for law in fit.fits if law.family == "weibull")
    assert 0 <= 2 * (weibull.log_likelihood - at_truth) < stats.chi2.isf(FALSE_ALARM, 2)
    assert fit.n > 600 and fit.censored > 150
    assert (fit.wears_out, fit.warnings) == (True, ())
    line = tomllib.loads(fit.summary().closing["best"])
    prices = dict.fromkeys(["machine.production_cost", "machine.production_cost_full"], 1)
    scenario = load("paper", {"machine.life": line["life"], **prices})
    assert scenario.machine.life.mean_periods == pytest.approx(fit.best.mean_periods, rel=1e-5)


def test_a_machine_that_does_not_age_is_seldom_said_to_wear_out():
    rng, trials = np.random.default_rng(0), 12
    fits = [fit_life(simulated_log(rng, 1, 100, 150, units=5, days=1500)) for _ in range(trials)]
    assert sum(fit.wears_out for fit in fits) <= stats.binom.isf(FALSE_ALARM, trials, 0.025)
    early = fit_life(simulated_log(rng, 0.6, 100, 150, units=10))
    assert early.fails_early and "planned replacement cannot pay" in early.summary().finding


def test_events_that_may_replace_nothing_are_warned_of():
    rows = [("A", 0, "new"), ("A", 9, "oiled"), ("A", 30, "failure"), ("A", 70, "failure")]
    assert "'oiled' (1)" in found(fit_life(log(*rows)).warnings)["several renewals"]["events"]
    assert fit_life(log(*rows), where="event!=oiled").seen.mean == 35


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([("A", 0, "new"), ("A", 3, "broke")], "no row has the event 'failure'.*Choose from: new, broke"),
        ([("A", 0, "failure"), ("A", 3, "failure")], "needs 2 failed lives"),
        ([("A", 0, "failure"), ("A", 3, None)], "row 1, column 'event': the cell is empty"),
    ],
)
def test_bad_input_is_explained(rows, message):
    with pytest.raises(InputError, match=message):
        fit_life(log(*rows))


def test_the_command_gives_the_same_fit_and_a_plot(cli, tmp_path):
    frame = simulated_log(np.random.default_rng(0), 3, 50, 60, units=3, days=500)
    dated = frame.assign(time=pd.Timestamp("2024-01-01") + pd.to_timedelta(frame.time, "D"))
    dated.replace({"failure": "breakdown"}).to_csv(tmp_path / "log.csv", index=False)
    keys = cli("fit life log.csv --failure breakdown --json --out fit").json
    assert keys["fits"] == fit_life(frame).to_dict()["fits"]
    assert (tmp_path / "fit" / "lives.png").stat().st_size > 0


def test_a_life_with_too_many_ages_for_a_scenario_is_warned_of():
    frame = simulated_log(np.random.default_rng(0), 1, 100, 10_000, units=5, days=1500)
    assert "too many ages" in found(fit_life(frame, period=1 / 500).warnings)


def life_table(*statuses):
    ages = [310, 450, 520, 610, 700, 820, 150, 260, 940]
    return pd.DataFrame({"age": ages, "status": ["F"] * 6 + list(statuses)})


@pytest.mark.parametrize(("statuses", "is_in_doubt"), [(("S", "S", ""), True), (("", "", ""), False)])
def test_an_empty_status_beside_marked_survivors_is_warned_of(statuses, is_in_doubt):
    fit = fit_life(life_table(*statuses), age="age", event="status", failure="F")
    assert (fit.censored, "no event" in found(fit.warnings)) == (3, is_in_doubt)


def test_a_spreadsheets_error_is_no_survivor():
    with pytest.raises(InputError, match="'#N/A' is an error"):
        fit_life(life_table("S", "S", "#N/A"), age="age", event="status", failure="F")


def test_a_spreadsheets_error_under_a_condition_is_warned_of():
    fit = fit_life(life_table("S", "S", "#REF!"), age="age", where="status=F")
    assert "error in condition" in found(fit.warnings)
