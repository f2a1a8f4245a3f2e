"""How a run's estimate of g closed in."""

import math
from typing import NamedTuple

import numpy as np

from ...model.arrays import Floats
from ..tally import COST_COLUMNS, Column, Tally
from .intervals import Estimate

_FIRST_BATCH = 10


class RunningEstimate(NamedTuple):
    periods: Floats
    mean: Floats
    half_width: Floats


def running_estimate(tally: Tally, final: Estimate) -> RunningEstimate:
    """The estimate after each batch. Its band is scaled to end as the final interval."""
    costs, periods = tally.batches[0, :, COST_COLUMNS].sum(axis=1), tally.batches[0, :, Column.PERIODS]
    elapsed = np.cumsum(periods)
    spread = np.sqrt(np.cumsum((costs - final.mean * periods) ** 2)) / elapsed
    scale = final.half_width / spread[-1] if spread[-1] and math.isfinite(final.half_width) else 0.0
    first = elapsed[min(_FIRST_BATCH, len(elapsed) // 2)]
    shown = np.unique(np.searchsorted(elapsed, np.geomspace(first, elapsed[-1], 300).clip(max=elapsed[-1])))
    return RunningEstimate(elapsed[shown], (np.cumsum(costs) / elapsed)[shown], scale * spread[shown])
