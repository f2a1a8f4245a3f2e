"""The exact costs and measures of a policy, from what one life does in the long run."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..model.arrays import Flags, Floats, Ints
from ..model.costs import SAME_COST, Amount, priced
from ..model.errors import InputError
from ..model.keys import keys_of
from ..model.policy import Policy
from ..model.result import Frozen, PlottedResult
from ..model.scenario import Scenario
from .problem import MAINTENANCE, ORDER, Problem
from .restarts import LongRun, long_run_of, long_run_under

# With a life law a table can have millions of entries. JSON leaves out a larger one that its limits give.
_LARGEST_TABLE_BY_AGE = 10**6
_AGES_ON_A_CURVE = 40
_RARELY_OUTLIVED = 0.005  # The curve is flat beyond the age that so few machines outlive.


@dataclass(frozen=True)
class Distributions:
    """Expected counts for one life. The failed state comes last."""

    periods_by_level: Floats
    orders_by_state: Floats
    jobs_by_state: Floats  # by the state in which maintenance begins
    amounts: dict[Amount, float | Floats]  # all that a cost may be charged on


def distributions(problem: Problem, policy: Policy) -> Distributions:
    return count_one_life(long_run_under(problem, policy))


def count_one_life(policy: LongRun) -> Distributions:
    problem = policy.problem
    grid, scenario, wait = problem.grid, problem.scenario, problem.consequences.wait
    step = problem.consequences.step
    visits = problem.visits(policy.choices, policy.starts)
    flow = problem.consequences.forward(visits)
    problem.consequences.after_stops(flow)
    orders = visits[ORDER].acts

    in_wait, in_wait_full, deliveries = wait.by_state(orders)
    steps = np.sum([each.steps for each in visits], axis=0)
    producing, producing_full = step.by_state(steps)
    inspections = float(np.sum(steps * step.inspections))

    if scenario.shelf is None:
        preventive_jobs = deliveries
        shelf_periods = 0.0
    else:
        preventive_jobs = grid.sum_by_state(visits[MAINTENANCE].acts)
        shelf_periods = float(np.sum(visits[MAINTENANCE].steps * step.length))
        if scenario.inspection is not None:
            inspections += max(0.0, deliveries.sum() - orders.sum() * problem.consequences.comes_at_once)

    periods = flow.producing + flow.standing
    repairs = float(flow.repairs.sum())
    urgent_orders = float(flow.urgent_orders.sum())
    amounts: dict[Amount, float | Floats] = {
        Amount.producing: producing + in_wait,
        Amount.producing_full: producing_full + in_wait_full,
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


@dataclass(frozen=True, repr=False, eq=False)
class Evaluation(PlottedResult):
    """The exact figures of a policy, as `evaluate` gives them.

    Attributes:
        scenario: The line.
        policy: The policy.
        g: Its average cost per period, in the long run.
        costs: g, split by what it is spent on.
        measures: `cycle_length` and `failure_probability` of a life, `availability`, `service_level`
            and `mean_buffer`.
        reachable: `[b, i]` says whether the policy can be asked there, with no order placed.
        reachable_with_part: The same with a part on the shelf. None without a shelf.

    >>> import wearline
    >>> found = wearline.evaluate(wearline.load("paper"), "run-to-failure")
    >>> round(found.g, 4), found.measures["failure_probability"] > 0.999
    (5.6696, True)
    """

    scenario: Scenario
    policy: Policy
    g: float
    costs: Mapping[str, float]
    measures: Mapping[str, float]
    reachable: Flags
    reachable_with_part: Flags | None

    @property
    def maintenance_limits(self) -> tuple[int, ...] | None:
        """For each level, the wear from which a part is fitted. None without a shelf, or for a table."""
        return self.policy.maintenance_limits

    @property
    def maintenance_table(self) -> list[list[bool]] | None:
        """[b][i]: whether a part that is on hand is fitted. None without a shelf."""
        return as_lists(self.policy.maintenance_table)

    def to_dict(self) -> dict[str, Any]:
        keys = {"g": self.g, **self.policy.to_dict()}
        if "maintenance_table" not in keys:
            keys["maintenance_table"] = self.maintenance_table if self._shows_tables(self.policy) else None
        if self.scenario.machine.life is not None and self.scenario.units.period is not None:
            keys["period"] = self.scenario.units.period  # In a policy file, the limits are ages in these.
        return keys | keys_of(self, "costs", "measures")

    def _shows_tables(self, policy: Policy) -> bool:
        is_huge = self.scenario.machine.life is not None and policy.order_table.size > _LARGEST_TABLE_BY_AGE
        return not (is_huge and policy == self.policy and policy.has_limits)


def as_lists(table: Flags | None) -> list[list[bool]] | None:
    return None if table is None else list(table.tolist())


def g_of(problem: Problem, policy: Policy) -> float:
    """The policy's g alone, which is quicker to find than all its figures."""
    return long_run_under(problem, policy).g


def risk_in_wait(problem: Problem, state: int) -> float:
    """The chance that a machine in this state, left running, has failed when an order placed now comes."""
    if state == problem.grid.states:
        return 1.0
    wait = problem.consequences.wait_by_period.failure.wait
    risks = wait.back_at("goes on", np.ones(problem.grid.levels), wait.failing)
    return min(1.0, float(problem.grid.full(risks)[state]))


def assess(problem: Problem, policy: Policy) -> Evaluation:
    return evaluation_of(policy, long_run_under(problem, policy))


def evaluation_of(policy: Policy, found: LongRun) -> Evaluation:
    """From the policy's long run."""
    problem = found.problem
    life = count_one_life(found)
    amounts = life.amounts
    periods = float(life.periods_by_level.sum())
    producing = float(np.sum(amounts[Amount.producing]) + np.sum(amounts[Amount.producing_full]))
    costs = {name: cost / periods for name, cost in priced(problem.scenario, amounts).items()}
    measures = {
        "cycle_length": periods,
        "availability": min(1.0, producing / periods),
        "service_level": 1 - float(amounts[Amount.unmet]) / periods,
        "mean_buffer": float(amounts[Amount.stock]) / periods,
        "failure_probability": min(1.0, float(amounts[Amount.corrective_jobs])),
    }
    reached = [problem.grid.to_table(cells) for cells in found.reached]
    return Evaluation(
        scenario=problem.scenario,
        policy=policy,
        g=sum(costs.values()),
        costs=Frozen(costs),
        measures=Frozen(measures),
        reachable=reached[ORDER],
        reachable_with_part=reached[MAINTENANCE] if problem.decisions > 1 else None,
    )


def cost_by_age(scenario: Scenario, policy: Policy) -> tuple[Ints, Floats]:
    """For a life law: some ages, and g with each as the limit at every buffer level.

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
    ages = np.linspace(youngest, oldest, _AGES_ON_A_CURVE).round().astype(np.int64)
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


def all_costs(rule: Evaluation) -> float:
    """g, but with earnings counted as costs. Gaps are measured against this, since g may be near 0."""
    return sum(map(abs, rule.costs.values()))


def difference(cost: float, other: float, rule: Evaluation) -> float:
    """`cost` less `other`, and exactly 0 where that is only rounding beside the costs of `rule`."""
    return 0.0 if abs(cost - other) <= SAME_COST * all_costs(rule) else cost - other
