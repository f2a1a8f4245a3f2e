"""One instance of the SimPy model on one unbroken clock, run a piece at a time."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from simpy.core import EmptySchedule

from ...model.arrays import Floats
from ...model.policy import Policy
from ...model.scenario import Scenario
from ..tally import Doubt
from .clock import DELIVERY
from .ledger import Ledger
from .line import SimpyLine
from .state import Listener
from .watching.watch import Watch, stuck

# If the clock stands still for this many events, it will for good. Between such rounds, progress is checked.
_EVENTS_PER_ROUND = 200_000


class Restart(NamedTuple):
    """How a life begins."""

    level: int = 0
    wear: int = 0


class History:
    def __init__(
        self,
        scenario: Scenario,
        policy: Policy,
        model: type[SimpyLine],
        rng: np.random.Generator,
        life_periods: float = 1.0,
        listener: Listener | None = None,
    ) -> None:
        self.line = model(scenario, policy, rng, listener)
        self.events = 0
        self._watch = None if model is SimpyLine else Watch(self.line, life_periods)
        self._is_done: Callable[[], bool] = lambda: False
        self._done = False
        self.line._on_restart = self._life_ends

    @property
    def period(self) -> int:
        return int(self.line.env.now)

    @property
    def restart(self) -> Restart:
        """At the end of a life, how the next one begins."""
        return Restart(int(self.line.buffer.level), self.line._starting_wear)

    def begin_at(self, restart: Restart) -> None:
        if restart.level:
            self.line.buffer.jump_to(restart.level)
        self.line._starting_wear = restart.wear

    def note_luck(self) -> None:
        """Has the ledgers hold the draws that drive the line."""
        self.line._notes_luck = True

    def run_lives(self, is_done: Callable[[], bool]) -> None:
        """Runs until `is_done`, which is asked as each life ends."""
        self._is_done = is_done
        self._run()

    def run_until(self, period: int) -> None:
        """Runs until all before this period has been booked."""

        def stop(_: object) -> None:
            self._done = True

        env = self.line.env
        self._is_done = lambda: False
        env.timeout(period + DELIVERY / 2 - env.now).callbacks.append(stop)
        self._run()

    def collect_ledger(self) -> Ledger:
        """The ledger so far. The line gets a new one."""
        ledger = self.line.ledger
        self.line.ledger = ledger.successor()
        return ledger

    def collect_production(self) -> Floats:
        """The producing periods since the last call, [before or after the order, wear state]."""
        line = self.line
        produced: Floats = np.array(line.produced) + line._age_runs.cumsum(axis=1)[:, :-1]
        line.produced = [[0] * line.failed, [0] * line.failed]
        line._age_runs[:] = 0
        return produced

    def doubts(self) -> tuple[Doubt, ...]:
        return tuple(self._watch.doubts()) if self._watch else ()

    def _life_ends(self) -> None:
        if self._watch:
            self._watch.life_ends()
        self._done = self._is_done()

    def _run(self) -> None:
        env = self.line.env
        step = env.step
        self._done = False
        while True:
            began = env.now
            try:
                for event in range(1, _EVENTS_PER_ROUND + 1):
                    step()
                    if self._done:
                        self.events += event
                        return
            except EmptySchedule:
                raise stuck(self.line, "nothing more can happen, and the life has not ended") from None
            self.events += _EVENTS_PER_ROUND
            if env.now == began:
                raise stuck(self.line, "the clock has stopped: events go on, and none takes any time")
            if self._watch:
                self._watch.check_progress()
