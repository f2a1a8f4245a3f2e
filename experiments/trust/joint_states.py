"""A slow, literal solver: a Markov chain over every joint state, with one small method for each rule.

It shares nothing with `analytic` but the scenario. Tests hold the real solver against it, the power
experiment bends its rules one at a time, and the benchmark hands its states to other solvers. The line
must settle in one closed set of states.
"""

from array import array
from collections import defaultdict
from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

from ...model.costs import costs_of
from ...model.laws.law import Law
from ...model.policy import Policy
from ...model.scenario import Scenario
from ...validation.claim import shares

_NEGLIGIBLE_TAIL = 1e-15  # Each law is cut where no more than this is left.


class State(NamedTuple):
    wear: int = 0
    level: int = 0
    order: str | None = None  # the kind that this life has placed
    due: int | None = None  # periods until the part is on hand
    work: int | None = None  # periods of maintenance left, once it has begun
    unseen: int = 0  # periods since the wear was last known
    hurried: bool = False  # whether the general order has been expedited


Amounts = dict[object, float]
Following = list[tuple[float, State]]
# What a step pays and counts, and the chances of the states that follow. Only `period` takes time.
Step = tuple[Amounts, Following]
Paid = TypeVar("Paid")


class JointStates:
    def __init__(self, scenario: Scenario, policy: Policy) -> None:
        self.scenario = scenario
        self.buffer = scenario.buffer
        self.policy = policy
        self.failed = scenario.wear_states
        self.tables = {kind: self.tabulate(kind, law) for kind, law in scenario.laws.items()}
        self.hazards: list[float] = scenario.failure_chances.tolist()

    def tabulate(self, kind: str, law: Law) -> dict[int, float]:
        periods = np.arange(int(law.inverse_survival(_NEGLIGIBLE_TAIL)) + 1)
        return {int(k): float(chance) for k, chance in zip(periods, law.mass(periods), strict=True) if chance}

    def step(self, state: State) -> Step:
        if self.restarts(state):
            return self.renew(state)
        if self.is_inspected(state):
            return self.inspect(state)
        if self.is_hurried(state):
            return self.expedite(state)
        if kind := self.order_to_place(state):
            return self.order(state, kind)
        if self.has_part(state) and self.fits_part(state):
            return self.begin_maintenance(state)
        return self.period(state)

    # Restart

    def restarts(self, state: State) -> bool:
        return state.work == 0 and (self.scenario.restarts_at_once or state.level == 0)

    def renew(self, state: State) -> Step:
        return {"lives": 1, "failures": state.wear == self.failed}, [(1, State(level=state.level))]

    # Inspect

    def is_inspected(self, state: State) -> bool:
        if self.scenario.inspection is None or not self.producing(state) or state.due:
            return False
        if state.order and self.scenario.shelf is None:
            return False
        return state.unseen >= self.scenario.inspection.every

    def inspect(self, state: State) -> Step:
        assert self.scenario.inspection is not None
        return {"inspection": self.scenario.inspection.cost}, [(1, state._replace(unseen=0))]

    def next_unseen(self, state: State) -> int:
        if self.scenario.inspection is None or not self.producing(state):
            return 0
        # While a part is on its way nothing is inspected, and an inspection is due when it comes.
        return self.scenario.inspection.every if state.due else state.unseen + 1

    def knows_wear(self, state: State) -> bool:
        return state.unseen == 0

    # Order

    def order_to_place(self, state: State) -> str | None:
        if state.order:
            return None
        if state.wear == self.failed:
            return "urgent_order"
        orders = self.knows_wear(state) and self.policy.order_table[state.level, state.wear]
        return "general_order" if orders else None

    def order(self, state: State, kind: str) -> Step:
        amounts: Amounts = {kind: getattr(self.scenario, kind).cost, ("ordered in", state.wear): 1}
        lead_times = self.tables[kind].items()
        return amounts, [(chance, state._replace(order=kind, due=due)) for due, chance in lead_times]

    def is_hurried(self, state: State) -> bool:
        is_late = state.wear == self.failed and state.order == "general_order" and bool(state.due)
        return is_late and not state.hurried and self.scenario.general_order.expedite_cost is not None

    def expedite(self, state: State) -> Step:
        amounts: Amounts = {"expediting": self.scenario.general_order.expedite_cost or 0.0}
        lead_times = self.tables["urgent_order"].items()
        return amounts, [
            (chance, state._replace(due=self.hurried_due(state, due), hurried=True))
            for due, chance in lead_times
        ]

    def hurried_due(self, state: State, urgent_lead_time: int) -> int:
        return min(state.due or 0, urgent_lead_time)

    # Begin maintenance

    def has_part(self, state: State) -> bool:
        return state.due == 0 and state.work is None

    def fits_part(self, state: State) -> bool:
        table = self.policy.maintenance_table
        if state.wear == self.failed or table is None:
            return True
        return self.knows_wear(state) and bool(table[state.level, state.wear])

    def maintenance_kind(self, state: State) -> str:
        return "corrective" if state.wear == self.failed else "preventive"

    def job_price(self, state: State) -> float:
        if self.maintenance_kind(state) == "corrective":
            return self.scenario.corrective.cost
        return float(self.scenario.preventive_prices[state.wear])

    def begin_maintenance(self, state: State) -> Step:
        kind = self.maintenance_kind(state)
        amounts: Amounts = {kind: self.job_price(state), ("job in", state.wear): 1}
        return amounts, [(chance, state._replace(work=work)) for work, chance in self.tables[kind].items()]

    # Pay, and move

    def period(self, state: State) -> Step:
        amounts: Amounts = {"periods": 1, "stock": state.level, ("at level", state.level): 1}
        amounts["holding"] = self.buffer.holding_cost * self.level_held(state)
        if self.producing(state):
            amounts["producing"] = 1
            amounts["production"] = self.production_cost(state)
        else:
            amounts["unmet"] = self.unmet(state)
            amounts["shortage"] = self.buffer.shortage_cost * self.unmet(state)
        if state.work:
            amounts[self.maintenance_kind(state)] = self.maintenance_rate(state)
        if self.scenario.shelf is not None and self.pays_for_shelf(state):
            amounts["spare_holding"] = self.scenario.shelf.holding_cost
        later = state._replace(
            level=self.next_level(state),
            due=_less_one(state.due),
            work=_less_one(state.work),
            unseen=self.next_unseen(state),
        )
        return amounts, [(chance, later._replace(wear=wear)) for chance, wear in self.next_wear(state)]

    def producing(self, state: State) -> bool:
        return state.wear != self.failed and state.work is None

    def level_held(self, state: State) -> int:
        return state.level

    def pays_for_shelf(self, state: State) -> bool:
        return self.has_part(state)

    def production_cost(self, state: State) -> float:
        is_full = state.level == self.buffer.capacity
        costs = self.scenario.production_costs_full if is_full else self.scenario.production_costs
        return float(costs[state.wear])

    def unmet(self, state: State) -> float:
        return max(0, self.buffer.drain_rate - state.level) / self.buffer.drain_rate

    def maintenance_rate(self, state: State) -> float:
        if self.maintenance_kind(state) == "corrective":
            return self.scenario.corrective.cost_rate
        return float(self.scenario.preventive_rates[state.wear])

    def next_level(self, state: State) -> int:
        if self.producing(state):
            return min(self.buffer.capacity, state.level + self.buffer.fill_rate)
        return max(0, state.level - self.buffer.drain_rate)

    def hazard(self, age: int) -> float:
        return self.hazards[age]

    def next_wear(self, state: State) -> list[tuple[float, int]]:
        if not self.producing(state):
            return [(1.0, state.wear)]
        if self.scenario.machine.life is None:
            row = self.scenario.machine.transitions[state.wear].tolist()
            moves = [(chance, wear) for wear, chance in enumerate(row)]
        else:
            moves = [(self.hazard(state.wear), self.failed), (1 - self.hazard(state.wear), state.wear + 1)]
        return [(chance, wear) for chance, wear in moves if chance]

    # The long run

    def claim(self) -> dict[str, float]:
        """The figure for every quantity that a verdict checks."""
        life = self._amounts_of_a_life()
        periods = life["periods"]
        costs = {name: life[name] / periods for name in costs_of(self.scenario)}
        levels = np.array([life["at level", level] for level in range(self.buffer.capacity + 1)])
        orders = np.array([life["ordered in", wear] for wear in range(self.failed + 1)])
        jobs = np.array([life["job in", wear] for wear in range(self.failed + 1)])
        return {
            "g": sum(costs.values()),
            **costs,
            "cycle_length": periods,
            "availability": life["producing"] / periods,
            "service_level": 1 - life["unmet"] / periods,
            "mean_buffer": life["stock"] / periods,
            "failure_probability": life["failures"],
            **shares(self.scenario, levels, orders, jobs),
        }

    def _amounts_of_a_life(self) -> dict[object, float]:
        moves, paid, _ = explore(lambda state: [self.step(state)])

        # Visits to each state are in balance. That of the first follows from the rest, so its equation
        # says instead that there is one life in all.
        balance = sparse.eye_array(len(paid), format="csr") - moves.T
        one_life = sparse.csr_array([[float(amounts.get("lives", 0)) for amounts in paid]])
        equations = sparse.vstack([one_life, balance[1:]], format="csc")
        visits = spsolve(equations, 1.0 * (np.arange(len(paid)) == 0))

        total: dict[object, float] = defaultdict(float)
        for weight, amounts in zip(visits.tolist(), paid, strict=True):
            for name, amount in amounts.items():
                total[name] += weight * amount
        return total


def explore(choices_in: Callable[[State], list[tuple[Paid, Following]]]) -> tuple[Any, list[Paid], list[int]]:
    """The matrix of moves with a row for each choice, what each choice pays, and each state's first row."""
    states = [State()]
    index = {State(): 0}
    paid = []
    chances, targets = array("d"), array("q")  # There may be millions.
    starts, row_ends = [0], [0]
    for state in states:  # The list grows as states are found.
        for amounts, following in choices_in(state):
            for chance, after in following:
                if after not in index:
                    index[after] = len(states)
                    states.append(after)
                chances.append(chance)
                targets.append(index[after])
            paid.append(amounts)
            row_ends.append(len(targets))
        starts.append(len(paid))
    moves = sparse.csr_array((np.array(chances), np.array(targets), row_ends), shape=(len(paid), len(states)))
    moves.sum_duplicates()
    moves.eliminate_zeros()
    return moves, paid, starts


def _less_one(periods_left: int | None) -> int | None:
    return periods_left - 1 if periods_left else periods_left
