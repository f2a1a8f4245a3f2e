"""One instance of the SimPy model on one unbroken clock, run a piece at a time, and its pilot run."""

import copyreg
import math
from collections import Counter
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from simpy.core import EmptySchedule

from ...model.arrays import Floats
from ...model.policy import Policy
from ...model.scenario import Scenario
from ..engine import longest_cycle, pilot_lives, restart_level
from ..tally import Doubt, Tally
from .definition import check_definition, overrides
from .ledger import Ledger
from .line import SimpyLine
from .skipping import SkippingLine, skipping
from .state import Event, Listener
from .watch import Watch, stuck

# If the clock stands still for this many events, it will for good. Between such rounds, progress is checked.
_EVENTS_PER_ROUND = 200_000

# A picture of the first lives.
_LIVES_IN_A_PICTURE = 6
_LEAST_PERIODS = 60
_MOST_PERIODS = 150_000  # about a second's work
_PERIODS_AT_A_TIME = 50

_SEED = 0
_LIVES = 300  # gives the mean life to 6%, if lives vary as much as exponential ones
_MOST_EVENTS_OF_A_SUBCLASS = 50_000
_FEWEST_LIVES = 20
_EVENTS_PER_STEP = 1.5  # A step of work, one period with nothing skipped, costs as much as these events.
# The plain model runs some 150,000 periods a second, so it gives 10,000 lives of this length in seconds.
_LONGEST_PLAIN_LIFE = 50


class Restart(NamedTuple):
    """How a life begins."""

    level: int = 0
    wear: int = 0


class Setup(NamedTuple):
    """Which model runs, on which line, and how. A pilot run finds all but the first three."""

    scenario: Scenario
    policy: Policy
    model: type[SimpyLine] = SimpyLine
    skips: bool = False  # its quiet periods
    life_periods: float = 1.0  # the rough mean length of a life
    stride: float = 1.0
    restart: Restart = Restart()  # the one at which a run is cut into regenerative cycles
    longest_cycle: int = 0  # in lives


class History:
    def __init__(
        self, setup: Setup, rng: np.random.Generator, listener: Listener | None = None, first_time: float = 0
    ) -> None:
        model = skipping(setup.model) if setup.skips else setup.model
        self.line = model.__new__(model)
        self.line._first_time = first_time
        model.__init__(self.line, setup.scenario, setup.policy, rng, listener)
        self._rows: list[Floats] = []  # of the batches that have ended
        self._own_costs: list[dict[str, float]] = []  # likewise
        self.events = 0
        self._watch = None if setup.model is SimpyLine else Watch(self.line, setup.model, setup.life_periods)
        self._is_done: Callable[[], bool] = lambda: False
        self._done = False
        self.line._on_restart = self._life_ends

    @property
    def period(self) -> int:
        return self.line.env.period

    @property
    def restart(self) -> Restart:
        """At the end of a life, how the next one begins."""
        return Restart(int(self.line.buffer.level), self.line._starting_wear)

    def begin_at(self, restart: Restart) -> None:
        if restart.level:
            self.line.buffer.move_to(restart.level)
        self.line._starting_wear = restart.wear

    def run_lives(self, is_done: Callable[[], bool]) -> None:
        """Runs until `is_done`, which is asked as each life ends."""
        self._is_done = is_done
        self._run()

    def run_until(self, period: int) -> None:
        """Runs until all before this period has been booked."""

        def stop() -> None:
            self._done = True

        self._is_done = lambda: False
        self.line.env.call_at(period, stop)
        self._run()

    def collect_ledger(self) -> Ledger:
        """The ledger so far. The line gets a new one."""
        ledger = self.line.ledger
        self.line.ledger = ledger.successor()
        return ledger

    def collect_production(self) -> Floats:
        """The producing periods since the last call, [before or after the order, wear state]."""
        line = self.line
        produced = np.array(line.produced, dtype=float)
        line.produced = [[0] * line.failed, [0] * line.failed]
        if isinstance(line, SkippingLine) and line._age_runs is not None:
            produced += line._age_runs.cumsum(axis=1)[:, :-1]
            line._age_runs[:] = 0
        return produced

    def end_batch(self, cycles: int) -> None:
        ledger = self.collect_ledger()
        self._rows.append(ledger.row(cycles))
        self._own_costs.append(ledger.own_costs)

    def collect_tally(self) -> Tally:
        """The batches that have ended since the last call."""
        rows, own_costs = self._rows, self._own_costs
        self._rows, self._own_costs = [], []
        names = dict.fromkeys(name for paid in own_costs for name in paid)
        return Tally(
            batches=np.array(rows),
            luck=np.zeros((len(rows), 0)),
            produced=self.collect_production(),
            own_costs={name: np.array([paid.get(name, 0.0) for paid in own_costs]) for name in names},
            doubts=self.doubts(),
        )

    def doubts(self) -> tuple[Doubt, ...]:
        return tuple(self._watch.doubts()) if self._watch else ()

    def _life_ends(self) -> None:
        if self._watch:
            self._watch.life_ends()
        self._done = self._is_done()

    def _run(self) -> None:
        env = self.line.env
        self._done = False
        while True:
            began = env.now
            self._run_a_round()
            if self._done:
                return
            if env.now == began:
                raise stuck(self.line, "the clock has stopped: events go on, and none takes any time")
            if self._watch:
                self._watch.check_progress()

    def _run_a_round(self) -> None:
        step = self.line.env.step
        failure: BaseException
        try:
            for events in range(1, _EVENTS_PER_ROUND + 1):
                step()
                if self._done:
                    self.events += events
                    return
            self.events += _EVENTS_PER_ROUND
            return
        except EmptySchedule:
            failure = stuck(self.line, "nothing more can happen, and the life has not ended")
        except Exception as error:
            failure = self.line.env.first_failure() or error
        _make_picklable(failure)
        raise failure


def _make_picklable(error: BaseException) -> None:
    """So that it arrives from a worker. pickle would call its `__init__`, perhaps with wrong arguments."""
    if "__init__" in vars(type(error)) and type(error).__reduce__ is BaseException.__reduce__:
        copyreg.pickle(type(error), lambda each: (_rebuilt, (type(each), each.args), vars(each)))


def _rebuilt(kind: type[BaseException], arguments: tuple[Any, ...]) -> BaseException:
    return kind.__new__(kind, *arguments)


class LifeStretch(NamedTuple):
    """The SimPy model's `events` in its first `periods`."""

    periods: int
    events: tuple[Event, ...]


def first_lives(scenario: Scenario, policy: Policy, model: type[SimpyLine] | None, seed: int) -> LifeStretch:
    """The first few lives, or all that a picture can show."""
    setup = Setup(scenario, policy, model or SimpyLine)
    events: list[Event] = []
    history = History(setup, np.random.default_rng(seed), events.append)
    history.run_until(_LEAST_PERIODS)
    while history.line.ledger.lives < _LIVES_IN_A_PICTURE and history.period < _MOST_PERIODS:
        history.run_until(history.period + _PERIODS_AT_A_TIME)
    births = [event.period for event in events if event.event == "new machine"]
    periods = history.period
    if len(births) > _LIVES_IN_A_PICTURE:
        periods = max(_LEAST_PERIODS, births[_LIVES_IN_A_PICTURE])
    return LifeStretch(periods, tuple(event for event in events if event.period < periods))


def run_pilot(scenario: Scenario, policy: Policy, model: type[SimpyLine], is_traced: bool) -> Setup:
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
        setup = setup._replace(life_periods=max(history.period, 1) / len(restarts))
        # The first pilot may have been far longer, so its choice stands if it recurs here too.
        if restart not in _later_half(restarts):
            restart = _recurrent(restarts)
    stride = history.period * _EVENTS_PER_STEP / history.events if setup.skips else 1.0
    longest = longest_cycle(len(restarts))
    return setup._replace(stride=max(1.0, stride), restart=restart, longest_cycle=longest)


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
