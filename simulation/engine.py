"""What an engine must offer, and the buffer level whose restarts cut its run into regenerative cycles.

Where the machine restarts at once, the level carries over from one life to the next. What follows a restart
at a given level does not depend on the past, so any level that recurs will do, and the commonest gives the
shortest cycles. Each engine finds it from a pilot run of its own, which starts at level 0 with a fixed seed.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import ClassVar

import numpy as np

from ..model.arrays import Ints
from ..model.errors import InputError
from ..model.policy import Policy
from ..model.scenario import Scenario
from .estimation.appraisal import Appraisal
from .tally import Control, Doubt, Tally

# Changed with the way in which blocks use their streams, so that a resumed run never meets a stream twice.
_STREAMS_VERSION = 2
_BLOCKS_PER_DOUBLING = 3

# A level that gains one unit a life needs as many lives as there are levels to settle. A pilot four times as
# long leaves room for that in its first half, which is not counted.
_PILOT_LIVES_PER_LEVEL = 4
# The chosen level came up within half a pilot. If it stays away for this many pilots, it has gone for good,
# or comes back too seldom for an interval.
_PILOTS_WITHOUT_RETURN = 1_000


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

    def __init__(self, scenario: Scenario, policies: Sequence[Policy], model: type | None = None) -> None:
        """Any policies after the first are its rivals. `model` is a user's own class."""
        self.scenario = scenario
        self.policy = policies[0]
        self.model = model

    def appraise(self, tally: Tally, alpha: float) -> Appraisal:
        return Appraisal(self.scenario, self.policy, tally, self.controls, alpha)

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


def pilot_lives(scenario: Scenario, least: int) -> int:
    """The lives that a pilot needs, and `least` at the least."""
    if not scenario.restarts_at_once:
        return least
    return max(least, _PILOT_LIVES_PER_LEVEL * (scenario.buffer.capacity + 1))


def restart_level(levels: Sequence[int] | Ints) -> int:
    """The commonest of a pilot's restart levels in its second half; of equals, the one seen last."""
    settled = np.asarray(levels)[len(levels) // 2 :]
    times_seen = np.bincount(settled)[settled]
    return int(settled[times_seen == times_seen.max()][-1])


def longest_cycle(pilot_lives: int) -> int:
    """The lives after which an engine stops waiting for the level to come back."""
    return _PILOTS_WITHOUT_RETURN * pilot_lives


def no_return(level: int, lives: int) -> InputError:
    return InputError(
        f"the machine often restarted with {level:,} in the buffer, and then not once in {lives:,} lives. "
        "The line does not settle within a run, so a simulation cannot give its average. "
        "`evaluate` gives the exact figures.",
        "machine.restart",
    )
