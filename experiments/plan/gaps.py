"""When two rules cost the same, when the gap between them matters, and a simple rule near the best."""

from contextlib import suppress
from itertools import product

from ...analytic.evaluation import Evaluation, assess, g_of
from ...analytic.problem import Problem
from ...analytic.solver import Solution
from ...model.costs import SAME_COST
from ...model.errors import InputError
from ...model.policy import Policy, policy_from_parts
from ...model.scenario import Scenario

# Prices are seldom known to three digits, so a smaller share of the costs is no ground for a decision.
NEGLIGIBLE = 1e-3


def all_costs(rule: Evaluation) -> float:
    """g, but with earnings counted as costs. Gaps are measured against this, since g may be near 0."""
    return sum(map(abs, rule.costs.values()))


def difference(cost: float, other: float, rule: Evaluation) -> float:
    """`cost` less `other`, and exactly 0 where that is only rounding beside the costs of `rule`."""
    return 0.0 if abs(cost - other) <= SAME_COST * all_costs(rule) else cost - other


def matters(gap: float, rule: Evaluation) -> bool:
    return gap > NEGLIGIBLE * all_costs(rule)


def simple_rule(best: Solution) -> Evaluation | None:
    """The cheapest of a few simple rules near the best. None if the best has one limit at every level.

    One that needs no look at the buffer is preferred, if it costs hardly more than the best.
    """
    line = best.scenario
    parts = [limits for limits in (best.control_limits, best.maintenance_limits) if limits]
    if _ignores_the_buffer(best.policy):
        return None
    problem = Problem(line)
    costs: dict[Policy, float] = {}
    for order, *maintenance in product(*(_simple_limits(limits, line) for limits in parts)):
        with suppress(InputError):  # It stops the clock, or has no one average cost.
            policy = policy_from_parts(line, order, maintenance[0] if maintenance else None)
            costs[policy] = g_of(problem, policy)
    cheap = [policy for policy, g in costs.items() if not matters(g - best.g, best)]
    simplest = list(filter(_ignores_the_buffer, cheap))
    return assess(problem, min(simplest or costs, key=costs.__getitem__)) if costs else None


def _ignores_the_buffer(policy: Policy) -> bool:
    return all(len(set(limits or ())) <= 1 for limits in (policy.control_limits, policy.maintenance_limits))


def _simple_limits(limits: tuple[int, ...], line: Scenario) -> list[list[int]]:
    """The full buffer's limit at every level, or only when full; and a wear state less or more."""
    when_full = limits[-1]
    never = line.wear_states
    options = [[when_full] * len(limits)]
    if len(set(limits)) > 1:
        options.append([never] * (len(limits) - 1) + [when_full])
        if line.machine.life is None:
            options += [[near] * len(limits) for near in (when_full - 1, when_full + 1) if 0 <= near <= never]
    return options
