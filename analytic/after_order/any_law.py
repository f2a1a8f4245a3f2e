"""The wait under any law of the lead time, as a sum over its periods."""

import numpy as np

from ...model.arrays import Floats
from ...model.laws import Law
from ..grid import Grid
from ..prices import Prices
from ..wear import Wear
from .delivery import Delivery
from .failure import FailureInWait
from .periods import AtLevel, Periods
from .stoppage import Drain
from .wait import Endings, Wait, WaitByLevel, WaitByState


class WaitUnderAnyLaw(Wait):
    def __init__(self, grid: Grid, wear: Wear, lead_time: Law, drain: Drain) -> None:
        self._periods = Periods(grid, wear, lead_time, drain)
        self._failure = FailureInWait(self._periods, drain)
        self._delivery = Delivery(self._periods)
        self._is_full = 1.0 * (np.arange(grid.levels) == grid.top)

    def back(self, prices: Prices, endings: Endings) -> Floats:
        periods = self._periods
        total = self._failure.back(endings.standing, endings.repair)
        if prices.any_period.any():
            total += periods.back(AtLevel(periods, "part is out", prices.any_period), periods.working)
        for where, price in ((1 - self._is_full, prices.producing), (self._is_full, prices.producing_full)):
            if price.any():
                total += periods.back(AtLevel(periods, "part is out", where), periods.follow(price))
        if endings.service is not None:
            total += periods.back(AtLevel(periods, "part comes", endings.service), periods.working)
            if prices.preventive_job.any():
                total += periods.back_at_any_level("part comes", prices.preventive_job)
        return total

    def back_from_shelf(self, on_shelf: Floats) -> Floats:
        return self._delivery.back(on_shelf)

    def to_shelf(self, orders: Floats) -> Floats:
        return self._delivery.forward(orders)

    def by_level(self, orders: Floats) -> WaitByLevel:
        producing, deliveries = self._periods.by_level(orders)
        standing, repairs = self._failure.forward(orders)
        return WaitByLevel(producing, standing, deliveries, repairs)

    def by_state(self, orders: Floats) -> WaitByState:
        producing, producing_full = self._periods.by_state("part is out", orders)
        return WaitByState(producing, producing_full, self._periods.at_any_level("part comes", orders))
