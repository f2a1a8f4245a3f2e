"""What the records show with no law assumed: Kaplan and Meier's estimate, which allows for open jobs."""

import numpy as np

from ...model.arrays import Floats
from ...model.laws import Discrete
from .spans import Spans


def survival_steps(spans: Spans) -> tuple[Floats, Floats]:
    """Each time at which jobs ended, and the share of jobs that last longer."""
    return _product_limit(np.where(spans.finished, spans.high, spans.low), spans)


def empirical_law(spans: Spans) -> Discrete:
    """Rounded up to whole periods. Jobs that outlast every finished one are given the least they can take."""
    survived = np.where(spans.finished, np.ceil(spans.high), np.floor(spans.low))
    periods, longer = _product_limit(survived, spans)
    if longer[-1] > 0:
        periods, longer = np.append(periods, survived.max() + 1), np.append(longer, 0)
    return Discrete(
        periods=periods.astype(int).tolist(), probabilities=(-np.diff(longer, prepend=1)).tolist()
    )


def _product_limit(times: Floats, spans: Spans) -> tuple[Floats, Floats]:
    distinct, index = np.unique(times, return_inverse=True)
    at_risk = np.cumsum(np.bincount(index, spans.count)[::-1])[::-1]
    ended = np.bincount(index, spans.count * spans.finished)
    return distinct[ended > 0], np.cumprod(1 - ended / at_risk, dtype=float)[ended > 0]
