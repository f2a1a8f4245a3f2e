"""How a run's estimate of g closed in."""

import math
from typing import NamedTuple

import numpy as np

from ...model.arrays import Floats
from ..tally import Column
from .appraisal import Appraisal
from .quantities import rows_of

_FIRST_BATCH = 10  # Fewer say nothing of the spread.
_MOST_POINTS = 300


class RunningEstimate(NamedTuple):
    periods: Floats
    mean: Floats
    half_width: Floats


def running_estimate(appraisal: Appraisal) -> RunningEstimate:
    """The estimate after each batch. Its band is scaled to end as the final interval."""
    rows = rows_of(appraisal.tally)
    elapsed = np.cumsum(rows[:, Column.PERIODS])
    if appraisal.sharp is not None:
        rows = appraisal.sharp.corrected.rows
        elapsed = elapsed[appraisal.sharp.corrected.first_batch :]
    costs = appraisal.quantities.numerators(rows)[:, 0]
    periods = rows[:, Column.PERIODS]

    final = appraisal.g
    means = np.cumsum(costs) / np.cumsum(periods)
    spreads = np.sqrt(np.cumsum((costs - final.mean * periods) ** 2)) / np.cumsum(periods)
    has_a_band = spreads[-1] > 0 and math.isfinite(final.half_width)
    half_widths = spreads * (final.half_width / spreads[-1] if has_a_band else 0.0)

    first = elapsed[min(_FIRST_BATCH, len(elapsed) // 2)]
    marks = np.geomspace(first, elapsed[-1], _MOST_POINTS).clip(max=elapsed[-1])
    shown = np.unique(np.searchsorted(elapsed, marks))
    return RunningEstimate(elapsed[shown], means[shown], half_widths[shown])
