"""The law of a machine's life, from a log of events or a table with one row a life."""

import math
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from ..model.errors import InputError, option
from ..model.keys import keys_of
from ..model.result import finding
from ..model.wear import checked_life
from .durations.families import CLEAR_LOSS, FittedLaw, intervals_of
from .durations.ranking import LawFit, Nouns, fit_lengths
from .life_log import lives_from_log
from .life_table import lives_from_table
from .options import LifeOptions, taking

_LIVES = Nouns("lives", "failed lives", "lives that were replaced or still run")


class LifeFit(LawFit):
    """Laws fitted to a machine's lives. All times are in periods.

    Attributes:
        best: The law for a scenario's `machine.life`.
        fits, empirical, conclusive, geometric_tenable, period, period_seconds, warnings, notes:
            As in a `DurationFit`.
        n, censored: The number of lives, and how many of them were replaced as planned or still run.
        seen: The `count`, `mean`, `mean_periods` and `longest` of the lives that ended in failure.
        failures, periods_watched: The failures in the records, and the time for which lives were watched.
        shape, scale: The fitted Weibull law's. With a shape above 1, the chance of failing rises with age.
        shape_interval, scale_interval: Their 95% intervals. An open end is 0 or inf.
        wears_out: Whether it clearly does. If it does not rise at all, planned replacement cannot pay.
        fails_early: Whether it clearly falls with age.
    """

    often_unended = True

    @property
    def failures(self) -> int:
        return self.n - self.censored

    @property
    def periods_watched(self) -> float:
        middles = (self.spans.low + self.spans.high) / 2
        return float((np.minimum(self.spans.last_seen, middles) - self.spans.entry) @ self.spans.count)

    @property
    def weibull(self) -> FittedLaw:
        return next(fit for fit in self.fits if fit.family == "weibull")

    @property
    def shape(self) -> float:
        return 1 / self.weibull.spread

    @property
    def scale(self) -> float:
        return self.weibull.scale

    @property
    def shape_interval(self) -> tuple[float, float]:
        least_spread, most_spread = self._intervals[1]
        return 1 / most_spread, 1 / least_spread if least_spread else math.inf

    @property
    def scale_interval(self) -> tuple[float, float]:
        return self._intervals[0]

    @cached_property
    def _intervals(self) -> list[tuple[float, float]]:
        return intervals_of(self.weibull, self.spans)

    @property
    def wears_out(self) -> bool:
        return self._ages and self.shape > 1

    @property
    def fails_early(self) -> bool:
        return self._ages and self.shape < 1

    @property
    def _ages(self) -> bool:
        """The likelihood-ratio test of a Weibull shape of 1."""
        log_likelihoods = {fit.family: fit.log_likelihood for fit in self.fits}
        return 2 * (log_likelihoods["weibull"] - log_likelihoods["geometric"]) > CLEAR_LOSS

    def to_dict(self) -> dict[str, Any]:
        weibull = keys_of(self, "shape", "shape_interval", "scale", "scale_interval")
        return super().to_dict() | weibull | keys_of(self, "wears_out", "fails_early")


@taking(LifeOptions)
def fit_life(options: LifeOptions) -> LifeFit:
    """Fit laws to a machine's lives, from a log of events or from a table with one row a life.

    In a log, a life runs from one event of a unit to its next. For a table, give `age`, or `start` and `end`,
    or `lower` and `upper`. A life that ends with no failure, or still runs, is censored: it would have lasted
    longer.

    Returns:
        A `LifeFit`, whose `best` is a law for `machine.life`.

    >>> import pandas as pd, wearline
    >>> events = ["installed", "failure", "failure", "planned", "failure", "failure"]
    >>> log = pd.DataFrame({"unit": "P1", "time": [0, 52, 99, 139, 200, 243], "event": events})
    >>> fit = wearline.fit_life(log)
    >>> fit.n, fit.censored, fit.wears_out
    (5, 1, True)
    """
    for pair in (("start", "end"), ("lower", "upper")):
        if (getattr(options, pair[0]) is None) != (getattr(options, pair[1]) is None):
            raise InputError(f"give both {option(pair[0])} and {option(pair[1])}.")
    if options.until not in (None, "last-row"):
        problem = f"{options.until!r:.60} will not do. Write last-row, or give a time with {option('as_of')}."
        raise InputError(problem, option("until"))
    shape = next((name for name in ("age", "start", "lower") if getattr(options, name) is not None), None)
    records = f"a table that is read by {option(shape)}" if shape else "a log of events"
    beside = f", beside {option('until')}" if options.until and not shape else ""
    options.refuse_those_of_no_use(f"this means nothing for {records}{beside}. Leave it out.")
    read_lives = lives_from_table if shape else lives_from_log
    return _warned_of_long_tail(fit_lengths(LifeFit, *read_lives(options), _LIVES))


def _warned_of_long_tail(fit: LifeFit) -> LifeFit:
    """A life has a tighter limit than a duration, since each age is a state."""
    try:
        checked_life(fit.best)
    except InputError as error:
        warning = finding("too many ages", law=fit.best.law, problem=error.problem)
        return replace(fit, warnings=(*fit.warnings, warning), notes=(*fit.notes, warning))
    return fit
