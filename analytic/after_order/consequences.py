"""The steps of a life, joined: what each choice is worth at given prices, and where given choices lead."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ...model.arrays import Floats
from ...model.laws.whole import Geometric
from ...model.scenario import Scenario
from ..grid import Grid
from ..prices import Prices
from ..stopping import Stakes, Step, StepToInspection, Visits
from ..wear import Wear
from . import Flow, Stops
from .stoppage import Drain, Stoppage, idling
from .wait import MemorylessWait, WaitUnderAnyLaw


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
        self.wait = (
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
        return Stops(standing, service, repair, urgent, prices.expediting)

    def back(self, prices: Prices) -> list[Stakes]:
        """The stakes of each decision. With a shelf, an order's leave out what follows the delivery."""
        grid, step = self._grid, self.step
        stops = self.stops(prices)
        producing = step.back(prices)
        with_no_order = producing + step.back_from_failure(stops.urgent)
        if not self._has_shelf:
            order = self.wait.back(prices, stops, stops.service, prices.preventive_job)
            return [Stakes(order + prices.general_order, with_no_order)]

        order = self.wait.back(prices, stops, np.full(grid.levels, prices.inspection), np.zeros(grid.states))
        order += prices.general_order - prices.inspection * self.comes_at_once
        fitting = grid.by_level(stops.service) + grid.by_state(prices.preventive_job)
        with_part = producing + prices.shelf_period * step.length + step.back_from_failure(stops.repair)
        return [Stakes(order, with_no_order), Stakes(fitting, with_part)]

    def forward(self, visits: Sequence[Visits]) -> Flow:
        """What a life that makes these visits does, up to the stop that `after_stops` follows."""
        flow = self.wait.by_level(visits[0].acts)
        flow.urgent_orders += self.step.forward(visits[0].steps, flow)
        if self._has_shelf:
            flow.services = self._grid.sum_by_level(visits[1].acts)
            flow.repairs += self.step.forward(visits[1].steps, flow)
        return flow

    def after_stops(self, flow: Flow) -> Floats:
        """Add the rest of the life to the flow. Gives the chance that the next one begins at each level."""
        flow.repairs += self._urgent_wait.forward(flow.urgent_orders, flow)
        mended = self._preventive.forward(flow.services, flow) + self._corrective.forward(flow.repairs, flow)
        if self._idling is None:
            return mended
        flow.standing += self._idling.forward(mended)
        return self._grid.from_empty
