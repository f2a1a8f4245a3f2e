"""Keeps a plan's solving bounded.

Work is counted in rough seconds that are worked out from a line's size, and never by the clock, so that
every machine gives the same plan.
"""

from ...analytic.solver import Solution, solve
from ...model.scenario import Scenario

_PASSES_WITH_A_SHELF = 4  # for each pass without one
_PASSES_FOR_A_CARRIED_LEVEL = 12  # for each pass under the paper's rule
_POLICIES_IN_A_SOLVE = 5
_SECONDS_OF_A_SEARCH_CUT_SHORT = 10.0


class Budget:
    """The rough seconds that one question may still take."""

    def __init__(self, seconds: float) -> None:
        self.left = seconds

    def take(self, seconds: float) -> bool:
        """Spend them, if that many are left."""
        if seconds > self.left:
            return False
        self.left -= seconds
        return True

    def solve(self, line: Scenario) -> Solution:
        """The best limits, also if that overdraws the budget."""
        solution = solve(line)
        self.left -= seconds_to_solve(line) + _SECONDS_OF_A_SEARCH_CUT_SHORT * (not solution.proven_best)
        return solution


def seconds_to_solve(line: Scenario) -> float:
    return _seconds_to_set_up(line) + _seconds_to_iterate(line)


def seconds_to_evaluate(line: Scenario, policies: int) -> float:
    return _seconds_to_set_up(line) + policies * _seconds_to_iterate(line) / _POLICIES_IN_A_SOLVE


def _seconds_to_set_up(line: Scenario) -> float:
    return 0.006 + 1e-7 * line.buffer.capacity**2 + 6e-6 * line.wear_states


def _seconds_to_iterate(line: Scenario) -> float:
    levels = line.buffer.capacity + 1
    states = line.wear_states
    if line.machine.life is None:
        seconds = levels * (3e-5 + 1e-8 * states**2)
    else:
        ages_while_filling = min(states, levels / line.buffer.fill_rate)
        seconds = 3e-6 * states + levels * (3e-5 + 5e-7 * ages_while_filling)
    if line.shelf is not None:
        seconds *= _PASSES_WITH_A_SHELF
    if line.restarts_at_once and levels > 1:
        seconds *= _PASSES_FOR_A_CARRIED_LEVEL
    return seconds
