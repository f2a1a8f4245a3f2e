"""The SimPy model's random draws: durations, and the course of the wear."""

import math
import random
from bisect import bisect_right
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any

import numpy as np

from ...model.arrays import Floats
from ...model.laws.law import Law
from ...model.scenario import Scenario

_MOST_DRAWS_AT_A_TIME = 256
_NOTHING_BUFFERED: dict[str, Any] = {"has_uint32": 0, "uinteger": 0}
FOREVER = 2**52  # periods: longer than any run, and still a whole number on SimPy's clock


class Luck:
    """The wear, each duration and the user's `rng` have a stream each, so that one cannot shift another."""

    def __init__(self, scenario: Scenario, rng: np.random.Generator) -> None:
        self._scenario = scenario
        self._for_wear = random.Random(rng.bytes(32))
        self._for_user = rng
        laws = [*scenario.laws, "life"]
        self._for_laws = {name: np.random.default_rng(self._for_wear.getrandbits(128)) for name in laws}
        self.wear = WearCourse(scenario, self._for_wear.random)
        self._draw_afresh()

    def replay(self, key: str) -> None:
        """Puts every stream where this key leads, so that lines which get the same key meet the same luck."""
        self._for_wear.seed(key)
        for stream in (self._for_user, *self._for_laws.values()):
            numbers = {"state": self._for_wear.getrandbits(128), "inc": self._for_wear.getrandbits(128) | 1}
            stream.bit_generator.state = {"bit_generator": "PCG64", "state": numbers} | _NOTHING_BUFFERED
        self._draw_afresh()

    def _draw_afresh(self) -> None:
        laws = self._scenario.laws
        self.durations = {name: _draws_of(law, self._for_laws[name]) for name, law in laws.items()}
        if self._scenario.machine.life is not None:
            self.wear.lives = _draws_of(self._scenario.machine.life, self._for_laws["life"])


def _draws_of(law: Law, rng: np.random.Generator) -> Iterator[int]:
    """Many at a time are cheaper, but a stream that is replayed in each life needs only one."""
    count = 1
    while True:
        yield from law.sample(rng, count).tolist()
        count = min(4 * count, _MOST_DRAWS_AT_A_TIME)


class WearCourse:
    """Draws the time to the next change of wear once, and counts it down as the machine produces.

    So the same draws serve a model that looks at every period and one that skips the quiet ones.
    """

    lives: Iterator[int]  # the draws of a life law

    def __init__(self, scenario: Scenario, uniform: Callable[[], float]) -> None:
        self._scenario = scenario
        self._failed = scenario.wear_states
        self._uniform = uniform
        self._wear = self._next_wear = self._failed
        self._periods_left = FOREVER
        self._cumulative_exits: dict[int, list[float]] = {}
        # With a life law the wear state is an age, and rises by 1 in each producing period.
        self.ages = scenario.machine.life is not None

    def start_from(self, wear: int) -> None:
        self._wear = wear
        if wear == self._failed:
            self._periods_left = FOREVER
        elif self.ages:
            life = next(self.lives) if wear == 0 else self._life_beyond(wear)
            self._periods_left = min(life, self._failed) - wear
        else:
            self._periods_left, self._next_wear = self._draw_move(wear)

    def periods_left(self, wear: int) -> int:
        """The producing periods up to and including the one that ends with a change."""
        if wear != self._wear:  # A subclass has changed it.
            self.start_from(wear)
        return self._periods_left

    def after(self, wear: int, periods: int) -> int:
        """The wear after some producing periods, no more than `periods_left`."""
        self._periods_left = self.periods_left(wear) - periods
        if self._periods_left == 0:
            self.start_from(self._next_wear)
        elif self.ages and wear != self._failed:
            self._wear += periods
        return self._wear

    def _draw_move(self, wear: int) -> tuple[int, int]:
        """The producing periods to the next change, and the state that it leads to."""
        exits = self._cumulative_exits.get(wear)
        if exits is None:
            chances = self._scenario.machine.transitions[wear, wear + 1 :]
            exits = self._cumulative_exits[wear] = chances.cumsum().tolist()
        leaving = exits[-1]
        next_wear = wear + 1 + bisect_right(exits, self._uniform() * leaving)
        if leaving >= 1:
            return 1, next_wear
        # The time in a state is geometric.
        stays = math.log(1 - self._uniform()) / math.log1p(-leaving)
        return 1 + int(min(stays, FOREVER)), next_wear

    def _life_beyond(self, age: int) -> int:
        """It fails when it has met an exponential amount of hazard more."""
        hazard_at_failure = self._hazard_by_age[age] - math.log(1 - self._uniform())
        return int(self._hazard_by_age.searchsorted(hazard_at_failure, side="right"))

    @cached_property
    def _hazard_by_age(self) -> Floats:
        with np.errstate(divide="ignore"):
            return np.append(0.0, -np.log1p(-self._scenario.failure_chances).cumsum())
