"""The allowance: how far a right figure can lie from an estimate because of lives that the run never met.

An interval measures the spread of what was seen. A kind of life that was due more than `most_unseen(alpha)`
times is seen, but with chance alpha. So at most that many lives are missing, and at worst each of them was as
long and as dear as the scenario allows. docs/statistics.md has the derivation.
"""

from typing import TypeVar, cast

import numpy as np

from ...model.arrays import Floats
from .exposure import Exposure, most_unseen
from .quantities import Ratios

Width = TypeVar("Width", float, Floats)


def allowance(exposure: Exposure, ratios: Ratios, alpha: float) -> Floats:
    """For each quantity."""
    if exposure.nothing_random:
        return np.zeros_like(ratios.values)
    missing = most_unseen(alpha)
    effects = exposure.effects
    move = ratios.largest_move

    def longest(kind: str) -> float:
        return exposure.mean_of_longest(kind, missing)

    def stop(kind: str) -> Floats:
        return longest(kind) * move(effects.stopped_periods(kind))

    buffer = exposure.scenario.buffer
    producing_period = move(effects.producing_periods())
    idle_period = move(effects.stopped_periods("idle"))
    # While a general order is out, the machine may be producing or may have failed.
    general_wait = longest("general_order") * np.maximum(producing_period, idle_period)
    worst_life = (
        _longest_before_acting(exposure, missing) * producing_period
        + np.maximum(general_wait, stop("urgent_order"))
        + np.maximum(stop("preventive"), stop("corrective"))
        + np.ceil(buffer.capacity / buffer.drain_rate) * idle_period
        + move(effects.orders_and_jobs())
    )
    return np.asarray(missing * worst_life)


def tolerance(half_width: Width, allowed: Width) -> Width:
    """A right figure lies further than this from its estimate with chance about alpha."""
    return cast(Width, np.hypot(half_width, allowed))


def _longest_before_acting(exposure: Exposure, count: float) -> float:
    """A bound on the producing periods of the `count` longest lives, but for the wait for the part.

    The buffer fills, and the machine then stays in each state in which the policy lets it run on. A stay is
    geometric, and the longest of n of them last about log(n / count) times as long again as the mean.
    With inspections, each decision may come an interval late, though never after the failure.
    """
    policy, buffer = exposure.policy, exposure.scenario.buffer
    runs_on = ~exposure.acts()[-1]
    leaves = exposure.chances_of_leaving()
    rarity = np.log(max(1.0, exposure.lives / count))
    stays = (1 + rarity * (leaves < 1)) / leaves
    late = 0.0
    if inspection := exposure.scenario.inspection:
        decisions = 1 if policy.maintenance_table is None else 2
        late = min(decisions * inspection.every, stays[~runs_on].sum())
    return float(np.ceil(buffer.capacity / buffer.fill_rate) + stays[runs_on].sum() + late)
