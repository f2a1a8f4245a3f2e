"""Plausible modelling mistakes. Each bends one rule of the literal solver; its docstring is its name."""

import numpy as np

from ...model.laws import Geometric, Law, RoundedUp
from .joint_states import JointStates, State, Step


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
