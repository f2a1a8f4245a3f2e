import itertools
from dataclasses import replace

import numpy as np
import pytest

import wearline
from support import PAPER, SURE, exactly, random_line, reference
from wearline.analytic import limit_search
from wearline.experiments.stress import stress as stress_module
from wearline.experiments.stress.exact import exact_stress, least_worst_regret
from wearline.experiments.stress.shapes import FAMILIES, NoSuchLaw, rescaled, reshaped, spread_of
from wearline.experiments.stress.suite import build_suite
from wearline.model.laws.rounded_up import Gamma, Weibull
from wearline.model.laws.whole import Discrete, Fixed, Geometric
from wearline.model.sections import LAW_KEYS
from wearline.simulation.fast.engine import histories

HELD = "5,2,1,0,0"
QUICK = {"precision": "1%", "horizon": 50, "seed": 0, "confidence": SURE}


@pytest.fixture(scope="module")
def suite():
    return wearline.stress(PAPER, HELD, **QUICK)


def test_all_durations_as_regular_as_possible(suite):
    case = next(case for case in suite.cases if case.name == "all: regular")
    assert (round(case.g, 6), round(case.best_g, 6)) == (4.600262, 4.535887)
    assert case.best_control_limits[1:] == (1, 0, 0, 0)


def test_all_durations_of_one_or_twelve_periods():
    late = {LAW_KEYS[name]: (law.mean_periods - 1) / 11 for name, law in PAPER.laws.items()}
    laws = {
        key: {"law": "discrete", "periods": [1, 12], "probabilities": [1 - p, p]} for key, p in late.items()
    }
    (case,) = wearline.stress(PAPER, HELD, against=PAPER.replace(laws), **QUICK).cases
    assert (round(case.g, 6), round(case.best_g, 6), case.verdict) == (5.203007, 5.189151, "confirmed")
    assert case.best_control_limits[1:] == (2, 2, 1, 1)


def test_the_default_suite_keeps_every_mean_and_shares_one_false_alarm_rate(suite):
    assert {(case.duration, case.family) for case in suite.cases} == {
        (duration, family) for duration in (*LAW_KEYS, "all") for family in FAMILIES
    }
    for case in suite.cases:
        assert [law.mean_periods for law in case.laws.values()] == exactly([1 / 0.7, 2, 1 / 0.6, 1 / 0.9])
        assert case.verdict == "confirmed"
    alone = wearline.sweep(PAPER, {"buffer.capacity": [4]}, HELD, validate=True, periods=100).rows[0].run
    assert suite.base.run.checks == alone.checks * (len(suite.cases) + 1)
    assert len({case.run.seed for case in suite.cases}) == len(suite.cases)


def test_regret_is_against_the_cheapest_of_all_limits():
    line = PAPER.replace({"buffer.capacity": 1})
    found = exact_stress(
        build_suite(line, families=["regular"], durations=["all"], scales=[3]), "order-from-3"
    )
    for case in (found.base, *found.cases):
        costs = {
            limits: wearline.evaluate(case.scenario, limits).g
            for limits in itertools.product(range(7), repeat=2)
        }
        assert case.regret == exactly(costs[3, 3] - min(costs.values()))
        assert case.regret > 0.01

    cases = [found.base, *found.cases]
    worst_regrets = {
        policy: max(wearline.evaluate(case.scenario, policy).g - case.best_g for case in cases)
        for policy in (case.best_policy for case in cases)
    }
    safest, regret = least_worst_regret(cases)
    assert (regret, worst_regrets[safest]) == exactly([min(worst_regrets.values())] * 2)


def test_the_closing_findings(suite):
    assert suite.worst_case.g == max(case.g for case in suite.cases)
    assert suite.matters_most == "general_order"
    cases = [suite.base, *suite.cases]
    worst_regrets = [
        max(wearline.evaluate(case.scenario, policy).g - case.best_g for case in cases)
        for policy in {suite.safest_policy, *(case.best_policy for case in cases)}
    ]
    assert suite.safest_regret == exactly(min(worst_regrets))


@pytest.mark.parametrize("family", ["weibull", "gamma", "lognormal"])
@pytest.mark.parametrize(("mean", "spread"), [(1 / 0.9, 0.5), (2, 3), (400.5, 0.1)])
def test_a_law_has_its_mean_and_spread_after_rounding(family, mean, spread):
    law = reshaped(family, mean, spread, 1)
    assert (law.mean_periods, spread_of(law)) == (exactly(mean), pytest.approx(spread, rel=1e-5))


def test_a_spread_that_the_mean_cannot_have_is_skipped_with_the_reason():
    found = wearline.stress(
        PAPER, families=["gamma"], durations=["corrective", "urgent_order"], spreads=[0.2], **QUICK
    )
    assert [case.name for case in found.cases] == ["corrective: gamma 0.2"]
    assert "at least 0.283" in found.skipped["urgent_order: gamma 0.2"]


@pytest.mark.parametrize(
    "law",
    [
        Geometric(p=0.4),
        Fixed(periods=3),
        Discrete(periods=(1, 6), probabilities=(0.6, 0.4)),
        Weibull(shape=2, scale=3),
        Gamma(mean=3, sd=2),
    ],
    ids=lambda law: law.law,
)
def test_scaling_multiplies_the_mean_after_rounding(law):
    for factor in (0.6, 1.5):
        assert rescaled(law, factor, 1).mean_periods == exactly(factor * law.mean_periods)
    with pytest.raises(NoSuchLaw, match="under 1 period"):
        rescaled(law, 0.1, 1)


def test_a_late_supplier():
    (case,) = wearline.stress(PAPER, HELD, durations=["general_order"], scales=[1.5], **QUICK).cases
    assert case.g == exactly(wearline.evaluate(PAPER.replace({"general_order.lead_time.p": 0.4}), HELD).g)


def test_a_table_is_held_against_the_best_table():
    line = reference("optimum is no control-limit policy (1)")
    found = wearline.stress(line, "optimal", against=line, **QUICK)
    assert (found.cases[0].best_g, found.cases[0].regret) == (exactly(4.287639090954783), 0)


def test_a_reality_of_another_size_is_refused():
    with pytest.raises(
        wearline.InputError, match="capacity 5, but the policy is for 6 wear states and capacity 4"
    ):
        wearline.stress(PAPER, against=PAPER.replace({"buffer.capacity": 5}))


@pytest.mark.parametrize("seed", range(6))
def test_each_further_period_of_a_history_costs_g(seed):
    line = random_line(seed)
    exact = wearline.evaluate(line)
    # The same seed gives the same first 300 periods, by which the start is forgotten.
    early, late = (
        np.array(histories(line, exact.policy, n, 1500, np.random.default_rng(seed))) for n in (300, 600)
    )
    lost = line.buffer.drain_rate * (1 - exact.measures["service_level"])
    for values, expected in zip((late - early) / 300, (exact.g, lost), strict=True):
        assert values.mean() == pytest.approx(expected, abs=5 * values.std() / values.size**0.5)


def test_the_worst_case_has_the_wider_risk(suite):
    base, worst = suite.risks
    assert worst.case == suite.worst_case.name
    assert worst.total_cost["p95"].interval[0] > base.total_cost["p95"].interval[1]
    for figure in (*base.total_cost.values(), *base.lost_output.values(), base.chance_of_shortage):
        assert figure.interval[0] <= figure.value <= figure.interval[1]


def test_a_suite_keeps_to_its_budget(monkeypatch):
    small = replace(stress_module._DEFAULT_LENGTH, budget=10**6)
    monkeypatch.setattr(stress_module, "_DEFAULT_LENGTH", small)
    found = wearline.stress(PAPER, families="gamma", spreads=2, horizon=5, seed=0)
    assert found.verdict == "inconclusive"
    assert sum(case.run.periods for case in (found.base, *found.cases)) < 1.05e6


def test_it_says_when_no_case_is_worse_than_planned():
    found = wearline.stress(PAPER, families="regular", durations="corrective", **QUICK)
    regular = PAPER.replace({"corrective.duration": found.worst_case.laws["corrective"]})
    assert found.worst_case.g == exactly(wearline.evaluate(regular, found.policy).g)
    assert found.worst_case.g < found.base.g
    assert found.summary().closing["worst case"].startswith("No case costs more than planned")


def test_studies_say_when_the_best_limits_are_not_proven(monkeypatch):
    line = next(line for line in map(random_line, range(100)) if (s := wearline.solve(line)).g > s.optimal_g)
    monkeypatch.setattr(limit_search, "_nodes_allowed", lambda problem: 0)
    stressed = wearline.stress(line, against=line, periods=1000, horizon=5, seed=0)
    swept = wearline.sweep(line, {"buffer.capacity": line.buffer.capacity})
    assert (stressed.base.proven_best, swept.best.proven_best) == (False, False)
    assert "unproven" in stressed.summary().notes and "unproven" in swept.summary().notes
