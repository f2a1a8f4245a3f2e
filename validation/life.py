"""A short stretch of the line's life, for people to look at."""

from dataclasses import dataclass

import numpy as np

from ..analytic.evaluation import Evaluation
from ..simulation.simpy.line import Event, SimpyLine


@dataclass(frozen=True)
class LifeStretch:
    """The SimPy model's `events` in its first `periods`."""

    periods: int
    events: tuple[Event, ...]


def trace_lives(evaluation: Evaluation, model: type | None, seed: int) -> LifeStretch:
    periods = int(min(3000, max(40, 6 * evaluation.measures["cycle_length"])))
    events: list[Event] = []
    rng = np.random.default_rng(seed)
    line = (model or SimpyLine)(evaluation.scenario, evaluation.policy, rng, events.append)
    line.env.run(until=periods + 1)
    return LifeStretch(periods, tuple(events))
