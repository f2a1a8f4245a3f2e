"""For a life law: how g depends on the age of replacement."""

import numpy as np

from ..model.arrays import Floats, Ints
from ..model.errors import InputError
from ..model.policy import Policy
from ..model.scenario import Scenario
from .problem import Problem
from .restarts import long_run_of

_POINTS = 40
_RARELY_OUTLIVED = 0.005  # The curve is flat beyond the age that so few machines outlive.


def cost_by_age(scenario: Scenario, policy: Policy) -> tuple[Ints, Floats]:
    """Some ages, and g with each as the limit at every buffer level.

    With a shelf this is the maintenance limit, and the orders stay as in `policy`. Otherwise it is the order
    limit. The policy's own limit for a full buffer is among the ages. g is NaN where there is no one average.
    """
    problem = Problem(scenario)
    grid = problem.grid
    choices = problem.choices_of(policy)
    life = scenario.machine.life
    oldest = grid.states if life is None else int(life.inverse_survival(_RARELY_OUTLIVED))
    own = int(grid.first_states(choices[-1])[-1])
    youngest = int(problem.could_stop_the_clock.any())
    ages = np.linspace(youngest, oldest, _POINTS).round().astype(np.int64)
    ages = np.unique(np.append(ages, own) if youngest <= own < grid.states else ages)

    costs = np.full(len(ages), np.nan)
    near = None
    for index, age in enumerate(ages):
        choices = choices.copy()
        choices[-1] = grid.from_limits(np.full(grid.levels, age))
        near = long_run_of(problem, choices, near)
        try:
            near.require_one_average()
        except InputError:
            continue
        costs[index] = near.g
    return ages, costs
