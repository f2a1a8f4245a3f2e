"""Many histories of one fixed length, by the fast engine's rules. Unlike a run, a history ends mid-life."""

import numpy as np

from ..model.arrays import Floats
from ..model.policy import Policy
from ..model.scenario import Scenario
from .controls import Controls
from .fast.counting import batches_at_a_time, empty_counts
from .fast.draws import ever_more_tails
from .fast.kernel import history_loop
from .fast.pricing import Pricing
from .fast.tables import line_tables, plan_tables


def histories(
    scenario: Scenario, policy: Policy, periods: int, count: int, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """The total cost, and the units of downstream output lost, in each of `count` histories.

    Each begins with a new machine and an empty buffer, and lasts `periods`.
    """
    controls = Controls(scenario)
    line = line_tables(scenario, controls.basis, scenario)
    plan = plan_tables(scenario, policy)
    pricing = Pricing(scenario, line)
    run_histories = history_loop(line.way)

    seeds = rng.integers(2**64, size=count, dtype=np.uint64)
    tail_seed = np.random.SeedSequence(int(rng.integers(2**63)))
    at_a_time = batches_at_a_time(line)
    cost = np.zeros(count)
    lost = np.zeros(count)
    for tails in ever_more_tails(list(scenario.laws.values()), line.durations.tail_from, tail_seed, count):
        for first in range(0, count, at_a_time):
            part = slice(first, first + at_a_time)
            last_levels = np.zeros(len(seeds[part]), np.int64)
            counts = empty_counts(line, len(last_levels))
            run_histories(
                line, plan, tails, counts, controls.empty_sums(1), seeds[part], periods, last_levels
            )
            cost[part], lost[part] = pricing.cost_and_loss(counts, last_levels)
    return cost, lost
