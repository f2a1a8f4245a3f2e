"""What a run may have missed, judged from the scenario and not from the run's own spread.

A run that happens to see no long repair, or no failure at all, looks calm: its interval is narrow and wrong.
So whether a run is long enough is decided from what could have happened.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ...model.arrays import Floats
from ...model.policy import Policy
from ...model.quantities import bins
from ...model.scenario import Scenario
from ...model.wear_matrix import leaving
from ..tally import LEVEL_COLUMNS, ORDER_COLUMNS, WIDTH, Column, Tally
from .quantities import URGENT_SHARE

HARDLY_SEEN = 50
# With this many expected, seeing under HARDLY_SEEN is no bad luck (the chance is 1e-37).
SURELY_SEEN = 200
_LARGEST_DRAWS = 10


@dataclass(frozen=True)
class Happening:
    """An event, and the ways in which one more of it could change the tally: [way, column]."""

    name: str
    seen: float
    expected: float
    effects: Floats

    @property
    def hardly_seen(self) -> bool:
        return self.expected > 0 and self.seen < HARDLY_SEEN and self.expected < SURELY_SEEN


@dataclass(frozen=True)
class Tail:
    """A law's part in a run, in periods, and the ways in which one more period could change the tally."""

    largest: float  # what the ten or so largest draws are expected to add
    spread: float  # the standard deviation of the sum of all draws
    effects: Floats


class BlindSpots:
    """`exact` holds the solver's figures by name, if there are any: they tell how often events are due."""

    def __init__(
        self, scenario: Scenario, policy: Policy, tally: Tally, exact: Mapping[str, float] | None
    ) -> None:
        self._scenario, self._policy = scenario, policy
        self._totals, self._produced = tally.batches[0].sum(axis=0), tally.produced[0]
        cycles, failures, urgent = self._totals[[Column.CYCLES, Column.FAILURES, Column.URGENT_ORDERS]]
        self._draws = {
            "preventive": cycles - failures,
            "corrective": failures,
            "general_order": cycles - urgent,
            "urgent_order": urgent,
        }
        moves = np.count_nonzero(scenario.machine.transitions[:-1][self._produced.any(axis=0)], axis=1)
        self.nothing_random = bool((moves == 1).all()) and not any(
            self._draws[name] and law.sd_periods for name, law in scenario.laws.items()
        )
        self.events = [] if self.nothing_random else self._events(exact)
        self.tails = [self._tail(name) for name, count in self._draws.items() if count]

    def _effect(self, starved: float = 0.0, **columns: float) -> Floats:
        """A change of the tally, with `starved` more periods stopped on an empty buffer."""
        effect = np.zeros(WIDTH)
        effect[[Column.PERIODS, Column.UNMET, LEVEL_COLUMNS.start]] = starved
        effect[Column.SHORTAGE] = starved * self._scenario.buffer.shortage_cost
        for name, amount in columns.items():
            effect[Column[name.upper()]] += amount
        return effect

    def _producing(self, states: slice) -> Floats:
        """One more period at a full buffer, at the largest price of these states."""
        machine, buffer = self._scenario.machine, self._scenario.buffer
        price = max(machine.production_cost[states] + machine.production_cost_full[states], key=abs)
        stock, holding = buffer.capacity, buffer.capacity * buffer.holding_cost
        effect = self._effect(periods=1, producing=1, production=price, stock=stock, holding=holding)
        effect[LEVEL_COLUMNS.start + bins(buffer.capacity + 1)[-1]] = 1
        return effect

    def _tail(self, name: str) -> Tail:
        law, count = self._scenario.laws[name], self._draws[name]
        rates = {
            "preventive": self._scenario.preventive_rates.max(),
            "corrective": self._scenario.corrective.cost_rate,
        }
        paid = {name: rates[name]} if name in rates else {}
        typical, buffer = int(law.inverse_survival(min(0.5, _LARGEST_DRAWS / count))), self._scenario.buffer
        stock_may_last = typical * buffer.drain_rate < buffer.capacity
        starved = (
            self._totals[Column.SHORT_CYCLES] >= HARDLY_SEEN
        )  # Otherwise they are an event of their own.
        ways = [self._effect(1.0, **paid)] if starved else []
        if stock_may_last or not starved:
            ways.append(self._effect(**paid))
        if name == "general_order" and law.mean_periods:
            # Late in a wait, the machine is no more likely to be working than over the whole of it.
            working = min(1.0, self._produced[1].sum() / (count * law.mean_periods))
            ways.append(working * self._producing(slice(None)))
        return Tail(count * law.excess(typical), count**0.5 * law.sd_periods, np.array(ways))

    def _events(self, exact: Mapping[str, float] | None) -> list[Happening]:
        scenario, totals, draws = self._scenario, self._totals, self._draws
        mean = {name: law.mean_periods for name, law in scenario.laws.items()}
        # The typical length of a delay that outlasts the stock.
        overrun = max(
            law.sd_periods**2 / max(law.mean_periods, 1) + law.mean_periods for law in scenario.laws.values()
        )
        states, failures_due = self._rare_states()

        if exact is None:
            # Three more than were seen is a 95% bound when none were.
            table = self._policy.order_table
            may_order = table[0, 0] or table[min(1, len(table) - 1) :].any()
            due = {name: draws[name] + 3 * may_order for name in ("preventive", "general_order")}
            due |= {"corrective": failures_due.sum(), "urgent_order": failures_due[0]}
            shortages = totals[Column.SHORT_CYCLES] + 3
        else:
            failing, urgent = exact["failure_probability"], exact[URGENT_SHARE]
            shares = {
                "preventive": 1 - failing,
                "corrective": failing,
                "general_order": 1 - urgent,
                "urgent_order": urgent,
            }
            due = {name: totals[Column.CYCLES] * share for name, share in shares.items()}
            shortages = totals[Column.PERIODS] * (1 - exact["service_level"]) / overrun

        def event(name: str, kind: str, **paid: float) -> Happening:
            ways = [self._effect(**paid), self._effect(mean[kind], **paid)]
            return Happening(name, draws[kind], due[kind], np.array(ways))

        return [
            event(
                "failures",
                "corrective",
                failures=1,
                corrective=scenario.corrective.cost_rate * mean["corrective"],
            ),
            event("urgent orders", "urgent_order", urgent_orders=1, urgent_order=scenario.urgent_order.cost),
            event(
                "general orders", "general_order", urgent_orders=-1, general_order=scenario.general_order.cost
            ),
            event(
                "preventive jobs",
                "preventive",
                failures=-1,
                preventive=scenario.preventive_rates.max() * mean["preventive"],
            ),
            Happening("shortages", totals[Column.SHORT_CYCLES], shortages, self._effect(overrun)[None]),
            *states,
        ]

    def _rare_states(self) -> tuple[list[Happening], Floats]:
        """Wear states that the matrix makes rare, and the failures due before and after the order."""
        scenario, matrix = self._scenario, self._scenario.machine.transitions
        orders, lead_time = self._policy.order_table, scenario.general_order.lead_time.mean_periods
        stays = 1 / leaving(matrix)
        stays = np.where(orders[-1], np.minimum(stays, lead_time + (~orders).sum(axis=0)), stays)
        visits, rare = self._produced.copy(), []
        for state in range(1, scenario.wear_states):
            entries = visits[:, :state] @ matrix[:state, state]
            if not 0 < entries.sum() < HARDLY_SEEN:
                continue
            visits[:, state] = np.maximum(visits[:, state], entries * stays[state])
            stay = stays[state] * self._producing(slice(state, state + 1))
            job = self._effect(
                preventive=scenario.preventive_rates[state] * scenario.preventive.duration.mean_periods
            )
            count = float(entries.sum())
            rare.append(Happening(f"visits to wear state {state}", count, count, np.array([stay, job])))
        return rare, visits @ matrix[:-1, -1]

    def dearest(self) -> Floats:
        """One period at the dearest price that varies by state: it can be rare in a common state."""
        scenario = self._scenario
        prices = scenario.machine.production_cost + scenario.machine.production_cost_full
        job = np.ptp(scenario.preventive_rates) * scenario.preventive.duration.mean_periods
        return np.array([self._effect(production=np.ptp(prices)), self._effect(preventive=job)])

    def single_steps(self) -> Floats:
        """One more period at each buffer level, and one more order in each wear state."""
        return np.eye(WIDTH)[
            np.r_[LEVEL_COLUMNS, ORDER_COLUMNS, Column.PERIODS, Column.PRODUCING, Column.STOCK]
        ]
