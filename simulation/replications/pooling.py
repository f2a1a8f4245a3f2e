"""From the windows of several replications to one tally: its warm-up, and whether it has settled."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from ...model.arrays import Floats
from ...model.errors import InputError, option
from ..estimation.quantities import costs_in
from ..simpy.line import SimpyLine
from ..tally import WIDTH, Column, Doubt, Tally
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


@dataclass(frozen=True)
class Pooled:
    tally: Tally
    warm_up: int  # periods left out of each replication
    settled: bool


def pool(replications: Sequence[Tally], plan: ReplicationPlan, model: type[SimpyLine]) -> Pooled:
    own_names = list(dict.fromkeys(name for each in replications for name in each.own_costs))
    rows = np.array([_rows(each, own_names) for each in replications])  # [replication, window, column]
    costs = costs_in(rows) / plan.window
    cut = warm_up_windows(costs) if plan.warm_up is None else 0
    warm_up = plan.warm_up or cut * plan.window
    windows = rows[:, cut:].reshape(-1, rows.shape[2])

    if plan.replications == 1:
        batches = _stretches(windows)
        unsettled = [_one_history(model)]
    else:
        batches = rows[:, cut:].sum(axis=1)
        unsettled = list(_unsettled(costs[:, cut:], plan, warm_up, model))
    if not batches[:, Column.LIVES].any():
        raise InputError(
            f"in {model.__name__}, no life ended between periods {warm_up:,} and {plan.periods_each:,}. "
            f"Give more {option('periods')}.",
            "engine",
        )
    doubts = dict.fromkeys(doubt for each in replications for doubt in each.doubts)
    # Only the warnings about rare events read this, so the warm-up may be taken off in proportion.
    produced = np.sum([each.produced for each in replications], axis=0) * (1 - cut / plan.windows)
    rivals = [pool(each, plan, model) for each in zip(*(one.rivals for one in replications), strict=True)]
    tally = Tally(
        batches=batches[:, :WIDTH],
        luck=np.zeros((len(batches), 0)),
        produced=produced,
        own_costs=dict(zip(own_names, batches[:, WIDTH:].T, strict=True)),
        rivals=tuple(each.tally for each in rivals),
        blocks=len(replications),
        doubts=(*doubts, *unsettled),
        windows=windows,
    )
    return Pooled(tally, warm_up, settled=not unsettled and all(each.settled for each in rivals))


def _rows(tally: Tally, own_names: list[str]) -> Floats:
    nothing = np.zeros(len(tally.batches))
    return np.column_stack([tally.batches, *(tally.own_costs.get(name, nothing) for name in own_names)])


def _stretches(windows: Floats) -> Floats:
    """The method of batch means, for a single history."""
    groups = np.array_split(windows, min(len(windows), FEWEST_REPLICATIONS))
    return np.array([group.sum(axis=0) for group in groups])


def _one_history(model: type[SimpyLine]) -> Doubt:
    return Doubt(
        f"A trace is one history. {model.__name__} has memory, so the stretches of it from which this "
        f"interval comes may not be independent. For an interval to trust, leave out {option('trace')}.",
        misleads=True,
    )


def _unsettled(costs: Floats, plan: ReplicationPlan, warm_up: int, model: type[SimpyLine]) -> Iterator[Doubt]:
    name = model.__name__
    span = f"between periods {warm_up:,} and {plan.periods_each:,} of each replication"
    state_rhythm = "If it has a rhythm, such as a year, give the periods of the longest as `rhythm`."
    run_longer = f"If it is only slow to settle, give more {option('periods')}"
    run_longer += "." if plan.warm_up is None else ", and a longer `warm_up`."
    if len(costs) > 1 and has_trend(costs):
        change = "rises or falls"
    elif len(costs) > 1 and has_swings(costs):
        change = "swings, in all replications alike,"
    else:
        change = None
    if change:
        yield Doubt(
            f"{name} has not settled: its cost still {change} {span}. So g may be wrong by more than the "
            f"interval says. {state_rhythm} {run_longer}",
            misleads=True,
        )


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
