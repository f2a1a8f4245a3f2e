"""Subclasses written against release 1.1.0. Run with that release, this file printed models-2.json."""

import hashlib
import json
import random
from pathlib import Path
from typing import ClassVar

import numpy as np

import wearline

COSTS = ("production", "holding", "shortage", "preventive", "corrective", "general_order", "urgent_order")
COSTS += ("spare_holding",)
FOLDER = Path(__file__).parent


class Scripted(wearline.SimpyLine):
    """Makes every draw itself, so that each release meets the same luck."""

    def __init__(self, *args):
        super().__init__(*args)
        self.luck = random.Random(1)
        self.delays = random.Random(2)

    def next_wear(self):
        return min(self.failed, self.wear + int(self.luck.random() * 3.4))

    def duration(self, kind):
        return int(self.delays.random() * 4)


class LateCrew(Scripted):
    def maintenance(self):
        if self.wear == self.failed:
            self.log("crew called")
            self.charge("call_out", 3)
            yield self.env.timeout(1)
        yield from super().maintenance()


class FitsWhenFull(Scripted):
    def should_maintain(self):
        return self.buffer.level == self.scenario.buffer.capacity and super().should_maintain()


class ImperfectRepair(Scripted):
    def wear_after_maintenance(self):
        return 2 if self.wear == self.failed else 0


class Shocks(Scripted):
    regenerative = False

    def __init__(self, *args):
        super().__init__(*args)
        self.env.process(self.shocks())

    def shocks(self):
        yield self.env.timeout(0.75)
        while True:
            yield self.env.timeout(11)
            self.fail_now()


class Weekends(Scripted):
    regenerative = False
    rhythm = 7

    def __init__(self, *args):
        super().__init__(*args)
        self.env.process(self.calendar())

    def calendar(self):
        yield self.env.timeout(0.75)
        while True:
            yield self.env.timeout(5)
            self.pause()
            self.pause("downstream")
            yield self.env.timeout(2)
            self.resume()
            self.resume("downstream")


class OwnNames(Scripted):
    """Its names mean something else in later releases."""

    period = "one shift"
    inspect = True
    at: ClassVar = {"inspection": 0.5, "expediting": 2}

    def maintenance(self):
        for name, price in self.at.items():
            self.charge(name, price)
        self.log(self.period)
        yield from super().maintenance()


MODELS = (Scripted, LateCrew, FitsWhenFull, ImperfectRepair, Shocks, Weekends, OwnNames)


def record(model):
    scenario = wearline.load(FOLDER / "scenario-2.toml")
    policy = wearline.Policy.from_limits([4, 4, 3, 2, 1], scenario.wear_states, [6, 4, 4, 4, 3])
    events = []
    line = model(scenario, policy, np.random.default_rng(0), events.append)
    line.env.run(until=400)
    return {
        "events": len(events),
        "trace": hashlib.sha256(json.dumps(events).encode()).hexdigest(),
        "costs": [round(getattr(line.ledger, cost), 6) for cost in COSTS],
    }


if __name__ == "__main__":
    print(json.dumps({model.__name__: record(model) for model in MODELS}))
