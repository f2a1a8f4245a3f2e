"""A line with geometric durations as the Markov decision process that a general solver needs.

A state is a buffer level and a phase. The phases are, in order: each wear state with no order out, each with
a general order out, the wait for an urgent order, preventive work, corrective work, and idling.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ...model.arrays import Flags, Floats, Ints
from ...model.scenario import Scenario


class Mdp(NamedTuple):
    """A row for each choice. State s has the rows from `starts[s]` up to `starts[s + 1]`; state 0 is new."""

    moves: Any
    costs: Floats
    starts: Ints


class _Phases:
    """The phases' numbers, and the choices at a level: two for a working machine with no order, else one."""

    def __init__(self, line: Scenario) -> None:
        self.failed = line.wear_states
        self.first_waiting = self.failed + 1
        self.urgent = 2 * self.first_waiting
        self.preventive = self.urgent + 1
        self.corrective = self.urgent + 2
        self.idle = self.urgent + 3
        self.count = self.urgent + 4

        self.of_choice = np.append(np.repeat(np.arange(self.failed), 2), np.arange(self.failed, self.count))
        self.orders = np.append(False, self.of_choice[1:] == self.of_choice[:-1])
        # To order is to pay, and then to act as in the phase with the order out.
        self.acts_as = self.of_choice + self.orders * self.first_waiting
        self.wear = self.acts_as % self.first_waiting
        self.produces = (self.acts_as < self.urgent) & (self.wear < self.failed)


def joint_mdp(line: Scenario) -> Mdp:
    phases = _Phases(line)
    buffer = line.buffer
    levels = np.arange(buffer.capacity + 1)
    next_phase = _next_phase(line, phases)[phases.acts_as]

    def moves_of(choices: Flags, change_of_level: int) -> Any:
        next_level = np.eye(len(levels))[np.clip(levels + change_of_level, 0, buffer.capacity)]
        return sparse.kron(
            sparse.csr_array(next_level), sparse.csr_array(next_phase * choices[:, None]), "coo"
        )

    moves = (
        moves_of(phases.produces, buffer.fill_rate) + moves_of(~phases.produces, -buffer.drain_rate)
    ).tocoo()
    columns = np.where(moves.col == phases.idle, 0, moves.col)  # Idle with an empty buffer is a new cycle.
    choices_by_state = np.tile(np.bincount(phases.of_choice), len(levels))
    return Mdp(
        moves=sparse.csr_array((moves.data, (moves.row, columns)), shape=moves.shape),
        costs=_costs(line, phases).ravel(),
        starts=np.append(0, np.cumsum(choices_by_state)),
    )


def _next_phase(line: Scenario, phases: _Phases) -> Floats:
    """[phase, next phase]"""
    wear = line.machine.transitions
    ends = {name: 1 / law.mean_periods for name, law in line.laws.items()}
    waiting = slice(phases.first_waiting, phases.urgent)

    chances = np.zeros((phases.count, phases.count))
    chances[: phases.failed, : phases.first_waiting] = wear[:-1]
    chances[waiting, waiting] = (1 - ends["general_order"]) * wear
    chances[waiting, phases.preventive] = ends["general_order"] * wear[:, :-1].sum(axis=1)
    chances[waiting, phases.corrective] = ends["general_order"] * wear[:, -1]
    for phase in (phases.failed, phases.urgent):
        chances[phase, phases.urgent] = 1 - ends["urgent_order"]
        chances[phase, phases.corrective] = ends["urgent_order"]
    for phase, name in ((phases.preventive, "preventive"), (phases.corrective, "corrective")):
        chances[phase, phase] = 1 - ends[name]
        chances[phase, phases.idle] = ends[name]
    chances[phases.idle, phases.idle] = 1
    return chances


def _costs(line: Scenario, phases: _Phases) -> Floats:
    """[level, choice]"""
    buffer = line.buffer
    level = np.arange(buffer.capacity + 1)[:, None]
    filling = np.append(line.production_costs, 0)[phases.wear]
    full = np.append(line.production_costs_full, 0)[phases.wear]
    production = np.where(level == buffer.capacity, full, filling)
    shortage = buffer.shortage_cost * np.maximum(0, 1 - level / buffer.drain_rate)

    costs: Floats = np.where(phases.produces, production, shortage)
    costs += buffer.holding_cost * level
    costs += line.general_order.cost * phases.orders
    costs += line.urgent_order.cost * (phases.of_choice == phases.failed)
    costs += line.preventive_rates[0] * (phases.of_choice == phases.preventive)
    costs += line.corrective.cost_rate * (phases.of_choice == phases.corrective)
    return costs
