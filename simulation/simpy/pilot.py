"""A short run with a fixed seed, which tells how long a life is and where lives begin."""

import math
from collections import Counter
from dataclasses import dataclass

import numpy as np

from ...model.policy import Policy
from ...model.scenario import Scenario
from ..restart_level import longest_cycle, pilot_lives, restart_level
from .history import History, Restart
from .line import SimpyLine, may_skip
from .watching.source import overrides

_SEED = 0
_LIVES = 300  # gives the mean life to 6%, if lives vary as much as exponential ones
_MOST_EVENTS_OF_A_SUBCLASS = 50_000
_FEWEST_LIVES = 20
_EVENTS_PER_STEP = 2.0  # A step of work, one period with nothing skipped, costs as much as these events.


@dataclass(frozen=True)
class Pilot:
    life_periods: float
    stride: float
    restart: Restart  # the one at which a run is cut into regenerative cycles
    longest_cycle: int  # in lives


def run_pilot(scenario: Scenario, policy: Policy, model: type[SimpyLine] = SimpyLine) -> Pilot:
    """A user's class is run only where the plain model cannot stand in, since it may keep records."""
    lives = pilot_lives(scenario, _LIVES)
    history, restarts = _run(scenario, policy, SimpyLine, lives, math.inf, 1.0)
    life_periods = max(history.period, 1) / lives
    restart = _recurrent(restarts)

    restarts_differ = scenario.restarts_at_once or overrides(model, "wear_after_maintenance")
    if model is not SimpyLine and (may_skip(model) or (restarts_differ and model.regenerative)):
        history, restarts = _run(scenario, policy, model, lives, _MOST_EVENTS_OF_A_SUBCLASS, life_periods)
        life_periods = max(history.period, 1) / len(restarts)
        # The plain pilot may have been far longer, so its choice stands if it recurs here too.
        if restart not in _later_half(restarts):
            restart = _recurrent(restarts)
    stride = history.period * _EVENTS_PER_STEP / history.events if may_skip(model) else 1.0
    return Pilot(life_periods, max(1.0, stride), restart, longest_cycle(len(restarts)))


def _run(
    scenario: Scenario,
    policy: Policy,
    model: type[SimpyLine],
    lives: int,
    most_events: float,
    life_periods: float,
) -> tuple[History, list[Restart]]:
    history = History(scenario, policy, model, np.random.default_rng(_SEED), life_periods)
    restarts: list[Restart] = []

    def note_restart() -> bool:
        restarts.append(history.restart)
        return True

    while len(restarts) < lives and (history.events < most_events or len(restarts) < _FEWEST_LIVES):
        history.run_lives(note_restart)
    return history, restarts


def _recurrent(restarts: list[Restart]) -> Restart:
    level = restart_level([restart.level for restart in restarts])
    at_that_level = [restart for restart in _later_half(restarts) if restart.level == level]
    return Counter(at_that_level).most_common(1)[0][0]


def _later_half(restarts: list[Restart]) -> list[Restart]:
    """The first ones may have been passed for good."""
    return restarts[len(restarts) // 2 :]
