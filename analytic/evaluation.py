"""The exact costs and measures of a policy."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from ..model.arrays import Flags, Floats
from ..model.policy import Policy
from ..model.result import Frozen, PlottedResult
from ..model.scenario import Scenario
from .orders import Totals, levels_after
from .stopping import StoppingProblem, Visits


@dataclass(frozen=True, repr=False, eq=False)
class Evaluation(PlottedResult):
    """A policy's average cost `g` per period, split into `costs`, and its `measures`."""

    scenario: Scenario
    policy: Policy
    g: float
    costs: Mapping[str, float]
    measures: Mapping[str, float]
    reachable: Flags  # [b, i]: whether the line can get there with no order placed

    def to_dict(self) -> dict[str, Any]:
        return {"g": self.g, **self.policy.to_dict(), "costs": {**self.costs}, "measures": {**self.measures}}


def cycle_totals(problem: StoppingProblem, visits: Visits) -> Totals:
    parts = [
        (visits.waiting, problem.period),
        (visits.orders, problem.general),
        (visits.arrivals[:, -1], problem.urgent),
    ]
    return Totals(
        *(
            sum(_weighted(weights, getattr(totals, field.name)) for weights, totals in parts)
            for field in fields(Totals)
        )
    )


def _weighted(weights: Floats, amount: Floats | float) -> float:
    if isinstance(amount, float):
        return amount and amount * float(weights.sum())
    return float((weights * amount).sum())


def assess(problem: StoppingProblem, policy: Policy) -> Evaluation:
    visits = problem.visits(policy.order_table)
    cycle = cycle_totals(problem, visits)
    costs = {name: float(cost / cycle.periods) for name, cost in cycle.costs(problem.scenario).items()}
    measures = {
        "cycle_length": float(cycle.periods),
        "availability": float(cycle.producing / cycle.periods),
        "service_level": float(1 - cycle.unmet / cycle.periods),
        "mean_buffer": float(cycle.stock / cycle.periods),
        "failure_probability": min(1.0, float(cycle.failures)),
    }
    return Evaluation(
        problem.scenario, policy, sum(costs.values()), Frozen(costs), Frozen(measures), visits.reached
    )


def periods_by_level(problem: StoppingProblem, visits: Visits) -> Floats:
    """The expected periods of a cycle that start at each buffer level."""
    buffer, wait = problem.scenario.buffer, problem.wait
    periods, stops = visits.waiting.sum(axis=1), visits.arrivals[:, -1].copy()
    used = visits.orders.any(axis=1)
    level = levels_after(buffer, np.arange(len(wait.producing)))[used].ravel()
    for total, rows in ((periods, wait.producing), (stops, wait.served + wait.failed)):
        total += np.bincount(level, (visits.orders[used] @ rows.T).ravel(), buffer.capacity + 1)
    for b in range(buffer.capacity - buffer.drain_rate, 0, -1):
        stops[b] += stops[b + buffer.drain_rate]
    stops[0] = cycle_totals(problem, visits).overrun
    return np.asarray(periods + stops)
