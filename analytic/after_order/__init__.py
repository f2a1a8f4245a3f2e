"""What follows a decision. None is taken while a lead time or a repair runs, so no policy enters here.

Each step is a linear map with two directions. `back` takes the values of what comes next to the value of
the step's beginning. `forward` takes the chances of its beginning to those of what comes next.
"""

from dataclasses import dataclass

import numpy as np

from ...model.arrays import Floats


@dataclass(frozen=True)
class Stops:
    """For each level, the value from the machine's stopping there to the end of the life."""

    standing: Floats  # of one period alone
    service: Floats  # beginning preventive maintenance, but for its price
    repair: Floats  # beginning corrective maintenance
    urgent: Floats  # being found failed with no order out
    hurrying: float  # added to a failure at which the general order is not yet due


class Flow:
    """What one life does at each buffer level. Each step adds its share, on the way forward."""

    def __init__(self, levels: int) -> None:
        self.producing: Floats = np.zeros(levels)  # expected periods
        self.standing: Floats = np.zeros(levels)  # expected periods with no production
        self.services: Floats = np.zeros(levels)  # the chance that preventive maintenance begins there
        self.repairs: Floats = np.zeros(levels)  # the chance that corrective maintenance does
        self.urgent_orders: Floats = np.zeros(levels)  # the chance of one there
        self.not_due = 0.0  # the chance of a failure before the general order is due
