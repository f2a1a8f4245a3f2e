"""A short stretch of the line's life, for people to look at."""

from dataclasses import dataclass

from ..analytic.evaluation import Evaluation
from ..simulation.simpy.line import Event
from ..simulation.simpy.stretch import first_lives


@dataclass(frozen=True)
class LifeStretch:
    """The SimPy model's `events` in its first `periods`."""

    periods: int
    events: tuple[Event, ...]


def trace_lives(evaluation: Evaluation, model: type | None, seed: int) -> LifeStretch:
    periods, events = first_lives(evaluation.scenario, evaluation.policy, model, seed)
    return LifeStretch(periods, tuple(events))
