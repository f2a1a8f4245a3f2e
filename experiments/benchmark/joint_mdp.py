"""A line with geometric durations as the Markov decision process that a general solver needs."""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ...model.arrays import Floats, Ints
from ...model.scenario import Scenario


class Mdp(NamedTuple):
    """A row for each choice. State s has the rows from `starts[s]` up to `starts[s + 1]`; state 0 is new."""

    moves: Any
    costs: Floats
    starts: Ints


def joint_mdp(line: Scenario) -> Mdp:
    """States are (level, phase), and the phases are: each wear state with no order out, each with a general
    order out, the urgent wait, preventive work, corrective work and idling."""
    buffer, wear, failed = line.buffer, line.machine.transitions, line.wear_states
    ends = {name: 1 / law.mean_periods for name, law in line.laws.items()}
    urgent, preventive, corrective, idle = range(2 * failed + 2, 2 * failed + 6)
    phases, waiting = idle + 1, slice(failed + 1, urgent)

    step = np.zeros((phases, phases))
    step[:failed, : failed + 1] = wear[:-1]
    step[waiting, waiting] = (1 - ends["general_order"]) * wear
    step[waiting, preventive] = ends["general_order"] * wear[:, :-1].sum(axis=1)
    step[waiting, corrective] = ends["general_order"] * wear[:, -1]
    step[np.ix_([failed, urgent], [urgent, corrective])] = 1 - ends["urgent_order"], ends["urgent_order"]
    for phase, name in ((preventive, "preventive"), (corrective, "corrective")):
        step[phase, [phase, idle]] = 1 - ends[name], ends[name]
    step[idle, idle] = 1

    # To order is to pay, and then to act as in the phase with the order out.
    owner = np.append(np.repeat(np.arange(failed), 2), np.arange(failed, phases))
    orders = np.append(False, owner[1:] == owner[:-1])
    acts_as = owner + orders * (failed + 1)
    state = acts_as % (failed + 1)
    producing = (acts_as < urgent) & (state < failed)

    level = np.arange(buffer.capacity + 1)[:, None]
    prices = np.pad([line.machine.production_cost, line.machine.production_cost_full], ((0, 0), (0, 1)))
    shortage = buffer.shortage_cost * np.maximum(0, 1 - level / buffer.drain_rate)
    costs = np.where(producing, prices[(level == buffer.capacity).astype(int), state], shortage)
    costs += buffer.holding_cost * level + line.general_order.cost * orders
    costs += line.urgent_order.cost * (owner == failed) + line.corrective.cost_rate * (owner == corrective)
    costs += line.preventive_rates[0] * (owner == preventive)

    def part(rows: Any, change: int) -> Any:
        levels = np.eye(len(level))[np.clip(level.ravel() + change, 0, buffer.capacity)]
        return sparse.kron(sparse.csr_array(levels), sparse.csr_array(step[acts_as] * rows[:, None]), "coo")

    moves = (part(producing, buffer.fill_rate) + part(~producing, -buffer.drain_rate)).tocoo()
    columns = np.where(moves.col == idle, 0, moves.col)  # Idle with an empty buffer is a new cycle.
    counts = np.tile(np.bincount(owner), len(level))
    matrix = sparse.csr_array((moves.data, (moves.row, columns)), shape=moves.shape)
    return Mdp(matrix, costs.ravel(), np.append(0, np.cumsum(counts)))
