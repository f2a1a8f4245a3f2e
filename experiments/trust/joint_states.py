"""A slow, literal solver: a Markov chain over every joint state, with one small method for each rule.

It shares nothing with `analytic` but the scenario. Tests hold the real solver against it, and the power
experiment bends its rules one at a time.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

from ...model.laws import Law
from ...model.policy import Policy
from ...model.quantities import COSTS
from ...model.scenario import Scenario
from ...validation.claim import Claim, distributions


class State(NamedTuple):
    wear: int = 0
    level: int = 0
    order: str | None = None  # the kind that this cycle has placed
    due: int | None = None  # periods until the part is on hand
    work: int | None = None  # periods of maintenance left, once it has begun


Amounts = dict[object, float]
# What a step pays and counts, and the chances of the states that follow. Only `period` takes time.
Step = tuple[Amounts, list[tuple[float, State]]]


class JointStates:
    def __init__(self, scenario: Scenario, policy: Policy) -> None:
        self.scenario, self.buffer, self.policy = scenario, scenario.buffer, policy
        self.failed = scenario.wear_states
        self.tables = {kind: self.tabulate(kind, law) for kind, law in scenario.laws.items()}

    def tabulate(self, kind: str, law: Law) -> dict[int, float]:
        periods = np.arange(int(law.inverse_survival(1e-15)) + 1)
        return {int(k): float(p) for k, p in zip(periods, law.mass(periods), strict=True) if p}

    def step(self, state: State) -> Step:
        if kind := self.order_to_place(state):
            return self.order(state, kind)
        if state.due == 0 and state.work is None:
            return self.begin_maintenance(state)
        if state.work == 0 and state.level == 0:
            return self.renew(state)
        return self.period(state)

    def order_to_place(self, state: State) -> str | None:
        if state.order:
            return None
        if state.wear == self.failed:
            return "urgent_order"
        return "general_order" if self.policy.order_table[state.level, state.wear] else None

    def order(self, state: State, kind: str) -> Step:
        amounts: Amounts = {kind: getattr(self.scenario, kind).cost, ("ordered in", state.wear): 1}
        return amounts, [(p, state._replace(order=kind, due=k)) for k, p in self.tables[kind].items()]

    def maintenance_kind(self, state: State) -> str:
        return "corrective" if state.wear == self.failed else "preventive"

    def begin_maintenance(self, state: State) -> Step:
        durations = self.tables[self.maintenance_kind(state)]
        return {}, [(p, state._replace(work=k)) for k, p in durations.items()]

    def renew(self, state: State) -> Step:
        return {"cycles": 1, "failures": state.wear == self.failed}, [(1, State(level=state.level))]

    def period(self, state: State) -> Step:
        amounts: Amounts = {"periods": 1, "stock": state.level, ("at level", state.level): 1}
        amounts["holding"] = self.buffer.holding_cost * self.level_held(state)
        if self.producing(state):
            amounts |= {"producing": 1, "production": self.production_cost(state)}
        else:
            amounts |= {"unmet": self.unmet(state), "shortage": self.buffer.shortage_cost * self.unmet(state)}
        if state.work:
            amounts[self.maintenance_kind(state)] = self.maintenance_rate(state)
        due, work = (left and left - 1 for left in (state.due, state.work))
        later = state._replace(level=self.next_level(state), due=due, work=work)
        return amounts, [(p, later._replace(wear=wear)) for p, wear in self.next_wear(state)]

    def producing(self, state: State) -> bool:
        return state.wear != self.failed and state.work is None

    def level_held(self, state: State) -> int:
        return state.level

    def production_cost(self, state: State) -> float:
        machine, full = self.scenario.machine, state.level == self.buffer.capacity
        return (machine.production_cost_full if full else machine.production_cost)[state.wear]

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

    def next_wear(self, state: State) -> Iterator[tuple[float, int]]:
        if not self.producing(state):
            return iter([(1.0, state.wear)])
        row = self.scenario.machine.transitions[state.wear].tolist()
        return ((p, wear) for wear, p in enumerate(row) if p)

    def claim(self) -> Claim:
        """The figure for every quantity that a verdict checks."""
        total = self._long_run_amounts()
        periods, cycles = total["periods"], total["cycles"]
        costs = {name: total[name] / periods for name in COSTS}
        levels = np.array([total["at level", level] for level in range(self.buffer.capacity + 1)])
        orders = np.array([total["ordered in", wear] for wear in range(self.failed + 1)])
        return {
            "g": sum(costs.values()),
            **costs,
            "cycle_length": periods / cycles,
            "availability": total["producing"] / periods,
            "service_level": 1 - total["unmet"] / periods,
            "mean_buffer": total["stock"] / periods,
            "failure_probability": total["failures"] / cycles,
            **distributions(self.scenario, levels, orders / cycles),
        }

    def _long_run_amounts(self) -> dict[object, float]:
        states, index = [State()], {State(): 0}
        paid, chances, sources, targets = [], [], [], []
        for source, state in enumerate(states):  # The list grows as states are found.
            amounts, following = self.step(state)
            paid.append(amounts)
            for chance, after in following:
                if index.setdefault(after, len(states)) == len(states):
                    states.append(after)
                chances.append(chance)
                sources.append(source)
                targets.append(index[after])
        # Expected visits between two starts on an empty buffer: every state but the first is in balance.
        inflow = sparse.csc_array((chances, (targets, sources)), shape=(len(states), len(states)))
        balance = sparse.eye_array(len(states) - 1, format="csc") - inflow[1:, 1:]
        visits = [1.0, *spsolve(balance, inflow[1:, :1].toarray().ravel()).tolist()]
        total: dict[object, float] = defaultdict(float)
        for weight, amounts in zip(visits, paid, strict=True):
            for name, amount in amounts.items():
                total[name] += weight * amount
        return total
