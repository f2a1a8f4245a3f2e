"""Each search of a plan, against brute force."""

import numpy as np
import pytest

import wearline
from support import PAPER, exactly, fixed, random_line
from wearline.experiments.plan import buffer, inspection, shelf, what_if
from wearline.experiments.plan.gaps import least_g, simple_rule
from wearline.experiments.stress.exact import exact_stress
from wearline.experiments.stress.suite import build_suite

PRESS = wearline.load("press")
BY_AGE = PAPER.replace(
    {
        "machine.life": {"law": "weibull", "shape": 3, "scale": 12},
        "machine.production_cost": 1,
        "machine.production_cost_full": 0.5,
        "corrective.cost": 30,
    }
)
LINES = {
    "paper": PAPER,
    "a cheap shelf": PAPER.replace({"shelf.holding_cost": 0.2}),
    "a dear shelf": PAPER.replace({"shelf.holding_cost": 50}),
    "at once": PAPER.replace({"machine.restart": "at-once", "buffer.shortage_cost": 60}),
    "by age": BY_AGE,
    **{f"random {seed}": random_line(seed) for seed in range(4)},
}


def shelf_saving(line, holding_cost):
    without = wearline.solve(line.replace({"shelf": None})).g
    return without - wearline.solve(line.replace({"shelf.holding_cost": holding_cost})).g


@pytest.mark.parametrize("name", LINES)
def test_a_shelf_pays_just_below_the_break_even_cost_and_not_above_it(name):
    line = LINES[name]
    found = shelf.shelf_answer(wearline.solve(line))
    limit = found.break_even_holding_cost
    assert found.saving == exactly(shelf_saving(line, line.shelf.holding_cost if line.shelf else 0))
    assert found.break_even_is_settled
    assert shelf_saving(line, 1.002 * limit) == exactly(0)
    assert limit == 0 or shelf_saving(line, 0.998 * limit) > 1e-11
    if found.same_rule_pays_up_to:
        dearer = line.replace({"shelf.holding_cost": found.same_rule_pays_up_to})
        assert wearline.evaluate(dearer, found.with_shelf.policy).g == exactly(found.without_shelf.g)


def test_a_trifle_saved_in_a_rare_event_is_not_the_figure_to_decide_by():
    found = shelf.shelf_answer(wearline.solve(PRESS))
    assert found.break_even_holding_cost > 10 * found.worth_up_to
    assert shelf_saving(PRESS, 0.9 * found.worth_up_to) > 0.001 * 57.8
    assert shelf_saving(PRESS, 1.002 * found.worth_up_to) < 0.001 * 57.8


def test_a_break_even_search_that_is_cut_short_gives_a_lower_bound(monkeypatch):
    whole = shelf.shelf_answer(wearline.solve(PAPER))
    monkeypatch.setattr(shelf, "_MOST_STEPS", 1)
    found = shelf.shelf_answer(wearline.solve(PAPER))
    assert not found.break_even_is_settled
    assert 0 < found.break_even_holding_cost < whole.break_even_holding_cost


FAR = {"buffer.capacity": 0, "buffer.holding_cost": 0.002, "buffer.shortage_cost": 80, "buffer.fill_rate": 9}


@pytest.mark.parametrize("name", ["paper", "a cheap shelf", "by age", "random 1", "random 2", "far away"])
def test_the_best_capacity_is_the_cheapest_of_all(name):
    line = LINES.get(name) or BY_AGE.replace(FAR | {"buffer.drain_rate": 5})
    found = buffer.buffer_answer(wearline.solve(line))
    sizes = range(20 if name in LINES else 120)
    costs = [wearline.solve(line.replace({"buffer.capacity": size})).g for size in sizes]
    assert found.g == exactly(min(costs)) == costs[found.best_capacity]
    assert found.neighbours_were_tried and not found.larger_may_be_cheaper
    assert name in LINES or found.best_capacity > 20
    own = costs[line.buffer.capacity]
    assert own - costs[found.nearest_good_capacity] >= 0.9 * (own - min(costs))


def test_a_search_that_ends_at_its_best_capacity_says_so(monkeypatch):
    monkeypatch.setattr(buffer, "LARGEST_TRIED", 4)
    found = buffer.buffer_answer(wearline.solve(BY_AGE.replace(FAR)))
    assert found.best_capacity == found.largest_tried > 0
    assert found.larger_may_be_cheaper


def test_the_stress_cases_are_those_of_stress():
    line = wearline.load("textbook")
    best, today = wearline.solve(line), wearline.evaluate(line, "run-to-failure")
    cases = what_if.dearest_first([trial() for trial in what_if.stress_trials(best, today)], best, today)
    exact = {case.name: case for case in exact_stress(build_suite(line)).cases}
    assert {case.name: case.g for case in cases} == exactly({name: case.g for name, case in exact.items()})
    worst = cases[0]
    assert worst.g == max(case.g for case in cases)
    assert worst.saving == exactly(wearline.evaluate(exact[worst.name].scenario, today.policy).g - worst.g)


def paper_with(name, factor):
    laws = {"preventive": "duration", "corrective": "duration"}
    if name == "wear":
        matrix = np.array(PAPER.machine.transitions)
        leaving = 1 - matrix.diagonal()[:-1]
        factors = np.append(np.minimum(factor, 1 / leaving), 1)[:, None]
        unit = np.eye(len(matrix))
        return PAPER.replace({"machine.transitions": np.maximum(0, unit + factors * (matrix - unit))})
    if name in laws:
        return PAPER.replace({f"{name}.duration.mean": factor * PAPER.laws[name].mean_periods})
    return PAPER.replace({"buffer.shortage_cost": factor * PAPER.buffer.shortage_cost})


def test_each_inputs_effect_is_that_of_changing_it_by_hand():
    best, today = wearline.solve(PAPER), wearline.evaluate(PAPER, "run-to-failure")
    inputs = what_if.weigh_inputs(best, best, today)
    by_name = {each.name: each for each in inputs}
    for name in ("wear", "preventive", "corrective", "shortage_cost"):
        lines = [paper_with(name, factor) for factor in (0.8, 1.2)]
        held = np.array([wearline.evaluate(line, best.policy).g for line in lines])
        old = np.array([wearline.evaluate(line, today.policy).g for line in lines])
        least = np.array([wearline.solve(line).optimal_g for line in lines])
        assert by_name[name].moves_g == exactly(abs(held - best.g).max())
        assert by_name[name].moves_saving == exactly(abs(old - held - (today.g - best.g)).max())
        assert by_name[name].regret == exactly((held - least).max())
    # The input that moves g most is not the one that would change the decision.
    assert inputs[0].regret == max(each.regret for each in inputs) > 0
    assert inputs[0].moves_g < max(each.moves_g for each in inputs)


def inspected(seed):
    """Slow wear, so that the best interval is many periods."""
    line = random_line(seed, states=3)
    slower = np.eye(4) + (line.machine.transitions - np.eye(4)) / 12
    changes = {"machine.transitions": slower, "corrective.cost": 200, "machine.production_cost_full": 0}
    shelved = {"shelf.holding_cost": 0.05} if seed % 2 else {}
    return line.replace(changes | shelved | {"inspection": {"every": 30, "cost": 1 + seed}})


@pytest.mark.parametrize("seed", range(4))
def test_the_best_interval_is_within_a_fifth_of_a_percent_of_all(seed):
    line = inspected(seed)
    found = inspection.inspection_answer(wearline.solve(line))
    costs = {every: least_g(line.replace({"inspection.every": every})) for every in [*range(1, 80), 2000]}
    assert found.g == exactly(least_g(line.replace({"inspection.every": found.best_every})))
    assert found.g <= 1.002 * min(costs.values())
    assert found.saving == exactly(costs[30] - found.g)
    assert found.always_known_g == exactly(wearline.solve(line.replace({"inspection": None})).optimal_g)


@pytest.mark.slow
def test_the_pumps_best_interval():
    pump = wearline.load("pump")
    found = inspection.inspection_answer(wearline.solve(pump))
    year = pump.units.periods_in_a_year
    assert found.g * year == pytest.approx(22_220, rel=0.002) and 130 < found.best_every < 190
    assert found.always_known_g * year == pytest.approx(17_914, abs=1)


def test_a_part_that_is_always_at_hand_gives_age_replacement():
    swaps = dict.fromkeys(["preventive.duration", "corrective.duration"], fixed(0))
    free = dict.fromkeys(["machine.production_cost", "machine.production_cost_full", "buffer.capacity"], 0)
    found = shelf.shelf_answer(wearline.solve(BY_AGE.replace(swaps | free)))
    survival = np.exp(-((np.arange(40) / 12) ** 3))
    by_age = (5 + 30 * (1 - survival[1:])) / np.cumsum(survival)[:-1]
    assert found.always_at_hand_g == exactly(by_age.min())
    assert found.always_at_hand_g < found.with_shelf.g < found.for_failure_g


@pytest.mark.slow
def test_free_stock_is_not_searched_for_ever_and_a_good_size_is_named():
    found = buffer.buffer_answer(wearline.solve(wearline.load("bearing")))
    assert found.larger_may_be_cheaper
    assert found.nearest_good_capacity / 4 == pytest.approx(32, abs=2)  # the hours that a repair takes


def test_a_spread_is_changed_and_its_mean_is_kept():
    lives = [changes["machine.life"] for name, changes in what_if._variants(BY_AGE) if name == "life_spread"]
    life = BY_AGE.machine.life
    assert [law.mean_periods for law in lives] == pytest.approx([life.mean_periods] * 2)
    assert [law.sd_periods / life.sd_periods for law in lives] == pytest.approx([0.8, 1.2], rel=1e-5)


def test_the_simple_rule_is_the_best_with_one_limit():
    line = PRESS.replace({"shelf.holding_cost": 0.2})
    simple = simple_rule(wearline.solve(line))
    costs = [wearline.evaluate(line, f"order-from-0/maintain-from-{limit}").g for limit in range(5)]
    assert simple.g == exactly(min(costs))
    assert simple_rule(wearline.solve(PRESS)) is None
