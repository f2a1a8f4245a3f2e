import shutil
import tomllib

import pandas as pd
import pytest
import tomli_w

import wearline
from support import DATA
from wearline import InputError, fit_durations, fit_life, fit_wear, load, resample, solve
from wearline.experiments.resample.fitted_scenario import load_with_records, with_fits
from wearline.experiments.resample.records_file import fit_records
from wearline.files.scenario_file import copy_example

FEW = {"resamples": 4, "confidence": 0.5, "seed": 0}
GRADED = {"unit": "machine", "time": "date", "state": "grade", "new_life": True}
FLAT = {"machine.production_cost": 2, "machine.production_cost_full": [1] * 4, "preventive.cost_rate": 3}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return copy_example(tmp_path_factory.mktemp("example"))[0].parent


@pytest.fixture(scope="module")
def life(folder):
    return fit_life(folder / "failures.csv", unit="machine", time="date")


def graded(folder, states):
    return fit_wear(folder / "inspections.csv", states=states, **GRADED)


@pytest.fixture(scope="module")
def wear(folder):
    return graded(folder, "good,fair,worn=poor,failed")


def test_a_records_file_of_release_1_0_opens(folder):
    fits = fit_records(shutil.copy(DATA / "stored" / "records-1.toml", folder))
    assert list(fits) == ["wear", "preventive", "corrective", "general_order", "urgent_order"]
    assert fits["wear"].mean_life == pytest.approx(23.97, abs=0.005)
    assert (fits["corrective"].best.mean, fits["corrective"].best.sd) == pytest.approx(
        (3.76025, 3.97543), 1e-5
    )


def test_a_records_file_takes_the_new_options(tmp_path):
    records = {
        "wear": {"file": str(DATA / "records" / "zero-means-unrated.csv"), "unit": 1, "time": 2, "state": 3},
        "corrective": {"file": str(DATA / "records" / "blank-end.csv"), "start": "Start", "end": "Finish"},
    }
    records["wear"] |= {"edges": [80, 70, 60], "missing": 0, "worst-so-far": True}
    records["corrective"] |= {"blank_end": "missing", "where": ["Order!=7002"]}
    (tmp_path / "a.toml").write_text(tomli_w.dumps(records))
    fits = fit_records(tmp_path / "a.toml")
    assert (fits["wear"].counts.sum(), fits["corrective"].n) == (8, 9)


def test_a_matrix_of_another_size_brings_its_names_and_its_period(wear):
    line = with_fits(load("workshop", FLAT), {"wear": wear})
    assert line.machine.states == ("good", "fair", "worn=poor", "failed")
    assert (line.units.period, line.production_costs_full.tolist()) == ("1d", [1, 1, 1])


def test_a_life_law_and_a_matrix_replace_each_other(wear, life):
    by_age = with_fits(load("grades"), {"life": life})
    assert (by_age.machine.life, by_age.machine.transitions, by_age.machine.states) == (life.best, None, None)
    assert with_fits(load("life"), {"life": life}).machine.life.law == "weibull"
    assert with_fits(by_age, {"wear": wear}).machine.transitions == pytest.approx(wear.transitions)
    with pytest.raises(InputError, match="Keep one of them"):
        with_fits(by_age, {"wear": wear, "life": life})


def test_prices_by_state_are_never_stretched(wear, life):
    with pytest.raises(InputError, match=r"or 3 of them, for each of machine\.production_cost,"):
        with_fits(load("workshop"), {"wear": wear})
    with pytest.raises(InputError, match=r"Give one number for each of machine\.production_cost,"):
        with_fits(load("workshop"), {"life": life})


@pytest.mark.parametrize("placeholder", [{}, {"transitions": [[0.5, 0.5], [0, 1]], "states": ["a", "b"]}])
def test_a_file_needs_no_matrix_of_the_right_size(tmp_path, folder, wear, placeholder):
    keys = load("workshop", FLAT).to_dict()
    keys["machine"] = {"production_cost": [1, 2, 4], "production_cost_full": 1, **placeholder}
    (tmp_path / "plant.toml").write_text(tomli_w.dumps(keys))
    records = {"file": str(folder / "inspections.csv"), "states": "good,fair,worn=poor,failed", **GRADED}
    (tmp_path / "records.toml").write_text(tomli_w.dumps({"wear": records}))
    line, _ = load_with_records(tmp_path / "plant.toml", tmp_path / "records.toml", {"buffer.capacity": 2})
    assert (line.production_costs.tolist(), line.buffer.capacity) == ([1, 2, 4], 2)
    assert line.machine.states == wear.states


def test_grades_in_another_order_than_the_scenarios_are_refused(wear):
    with pytest.raises(InputError, match=r"'fair' is state 2 in machine\.states, but state 1"):
        with_fits(load("grades", {"machine.states": ["good", "used", "fair", "failed"]}), {"wear": wear})


def test_records_must_have_the_scenarios_period(wear):
    with pytest.raises(InputError, match=r"wear: .*period of 1d, but the scenario's units\.period is 1h"):
        with_fits(load("press"), {"wear": wear})
    hours = pd.DataFrame({"Repair hours": [5, 20, 31, 70]})
    with pytest.raises(InputError, match="period of 1h, but"):
        with_fits(load("grades"), {"corrective": fit_durations(hours)})
    assert with_fits(load("grades"), {"corrective": fit_durations(hours, period=24)}).units.period == "1d"
    unknown = fit_durations(hours.set_axis(["spent"], axis=1))
    assert any(
        "show no unit" in note for note in resample(load("grades"), {"corrective": unknown}, **FEW).notes
    )


def test_the_lines_that_a_fit_prints_go_into_a_scenario(wear):
    keys = tomllib.loads("\n".join(line for line in wear.summary().closing.values() if line.startswith("  ")))
    changes = {"machine.transitions": wear.transitions, "machine.states": keys["states"]}
    line = load("life", changes | {"units.period": keys["period"]})
    assert (line.machine.states, line.units.period_seconds) == (wear.states, 86_400)


@pytest.mark.parametrize("kind", ["wear", "life"])
@pytest.mark.parametrize("policy", [None, "run-to-failure"])
def test_resampling_follows_the_plant_rules(wear, life, kind, policy):
    line = load("life", {"buffer.capacity": 3, "general_order.lead_time": {"law": "fixed", "periods": 2}})
    assert line.shelf and line.restarts_at_once
    result = resample(line, {kind: wear if kind == "wear" else life}, policy, **FEW)
    assert result.g == pytest.approx(wearline.evaluate(result.scenario, policy).g)
    assert len({draw.g for draw in result.draws}) == 4
    assert len(result.to_dict()["maintenance_limits"]) == 4
    if policy:
        assert solve(result.scenario).g < result.g and result.stays_best == 0
    assert "EUR" in result.summary().finding
