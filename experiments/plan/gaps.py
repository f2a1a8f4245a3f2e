"""What a plan's searches share: when a gap in cost matters, least costs, and a simple rule near the best."""

from collections.abc import Iterable
from contextlib import suppress
from itertools import product

from ...analytic.evaluation import Evaluation, all_costs, assess, difference, g_of
from ...analytic.iteration import least_cost_tables
from ...analytic.problem import Problem
from ...analytic.restarts import LongRun
from ...analytic.solver import Solution
from ...model.errors import InputError
from ...model.policy import Policy, policy_from_parts
from ...model.scenario import Scenario, counted_in_periods

# Prices are seldom known to three digits, so a smaller share of the costs is no ground for a decision.
NEGLIGIBLE = 1e-3
# Any change has a price that the model leaves out: of space, of training, of the decision itself. So under
# this share of the costs that maintenance can move, a saving is a trifle, and no advice.
_TRIFLE = 0.01
# Levels times states. The searches of a smaller line end before other processes would have started.
_MOST_CELLS_OF_A_SMALL_LINE = 1_000


def matters(gap: float, rule: Evaluation) -> bool:
    return gap > NEGLIGIBLE * all_costs(rule)


def is_worth_a_change(saving: float, rule: Evaluation) -> bool:
    apart_from_production = all_costs(rule) - abs(rule.costs["production"])
    return matters(saving, rule) and saving > _TRIFLE * apart_from_production


def is_large(line: Scenario) -> bool:
    return (line.buffer.capacity + 1) * line.wear_states > _MOST_CELLS_OF_A_SMALL_LINE


def least_g(line: Scenario, near: LongRun | None = None) -> float:
    """Of any policy. It takes far less work than the best limits can."""
    return least_cost_tables(Problem(line), near)[0].g


class LeastCosts:
    """The least g of any policy, for each value that was tried of one whole-numbered key."""

    def __init__(self, own: Solution, key: str) -> None:
        self._own = own
        self._line = counted_in_periods(own.scenario)
        self._key = key
        self._last: LongRun | None = None
        self.costs: dict[int, float] = {self._line.value_at(key): own.optimal_g}
        self.asked = set(self.costs)

    def try_each(self, values: Iterable[int]) -> None:
        """Each starts from the answer before it."""
        for value in values:
            if value not in self.asked:
                self.asked.add(value)
                with suppress(InputError):  # Such a line is past a limit of size.
                    problem = Problem(self._line.replace({self._key: value}))
                    self._last = least_cost_tables(problem, self._last)[0].long_run
                    self.costs[value] = self._last.g

    @property
    def best(self) -> int:
        """The first of equals, in the order in which they were tried."""
        least = min(self.costs.values())
        return next(value for value, g in self.costs.items() if difference(g, least, self._own) == 0)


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
