import re

import numpy as np
import pytest

import wearline
from support import CASES, HEAVY, PAPER, RARE, SURE, exactly, fixed, reference, with_prices_times
from wearline.model.costs import costs_of
from wearline.model.quantities import MEASURES


def validate(line, policy=None, **options):
    return wearline.validate(line, policy, **{"engine": "fast", "seed": 0, "confidence": SURE} | options)


def refuted_by_simulation(found):
    """The exact value refutes any wrong figure, so the verdict alone would say nothing of the run."""
    return found.verdict == "mismatch" and found.checks[found.runs[0].engine][0].status == "differs"


def advised_horizon(text):
    return float(re.search(r"periods=(\S+) would be enough", text)[1])


def test_by_default_both_engines_run_and_g_is_confirmed_to_two_parts_in_ten_thousand():
    found = wearline.validate(PAPER, seed=0, confidence=SURE)
    fast, slow = found.runs
    assert (found.verdict, fast.engine, slow.engine) == ("confirmed", "fast", "simpy")
    assert fast.half_width <= 0.0002 * found.g
    assert fast.half_width < found.detectable_error < 2 * fast.half_width
    checked = [check.quantity for check in found.checks["simpy"]]
    assert checked[:13] == ["g", *costs_of(PAPER), *MEASURES] and len(checked) == 13 + 5 + 7


def test_a_wrong_figure_is_a_mismatch_that_names_g():
    found = validate(PAPER, expect=4.767, periods=5e7)
    assert (found.verdict, found.g, found.detectable_error) == ("mismatch", exactly(4.757400288909), None)
    assert refuted_by_simulation(found) and "Your g = 4.767000 contradicts the exact 4.757400" in found.reason


def test_a_precision_that_is_not_reached_is_inconclusive_and_the_advice_is_enough():
    found = validate(PAPER, precision="0.2%", periods=1e5)
    assert found.verdict == "inconclusive"
    assert validate(PAPER, precision="0.2%", periods=advised_horizon(found.reason)).verdict == "confirmed"


@pytest.mark.parametrize("seed", range(5))
def test_a_short_run_that_misses_the_ruinous_failure_is_inconclusive(seed):
    found = validate(reference(RARE), periods=2e5, seed=seed)
    assert found.verdict == "inconclusive" and "too few failures" in found.reason
    failures_then = advised_horizon(found.reason) * CASES[RARE]["measures"]["failure_probability"] / 7.49
    assert 100 < failures_then < 10_000


def test_simulate_alone_warns_of_the_failure_that_it_did_not_see():
    with pytest.warns(wearline.WearlineWarning, match="too few failures"):
        run = wearline.simulate(reference(RARE), periods=2e5, seed=0)
    assert run.warnings


@pytest.mark.slow
def test_simulate_does_not_stop_at_a_precision_that_unseen_failures_undo():
    run = wearline.simulate(reference(RARE), precision=0.5, seed=0, confidence=SURE)
    assert run.periods > 1e7
    assert run.interval[0] < CASES[RARE]["g"] < run.interval[1]


@pytest.mark.parametrize("engine", ["fast", "simpy"])
def test_nothing_random_confirms_with_no_width_and_still_catches_a_small_error(engine):
    line = reference("nothing random")
    found = validate(line, engine=engine, periods=1000)
    assert (found.verdict, found.runs[0].half_width) == ("confirmed", 0)
    assert refuted_by_simulation(validate(line, engine=engine, periods=1e4, expect=5.36))


def test_costs_of_zero_confirm():
    found = validate(with_prices_times(PAPER, 0), "5,2,1,0,0")
    assert (found.verdict, found.g, found.runs[0].interval) == ("confirmed", 0, (0, 0))


@pytest.mark.parametrize("factor", [1e-9, 1e9])
def test_the_unit_of_money_changes_nothing(factor):
    base, scaled = (validate(line, periods=1e7).runs[0] for line in (PAPER, with_prices_times(PAPER, factor)))
    assert np.array(scaled.interval) / factor == pytest.approx(base.interval, rel=1e-12)
    assert not scaled.warnings


def test_a_small_spread_on_a_huge_cost_keeps_its_digits():
    # Every period costs 1e9 more: in production if the machine works, and else in shortage.
    plain = PAPER.replace({"buffer.capacity": 0})
    dear = [1e9 + cost for cost in plain.machine.production_cost_full]
    lifted = plain.replace({"machine.production_cost_full": dear, "buffer.shortage_cost": 1e9 + 10})
    base, run = (wearline.simulate(line, [2], periods=1e7, seed=0) for line in (plain, lifted))
    assert run.mean - 1e9 == pytest.approx(base.mean, abs=1e-5)
    assert run.half_width == pytest.approx(base.half_width, rel=1e-3)


@pytest.mark.slow
def test_g_near_zero_ends_soon_and_says_why():
    best = wearline.solve(PAPER)
    earns = best.g / best.measures["availability"]
    keys = ("production_cost", "production_cost_full")
    line = PAPER.replace({f"machine.{key}": np.array(getattr(PAPER.machine, key)) - earns for key in keys})
    found = validate(line, best.policy)
    assert abs(found.g) < 1e-12 and found.verdict == "inconclusive"
    assert 5e8 <= found.runs[0].periods < 1e9 and "precision as a number" in found.reason
    assert validate(line, best.policy, precision=0.01).verdict == "confirmed"
    with pytest.warns(wearline.WearlineWarning, match="half-width"):
        assert wearline.simulate(line, best.policy, precision="0.01%", seed=0).periods < 1e10


def test_cycles_of_a_hundred_thousand_periods():
    line = reference("one working state").replace({"machine.transitions": [[1 - 1e-5, 1e-5], [0, 1]]})
    found = validate(line, "run-to-failure", periods=4e8)
    assert found.runs[0].measures["cycle_length"].mean > 9e4
    assert found.verdict == "confirmed", found.reason


@pytest.mark.parametrize("engine", ["fast", "simpy"])
def test_a_horizon_shorter_than_a_cycle_gives_one_cycle_and_no_verdict(engine):
    found = validate(HEAVY, engine=engine, periods=1)
    assert (found.verdict, found.runs[0].cycles) == ("inconclusive", 1)
    assert found.runs[0].interval == (-np.inf, np.inf)
    with pytest.warns(wearline.WearlineWarning, match="too few cycles"):
        wearline.simulate(HEAVY, engine=engine, periods=1, seed=0)


@pytest.mark.parametrize(
    "changes",
    [
        {"machine.transitions.0": [1e-4, 1 - 1e-4, 0, 0]},
        {"preventive.duration": {"law": "discrete", "periods": [1, 500], "probabilities": [1 - 1e-5, 1e-5]}},
    ],
    ids=["a rare move", "a rare delay"],
)
def test_a_run_that_only_seems_to_have_nothing_random_is_no_mismatch(changes):
    machine = {"transitions": np.eye(4)[[1, 2, 3, 3]], "production_cost": [1, 2, 3]}
    machine["production_cost_full"] = [1, 1, 1]
    laws = {"preventive.duration": fixed(1), "general_order.lead_time": fixed(1)}
    line = PAPER.replace({"machine": machine} | laws).replace(changes)
    verdicts = {validate(line, [1] * 5, periods=5000, seed=seed).verdict for seed in range(20)}
    assert "mismatch" not in verdicts


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"periods": 0}, "periods: 0 will not do"),
        ({"periods": 1e30}, "periods: 1e+30 will not do"),
        ({"precision": "-1%"}, "precision: '-1%' will not do"),
        ({"confidence": 95}, "confidence: 95 will not do"),
        ({"engine": "simpi"}, "Did you mean 'simpy'?"),
        ({"seed": -1}, "seed: -1 will not do"),
        ({"workers": 0}, "workers: 0 will not do"),
        ({"expect": float("nan")}, "expect: nan is not a finite number"),
    ],
)
def test_a_bad_option_is_explained(options, message):
    with pytest.raises(wearline.InputError, match=re.escape(message)):
        wearline.validate(PAPER, **options)


def test_an_expected_figure_is_shown_beside_the_solvers_and_not_as_it():
    summary = validate(PAPER, expect=4.77, periods=1e5, engine="fast").summary()
    assert (
        "The solver's exact g is 4.757400. The expected one is 0.013 above that." in summary.notes["expected"]
    )
    assert summary.table("figures").rows[0]["quantity"] == "g, as expected"


def test_a_plant_scale_line_is_confirmed_by_default_on_ten_thousand_lives_of_simpy():
    found = wearline.validate(wearline.load("press"), seed=0, workers=1)
    fast, slow = found.runs
    assert found.verdict == "confirmed", found.reason
    assert fast.half_width <= 0.0002 * found.g and (fast.plain.half_width / fast.half_width) ** 2 > 200
    assert slow.cycles >= 10_000 and slow.sharp


ONCE_IN_A_MILLION = {"law": "discrete", "periods": [0, 1], "probabilities": [1 - 1e-6, 1e-6]}


@pytest.mark.parametrize("seed", range(5))
def test_a_cost_that_only_a_rare_path_feeds_is_no_mismatch(seed):
    line = PAPER.replace({"general_order.lead_time": ONCE_IN_A_MILLION})
    found = validate(line, "order-at-once", periods=2e5, seed=seed, confidence=0.999)
    assert found.verdict == "confirmed", found.reason


def clockwork_but_for(chance):
    transitions = [[0, 1 - chance, chance, 0], [0, 0, 1, 0], [0, 0, 0, 1], [0, 0, 0, 1]]
    machine = {"transitions": transitions, "production_cost": [1, 2, 3], "production_cost_full": [1, 1, 1]}
    laws = ("preventive.duration", "corrective.duration", "general_order.lead_time", "urgent_order.lead_time")
    return PAPER.replace({"machine": machine} | dict.fromkeys(laws, fixed(1)))


def test_one_step_of_tiny_chance_is_settled_soon_and_an_error_is_still_caught():
    line = clockwork_but_for(1e-9)
    found = validate(line, "order-from-1")
    assert found.verdict == "confirmed" and found.runs[0].periods < 1e8
    assert refuted_by_simulation(validate(line, "order-from-1", expect=found.g * 1.001))


@pytest.mark.parametrize("chance", [0, 1e-12, 1e-9, 1e-7])
def test_the_reason_says_lies_in_only_of_a_figure_that_does(chance):
    found = validate(clockwork_but_for(chance), "order-from-1", periods=1e7)
    low, high = found.runs[0].interval
    assert found.verdict == "confirmed"
    assert ("lies in" in found.reason) == (low <= found.g <= high)
    assert "lies in" in validate(PAPER, periods=1e6).reason


def test_an_error_of_the_detectable_size_is_a_mismatch():
    least = validate(PAPER, periods=2e6).detectable_error
    for sign in (-1, 1):
        wrong = CASES["paper"]["g"] + sign * 1.5 * least
        assert refuted_by_simulation(validate(PAPER, periods=2e6, expect=wrong))


@pytest.mark.parametrize(
    ("expect", "verdict"),
    [
        ((4.75, 4.76), "confirmed"),
        ("4.755:4.765", "confirmed"),
        ((4.765, 4.775), "mismatch"),
        (4.77, "mismatch"),
    ],
)
def test_a_range_agrees_if_it_meets_the_interval(expect, verdict):
    assert validate(PAPER, expect=expect, periods=1e7).verdict == verdict


@pytest.mark.parametrize("expect", [(5, 4), (1, 2, 3), "4:x", (1, float("inf"))])
def test_a_bad_range_is_refused(expect):
    with pytest.raises(wearline.InputError, match="expect"):
        validate(PAPER, expect=expect)


def test_a_run_gives_its_plain_estimate_and_its_batches():
    run = wearline.simulate(PAPER, periods=1e6, seed=0)
    batches = run.batches()
    assert run.sharp and run.half_width < run.plain.half_width / 20**0.5
    assert sum(cost.mean for cost in run.costs.values()) == pytest.approx(run.mean, rel=1e-12)
    assert (batches["periods"].sum(), batches["cycles"].sum()) == (run.periods, run.cycles)
    assert np.average(batches["g"], weights=batches["periods"]) == pytest.approx(run.plain.mean, rel=1e-12)
    assert set(run.to_dict()["plain"]) == {"mean", "interval", "half_width"}


def test_restart_levels_that_settle_after_a_million_lives_give_no_mismatch_and_no_quiet_wrong_g():
    # Only a life of 30 periods fills the buffer. From then on the line keeps to the high levels.
    machine = {"transitions": [[0, 1, 0], [0, 0.6, 0.4], [0, 0, 1]], "restart": "at-once"}
    machine |= {"production_cost": 1, "production_cost_full": 1}
    line = PAPER.replace(
        {"machine": machine, "buffer.capacity": 30, "general_order.lead_time": fixed(60)}
        | dict.fromkeys(("preventive.duration", "corrective.duration", "urgent_order.lead_time"), fixed(1))
    )
    policy = [0] + [2] * 30
    found = validate(line, policy, periods=1e5)
    assert abs(found.runs[0].mean - found.g) > 1
    assert found.verdict == "inconclusive" and "to settle" in found.reason
    with pytest.warns(wearline.WearlineWarning, match="to settle"):
        assert wearline.simulate(line, policy, periods=1e5, seed=0).warnings
    with pytest.warns(wearline.WearlineWarning, match="to settle"):
        wearline.compare(line, [policy, "run-to-failure"], periods=1e5, seed=0)


def test_a_default_verdict_goes_on_while_rare_lives_leave_it_wide():
    found = wearline.validate(wearline.load("bearing"), engine="fast", seed=0)
    assert found.verdict == "confirmed" and found.detectable_error < 0.01 * found.g
