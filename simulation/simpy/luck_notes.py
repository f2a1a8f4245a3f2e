"""Notes what chance does to a SimPy line, for the control variates. The line does not know of it."""

import numpy as np

from ...model.arrays import Ints
from ..controls.sums import Draw, Phase, Stay
from .line import SimpyLine
from .skipping import SkippingLine

_BEFORE_ORDER, _ON_SHELF, _WAITING = int(Phase.BEFORE_ORDER), int(Phase.ON_SHELF), int(Phase.WAITING)


class LuckNotes:
    """The fields of each `Stay` and each `Draw`, one after the other."""

    def __init__(self) -> None:
        self._stays: list[float] = []
        self._draws: list[float] = []
        self._batch = 0
        self._part_due = 0

    def listen_to(self, line: SimpyLine) -> None:
        law_numbers = {kind: number for number, kind in enumerate(line.scenario.laws)}
        env, buffer, duration, produce = line.env, line.buffer, line.duration, line.produce

        def noting_duration(kind: str) -> int:
            periods = duration(kind)
            self._draws += (self._batch, law_numbers[kind], periods, buffer.level)
            self._part_due = env.period + periods
            return periods

        def noting_period(part_ordered: bool) -> None:
            wear, level = line.wear, buffer._level
            produce(part_ordered)
            phase = _ON_SHELF if line._part_on_shelf else _WAITING if part_ordered else _BEFORE_ORDER
            self._stays += (self._batch, phase, wear, 1, line.wear, level, self._wait(line, phase) + 1)

        setattr(line, "duration", noting_duration)  # noqa: B010 (mypy lets no method be assigned)
        setattr(line, "produce", noting_period)  # noqa: B010
        if isinstance(line, SkippingLine):
            self._listen_to_skips(line)

    def _listen_to_skips(self, line: SkippingLine) -> None:
        skip_production = line._skip_production

        def noting_periods(periods: int) -> None:
            wear, level = line.wear, line.buffer.level
            skip_production(periods)
            phase = _ON_SHELF if line._part_on_shelf else _WAITING if line._part_ordered else _BEFORE_ORDER
            wait = self._wait(line, phase) + line.env.period - (line._booked_until - periods)
            self._stays += (self._batch, phase, wear, periods, line.wear, level, wait)

        setattr(line, "_skip_production", noting_periods)  # noqa: B010

    def _wait(self, line: SimpyLine, phase: int) -> int:
        """The periods from now until the part comes, or else until an inspection, past or future."""
        return (self._part_due if phase == _WAITING else line._wear_known_in) - line.env.period

    def end_batch(self) -> None:
        self._batch += 1

    def collect(self) -> tuple[Ints, Ints]:
        """The stays and the draws of the batches that have ended. Batches then count from 0 again."""
        stays = np.array(self._stays, dtype=np.int64).reshape(-1, len(Stay._fields))
        draws = np.array(self._draws, dtype=np.int64).reshape(-1, len(Draw._fields))
        # The next life may have drawn its first duration already.
        is_later = draws[:, 0] == self._batch
        later = draws[is_later]
        later[:, 0] = 0
        self._stays = []
        self._draws = later.ravel().tolist()
        self._batch = 0
        return stays, draws[~is_later]
