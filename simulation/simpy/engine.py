"""Runs the SimPy model in blocks of whole regenerative cycles."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...model.policy import Policy
from ...model.scenario import Scenario
from ..controls.luck import Controls
from ..engine import Engine, no_return
from ..tally import Column, Doubt, Tally, batch_ends
from .definition import only_decides
from .history import History, Setup, run_pilot
from .line import SimpyLine
from .luck_notes import NotedHistory
from .probes import examine
from .state import Event, Listener


class SimpyEngine(Engine):
    """With a `listener`, blocks must run in order in one process: they are then pieces of one history.

    With several policies, the first sets the pace. The others run as many cycles, each on the same luck.
    """

    name = "simpy"
    first_block = 2**12
    largest_block = 2**15
    releases_gil = False

    def __init__(
        self,
        scenario: Scenario,
        policies: Sequence[Policy],
        model: type[SimpyLine] | None = None,
        listener: Listener | None = None,
    ) -> None:
        super().__init__(scenario, policies, model)
        model = model or SimpyLine
        self._listener = listener
        self._traced: History | None = None
        self._held_back: list[Event] = []  # the events of a life that has begun after the last block
        self._setups = [run_pilot(scenario, policy, model, listener is not None) for policy in policies]
        first = self._setups[0]
        self.life_periods = first.life_periods
        self.stride = first.stride
        self.skips = first.skips
        self._controls = Controls(scenario) if only_decides(model) and model.regenerative else None
        if self._controls:
            self.controls = self._controls.controls

    def block(self, seed: int, number: int, periods: int) -> Tally:
        first, *rivals = self._setups
        tally = self._run(first, seed, number, batch_ends(periods), in_cycles=False)
        ends = tally.batches[:, Column.CYCLES].cumsum().tolist()
        tallies = tuple(self._run(rival, seed, number, ends, in_cycles=True) for rival in rivals)
        return replace(tally, rivals=tallies)

    def examine(self, tally: Tally) -> list[Doubt]:
        return examine(self._setups[0], tally.periods, tally.periods / tally.blocks)

    def _run(self, setup: Setup, seed: int, number: int, ends: list[int], in_cycles: bool) -> Tally:
        """A batch closes with the first cycle that reaches its end: so many periods, or so many cycles."""
        history = self._history(setup, np.random.default_rng(self.block_seed(seed, number)))
        began = history.period
        ends_passed = cycles = cycles_booked = lives_in_cycle = 0

        def keep_in_step() -> None:
            if len(self._setups) > 1:
                history.line._luck_streams.replay(f"{seed}, {number}: cycle {cycles}, life {lives_in_cycle}")

        def life_ends() -> bool:
            nonlocal ends_passed, cycles, cycles_booked, lives_in_cycle
            lives_in_cycle += 1
            if history.restart == setup.restart:
                cycles += 1
                lives_in_cycle = 0
                reached = cycles if in_cycles else history.period - began
                if reached >= ends[ends_passed]:
                    history.end_batch(cycles - cycles_booked)
                    cycles_booked = cycles
                    ends_passed = bisect_right(ends, reached)
            elif lives_in_cycle > setup.longest_cycle:
                raise _no_return(setup, lives_in_cycle)
            block_ends = ends_passed == len(ends)
            if block_ends and self._listener:
                history.line.listener = self._held_back.append
            keep_in_step()
            return block_ends

        keep_in_step()
        history.run_lives(life_ends)
        return history.collect_tally()

    def _history(self, setup: Setup, rng: np.random.Generator) -> History:
        """A new one for each block, but for a trace, which goes on."""
        if self._listener and self._traced:
            while self._held_back:
                self._listener(self._held_back.pop(0))
            self._traced.line.listener = self._listener
            return self._traced
        if self._controls:
            history: History = NotedHistory(self._controls, setup, rng, self._listener)
        else:
            history = History(setup, rng, self._listener)
        history.begin_at(setup.restart)
        if self._listener:
            self._traced = history
        return history


def _no_return(setup: Setup, lives: int) -> Exception:
    level, wear = setup.restart
    if setup.model is SimpyLine:
        return no_return(level, lives)
    return setup.model._misuse(
        f"none of {lives:,} lives has begun as earlier ones did, in wear state {wear} with {level} in "
        "the buffer. So the run cannot be cut into independent cycles. "
        "Set `regenerative = False` in the class."
    )
