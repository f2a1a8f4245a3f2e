"""What an engine must offer."""

from abc import ABC, abstractmethod
from typing import ClassVar

import numpy as np

from .tally import Control, Doubt, Tally

# Changed with the way in which blocks use their streams, so that a resumed run never meets a stream twice.
_STREAMS_VERSION = 2
_BLOCKS_PER_DOUBLING = 3


class Engine(ABC):
    """Everything here follows from the scenario and the policy, and never from the clock or the solver."""

    name: ClassVar[str]
    releases_gil: ClassVar[bool]
    has_memory: ClassVar[bool] = False  # if so, it runs replications, and not cycles
    # Work is counted in steps. A step is the work of one period on a line whose wear changes in every one.
    first_block: ClassVar[int]  # steps
    largest_block: ClassVar[int]  # steps: a fraction of a second's work

    # The periods that one step's work covers on this line: about 1, or hundreds where most are quiet.
    stride: float = 1.0
    skips: bool = True  # whether it passes over quiet periods
    life_periods: float = 1.0  # the rough mean length of a life
    controls: tuple[Control, ...] = ()  # the columns of a tally's `luck`

    @abstractmethod
    def block(self, seed: int, number: int, periods: int) -> Tally:
        """Whole cycles that last `periods` or more. The result depends on the arguments alone."""

    def examine(self, tally: Tally) -> list[Doubt]:
        """Tries whether a user's model is of the kind that the run took it for."""
        return []

    def halt(self) -> None:  # noqa: B027 (an engine in another process is stopped from outside)
        """Give up the blocks that other threads are running."""

    def block_periods(self, number: int) -> int:
        """Blocks grow, so that a short run ends soon and a long one has little overhead."""
        doublings = min(number / _BLOCKS_PER_DOUBLING, 30)
        steps = min(self.largest_block, self.first_block * 2**doublings)
        return max(1, int(steps * self.stride))

    def worth_a_look(self, blocks: int) -> bool:
        """Whether to judge a run after so many blocks. While they are small, that costs more than they do."""
        full_size = self.block_periods(blocks) == self.block_periods(blocks + 1)
        return full_size or blocks % _BLOCKS_PER_DOUBLING == 1

    def block_seed(self, seed: int, number: int) -> np.random.SeedSequence:
        """Each block of each engine has a stream of its own."""
        return np.random.SeedSequence(seed, spawn_key=(*self.name.encode(), _STREAMS_VERSION, number))
