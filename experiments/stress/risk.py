"""How far the total cost and the lost output can stray over a planning horizon."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import stats

from ...analytic.evaluation import Evaluation
from ...model.arrays import Floats
from ...model.keys import keys_of
from ...model.result import Frozen
from ...model.scenario import Scenario
from ...simulation.fast.engine import histories

MAX_HORIZON = 100_000
_PERCENTILES = {"p05": 0.05, "p50": 0.5, "p95": 0.95}
# Long enough to hold several failures, and short enough to budget for.
_LIVES_IN_LONG_HORIZON = 10
# 2,000 histories leave 100 beyond each outer percentile. More are run if they come to few lives in all.
_FEWEST_HISTORIES = 2_000
_MOST_HISTORIES = 20_000
_LIVES_IN_ALL_HISTORIES = 1_000_000
_MOST_LIVES_IN_A_YEAR = 20_000


@dataclass(frozen=True)
class RiskFigure:
    """A simulated `value`, and its confidence `interval`."""

    value: float
    interval: tuple[float, float]


@dataclass(frozen=True, eq=False)
class Risk:
    """Of one `case` over `horizon` periods from a new machine.

    `total_cost` and `lost_output` (units) each have a mean and the percentiles p05, p50 and p95.
    """

    case: str
    horizon: int
    total_cost: Mapping[str, RiskFigure]
    lost_output: Mapping[str, RiskFigure]
    chance_of_shortage: RiskFigure
    costs: Floats  # of each history

    def to_dict(self) -> dict[str, Any]:
        figures = keys_of(self, "total_cost", "lost_output", "chance_of_shortage")
        return {"case": self.case, "histories": len(self.costs), **figures}


def long_horizon(scenario: Scenario, life: float, horizon: int) -> int | None:
    """A year if the scenario knows one, or else ten lives of `life` periods. None if that is no longer."""
    year = scenario.units.periods_in_a_year
    if year is not None and horizon < year <= _MOST_LIVES_IN_A_YEAR * life:
        return round(year)
    to_two_digits = round(float(f"{_LIVES_IN_LONG_HORIZON * life:.2g}"))
    return to_two_digits if to_two_digits > horizon else None


def risk_over(name: str, rule: Evaluation, horizon: int, seed: int, confidence: float) -> Risk:
    lives_in_a_history = horizon / rule.measures["cycle_length"]
    count = int(np.clip(_LIVES_IN_ALL_HISTORIES / lives_in_a_history, _FEWEST_HISTORIES, _MOST_HISTORIES))
    costs, lost = histories(rule.scenario, rule.policy, horizon, count, np.random.default_rng(seed))

    shortage = share_with_interval(int(np.count_nonzero(lost)), count, confidence)
    mean_loss = _mean_loss(lost, shortage, horizon * rule.scenario.buffer.drain_rate, confidence)
    return Risk(
        case=name,
        horizon=horizon,
        total_cost=Frozen({"mean": mean_with_interval(costs, confidence), **percentiles(costs, confidence)}),
        lost_output=Frozen({"mean": mean_loss, **percentiles(lost, confidence)}),
        chance_of_shortage=shortage,
        costs=costs,
    )


def share_with_interval(count: int, trials: int, confidence: float) -> RiskFigure:
    """Clopper and Pearson's interval, which holds also when the count is 0."""
    low, high = stats.binomtest(count, trials).proportion_ci(confidence, method="exact")
    return RiskFigure(count / trials, (float(low), float(high)))


def percentiles(values: Floats, confidence: float) -> dict[str, RiskFigure]:
    """Each interval is a pair of the values themselves, and holds for any distribution."""
    figures = {}
    for name, share in _PERCENTILES.items():
        value = np.quantile(values, share, method="inverted_cdf")
        ends: Any = stats.quantile_test(values, p=share).confidence_interval(confidence)
        figures[name] = RiskFigure(float(value), (float(ends.low), float(ends.high)))
    return figures


def mean_with_interval(values: Floats, confidence: float) -> RiskFigure:
    """Student's interval, made longer on the side of a long tail by the first term of Edgeworth's series."""
    mean = float(values.mean())
    deviations = values - mean
    root_sum_of_squares = math.sqrt(deviations @ deviations)
    if root_sum_of_squares == 0:
        return RiskFigure(mean, (mean, mean))
    error = float(stats.sem(values))
    t = float(stats.t.isf((1 - confidence) / 2, len(values) - 1))
    skew_of_mean = float(((deviations / root_sum_of_squares) ** 3).sum())
    shift = skew_of_mean * (2 * t**2 + 1) / 6
    return RiskFigure(mean, (mean - (t - min(shift, 0)) * error, mean + (t + max(shift, 0)) * error))


def _mean_loss(lost: Floats, shortage: RiskFigure, demand: int, confidence: float) -> RiskFigure:
    if not lost.any():
        # No history ran short, but a rare one may, and could lose the whole demand.
        return RiskFigure(0.0, (0.0, shortage.interval[1] * demand))
    mean = mean_with_interval(lost, confidence)
    low, high = mean.interval
    return RiskFigure(mean.value, (max(low, 0.0), high))
