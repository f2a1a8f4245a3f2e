"""The steps of a life, joined: what each choice is worth at given prices, and where given choices lead."""

from collections.abc import Sequence
from dataclasses import dataclass

from ...model.arrays import Floats
from ...model.laws import Geometric, Law
from ...model.scenario import Scenario
from ..grid import Grid
from ..prices import Prices
from ..stopping import Stakes, Visits
from ..wear import Wear
from . import Endings, Wait
from .any_law import WaitUnderAnyLaw
from .memoryless import MemorylessWait
from .stoppage import Drain, Stoppage, idling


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
        self.wait = _wait_for(grid, wear, scenario.general_order.lead_time, self.drain)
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

        order = self.wait.back(prices, Endings(standing, repair, None if self._has_shelf else service))
        order += prices.general_order
        producing = prices.of_producing(grid)
        with_no_order = producing + self._failing * grid.by_level(urgent[grid.next_level])
        if not self._has_shelf:
            return [Stakes(order, with_no_order)]

        fitting = grid.by_level(service) + grid.by_state(prices.preventive_job)
        with_part = producing + prices.shelf_period + self._failing * grid.by_level(repair[grid.next_level])
        return [Stakes(order, with_no_order), Stakes(fitting, with_part)]

    def forward(self, visits: Sequence[Visits]) -> LevelFlow:
        """Where a life that makes these visits spends its time, and where it ends."""
        grid = self._grid
        wait = self.wait.by_level(visits[0].acts)
        producing = grid.sum_by_level(visits[0].periods) + wait.producing
        services = wait.deliveries

        urgent_orders = self._failures(visits[0])
        awaiting_urgent, repairs_after_urgent = self._urgent_wait.forward(urgent_orders)
        repairs = repairs_after_urgent + wait.repairs
        if self._has_shelf:
            producing += grid.sum_by_level(visits[1].periods)
            services = grid.sum_by_level(visits[1].acts)
            repairs += self._failures(visits[1])

        in_service, mended_by_service = self._preventive.forward(services)
        in_repair, mended_by_repair = self._corrective.forward(repairs)
        standing = awaiting_urgent + wait.standing + in_service + in_repair
        restarts = mended_by_service + mended_by_repair
        if self._idling is not None:
            standing += self._idling.forward(restarts)
            restarts = grid.from_empty
        return LevelFlow(producing, standing, urgent_orders, repairs, restarts)

    def _failures(self, visits: Visits) -> Floats:
        """The chance of being found failed at each level, after a period of waiting to act."""
        return self._grid.a_period_later(self._grid.sum_by_level(visits.periods * self._failing))


def _wait_for(grid: Grid, wear: Wear, lead_time: Law, drain: Drain) -> Wait:
    if isinstance(lead_time, Geometric):
        return MemorylessWait(grid, wear, lead_time, drain)
    return WaitUnderAnyLaw(grid, wear, lead_time, drain)
