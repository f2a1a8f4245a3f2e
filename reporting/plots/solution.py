"""The plots of `solve`."""

from collections.abc import Iterator

from ...analytic.solver import Solution
from ..summary import Plot
from . import evaluation


def plots(solution: Solution) -> Iterator[Plot]:
    yield from evaluation.plots(solution)
