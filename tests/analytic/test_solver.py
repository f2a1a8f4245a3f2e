import csv
import itertools

import numpy as np
import pytest

import wearline
from support import (
    CASES,
    PAPER,
    ROOT,
    exactly,
    fixed,
    random_line,
    random_table,
    reference,
    with_prices_times,
)
from wearline.analytic import limit_search
from wearline.analytic.evaluation import g_of
from wearline.analytic.problem import Problem
from wearline.experiments.benchmark.line import benchmark_line
from wearline.experiments.trust.joint_states import JointStates
from wearline.model.sections import LAW_KEYS
from wearline.validation.claim import exact_claim


@pytest.mark.parametrize("name", CASES)
def test_reference_case(name):
    line, case = reference(name), CASES[name]
    best, held = wearline.solve(line), wearline.evaluate(line, case["control_limits"])
    assert best.proven_best
    for key in ("g", "optimal_g", "run_to_failure_g"):
        assert getattr(best, key) == exactly(case[key])
    assert dict(held.costs) == exactly(case["costs"])
    assert dict(held.measures) == exactly(case["measures"])
    assert wearline.evaluate(line, "optimal").g == exactly(case["optimal_g"])


PUBLISHED = list(csv.DictReader((ROOT / "experiments/paper/published.csv").read_text().splitlines()))


@pytest.mark.parametrize("row", PUBLISHED, ids=lambda row: f"{row['key']}={row['value']}")
def test_published_row(row):
    best = wearline.solve(PAPER.replace({row["key"]: float(row["value"])}))
    assert round(best.g, 4) == float(row["g"])
    assert all(row[f"cp{level}"] in ("", str(best.control_limits[level])) for level in range(1, 5))


@pytest.mark.parametrize(
    ("size", "g"),
    [
        ((50, 50), 3.501898563),
        ((100, 100), 3.624302637),
        ((200, 200), 3.894188294),
        ((500, 1000), 4.255693323),
    ],
)
def test_large_line(size, g):
    assert wearline.solve(benchmark_line(*size)).optimal_g == exactly(g)


@pytest.mark.parametrize("seed", range(40))
def test_every_figure_matches_the_solver_over_joint_states(seed):
    line = random_line(seed)
    found = wearline.evaluate(line, random_table(line, seed))
    assert exact_claim(Problem(line), found).figures == exactly(JointStates(line, found.policy).claim())
    assert g_of(Problem(line), found.policy) == exactly(found.g)


@pytest.mark.parametrize("seed", range(60))
def test_no_policy_of_a_small_line_beats_the_solver(seed):
    states, capacity = [(4, 1), (3, 2), (4, 0)][seed % 3]
    line = random_line(seed, states, capacity)
    problem, best = Problem(line), wearline.solve(line)
    costs = {}
    for choices in itertools.product([False, True], repeat=states * (capacity + 1)):
        policy = wearline.Policy(np.reshape(choices, (capacity + 1, states)))
        costs[policy] = g_of(problem, policy)
    assert best.optimal_g == exactly(min(costs.values()))
    assert best.g == exactly(min(g for policy, g in costs.items() if policy.control_limits))
    assert best.proven_best
    assert JointStates(line, best.optimal_policy).claim()["g"] == exactly(best.optimal_g)


def test_the_search_finds_the_best_limits_where_the_optimum_has_none():
    lines = (random_line(seed, 4, 2) for seed in range(400))
    awkward = [(line, best) for line in lines if (best := wearline.solve(line)).g > best.optimal_g]
    assert len(awkward) >= 20
    for line, best in awkward:
        problem = Problem(line)
        tables = (wearline.Policy.from_limits(each, 4) for each in itertools.product(range(5), repeat=3))
        assert best.g == exactly(min(g_of(problem, policy) for policy in tables))


def test_a_search_that_is_cut_short_says_so_and_shows_the_gap(monkeypatch):
    monkeypatch.setattr(limit_search, "_nodes_allowed", lambda problem: 1)
    best = wearline.solve(reference("optimum is no control-limit policy (1)"))
    assert not best.proven_best
    assert all(words in best.summary().notes["certificate"] for words in ("gap of", "cut short"))


@pytest.mark.parametrize("seed", range(10))
def test_scaling_all_prices_scales_g(seed):
    line = random_line(seed)
    base = wearline.solve(line)
    for factor in (1e-9, 1e9):
        scaled = wearline.solve(with_prices_times(line, factor))
        assert scaled.g / factor == exactly(base.g)
        assert scaled.control_limits == base.control_limits


@pytest.mark.parametrize("seed", range(10))
def test_a_geometric_law_and_its_table_give_one_g(seed):
    line, k = random_line(seed), np.arange(1, 150)
    chances = dict(zip(LAW_KEYS.values(), np.random.default_rng(seed).uniform(0.25, 1, 4), strict=True))
    laws = {key: {"law": "geometric", "p": p} for key, p in chances.items()}
    tables = {
        key: {"law": "discrete", "periods": k.tolist(), "probabilities": (p * (1 - p) ** (k - 1)).tolist()}
        for key, p in chances.items()
    }
    assert wearline.solve(line.replace(tables)).g == exactly(wearline.solve(line.replace(laws)).g)


@pytest.mark.slow
def test_a_long_lived_machine_with_a_heavy_tailed_lead_time_loses_no_tail():
    fails = 1e-5
    line = reference("one working state").replace(
        {
            "machine.transitions": [[1 - fails, fails], [0, 1]],
            "general_order.lead_time": {"law": "lognormal", "mean": 50, "sd": 1000},
        }
    )
    k = np.arange(5_000_000)
    survives_the_wait = line.general_order.lead_time.mass(k) @ (1 - fails) ** k
    found = wearline.evaluate(line, "order-at-once").measures["failure_probability"]
    assert found == pytest.approx(1 - survives_the_wait, rel=1e-8)


def test_iteration_ends_when_all_actions_tie():
    best = wearline.solve(with_prices_times(PAPER, 0))
    assert (best.g, best.optimal_g, best.proven_best, len(best.iterations)) == (0, 0, True, 1)


def test_tied_actions_at_a_cost_above_zero():
    # Every period costs 3, whatever is done.
    flat = {"machine.production_cost": [3] * 6, "machine.production_cost_full": [3] * 6}
    best = wearline.solve(
        with_prices_times(PAPER, 0).replace(flat | {"buffer.capacity": 0, "buffer.shortage_cost": 3})
    )
    assert (best.g, best.control_limits) == (exactly(3), (0,))


def test_the_papers_method_starts_from_running_to_failure_and_never_rises():
    best = wearline.solve(PAPER, method="paper")
    costs = [step.g for step in best.iterations]
    assert best.iterations[0].control_limits == (6,) * 5
    assert costs == sorted(costs, reverse=True)
    assert (best.g, best.control_limits) == (exactly(4.757400288909), (2, 2, 1, 0, 0))


def test_the_papers_method_does_not_claim_limits_that_it_missed():
    lines = [random_line(seed, 4, 2) for seed in range(100)]
    pairs = [(wearline.solve(line, method="paper"), wearline.solve(line)) for line in lines]
    missed = [papers for papers, best in pairs if papers.g > best.g + 1e-9]
    assert missed and not any(papers.proven_best for papers in missed)


def test_the_policy_is_put_in_words():
    summary = wearline.solve(PAPER).summary()
    rules = [row["rule"] for row in summary.table("policy").rows]
    assert "With 2 in the buffer, order from wear state 1." in rules
    assert ["never applies" in rule for rule in rules] == [True, False, False, False, True]
    assert "They save 0.912209 (16.1%)" in summary.notes["saving"]


def test_the_largest_capacity_and_long_durations_are_solved():
    line = PAPER.replace({"buffer.capacity": 10_000, "corrective.duration": fixed(10_000)})
    small = line.replace({"buffer.capacity": 200})  # The machine never lives to fill either.
    assert wearline.solve(line).g == exactly(wearline.solve(small).g)
