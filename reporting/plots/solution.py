"""The plots of `solve`."""

from collections.abc import Iterator

from ...analytic.solver import Solution
from ..summary import Plot
from .ages import age_plot
from .evaluation import policy_map


def plots(solution: Solution) -> Iterator[Plot]:
    if solution.scenario.machine.life is not None:
        yield age_plot(solution, solution.run_to_failure_g)
    yield policy_map(solution)
