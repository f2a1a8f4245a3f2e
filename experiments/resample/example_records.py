"""Synthetic records of a plant, made by the SimPy model, for trying out the fits and for testing them.

The plant orders by age alone. An order that depended on wear that nobody recorded would bias the records.
"""

import datetime
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from ...files.atomic import write_atomically
from ...files.scenario_file import FOLDER
from ...model.errors import InputError
from ...model.policy import as_policy
from ...model.scenario import Scenario
from ...simulation.simpy.line import SimpyLine
from ...simulation.simpy.state import Event

Rows = list[dict[str, Any]]

GRADES = ("good", "fair", "worn", "poor", "failed")
_FILES = ("inspections.csv", "work-orders.csv", "failures.csv")
_FIRST_DAY = datetime.date(2025, 1, 6)
_ORDER_AGE = 14
_INSPECTION_CHANCE = 0.25
_REPLACEMENT_AGE = 35
_PLAN = """\
# Which records belong to which part of a scenario, for `wearline resample`. Any section may be left out.
# The keys are the options of `wearline fit`. Those above the sections hold for all that take them.
period = "1d"
file = "work-orders.csv"
start = "opened"
end = "closed"

[wear]
file = "inspections.csv"
unit = "machine"
time = "date"
state = "grade"
states = ["good", "fair", "worn", "poor", "failed"]
new_life = true
timed_failures = true

# With no grades, put this in the place of [wear]:
# [life]
# file = "failures.csv"
# unit = "machine"
# time = "date"

[preventive]
where = { kind = "preventive" }

[corrective]
where = { kind = "corrective" }

[general_order]
where = { kind = "general order" }

[urgent_order]
where = { kind = "urgent order" }
"""


def copy_example(folder: str | os.PathLike[str]) -> list[Path]:
    """Write the record files, and a records.toml that describes them. No file is replaced."""
    contents = {Path(folder, name): (FOLDER / name).read_bytes() for name in _FILES}
    contents[Path(folder, "records.toml")] = _PLAN.encode()
    taken = [str(path) for path in contents if os.path.lexists(path)]
    if taken:
        raise InputError("this already exists. Choose another folder, or remove it first.", source=taken[0])
    for path, content in contents.items():
        write_atomically(path, content)
    return list(contents)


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


def simulate_failure_log(scenario: Scenario, machines: int, days: int, seed: int) -> Rows:
    """Failures and planned replacements, in order of date, of machines that run every day."""
    rng = np.random.default_rng(seed)
    rows: Rows = []
    for index in range(1, machines + 1):
        wear = age = 0
        for day in range(days):
            wear = rng.choice(scenario.wear_states + 1, p=scenario.machine.transitions[wear])
            age += 1
            failed = wear == scenario.wear_states
            if failed or age == _REPLACEMENT_AGE:
                rows.append(
                    {
                        "machine": f"M{index:02}",
                        "date": _date(day),
                        "event": "failure" if failed else "planned",
                    }
                )
                wear = age = 0
    return sorted(rows, key=lambda row: row["date"])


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
