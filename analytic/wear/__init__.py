"""What the solver asks of wear, which moves by a matrix or by age.

P is the matrix of moves among the *working* states in one producing period. Its rows sum to less than 1,
by the chance of failing. *Values* go back in time, as P v: what is expected a period later, from each state.
*Chances* go forward, as y P: where a machine is a period later.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np

from ...model.arrays import Flags, Floats

# Products of smaller numbers would be subnormal, which is many times slower.
_TINY = 1e-150


class Wear(ABC):
    failing: Floats  # each state's chance of failing in a producing period

    @abstractmethod
    def also_ending(self, chance: float) -> "Wear":
        """The same wear, where each period also has this chance of being the last: (1 - chance) P."""

    def over(self, periods: int) -> "Wear":
        """The same wear, where so many periods count as one: P^periods. An age is never inspected."""
        assert periods == 1
        return self

    @abstractmethod
    def step_back(self, width: int) -> Callable[[Floats], Floats]:
        """A quick function for P v, along a last axis of `width` states."""

    @abstractmethod
    def step_forward(self, chances: Floats, width: int) -> Floats:
        """The first `width` states of y P, along the last axis. y may stop short of its last zeros."""

    @abstractmethod
    def back_by_period(self, values: Floats, count: int, width: int) -> Floats:
        """[k, state]: the first `width` states of P^k v, for k below `count`."""

    @abstractmethod
    def forward_by_period(self, chances: Floats) -> Floats:
        """The sum over k of chances[k] P^k."""

    @abstractmethod
    def back_weighted(self, values: Floats, weights: Floats, first: int) -> Floats:
        """The sum over k of weights[k] P^(first + k) v."""

    @abstractmethod
    def forward_weighted(self, chances: Floats, weights: Floats, first: int) -> Floats:
        """The sum over k of weights[k] y P^(first + k)."""

    @abstractmethod
    def back_rising(self, values: Floats, weights: Floats, gain: int) -> Floats:
        """[level, state]: the sum over k of weights[k] P^k values[level + k gain], within the table."""

    @abstractmethod
    def forward_rising(self, chances: Floats, weights: Floats, gain: int) -> Floats:
        """[level, state]: the sum over k of weights[k] chances[level - k gain] P^k, within the table."""

    @abstractmethod
    def expected(self, chances: Floats, values: Floats, periods: range) -> Floats:
        """y P^k v for each k of `periods`."""

    @abstractmethod
    def lasting(self, periods: int) -> Floats:
        """Each state's chance of still working so many periods later."""

    @abstractmethod
    def waiting_when_full(self, acting: Floats, period: Floats, may_wait: Flags) -> Floats:
        """With a full buffer: each state's value of waiting until the state changes, and then choosing best.

        `acting` is the value of acting, and `period` that of one period of waiting.
        """

    @abstractmethod
    def visits_when_full(self, arrivals: Floats, waits: Flags) -> Floats:
        """With a full buffer: the expected periods of waiting in each state.

        `arrivals` holds the chance of coming to each state from outside. Those from other states are added.
        """


def flushed(values: Floats) -> Floats:
    """The same array, with tiny numbers set to 0."""
    values[np.abs(values) < _TINY] = 0
    return values


def padded(values: Floats, length: int) -> Floats:
    """The first `length` values, with zeros where there are too few."""
    longer = np.zeros(length)
    longer[: len(values)] = values[:length]
    return longer
