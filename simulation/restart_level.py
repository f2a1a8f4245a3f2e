"""The buffer level whose restarts cut a run into regenerative cycles.

Where the machine restarts at once, the level carries over from one life to the next. What follows a restart
at a given level does not depend on the past, so any level that recurs will do, and the commonest gives the
shortest cycles. Each engine finds it from a pilot run of its own, which starts at level 0 with a fixed seed.
"""

from collections.abc import Sequence

import numpy as np

from ..model.arrays import Ints
from ..model.errors import InputError
from ..model.scenario import Scenario

# A level that gains one unit a life needs as many lives as there are levels to settle. A pilot four times as
# long leaves room for that in its first half, which is not counted.
_PILOT_LIVES_PER_LEVEL = 4
# The chosen level came up within half a pilot. If it stays away for this many pilots, it has gone for good,
# or comes back too seldom for an interval.
_PILOTS_WITHOUT_RETURN = 1_000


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
