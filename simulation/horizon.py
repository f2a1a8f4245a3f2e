"""Many histories of one fixed length, each from a new machine. Unlike a run, a history ends mid-cycle."""

import numpy as np

from ..model.arrays import Floats
from ..model.policy import Policy
from ..model.scenario import Scenario

_NEVER = np.iinfo(np.int64).max


def histories(
    scenario: Scenario, policy: Policy, periods: int, count: int, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """The total cost, and the units of downstream output lost, in each of `count` histories."""
    machine, buffer, failed = scenario.machine, scenario.buffer, scenario.wear_states
    orders = np.column_stack([policy.order_table, np.ones(buffer.capacity + 1, dtype=bool)])
    work_rates = np.append(scenario.preventive_rates, scenario.corrective.cost_rate)
    production = np.pad([machine.production_cost, machine.production_cost_full], ((0, 0), (0, 1)))
    # With its state added to each row's cumulative chances, one sorted search serves all rows.
    cumulative = machine.transitions.cumsum(axis=1)
    steps = (cumulative / cumulative[:, -1:] + np.arange(failed + 1)[:, None]).ravel()

    wear, level = np.zeros((2, count), dtype=np.int64)
    part_comes, work_ends = np.full((2, count), _NEVER)
    cost, lost = np.zeros((2, count))
    for now in range(periods):
        renewed = (work_ends <= now) & (level == 0)
        wear[renewed], part_comes[renewed], work_ends[renewed] = 0, _NEVER, _NEVER
        down = wear == failed

        ordering = (part_comes == _NEVER) & orders[level, wear]
        for order, placed in (
            (scenario.general_order, ordering & ~down),
            (scenario.urgent_order, ordering & down),
        ):
            cost[placed] += order.cost
            part_comes[placed] = now + order.lead_time.sample(rng, int(placed.sum()))
        for work, begun in ((scenario.preventive, ~down), (scenario.corrective, down)):
            begins = begun & (part_comes == now)
            work_ends[begins] = now + work.duration.sample(rng, int(begins.sum()))

        producing = ~down & (now < part_comes)
        missing = np.where(producing, 0, np.maximum(0, buffer.drain_rate - level))
        lost += missing
        cost += buffer.holding_cost * level + buffer.shortage_cost * missing / buffer.drain_rate
        cost += producing * production[(level == buffer.capacity).astype(int), wear]
        cost += ((part_comes <= now) & (now < work_ends)) * work_rates[wear]

        level = np.clip(level + np.where(producing, buffer.fill_rate, -buffer.drain_rate), 0, buffer.capacity)
        before = wear[producing]
        spot = np.minimum(before + rng.random(before.size), np.nextafter(before + 1.0, 0))
        wear[producing] = np.searchsorted(steps, spot, side="right") % (failed + 1)
    return cost, lost
