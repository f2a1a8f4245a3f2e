"""Experiments that tell whether a user's class follows a calendar, or has memory.

Each runs the same few lives twice, on the same luck, and compares the books. So it finds what the class
does, however that is written.
"""

import math
import pickle
import random
from collections.abc import Iterator, Mapping
from contextlib import ExitStack
from typing import Any, NamedTuple

import numpy as np
import simpy

from ...model.errors import option
from ..tally import Doubt
from .definition import misspelt_names, names_in, own_functions, own_members
from .history import History, Restart, Setup
from .line import SimpyLine
from .watch import READ_THE_PERIOD

# Trials take these numbers of lives in turn. With one number, parts in lots of that size would not show.
_LIVES_IN_A_TRIAL = (10, 9, 11)
# One instance goes on for this share of the run, within these numbers of steps: from a thousand of the
# shortest lives up to some seconds' work.
_SHARE_OF_THE_RUN = 1 / 5
_BRIEF_STEPS = 6_000
_MOST_STEPS = 500_000
_FAR_AHEAD = 10**6  # periods: the least time at which a late clock starts
# A time in the millions carries an error of 1e-9, and a class may pay by the time that has passed.
_SAME_BOOKS = 1e-6
# A rhythm longer than a replication cannot show in it. So a class that follows a calendar and states no
# rhythm is believed only if a replication holds two years of hourly periods.
_PERIODS_TO_SHOW_A_YEAR = 2 * 8760
_DECLARE_MEMORY = "Set `regenerative = False` in the class."

_Generator = random.Random | np.random.Generator | np.random.RandomState


class _Trial(NamedTuple):
    """A few lives: how they began, and what they came to."""

    time: float
    restart: Restart
    books: dict[str, float]


def examine(setup: Setup, periods: int, periods_on_one_clock: float) -> list[Doubt]:
    """The doubts about a user's class that has run for `periods`."""
    if setup.model is SimpyLine:
        return []
    probe = _Probe(setup, periods)
    doubts = list(misspelt_names(setup.model))

    # Draws from a generator that others share would pass for a calendar, and for memory.
    shared = _shared_generators(setup.model)
    before = {name: pickle.dumps(generator) for name, generator in shared.items()}
    is_repeatable = probe.is_repeatable()
    used = {name: generator for name, generator in shared.items() if pickle.dumps(generator) != before[name]}
    if not is_repeatable:
        doubts += [_draws_elsewhere(setup.model, name) for name in used]
        probe.shared = list(used.values())
    # The user's other code goes on with the numbers that it would have had.
    with ExitStack() as afterwards:
        for generator in probe.shared:
            holder: Any = getattr(generator, "bit_generator", generator)
            afterwards.callback(holder.__setstate__, holder.__getstate__())
        doubts += _doubts(probe, setup.model, periods_on_one_clock)
    return doubts


def _doubts(probe: "_Probe", model: type[SimpyLine], periods_on_one_clock: float) -> Iterator[Doubt]:
    name = model.__name__

    def oversleeps(process: str, span: str, fix: str) -> Doubt:
        return Doubt(
            f"{name}'s process {process}() waits longer than {span}, so what it does then is missing from g. "
            f"{fix} If it comes round regularly, give its periods as `rhythm`."
        )

    if model.regenerative:
        if probe.has_memory():
            yield Doubt(
                f"{name} has memory: on the same luck, an instance that has run before gives other figures "
                f"than a new one.{probe.suspects()} So its lives are not independent, and the interval "
                f"cannot be trusted. {_DECLARE_MEMORY} If it has a calendar, give its periods as `rhythm`."
            )
        elif sleeper := probe.asleep_until(probe.at_length):
            yield oversleeps(sleeper, "an instance ran", _DECLARE_MEMORY)
        elif probe.follows_calendar(probe.briefly):
            yield Doubt(
                f"{name} follows a calendar: on the same luck, it gives other figures at a later time. The "
                "clock of a regenerative model starts again many times in a run, so g may be wrong. "
                f"{_DECLARE_MEMORY} Give the calendar's length in periods as `rhythm`."
            )
    elif model.rhythm is None:
        if sleeper := probe.asleep_until(periods_on_one_clock):
            span = f"the {periods_on_one_clock:,.0f} periods of each replication"
            yield oversleeps(sleeper, span, f"Give more {option('periods')}.")
        elif periods_on_one_clock < _PERIODS_TO_SHOW_A_YEAR and probe.follows_calendar(probe.briefly):
            yield Doubt(
                f"{name} seems to follow a calendar, and each replication saw only "
                f"{periods_on_one_clock:,.0f} periods of it. Give its length in periods as `rhythm`."
            )
    # A process of the class's own can keep a rhythm by its waits alone, with no look at the clock.
    elif model.rhythm > 1 and not probe.own_processes() and not probe.follows_calendar(probe.at_length):
        yield Doubt(
            f"{name} states a rhythm of {model.rhythm:,} periods, but the time changes none of its figures. "
            f"{READ_THE_PERIOD}",
            misleads=not probe.has_memory(),
        )


class _Probe:
    def __init__(self, setup: Setup, periods: int) -> None:
        """For a run of so many periods. `briefly` and `at_length` are the periods that experiments take."""
        self._setup = setup
        self._far_ahead = max(_FAR_AHEAD, periods)
        self.briefly = min(periods, _BRIEF_STEPS * setup.stride)
        self.at_length = min(max(_SHARE_OF_THE_RUN * periods, self.briefly), _MOST_STEPS * setup.stride)
        self.shared: list[_Generator] = []

    def is_repeatable(self) -> bool:
        first, second = (self._trials(self._history(), 0, self.briefly / 2) for _ in range(2))
        return all(_agree(one, other) for one, other in zip(first, second, strict=False))

    def follows_calendar(self, periods: float) -> bool:
        """Whether the same lives give other figures with the clock at 0 and at a late time."""
        late_times = random.Random(0)
        for number in range(math.ceil(periods / (_LIVES_IN_A_TRIAL[0] * self._setup.life_periods))):
            (early,) = self._trials(self._history(), number)
            late = early._replace(time=late_times.randrange(self._far_ahead, 2 * self._far_ahead))
            if not self._repeats(late, number):
                return True
        return False

    def has_memory(self) -> bool:
        """Whether the lives of one long history give other figures on new instances."""
        try:
            trials = self._trials(self._history(), 0, self.at_length)
        except Exception:  # No block of the run was that long, and none met this.
            return True
        return not all(self._repeats(trial, number) for number, trial in enumerate(trials))

    def own_processes(self) -> list[str]:
        """Those that the class starts with the line, or with its first life, and that outlast some lives."""
        history = self._history()
        history.run_lives(lambda: True)
        first = list(history.line.env.processes)
        self._trials(history, 0)
        lasting = (process for process in first if process.is_alive)
        return [process.name for process in lasting if process not in history.line.buffer._machines]

    def asleep_until(self, period: float) -> str | None:
        """A process of the class's own that, from the first few lives, waits until this period or later."""
        history = self._history()
        self._trials(history, 0)
        env = history.line.env
        late_events = [event for time, _, _, event in env._queue if period <= time < math.inf]
        for process in env.processes:
            if isinstance(process.target, simpy.Timeout) and process.target in late_events:
                return process.name
        return None

    def suspects(self) -> str:
        """A sentence on where the memory may be kept."""
        history = self._history()
        self._trials(history, 0)
        built_in = vars(History(Setup(self._setup.scenario, self._setup.policy), history.line.rng).line)
        own = (name for name in vars(history.line) if name not in built_in and not hasattr(SimpyLine, name))
        places = [f"`{name}`" for name in own if not name.startswith("_")]
        places += [f"its process {name}()" for name in self.own_processes()]
        return f" Look at {', '.join(places)}." if places else ""

    def _history(self, time: float = 0) -> History:
        return History(self._setup, np.random.default_rng(0), first_time=time)

    def _repeats(self, trial: _Trial, number: int) -> bool:
        try:
            history = self._history(trial.time)
            history.begin_at(trial.restart)
            (again,) = self._trials(history, number)
        except Exception:  # Such as a table by the period that does not reach so far.
            return False
        return _agree(trial, again)

    def _trials(self, history: History, first_number: int, periods: float = 0) -> list[_Trial]:
        """One trial, or as many as fill these periods. Each has the luck that goes with its number."""
        line = history.line
        end = history.period + periods
        trials: list[_Trial] = []

        def begin_trial() -> None:
            key = f"trial {first_number + len(trials)}"
            line._luck_streams.replay(key)
            own = [each for each in vars(line).values() if isinstance(each, _Generator)]
            for place, generator in enumerate(own + self.shared):
                if generator is not line.rng:
                    _seed(generator, f"{key}, generator {place}")
            trials.append(_Trial(line.env.now, history.restart, {}))

        def life_ends() -> bool:
            number = first_number + len(trials) - 1
            if line.ledger.lives < _LIVES_IN_A_TRIAL[number % len(_LIVES_IN_A_TRIAL)]:
                return False
            ledger = history.collect_ledger()
            trials[-1].books.update({str(place): total for place, total in enumerate(ledger.row(0).tolist())})
            trials[-1].books.update({f"own {name}": paid for name, paid in ledger.own_costs.items()})
            if history.period >= end:
                return True
            begin_trial()
            return False

        begin_trial()
        history.run_lives(life_ends)
        return trials


def _agree(one: _Trial, other: _Trial) -> bool:
    pairs = ((one.books.get(name, 0), other.books.get(name, 0)) for name in one.books | other.books)
    return all(math.isclose(a, b, rel_tol=_SAME_BOOKS, abs_tol=_SAME_BOOKS) for a, b in pairs)


def _shared_generators(model: type[SimpyLine]) -> Mapping[str, _Generator]:
    """Those of the class, of its module and of the whole process, each as a message names it."""
    named = dict(own_members(model))
    for function in own_functions(model):
        named |= {name: function.__globals__.get(name) for name in names_in(function.__code__) - named.keys()}
    found = {f"`{name}`": value for name, value in named.items() if isinstance(value, _Generator)}
    of_python: Any = random.random.__self__  # type: ignore[attr-defined]
    of_numpy: Any = np.random.random.__self__  # type: ignore[attr-defined]
    return found | {
        "the global generator of `random`": of_python,
        "the global generator of `numpy.random`": of_numpy,
    }


def _draws_elsewhere(model: type[SimpyLine], generator: str) -> Doubt:
    return Doubt(
        f"{model.__name__} draws from {generator}, so the seed will not repeat this run, and workers may "
        "draw alike. Draw from `self.rng`; with scipy, pass `random_state=self.rng`.",
        misleads=False,
    )


def _seed(generator: _Generator, key: str) -> None:
    seed = random.Random(key).getrandbits(32)
    if isinstance(generator, np.random.Generator):
        generator.bit_generator.state = type(generator.bit_generator)(seed).state
    else:
        generator.seed(seed)
