"""The solver's figure for every quantity that a run estimates."""

import numpy as np

from ..analytic.distributions import distributions as one_life
from ..analytic.evaluation import Evaluation
from ..analytic.problem import Problem
from ..model.arrays import Floats
from ..model.quantities import bins
from ..model.scenario import Scenario
from ..simulation.estimation.quantities import level_names, order_names

Claim = dict[str, float]


def exact_claim(problem: Problem, evaluation: Evaluation) -> Claim:
    life = one_life(problem, evaluation.policy)
    figures = {"g": evaluation.g, **evaluation.costs, **evaluation.measures}
    return figures | distributions(problem.scenario, life.periods_by_level, life.orders_by_state)


def distributions(scenario: Scenario, periods: Floats, orders: Floats) -> Claim:
    """From a cycle's expected periods at each level, and its orders in each state (the failed one last)."""
    by_level = np.bincount(bins(len(periods)), periods / periods.sum())
    by_wear = np.append(np.bincount(bins(len(orders) - 1), orders[:-1]), orders[-1])
    names = [*level_names(scenario).values(), *order_names(scenario).values()]
    return dict(zip(names, [*by_level.tolist(), *by_wear.tolist()], strict=True))
