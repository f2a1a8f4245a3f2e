"""A stopping problem on (buffer level b, wear state i): act now, or produce until the next decision.

Both decisions have this form: when to order, and when to fit a part from the shelf. While the machine
produces, b only rises and i never falls. So the best choices come from one pass down the levels,

    v(b, i) = min( acting(b, i),  step(b, i) + sum_j (P^k)_ij v(min(B, b + k p1), j) )

over the working states j. A step takes k periods: 1, or those between two inspections. `step` holds their own
value and that of a failure in them. At b = B the right side holds v(B, .) itself, a triangular system that is
solved from the last state back.

With inspections, the machine may fail in each period of a step, and the step ends in an inspection. So no
state has to say how long ago the last one was.
"""

from dataclasses import dataclass

import numpy as np

from ..model.arrays import Flags, Floats
from ..model.laws.whole import Fixed
from .after_order import Flow
from .after_order.periods import Periods
from .after_order.stoppage import Drain
from .grid import Grid
from .prices import Prices
from .wear import Wear


@dataclass(frozen=True)
class Stakes:
    """For each cell, the value of acting, and that of one step of waiting."""

    acting: Floats
    step: Floats


@dataclass(frozen=True)
class Visits:
    """What one life does in each cell, until it acts."""

    arrivals: Floats  # the chance of getting there
    steps: Floats  # the expected steps of waiting that begin there
    acts: Floats  # the chance of acting there

    def value(self, stakes: Stakes) -> float:
        return float(self.acts @ stakes.acting + self.steps @ stakes.step)


class Stopping:
    def __init__(self, grid: Grid, wear: Wear, periods: int = 1) -> None:
        self._grid = grid
        self._wear = wear.over(periods)
        self._step_back = self._wear.step_back(grid.width)
        self._next_level: list[int] = np.minimum(
            np.arange(grid.levels) + periods * grid.gain, grid.top
        ).tolist()

    def best(self, acting: Floats, step: Floats, must_act: Flags, must_wait: Flags) -> tuple[Floats, Floats]:
        """Each cell's least value, and its value of waiting first."""
        grid = self._grid
        # Each value starts as that of acting, and falls to that of waiting where that is less and allowed.
        values = np.where(must_wait, np.inf, acting)
        waiting = step.copy()
        may_wait = ~must_act

        full = grid.full(values)
        grid.full(waiting)[:] = self._wear.waiting_when_full(full, grid.full(waiting), grid.full(may_wait))
        np.minimum(full, grid.full(waiting), out=full, where=grid.full(may_wait))

        value_at = list(grid.rows(values))
        waiting_at = list(grid.rows(waiting))
        is_free = may_wait.all()  # A mask would slow each level down.
        for level in range(grid.top - 1, -1, -1):
            value, wait = value_at[level], waiting_at[level]
            wait += self._step_back(value_at[self._next_level[level]])
            if is_free:
                np.minimum(value, wait, out=value)
            else:
                np.minimum(value, wait, out=value, where=grid.rows(may_wait)[level])
        return values, waiting

    def follow(self, stakes: Stakes, acts: Flags) -> Floats:
        """Each cell's value under these choices."""
        grid = self._grid
        waits = ~acts
        values = np.where(acts, stakes.acting, stakes.step)
        if grid.full(waits).any():
            only_where_chosen = np.where(grid.full(acts), grid.full(values), np.inf)
            waiting = self._wear.waiting_when_full(only_where_chosen, grid.full(values), grid.full(waits))
            np.copyto(grid.full(values), waiting, where=grid.full(waits))

        value_at = list(grid.rows(values))
        waits_at = grid.filling(waits)
        only_waits = list(np.asarray(waits_at.all(axis=1)))
        for level in np.flatnonzero(waits_at.any(axis=1))[::-1].tolist():
            later = self._step_back(value_at[self._next_level[level]])
            value_at[level] += later if only_waits[level] else later * waits_at[level]
        return values

    def visits(self, entries: Floats, acts: Flags) -> Visits:
        """One pass up the levels. `entries` is the chance that the problem begins in each cell."""
        grid = self._grid
        waits = ~acts
        arrivals = entries.copy()
        arrivals_at = grid.rows(arrivals)
        waits_at = grid.filling(waits)
        # Most rows wait in their first states and act in the rest, and then those states need no mask.
        waiting_states = waits_at.sum(axis=1)
        has_limit = list(np.asarray((waits_at[:, :-1] >= waits_at[:, 1:]).all(axis=1)))

        is_reached = list(np.asarray(arrivals_at.any(axis=1)))
        for level, count in enumerate(waiting_states.tolist()):
            if count and is_reached[level]:
                staying = (
                    arrivals_at[level, :count] if has_limit[level] else arrivals_at[level] * waits_at[level]
                )
                later = arrivals_at[self._next_level[level]]
                later += self._wear.step_forward(staying, grid.width)
                is_reached[self._next_level[level]] = True

        steps = arrivals * waits
        grid.full(steps)[:] = self._wear.visits_when_full(grid.full(arrivals), grid.full(waits))
        return Visits(arrivals, steps, arrivals * acts)


class Step:
    """One period. `steps` is the expected number of steps that begin in each cell."""

    periods = 1

    def __init__(self, grid: Grid, wear: Wear) -> None:
        self._grid = grid
        self.failing = grid.by_state(wear.failing)
        self.length: Floats | float = 1.0  # the expected producing periods of a step from each cell
        self.inspections: Floats | float = 0.0  # the chance that it ends in one

    def back(self, prices: Prices) -> Floats:
        """The value of a step from each cell, but for what follows it."""
        return prices.of_producing(self._grid)

    def back_from_failure(self, failed: Floats) -> Floats:
        """From the value of being found failed at each level, that of a step's failures."""
        return np.asarray(self.failing * self._grid.by_level(failed[self._grid.next_level]))

    def forward(self, steps: Floats, flow: Flow) -> Floats:
        """Add the producing periods to the flow. Gives the chance of being found failed at each level."""
        flow.producing += self._grid.sum_by_level(steps)
        return self._grid.a_period_later(self._grid.sum_by_level(steps * self.failing))

    def by_state(self, steps: Floats) -> tuple[Floats, Floats]:
        """The expected producing periods in each state: with the buffer filling, and with it full."""
        return self._grid.sum_while_filling(steps), self._grid.full(steps)


class StepToInspection(Step):
    """Its periods are summed as those of the wait for a part that always takes k periods."""

    def __init__(self, grid: Grid, wear: Wear, drain: Drain, periods: int) -> None:
        self.periods = periods
        self._grid = grid
        self._sums = Periods(grid, wear, Fixed(periods=periods), drain)
        self.inspections = grid.by_state(wear.lasting(periods))
        self.length = self._sums.back_at("goes on", np.ones(grid.levels), self._sums.working)

    def back(self, prices: Prices) -> Floats:
        return np.asarray(self._sums.back_producing(prices) + prices.inspection * self.inspections)

    def back_from_failure(self, failed: Floats) -> Floats:
        return self._sums.back_at("goes on", failed[self._grid.next_level], self._sums.failing)

    def forward(self, steps: Floats, flow: Flow) -> Floats:
        producing, _ = self._sums.by_level(steps, self._sums.working)
        failing, _ = self._sums.by_level(steps, self._sums.failing)
        flow.producing += producing
        return self._grid.a_period_later(failing)

    def by_state(self, steps: Floats) -> tuple[Floats, Floats]:
        return self._sums.by_state("goes on", steps)
