"""How far the total cost and the lost output can stray over a planning horizon."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from ...model.arrays import Floats
from ...model.policy import Policy
from ...model.result import Frozen
from ...model.scenario import Scenario
from ...simulation.estimation.intervals import errors_of, linearised
from ...simulation.horizon import histories

MAX_HORIZON = 100_000
_PERCENTILES = {"p05": 0.05, "p50": 0.5, "p95": 0.95}


@dataclass(frozen=True)
class Figure:
    value: float
    interval: tuple[float, float]

    def to_dict(self) -> dict[str, Any]:
        return {"value": self.value, "interval": list(self.interval)}


@dataclass(frozen=True, eq=False)
class Risk:
    """`total_cost` and `lost_output` (units) each have a mean and the percentiles p05, p50 and p95."""

    case: str
    total_cost: Mapping[str, Figure]
    lost_output: Mapping[str, Figure]
    chance_of_shortage: Figure
    costs: Floats  # of each history

    def to_dict(self) -> dict[str, Any]:
        return {
            "case": self.case,
            "histories": len(self.costs),
            "total_cost": {name: figure.to_dict() for name, figure in self.total_cost.items()},
            "lost_output": {name: figure.to_dict() for name, figure in self.lost_output.items()},
            "chance_of_shortage": self.chance_of_shortage.to_dict(),
        }


def risk_over(
    case: str, scenario: Scenario, policy: Policy, horizon: int, seed: int, confidence: float
) -> Risk:
    count, alpha = int(np.clip(2e7 // horizon, 2_000, 20_000)), 1 - confidence
    cost, lost = histories(scenario, policy, horizon, count, np.random.default_rng(seed))
    short = int(np.count_nonzero(lost))
    # Clopper and Pearson's interval, which holds also when no history, or every one, runs short.
    low = float(special.betaincinv(short, count - short + 1, alpha / 2)) if short else 0.0
    high = float(special.betaincinv(short + 1, count - short, 1 - alpha / 2)) if short < count else 1.0
    return Risk(case, _spread(cost, alpha), _spread(lost, alpha), Figure(short / count, (low, high)), cost)


def _spread(values: Floats, alpha: float) -> Frozen[Figure]:
    ones = np.ones_like(values)
    means, shares = linearised(values[:, None], ones[:, None])
    errors = errors_of(shares, ones, np.abs(means))
    mean, width = float(means[0]), float(errors.half_widths(alpha, errors.skew)[0])
    figures = {"mean": Figure(mean, (mean - width, mean + width))}

    # A percentile's interval is a pair of the sorted values, since the count below it is binomial.
    ranked, count = np.sort(values).tolist(), len(values)
    for name, share in _PERCENTILES.items():
        below = special.bdtr(np.arange(count + 1), count, share)
        first, last = np.searchsorted(below, [alpha / 2, 1 - alpha / 2])
        ends = ranked[max(first - 1, 0)], ranked[min(last, count - 1)]
        figures[name] = Figure(ranked[math.ceil(share * count) - 1], ends)
    return Frozen(figures)
