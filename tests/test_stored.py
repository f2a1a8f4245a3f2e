"""What users stored and wrote with earlier releases still opens, and means what it did."""

import json
import runpy
import shutil
import warnings

import pytest
from scipy import stats

import wearline
from support import DATA, PAPER, SURE, exactly
from wearline.experiments.resample.records_file import fit_records

STORED = DATA / "stored"
MODELS = runpy.run_path(str(STORED / "models-2.py"))


def read(name):
    return json.loads((STORED / name).read_text())


@pytest.mark.parametrize("name", ["2", "2-life"])
def test_a_scenario_and_a_policy_with_every_plant_rule_cost_what_they_did(name):
    line = wearline.load(STORED / f"scenario-{name}.toml")
    found = wearline.evaluate(line, STORED / f"policy-{name}.json")
    then = read(f"policy-{name}.json")
    assert dict(found.costs) == exactly(then["costs"])
    assert dict(found.measures) == exactly(then["measures"])
    assert wearline.solve(line).g == exactly(then["g"])


def test_a_records_file_reads_the_records_that_it_did(cli, tmp_path):
    cli("fit example .")
    fits = fit_records(shutil.copy(STORED / "records-2.toml", tmp_path))
    assert {name: (fit.n, fit.censored) for name, fit in fits.items()} == {
        "life": (135, 39),
        "corrective": (60, 3),
    }
    assert fits["corrective"].best.mean_periods == pytest.approx(4.25654, rel=1e-5)


@pytest.mark.parametrize("model", MODELS["MODELS"], ids=lambda model: model.__name__)
def test_a_subclass_has_the_trace_and_costs_that_it_had(model):
    now, then = MODELS["record"](model), read("models-2.json")[model.__name__]
    # That release ordered at t, and only then took in a shock or a pause from before t.
    changed = {"Shocks": {"trace", "costs"}, "Weekends": {"trace"}}.get(model.__name__, set())
    assert {key for key in then if now[key] != then[key]} == changed
    if model.__name__ == "Shocks":  # Some general orders have become the urgent ones that they should be.
        pairs = zip(MODELS["COSTS"], now["costs"], then["costs"], strict=True)
        assert {cost for cost, paid, was in pairs if paid != was} == {"general_order", "urgent_order"}


@pytest.mark.filterwarnings("ignore::wearline.WearlineWarning")
@pytest.mark.parametrize("engine", ["fast", "simpy"])
def test_a_checkpoint_of_format_2_goes_on_from_where_it_was(engine, tmp_path):
    saved = shutil.copy(STORED / "checkpoint-2.json", tmp_path / "run.json")
    then = read("checkpoint-2.json")
    before = then["tallies"][engine]
    held = sum(row[then["columns"].index("periods")] for row in before["batches"])
    line, policy = wearline.load(STORED / "scenario-2.toml"), STORED / "policy-2.json"
    options = {"engine": engine, "confidence": SURE, "workers": 1, "checkpoint": saved}
    run = wearline.simulate(line, policy, periods=4 * held, **options)
    assert run.seed == 7 and run.periods >= 4 * held
    assert run.interval[0] < read("policy-2.json")["g"] < run.interval[1]

    now = json.loads(saved.read_text())
    after = now["tallies"][engine]
    kept = len(before["batches"])
    assert after["blocks"] > before["blocks"]
    assert (after["controls"], after["luck"][:kept]) == (before["controls"], before["luck"])
    for place, column in enumerate(then["columns"]):
        moved_to = now["columns"].index(column)
        assert [row[moved_to] for row in after["batches"][:kept]] == [row[place] for row in before["batches"]]


def test_a_checkpoint_of_format_1_with_a_histogram_goes_on_with_a_warning(tmp_path):
    saved = shutil.copy(STORED / "checkpoint-1-histogram.json", tmp_path)
    rows = read("checkpoint-1-histogram.json")["tallies"]["simpy"]["batches"]
    line = PAPER.replace({"corrective.duration": stats.rv_histogram(([1, 3, 1], [0, 2, 4, 6]))()})
    options = {"policy": "2,2,1,0,0", "engine": "simpy", "periods": 20_000, "workers": 1, "checkpoint": saved}
    with pytest.raises(wearline.InputError, match="another scenario"):
        wearline.simulate(line.replace({"buffer.holding_cost": 1}), **options)
    with pytest.warns(wearline.WearlineWarning, match="that law cannot be checked"):
        run = wearline.simulate(line, **options)
    assert run.seed == 7
    assert run.batches()["periods"].tolist()[: len(rows)] == [row[1] for row in rows]

    # From then on the file knows the law.
    with warnings.catch_warnings():
        warnings.filterwarnings("error", message=".*cannot be checked")
        assert wearline.simulate(line, **options).mean == run.mean
    other = PAPER.replace({"corrective.duration": stats.rv_histogram(([1, 1, 1], [0, 2, 4, 6]))()})
    with pytest.raises(wearline.InputError, match="another scenario"):
        wearline.simulate(other, **options)
