import itertools
import json

import numpy as np
import pytest
from plant_cases import PLANT_CASES, plant_case

import wearline
from support import PAPER, exactly, fixed, random_law, random_line, random_table
from wearline.analytic import grid
from wearline.analytic.after_order import failure, periods
from wearline.analytic.evaluation import cost_by_age, g_of
from wearline.analytic.iteration import least_cost_tables
from wearline.analytic.problem import Problem
from wearline.analytic.restarts import carried, lives
from wearline.analytic.solver import lives_to_settle
from wearline.analytic.wear import by_age
from wearline.experiments.trust.joint_states import JointStates
from wearline.model.policy import Policy, as_policy
from wearline.validation.claim import exact_claim

AT_ONCE = {"machine.restart": "at-once"}
ONE_PRICE = {"machine.production_cost": 1, "machine.production_cost_full": 0.5, "preventive.cost_rate": 3}


def plant_line(seed, states=None, capacity=None, shelf=None):
    """A random line, on which each plant rule is drawn too."""
    rng = np.random.default_rng([seed, 1])
    line = random_line(seed, states, capacity)
    changes = {
        "preventive.cost": rng.uniform(0, 3, line.wear_states),
        "corrective.cost": rng.uniform(0, 20),
        "preventive.duration": random_law(rng, 0),
        "corrective.duration": random_law(rng, 0),
    }
    if rng.random() < 0.5:
        changes |= AT_ONCE
    if rng.random() < 0.6 if shelf is None else shelf:
        changes["shelf.holding_cost"] = rng.uniform(0, 1)
    if rng.random() < 0.25:
        changes |= {"general_order.lead_time": fixed(0), "preventive.duration": fixed(0)}
    if states is None and rng.random() < 0.3:
        life = {"law": "weibull", "shape": rng.uniform(2, 4), "scale": rng.uniform(2, 5)}
        changes |= {"machine.life": life, "preventive.cost": 1, **ONE_PRICE}
    watching = np.random.default_rng([seed, 2])
    if watching.random() < 0.5:
        changes["general_order.expedite_cost"] = watching.uniform(0, 6)
    if watching.random() < 0.5 and "machine.life" not in changes:
        changes["inspection"] = {"every": int(watching.integers(1, 6)), "cost": watching.uniform(0, 2)}
    return line.replace(changes)


def random_policy(line, seed):
    orders = random_table(line, seed)
    orders[:, 0] &= not line.swaps_in_no_time
    return Policy(orders, None if line.shelf is None else random_table(line, seed + 1))


def figures(line, policy):
    return exact_claim(Problem(line), wearline.evaluate(line, policy)).figures


def every_policy(line):
    """But for those that stop the clock."""
    shape = (1 if line.shelf is None else 2, line.buffer.capacity + 1, line.wear_states)
    for choices in itertools.product([False, True], repeat=np.prod(shape)):
        try:
            yield as_policy(line, Policy(*np.reshape(choices, shape)))
        except wearline.InputError:
            continue


@pytest.mark.parametrize("name", PLANT_CASES)
def test_reference_case(name):
    line, policy = plant_case(name)
    case = PLANT_CASES[name]
    best = wearline.solve(line)
    held = wearline.evaluate(line, policy)
    assert best.proven_best
    assert (best.g, best.optimal_g) == exactly((case["g"], case["optimal_g"]))
    assert {"spare_holding": 0, **held.costs} == exactly(case["costs"])
    assert ("spare_holding" in held.costs) == (line.shelf is not None)
    assert dict(held.measures) == exactly(case["measures"])
    assert wearline.evaluate(line, best.optimal_policy).g == exactly(case["optimal_g"])


def age_replacement(life, preventive, corrective):
    line, _ = plant_case(next(name for name in PLANT_CASES if name.startswith("age replacement")))
    return line.replace({"machine.life": life, "preventive.cost": preventive, "corrective.cost": corrective})


def test_the_age_replacement_of_schouten_and_others():
    best = wearline.solve(age_replacement({"law": "weibull", "shape": 2, "scale": 12}, 10, 50))
    assert (best.control_limits, round(12 * best.g, 3)) == ((6,), 40.098)


def test_the_age_replacement_of_the_reliability_package():
    # In continuous time it has 0.0034620 at 493.2 hours.
    line = age_replacement({"law": "weibull", "shape": 2.5, "scale": 1000}, 1, 5)
    best = wearline.solve(line)
    assert (best.control_limits, round(best.g, 8)) == ((493,), 0.00346147)

    ages, costs = cost_by_age(line, best.policy)
    survival = line.machine.life.survival(np.arange(ages[-1] + 1))
    assert costs == exactly([(5 - 4 * survival[age]) / survival[:age].sum() for age in ages])
    assert ages[costs.argmin()] == 493


def test_a_machine_that_does_not_age_is_never_replaced_at_the_age_where_its_law_is_cut():
    line = age_replacement({"law": "geometric", "mean": 20}, 1, 50)
    assert wearline.solve(line).control_limits == (line.wear_states,)


@pytest.mark.parametrize("seed", range(40))
def test_every_figure_matches_the_solver_over_joint_states(seed):
    line = plant_line(seed)
    policy = random_policy(line, seed)
    literal = JointStates(line, policy).claim()
    assert figures(line, policy) == exactly(literal)
    assert g_of(Problem(line), policy) == exactly(literal["g"])


@pytest.mark.parametrize("seed", range(12))
def test_no_policy_of_a_small_line_beats_the_solver(seed):
    states, capacity, shelf = [(2, 1, True), (3, 0, True), (3, 1, False), (1, 2, True)][seed % 4]
    line = plant_line(seed, states, capacity, shelf)
    problem = Problem(line)
    costs = {policy: g_of(problem, policy) for policy in every_policy(line)}
    best = wearline.solve(line)
    assert best.proven_best
    assert best.optimal_g == exactly(min(costs.values()))
    assert costs[best.optimal_policy] == exactly(best.optimal_g)
    assert costs[best.policy] == exactly(min(g for policy, g in costs.items() if policy.has_limits))


def test_the_search_finds_both_best_limits_where_the_optimum_has_none():
    lines = (plant_line(seed, 3, 1, shelf=True) for seed in range(300))
    awkward = ((line, best) for line in lines if (best := wearline.solve(line)).g > best.optimal_g)
    found = list(itertools.islice(awkward, 4))
    assert len(found) == 4
    for line, best in found:
        problem = Problem(line)
        every_limit = itertools.product(range(4), repeat=4)
        policies = [Policy.from_limits(each[:2], 3, each[2:]) for each in every_limit]
        when_new = {each: problem.grid.new_machine(problem.choices_of(each)) for each in policies}
        allowed = [each for each in policies if not problem.stops_the_clock(when_new[each]).any()]
        assert best.g == exactly(min(g_of(problem, policy) for policy in allowed))


@pytest.mark.parametrize("seed", range(40))
def test_a_shelf_is_never_dearer(seed):
    line = plant_line(seed, shelf=True).replace({"inspection": None})  # A shelf brings more inspections.
    without = wearline.solve(line.replace({"shelf": None}))
    best = wearline.solve(line)
    assert best.g <= without.g + 1e-9 and best.optimal_g <= without.optimal_g + 1e-9
    assert wearline.evaluate(line, without.policy).g == exactly(without.g)  # It fits the part when it comes.


@pytest.mark.parametrize("seed", range(12))
def test_the_short_cuts_for_large_lines_change_no_figure(seed, monkeypatch):
    life = {"law": "weibull", "shape": 3, "scale": 9}
    changes = {
        "machine.life": life,
        "preventive.cost": 1,
        "corrective.cost": 40,
        "inspection": None,
        **ONE_PRICE,
    }
    line = plant_line(seed, capacity=7).replace(changes if seed % 3 else {})
    policy = random_policy(line, seed)
    plain = figures(line, policy), wearline.solve(line)

    monkeypatch.setattr(grid, "_SMALL_GRID", 0)  # a cut grid
    monkeypatch.setattr(periods, "TABLE_SIZE", 24)  # a wait in stretches
    monkeypatch.setattr(failure, "TABLE_SIZE", 24)
    monkeypatch.setattr(carried, "_NARROW_BAND", 0)  # GMRES
    monkeypatch.setattr(by_age, "_BLOCK", 2)  # sums in many blocks
    monkeypatch.setattr(by_age, "_LONGEST_BAND", 4)
    monkeypatch.setattr(by_age, "_SHORT_RECURRENCE", 2)
    best = wearline.solve(line)
    assert figures(line, policy) == exactly(plain[0])
    assert (best.g, best.optimal_g) == exactly((plain[1].g, plain[1].optimal_g))


@pytest.mark.parametrize("seed", range(16))
def test_lives_by_age_end_where_a_pass_over_all_cells_says(seed, monkeypatch):
    monkeypatch.setattr(grid, "_SMALL_GRID", 0 if seed % 2 else 10**5)
    life = {"law": "weibull", "shape": 3, "scale": 4 + seed}
    changes = {"machine.life": life, "preventive.cost": 1, "inspection": None, **ONE_PRICE, **AT_ONCE}
    line = plant_line(seed, capacity=[3, 12, 40][seed % 3]).replace(changes)
    problem = Problem(line)
    rng = np.random.default_rng(seed)
    choices = rng.random((problem.decisions, problem.grid.size)) < 0.2
    quick, plain = lives.lives_of(problem, choices), lives.Lives(problem, choices)
    by_level = rng.random(problem.grid.levels)
    assert isinstance(quick, lives.LivesByAge)
    assert quick.back(by_level) == exactly(plain.back(by_level))
    assert quick.forward(by_level) == exactly(plain.forward(by_level))
    assert quick.value(problem.cost) == exactly(plain.value(problem.cost))


@pytest.mark.parametrize("seed", range(20))
def test_a_start_from_any_other_line_ends_at_the_same_g(seed):
    problem = Problem(plant_line(seed))
    other, _ = least_cost_tables(Problem(plant_line(seed + 1)))
    assert least_cost_tables(problem, other.long_run)[0].g == exactly(least_cost_tables(problem)[0].g)


def test_a_start_from_a_neighbour_saves_steps():
    line = wearline.load("life")
    neighbour, _ = least_cost_tables(Problem(line.replace({"buffer.capacity": 24})))
    _, cold = least_cost_tables(Problem(line))
    _, warm = least_cost_tables(Problem(line), neighbour.long_run)
    assert len(warm) < len(cold)


def test_a_large_buffer_that_forgets_its_level_slowly(monkeypatch):
    monkeypatch.setattr(carried, "_MOST_PASSES", 2)
    durations = {"preventive.duration": fixed(2), "corrective.duration": fixed(3)}
    lead_times = {"general_order.lead_time": fixed(1), "urgent_order.lead_time": fixed(1)}
    life = {"law": "discrete", "periods": [2, 4, 6], "probabilities": [0.3, 0.4, 0.3]}
    line = PAPER.replace(
        {"buffer.capacity": 40, "machine.life": life, **ONE_PRICE, **AT_ONCE, **durations, **lead_times}
    )
    policy = as_policy(line, "run-to-failure")
    assert figures(line, policy) == exactly(JointStates(line, policy).claim())


def clockwork(**changes):
    """Nothing is random: a life of 6 periods, a lead time of 2, and a service of 2."""
    laws = {
        "machine.life": fixed(6),
        "general_order.lead_time": fixed(2),
        "urgent_order.lead_time": fixed(1),
        "preventive.duration": fixed(2),
        "corrective.duration": fixed(2),
    }
    return PAPER.replace(laws | ONE_PRICE | AT_ONCE | {"buffer.capacity": 6} | changes)


def test_restart_levels_that_take_turns_and_never_come_back_to_zero():
    line = clockwork(**{"preventive.duration": fixed(3)})
    # Lives begin at 0, 1, 2, 1, 2, ...
    orders = np.arange(6) == np.array([9, 9, 0, 2, 9, 9, 9])[:, None]
    orders[2, 2] = True
    policy = Policy(orders)
    assert figures(line, policy) == exactly(JointStates(line, policy).claim())
    assert wearline.evaluate(line, policy).measures["cycle_length"] == exactly(6)


@pytest.mark.parametrize("shortage", [0, 3, 30])
def test_the_best_level_is_found_where_the_line_can_never_go_back_down(shortage):
    changes = {"machine.life": fixed(2), "buffer.capacity": 2, "buffer.shortage_cost": shortage}
    stops = {"preventive.duration": fixed(1), "corrective.duration": fixed(0)}
    line = clockwork(**changes, **stops, **{"general_order.lead_time": fixed(1)})
    problem = Problem(line)
    best = wearline.solve(line)
    assert best.optimal_g == exactly(min(g_of(problem, policy) for policy in every_policy(line)))
    assert JointStates(line, best.optimal_policy).claim()["g"] == exactly(best.optimal_g)


def test_no_g_is_given_where_chance_decides_among_closed_sets():
    # The first life ends at level 3 or 4. From then on, each life puts in what its service takes out.
    line = clockwork(
        **{
            "machine.life": None,
            "machine.transitions": [[0, 0.5, 0.5, 0, 0], [0, 0, 1, 0, 0], *np.eye(5)[[3, 4, 4]]],
            "general_order.lead_time": fixed(1),
            "preventive.duration": fixed(1),
        }
    )
    policy = as_policy(line, [4, 0, 0, 0, 0, 0, 0]).order_table.copy()
    policy[1] = [True, False, True, True]
    policy[2] = [True, False, True, True]
    for ask in (wearline.evaluate, lives_to_settle):
        with pytest.raises(wearline.InputError, match="Chance decides in which of 2 closed sets"):
            ask(line, Policy(policy))
    # With no price on the level, the sets cost the same, and the measures are their average.
    found = wearline.evaluate(line.replace({"buffer.holding_cost": 0}), policy)
    assert (found.g, found.measures["mean_buffer"]) == exactly(((1 + 5 + 3) / 2, 2))


def test_a_life_law_with_30000_ages_at_a_plants_scale():
    life = {"law": "weibull", "shape": 2.5, "scale": 8000}
    prices = {"machine.production_cost": 42, "machine.production_cost_full": 38, "corrective.cost": 50_000}
    line = wearline.load("press", {"machine.life": life, "shelf.holding_cost": 8, **prices})
    best = wearline.solve(line)
    assert line.wear_states > 30_000 and best.proven_best
    order_at, fit_at = best.control_limits[-1], best.maintenance_limits[-1]
    assert 0 < order_at < fit_at < 8000
    problem = Problem(line)
    for order, fit in [(-20, 0), (20, 0), (0, -20), (0, 20)]:
        assert (
            g_of(problem, as_policy(line, f"order-from-{order_at + order}/maintain-from-{fit_at + fit}"))
            > best.g
        )
    assert len(json.dumps(best.to_dict())) < 10**5


def test_a_file_from_solve_holds_both_parts(tmp_path):
    line, _ = plant_case("paper, shelf")
    best = wearline.solve(line)
    (tmp_path / "best.json").write_text(json.dumps(best.to_dict()))
    assert wearline.evaluate(line, tmp_path / "best.json").policy == best.policy
    assert best.maintenance_limits == (5, 4, 3, 3, 3)


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("shelf", {"holding_cost": 1}),
        *AT_ONCE.items(),
        ("corrective.cost", 1),
        ("inspection", {"every": 2}),
        ("general_order.expedite_cost", 0),
        ("preventive.duration", fixed(0)),
    ],
)
def test_the_papers_method_refuses_what_the_paper_does_not_have(key, value):
    with pytest.raises(wearline.InputError, match=f'{key}: the paper does not have .* method="paper"'):
        wearline.solve(PAPER.replace({key: value}), method="paper")
