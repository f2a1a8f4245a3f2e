"""What follows a decision. None is taken while a lead time or a repair runs, so no policy enters here.

Each step is a linear map with two directions. `back` takes the values of what comes next to the value of
the step's beginning. `forward` takes the chances of its beginning to those of what comes next.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass

from ...model.arrays import Floats
from ..prices import Prices


@dataclass(frozen=True)
class Endings:
    """For each level, what the ways out of the wait are worth."""

    standing: Floats  # one period of standing failed
    repair: Floats  # beginning corrective maintenance
    hurrying: float  # finding the part not yet due at a failure
    delivery: Floats  # the part's coming to a working machine
    delivery_by_state: Floats  # added to that, for each wear state


@dataclass(frozen=True)
class WaitByLevel:
    """What the wait does at each level."""

    producing: Floats  # expected periods
    standing: Floats  # expected periods of standing failed
    deliveries: Floats  # the chance that the part comes to a working machine
    repairs: Floats  # the chance that it comes to a failed one
    not_due: float  # the chance that the machine fails before the period in which the part is due


@dataclass(frozen=True)
class WaitByState:
    """What the wait does in each wear state."""

    producing: Floats  # expected periods with the buffer not full
    producing_full: Floats
    deliveries: Floats  # the chance that the part comes


class Wait(ABC):
    """The wait for a general order, up to the part's coming. `orders` is the chance of one in each cell."""

    @abstractmethod
    def back(self, prices: Prices, endings: Endings) -> Floats:
        """The value of the wait from each cell. With a shelf, `back_from_shelf` gives what follows."""

    @abstractmethod
    def back_from_shelf(self, on_shelf: Floats) -> Floats:
        """From the value of having the part in each cell, that of its coming for an order in each cell."""

    @abstractmethod
    def to_shelf(self, orders: Floats) -> Floats:
        """The chance that the part comes to a working machine in each cell."""

    @abstractmethod
    def by_level(self, orders: Floats) -> WaitByLevel: ...

    @abstractmethod
    def by_state(self, orders: Floats) -> WaitByState: ...
