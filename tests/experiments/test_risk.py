import numpy as np
import pytest
from scipy import stats

from support import FALSE_ALARM, PAPER, exactly, fixed, reference
from wearline import evaluate
from wearline.experiments.stress.risk import (
    long_horizon,
    mean_with_interval,
    percentiles,
    risk_over,
    share_with_interval,
)


def test_risk_where_nothing_is_random_ends_in_mid_cycle():
    line = reference("nothing random").replace({"preventive.duration": fixed(3)})
    risk = risk_over("base", evaluate(line, "order-at-once"), 7, 0, 0.95)
    # Order and produce; work on one unit of stock; work twice with none. The seventh period is a third.
    periods = [5 + 1, 4 + 0.7, 4 + 10, 4 + 10]
    assert [figure.value for figure in risk.total_cost.values()] == exactly([sum((2 * periods)[:7])] * 4)
    assert (risk.lost_output["p50"].value, risk.chance_of_shortage.value) == (3, 1)


def test_a_loss_that_no_history_saw_is_not_ruled_out():
    line = PAPER.replace({"machine.transitions.0": [1 - 1e-9, 0, 0, 0, 0, 0, 1e-9]})
    risk = risk_over("base", evaluate(line, "run-to-failure"), 3, 0, 0.95)
    assert risk.lost_output["mean"].value == 0
    assert risk.lost_output["mean"].interval[1] > 1e-9


def test_the_interval_for_a_share_that_was_never_seen():
    assert share_with_interval(0, 2000, 0.95).interval == exactly((0, 1 - 0.025 ** (1 / 2000)))


def test_intervals_for_a_skewed_cost_cover_as_often_as_they_say():
    law, trials = stats.lognorm(1.2), 200
    truth = {"mean": law.mean(), "p05": law.ppf(0.05), "p50": law.median(), "p95": law.ppf(0.95)}
    covered = dict.fromkeys(truth, 0)
    for costs in law.rvs((trials, 2000), random_state=np.random.default_rng(0)):
        for name, figure in {"mean": mean_with_interval(costs, 0.7), **percentiles(costs, 0.7)}.items():
            covered[name] += figure.interval[0] <= truth[name] <= figure.interval[1]
    fewest, most = stats.binom.interval(1 - FALSE_ALARM, trials, 0.7)
    assert all(fewest <= count <= most for count in covered.values()), covered


@pytest.mark.parametrize(
    ("life", "horizon", "longer"), [(6.2, 250, None), (2234, 250, 22_000), (2234, 30_000, None)]
)
def test_the_long_horizon_is_ten_lives_if_that_is_longer(life, horizon, longer):
    assert long_horizon(PAPER, life, horizon) == longer


def test_the_long_horizon_is_a_year_where_the_scenario_has_one():
    hourly = PAPER.replace({"units.period": "1h", "units.periods_per_year": 6000})
    assert long_horizon(hourly, 2234, 250) == 6000
    assert long_horizon(hourly, 2234, 6000) == 22_000
