import json

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from wearline.analytic.solver import evaluate, solve
from wearline.calibration.durations.fit import fit_durations
from wearline.calibration.wear.fit import fit_wear
from wearline.experiments.resample.records_file import fit_records
from wearline.experiments.resample.resampling import resample
from wearline.files.scenario_file import copy_example, load
from wearline.model.errors import InputError
from wearline.reporting.plots.pictures import new_figure

FALSE_ALARM = 1e-4
FEW = {"resamples": 10, "confidence": 0.8}


def durations(values):
    return fit_durations(pd.DataFrame({"days": values}))


def wear(*lives):
    rows = [(unit, time, state) for unit, life in enumerate(lives) for time, state in enumerate(life)]
    return fit_wear(pd.DataFrame(rows, columns=["unit", "time", "state"]))


@pytest.fixture(scope="module")
def plan(tmp_path_factory):
    return copy_example(tmp_path_factory.mktemp("example"))[-1]


@pytest.fixture(scope="module")
def example(plan):
    return resample(load("workshop"), plan, seed=0, **FEW)


def test_the_fits_replace_the_scenarios_figures_but_not_its_kinds_of_law(plan, example):
    fits, line = fit_records(plan), example.scenario
    assert line.machine.transitions == pytest.approx(fits["wear"].transitions)
    assert [law.law for law in line.laws.values()] == [law.law for law in load("workshop").laws.values()]
    assert line.urgent_order.lead_time == fits["urgent_order"].empirical
    assert line.buffer == load("workshop").buffer
    assert (example.g, example.policy) == (pytest.approx(solve(line).g), solve(line).policy)


def test_the_result_gives_json_and_a_plot_of_every_resample(example):
    keys = json.loads(json.dumps(example.to_dict(), allow_nan=False))
    assert keys["interval"][0] < keys["interval"][1]
    assert sum(source["share"] for source in keys["sources"]) == pytest.approx(1)
    bars = new_figure(example.summary().plots[0]).axes[0].containers
    assert [bar.datavalues.sum() for bar in bars] == pytest.approx(
        [10 * keys["stays_best"], 10 - 10 * keys["stays_best"]]
    )


def test_a_seed_repeats_the_numbers_and_one_is_drawn_without_it():
    line, records = load("paper"), {"corrective": durations([1, 2, 2, 7])}
    first = resample(line, records, **FEW)
    assert resample(line, records, seed=first.seed, **FEW).to_dict() == first.to_dict()
    assert resample(line, records, seed=first.seed + 1, **FEW).interval != first.interval


def test_the_resamples_follow_the_exact_law_of_a_weighted_mean():
    # With 6 jobs of 1 period and 4 of 5, the geometric mean is 1 + 4·Beta(4, 6).
    line = load("paper")
    result = resample(line, {"corrective": durations([1] * 6 + [5] * 4)}, resamples=100, seed=0)
    means = np.linspace(1, 5, 41)
    costs = [evaluate(line.replace({"corrective.duration.mean": mean}), result.policy).g for mean in means]
    assert (np.diff(costs) > 0).all()
    drawn = np.interp([draw.g for draw in result.draws], costs, means)
    assert stats.kstest(drawn, stats.beta(4, 6, loc=1, scale=4).cdf).pvalue > FALSE_ALARM


def test_wear_is_resampled_by_unit():
    rng = np.random.default_rng(0)
    alike = wear(*[[0, 0, 0, 1, 1, 2]] * 3)
    assert alike.refit(rng) == pytest.approx(alike.transitions)
    unlike = wear([0, 0, 0, 1, 1, 2], [0, 1, 2])
    assert unlike.refit(rng) != pytest.approx(unlike.transitions)


def test_the_advice_follows_the_regret():
    line, alike = load("paper"), {"general_order": durations([3] * 50)}  # No weights can move these.
    sure = resample(line, alike, seed=0, **FEW)
    assert (sure.stays_best, sure.regret_bound) == (1, 0)
    assert "enough to act on" in sure.summary().notes["advice"]
    assert any("speak against the scenario's geometric law" in note for note in sure.notes)
    poor = resample(line, alike, "run-to-failure", seed=0, **FEW)
    assert poor.stays_best == 0
    assert "never the best" in poor.summary().notes["advice"]


@pytest.mark.parametrize(
    ("records", "options", "message"),
    [
        ({}, {}, "there are none"),
        ({"corective": None}, {}, "Did you mean 'corrective'"),
        ({"wear": "file.csv"}, {}, "not a result of fit_wear"),
        ({"wear": wear([0, 1], [0, 1])}, {}, "1 working states, but the scenario has prices for 4"),
        ({"wear": wear(range(5))}, {}, "one life of one unit"),
        ({}, {"resamples": 39}, "needs 40 or more"),
        ({}, {"confidence": 95}, "confidence"),
        ({}, {"seed": -1}, "seed"),
    ],
)
def test_bad_input_is_explained(records, options, message):
    with pytest.raises(InputError, match=message):
        resample(load("workshop"), records, **options)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("[wear]", "[ware]", "ware: unknown key. Did you mean 'wear'"),
        ("new_life", "newlife", "wear.newlife: unknown key"),
        ("new_life = true", 'new_life = "no"', "Write true or false"),
        ("new_life = true", "", r"wear: .*inspections\.csv: rows .*`new_life = true`"),
        ('file = "work-orders.csv"', "", "preventive.file: this key is missing"),
        ('"1d"', "1d", "not valid TOML"),
    ],
)
def test_a_fault_in_the_plan_is_placed(plan, old, new, message):
    (path := plan.with_name("faulty.toml")).write_text(plan.read_text().replace(old, new))
    with pytest.raises(InputError, match=rf"faulty\.toml: .*{message}"):
        fit_records(path)


def test_the_example_is_labelled_synthetic_and_replaces_nothing(plan):
    assert [path.read_text()[:9] for path in plan.parent.glob("*.csv")] == ["Synthetic"] * 3
    with pytest.raises(InputError, match="already exists"):
        copy_example(plan.parent)
