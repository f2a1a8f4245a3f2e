"""A researcher's own figures, for the built-in line and for a class of their own."""

import runpy

import numpy as np
import pytest

import wearline
from support import DATA, PAPER, SURE, exactly
from wearline.experiments.trust.lines import KNOWN_MODELS
from wearline.validation.claim import as_expected

pytestmark = pytest.mark.filterwarnings("ignore::wearline.WearlineWarning")

EXACT = wearline.evaluate(PAPER)
BEST = "2,2,1,0,0"
SmallFee = runpy.run_path(str(DATA / "own_models.py"))["SmallFee"]
FEE = 0.1 / EXACT.measures["cycle_length"]  # a period


def validate(policy=BEST, line=PAPER, **options):
    defaults = {"engine": "fast", "seed": 0, "confidence": SURE, "workers": 1}
    return wearline.validate(line, policy, **defaults | options)


def statuses(found):
    return {check.quantity: check.status for check in found.checks[found.runs[0].engine]}


@pytest.mark.parametrize(
    ("figure", "contradicts"),
    [
        ("4.7574", False),
        ("4.76", False),
        ("4.760", True),
        ("4.7579", True),
        (4.7579, True),
        ("5", False),
        ("4.75740128", False),  # within a millionth
        ("4.75741", True),
        ("4.75:4.76", False),
        ("4.7575:4.76", True),
    ],
)
def test_a_figure_contradicts_the_exact_value_beyond_its_last_digit(figure, contradicts):
    assert as_expected(figure)["g"].contradicts(EXACT.g) == contradicts


@pytest.mark.parametrize("periods", [1, 100, 20_000])
@pytest.mark.parametrize("seed", range(3))
def test_a_figure_that_the_exact_value_refutes_is_a_mismatch_however_short_the_run(periods, seed):
    found = validate(expect=4.7579, periods=periods, seed=seed)
    assert found.verdict == "mismatch" and statuses(found)["g"] != "differs"
    assert "Simulation alone did not refute it" in found.reason


def test_a_run_goes_on_until_simulation_alone_refutes_the_figure_too():
    right, wrong = validate(expect=4.7574), validate(expect=4.7579)
    assert (right.verdict, wrong.verdict, statuses(wrong)["g"]) == ("confirmed", "mismatch", "differs")
    assert wrong.runs[0].periods > 2 * right.runs[0].periods
    assert "Simulation alone refutes it too" in wrong.reason


@pytest.mark.parametrize("price", [0.001, 0.01, 0.7])
def test_a_slip_in_one_cost_is_never_confirmed_and_that_cost_is_named(price):
    line = PAPER.replace({"buffer.holding_cost": price})
    exact = wearline.evaluate(line, BEST)
    # A derivation that charges for a full buffer where it is not, in a tenth of the periods.
    slip = 0.1 * price * (line.buffer.capacity - exact.measures["mean_buffer"])
    figures = {"g": exact.g + slip, **exact.costs, "holding": exact.costs["holding"] + slip}
    found = validate(line=line, expect=figures, periods=1e5)
    assert found.verdict == "mismatch" and found.claim.contradicted == ["g", "holding"]
    assert found.reason.split(". ")[1].startswith("Your holding cost")


def test_right_costs_and_measures_are_confirmed_as_the_users():
    found = validate(expect={"shortage": 0.4676, "availability": (0.48, 0.49)}, periods=1e6)
    own = [check.quantity for check in found.checks["fast"] if check.whose == "user"]
    assert (found.verdict, own, found.expected) == ("confirmed", ["shortage", "availability"], None)
    assert found.reason.startswith("The fast engine bears out your figures and the solver's, to within")


class ImperfectRepair(wearline.SimpyLine):
    def wear_after_maintenance(self):
        return 1


def g_from_state_1():
    """Its lives are those of a machine that lacks state 0."""
    machine = {
        "transitions": np.array(PAPER.machine.transitions)[1:, 1:],
        "production_cost": PAPER.machine.production_cost[1:],
        "production_cost_full": PAPER.machine.production_cost_full[1:],
    }
    return wearline.evaluate(PAPER.replace({"machine": machine}), "1,1,0,0,0").g


def test_a_class_is_judged_by_the_users_figures_alone():
    run = {"engine": ImperfectRepair, "periods": 5e4}
    right = validate(expect=g_from_state_1(), **run)
    assert (right.verdict, list(statuses(right))) == ("confirmed", ["g"])
    assert right.reason.startswith("Your model ImperfectRepair bears out your figure, to within")
    assert "never applies" not in str(right.summary())
    assert validate(expect=g_from_state_1() + 1.5 * right.detectable_error, **run).verdict == "mismatch"
    assert validate(**run).verdict == "mismatch"


def test_an_own_charge_is_a_mismatch_with_the_solver_and_appears_with_the_costs():
    found = validate(engine=SmallFee, periods=2e4)
    assert found.verdict == "mismatch" and "'call_out'" in found.reason
    assert [name for name, status in statuses(found).items() if status == "differs"] == ["call_out"]
    assert "call_out" in [row["quantity"] for row in found.summary().table("figures").rows]
    labels = [label.get_text() for ax in found.figure("costs").axes for label in ax.get_yticklabels()]
    assert any("call" in label for label in labels)


@pytest.mark.parametrize(("fee", "verdict"), [(FEE, "confirmed"), (1.5 * FEE, "mismatch")])
def test_a_figure_for_an_own_charge_is_checked(fee, verdict):
    found = validate(engine=SmallFee, periods=2e4, expect={"g": EXACT.g + FEE, "call_out": fee})
    assert found.verdict == verdict and "'call_out'" in found.reason


@pytest.mark.parametrize(("engine", "known"), [("fast", "shortage"), (SmallFee, "call_out")])
def test_a_figure_for_an_unknown_name_is_an_error_that_lists_the_names(engine, known):
    with pytest.raises(wearline.InputError, match=f"no figure named 'fee'.*{known}"):
        validate(engine=engine, periods=1000, expect={"fee": 1})


def test_a_wide_interval_confirms_with_a_warning_and_says_how_wide():
    with pytest.warns(wearline.WearlineWarning, match="The interval is wide"):
        found = validate(periods=20_000, confidence=0.999)
    share = 100 * found.checks["fast"][0].tolerance / found.runs[0].mean
    assert found.verdict == "confirmed" and share > 2
    assert f"to within {share:.2g}% of g." in found.reason and "too small to matter" not in found.reason


def test_a_policy_that_is_not_the_best_gets_a_line_with_the_best_and_the_gap():
    dearer = wearline.evaluate(PAPER, "5,4,3,3,3")
    for result in (dearer, validate("5,4,3,3,3", periods=1e5)):
        note = result.summary().notes["not the best"]
        assert f"{dearer.g - EXACT.g:.6f}" in note and BEST in note
    assert "not the best" not in EXACT.summary().notes


def test_the_command_takes_several_figures(cli):
    ended = cli("validate --engine fast --periods 1e5 --seed 0 --expect 4.7574 --expect shortage=0.5 --json")
    own = {
        each["quantity"]: each["exact"] for each in ended.json["checks"]["fast"] if each["whose"] == "user"
    }
    assert (ended.json["verdict"], own) == ("mismatch", {"g": 4.7574, "shortage": 0.5})
    assert ended.code == 1 and ended.json["g"] == exactly(EXACT.g)


NEIGHBOURS = [BEST, "2,1,1,0,0"]


def compare(model, policies=NEIGHBOURS, **options):
    defaults = {"periods": 2e4, "seed": 0, "confidence": SURE, "workers": 1}
    return wearline.compare(PAPER, policies, engine=model, **defaults | options)


def test_the_policies_of_a_class_that_draws_for_itself_are_paired():
    known = KNOWN_MODELS["extra failures"]
    found = compare(known.model)
    rival = found.policies[1]
    assert found.paired and rival.reliable and rival.half_width < rival.independent_half_width / 2
    assert abs(rival.difference - (known.true_g(NEIGHBOURS[1]) - known.true_g(BEST))) < rival.half_width


def test_a_paired_difference_holds_the_own_charges():
    class FeeForAnEarlyOrder(wearline.SimpyLine):
        def order(self, kind):
            self.charge("early", 100 * (self.wear == 1 and self.buffer.level == 1))
            return super().order(kind)

    first, rival = compare(FeeForAnEarlyOrder).policies
    assert rival.difference == exactly(rival.mean - first.mean) and rival.difference > rival.half_width


def test_a_class_with_memory_is_not_paired_and_says_so():
    class Remembers(wearline.SimpyLine):
        regenerative = False

    found = compare(Remembers)
    rival = found.policies[1]
    assert not found.to_dict()["paired"] and rival.half_width == rival.independent_half_width
    assert abs(rival.difference - (wearline.evaluate(PAPER, NEIGHBOURS[1]).g - EXACT.g)) < rival.half_width
    assert "could not be given the same luck" in found.summary().notes["pairing"]


def test_policies_that_never_parted_in_the_run_are_not_said_to_cost_the_same():
    found = compare(SmallFee, [BEST, "5,2,1,0,0"])
    assert not found.policies[1].reliable and "never acted otherwise" in found.warnings[0]
