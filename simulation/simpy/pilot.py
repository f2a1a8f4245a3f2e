"""A short run with a fixed seed, which tells how long a life is and where lives begin."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from ...model.policy import Policy
from ...model.scenario import Scenario
from ..restart_level import longest_cycle, pilot_lives, restart_level
from .history import History, Restart
from .line import SimpyLine
from .watching.source import overrides

_SEED = 0
_LIVES = 300  # gives the mean life to 6%, if lives vary as much as exponential ones
_EVENTS_PER_STEP = 2.0  # A step of work, one period with nothing skipped, costs as much as these events.


@dataclass(frozen=True)
class Pilot:
    life_periods: float
    stride: float  # where quiet periods are skipped
    restart: Restart  # the one at which a run is cut into regenerative cycles
    longest_cycle: int  # in lives


def run_pilot(scenario: Scenario, policy: Policy, model: type[SimpyLine] = SimpyLine) -> Pilot:
    """A user's class is run only if lives may begin in several ways, since it may keep records of its own."""
    restarts_differ = scenario.restarts_at_once or overrides(model, "wear_after_maintenance")
    lives = pilot_lives(scenario, _LIVES) if restarts_differ else _LIVES
    plain, restarts = _restarts(scenario, policy, SimpyLine, lives, 1.0)
    life_periods = max(plain.period, 1) / lives
    stride = max(1.0, plain.period * _EVENTS_PER_STEP / plain.events)
    if restarts_differ and model is not SimpyLine and model.regenerative:
        _, restarts = _restarts(scenario, policy, model, lives, life_periods)
    return Pilot(life_periods, stride, _recurrent(restarts), longest_cycle(lives))


def _restarts(
    scenario: Scenario, policy: Policy, model: type[SimpyLine], lives: int, life_periods: float
) -> tuple[History, list[Restart]]:
    history = History(scenario, policy, model, np.random.default_rng(_SEED), life_periods)
    restarts: list[Restart] = []

    def note_restart() -> bool:
        restarts.append(history.restart)
        return len(restarts) == lives

    history.run_lives(note_restart)
    return history, restarts


def _recurrent(restarts: list[Restart]) -> Restart:
    level = restart_level([restart.level for restart in restarts])
    wears = [restart.wear for restart in restarts if restart.level == level] or [0]
    # The later ones, since the first may have been passed for good.
    commonest_wear = Counter(wears[len(wears) // 2 :]).most_common(1)[0][0]
    return Restart(level, commonest_wear)
