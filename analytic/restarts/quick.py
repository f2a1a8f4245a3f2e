"""The chain of restart levels, solved without writing it out.

With Q the chain's matrix, one pass back over a life gives Q h, and one pass forward gives y Q. That is all
that GMRES needs (Saad and Schultz, 1986). Each function checks its answer, and gives None if it is not good.
"""

from collections.abc import Callable

import numpy as np
from scipy.sparse.linalg import LinearOperator, gmres

from ...model.arrays import Floats
from ..problem import Choices, Problem

# The equations for g and h must hold to this share of a life's cost. That bounds the error in g for every
# closed set of levels (Odoni, 1969), so it also shows that they all have the same g.
_VALUE_TOLERANCE = 1e-12
# The chances of the levels must be in balance to this much: some hundred times the rounding.
_CHANCE_TOLERANCE = 3e-14


def relative_values(
    problem: Problem,
    choices: Choices,
    cost: Floats,
    time: Floats,
    near: tuple[float, Floats],
    most_passes: int,
) -> tuple[float, Floats] | None:
    """g and h from `h = cost - g time + Q h` and h(0) = 0, starting from the g and h in `near`."""
    typical_life = float(time.mean())

    def unpacked(unknowns: Floats) -> tuple[float, Floats]:
        """h(0) is known, so its place holds g, in the same units as the rest."""
        return float(unknowns[0]) / typical_life, np.append(0.0, unknowns[1:])

    def cost_implied(unknowns: Floats) -> Floats:
        g, values = unpacked(unknowns)
        return values + g * time - problem.follow(choices, problem.future(values))

    guess = np.append(near[0] * typical_life, near[1][1:])
    tolerance = _VALUE_TOLERANCE * float(np.abs(cost).mean())
    found = _gmres(cost_implied, cost, guess, tolerance, most_passes)
    return None if found is None else unpacked(found)


def long_run_starts(problem: Problem, choices: Choices, most_passes: int) -> Floats | None:
    """The share of lives that begin at each level, in the long run from level 0."""

    def change_in_a_life(starts: Floats) -> Floats:
        change = starts - next_starts(problem, choices, starts)
        change[0] -= change.sum()  # Chance that is lost to rounding would leave no exact balance to find.
        return change

    first = problem.grid.from_empty.copy()
    found = _gmres(change_in_a_life, np.zeros(len(first)), first, _CHANCE_TOLERANCE, most_passes)
    if found is None:
        return None
    found[found < _CHANCE_TOLERANCE] = 0
    return found / float(found.sum())


def next_starts(problem: Problem, choices: Choices, starts: Floats) -> Floats:
    """y Q."""
    return problem.consequences.forward(problem.visits(choices, starts)).restarts


def _gmres(
    apply: Callable[[Floats], Floats], target: Floats, guess: Floats, tolerance: float, most_passes: int
) -> Floats | None:
    """The x with apply(x) = target, or None."""
    operator = LinearOperator((len(target), len(target)), apply, dtype=float)
    found = guess
    miss = target - apply(found) if found.any() else target
    # A second round wins back the digits that rounding took from a first one that had far to go.
    for _ in range(2):
        if np.linalg.norm(miss) <= tolerance:
            return found
        step, _ = gmres(operator, miss, rtol=1e-15, atol=tolerance / 2, restart=most_passes, maxiter=1)
        found = found + step
        before, miss = miss, target - apply(found)
        if not np.linalg.norm(miss) <= max(tolerance, 1e-9 * float(np.linalg.norm(before))):
            return None
    return found if np.linalg.norm(miss) <= tolerance else None
