"""The steps of a life, joined: what each choice is worth at given prices, and where given choices lead."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...model.arrays import Floats
from ...model.scenario import Scenario
from ..grid import Grid
from ..prices import Prices
from ..stopping import Stakes, Visits
from ..wear import Wear
from .failure import FailureInWait
from .stoppage import Drain, Stoppage, idling
from .wait import AtLevel, Wait


@dataclass(frozen=True)
class LevelFlow:
    """What one life does at each buffer level."""

    producing: Floats  # expected periods
    standing: Floats  # expected periods with no production
    urgent_orders: Floats  # the chance of one there
    repairs: Floats  # the chance that corrective maintenance begins there
    restarts: Floats  # the chance that the next life begins there


class Consequences:
    """Lists run over the decisions: the order first, and then maintenance if the line has a shelf."""

    def __init__(self, scenario: Scenario, grid: Grid, wear: Wear) -> None:
        self._grid = grid
        self._has_shelf = scenario.shelf is not None
        self.drain = Drain(scenario.buffer)
        self.wait = Wait(grid, wear, scenario.general_order.lead_time, self.drain)
        self._failure_in_wait = FailureInWait(self.wait, self.drain)
        self._urgent_wait = Stoppage.lasting(scenario.urgent_order.lead_time, self.drain)
        self._preventive = Stoppage.lasting(scenario.preventive.duration, self.drain)
        self._corrective = Stoppage.lasting(scenario.corrective.duration, self.drain)
        self._idling = None if scenario.restarts_at_once else idling(self.drain)
        self._failing = grid.by_state(wear.failing)

    def back(self, prices: Prices) -> list[Stakes]:
        """The stakes of each decision. With a shelf, an order's leave out what follows the delivery."""
        grid = self._grid
        standing = prices.any_period + prices.standing

        # By level, from the end of the life back.
        mended = prices.restart if self._idling is None else self._idling.back(standing)
        service = self._preventive.back(standing, mended)
        repair = prices.corrective_job + self._corrective.back(standing, mended)
        urgent = prices.urgent_order + self._urgent_wait.back(standing, repair)

        order = self._failure_in_wait.back(standing, repair)
        order += prices.general_order
        self._add_production_in_wait(order, prices)
        producing = grid.by_state(prices.producing, prices.producing_full) + grid.by_level(prices.any_period)
        with_no_order = producing + self._failing * grid.by_level(urgent[grid.next_level])

        if not self._has_shelf:
            order += self.wait.back(AtLevel(self.wait, "part comes", service), self.wait.working)
            if prices.preventive_job.any():
                order += self.wait.back_at_any_level("part comes", prices.preventive_job)
            return [Stakes(order, with_no_order)]

        fitting = grid.by_level(service) + grid.by_state(prices.preventive_job)
        with_part = producing + prices.shelf_period + self._failing * grid.by_level(repair[grid.next_level])
        return [Stakes(order, with_no_order), Stakes(fitting, with_part)]

    def _add_production_in_wait(self, order: Floats, prices: Prices) -> None:
        wait = self.wait
        is_full = 1.0 * (np.arange(self._grid.levels) == self._grid.top)
        if prices.any_period.any():
            order += wait.back(AtLevel(wait, "part is out", prices.any_period), wait.working)
        if prices.producing.any():
            order += wait.back(AtLevel(wait, "part is out", 1 - is_full), wait.follow(prices.producing))
        if prices.producing_full.any():
            order += wait.back(AtLevel(wait, "part is out", is_full), wait.follow(prices.producing_full))

    def forward(self, visits: Sequence[Visits]) -> LevelFlow:
        """Where a life that makes these visits spends its time, and where it ends."""
        grid = self._grid
        orders = visits[0].acts
        producing, services = self.wait.by_level(orders)
        producing += grid.sum_by_level(visits[0].periods)

        urgent_orders = self._failures(visits[0])
        awaiting_urgent, repairs_after_urgent = self._urgent_wait.forward(urgent_orders)
        awaiting_general, repairs_after_general = self._failure_in_wait.forward(orders)
        repairs = repairs_after_urgent + repairs_after_general
        if self._has_shelf:
            producing += grid.sum_by_level(visits[1].periods)
            services = grid.sum_by_level(visits[1].acts)
            repairs += self._failures(visits[1])

        in_service, mended_by_service = self._preventive.forward(services)
        in_repair, mended_by_repair = self._corrective.forward(repairs)
        standing = awaiting_urgent + awaiting_general + in_service + in_repair
        restarts = mended_by_service + mended_by_repair
        if self._idling is not None:
            standing += self._idling.forward(restarts)
            restarts = 1.0 * (np.arange(grid.levels) == 0)
        return LevelFlow(producing, standing, urgent_orders, repairs, restarts)

    def _failures(self, visits: Visits) -> Floats:
        """The chance of being found failed at each level, after a period of waiting to act."""
        by_level_before = self._grid.sum_by_level(visits.periods * self._failing)
        return np.asarray(np.bincount(self._grid.next_level, by_level_before, self._grid.levels), dtype=float)
