"""What the records show with no law assumed: Kaplan and Meier's estimate, which allows for open jobs."""

import numpy as np

from ...model.arrays import Floats
from ...model.laws import Discrete
from .families import FittedLaw
from .spans import Spans


def survival_steps(spans: Spans) -> tuple[Floats, Floats]:
    """Each time at which jobs ended, and the share of jobs that last longer."""
    return _product_limit(spans.last_seen, spans)


def empirical_law(spans: Spans) -> Discrete:
    """Rounded up to whole periods. Jobs that outlast every finished one are given the least they can take."""
    survived = np.where(spans.finished, np.ceil(spans.high), np.floor(spans.low))
    periods, longer = _product_limit(survived, spans)
    if longer[-1] > 0:
        periods = np.append(periods, survived.max() + 1)
        longer = np.append(longer, 0)
    chances = -np.diff(longer, prepend=1)
    return Discrete(periods=periods.astype(int).tolist(), probabilities=chances.tolist())


def largest_gap(fit: FittedLaw, spans: Spans) -> float:
    """Between the law's survival curve and the records', as in Kolmogorov's test."""
    times, longer = survival_steps(spans)
    # Each step of the records' curve falls somewhere between the earliest of its spans and its time.
    earliest = np.full(times.size, np.inf)
    steps = np.searchsorted(times, spans.high[spans.finished])
    np.minimum.at(earliest, steps, spans.low[spans.finished])
    gaps_before = np.append(1, longer[:-1]) - fit.survival(earliest)
    gaps_after = longer - fit.survival(times)
    return float(np.abs([gaps_before, gaps_after]).max())


def _product_limit(times: Floats, spans: Spans) -> tuple[Floats, Floats]:
    distinct, index = np.unique(times, return_inverse=True)
    at_risk = np.cumsum(np.bincount(index, spans.count)[::-1])[::-1]
    ended = np.bincount(index, spans.count * spans.finished)
    longer = np.cumprod(1 - ended / at_risk, dtype=float)
    return distinct[ended > 0], longer[ended > 0]
