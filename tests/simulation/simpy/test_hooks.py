"""The natural edits, each against a line that the solver can do or a figure worked out by hand."""

import math

import numpy as np
import pytest

import wearline
from support import PAPER, SURE, exactly, fixed
from wearline import SimpyLine
from wearline.model.policy import as_policy
from wearline.simulation.simpy.history import History, Setup

pytestmark = pytest.mark.filterwarnings("ignore:The run|The cycles:wearline.WearlineWarning")

OPTIONS = {"periods": 20_000, "seed": 0, "confidence": SURE, "workers": 1}


def agrees(run, line, policy):
    exact = wearline.evaluate(line, policy)
    pairs = [(run.plain, exact.g), *((run.measures[name], value) for name, value in exact.measures.items())]
    return all(abs(each.mean - value) <= each.half_width + 1e-9 for each, value in pairs)


def with_shocks(chance):
    matrix = (1 - chance) * PAPER.machine.transitions
    matrix[:, -1] += chance
    return PAPER.replace({"machine.transitions": matrix})


class ShockFirst(SimpyLine):
    def produce(self, part_ordered):
        if self.rng.random() < 0.2:
            self.fail_now()
        super().produce(part_ordered)


class ShockProcess(SimpyLine):
    regenerative = False

    def __init__(self, *args):
        super().__init__(*args)
        self.env.process(self.shocks())

    def shocks(self):
        yield self.env.timeout(0.6)
        while True:
            if self.producing and self.rng.random() < 0.2:
                self.fail_now()
            yield self.env.timeout(1)


@pytest.mark.parametrize("model", [ShockFirst, ShockProcess])
def test_fail_now_is_a_failure_like_any_other(model):
    run = wearline.simulate(PAPER, "run-to-failure", engine=model, **OPTIONS)
    assert agrees(run, with_shocks(0.2), "run-to-failure")
    assert not agrees(run, PAPER, "run-to-failure")


class Weekends(SimpyLine):
    regenerative = False
    rhythm = 7

    def __init__(self, *args):
        super().__init__(*args)
        self.env.process(self.calendar())

    def calendar(self):
        while True:
            yield self.env.timeout(5)
            self.pause()
            yield self.env.timeout(2)
            self.resume()


def test_a_pause_neither_produces_nor_wears_nor_ends_a_life():
    events = []
    history = History(
        Setup(PAPER, as_policy(PAPER, "run-to-failure"), Weekends), np.random.default_rng(0), events.append
    )
    history.run_until(7000)
    ledger = history.collect_ledger()
    assert {event.period % 7 for event in events if event.event == "produce"} == set(range(5))
    assert ledger.preventive == 0 and ledger.failed_lives == ledger.lives > 300
    served = {event.period for event in events if event.event in ("produce", "drain", "shortage")}
    assert served >= set(range(7000))


def test_a_paused_downstream_machine_takes_nothing_and_lacks_nothing():
    class Jammed(SimpyLine):
        def __init__(self, *args):
            super().__init__(*args)
            self.pause("downstream")

    line = PAPER.replace({"buffer.capacity": 10, "machine.restart": "at-once"})
    events = []
    Jammed(line, as_policy(line, "order-from-1"), np.random.default_rng(0), events.append).env.run(100)
    gain = line.buffer.fill_rate + line.buffer.drain_rate
    assert [event.amount for event in events if event.event == "produce"][:2] == [gain, gain]
    assert not {"drain", "shortage"} & {event.event for event in events}


class Troubled(SimpyLine):
    regenerative = False

    def __init__(self, *args):
        super().__init__(*args)
        self.env.process(self.stops("upstream", np.random.default_rng(1)))
        self.env.process(self.stops("downstream", np.random.default_rng(2)))

    def stops(self, machine, rng):
        while True:
            yield self.env.timeout(rng.exponential(300))
            self.pause(machine)
            yield self.env.timeout(rng.exponential(20))
            self.resume(machine)
            if rng.random() < 0.1:
                yield self.env.timeout(5)
                self.fail_now()
            yield self.env.timeout(math.ceil(self.env.now) - self.env.now)
            if self.buffer.level > 20:
                self.buffer.get(20)


class TroubledQuickly(Troubled):
    every_period = False


@pytest.mark.parametrize("changes", [{}, {"shelf.holding_cost": 1, "machine.restart": "at-once"}])
def test_a_subclass_that_skips_quiet_periods_gets_the_same_figures(changes):
    line = wearline.load("press", changes)
    limits = [3] * 100 + [1] * 100 + [2] * 41
    policy = wearline.Policy.from_limits([0] * 241, 4, limits) if changes else as_policy(line, limits)
    slow, quick = (
        History(Setup(line, policy, each, not each.every_period), np.random.default_rng(0))
        for each in (Troubled, TroubledQuickly)
    )
    slow.run_until(30_000)
    quick.run_until(30_000)
    assert quick.collect_ledger().row(0) == exactly(slow.collect_ledger().row(0))
    assert quick.events < slow.events / 10


def test_wear_after_maintenance_is_where_the_next_life_begins():
    class Worn(SimpyLine):
        def wear_after_maintenance(self):
            return 1

    keys = PAPER.to_dict()["machine"]
    never_new = {"transitions": PAPER.machine.transitions[1:, 1:]}
    never_new |= {key: keys[key][1:] for key in ("production_cost", "production_cost_full")}
    run = wearline.simulate(PAPER, "order-from-3", engine=Worn, **OPTIONS)
    assert agrees(run, PAPER.replace({"machine": never_new}), "order-from-2")
    assert not agrees(run, PAPER, "order-from-3")


def test_a_machine_that_restarts_at_an_age_has_the_life_that_is_left_at_that_age():
    class Refurbished(SimpyLine):
        every_period = False

        def wear_after_maintenance(self):
            return 4

    def line(periods, probabilities):
        life = {"law": "discrete", "periods": periods, "probabilities": probabilities}
        return PAPER.replace({"machine": {"life": life, "production_cost": 1, "production_cost_full": 2}})

    run = wearline.simulate(line([4, 5, 9], [0.5, 0.1, 0.4]), "run-to-failure", engine=Refurbished, **OPTIONS)
    assert agrees(run, line([1, 5], [0.2, 0.8]), "run-to-failure")


def test_should_maintain_makes_the_second_decision():
    class FitsLate(SimpyLine):
        def should_maintain(self):
            return self.wear >= 4

    line = PAPER.replace({"shelf.holding_cost": 0.5})
    run = wearline.simulate(line, "order-at-once", engine=FitsLate, **OPTIONS)
    assert agrees(run, line, "order-from-0/maintain-from-4")
    assert not agrees(run, line, "order-at-once")


def test_a_cost_under_a_name_of_ones_own_is_part_of_g():
    class Energy(SimpyLine):
        def produce(self, part_ordered):
            self.charge("energy", 2)
            self.charge("production", 1)
            super().produce(part_ordered)

    class Plain(SimpyLine):
        def produce(self, part_ordered):
            super().produce(part_ordered)

    line = PAPER.replace({"preventive.duration": fixed(1)})
    run, plain = (wearline.simulate(line, engine=model, periods=2000, seed=0) for model in (Energy, Plain))
    availability = run.measures["availability"].mean
    assert run.to_dict()["costs"]["energy"]["mean"] == exactly(2 * availability)
    assert run.costs["production"].mean == exactly(plain.costs["production"].mean + availability)
    assert run.mean == exactly(plain.mean + 3 * availability)
