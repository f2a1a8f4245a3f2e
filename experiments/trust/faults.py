"""Plausible modelling mistakes. Each bends one rule of the literal solver; its docstring is its name."""

import numpy as np

from ...model.laws.law import Law
from ...model.laws.rounded_up import RoundedUp
from ...model.laws.whole import Geometric
from .joint_states import JointStates, State, Step

_EVERY_RULE = "short life, every rule"
_WITH_A_SHELF = ("paper, shelf", _EVERY_RULE)
_AT_ONCE = ("paper, at once", _EVERY_RULE)
_WATCHED = "paper, inspected, expedited"
_WATCHED_WITH_A_SHELF = "paper, shelf, inspected, expedited"


class Fault(JointStates):
    """Each direct subclass is tried by the power experiment."""

    lines: tuple[str, ...] = ("paper", "workshop")  # on which it is tried


def _shifted(table: dict[int, float], by: int) -> dict[int, float]:
    return {periods + by: chance for periods, chance in table.items()}


class FullBufferHeldAtFailure(Fault):
    """The paper's hB for hb at an urgent order"""

    def order(self, state: State, kind: str) -> Step:
        amounts, following = super().order(state, kind)
        if kind == "urgent_order":
            amounts["holding"] = self.buffer.holding_cost * (self.buffer.capacity - state.level)
        return amounts, following


class PreventiveRateForRepairs(Fault):
    """The paper's c_p for c_f"""

    def maintenance_rate(self, state: State) -> float:
        return super().maintenance_rate(state._replace(wear=min(state.wear, self.failed - 1)))


class GeneralLeadTimeForUrgent(Fault):
    """The paper's lambda_3 for lambda_4"""

    def tabulate(self, kind: str, law: Law) -> dict[int, float]:
        return super().tabulate(kind, self.scenario.laws["general_order"] if kind == "urgent_order" else law)


class StrictLimit(Fault):
    """Wear must exceed the limit (> for >=)"""

    def order_to_place(self, state: State) -> str | None:
        kind = super().order_to_place(state)
        exceeds = state.wear > 0 and self.policy.order_table[state.level, state.wear - 1]
        return None if kind == "general_order" and not exceeds else kind


class GeometricFromZero(Fault):
    """Geometric laws start at 0"""

    def tabulate(self, kind: str, law: Law) -> dict[int, float]:
        return _shifted(super().tabulate(kind, law), -1 if isinstance(law, Geometric) else 0)


class LateParts(Fault):
    """Lead times are one period too long"""

    def tabulate(self, kind: str, law: Law) -> dict[int, float]:
        return _shifted(super().tabulate(kind, law), 1 if kind.endswith("order") else 0)


class LongMaintenance(Fault):
    """Maintenance is one period too long"""

    def tabulate(self, kind: str, law: Law) -> dict[int, float]:
        return _shifted(super().tabulate(kind, law), 0 if kind.endswith("order") else 1)


class RoundedToNearest(Fault):
    """Durations are rounded to nearest, not up"""

    def tabulate(self, kind: str, law: Law) -> dict[int, float]:
        table = super().tabulate(kind, law)
        if not isinstance(law, RoundedUp):
            return table
        longer = np.append(1.0, law.survival(np.arange(1, max(table) + 1) + 0.5))
        return dict(enumerate((-np.diff(longer)).tolist(), 1))


class HoldingAtEndOfPeriod(Fault):
    """Holding is charged on the end-of-period buffer"""

    # A cycle starts and ends empty, so its levels sum alike either way: this can never change a figure.
    def level_held(self, state: State) -> int:
        return self.next_level(state)


class ShortageAtEndOfPeriod(Fault):
    """Shortage is judged on the end-of-period buffer"""

    def unmet(self, state: State) -> float:
        return super().unmet(state._replace(level=self.next_level(state)))


class FullAtEndOfPeriod(Fault):
    """Production is priced on the end-of-period buffer"""

    def production_cost(self, state: State) -> float:
        return super().production_cost(state._replace(level=self.next_level(state)))


class NoIdlePhase(Fault):
    """No idle phase"""

    def restarts(self, state: State) -> bool:
        return state.work == 0


class UrgentOverGeneral(Fault):
    """An urgent order is placed over a general one"""

    def order_to_place(self, state: State) -> str | None:
        overtaken = state.order == "general_order" and state.wear == self.failed and state.due
        return "urgent_order" if overtaken else super().order_to_place(state)


class NoWearWhileWaiting(Fault):
    """Wear stops during the wait"""

    def next_wear(self, state: State) -> list[tuple[float, int]]:
        return [(1.0, state.wear)] if state.order else super().next_wear(state)


class StopsAtOrder(Fault):
    """Production stops at the order"""

    def producing(self, state: State) -> bool:
        return super().producing(state) and not state.order


class WholeShortages(Fault):
    """A part shortage costs as much as a whole one"""

    def unmet(self, state: State) -> float:
        return float(super().unmet(state) > 0)


class SwappedAccounts(Fault):
    """Urgent orders are booked as general (g is right)"""

    def order(self, state: State, kind: str) -> Step:
        amounts, following = super().order(state, kind)
        amounts["general_order"] = amounts.pop(kind)
        return amounts, following


class LateFailuresUncounted(Fault):
    """Failures in the wait are not counted (g is right)"""

    def renew(self, state: State) -> Step:
        amounts, following = super().renew(state)
        return amounts | {"failures": state.order == "urgent_order"}, following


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
