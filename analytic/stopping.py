"""The line as a stopping problem.

Cycles are independent, so g = E[cost] / E[periods] of one cycle. Until the order, the level b only rises and
the wear i never falls; from the order on, `orders` gives the expected cost and time. For a trial g, the table
that minimises E[cost - g * periods] therefore comes from one pass down the levels:

    v(b, i) = min(order(b, i),  c_i + h b - g + sum_j p_ij v(min(B, b + p1), j))

with v(b, failed) = urgent(b). At b = B the right side holds v(B, .) itself, a triangular system that is
solved from the last state back. A pass up the levels then gives the table's own g, the next trial.
"""

from dataclasses import dataclass

import numpy as np

from ..model.arrays import Flags, Floats
from ..model.scenario import Scenario, require_scenario
from ..model.wear_matrix import leaving
from .orders import Totals, general_order_totals, urgent_order_totals
from .stoppage import Drain, LateOverrun
from .wait import follow_wait

# Relative differences below this are rounding, and count as ties.
TIE = 1e-12


@dataclass(frozen=True)
class Greedy:
    """The best table for a trial g. Ties go to ordering."""

    table: Flags
    saving: Floats  # of ordering over waiting, at [b, i]


@dataclass(frozen=True)
class Optimum(Greedy):
    """A table that is the best for its own g."""

    g: float


@dataclass(frozen=True)
class Visits:
    """What a cycle does before its order, over [b, i]. The arrivals' last column is the failed state."""

    arrivals: Floats  # the chance of getting there with no order placed
    waiting: Floats  # expected periods there with no order placed
    orders: Floats  # the chance of a general order there

    @property
    def reached(self) -> Flags:
        return self.arrivals[:, :-1] > 0


class StoppingProblem:
    def __init__(self, scenario: Scenario) -> None:
        require_scenario(scenario)
        buffer, machine = scenario.buffer, scenario.machine
        self.scenario = scenario
        self.shape = (buffer.capacity + 1, scenario.wear_states)
        drain = Drain(buffer)
        late = LateOverrun(scenario.general_order.lead_time, scenario.corrective.duration, drain.longest)
        self.wait = follow_wait(scenario, late)
        self.general = general_order_totals(scenario, drain, self.wait, late)
        self.urgent = urgent_order_totals(scenario, drain)

        production = np.tile(machine.production_cost, (buffer.capacity + 1, 1))
        production[-1] = machine.production_cost_full
        self.period = Totals(production, producing=1.0, stock=np.arange(buffer.capacity + 1.0)[:, None])

        self._order, self._period, self._failure = (
            np.broadcast_arrays(sum(totals.costs(scenario).values()), totals.periods)
            for totals in (self.general, self.period, self.urgent)
        )
        self._moves: Floats = machine.transitions[:-1]
        self._onward = [row[i + 1 :] for i, row in enumerate(self._moves)]  # the moves to worse states
        self._leaving = leaving(machine.transitions).tolist()
        self._tie = TIE * np.abs(self._order)
        self._last_visited: tuple[bytes, Visits] | None = None

    def greedy(self, g: float, must_order: Flags | None = None, must_wait: Flags | None = None) -> Greedy:
        """One backward pass, with the choices in `must_order` and `must_wait` made beforehand."""
        top, fill = self.shape[0] - 1, self.scenario.buffer.fill_rate
        cost, time = self._order
        ordering = cost - g * time
        waiting = self._period[0] - g  # What follows the period is added level by level.
        # Each value starts as that of ordering, and falls to that of waiting where that is less and allowed.
        values = np.column_stack([ordering, self._failure[0] - g * self._failure[1]])
        choices = values[:, :-1]
        if must_wait is not None:
            choices[must_wait] = np.inf
        free = np.ones(self.shape, dtype=bool) if must_order is None else ~must_order

        full, at_top, free_at_top = values[top], waiting[top].tolist(), free[top].tolist()
        for i in range(self.shape[1] - 1, -1, -1):  # Here, to wait is to wait until the wear state changes.
            at_top[i] = (at_top[i] + float(self._onward[i].dot(full[i + 1 :]))) / self._leaving[i]
            if free_at_top[i] and at_top[i] < full.item(i):
                full[i] = at_top[i]
        waiting[top] = at_top
        for b in range(top - 1, -1, -1):
            wait, choice = waiting[b], choices[b]
            wait += self._moves.dot(values[min(top, b + fill)])
            np.minimum(choice, wait, out=choice, where=must_order is None or free[b])
        saving = waiting - ordering + self._tie[0] + abs(g) * self._tie[1]
        table = (saving >= 0) | ~free
        return Greedy(table if must_wait is None else table & ~must_wait, saving)

    def visits(self, table: Flags) -> Visits:
        """The last answer is kept, because the table that ends an iteration is asked for again."""
        if self._last_visited is None or self._last_visited[0] != table.tobytes():
            self._last_visited = table.tobytes(), self._forward_pass(table)
        return self._last_visited[1]

    def _forward_pass(self, table: Flags) -> Visits:
        """Ends once every cycle has ordered."""
        top, fill = self.shape[0] - 1, self.scenario.buffer.fill_rate
        arrivals, waiting = np.zeros((top + 1, self.shape[1] + 1)), np.zeros(self.shape)
        arrivals[0, 0] = 1
        waits = (~table).astype(float)
        ends = (~table * np.arange(1, self.shape[1] + 1)).max(axis=1).tolist()  # past the last waiting state
        for b in range(0, top, fill):
            if not (end := ends[b]):
                break
            stay = np.multiply(arrivals[b, :end], waits[b, :end], out=waiting[b, :end])
            stay.dot(self._moves[:end], out=arrivals[min(top, b + fill)])
        for i in np.flatnonzero(waits[top]).tolist():
            waiting[top, i] = periods = arrivals[top, i] / self._leaving[i]
            arrivals[top, i + 1 :] += periods * self._onward[i]
        return Visits(arrivals, waiting, arrivals[:, :-1] * table)

    def g_of(self, table: Flags) -> float:
        visits = self.visits(table)
        parts = (
            (visits.waiting, self._period),
            (visits.orders, self._order),
            (visits.arrivals[:, -1], self._failure),
        )
        cost, time = (sum((weights * amounts[k]).sum() for weights, amounts in parts) for k in (0, 1))
        return float(cost / time)
