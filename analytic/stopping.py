"""The line as a stopping problem.

Cycles are independent, so g = E[cost] / E[periods] of one cycle. Until the order, the level b only rises and
the wear i never falls; from the order on, `orders` gives the expected cost and time. For a trial g, the table
that minimises E[cost - g * periods] therefore comes from one pass down the levels:

    v(b, i) = min(order(b, i),  c_i + h b - g + sum_j p_ij v(min(B, b + p1), j))

with v(b, failed) = urgent(b). At b = B the right side holds v(B, .) itself, a triangular system that is
solved from the last state back.
"""

from dataclasses import dataclass

import numpy as np

from wearline.analytic.orders import Totals, general_order_totals, urgent_order_totals
from wearline.analytic.stoppage import Drain, LateOverrun
from wearline.analytic.wait import follow_wait
from wearline.model.arrays import Flags, Floats
from wearline.model.scenario import Scenario
from wearline.model.wear_matrix import leaving

# Relative differences below this are rounding, and count as ties.
TIE = 1e-12


@dataclass(frozen=True)
class Greedy:
    """The best table for a trial g. Ties go to ordering."""

    table: Flags
    saving: Floats  # of ordering over waiting, at [b, i]
    g: float  # of this table, not the trial value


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

        self._order = self._cost_and_time(self.general)
        self._period = self._cost_and_time(self.period)
        self._failure = self._cost_and_time(self.urgent)
        self._moves: Floats = machine.transitions[:-1]
        self._moves_back = np.ascontiguousarray(self._moves.T)
        self._leaving = leaving(machine.transitions).tolist()

    def _cost_and_time(self, totals: Totals) -> Floats:
        cost = sum(totals.costs(self.scenario).values())
        return np.stack(np.broadcast_arrays(cost, totals.periods), axis=1)

    def greedy(self, g: float, must_order: Flags | None = None, must_wait: Flags | None = None) -> Greedy:
        """One backward pass, with the choices in `must_order` and `must_wait` made beforehand."""
        top, fill = self.shape[0] - 1, self.scenario.buffer.fill_rate
        cost, time = self._order[:, 0], self._order[:, 1]
        ordering = cost - g * time - TIE * (np.abs(cost) + abs(g) * time)
        bar = ordering.copy()
        for forced, level in ((must_order, -np.inf), (must_wait, np.inf)):
            if forced is not None:
                bar[forced] = level

        values = np.empty((top + 1, 2, self.shape[1] + 1))
        values[..., :-1], values[..., -1] = self._order, self._failure
        waiting = np.empty(self.shape)
        waiting[top] = self._when_full(g, bar[top].tolist(), values[top])
        worth = np.array([1.0, -g])
        for b in range(top - 1, -1, -1):
            wait = np.dot(values[min(top, b + fill)], self._moves_back)
            wait += self._period[b]
            np.dot(worth, wait, out=waiting[b])
            np.copyto(values[b, :, :-1], wait, where=waiting[b] < bar[b])
        return Greedy(waiting >= bar, waiting - ordering, float(values[0, 0, 0] / values[0, 1, 0]))

    def _when_full(self, g: float, bar: list[float], values: Floats) -> list[float]:
        """Fill in `values` at b = B, where waiting means waiting until the wear state changes."""
        waiting = [0.0] * len(bar)
        period_costs = self._period[-1, 0].tolist()
        for i in range(len(bar) - 1, -1, -1):
            later_cost, later_time = (values[:, i + 1 :] @ self._moves[i, i + 1 :]).tolist()
            cost = (period_costs[i] + later_cost) / self._leaving[i]
            time = (1 + later_time) / self._leaving[i]
            waiting[i] = cost - g * time
            if waiting[i] < bar[i]:
                values[0, i], values[1, i] = cost, time
        return waiting

    def follow(self, table: Flags) -> Greedy:
        """The same pass with every choice made: the table's g."""
        return self.greedy(0.0, table, ~table)

    def visits(self, table: Flags) -> Visits:
        """One forward pass."""
        top, fill = self.shape[0] - 1, self.scenario.buffer.fill_rate
        arrivals, waiting = np.zeros((top + 1, self.shape[1] + 1)), np.zeros(self.shape)
        arrivals[0, 0] = 1
        waits = ~table
        for b in range(0, top, fill):
            np.multiply(arrivals[b, :-1], waits[b], out=waiting[b])
            np.dot(waiting[b], self._moves, out=arrivals[min(top, b + fill)])
        for i in np.flatnonzero(waits[top]):
            waiting[top, i] = arrivals[top, i] / self._leaving[i]
            arrivals[top, i + 1 :] += waiting[top, i] * self._moves[i, i + 1 :]
        return Visits(arrivals, waiting, arrivals[:, :-1] * table)
