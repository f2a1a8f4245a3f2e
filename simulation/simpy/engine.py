"""Runs the SimPy model in blocks, and collects its ledger."""

from bisect import bisect_right
from collections.abc import Callable
from operator import attrgetter

import numpy as np

from ...model.arrays import Floats
from ...model.errors import InputError
from ...model.policy import Policy
from ...model.quantities import MOST_BINS, bins
from ...model.scenario import Scenario
from ..engine import Engine
from ..tally import LEVEL_COLUMNS, ORDER_COLUMNS, WIDTH, Column, Tally, batch_ends
from .line import Event, Ledger, SimpyLine

_COLUMNS = [column.name.lower() for column in Column]


class SimpyEngine(Engine):
    """With a `listener`, blocks must run in order in one process: it hears them as one history."""

    name = "simpy"
    first_block = 2**12
    largest_block = 2**15
    releases_gil = False

    def __init__(
        self,
        scenario: Scenario,
        policy: Policy,
        model: type[SimpyLine] = SimpyLine,
        listener: Callable[[Event], object] | None = None,
    ) -> None:
        self._scenario, self._policy, self._model, self._listener = scenario, policy, model, listener
        self._level_bins, self._wear_bins = bins(scenario.buffer.capacity + 1), bins(scenario.wear_states)
        self._heard_periods = 0

    def block(self, seed: int, number: int, periods: int) -> Tally:
        rng = np.random.default_rng(self.block_seed(seed, number))
        line = self._model(self._scenario, self._policy, rng, self._listener and self._relay)
        ends, finished = batch_ends(periods), line.env.event()
        batches: list[Floats] = []
        next_end = ends[0]

        def close_batch() -> None:
            nonlocal next_end
            if line.env.now % 1:
                raise InputError(
                    f"a cycle of {self._model.__name__} ended within a period, at time {line.env.now:g}. "
                    "Wait whole periods only, and call a process of the parent class with `yield from`.",
                    "engine",
                )
            if line.env.now < next_end or finished.triggered:
                return
            batches.append(self._row(line.ledger))
            line.ledger = Ledger()
            if line.env.now < periods:
                next_end = ends[bisect_right(ends, line.env.now)]
            else:
                line.listener = None
                finished.succeed()

        line.after_cycle = close_batch
        line.env.run(until=finished)
        if self._listener:
            self._heard_periods += int(line.env.now)
        return Tally(np.array([batches]), np.array([line.produced], dtype=float))

    def _relay(self, event: Event) -> None:
        if self._listener:
            self._listener(event._replace(period=event.period + self._heard_periods))

    def _row(self, ledger: Ledger) -> Floats:
        row = np.zeros(WIDTH)
        row[: len(_COLUMNS)] = attrgetter(*_COLUMNS)(ledger)
        row[LEVEL_COLUMNS] = np.bincount(self._level_bins[ledger.levels], minlength=MOST_BINS)
        row[ORDER_COLUMNS] = np.bincount(self._wear_bins[ledger.wear_at_orders], minlength=MOST_BINS)
        return row
