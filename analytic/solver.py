"""`solve` and `evaluate`."""

from dataclasses import dataclass
from typing import Any

from ..files.policy_file import read_policy
from ..model.errors import InputError
from ..model.policy import Policy, PolicyLike
from ..model.scenario import Scenario
from .evaluation import Evaluation, assess
from .iteration import Iteration, least_cost_table, papers_method
from .limit_search import best_limits
from .stopping import StoppingProblem

_SAME_COST = 1e-10


@dataclass(frozen=True, repr=False, eq=False)
class Solution(Evaluation):
    """The best control limits, with the best of all order tables as a certificate."""

    control_limits: tuple[int, ...]
    proven_best: bool
    optimal_g: float
    optimal_policy: Policy
    run_to_failure_g: float
    iterations: tuple[Iteration, ...]
    method: str

    @property
    def order_table(self) -> list[list[bool]]:
        """[b][i]: the table whose cost is `optimal_g`."""
        table: list[list[bool]] = self.optimal_policy.order_table.tolist()
        return table

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {
            "proven_best": self.proven_best,
            "optimal_g": self.optimal_g,
            "order_table": self.order_table,
            "run_to_failure_g": self.run_to_failure_g,
            "method": self.method,
            "iterations": [
                {"g": step.g, "control_limits": step.control_limits and list(step.control_limits)}
                for step in self.iterations
            ],
        }


def solve(scenario: Scenario, *, method: str = "exact") -> Solution:
    """The best control limits and their exact g. `method="paper"` takes the paper's five steps instead."""
    if method not in ("exact", "paper"):
        raise InputError(f"'{method}' is not known. Choose exact or paper.", "method")
    return solve_problem(StoppingProblem(scenario), method)


def solve_problem(problem: StoppingProblem, method: str = "exact") -> Solution:
    optimum, iterations = least_cost_table(problem)
    if method == "paper":
        iterations = papers_method(problem)
        limits, proven = min(reversed(iterations), key=lambda step: step.g).control_limits or (), False
    else:
        limits, proven = best_limits(problem, optimum)
    found = assess(problem, Policy.from_limits(limits, problem.shape[1]))
    optimal = found.g <= optimum.g + _SAME_COST * sum(map(abs, found.costs.values()))
    return Solution(
        **vars(found),
        control_limits=limits,
        proven_best=proven or optimal,
        optimal_g=found.g if optimal else optimum.g,
        optimal_policy=Policy(optimum.table),
        run_to_failure_g=iterations[0].g,
        iterations=tuple(iterations),
        method=method,
    )


def evaluate(scenario: Scenario, policy: PolicyLike | None = None) -> Evaluation:
    """The exact g, costs and measures of a policy; by default, of the best control limits."""
    chosen = choose_policy(scenario, policy)
    return assess(StoppingProblem(scenario), chosen)


def asks_for_optimal(policy: PolicyLike | None) -> bool:
    return isinstance(policy, str) and policy == "optimal"  # An array would be compared item by item.


def choose_policy(scenario: Scenario, policy: PolicyLike | None) -> Policy:
    """Like `read_policy`, but solves for the two policies that need it: None and "optimal"."""
    if policy is None:
        return solve(scenario).policy
    if asks_for_optimal(policy):
        return Policy(least_cost_table(StoppingProblem(scenario))[0].table)
    return read_policy(scenario, policy)
