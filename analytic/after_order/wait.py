"""The wait for a general order. Under any law of the lead time, it is a sum over its periods.

On a shelf, what the part is worth, u(b, i), depends on the level and the wear together. So the wait must
carry a whole table: the sum over k of P(L = k) X^k u, where X is one producing period. At the top level that
is an ordinary sum of the wait. Below it, the level rises with each period.
"""

import numpy as np

from ...model.arrays import Floats
from ...model.laws.law import Law
from ..grid import Grid
from ..prices import Prices
from ..stopping import Stakes, Step, Stopping
from ..wear import Wear
from . import Flow, Stops
from .failure import FailureInWait, HurriedFailure, hurried_excess
from .periods import Periods
from .stoppage import Drain, LawTable, Stoppage


class WaitUnderAnyLaw:
    """Up to the part's coming. `orders` is the chance of an order in each cell."""

    def __init__(self, grid: Grid, wear: Wear, lead_time: Law, hurried: Law | None, drain: Drain) -> None:
        self._grid = grid
        self._wear = wear
        self._periods = periods = Periods(grid, wear, lead_time, drain)
        self.failure = (
            FailureInWait(periods, drain) if hurried is None else HurriedFailure(periods, drain, hurried)
        )
        self._comes = periods.chance("ends", range(periods.early_periods))

    def back(self, prices: Prices, stops: Stops, by_level: Floats, by_state: Floats) -> Floats:
        """The value of the wait from each cell, if the part's coming to a working machine is worth
        `by_level` plus `by_state`. With a shelf, `back_from_shelf` gives what follows."""
        periods = self._periods
        total = self.failure.back(stops)
        total += periods.back_producing(prices)
        if by_level.any():
            total += periods.back_at("ends", by_level, periods.working)
        if by_state.any():
            total += periods.back_at("ends", np.ones(self._grid.levels), periods.follow(by_state))
        return total

    def back_from_shelf(self, on_shelf: Floats) -> Floats:
        """From the value of having the part in each cell, that of its coming for an order in each cell."""
        grid, periods = self._grid, self._periods
        total = periods.back_at("ends", periods.is_full, periods.follow(grid.full(on_shelf)))
        if grid.top:
            grid.filling(total)[:] += self._wear.back_rising(grid.filling(on_shelf), self._comes, grid.gain)
        return total

    def to_shelf(self, orders: Floats) -> Floats:
        """The chance that the part comes to a working machine in each cell."""
        grid = self._grid
        arrivals = np.zeros(grid.size)
        _, grid.full(arrivals)[:] = self._periods.by_state("ends", orders)
        if grid.top:
            grid.filling(arrivals)[:] = self._wear.forward_rising(
                grid.filling(orders), self._comes, grid.gain
            )
        return arrivals

    def by_level(self, orders: Floats) -> Flow:
        """What the wait does. Its `services` are the part's comings to a working machine."""
        periods = self._periods
        flow = Flow(self._grid.levels)
        flow.producing, flow.services = periods.by_level(orders, periods.working)
        early = periods.early_forward(orders, periods.failing)
        self.failure.forward(early, periods.late_forward(orders, periods.failing), flow)
        return flow

    def by_state(self, orders: Floats) -> tuple[Floats, Floats, Floats]:
        """In each wear state: the expected periods with the buffer filling, those with it full, and the
        chance that the part comes."""
        filling, full = self._periods.by_state("goes on", orders)
        comes, comes_when_full = self._periods.by_state("ends", orders)
        return filling, full, comes + comes_when_full


class MemorylessWait:
    """Under a geometric lead time, as in the paper, the part comes with the same chance p after each period.

    So periods need not be counted, and one pass over the levels solves

        w(b, i) = period(b, i) + sum_j p_ij [ p u(b', j) + (1 - p) w(b', j) ],    b' = min(B, b + p1)

    where u is the value of the part's coming, and `period` holds a failure's too. The methods are those of
    `WaitUnderAnyLaw`.
    """

    def __init__(self, grid: Grid, wear: Wear, lead_time: Law, hurried: Law | None, drain: Drain) -> None:
        self._grid = grid
        self._wear = wear
        self._comes = 1 / lead_time.mean_periods
        # The wait is a stopping problem with no choice, in which the part's coming ends it as a failure does.
        self._waiting = Stopping(grid, wear.also_ending(self._comes))
        self._never = np.zeros(grid.size, dtype=bool)
        self._step = Step(grid, wear)
        self._further_wait = Stoppage(drain, _further_wait(lead_time, hurried, drain.longest))
        self._last_periods: tuple[Floats, Floats] | None = None

    def back(self, prices: Prices, stops: Stops, by_level: Floats, by_state: Floats) -> Floats:
        after_further_wait = stops.hurrying + self._further_wait.back(stops.standing, stops.repair)
        failed = self._comes * stops.repair + (1 - self._comes) * after_further_wait
        period = self._step.back(prices) + self._step.back_from_failure(failed)
        if by_level.any() or by_state.any():
            delivery = self._grid.by_level(by_level) + self._grid.by_state(by_state)
            period += self._comes * self._a_period_before(delivery)
        return self._until_it_ends(period)

    def back_from_shelf(self, on_shelf: Floats) -> Floats:
        return self._until_it_ends(self._comes * self._a_period_before(on_shelf))

    def _until_it_ends(self, period: Floats) -> Floats:
        return self._waiting.follow(Stakes(period, period), self._never)

    def _a_period_before(self, values: Floats) -> Floats:
        grid = self._grid
        before = np.empty(grid.size)
        grid.rows(before)[:] = self._wear.step_back(grid.width)(grid.rows(values)[grid.next_level])
        if grid.is_cut:
            grid.full(before)[:] = self._wear.step_back(grid.states)(grid.full(values))
        return before

    def _periods(self, orders: Floats) -> Floats:
        """The expected producing periods of the wait in each cell. The last answer is kept."""
        if self._last_periods is None or self._last_periods[0] is not orders:
            self._last_periods = orders, self._waiting.visits(orders, self._never).steps
        return self._last_periods[1]

    def to_shelf(self, orders: Floats) -> Floats:
        grid = self._grid
        ending = self._comes * self._periods(orders)
        moved = self._wear.step_forward(grid.filling(ending), grid.width)
        still_filling = max(0, grid.top - grid.gain)
        arrivals = np.zeros(grid.size)
        grid.filling(arrivals)[grid.gain :] = moved[:still_filling]
        grid.full(arrivals)[:] = self._wear.step_forward(grid.full(ending), grid.states)
        grid.rows(arrivals)[-1] += moved[still_filling:].sum(axis=0)
        return arrivals

    def by_level(self, orders: Floats) -> Flow:
        grid, step = self._grid, self._step
        periods = self._periods(orders)
        flow = Flow(grid.levels)
        failed = step.forward(periods, flow)
        not_due = (1 - self._comes) * failed
        flow.services = self._comes * grid.a_period_later(grid.sum_by_level(periods * (1 - step.failing)))
        flow.repairs = self._comes * failed + self._further_wait.forward(not_due, flow)
        flow.not_due = float(not_due.sum())
        return flow

    def by_state(self, orders: Floats) -> tuple[Floats, Floats, Floats]:
        filling, full = self._step.by_state(self._periods(orders))
        return filling, full, self._comes * self._wear.step_forward(filling + full, self._grid.states)


def _further_wait(lead_time: Law, hurried: Law | None, longest: int) -> LawTable:
    """The wait from a failure at which the part is not yet due: a new lead time, or the shorter of two."""
    periods = range(longest + 1)
    if hurried is None:
        return LawTable.of(lead_time, periods)
    times = np.arange(longest + 2)
    beyond = hurried_excess(lead_time, hurried, range(1), periods.stop)
    return LawTable.from_chances(lead_time.at_least(times) * hurried.at_least(times), float(beyond[0]))
