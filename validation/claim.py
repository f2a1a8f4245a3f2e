"""The solver's figure for every quantity that a run estimates."""

import numpy as np

from ..analytic.evaluation import Evaluation, periods_by_level
from ..analytic.stopping import StoppingProblem
from ..model.arrays import Floats
from ..model.quantities import bins
from ..model.scenario import Scenario
from ..simulation.estimation.quantities import level_names, order_names

Claim = dict[str, float]


def exact_claim(problem: StoppingProblem, evaluation: Evaluation) -> Claim:
    visits = problem.visits(evaluation.policy.order_table)
    orders = np.append(visits.orders.sum(axis=0), visits.arrivals[:, -1].sum())
    figures = {"g": evaluation.g, **evaluation.costs, **evaluation.measures}
    return figures | distributions(problem.scenario, periods_by_level(problem, visits), orders)


def distributions(scenario: Scenario, periods: Floats, orders: Floats) -> Claim:
    """From a cycle's expected periods at each level, and its orders in each state (the failed one last)."""
    by_level = np.bincount(bins(len(periods)), periods / periods.sum())
    by_wear = np.append(np.bincount(bins(len(orders) - 1), orders[:-1]), orders[-1])
    names = [*level_names(scenario).values(), *order_names(scenario).values()]
    return dict(zip(names, [*by_level.tolist(), *by_wear.tolist()], strict=True))
