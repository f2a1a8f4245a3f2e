"""Notes what chance does to a SimPy line, for the control variates. The line does not know of it."""

from dataclasses import replace

import numpy as np

from ..controls.luck import Controls
from ..controls.sums import LAW_PLACES, Phase
from ..tally import Tally
from .history import History, Setup
from .skipping import SkippingLine
from .state import Listener

_BEFORE_ORDER, _ON_SHELF, _WAITING = int(Phase.BEFORE_ORDER), int(Phase.ON_SHELF), int(Phase.WAITING)


class NotedHistory(History):
    """Its tallies have their luck."""

    def __init__(
        self, controls: Controls, setup: Setup, rng: np.random.Generator, listener: Listener | None
    ) -> None:
        super().__init__(setup, rng, listener)
        self._controls = controls
        # The fields of each `Stay` and each `Draw`, one after the other.
        self._stays: list[float] = []
        self._draws: list[float] = []
        self._part_due = 0
        line = self.line
        duration, produce = line.duration, line.produce

        def noting_duration(kind: str) -> int:
            periods = duration(kind)
            self._draws += (len(self._rows), LAW_PLACES[kind], periods, line.buffer.level)
            self._part_due = line.env.period + periods
            return periods

        def noting_period(part_ordered: bool) -> None:
            wear, level = line.wear, line.buffer._level
            produce(part_ordered)
            self._note_stay(line.env.period - 1, 1, wear, level)

        setattr(line, "duration", noting_duration)  # noqa: B010 (mypy lets no method be assigned)
        setattr(line, "produce", noting_period)  # noqa: B010
        if isinstance(line, SkippingLine):
            self._listen_to_skips(line)

    def _listen_to_skips(self, line: SkippingLine) -> None:
        skip_production = line._skip_production

        def noting_periods(periods: int) -> None:
            wear, level = line.wear, line.buffer.level
            skip_production(periods)
            self._note_stay(line._booked_until - periods, periods, wear, level)

        setattr(line, "_skip_production", noting_periods)  # noqa: B010

    def _note_stay(self, began: int, periods: int, wear: int, level: float) -> None:
        """Its wait is for the part, or else for an inspection, past or future."""
        line = self.line
        phase = _ON_SHELF if line._part_on_shelf else _WAITING if line._part_on_its_way else _BEFORE_ORDER
        awaited = self._part_due if phase == _WAITING else line._wear_known_in
        self._stays += (len(self._rows), phase, wear, periods, line.wear, level, awaited - began)

    def collect_tally(self) -> Tally:
        luck = self._controls.luck_of(len(self._rows), self._stays, self._draws)
        self._stays, self._draws = [], []
        return replace(super().collect_tally(), luck=luck)
