"""A short run with a fixed seed, which tells how long a life is and where lives begin."""

import math
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from ...model.policy import Policy
from ...model.scenario import Scenario
from ..restart_level import longest_cycle, pilot_lives, restart_level
from .definition import check_definition, overrides
from .history import History, Restart, Setup
from .line import SimpyLine

_SEED = 0
_LIVES = 300  # gives the mean life to 6%, if lives vary as much as exponential ones
_MOST_EVENTS_OF_A_SUBCLASS = 50_000
_FEWEST_LIVES = 20
_EVENTS_PER_STEP = 1.5  # A step of work, one period with nothing skipped, costs as much as these events.
# The plain model runs some 150,000 periods a second, so it gives 10,000 lives of this length in seconds.
_LONGEST_PLAIN_LIFE = 50


@dataclass(frozen=True)
class Pilot:
    setup: Setup
    stride: float
    restart: Restart  # the one at which a run is cut into regenerative cycles
    longest_cycle: int  # in lives


def run_pilot(scenario: Scenario, policy: Policy, model: type[SimpyLine], is_traced: bool) -> Pilot:
    """A user's class is run only where the built-in model cannot stand in, since it may be slow."""
    check_definition(model)
    lives = pilot_lives(scenario, _LIVES)
    history, restarts = _run(Setup(scenario, policy, skips=True), lives, math.inf)
    life_periods = max(history.period, 1) / lives
    restart = _recurrent(restarts)
    may_skip = life_periods > _LONGEST_PLAIN_LIFE if model is SimpyLine else not model.every_period
    setup = Setup(scenario, policy, model, may_skip and not is_traced, life_periods)

    restarts_differ = scenario.restarts_at_once or overrides(model, "wear_after_maintenance")
    if model is not SimpyLine and (setup.skips or (restarts_differ and model.regenerative)):
        history, restarts = _run(setup, lives, _MOST_EVENTS_OF_A_SUBCLASS)
        setup = replace(setup, life_periods=max(history.period, 1) / len(restarts))
        # The first pilot may have been far longer, so its choice stands if it recurs here too.
        if restart not in _later_half(restarts):
            restart = _recurrent(restarts)
    stride = history.period * _EVENTS_PER_STEP / history.events if setup.skips else 1.0
    return Pilot(setup, max(1.0, stride), restart, longest_cycle(len(restarts)))


def _run(setup: Setup, lives: int, most_events: float) -> tuple[History, list[Restart]]:
    history = History(setup, np.random.default_rng(_SEED))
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
