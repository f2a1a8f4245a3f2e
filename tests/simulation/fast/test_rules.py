"""The compiled rules against a literal simulation, period by period, that is given the same draws."""

import math
from collections import Counter

import numpy as np
import pytest
from plant_cases import plant_case

from support import PAPER, fixed, random_line, random_table
from wearline.model.policy import Policy, as_policy
from wearline.model.quantities import bins, wear_bins
from wearline.simulation.controls.luck import Controls
from wearline.simulation.controls.sums import Draw, Phase, Stay
from wearline.simulation.fast import engine as fast
from wearline.simulation.fast import life, tables
from wearline.simulation.fast.engine import histories
from wearline.simulation.tally import JOB_COLUMNS, LEVEL_COLUMNS, ORDER_COLUMNS, WIDTH, Column, cost_column


def word(seed, n):
    z = (int(seed) + n * 0x9E3779B97F4A7C15) % 2**64
    z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9 % 2**64
    z = (z ^ (z >> 27)) * 0x94D049BB133111EB % 2**64
    return z ^ (z >> 31)


def look_up(table, which, word):
    slot = (which << int(table.bits)) + (word >> (64 - int(table.bits)))
    return int(table.outcomes[2 * slot + (word >= int(table.cuts[slot]))])


def wear_path(line, seed):
    """The wear after each producing period."""
    if line.way == tables.AGEING:
        yield from range(1, look_up(line.wear.likely, 0, word(seed, life.FIRST_STAY_DRAW)))
        yield line.failed
    wear, stay_word = 0, word(seed, life.FIRST_STAY_DRAW)
    for place in range(life.FIRST_CHANGE_DRAW, 10**9):
        if line.way == tables.SKIPPING:
            uniform = ((stay_word >> 11) + 0.5) / 2**53
            yield from [wear] * int(math.log(uniform) / line.log_of_staying[wear])
        wear = look_up(line.wear.likely, wear, word(seed, place))
        stay_word = word(word(seed, place), 1)
        yield wear


class Literal:
    """The steps of a period, as the manual lists them."""

    def __init__(self, scenario, policy, level=0):
        self.scenario, self.policy, self.level = scenario, policy, level
        self.line = tables.line_tables(scenario, Controls(scenario).basis, scenario)
        self.row = np.zeros(WIDTH)
        self.produced = np.zeros((2, scenario.wear_states))
        self.stays, self.draws = [], []

    def pay(self, name, amount):
        self.row[cost_column(name)] += amount

    def draw(self, name, word):
        law = list(self.scenario.laws).index(name)
        periods = look_up(self.line.durations.tables, law, word)
        self.draws.append(Draw(0, law, periods, self.level))
        return periods

    def live(self, seed, horizon=math.inf):
        scenario, policy, row, buffer = self.scenario, self.policy, self.row, self.scenario.buffer
        wears, wear = wear_path(self.line, seed), 0
        part_comes = work_ends = math.inf
        known_at, may_hurry = 0, False
        unmet_before = row[Column.UNMET]
        for now in range(10**9):
            if row[Column.PERIODS] >= horizon:
                return
            failed = wear == scenario.wear_states
            if scenario.inspection and not failed and work_ends == math.inf:
                is_due = now == known_at + scenario.inspection.every and not now <= part_comes < math.inf
                if is_due or (scenario.shelf and now == part_comes):
                    self.pay("inspection", scenario.inspection.cost)
                    row[Column.INSPECTIONS] += 1
                    known_at = now
            is_known = not scenario.inspection or known_at == now
            if may_hurry and failed and part_comes > now:
                self.pay("expediting", scenario.general_order.expedite_cost)
                row[Column.HURRIED_ORDERS] += 1
                hurried = self.draw("urgent_order", word(word(seed, life.LEAD_TIME_DRAW), 1))
                part_comes, may_hurry = min(part_comes, now + hurried), False
            if part_comes == math.inf and (failed or (is_known and policy.order_table[self.level, wear])):
                may_hurry = not failed and scenario.general_order.expedite_cost is not None
                name = "urgent_order" if failed else "general_order"
                self.pay(name, getattr(scenario, name).cost)
                row[Column.URGENT_ORDERS if failed else ORDER_COLUMNS.start + wear_bins(scenario)[wear]] += 1
                part_comes = now + self.draw(name, word(seed, life.LEAD_TIME_DRAW))
            work = "corrective" if failed else "preventive"
            on_hand = part_comes <= now and work_ends == math.inf
            fits = failed or not scenario.shelf or (is_known and policy.maintenance_table[self.level, wear])
            if on_hand and fits:
                self.pay(work, scenario.corrective.cost if failed else scenario.preventive_prices[wear])
                row[Column.FAILURES if failed else JOB_COLUMNS.start + wear_bins(scenario)[wear]] += 1
                work_ends = now + self.draw(work, word(seed, life.WORK_DRAW))
            if work_ends <= now and (scenario.restarts_at_once or self.level == 0):
                row[Column.LIVES] += 1
                row[Column.SHORT_LIVES] += row[Column.UNMET] > unmet_before
                return

            row[Column.PERIODS] += 1
            row[Column.STOCK] += self.level
            row[LEVEL_COLUMNS.start + bins(buffer.capacity + 1)[self.level]] += 1
            self.pay("holding", buffer.holding_cost * self.level)
            if now < work_ends < math.inf:
                self.pay(work, scenario.corrective.cost_rate if failed else scenario.preventive_rates[wear])
            if failed or work_ends < math.inf:
                unmet = max(0, buffer.drain_rate - self.level) / buffer.drain_rate
                row[Column.UNMET] += unmet
                self.pay("shortage", buffer.shortage_cost * unmet)
                self.level = max(0, self.level - buffer.drain_rate)
            else:
                wear = self.produce(wear, next(wears), part_comes - now, known_at - now)

    def produce(self, wear, next_wear, wait, inspected):
        scenario, buffer = self.scenario, self.scenario.buffer
        full = self.level == buffer.capacity
        self.pay("production", (scenario.production_costs_full if full else scenario.production_costs)[wear])
        phase = Phase.BEFORE_ORDER if wait == math.inf else Phase.WAITING if wait > 0 else Phase.ON_SHELF
        if phase == Phase.ON_SHELF:
            self.pay("spare_holding", scenario.shelf.holding_cost)
        self.row[Column.PRODUCING] += 1
        self.produced[int(phase != Phase.BEFORE_ORDER), wear] += 1
        self.stays.append(
            Stay(0, phase, wear, 1, next_wear, self.level, wait if phase == Phase.WAITING else inspected)
        )
        self.level = min(buffer.capacity, self.level + buffer.fill_rate)
        return next_wear


def with_plant_rules(seed):
    """A random line and random tables. The seed's digits choose the rules, and the way that wear is drawn."""
    line = random_line(seed)
    way, shelf, at_once = seed % 3, seed // 3 % 2, seed // 6 % 2
    changes = {"preventive.cost": 2.5, "corrective.cost": 7.0, "buffer.capacity": (0, 3, 17)[seed % 5 % 3]}
    if way == tables.SKIPPING:
        matrix = line.machine.transitions
        changes["machine.transitions"] = 0.1 * matrix + 0.9 * np.eye(len(matrix))
        changes["general_order.lead_time"] = {"law": "gamma", "mean": 9, "sd": 5}
    if way == tables.AGEING:
        changes |= {
            "machine.production_cost": 2,
            "machine.production_cost_full": 1,
            "preventive.cost_rate": 3,
        }
        changes["machine.life"] = {"law": "weibull", "shape": 2, "scale": 9}
    if seed % 4 == 0:
        changes["corrective.duration"] = {"law": "discrete", "periods": [0, 5], "probabilities": [0.5, 0.5]}
    if shelf:
        changes["shelf.holding_cost"] = 0.3
    if at_once:
        changes["machine.restart"] = "at-once"
    if seed >= 24 and way != tables.AGEING and seed % 7:
        changes["inspection"] = {"every": (1, 2, 3, 8)[seed // 2 % 4], "cost": 0.4}
    if seed >= 24 and seed % 5:
        changes["general_order.expedite_cost"] = 1.7
    line = line.replace(changes)
    orders, maintains = (random_table(line, seed + part) & random_table(line, seed + 50) for part in (0, 100))
    return line, as_policy(line, Policy(orders, maintains if shelf else None))


def assert_as_literal(scenario, policy, periods):
    engine = fast.FastEngine(scenario, [policy])
    tally = engine.block(7, 0, periods)
    ends = np.array([0] * 256)
    seeds = engine._batches(engine.block_seed(7, 0), ends, ends, 0).seeds
    home = engine._policies[0].restart_level

    literal, now, expected = Literal(scenario, policy, home), 0, []
    rows = iter(tally.batches)
    for batch, seed in enumerate(seeds):
        if now >= -(-periods * (batch + 1) // 256):
            continue
        row = next(rows)
        literal.row, literal.stays, literal.draws = np.zeros(WIDTH), [], []
        for number in range(1, int(row[Column.LIVES]) + 1):
            literal.live(word(seed, number))
            literal.row[Column.CYCLES] += literal.level == home
        assert literal.level == home
        assert row == pytest.approx(literal.row, rel=1e-10, abs=1e-9)
        expected.append((literal.stays, literal.draws))
        now += row[Column.PERIODS]
    assert len(expected) == len(tally.batches) and now >= periods
    assert tally.produced == pytest.approx(literal.produced)
    stays, draws = (
        [record._replace(batch=batch) for batch, kinds in enumerate(expected) for record in kinds[kind]]
        for kind in (0, 1)
    )
    assert tally.luck == pytest.approx(Controls(scenario).luck_of(len(expected), stays, draws), abs=1e-8)
    return Counter(stay.phase for stay in stays)


@pytest.mark.parametrize("seed", range(60))
def test_every_count_and_control_is_that_of_a_literal_simulation(seed):
    assert_as_literal(*with_plant_rules(seed), periods=600)


@pytest.mark.parametrize("in_cohorts", [True, False])
def test_cohorts_and_single_lives_keep_the_same_rules(in_cohorts, monkeypatch):
    scenario, policy = plant_case("paper, shelf")
    assert fast.suits_cohorts(Literal(scenario, policy).line)
    monkeypatch.setattr(fast, "suits_cohorts", lambda line: in_cohorts)
    phases = assert_as_literal(scenario, as_policy(scenario, "2,1,0,0,0/5,4,3,3,3"), periods=8_000)
    assert min(phases[phase] for phase in Phase) > 100


def test_a_stay_of_thousands_of_periods_is_counted_as_they_would_be_one_by_one():
    assert_as_literal(*plant_case("press, shelf and restart at once"), periods=1)


@pytest.mark.parametrize("seed", [0, 1, 2, 4, 9, 10, 11, 21, *range(24, 48)])
def test_a_history_is_cut_at_its_horizon(seed):
    scenario, policy = with_plant_rules(seed)
    cost, lost = histories(scenario, policy, 37, 12, np.random.default_rng(seed))
    for history, first in enumerate(np.random.default_rng(seed).integers(2**64, size=12, dtype=np.uint64)):
        literal = Literal(scenario, policy)
        while literal.row[Column.PERIODS] < 37:
            literal.live(word(first, int(literal.row[Column.LIVES]) + 1), horizon=37)
        assert cost[history] == pytest.approx(literal.row[len(Column) : LEVEL_COLUMNS.start].sum())
        assert lost[history] == pytest.approx(literal.row[Column.UNMET] * scenario.buffer.drain_rate)


def test_a_part_that_comes_at_once_is_fitted_in_the_period_of_its_order():
    line = PAPER.replace({"general_order.lead_time": fixed(0), "preventive.duration": fixed(3)})
    cost, lost = histories(line, as_policy(line, "order-at-once"), 7, 2, np.random.default_rng(0))
    assert lost.tolist() == [7, 7]
    assert cost.tolist() == [3 * 5 + 7 * (4 + 10)] * 2  # three orders, and seven periods of work and shortage
