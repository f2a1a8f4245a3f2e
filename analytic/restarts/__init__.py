"""From one life to the long run: the levels at which lives begin form a Markov chain.

Under the paper's rule that chain stays at level 0. If the machine restarts at once, `carried` chooses between
two ways to solve it. `quick` needs only a few passes over a life, where the chain soon forgets its start.
`chain` writes the chain out, and copes with anything.
"""

import numpy as np

from ..problem import Choices, Problem
from .long_run import LongRun, from_empty

__all__ = ["LongRun", "long_run_of"]


def long_run_of(problem: Problem, choices: Choices, near: LongRun | None = None) -> LongRun:
    """`near` is that of similar choices on the same problem, from which the search for h may start."""
    if near is not None and np.array_equal(near.choices, choices):
        return near
    if not problem.carries_level:
        return from_empty(problem, choices)

    from .carried import CarriedLevel  # scipy's sparse matrices are slow to import.

    return CarriedLevel(problem, choices, near if isinstance(near, CarriedLevel) else None)
