import numpy as np
import pytest
from plant_cases import plant_case
from scipy import stats

import wearline
from support import HEAVY, PAPER, SURE, exactly, fixed
from wearline.simulation.estimation.appraisal import Appraisal
from wearline.simulation.estimation.paired import paired_difference
from wearline.simulation.fast.engine import FastEngine

PAIR = ["5,2,1,0,0", "5,1,1,0,0"]
AT_ONCE = PAPER.replace({"machine.restart": "at-once"})


class Cautious(wearline.SimpyLine):
    """Orders whenever the machine is worn at all, whatever the policy says."""

    def should_order(self):
        return self.wear > 0


def test_pairing_beats_unrelated_runs_and_the_controls_sharpen_it():
    paired = wearline.compare(PAPER, PAIR, periods=4e6, seed=0).policies[1]
    alone = [wearline.simulate(PAPER, policy, periods=4e6, seed=seed) for seed, policy in enumerate(PAIR, 1)]
    assert paired.independent_half_width == pytest.approx(
        np.hypot(*(run.half_width for run in alone)), rel=0.2
    )
    assert paired.independent_half_width > 1.3 * paired.half_width
    assert np.hypot(*(run.plain.half_width for run in alone)) > 10 * paired.half_width


@pytest.mark.parametrize(
    ("line", "policies"),
    [
        (PAPER, [*PAIR, "run-to-failure", "order-at-once"]),
        (HEAVY, [*PAIR, "run-to-failure", "order-at-once"]),
        (AT_ONCE, [*PAIR, "run-to-failure", "order-at-once"]),
        (plant_case("paper, shelf")[0], ["0,0,0,0,0/5,4,3,3,3", "0,0,0,0,0/2,2,2,2,2", "order-at-once"]),
        (plant_case("press, restart at once")[0], ["order-from-1", "order-from-2"]),
    ],
    ids=["paper", "heavy tail", "at once", "shelf", "press at once"],
)
def test_each_interval_holds_the_exact_difference(line, policies):
    periods = 1e6 * wearline.evaluate(line, policies[0]).measures["cycle_length"] ** 0.9 // 1
    found = wearline.compare(line, policies, periods=periods, seed=0, confidence=SURE).policies
    for policy, each in zip(policies, found, strict=True):
        assert each.g == exactly(wearline.evaluate(line, policy).g)
        assert each.difference_interval[0] <= each.g - found[0].g <= each.difference_interval[1]
        assert each.interval[0] <= each.g <= each.interval[1]
    assert all(0 < each.half_width < abs(each.difference) for each in found[1:])


def test_the_error_is_as_stated_when_policies_come_back_to_their_levels_at_different_times():
    exact = [wearline.evaluate(AT_ONCE, policy) for policy in PAIR]
    engine = FastEngine(AT_ONCE, [each.policy for each in exact])
    errors = []
    for seed in range(50):
        tally = engine.block(seed, 0, 10**5)
        pairs = zip(exact, (tally, *tally.rivals), strict=True)
        alone = [Appraisal(AT_ONCE, each.policy, own, engine.controls, 0.05) for each, own in pairs]
        found = paired_difference(*alone, 0.05)
        errors.append((found.mean - (exact[1].g - exact[0].g)) / found.standard_error)
    low, high = stats.chi2.interval(SURE, len(errors))
    assert low < np.square(errors).sum() < high


def test_policies_that_act_alike_differ_by_exactly_nothing():
    same = wearline.compare(PAPER, ["5,2,1,0,0", "2,2,1,0,6"], periods=1e5, seed=0).policies[1]
    assert (same.difference, same.difference_interval, same.reliable) == (0, (0, 0), True)


@pytest.mark.parametrize("chance", [1e-9, 3e-4])
def test_policies_that_part_only_in_a_state_that_was_hardly_met_give_a_warning(chance):
    matrix = [[0.5, chance, 0.5 - chance], [0, 0.5, 0.5], [0, 0, 1]]
    prices = {"machine.production_cost": 1, "machine.production_cost_full": 1}
    line = PAPER.replace(prices | {"machine.transitions": matrix})
    with pytest.warns(wearline.WearlineWarning, match="too short for the interval of order-from-1 to hold"):
        found = wearline.compare(line, ["run-to-failure", "order-from-1"], periods=3e5, seed=0)
    assert not found.policies[1].reliable


def test_the_precision_binds_the_difference_whatever_the_workers():
    one, two = (wearline.compare(PAPER, PAIR, precision=4e-4, seed=0, workers=n).policies[1] for n in (1, 2))
    assert one == two and 1e-4 < one.half_width <= 4e-4


def test_one_policy_is_refused():
    with pytest.raises(wearline.InputError, match=r"from 2 to 50 policies\. Give a list"):
        wearline.compare(PAPER, PAIR[:1])


def test_a_model_of_ones_own_has_simulated_figures_and_no_exact_ones():
    with pytest.warns(wearline.WearlineWarning, match="never acted otherwise"):
        found = wearline.compare(
            PAPER, ["order-at-once", "run-to-failure"], engine=Cautious, periods=1e4, seed=0, workers=1
        )
    truth = wearline.evaluate(PAPER, "order-from-1").g
    keys = found.to_dict()
    assert keys["model"] == "Cautious"
    assert [(each["g"], each["exact_difference"]) for each in keys["policies"]] == [(None, None)] * 2
    for each in found.policies:
        assert abs(each.mean - truth) < 2.5 * (each.interval[1] - each.mean)
    assert found.policies[1].difference == 0  # The class ignores the policy, and both met the same luck.
    assert "Cautious" in str(found)


def test_nothing_is_reliable_before_the_restart_levels_have_settled():
    # Only a life of 30 periods fills the buffer. From then on the line keeps to the high levels.
    machine = {"transitions": [[0, 1, 0], [0, 0.6, 0.4], [0, 0, 1]], "restart": "at-once"}
    machine |= {"production_cost": 1, "production_cost_full": 1}
    line = PAPER.replace(
        {"machine": machine, "buffer.capacity": 30, "general_order.lead_time": fixed(60)}
        | dict.fromkeys(("preventive.duration", "corrective.duration", "urgent_order.lead_time"), fixed(1))
    )
    with pytest.warns(wearline.WearlineWarning):
        found = wearline.compare(line, [[0] + [2] * 30, "run-to-failure"], periods=1e5, seed=0, workers=1)
    assert any("to settle" in warning for warning in found.warnings)
    assert [each["reliable"] for each in found.to_dict()["policies"]] == [False, False]
    with pytest.warns(wearline.WearlineWarning):
        run = wearline.simulate(line, [0] + [2] * 30, periods=1e5, seed=0, workers=1)
    assert not any(each.reliable for each in run.costs.values())
