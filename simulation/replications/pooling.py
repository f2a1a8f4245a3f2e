"""From the windows of several replications to one tally: its warm-up, and whether it has settled."""

import math
from dataclasses import replace

import numpy as np
from scipy import special

from ...model.arrays import Floats
from ...model.errors import option
from ..estimation.quantities import costs_in
from ..simpy.line import SimpyLine
from ..tally import Doubt, Tally
from .engine import FEWEST_REPLICATIONS, ReplicationPlan

# The chance that each of the two tests calls a settled model unsettled.
_FALSE_ALARM = 0.001
# MSER stops where the start's effect sinks into the noise of one window, but what is left of it still adds up
# over many. In trials with a start that fades exponentially, 95% intervals covered 91% with its cut alone,
# and 94% with these two margins.
_TIMES_MSER = 2
_LEAST_WARM_UP = 1 / 8  # of the windows
# Differences below this share of the cost are the rounding of sums.
_ROUNDING = 1e-12


def pool(by_window: Tally, plan: ReplicationPlan, model: type[SimpyLine]) -> Tally:
    """`by_window` has a block for each replication, and a batch for each of their windows."""

    def by_replication(values: Floats) -> Floats:
        return values.reshape(by_window.blocks, plan.windows, *values.shape[1:])

    rows = by_replication(by_window.rows)  # [replication, window, column]
    costs = costs_in(rows) / plan.window
    cut = warm_up_windows(costs) if plan.warm_up is None else 0
    warm_up = plan.warm_up or cut * plan.window
    if plan.replications == 1:
        tally = by_window.regrouped(lambda values: _stretches(values[cut:]))
        unsettled = [_one_history(model)]
    else:
        tally = by_window.regrouped(lambda values: by_replication(values)[:, cut:].sum(axis=1))
        unsettled = _unsettled(costs[:, cut:], plan, warm_up, model)
    if not tally.lives:
        raise model._misuse(
            f"no life ended between periods {warm_up:,} and {plan.periods_each:,}. "
            f"Give more {option('periods')}."
        )
    rivals = tuple(pool(rival, plan, model) for rival in by_window.rivals)
    return replace(
        tally,
        # Only the warnings about rare events read this, so the warm-up may be taken off in proportion.
        produced=tally.produced * (1 - cut / plan.windows),
        rivals=rivals,
        doubts=(*tally.doubts, *unsettled),
        warm_up=warm_up,
        settled=not unsettled and all(rival.settled for rival in rivals),
        windows=rows[:, cut:].reshape(-1, rows.shape[2]),
    )


def _stretches(windows: Floats) -> Floats:
    """The method of batch means, for a single history."""
    groups = np.array_split(windows, min(len(windows), FEWEST_REPLICATIONS))
    return np.array([group.sum(axis=0) for group in groups])


def _one_history(model: type[SimpyLine]) -> Doubt:
    return Doubt(
        f"A trace is one history. {model.__name__} has memory, so the stretches of it from which this "
        f"interval comes may not be independent. For an interval to trust, leave out {option('trace')}."
    )


def _unsettled(costs: Floats, plan: ReplicationPlan, warm_up: int, model: type[SimpyLine]) -> list[Doubt]:
    if len(costs) < 2 or not (has_trend(costs) or has_swings(costs)):
        return []
    change = "rises or falls" if has_trend(costs) else "swings, in all replications alike,"
    longer_warm_up = "" if plan.warm_up is None else ", and a longer `warm_up`"
    message = (
        f"{model.__name__} has not settled: its cost still {change} between periods {warm_up:,} and "
        f"{plan.periods_each:,} of each replication. So g may be wrong by more than the interval says. "
        "If it has a rhythm, such as a year, give the periods of the longest as `rhythm`. "
        f"If it is only slow to settle, give more {option('periods')}{longer_warm_up}."
    )
    return [Doubt(message)]


def warm_up_windows(costs: Floats) -> int:
    """The windows to leave out, from the cost per period in each, [replication, window].

    MSER (White, Simulation 69, 1997) takes the mean over replications, and finds the cut that makes the
    standard error of the rest least. Under half is cut, since a short remainder looks steady by chance.
    """
    series = costs.mean(axis=0)
    most = (len(series) - 1) // 2
    errors = np.array([series[cut:].std() / np.sqrt(len(series) - cut) for cut in range(most + 1)])
    by_mser = int(np.argmax(errors <= errors.min() + _ROUNDING * np.abs(series).max()))
    return min(most, max(_TIMES_MSER * by_mser, math.ceil(_LEAST_WARM_UP * len(series))))


def has_trend(costs: Floats) -> bool:
    """Whether the cost rises or falls with time: Student's t on the replications' independent slopes."""
    replications, windows = costs.shape
    time = np.arange(windows) - (windows - 1) / 2
    slopes = costs @ time / (time @ time)
    error = slopes.std(ddof=1) / np.sqrt(replications)
    t = -special.stdtrit(replications - 1, _FALSE_ALARM / 2)
    return bool(abs(slopes.mean()) > t * error + _ROUNDING * np.abs(costs).max())


def has_swings(costs: Floats) -> bool:
    """Whether some windows are dearer than others in all replications alike, as under an unstated rhythm.

    It is the F test for repeated measures. Neighbouring windows are alike in a model with memory, so the
    degrees of freedom are cut as Greenhouse and Geisser do (Psychometrika 24, 1959).
    """
    replications = len(costs)
    within = costs - costs.mean(axis=1, keepdims=True)
    shared = within.mean(axis=0)
    if np.abs(shared).max() <= _ROUNDING * np.abs(costs).max():
        return False
    residuals = within - shared
    covariance = residuals.T @ residuals / (replications - 1)
    noise = np.trace(covariance)
    if noise == 0:
        return True
    freedom = noise**2 / (covariance**2).sum()
    ratio = replications * (shared @ shared) / noise
    return bool(special.fdtrc(freedom, freedom * (replications - 1), ratio) < _FALSE_ALARM)
