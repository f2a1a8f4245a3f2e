import numpy as np
import pytest

import wearline
from support import HEAVY, PAPER, SURE, exactly

PAIR = ["5,2,1,0,0", "5,1,1,0,0"]


def test_pairing_is_at_least_three_and_a_half_times_narrower_than_independent_runs():
    paired = wearline.compare(PAPER, PAIR, periods=1e7, seed=0).policies[1]
    alone = [wearline.simulate(PAPER, policy, periods=1e7, seed=seed) for seed, policy in enumerate(PAIR, 1)]
    assert np.hypot(*(run.half_width for run in alone)) >= 3.5 * paired.half_width


@pytest.mark.parametrize("line", [PAPER, HEAVY], ids=["paper", "heavy tail"])
def test_each_interval_holds_the_exact_difference(line):
    policies = [*PAIR, "run-to-failure", "order-at-once"]
    found = wearline.compare(line, policies, periods=1e7, seed=0, confidence=SURE).policies
    for policy, each in zip(policies, found, strict=True):
        assert each.g == exactly(wearline.evaluate(line, policy).g)
        assert each.difference_interval[0] <= each.g - found[0].g <= each.difference_interval[1]


def test_policies_that_act_alike_differ_by_exactly_nothing():
    same = wearline.compare(PAPER, ["5,2,1,0,0", "2,2,1,0,6"], periods=1e5, seed=0).policies[1]
    assert (same.difference, same.difference_interval) == (0, (0, 0))


def test_the_precision_binds_the_difference_whatever_the_workers():
    one, two = (wearline.compare(PAPER, PAIR, precision=0.001, seed=0, workers=n).policies[1] for n in (1, 2))
    assert one == two and 0.0005 < one.half_width <= 0.001


def test_one_policy_is_refused():
    with pytest.raises(wearline.InputError, match="from 2 to 50 policies"):
        wearline.compare(PAPER, PAIR[:1])
