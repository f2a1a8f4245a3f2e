"""A short stretch of the line's life, for people to look at."""

from dataclasses import dataclass

from ..analytic.evaluation import Evaluation
from ..simulation.simpy.history import Setup, first_lives
from ..simulation.simpy.line import SimpyLine
from ..simulation.simpy.state import Event


@dataclass(frozen=True)
class LifeStretch:
    """The SimPy model's `events` in its first `periods`."""

    periods: int
    events: tuple[Event, ...]


def trace_lives(evaluation: Evaluation, model: type | None, seed: int) -> LifeStretch:
    periods, events = first_lives(Setup(evaluation.scenario, evaluation.policy, model or SimpyLine), seed)
    return LifeStretch(periods, tuple(events))
