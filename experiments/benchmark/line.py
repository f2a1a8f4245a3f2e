"""A line of any size, and the changes to a line that the benchmark makes."""

import numpy as np

from ...model.laws.rounded_up import Weibull
from ...model.scenario import Scenario
from ...model.sections import LAW_KEYS
from ...model.wear import count_ages
from ..stress.shapes import rescaled, reshaped

AT_ONCE = {"machine.restart": "at-once"}


def benchmark_line(last_state: int, capacity: int) -> Scenario:
    """The line with wear states 0..M = `last_state`, B = `capacity` and geometric durations."""
    m = last_state
    state = np.arange(m + 1)
    sudden = 0.05 * ((state + 1) / (m + 1)) ** 4
    matrix = np.eye(m + 2)
    matrix[:-1, :-1] = (1 - sudden[:, None]) * np.triu(0.5 ** (np.abs(state - state[:, None]) + 1))
    matrix[:-1, -1] = np.maximum(0, 1 - matrix[:-1, :-1].sum(axis=1))

    def geometric(mean: float) -> dict[str, object]:
        return {"law": "geometric", "mean": mean}

    return Scenario.model_validate(
        {
            "machine": {
                "transitions": matrix,
                "production_cost": 1 + 3 * state / m,
                "production_cost_full": 0.5 + state / m,
            },
            "buffer": {
                "capacity": capacity,
                "fill_rate": 1,
                "drain_rate": 1,
                "holding_cost": 2 / capacity,
                "shortage_cost": 10,
            },
            "preventive": {"cost_rate": 4, "duration": geometric(m / 10 + 1)},
            "corrective": {"cost_rate": 12, "duration": geometric(m / 2 + 1)},
            "general_order": {"cost": m, "lead_time": geometric(m / 5 + 1)},
            "urgent_order": {"cost": 3 * m, "lead_time": geometric(m / 10 + 1)},
        }
    )


def with_laws(line: Scenario, family: str) -> Scenario:
    """The same means, and standard deviations as large as the means."""
    laws = {LAW_KEYS[name]: reshaped(family, law.mean_periods, 1.0, 1) for name, law in line.laws.items()}
    return line.replace(laws)


def with_shelf(line: Scenario) -> Scenario:
    """Cheap enough to be used: on `press` it is 0.25 an hour."""
    return line.replace({"shelf.holding_cost": line.general_order.cost / 36_000})


def with_inspections(line: Scenario, every: int) -> Scenario:
    return line.replace({"inspection": {"every": every, "cost": 400}})


def with_shorter_periods(line: Scenario, times: int) -> Scenario:
    """The same plant, with each period cut into so many. Stock is counted in units as many times as small."""
    matrix = line.machine.transitions
    changes = {
        "machine.transitions": matrix / times + (1 - 1 / times) * np.eye(len(matrix)),
        "machine.production_cost": line.production_costs / times,
        "machine.production_cost_full": line.production_costs_full / times,
        "buffer.capacity": line.buffer.capacity * times,
        "buffer.holding_cost": line.buffer.holding_cost / times**2,
        "buffer.shortage_cost": line.buffer.shortage_cost / times,
        "preventive.cost_rate": line.preventive_rates / times,
        "corrective.cost_rate": line.corrective.cost_rate / times,
    }
    laws = {LAW_KEYS[name]: rescaled(law, times, 1) for name, law in line.laws.items()}
    return line.replace({**changes, **laws})


def with_ages(line: Scenario, ages: int) -> Scenario:
    """A Weibull life with about so many ages in place of the matrix, at the prices of a new machine."""
    trial = Weibull(shape=2.5, scale=ages)
    changes = {
        "machine.life": Weibull(shape=trial.shape, scale=ages * ages / count_ages(trial)),
        "machine.states": None,
        "machine.production_cost": line.production_costs[0],
        "machine.production_cost_full": line.production_costs_full[0],
        "preventive.cost_rate": line.preventive_rates[0],
    }
    return line.replace(changes)
