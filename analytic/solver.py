"""`solve` and `evaluate`."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..files.policy_file import read_policy
from ..model.costs import SAME_COST
from ..model.errors import InputError, option
from ..model.keys import keys_of
from ..model.policy import Policy, PolicyLike
from ..model.scenario import Scenario, require_scenario
from .evaluation import Evaluation, as_lists, assess, difference, evaluation_of
from .iteration import Iteration, least_cost_tables, papers_method
from .limit_search import BestLimits, best_limits, long_run_of_limits
from .problem import Problem
from .resolution import warn_of_a_coarse_period
from .restarts import long_run_under


@dataclass(frozen=True, repr=False, eq=False)
class Solution(Evaluation):
    """The best limits, as `solve` gives them, with the best of all tables as a certificate.

    It has all that an `Evaluation` of those limits has, and these.

    Attributes:
        control_limits: For each buffer level, the wear from which to order.
        proven_best: Whether no other limits are cheaper. It is false if the search was cut short.
        optimal_g: The least g of any policy, whatever its form.
        optimal_policy: A policy with that g.
        run_to_failure_g: The g of never ordering or maintaining before a failure.
        iterations: Each policy that policy iteration tried, with its g.
        method: "exact" or "paper".

    >>> import wearline
    >>> best = wearline.solve(wearline.load("paper"))
    >>> best.g == best.optimal_g, best.proven_best
    (True, True)
    """

    control_limits: tuple[int, ...]
    proven_best: bool
    optimal_g: float
    optimal_policy: Policy
    run_to_failure_g: float
    iterations: tuple[Iteration, ...]
    method: str

    @property
    def order_table(self) -> list[list[bool]]:
        """[b][i]: the orders of the policy whose cost is `optimal_g`."""
        return list(self.optimal_policy.order_table.tolist())

    @property
    def maintenance_table(self) -> list[list[bool]] | None:
        """[b][i]: where that policy fits a part that is on hand. None without a shelf."""
        return as_lists(self.optimal_policy.maintenance_table)

    def to_dict(self) -> dict[str, Any]:
        shows_tables = self._shows_tables(self.optimal_policy)
        return super().to_dict() | {
            **keys_of(self, "proven_best", "optimal_g"),
            "order_table": self.order_table if shows_tables else None,
            "maintenance_table": self.maintenance_table if shows_tables else None,
            **keys_of(self, "run_to_failure_g", "method", "iterations"),
        }


def solve(scenario: Scenario, *, method: str = "exact") -> Solution:
    """The best limits for ordering and, with a shelf, for maintenance, and their exact average cost g.

    Args:
        scenario: The line.
        method: "exact" searches all limits. "paper" takes the five steps of Gan and Shi (2014), which can
            miss the best, and know none of the plant rules.

    Returns:
        A `Solution`: the limits, their g, costs and measures, and the least g of any policy.

    >>> import wearline
    >>> best = wearline.solve(wearline.load("paper"))
    >>> best.control_limits, round(best.g, 4)
    ((2, 2, 1, 0, 0), 4.7574)
    """
    if method not in ("exact", "paper"):
        raise InputError(f"'{method}' is not known. Choose exact or paper.", "method")
    if method == "paper":
        without = option("method", "paper")
        require_the_papers_line(scenario, f"its method cannot solve this line. Solve without {without}.")
    problem = Problem(scenario)
    warn_of_a_coarse_period(scenario)
    return solve_problem(problem, method)


def require_the_papers_line(line: Scenario, consequence: str) -> None:
    """Refuse a line with a plant rule. The `consequence` ends the message."""
    require_scenario(line)
    departures = [
        ("shelf", "a shelf", line.shelf is not None),
        ("machine.life", "a life law", line.machine.life is not None),
        ("machine.restart", "a restart at once", line.restarts_at_once),
        ("inspection", "inspections", line.inspection is not None),
        ("general_order.expedite_cost", "expediting", line.general_order.expedite_cost is not None),
        ("preventive.cost", "a price for each job", line.preventive_prices.any()),
        ("corrective.cost", "a price for each job", line.corrective.cost > 0),
        ("preventive.duration", "maintenance of no time", line.preventive.duration.survival(0) < 1),
        ("corrective.duration", "maintenance of no time", line.corrective.duration.survival(0) < 1),
    ]
    for key, rule, is_used in departures:
        if is_used:
            raise InputError(f"the paper does not have {rule}, so {consequence}", key)


def solve_problem(problem: Problem, method: str = "exact") -> Solution:
    optimum, iterations = least_cost_tables(problem)
    if method == "paper":
        iterations = papers_method(problem)
        limits = np.array([min(reversed(iterations), key=lambda step: step.g).control_limits])
        best = BestLimits(limits, long_run_of_limits(limits, optimum.long_run), proven=False)
    else:
        best = best_limits(problem, optimum)
    if problem.by_age:
        best = _never_where_it_costs_the_same(best)

    order_limits, *maintenance_limits = best.limits
    policy = Policy.from_limits(order_limits, problem.grid.states, *maintenance_limits)
    best.long_run.require_one_average()
    found = evaluation_of(policy, best.long_run)
    is_optimal = difference(found.g, optimum.g, found) <= 0
    return Solution(
        **vars(found),
        control_limits=tuple(order_limits.tolist()),
        proven_best=best.proven or is_optimal,
        optimal_g=found.g if is_optimal else optimum.g,
        optimal_policy=policy if problem.by_age and is_optimal else problem.policy_of(optimum.greedy.choices),
        run_to_failure_g=optimum.first.g,
        iterations=tuple(iterations),
        method=method,
    )


def _never_where_it_costs_the_same(best: BestLimits) -> BestLimits:
    """A life law is cut at an age that then fails for sure. Acting just before it would seem to pay."""
    never = best.long_run.problem.grid.states
    same_cost = best.long_run.g + SAME_COST * abs(best.long_run.g)
    for decision in range(len(best.limits)):
        limits = best.limits.copy()
        limits[decision] = never
        without = long_run_of_limits(limits, best.long_run)
        if without.g <= same_cost:
            best = BestLimits(limits, without, best.proven)
    return best


def evaluate(scenario: Scenario, policy: PolicyLike | None = None) -> Evaluation:
    """The exact average cost g of a policy, with its costs and measures.

    Args:
        scenario: The line.
        policy: Limits, a table, a `Policy`, a file from `solve --json`, or a text such as "order-from-2",
            "0,0,0/3,3,2", "run-to-failure" or "optimal". By default, the best limits.

    Returns:
        An `Evaluation`, with `g`, `costs` and `measures`.

    >>> import wearline
    >>> round(wearline.evaluate(wearline.load("paper"), [5, 2, 1, 0, 0]).g, 4)
    4.7574
    """
    chosen = choose_policy(scenario, policy)
    if policy is not None:  # Otherwise `solve` has done so.
        warn_of_a_coarse_period(scenario)
    return assess(Problem(scenario), chosen)


def cheaper_limits(evaluation: Evaluation) -> Solution | None:
    """The best limits, if they cost less than this policy."""
    problem = Problem(evaluation.scenario)
    try:
        if difference(evaluation.g, least_cost_tables(problem)[0].g, evaluation) <= 0:
            return None
        best = solve_problem(problem)
    except InputError:  # A line can have a g under this policy, and no one g under the best.
        return None
    return best if difference(evaluation.g, best.g, evaluation) > 0 else None


def lives_to_settle(scenario: Scenario, policy: Policy) -> float:
    """About how many lives the line needs to forget the buffer level that it began at.

    Raises an InputError if it never does, since chance decides among closed sets with different averages.
    """
    if not scenario.restarts_at_once:
        return 0.0
    return long_run_under(Problem(scenario), policy).lives_to_settle()


def asks_for_optimal(policy: PolicyLike | None) -> bool:
    return isinstance(policy, str) and policy == "optimal"  # An array would be compared item by item.


def choose_policy(scenario: Scenario, policy: PolicyLike | None) -> Policy:
    """Like `read_policy`, but solves for the two policies that need it: None and "optimal"."""
    if policy is None:
        return solve(scenario).policy
    if not asks_for_optimal(policy):
        return read_policy(scenario, policy)
    require_scenario(scenario)
    if scenario.machine.life is not None:
        return solve(scenario).optimal_policy
    problem = Problem(scenario)
    optimum, _ = least_cost_tables(problem)
    return problem.policy_of(optimum.greedy.choices)
