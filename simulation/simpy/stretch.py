"""The first few lives of the SimPy model, as data for a picture."""

import numpy as np

from ...model.policy import Policy
from ...model.scenario import Scenario
from .history import History
from .line import SimpyLine
from .state import Event

_LIVES = 6
_LEAST_PERIODS = 60
_MOST_PERIODS = 150_000  # about a second's work
_PERIODS_AT_A_TIME = 50


def first_lives(
    scenario: Scenario, policy: Policy, model: type[SimpyLine] | None, seed: int, lives: int = _LIVES
) -> tuple[int, list[Event]]:
    """The periods that hold these lives, or all that a picture can show, and the trace of those periods."""
    events: list[Event] = []
    history = History(scenario, policy, model or SimpyLine, np.random.default_rng(seed), 1.0, events.append)
    history.run_until(_LEAST_PERIODS)
    while history.line.ledger.lives < lives and history.period < _MOST_PERIODS:
        history.run_until(history.period + _PERIODS_AT_A_TIME)
    births = [event.period for event in events if event.event == "new machine"]
    periods = max(_LEAST_PERIODS, births[lives]) if len(births) > lives else history.period
    return periods, [event for event in events if event.period < periods]
