"""`sweep` and `stress` on a model whose true cost is known: the built-in one, with a toll on each period."""

from dataclasses import replace

import pytest

import wearline
from support import PAPER, SURE, fixed
from wearline.reporting.method import method_of

RUN = {"periods": 20_000, "confidence": SURE, "seed": 0, "workers": 1}
EXACT_WORDS = {"best_g", "regret", "optimal_g", "sensitivity", "risk", "safest_policy", "reason"}

pytestmark = pytest.mark.filterwarnings("ignore::wearline.WearlineWarning")


class DearStock(wearline.SimpyLine):
    """Holds stock at three times the scenario's price."""

    def __init__(self, scenario, *others, **options):
        super().__init__(truth(scenario), *others, **options)


class Deaf(wearline.SimpyLine):
    def __init__(self, scenario, *others, **options):
        super().__init__(PAPER, *others, **options)


def truth(line):
    return line.replace({"buffer.holding_cost": 3 * line.buffer.holding_cost})


def assert_is_the_models_own(found, line):
    low, high = found.interval
    assert low < wearline.evaluate(truth(line), found.run.policy).g < high
    assert wearline.evaluate(line, found.run.policy).g < low


def test_a_sweep_gives_the_models_own_figures():
    found = wearline.sweep(PAPER, {"buffer.shortage_cost": [10, 10.001, 30]}, engine=DearStock, **RUN)
    for point in found.rows:
        line = PAPER.replace(point.values)
        assert_is_the_models_own(point, line)
        assert point.control_limits == wearline.solve(line).control_limits
        assert point.run.confidence == pytest.approx(1 - (1 - SURE) / 3, abs=1e-12)
    keys = found.to_dict()
    assert [row["may_be_cheapest"] for row in keys["rows"]] == [True, True, False]
    assert keys["verdict"] is None
    assert not EXACT_WORDS & (keys.keys() | keys["best"].keys())
    assert not found.policy_was_given and "policy" in found.summary().notes


def test_a_stress_test_gives_the_models_own_figures():
    found = wearline.stress(
        PAPER, "5,2,1,0,0", durations=["corrective"], scales=[1.001, 6], engine=DearStock, **RUN
    )
    for case in (found.base, *found.cases):
        assert_is_the_models_own(case, case.scenario)
    assert [case.name for case in found.clearly_changed] == ["corrective: mean x 6"]
    assert found.matters_most == "corrective"
    keys = found.to_dict()
    assert keys["verdict"] is None
    assert not EXACT_WORDS & (keys.keys() | keys["base"].keys())
    assert "policy" not in found.summary().notes


def test_a_model_that_ignores_the_scenarios_laws_is_not_called_robust():
    reality = PAPER.replace({"corrective.duration": fixed(50)})
    found = wearline.stress(PAPER, against=reality, engine=Deaf, **RUN | {"periods": 500})
    assert (found.worst_case.g, found.clearly_changed, found.matters_most) == (found.base.g, [], None)
    assert "it was not stressed" in found.summary().closing["worst case"]


def test_short_runs_warn_once_for_all():
    with pytest.warns(wearline.WearlineWarning, match="2 of 2 runs") as warned:
        wearline.sweep(PAPER, {"buffer.capacity": [1, 2]}, engine=DearStock, **RUN | {"periods": 50})
    assert len(warned) == 1


@pytest.mark.parametrize(
    ("study", "options", "message"),
    [
        (
            "sweep",
            {"vary": {"buffer.capacity": [1]}, "engine": DearStock, "validate": True},
            "no exact figure",
        ),
        ("sweep", {"vary": {"buffer.capacity": [1]}, "engine": "simpy"}, "not a model of your own"),
        ("stress", {"engine": DearStock, "horizon": 90}, "no risk table"),
        ("stress", {"engine": dict}, "not an engine"),
    ],
)
def test_what_cannot_apply_to_such_a_model_is_refused(study, options, message):
    with pytest.raises(wearline.InputError, match=message):
        getattr(wearline, study)(PAPER, **options)


@pytest.mark.parametrize(
    "command", ["sweep --vary buffer.capacity=3,4", "stress --duration corrective --scale 2"]
)
def test_the_command_line_takes_a_model_with_memory_from_a_file(cli, tmp_path, command):
    (tmp_path / "mine.py").write_text(
        "import wearline\nclass Mine(wearline.SimpyLine): regenerative = False\n"
    )
    ended = cli(f"{command} --engine mine.py:Mine --periods 10000 --workers 1 --seed 0 --json --out shown")
    assert (ended.code, ended.json["model"]) == (0, "Mine")
    assert (ended.json.get("best") or ended.json["base"])["run"]["replications"] > 1
    assert "none is exact" in (tmp_path / "shown" / "report.html").read_text("utf-8")


def test_a_comparison_is_headed_by_the_policy_that_the_differences_favour():
    found = wearline.compare(PAPER, ["optimal", "run-to-failure"], engine=DearStock, **RUN)
    first, second = found.policies
    # Each g has an error of its own, so the two can lie the other way round.
    contrary = (replace(first, mean=5.1), replace(second, mean=5.0, difference=0.06, half_width=0.05))
    finding = replace(found, policies=contrary).summary().finding
    assert "the cheapest policy is optimal" in finding
    assert "cannot tell" not in finding


def test_a_policy_is_not_published_as_what_a_class_did():
    summary = wearline.validate(PAPER, engine=DearStock, **RUN).summary()
    assert "unless DearStock decides otherwise" in summary.notes["policy"]
    assert "unless DearStock decides otherwise" in summary.table("policy").title


class Forgetful(wearline.SimpyLine):
    regenerative = False


def test_the_method_of_a_trace_with_memory_claims_no_replications(tmp_path):
    run = wearline.simulate(PAPER, engine=Forgetful, trace=tmp_path / "trace.csv", periods=2_000, seed=0)
    assert "stretches of one history, which may not be independent" in method_of(run, "")
