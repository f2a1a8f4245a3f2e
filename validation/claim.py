"""What a run is checked against: a figure for every quantity that it estimates."""

import math
import numbers
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ..analytic.distributions import distributions
from ..analytic.evaluation import Evaluation
from ..analytic.problem import Problem
from ..model.arrays import Floats
from ..model.errors import InputError
from ..model.policy import Policy
from ..model.quantities import bins, wear_bins
from ..model.scenario import Scenario
from ..simulation.estimation.quantities import job_names, level_names, order_names

Expected = float | tuple[float, float]


@dataclass(frozen=True)
class Claim:
    scenario: Scenario
    policy: Policy
    figures: Mapping[str, float]  # by the quantity's name
    expected: Expected | None = None  # the user's own g, which takes the place of the solver's

    def range_of(self, name: str) -> tuple[float, float]:
        if name != "g" or self.expected is None:
            return self.figures[name], self.figures[name]
        return self.expected if isinstance(self.expected, tuple) else (self.expected, self.expected)

    @property
    def g(self) -> float:
        """The figure of which a precision is a share."""
        return sum(self.range_of("g")) / 2


def exact_claim(problem: Problem, evaluation: Evaluation, expected: Expected | None = None) -> Claim:
    scenario, policy = problem.scenario, evaluation.policy
    life = distributions(problem, policy)
    figures = {"g": evaluation.g, **evaluation.costs, **evaluation.measures}
    figures |= shares(scenario, life.periods_by_level, life.orders_by_state, life.jobs_by_state)
    return Claim(scenario, policy, figures, expected)


def shares(scenario: Scenario, periods: Floats, orders: Floats, jobs: Floats) -> dict[str, float]:
    """From a life's expected periods at each level, and its orders and jobs in each state (failed last)."""
    by_level = np.bincount(bins(len(periods)), periods / periods.sum())
    figures = dict(zip(level_names(scenario).values(), by_level.tolist(), strict=True))
    for names, by_state in ((order_names(scenario), orders), (job_names(scenario), jobs)):
        by_bin = np.append(np.bincount(wear_bins(scenario), by_state[:-1]), by_state[-1])
        if names:
            figures |= dict(zip(names.values(), by_bin.tolist(), strict=True))
    return figures


def as_expected(given: float | str | Sequence[float] | None) -> Expected | None:
    """One figure, or a range as a pair or as the text LOW:HIGH."""
    if given is None:
        return None
    if isinstance(given, str):
        ends = [_as_figure(_from_text(part)) for part in given.split(":")]
    elif isinstance(given, Sequence | np.ndarray) and np.ndim(given):
        ends = [_as_figure(end) for end in given]
    else:
        ends = [_as_figure(given)]
    if len(ends) == 1:
        return ends[0]
    if len(ends) != 2 or ends[0] > ends[1]:
        raise InputError(f"{given!r} is not a range. Give its low end, and then its high end.", "expect")
    return ends[0], ends[1]


def _from_text(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text


def _as_figure(given: object) -> float:
    if not (isinstance(given, numbers.Real) and math.isfinite(given)):
        raise InputError(f"{given!r} is not a finite number. Give your own figure for g.", "expect")
    return float(given)
