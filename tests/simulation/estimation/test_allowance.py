"""The allowance and the rules of trust, on tallies whose history is known."""

import numpy as np
import pytest
from scipy import stats

import wearline
from support import HEAVY, PAPER, RARE, fixed, reference
from wearline.model.policy import as_policy
from wearline.simulation.engines import make_engine
from wearline.simulation.estimation.allowance import tolerance
from wearline.simulation.estimation.appraisal import Appraisal
from wearline.simulation.estimation.exposure import Exposure, most_unseen
from wearline.simulation.estimation.intervals import errors_of, linearised
from wearline.simulation.tally import Tally

ONCE_IN_A_MILLION = {"law": "discrete", "periods": [0, 1], "probabilities": [1 - 1e-6, 1e-6]}


def run(line, policy, periods, seed=0):
    policy = as_policy(line, policy)
    engine = make_engine("fast", line, [policy])
    return policy, engine, engine.block(seed, 0, periods)


def appraise(line, policy, periods, alpha=0.05):
    policy, engine, tally = run(line, policy, periods)
    return Appraisal(line, policy, tally, engine.controls, alpha)


def of(appraisal, values, name):
    return values[appraisal.quantities.names.index(name)]


def test_at_95_percent_it_is_the_rule_of_three():
    assert most_unseen(0.05) == pytest.approx(3, abs=0.005)


@pytest.mark.parametrize("alpha", [0.05, 1e-3, 1e-6])
def test_the_tolerance_holds_a_count_of_rare_events_however_few_are_due(alpha):
    batches = 1000

    def limit(seen):
        counts = np.bincount(np.arange(seen) % batches, minlength=batches)[:, None].astype(float)
        _, shares = linearised(counts, np.ones_like(counts))
        errors = errors_of(shares, np.ones(batches), np.zeros(1))
        return tolerance(batches * errors.half_widths(alpha, errors.skew)[0], most_unseen(alpha))

    seen = np.arange(200)
    limits = np.array([limit(count) for count in seen])
    false_alarms = [
        stats.poisson.pmf(seen, due) @ (np.abs(seen - due) > limits) for due in np.arange(1, 400) / 4
    ]
    assert alpha / 4 < max(false_alarms) < 1.5 * alpha


def test_the_mean_of_the_longest_draws_of_a_geometric_law():
    policy, _, tally = run(PAPER, "run-to-failure", 10_000)
    exposure = Exposure(PAPER, policy, tally)
    # Repairs end with chance 1/2, so one in 2^5 passes 5 periods, and those last 2 more.
    assert exposure.mean_of_longest("corrective", 1.0001 * tally.lives / 2**5) == pytest.approx(7, rel=1e-3)


def test_it_covers_a_cost_that_only_a_rare_path_feeds():
    line = PAPER.replace({"general_order.lead_time": ONCE_IN_A_MILLION})
    appraisal = appraise(line, "order-at-once", 50_000)
    exact = wearline.evaluate(line, "order-at-once").costs["holding"]
    assert appraisal.plain_estimates["holding"].interval == (0, 0)
    assert 0 < exact < of(appraisal, appraisal.plain.allowance, "holding")


def test_it_falls_about_as_fast_as_the_run_grows():
    short, long = (appraise(PAPER, "5,2,1,0,0", periods).plain.allowance[0] for periods in (10**4, 10**6))
    assert 50 < short / long < 100


def test_there_is_none_where_nothing_is_random():
    appraisal = appraise(reference("nothing random"), "run-to-failure", 1000)
    assert not appraisal.plain.allowance.any() and appraisal.g.reliable


def test_a_ruinous_failure_is_allowed_for_though_none_occurred():
    appraisal = appraise(reference(RARE), "2,2,1,0,0", 10_000)
    assert appraisal.plain_estimates["failure_probability"].mean == 0
    assert appraisal.plain.allowance[0] > most_unseen(0.05) * 2e6 / appraisal.periods
    assert appraisal.spoilt_by_rare_events() and not appraisal.g.reliable
    assert appraisal.plain.weightiest_rare_event().name == "failures"


@pytest.mark.parametrize(
    ("line", "periods", "trusted"), [(PAPER, 300, False), (PAPER, 4000, True), (HEAVY, 2000, False)]
)
def test_trust_needs_enough_cycles_for_the_tails_of_the_laws(line, periods, trusted):
    assert appraise(line, "5,2,1,0,0", periods).g.reliable == trusted


def test_the_sharp_interval_is_never_the_width_of_a_spread_that_controls_explain_whole():
    # Only the preventive job is seen to vary, and g is linear in it. The rare lead time still moves g.
    line = PAPER.replace({"general_order.lead_time": ONCE_IN_A_MILLION, "urgent_order.lead_time": fixed(1)})
    appraisal = appraise(line, "order-at-once", 200_000)
    low, high = appraisal.g.interval
    assert appraisal.sharp is not None and appraisal.g.standard_error < 1e-9
    assert low < wearline.evaluate(line, "order-at-once").g < high


def test_controls_that_do_not_average_zero_are_named_and_not_used():
    policy, engine, tally = run(PAPER, "5,2,1,0,0", 10**6)
    assert Appraisal(PAPER, policy, tally, engine.controls, 0.05).sharp is not None
    luck = tally.luck.copy()
    luck[:, 0] += luck[:, 0].std()
    appraisal = Appraisal(PAPER, policy, Tally(tally.batches, luck, tally.produced), engine.controls, 0.05)
    assert appraisal.faulty_controls == [engine.controls[0]] and appraisal.sharp is None
