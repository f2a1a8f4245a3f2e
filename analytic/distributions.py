"""What one life does in the long run, by buffer level and by wear state."""

from dataclasses import dataclass

import numpy as np

from ..model.arrays import Floats
from ..model.costs import Amount
from ..model.policy import Policy
from .problem import MAINTENANCE, ORDER, Problem
from .restarts import LongRun, long_run_of


@dataclass(frozen=True)
class Distributions:
    """Expected counts for one life. The failed state comes last."""

    periods_by_level: Floats
    orders_by_state: Floats
    jobs_by_state: Floats  # by the state in which maintenance begins
    amounts: dict[Amount, float | Floats]  # all that a cost may be charged on


def distributions(problem: Problem, policy: Policy) -> Distributions:
    return count_one_life(long_run_of(problem, problem.choices_of(policy)))


def count_one_life(policy: LongRun) -> Distributions:
    policy.require_one_average()
    problem = policy.problem
    grid, scenario, wait = problem.grid, problem.scenario, problem.consequences.wait
    step = problem.consequences.step
    visits = problem.visits(policy.choices, policy.starts)
    flow = problem.consequences.forward(visits)
    orders = visits[ORDER].acts

    in_wait = wait.by_state(orders)
    steps = np.sum([each.steps for each in visits], axis=0)
    producing, producing_full = step.by_state(steps)
    inspections = step.inspections(steps)

    if scenario.shelf is None:
        preventive_jobs = in_wait.deliveries
        shelf_periods = 0.0
    else:
        preventive_jobs = grid.sum_by_state(visits[MAINTENANCE].acts)
        shelf_periods = float(np.sum(visits[MAINTENANCE].steps * step.length))
        if scenario.inspection is not None:
            inspections += max(
                0.0, in_wait.deliveries.sum() - orders.sum() * problem.consequences.comes_at_once
            )

    periods = flow.producing + flow.standing
    repairs = float(flow.repairs.sum())
    urgent_orders = float(flow.urgent_orders.sum())
    amounts: dict[Amount, float | Floats] = {
        Amount.producing: producing + in_wait.producing,
        Amount.producing_full: producing_full + in_wait.producing_full,
        Amount.stock: float(periods @ np.arange(grid.levels)),
        Amount.unmet: float(flow.standing @ problem.consequences.drain.unmet),
        Amount.preventive_periods: preventive_jobs * scenario.preventive.duration.mean_periods,
        Amount.preventive_jobs: preventive_jobs,
        Amount.corrective_periods: repairs * scenario.corrective.duration.mean_periods,
        Amount.corrective_jobs: repairs,
        Amount.general_orders: float(orders.sum()),
        Amount.urgent_orders: urgent_orders,
        Amount.shelf_periods: shelf_periods,
        Amount.inspections: inspections,
        Amount.expedited_orders: 0.0 if scenario.general_order.expedite_cost is None else flow.not_due,
    }
    orders_by_state = np.append(grid.sum_by_state(orders), urgent_orders)
    return Distributions(periods, orders_by_state, np.append(preventive_jobs, repairs), amounts)
