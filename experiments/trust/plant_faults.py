"""Plausible mistakes about the plant rules. As in `faults`, each one's docstring is its name."""

from ...model.laws import Law
from .faults import Fault
from .joint_states import State, Step

_EVERY_RULE = "short life, every rule"
_WITH_A_SHELF = ("paper, shelf", _EVERY_RULE)
_AT_ONCE = ("paper, at once", _EVERY_RULE)
_WATCHED = "paper, inspected, expedited"
_WATCHED_WITH_A_SHELF = "paper, shelf, inspected, expedited"


class ShelfPaidFromTheOrder(Fault):
    """The shelf is paid for while the part is on its way"""

    lines = _WITH_A_SHELF

    def pays_for_shelf(self, state: State) -> bool:
        return state.order is not None and state.work is None


class ShelfPaidAtFitting(Fault):
    """The shelf is paid for in the period of fitting"""

    lines = _WITH_A_SHELF

    def begin_maintenance(self, state: State) -> Step:
        amounts, following = super().begin_maintenance(state)
        assert self.scenario.shelf is not None
        return amounts | {"spare_holding": self.scenario.shelf.holding_cost}, following


class StrictMaintenanceLimit(Fault):
    """Wear must exceed the maintenance limit (> for >=)"""

    lines = _WITH_A_SHELF

    def fits_part(self, state: State) -> bool:
        if state.wear == self.failed:
            return True
        return state.wear > 0 and super().fits_part(state._replace(wear=state.wear - 1))


class JobsMiscounted(Fault):
    """Jobs are counted one wear state early (g is right)"""

    lines = _WITH_A_SHELF

    def begin_maintenance(self, state: State) -> Step:
        amounts, following = super().begin_maintenance(state)
        if 0 < state.wear < self.failed:
            amounts["job in", state.wear - 1] = amounts.pop(("job in", state.wear))
        return amounts, following


class JobPriceEachPeriod(Fault):
    """A job's price is paid in each period of the work"""

    lines = (_EVERY_RULE,)

    def job_price(self, state: State) -> float:
        return 0.0

    def maintenance_rate(self, state: State) -> float:
        return super().maintenance_rate(state) + super().job_price(state)


class SwapTakesAPeriod(Fault):
    """Maintenance of no time takes one period"""

    lines = (_EVERY_RULE,)

    def tabulate(self, kind: str, law: Law) -> dict[int, float]:
        table = super().tabulate(kind, law)
        if not kind.endswith("order") and 0 in table:
            table[1] = table.get(1, 0) + table.pop(0)
        return table


class AgesFromOne(Fault):
    """A new machine has the hazard of age 1"""

    lines = (_EVERY_RULE,)

    def hazard(self, age: int) -> float:
        return super().hazard(min(age + 1, self.failed - 1))


class RestartsEmpty(Fault):
    """The level is not carried into the next life"""

    lines = _AT_ONCE

    def renew(self, state: State) -> Step:
        return super().renew(state._replace(level=0))


class LastPeriodOfWorkDrainsNothing(Fault):
    """The carried level misses the last period of the work"""

    lines = _AT_ONCE

    def next_level(self, state: State) -> int:
        return state.level if state.work == 1 else super().next_level(state)


class WearKnownBetweenInspections(Fault):
    """The policy is asked between inspections too"""

    lines = (_WATCHED, _WATCHED_WITH_A_SHELF)

    def knows_wear(self, state: State) -> bool:
        return True


class LateInspections(Fault):
    """Inspections lie one period too far apart"""

    lines = (_WATCHED, _WATCHED_WITH_A_SHELF)

    def is_inspected(self, state: State) -> bool:
        return super().is_inspected(state._replace(unseen=state.unseen - 1))


class InspectedWhileWaiting(Fault):
    """Inspections go on while the part is on its way"""

    lines = (_WATCHED,)

    def is_inspected(self, state: State) -> bool:
        return super().is_inspected(state._replace(order=None, due=None) if state.due else state)

    def next_unseen(self, state: State) -> int:
        return super().next_unseen(state._replace(due=None))


class FreeLookAtDelivery(Fault):
    """The inspection as the part comes is not paid"""

    lines = (_WATCHED_WITH_A_SHELF,)

    def next_unseen(self, state: State) -> int:
        return 0 if state.due else super().next_unseen(state)


class HurriedPartMayComeLater(Fault):
    """A hurried part takes the urgent lead time, even if it was due sooner"""

    lines = (_WATCHED, _WATCHED_WITH_A_SHELF)

    def hurried_due(self, state: State, urgent_lead_time: int) -> int:
        return urgent_lead_time


class HurriedOnTheDay(Fault):
    """A part is hurried even in the period in which it comes"""

    lines = (_WATCHED,)

    def is_hurried(self, state: State) -> bool:
        return super().is_hurried(state._replace(due=1) if self.has_part(state) else state)


class HurryingBookedAsUrgent(Fault):
    """Expediting is booked under urgent orders (g is right)"""

    lines = (_WATCHED, _WATCHED_WITH_A_SHELF)

    def expedite(self, state: State) -> Step:
        amounts, following = super().expedite(state)
        return {"urgent_order": amounts["expediting"]}, following


PLANT_LINES = ("paper, shelf", "paper, at once", _EVERY_RULE, _WATCHED, _WATCHED_WITH_A_SHELF)
