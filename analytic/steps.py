"""From one decision to the next, for a machine that is left to produce.

Where wear is always known, that step is one period. With inspections it is k periods, in each of which the
machine may fail, and it ends in an inspection. So no state has to say how long ago the last one was.
"""

import numpy as np

from ..model.arrays import Floats
from ..model.laws import Fixed
from .after_order.periods import AtLevel, Periods
from .after_order.stoppage import Drain
from .grid import Grid
from .prices import Prices
from .wear import Wear


class Step:
    """One period. `steps` is the expected number of steps that begin in each cell."""

    periods = 1

    def __init__(self, grid: Grid, wear: Wear) -> None:
        self._grid = grid
        self._failing = grid.by_state(wear.failing)
        self.length: Floats | float = 1.0  # the expected producing periods of a step from each cell

    def back(self, prices: Prices) -> Floats:
        """The value of a step from each cell, but for what follows it."""
        return prices.of_producing(self._grid)

    def back_from_failure(self, failed: Floats) -> Floats:
        """From the value of being found failed at each level, that of a step's failures."""
        return np.asarray(self._failing * self._grid.by_level(failed[self._grid.next_level]))

    def failures(self, steps: Floats) -> Floats:
        """The chance of being found failed at each level."""
        return self._grid.a_period_later(self._grid.sum_by_level(steps * self._failing))

    def by_level(self, steps: Floats) -> Floats:
        """The expected producing periods at each level."""
        return self._grid.sum_by_level(steps)

    def by_state(self, steps: Floats) -> tuple[Floats, Floats]:
        """The expected producing periods in each state: with the buffer filling, and with it full."""
        return self._grid.sum_while_filling(steps), self._grid.full(steps)

    def inspections(self, steps: Floats) -> float:
        return 0.0


class StepToInspection(Step):
    """Its periods are summed as those of the wait for a part that always takes k periods."""

    def __init__(self, grid: Grid, wear: Wear, drain: Drain, periods: int) -> None:
        self.periods = periods
        self._grid = grid
        self._sums = Periods(grid, wear, Fixed(periods=periods), drain)
        self._lasting = grid.by_state(wear.back(np.ones(grid.states), periods))
        self.length = self._sums.back(
            AtLevel(self._sums, "goes on", np.ones(grid.levels)), self._sums.working
        )

    def back(self, prices: Prices) -> Floats:
        return np.asarray(self._sums.back_producing(prices) + prices.inspection * self._lasting)

    def back_from_failure(self, failed: Floats) -> Floats:
        sums = self._sums
        return sums.back(AtLevel(sums, "goes on", failed[self._grid.next_level]), sums.failing)

    def failures(self, steps: Floats) -> Floats:
        failing, _ = self._sums.by_level(steps, self._sums.failing)
        return self._grid.a_period_later(failing)

    def by_level(self, steps: Floats) -> Floats:
        producing, _ = self._sums.by_level(steps, self._sums.working)
        return producing

    def by_state(self, steps: Floats) -> tuple[Floats, Floats]:
        return self._sums.by_state("goes on", steps)

    def inspections(self, steps: Floats) -> float:
        return float(steps @ self._lasting)
