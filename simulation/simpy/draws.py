"""The SimPy model's random draws: durations, and the course of the wear."""

import math
import random
from abc import ABC, abstractmethod
from bisect import bisect_right
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from ...model.arrays import Floats
from ...model.laws import Law
from ...model.scenario import Scenario

_DRAWS_AT_A_TIME = 256
FOREVER = 2**52  # periods: longer than any run, and still a whole number on SimPy's clock


def draws_of(law: Law, rng: np.random.Generator) -> Iterator[int]:
    while True:
        yield from law.sample(rng, _DRAWS_AT_A_TIME).tolist()


class WearCourse(ABC):
    """Draws the time to the next change of wear once, and counts it down as the machine produces.

    So the same draws serve a model that looks at every period and one that skips the quiet ones.
    """

    ages: bool  # whether the wear state is an age, and rises by 1 in each producing period

    def __init__(self, scenario: Scenario, rng: np.random.Generator) -> None:
        self._failed = scenario.wear_states
        self._uniform = random.Random(rng.bytes(32)).random
        self._wear = self._next_wear = self._failed
        self.periods_left = FOREVER  # up to and including the one that ends with the change

    def start_from(self, wear: int) -> None:
        self._wear = wear
        if wear == self._failed:
            self.periods_left = FOREVER
        else:
            self.periods_left, self._next_wear = self._draw(wear)

    def after(self, wear: int, periods: int) -> int:
        """The wear after some producing periods, no more than `periods_left`."""
        if wear != self._wear:  # A subclass has changed it.
            self.start_from(wear)
        self.periods_left -= periods
        if self.periods_left == 0:
            self.start_from(self._next_wear)
        elif self.ages and wear != self._failed:
            self._wear += periods
        return self._wear

    @abstractmethod
    def _draw(self, wear: int) -> tuple[int, int]:
        """The producing periods to the next change, and the state that it leads to."""


class _ByMatrix(WearCourse):
    ages = False

    def __init__(self, scenario: Scenario, rng: np.random.Generator) -> None:
        super().__init__(scenario, rng)
        self._transitions = scenario.machine.transitions
        self._cumulative_exits: dict[int, list[float]] = {}

    def _draw(self, wear: int) -> tuple[int, int]:
        exits = self._cumulative_exits.get(wear)
        if exits is None:
            exits = self._cumulative_exits[wear] = self._transitions[wear, wear + 1 :].cumsum().tolist()
        leaving = exits[-1]
        next_wear = wear + 1 + bisect_right(exits, self._uniform() * leaving)
        if leaving >= 1:
            return 1, next_wear
        # The time in a state is geometric.
        stays = math.log(1 - self._uniform()) / math.log1p(-leaving)
        return 1 + int(min(stays, FOREVER)), next_wear


class _ByLife(WearCourse):
    ages = True

    def __init__(self, scenario: Scenario, life: Law, rng: np.random.Generator) -> None:
        super().__init__(scenario, rng)
        self._scenario = scenario
        self._lives = draws_of(life, rng)

    def _draw(self, wear: int) -> tuple[int, int]:
        life = next(self._lives) if wear == 0 else self._life_beyond(wear)
        return min(life, self._failed) - wear, self._failed

    def _life_beyond(self, age: int) -> int:
        """It fails when it has met an exponential amount of hazard more."""
        hazard_at_failure = self._hazard_by_age[age] - math.log(1 - self._uniform())
        return int(self._hazard_by_age.searchsorted(hazard_at_failure, side="right"))

    @cached_property
    def _hazard_by_age(self) -> Floats:
        with np.errstate(divide="ignore"):
            return np.append(0.0, -np.log1p(-self._scenario.failure_chances).cumsum())


def wear_course(scenario: Scenario, rng: np.random.Generator) -> WearCourse:
    life = scenario.machine.life
    return _ByMatrix(scenario, rng) if life is None else _ByLife(scenario, life, rng)
