"""What an engine must offer."""

from abc import ABC, abstractmethod
from typing import ClassVar

import numpy as np

from .tally import Tally


class Engine(ABC):
    name: ClassVar[str]
    first_block: ClassVar[int]  # periods
    largest_block: ClassVar[int]  # periods: a fraction of a second's work
    releases_gil: ClassVar[bool]

    @abstractmethod
    def block(self, seed: int, number: int, periods: int) -> Tally:
        """Whole cycles that last `periods` or more. The result depends on the arguments alone."""

    def halt(self) -> None:  # noqa: B027 (an engine in another process is stopped from outside)
        """Give up the blocks that other threads are running."""

    def block_periods(self, number: int) -> int:
        """Blocks grow, so that a short run ends soon and a long one has little overhead."""
        return min(self.largest_block, int(self.first_block * 2 ** min(number / 3, 30)))

    def block_seed(self, seed: int, number: int) -> np.random.SeedSequence:
        """Each block of each engine has a stream of its own."""
        return np.random.SeedSequence(seed, spawn_key=(*self.name.encode(), number))
