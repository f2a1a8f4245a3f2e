"""Runs the SimPy model in blocks of whole regenerative cycles."""

from bisect import bisect_right
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from ...model.policy import Policy
from ...model.scenario import Scenario
from ..controls.luck import Controls
from ..engine import Engine, no_return
from ..tally import Column, Doubt, Tally, batch_ends
from .definition import only_decides
from .history import History, Pilot, run_pilot
from .ledger import Ledger, by_name
from .line import SimpyLine
from .luck_notes import LuckNotes
from .probes import examine
from .state import Event, Listener

# Given the cycles so far, whether a batch ends with the last of them, and whether the block does.
_Ends = Callable[[History, int], tuple[bool, bool]]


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
        self._trace = None if listener is None else _Trace(listener)
        self._pilots = [run_pilot(scenario, policy, model, listener is not None) for policy in policies]
        first = self._pilots[0]
        self.life_periods = first.setup.life_periods
        self.stride = first.stride
        self.skips = first.setup.skips
        self._controls = Controls(scenario) if only_decides(model) and model.regenerative else None
        if self._controls:
            self.controls = self._controls.controls

    def block(self, seed: int, number: int, periods: int) -> Tally:
        first, *rivals = self._pilots
        tally = self._run(first, seed, number, self._after_periods(periods))
        ends = _after_cycles(tally.batches[:, Column.CYCLES].cumsum().astype(int).tolist())
        return replace(tally, rivals=tuple(self._run(pilot, seed, number, ends) for pilot in rivals))

    def examine(self, tally: Tally) -> list[Doubt]:
        return examine(self._pilots[0].setup, self.stride, tally.periods, tally.periods / tally.blocks)

    def _after_periods(self, periods: int) -> _Ends:
        start = self._trace.history.period if self._trace and self._trace.history else 0
        ends = [start + end for end in batch_ends(periods)]
        next_end = ends[0]

        def have_ended(history: History, cycles: int) -> tuple[bool, bool]:
            nonlocal next_end
            period = history.period
            if period < next_end:
                return False, False
            if period >= ends[-1]:
                return True, True
            next_end = ends[bisect_right(ends, period)]
            return True, False

        return have_ended

    def _run(self, pilot: Pilot, seed: int, number: int, have_ended: _Ends) -> Tally:
        history, notes = self._history(pilot, np.random.default_rng(self.block_seed(seed, number)))
        ledgers: list[Ledger] = []
        batch_ends_at = [0]  # cycles
        cycles = lives_in_cycle = 0

        def keep_in_step() -> None:
            if len(self._pilots) > 1:
                history.line._luck_streams.replay(f"{seed}, {number}: cycle {cycles}, life {lives_in_cycle}")

        def life_ends() -> bool:
            nonlocal cycles, lives_in_cycle
            block_ends = False
            if history.restart == pilot.restart:
                cycles += 1
                lives_in_cycle = 0
                batch_has_ended, block_ends = have_ended(history, cycles)
                if batch_has_ended:
                    ledgers.append(history.collect_ledger())
                    batch_ends_at.append(cycles)
                    notes.end_batch()
            else:
                lives_in_cycle += 1
                if lives_in_cycle > pilot.longest_cycle:
                    raise _no_return(pilot, history, lives_in_cycle)
            if block_ends and self._trace:
                self._trace.hold_back()
            keep_in_step()
            return block_ends

        keep_in_step()
        history.run_lives(life_ends)
        cycles_in_batches = np.diff(batch_ends_at).tolist()
        stays, draws = notes.collect()
        no_luck = np.zeros((len(ledgers), 0))
        return Tally(
            batches=np.array(
                [each.row(count) for each, count in zip(ledgers, cycles_in_batches, strict=True)]
            ),
            luck=self._controls.luck_of(len(ledgers), stays, draws) if self._controls else no_luck,
            produced=history.collect_production(),
            own_costs=by_name([ledger.own_costs for ledger in ledgers]),
            doubts=history.doubts(),
        )

    def _history(self, pilot: Pilot, rng: np.random.Generator) -> tuple[History, LuckNotes]:
        if self._trace and self._trace.history:
            self._trace.go_on()
            return self._trace.history, self._trace.notes
        history = History(pilot.setup, rng, self._trace)
        history.begin_at(pilot.restart)
        notes = self._trace.notes if self._trace else LuckNotes()
        if self._controls:
            notes.listen_to(history.line)
        if self._trace:
            self._trace.history = history
        return history, notes


def _after_cycles(ends: list[int]) -> _Ends:
    each_end = set(ends)
    return lambda history, cycles: (cycles in each_end, cycles == ends[-1])


def _no_return(pilot: Pilot, history: History, lives: int) -> Exception:
    level, wear = pilot.restart
    if pilot.setup.model is SimpyLine:
        return no_return(level, lives)
    return history.line._misuse(
        f"none of {lives:,} lives has begun as earlier ones did, in wear state {wear} with {level} in "
        "the buffer. So the run cannot be cut into independent cycles. "
        "Set `regenerative = False` in the class."
    )


class _Trace:
    """Passes events on, but for those of a life that has begun after the last block."""

    def __init__(self, listener: Listener) -> None:
        self.history: History | None = None
        self.notes = LuckNotes()
        self._listener = listener
        self._held: list[Event] | None = None

    def __call__(self, event: Event) -> None:
        if self._held is None:
            self._listener(event)
        else:
            self._held.append(event)

    def hold_back(self) -> None:
        self._held = []

    def go_on(self) -> None:
        for event in self._held or ():
            self._listener(event)
        self._held = None
