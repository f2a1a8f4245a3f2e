"""Synthetic records of a plant, made by the SimPy model, from which the bundled examples come.

The plant orders by age alone. An order that depended on wear that nobody recorded would bias the records.
"""

import datetime
from collections.abc import Iterator
from typing import Any

import numpy as np

from wearline.model.policy import as_policy
from wearline.model.scenario import Scenario
from wearline.simulation.simpy.line import SimpyLine
from wearline.simulation.simpy.state import Event

Rows = list[dict[str, Any]]

GRADES = ("good", "fair", "worn", "poor", "failed")
_FIRST_DAY = datetime.date(2025, 1, 6)
_ORDER_AGE = 14
_INSPECTION_CHANCE = 0.25


def simulate_records(scenario: Scenario, machines: int, days: int, seed: int) -> tuple[Rows, Rows]:
    """Inspections and work orders, in order of date. The scenario needs a state for each of the grades."""
    inspections: Rows = []
    orders: Rows = []
    for index, stream in enumerate(np.random.SeedSequence(seed).spawn(machines), 1):
        rng = np.random.default_rng(stream)
        events: list[Event] = []
        machine = f"M{index:02}"
        _OrderByAge(scenario, as_policy(scenario, "run-to-failure"), rng, events.append).env.run(days)
        inspections += _inspections(events, machine, rng)
        orders += _work_orders(events, machine, days)
    return sorted(inspections, key=lambda row: row["date"]), sorted(orders, key=lambda row: row["opened"])


class _OrderByAge(SimpyLine):
    born = 0.0

    def log(self, event: str, amount: float | None = None, periods_ago: int = 0) -> None:
        if event == "new machine":
            self.born = self.env.now
        super().log(event, amount, periods_ago)

    def should_order(self) -> bool:
        return self.env.now - self.born >= _ORDER_AGE


def _inspections(events: list[Event], machine: str, rng: np.random.Generator) -> Iterator[dict[str, Any]]:
    """A machine is graded when it starts and when it stops, and on some of the days between."""
    last = None
    for event in events:
        routine = event.event == "produce" and event.period != last and rng.random() < _INSPECTION_CHANCE
        if routine or event.event in ("new machine", "failure", "preventive"):
            last = event.period
            yield {"machine": machine, "date": _date(event.period), "grade": GRADES[event.wear]}


def _work_orders(events: list[Event], machine: str, days: int) -> Iterator[dict[str, Any]]:
    for event in events:
        if event.event in ("preventive", "corrective", "general order", "urgent order"):
            end = event.period + int(event.amount or 0)
            closed = _date(end) if end < days else None
            yield {"machine": machine, "kind": event.event, "opened": _date(event.period), "closed": closed}


def _date(day: int) -> str:
    return str(_FIRST_DAY + datetime.timedelta(days=day))
