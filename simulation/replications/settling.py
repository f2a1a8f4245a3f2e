"""Where a model has forgotten its start, and whether it has."""

import math

import numpy as np
from scipy import special

from ...model.arrays import Floats

# The chance that each of the two tests calls a settled model unsettled.
_FALSE_ALARM = 0.001
# MSER stops where the start's effect sinks into the noise of one window, but what is left of it still adds up
# over many. In trials with a start that fades exponentially, 95% intervals covered 91% with its cut alone,
# and 94% with these two margins.
_TIMES_MSER = 2
_LEAST_WARM_UP = 1 / 8  # of the windows
# Differences below this share of the cost are the rounding of sums.
_ROUNDING = 1e-12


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
