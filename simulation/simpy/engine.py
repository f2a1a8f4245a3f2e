"""Runs the SimPy model in blocks of whole regenerative cycles."""

from bisect import bisect_right
from itertools import chain

import numpy as np

from ...model.arrays import Floats, Ints
from ...model.policy import Policy
from ...model.scenario import Scenario
from ..controls import Controls, Draw, Stay
from ..engine import Engine
from ..restart_level import no_return
from ..tally import Tally, batch_ends
from .history import History
from .ledger import Ledger, by_name
from .line import SimpyLine
from .pilot import run_pilot
from .state import Event, Listener
from .watching.source import check_definition, only_decides


class SimpyEngine(Engine):
    """With a `listener`, blocks must run in order in one process: they are then pieces of one history."""

    name = "simpy"
    first_block = 2**12
    largest_block = 2**15
    releases_gil = False

    def __init__(
        self,
        scenario: Scenario,
        policy: Policy,
        model: type[SimpyLine] = SimpyLine,
        listener: Listener | None = None,
    ) -> None:
        check_definition(model)
        self._scenario = scenario
        self._policy = policy
        self._model = model
        self._trace = None if listener is None else _Trace(listener)
        self._pilot = run_pilot(scenario, policy, model)
        self.life_periods = self._pilot.life_periods
        if listener is None:
            self.stride = self._pilot.stride
        self._controls = Controls(scenario) if only_decides(model) else None
        if self._controls:
            self.controls = self._controls.controls

    def block(self, seed: int, number: int, periods: int) -> Tally:
        history = self._history(np.random.default_rng(self.block_seed(seed, number)))
        ledgers, cycles = self._run_batches(history, periods)
        return Tally(
            batches=np.array([ledger.row(count) for ledger, count in zip(ledgers, cycles, strict=True)]),
            luck=self._luck(ledgers),
            produced=history.collect_production(),
            own_costs=by_name([ledger.own_costs for ledger in ledgers]),
            doubts=history.doubts(),
        )

    def _history(self, rng: np.random.Generator) -> History:
        if self._trace and self._trace.history:
            self._trace.go_on()
            return self._trace.history
        history = History(self._scenario, self._policy, self._model, rng, self.life_periods, self._trace)
        history.begin_at(self._pilot.restart)
        if self._controls:
            history.note_luck()
        if self._trace:
            self._trace.history = history
        return history

    def _run_batches(self, history: History, periods: int) -> tuple[list[Ledger], list[int]]:
        """The ledger of each batch, and the cycles in it."""
        ends = [history.period + end for end in batch_ends(periods)]
        next_end = ends[0]
        ledgers: list[Ledger] = []
        cycles = [0]
        lives_in_cycle = 0

        def life_ends() -> bool:
            nonlocal next_end, lives_in_cycle
            if history.restart != self._pilot.restart:
                lives_in_cycle += 1
                if lives_in_cycle > self._pilot.longest_cycle:
                    raise self._no_return(history, lives_in_cycle)
                return False
            lives_in_cycle = 0
            cycles[-1] += 1
            if history.period < next_end:
                return False
            ledgers.append(history.collect_ledger())
            if history.period < ends[-1]:
                next_end = ends[bisect_right(ends, history.period)]
                cycles.append(0)
                return False
            if self._trace:
                self._trace.hold_back()
            return True

        history.run_lives(life_ends)
        return ledgers, cycles

    def _no_return(self, history: History, lives: int) -> Exception:
        level, wear = self._pilot.restart
        if self._model is SimpyLine:
            return no_return(level, lives)
        return history.line._misuse(
            f"none of {lives:,} lives has begun as earlier ones did, in wear state {wear} with {level} in "
            "the buffer. So the run cannot be cut into independent cycles. "
            "Set `regenerative = False` in the class."
        )

    def _luck(self, ledgers: list[Ledger]) -> Floats:
        if self._controls is None:
            return np.zeros((len(ledgers), 0))
        stays = _with_batch([ledger.stays for ledger in ledgers], len(Stay._fields))
        draws = _with_batch([ledger.draws for ledger in ledgers], len(Draw._fields))
        return self._controls.luck_of(len(ledgers), stays, draws)


def _with_batch(by_batch: list[list[tuple[int, ...]]], width: int) -> Ints:
    """All the records as one array, with the number of the batch as the first column."""
    batch = np.repeat(np.arange(len(by_batch)), [len(records) for records in by_batch])
    values = np.fromiter(chain.from_iterable(chain.from_iterable(by_batch)), dtype=np.int64)
    return np.column_stack([batch, values.reshape(-1, width - 1)])


class _Trace:
    """Passes events on, but for those of a life that has begun after the last block."""

    def __init__(self, listener: Listener) -> None:
        self.history: History | None = None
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
