"""The steps of a life, joined: what each choice is worth at given prices, and where given choices lead."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from ...model.arrays import Floats
from ...model.laws.whole import Geometric
from ...model.scenario import Scenario
from ..grid import Grid
from ..prices import Prices
from ..stopping import Stakes, Step, StepToInspection, Visits
from ..wear import Wear
from . import Endings, Wait
from .stoppage import Drain, Stoppage, idling
from .wait import MemorylessWait, WaitUnderAnyLaw


@dataclass(frozen=True)
class LevelFlow:
    """What one life does at each buffer level."""

    producing: Floats  # expected periods
    standing: Floats  # expected periods with no production
    urgent_orders: Floats  # the chance of one there
    repairs: Floats  # the chance that corrective maintenance begins there
    restarts: Floats  # the chance that the next life begins there
    not_due: float  # the chance of a failure before the general order is due


@dataclass(frozen=True)
class Stops:
    """For each level, the value from the machine's stopping there to the end of the life."""

    standing: Floats  # of one period alone
    service: Floats  # beginning preventive maintenance, but for its price
    repair: Floats  # beginning corrective maintenance
    urgent: Floats  # being found failed with no order out


class Consequences:
    """Lists run over the decisions: the order first, and then maintenance if the line has a shelf."""

    def __init__(self, scenario: Scenario, grid: Grid, wear: Wear) -> None:
        self._grid = grid
        self._has_shelf = scenario.shelf is not None
        self.drain = drain = Drain(scenario.buffer)
        inspection = scenario.inspection
        self.step = (
            Step(grid, wear) if inspection is None else StepToInspection(grid, wear, drain, inspection.every)
        )
        lead_time = scenario.general_order.lead_time
        hurried = None if scenario.general_order.expedite_cost is None else scenario.urgent_order.lead_time
        self._of_wait = grid, wear, lead_time, hurried, drain
        self.wait: Wait = (
            MemorylessWait(*self._of_wait) if isinstance(lead_time, Geometric) else self.wait_by_period
        )
        # A part that comes in the period of its order finds the wear known, and needs no inspection.
        self.comes_at_once = 1 - float(lead_time.survival(0))
        self._urgent_wait = Stoppage.lasting(scenario.urgent_order.lead_time, drain)
        self._preventive = Stoppage.lasting(scenario.preventive.duration, drain)
        self._corrective = Stoppage.lasting(scenario.corrective.duration, drain)
        self._idling = None if scenario.restarts_at_once else idling(drain)

    @cached_property
    def wait_by_period(self) -> WaitUnderAnyLaw:
        """The wait as a sum over its periods, which serves a geometric lead time too."""
        return WaitUnderAnyLaw(*self._of_wait)

    def stops(self, prices: Prices) -> Stops:
        """From the end of the life back."""
        standing = prices.any_period + prices.standing
        mended = prices.restart if self._idling is None else self._idling.back(standing)
        service = self._preventive.back(standing, mended)
        repair = prices.corrective_job + self._corrective.back(standing, mended)
        urgent = prices.urgent_order + self._urgent_wait.back(standing, repair)
        return Stops(standing, service, repair, urgent)

    def back(self, prices: Prices) -> list[Stakes]:
        """The stakes of each decision. With a shelf, an order's leave out what follows the delivery."""
        grid, step = self._grid, self.step
        stops = self.stops(prices)
        producing = step.back(prices)
        with_no_order = producing + step.back_from_failure(stops.urgent)
        endings = partial(Endings, stops.standing, stops.repair, prices.expediting)
        if not self._has_shelf:
            order = self.wait.back(prices, endings(stops.service, prices.preventive_job))
            return [Stakes(order + prices.general_order, with_no_order)]

        order = self.wait.back(
            prices, endings(np.full(grid.levels, prices.inspection), np.zeros(grid.states))
        )
        order += prices.general_order - prices.inspection * self.comes_at_once
        fitting = grid.by_level(stops.service) + grid.by_state(prices.preventive_job)
        with_part = producing + prices.shelf_period * step.length + step.back_from_failure(stops.repair)
        return [Stakes(order, with_no_order), Stakes(fitting, with_part)]

    def forward(self, visits: Sequence[Visits]) -> LevelFlow:
        """Where a life that makes these visits spends its time, and where it ends."""
        wait = self.wait.by_level(visits[0].acts)
        producing = wait.producing + self.step.by_level(np.sum([each.steps for each in visits], axis=0))
        services, repairs = wait.deliveries, wait.repairs
        if self._has_shelf:
            services = self._grid.sum_by_level(visits[1].acts)
            repairs = repairs + self.step.failures(visits[1].steps)
        urgent_orders = self.step.failures(visits[0].steps)
        standing, repairs, restarts = self.after_stops(services, repairs, urgent_orders)
        return LevelFlow(producing, wait.standing + standing, urgent_orders, repairs, restarts, wait.not_due)

    def after_stops(
        self, services: Floats, repairs: Floats, urgent_orders: Floats
    ) -> tuple[Floats, Floats, Floats]:
        """From the chance of each stop at each level: the standing periods, repairs and restarts."""
        awaiting_urgent, repairs_after_urgent = self._urgent_wait.forward(urgent_orders)
        repairs = repairs + repairs_after_urgent
        in_service, mended_by_service = self._preventive.forward(services)
        in_repair, mended_by_repair = self._corrective.forward(repairs)
        standing = awaiting_urgent + in_service + in_repair
        restarts = mended_by_service + mended_by_repair
        if self._idling is None:
            return standing, repairs, restarts
        return standing + self._idling.forward(restarts), repairs, self._grid.from_empty
