"""Subclasses written against release 1.0.0. Run with that release, this file printed models-1.json."""

import hashlib
import json
import random

import numpy as np

import wearline

COSTS = ("production", "holding", "shortage", "preventive", "corrective", "general_order", "urgent_order")


class Scripted(wearline.SimpyLine):
    """Makes every draw itself, so that each release meets the same luck."""

    def __init__(self, *args):
        super().__init__(*args)
        self.luck = random.Random(1)

    def next_wear(self):
        return min(self.failed, self.wear + int(self.luck.random() * 3))

    def duration(self, kind):
        return int(self.luck.random() * 4) + (kind in ("preventive", "corrective"))


class LateCrew(Scripted):
    fee = 3

    def maintenance(self):
        if self.wear == self.failed:
            self.log("crew called")
            self.ledger.corrective += self.fee
        yield self.env.timeout(1)
        yield from super().maintenance()
        self.log("cooling", 2)
        yield self.env.timeout(2)


class OwnRule(Scripted):
    def should_order(self):
        self.log("asked")
        if self.buffer.level >= 3 or super().should_order():
            return True


class Scrap(Scripted):
    def produce(self, part_ordered):
        before = self.ledger.production
        super().produce(part_ordered)
        self.ledger.production += 0.5 * (self.ledger.production - before) + part_ordered
        if self.buffer.level and self.luck.random() < 0.2:
            self.buffer.get(1)


class MinimalRepair(Scripted):
    def produce(self, part_ordered):
        super().produce(part_ordered)
        if self.wear == self.failed and self.luck.random() < 0.5:
            self.wear, self.producing = 2, True


class Customs(Scripted):
    def supplier(self, kind):
        self.ledger.general_order += 1
        yield self.env.timeout(2)
        yield from super().supplier(kind)


class AllItsOwn(Scripted):
    def supplier(self, kind):
        yield self.env.timeout(self.duration(kind) + 0.25)
        yield self.env.process(self.maintenance())

    def maintenance(self):
        self.producing = False
        yield self.env.timeout(1.75)
        self.ledger.preventive += 5

    def produce(self, part_ordered):
        self.ledger.production += self.scenario.machine.production_cost[self.wear]
        self.ledger.producing += 1
        self.produced[part_ordered][self.wear] += 1
        if self.buffer.level < self.scenario.buffer.capacity:
            self.buffer.put(1)
        self.wear = self.next_wear()
        if self.wear == self.failed:
            self.producing = False
            self.ledger.failures += 1


class OwnMachines(Scripted):
    def upstream_machine(self):
        while True:
            self.wear, self.producing, self.ran_short = 1, True, False
            job = None
            while self.producing:
                if job is None and self.should_order():
                    job = self.order("general_order")
                yield self.env.timeout(1)
                if self.producing:
                    self.produce(part_ordered=job is not None)
            yield job or self.order("urgent_order")
            while self.buffer.level:
                yield self.env.timeout(1)
            self.ledger.cycles += 1
            self.ledger.short_cycles += self.ran_short
            self.after_cycle()

    def downstream_machine(self):
        yield self.env.timeout(0.5)
        while True:
            self.ledger.levels.append(int(self.buffer.level))
            self.ledger.holding += self.buffer.level
            if not self.producing and self.buffer.level:
                self.buffer.get(1)
            yield self.env.timeout(1)


class Breakdowns(Scripted):
    def __init__(self, *args):
        super().__init__(*args)
        self.env.process(self.breakdowns())

    def breakdowns(self):
        while True:
            yield self.env.timeout(1 + int(self.luck.random() * 9))
            if self.producing:
                self.wear, self.producing = self.failed, False


class Seasons(Scripted):
    def should_order(self):
        self.scenario = self.scenario.replace({"general_order.cost": int(self.env.now) % 7})
        return super().should_order()


class OwnNames(Scripted):
    """Its names mean something else in later releases."""

    charge = 2
    pause = 1
    rhythm = "weekly"

    def maintenance(self):
        self.ledger.preventive += self.charge
        yield self.env.timeout(self.pause)
        yield from super().maintenance()


MODELS = (Scripted, LateCrew, OwnRule, Scrap, MinimalRepair, Customs, AllItsOwn, OwnMachines, Breakdowns)
MODELS += (Seasons, OwnNames)


def record(model):
    paper = wearline.load("paper")
    policy = wearline.Policy.from_limits([5, 4, 3, 3, 2], paper.wear_states)
    events = []
    line = model(paper, policy, np.random.default_rng(0), events.append)
    line.env.run(until=400)
    return {
        "events": len(events),
        "trace": hashlib.sha256(json.dumps(events).encode()).hexdigest(),
        "costs": [round(getattr(line.ledger, cost), 6) for cost in COSTS],
    }


if __name__ == "__main__":
    print(json.dumps({model.__name__: record(model) for model in MODELS}))
