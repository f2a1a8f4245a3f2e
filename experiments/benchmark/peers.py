"""What wearline is timed against. A simulator gives its steps, and a solver a call that gives g.

Each peer is imported where it is used, since any of them may be missing.
"""

import importlib.util
import itertools
from collections.abc import Callable, Iterator
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import simpy

from ...model.arrays import Floats, Ints
from ...model.costs import COSTS
from ...model.laws.law import Law
from ...model.policy import as_policy
from ...model.scenario import Scenario
from ..trust.joint_states import Following, JointStates, State, explore
from .timing import timed

PEERS = ("cimba", "mdpsolver", "simantha", "stormpy")
_TOLERANCE = 1e-6  # Storm's default


def is_installed(package: str) -> bool:
    return importlib.util.find_spec(package) is not None


def measure_y() -> float:
    steps, seconds = timed(bare_simpy)
    return steps / seconds


def bare_simpy(steps: int = 500_000) -> int:
    """The yardstick Y: one process that does nothing but time out."""
    env = simpy.Environment()

    def tick() -> Iterator[simpy.Event]:
        while True:
            yield env.timeout(1)

    env.process(tick())  # type: ignore[arg-type]
    env.run(until=steps)
    return steps


def simantha_line(line: Scenario, periods: int = 20_000) -> int:
    """The nearest line that Simantha can state: the same wear and buffer, and no spare part."""
    import simantha

    repair = {name: {"geometric": 1 / law.mean_periods} for name, law in line.laws.items()}
    upstream = simantha.Machine(
        "upstream",
        degradation_matrix=line.machine.transitions.tolist(),
        cbm_threshold=2,
        pm_distribution=repair["preventive"],
        cm_distribution=repair["corrective"],
    )
    buffer = simantha.Buffer(capacity=line.buffer.capacity)
    parts = [simantha.Source(), upstream, buffer, simantha.Machine("downstream"), simantha.Sink()]
    for index, part in enumerate(parts):
        part.define_routing(
            upstream=parts[max(0, index - 1) : index], downstream=parts[index + 1 : index + 2]
        )
    simantha.System(parts).simulate(simulation_time=periods, verbose=False, collect_data=False)
    return periods


@cache
def _cimba_model() -> Any:
    import cimba

    class Ticking(cimba.Model):  # type: ignore[misc]
        @cimba.process  # type: ignore[untyped-decorator]
        def tick(self: Any) -> None:
            while True:
                cimba.hold(1.0)

    return Ticking()


def cimba_loop(steps: int = 10_000_000) -> int:
    """Cimba's event loop with nothing in it."""
    import cimba

    cimba.Experiment(_cimba_model(), window=cimba.Window(duration=steps)).run(workers=1, on_failure="raise")
    return steps


class Mdp(NamedTuple):
    """A row for each choice. State s has the rows from `starts[s]` up to `starts[s + 1]`; state 0 is new."""

    moves: Any
    costs: Floats
    starts: Ints


class _Memoryless(JointStates):
    """The literal solver for the paper's line, with as few states as geometric durations allow."""

    def tabulate(self, kind: str, law: Law) -> dict[int, float]:
        return {1: 1.0}  # Every duration is in its last period, until `choice` lets it go on.

    def choice(self, state: State) -> tuple[float, Following]:
        """The cost of all steps up to the end of the period, and the chances of the states that follow."""
        amounts, following = self.step(state)
        cost = sum(amounts.get(name, 0) for name in COSTS)
        if "periods" not in amounts:
            more, following = self.choice(following[0][1])
            return cost + more, following
        if not (state.due or state.work):
            return cost, following
        running = self.maintenance_kind(state) if state.work else state.order
        ends = 1 / self.scenario.laws[str(running)].mean_periods
        going_on = [
            (chance * (1 - ends), State(after.wear, after.level, *state[2:])) for chance, after in following
        ]
        # All that matters after the end is the level, and whether the machine has failed.
        failing = sum(chance for chance, after in following if after.wear == self.failed)
        working = sum(chance for chance, after in following if after.wear != self.failed)
        level = following[0][1].level
        if state.work:
            return cost, [*going_on, (ends, State(0, level, "general_order", 0, 0) if level else State())]
        in_work = State(0, level, "general_order", 0, 1)
        ended = [(ends * working, in_work), (ends * failing, in_work._replace(wear=self.failed))]
        return cost, going_on + ended


def joint_mdp(line: Scenario) -> Mdp:
    """A line with geometric durations and one preventive rate, as a general solver needs it."""
    waiting, ordering = (
        _Memoryless(line, as_policy(line, name)) for name in ("run-to-failure", "order-at-once")
    )

    def choices_in(state: State) -> list[tuple[float, Following]]:
        if ordering.order_to_place(state) == "general_order":
            return [waiting.choice(state), ordering.choice(state)]
        return [waiting.choice(state)]

    moves, costs, starts = explore(choices_in)
    return Mdp(moves, np.array(costs), np.array(starts))


def storm(mdp: Mdp) -> Callable[[], float]:
    import stormpy

    states = len(mdp.starts) - 1
    cells = mdp.moves.tocoo()
    builder = stormpy.SparseMatrixBuilder(*cells.shape, cells.nnz, True, True, states)
    builder.add_next_values(
        cells.row.tolist(), cells.col.tolist(), cells.data.tolist(), mdp.starts[:-1].tolist()
    )
    labels = stormpy.StateLabeling(states)
    labels.add_label("init")
    labels.add_label_to_state("init", 0)
    costs = {"cost": stormpy.SparseRewardModel(optional_state_action_reward_vector=mdp.costs.tolist())}
    model = stormpy.SparseMdp(stormpy.SparseModelComponents(builder.build(), labels, costs))
    question = stormpy.parse_properties("Rmin=? [ LRA ]")[0]
    return lambda: float(stormpy.model_checking(model, question, only_initial_states=True).at(0))


def mdp_solver(mdp: Mdp) -> Callable[[], float]:
    import mdpsolver

    def by_state(choices: list[Any]) -> list[list[Any]]:
        return [choices[first:end] for first, end in itertools.pairwise(mdp.starts)]

    def by_choice(cells: Any) -> list[list[Any]]:
        return [row.tolist() for row in np.split(cells, mdp.moves.indptr[1:-1])]

    chances = by_state(by_choice(mdp.moves.data))
    columns = by_state(by_choice(mdp.moves.indices))
    model = mdpsolver.model()
    model.mdp(rewards=by_state((-mdp.costs).tolist()), tranMatProbs=chances, tranMatColumns=columns)

    def solve() -> float:
        model.solve(criterion="average", tolerance=_TOLERANCE)
        values = -np.array(model.getValueVector())
        # It reports relative values only. One more step from them gains g.
        return float((mdp.costs + mdp.moves @ values)[: mdp.starts[1]].min() - values[0])

    return solve
