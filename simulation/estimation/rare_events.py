"""Events and long durations that a run has hardly seen, judged from the scenario and not from the run.

A run that happens to see no failure looks calm: its interval is narrow and wrong. So whether a run is long
enough is decided from what could have happened.
"""

from dataclasses import dataclass

import numpy as np

from ...model.arrays import Floats
from ...model.costs import Amount
from ..tally import Column
from .exposure import Exposure, length_exceeded_by, most_unseen
from .intervals import quotient

# A count of 50 has a skew of 0.14, within the bound for a 95% interval with room for the events' own sizes.
HARDLY_SEEN = 50
# With this many due, seeing under HARDLY_SEEN is no bad luck (the chance is 1e-37).
SURELY_SEEN = 200
# Where the scenario does not say how often an event is due: a 95% bound when none was seen.
_MORE_THAN_SEEN = most_unseen(0.05)
# A law's third moment may lie in draws that no run of this length meets, so its tail is measured by the draws
# that one does: the largest ten. The sum of n exponential draws of mean 1 has a standard deviation of sqrt(n)
# and a skew of 2 / sqrt(n), and its ten largest draws exceed the next by 10 in all: five times skew times
# standard deviation.
_LARGEST_DRAWS = 10
_EXCESS_PER_SKEW = _LARGEST_DRAWS / 2


@dataclass(frozen=True)
class RareEvent:
    name: str
    seen: float
    due: float
    effects: Floats  # [case, column]: of one more

    @property
    def hardly_seen(self) -> bool:
        return self.due > 0 and self.seen < HARDLY_SEEN and self.due < SURELY_SEEN


def events_of(exposure: Exposure) -> list[RareEvent]:
    """Every kind of event that may be rare, whether or not it was in this run."""
    if exposure.nothing_random:
        return []
    effects, laws, draws = exposure.effects, exposure.scenario.laws, exposure.draws
    visits, rare_states = _rare_states(exposure)
    failures_before_order, failures_after_order = visits @ exposure.scenario.failure_chances

    # With an empty buffer the machine is new, unless the buffer is always empty.
    table = exposure.policy.order_table
    may_order = table[0, 0] or table[min(1, len(table) - 1) :].any()
    unseen_orders = _MORE_THAN_SEEN * may_order

    def event(name: str, kind: str, seen: float, due: float, once: Floats) -> RareEvent:
        """One more draw of a duration, which the stock may or may not outlast."""
        periods = laws[kind].mean_periods
        covered = once + periods * effects.work(kind)
        starved = covered + periods * effects.starved_period()
        return RareEvent(name, seen, due, np.concatenate([covered, starved]))

    def in_place_of(column: Column, cases: Floats) -> Floats:
        cases[:, column] -= 1
        return cases

    general_order = in_place_of(Column.URGENT_ORDERS, effects.of(Amount.general_orders))
    preventive_job = in_place_of(Column.FAILURES, effects.of(Amount.preventive_jobs))
    failures, urgent, hurried, inspections = exposure.totals[
        [Column.FAILURES, Column.URGENT_ORDERS, Column.HURRIED_ORDERS, Column.INSPECTIONS]
    ].tolist()
    orders, jobs = draws["general_order"], draws["preventive"]
    failures_due = failures_before_order + failures_after_order
    events = [
        event("failures", "corrective", failures, failures_due, effects.of(Amount.corrective_jobs)),
        event(
            "urgent orders", "urgent_order", urgent, failures_before_order, effects.of(Amount.urgent_orders)
        ),
        event("general orders", "general_order", orders, orders + unseen_orders, general_order),
        event("preventive jobs", "preventive", jobs, jobs + unseen_orders, preventive_job),
        _shortages(exposure),
        *rare_states,
    ]
    if exposure.scenario.general_order.expedite_cost is not None:
        due = min(failures_after_order, hurried + _MORE_THAN_SEEN)  # Some fail with the part on hand.
        events.append(
            event("hurried orders", "urgent_order", hurried, due, effects.of(Amount.expedited_orders))
        )
    if exposure.scenario.inspection:
        due = inspections + _MORE_THAN_SEEN
        events.append(RareEvent("inspections", inspections, due, effects.of(Amount.inspections)))
    return events


def _shortages(exposure: Exposure) -> RareEvent:
    # A delay that outlasts the stock is a long one. E[D^2] / E[D] is the mean of D when weighted by length.
    overrun = max(
        law.sd_periods**2 / max(law.mean_periods, 1) + law.mean_periods
        for law in exposure.scenario.laws.values()
    )
    seen = float(exposure.totals[Column.SHORT_LIVES])
    return RareEvent("shortages", seen, seen + _MORE_THAN_SEEN, overrun * exposure.effects.starved_period())


def _rare_states(exposure: Exposure) -> tuple[Floats, list[RareEvent]]:
    """The periods due in each state before and after the order, and the states that the matrix makes rare."""
    scenario, effects = exposure.scenario, exposure.effects
    if scenario.machine.life is not None:
        return exposure.produced, []  # No age has a price of its own.
    matrix = scenario.machine.transitions
    stays = _mean_stays(exposure)
    visits = exposure.produced.copy()
    rare_states = []
    for state in range(1, scenario.wear_states):
        entries = visits[:, :state] @ matrix[:state, state]
        due = float(entries.sum())
        if not 0 < due < HARDLY_SEEN:
            continue
        visits[:, state] = np.maximum(visits[:, state], entries * stays[state])
        here = slice(state, state + 1)
        stay = stays[state] * effects.period_when_full(here)
        job = effects.of(Amount.preventive_jobs, here)
        job += scenario.preventive.duration.mean_periods * effects.of(Amount.preventive_periods, here)
        name = scenario.machine.states[state] if scenario.machine.states else state
        rare_states.append(RareEvent(f"visits to wear state {name}", due, due, np.concatenate([stay, job])))
    return visits, rare_states


def _mean_stays(exposure: Exposure) -> Floats:
    """About how long the machine produces in each state, until it wears further or is stopped."""
    acts = exposure.acts()
    until_worn = 1 / exposure.chances_of_leaving()
    until_stopped = (~acts).sum(axis=0) + exposure.scenario.general_order.lead_time.mean_periods
    if inspection := exposure.scenario.inspection:
        until_stopped = until_stopped + inspection.every
    return np.where(acts[-1], np.minimum(until_worn, until_stopped), until_worn)


@dataclass(frozen=True)
class Tail:
    """A duration's part in a run, in periods."""

    kind: str
    largest: float  # what the largest draws are due to add beyond the next
    spread: float  # the standard deviation of the sum of all draws
    effects: Floats  # [case, column]: of one more period of a long draw

    def skew(self, move: Floats, standard_error: Floats) -> Floats:
        """The skew that it gives estimates with these errors, which one more period would `move` so far."""
        errors_per_period = quotient(move, standard_error)
        share_of_variance = np.minimum(1, self.spread * errors_per_period) ** 2
        return np.asarray(self.largest * errors_per_period / _EXCESS_PER_SKEW * share_of_variance)


def tails_of(exposure: Exposure) -> list[Tail]:
    """What the long tails of the durations do to an estimate, whether or not the run has met them."""
    return [_tail(exposure, kind) for kind, count in exposure.draws.items() if count]


def _tail(exposure: Exposure, kind: str) -> Tail:
    effects, buffer = exposure.effects, exposure.scenario.buffer
    law, count = exposure.scenario.laws[kind], exposure.draws[kind]
    long_draw = length_exceeded_by(law, min(0.5, _LARGEST_DRAWS / count))
    stock_may_last = long_draw * buffer.drain_rate < buffer.capacity
    often_starved = exposure.totals[Column.SHORT_LIVES] >= HARDLY_SEEN  # Else shortages are a rare event.

    cases = []
    if often_starved:
        cases.append(effects.work(kind) + effects.starved_period())
    if stock_may_last or not often_starved:
        cases.append(effects.work(kind))
    if kind == "general_order" and law.mean_periods:
        # Late in a wait, the machine is no more likely to be working than over the whole of it.
        working = min(1.0, exposure.produced[1].sum() / (count * law.mean_periods))
        cases.append(working * effects.period_when_full())
    largest = exposure.excess_of_longest(kind, _LARGEST_DRAWS)
    return Tail(kind, largest, count**0.5 * law.sd_periods, np.concatenate(cases))
