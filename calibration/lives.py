"""The law of a machine's life, from a log of failures and planned replacements."""

import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import special

from ..files.tables.numerals import label_key
from ..files.tables.records import Records
from ..files.tables.sheet import Cell, listing
from ..model.arrays import Flags, Floats, Ints
from ..model.errors import InputError, option, suggest
from ..model.result import finding
from ..model.wear import checked_life
from .cells import (
    but_zero,
    column_names,
    erase_missing,
    leave_out_missing,
    open_records,
    unit_codes,
    values_in,
)
from .durations.jobs import implausibly_old
from .durations.ranking import Nouns, fit_lengths
from .durations.result import LawFit
from .options import LifeOptions, taking
from .timeline import Timeline, read_moments

_LIVES = Nouns("lives", "failed lives", "lives that were replaced or still run")
# Twice the gain in log-likelihood that a machine which does not age shows once in 20, half of it each way.
_SHAPE_IS_CLEAR = float(special.chdtri(1, 0.05))
# These events say themselves that they begin a life with no failure, so they need no second look.
_PLAIN_RENEWAL = re.compile(
    r"new|install(ed|ation)?|commission(ed|ing)|(planned|preventive|scheduled) (replacement|renewal|change)"
)


class LifeFit(LawFit):
    """Laws fitted to a machine's lives. All times are in periods.

    Attributes:
        best: The law for a scenario's `machine.life`.
        fits, empirical, conclusive, geometric_tenable, period, period_seconds, warnings, notes:
            As in a `DurationFit`.
        n, censored: The number of lives, and how many of them were replaced as planned or still run.
        seen: The `count`, `mean`, `mean_periods` and `longest` of the lives that ended in failure.
        failures, periods_watched: The failures in the records, and the time for which lives were watched.
        shape: That of the fitted Weibull law. Above 1, the chance of failing rises with age.
        wears_out: Whether it clearly does. If it does not rise at all, planned replacement cannot pay.
        fails_early: Whether it clearly falls with age.
    """

    @property
    def failures(self) -> int:
        return self.n - self.censored

    @property
    def periods_watched(self) -> float:
        return float(self.spans.last_seen @ self.spans.count)

    @property
    def shape(self) -> float:
        return next(1 / fit.spread for fit in self.fits if fit.family == "weibull")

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
        return 2 * (log_likelihoods["weibull"] - log_likelihoods["geometric"]) > _SHAPE_IS_CLEAR

    def to_dict(self) -> dict[str, Any]:
        ageing = {"shape": self.shape, "wears_out": self.wears_out, "fails_early": self.fails_early}
        return super().to_dict() | ageing


@dataclass(frozen=True, eq=False)
class _Renewals:
    """The moments at which a unit became new, by unit and then by time. `row` indexes the records."""

    row: Ints
    unit: Ints
    time: Floats
    failed: Flags


@taking(LifeOptions)
def fit_life(options: LifeOptions) -> LifeFit:
    """Fit laws to the lives in a log of failures and planned replacements.

    A life runs from one event of a unit to its next. One that ends in a planned replacement, or that still
    runs, is censored: the machine would have lasted longer. The time before a unit's first event is left out.

    Returns:
        A `LifeFit`, whose `best` is a law for `machine.life`.

    >>> import pandas as pd, wearline
    >>> events = ["installed", "failure", "failure", "planned", "failure", "failure"]
    >>> log = pd.DataFrame({"unit": "P1", "time": [0, 52, 99, 139, 200, 243], "event": events})
    >>> fit = wearline.fit_life(log)
    >>> fit.n, fit.censored, fit.wears_out
    (5, 1, True)
    """
    unit_columns = column_names(options.unit)
    time = str(options.time)
    event = str(options.event)
    as_of = options.as_of
    records = open_records(options, [*unit_columns, time, event])
    leave_out_missing(records, time, but_zero(values_in(options.missing)))
    erase_missing(records, event, values_in(options.missing))
    records.reject(records.blank(event), event, "names no event", "Say whether it was a failure")
    units = unit_codes(records, unit_columns)
    times = read_moments(records, [time], options.period)
    moments = times.values[0]
    records.reject(np.isnan(moments), time, times.complaint)
    failed, only_seen = _kinds_of_event(
        records, event, values_in(options.failure), values_in(options.running)
    )

    if as_of is not None:
        too_late = moments > times.moment(as_of)
        records.reject(too_late, time, f"is after the time of {option('as_of')}", "Give a later one")
    renewals = _renewals(records, units, moments, failed, records.used & ~only_seen)
    watched_until = np.full(units.max() + 1, -np.inf)
    np.maximum.at(watched_until, units[records.used], moments[records.used])
    if as_of is not None:
        watched_until[:] = times.moment(as_of)
    elif not only_seen.any():
        watched_until[:] = watched_until.max()
        records.note("running at latest time", time=times.show(watched_until[0]))
    lengths, censored = _lives(records, renewals, watched_until, times)
    return _warned_of_long_tail(fit_lengths(LifeFit, records, times, lengths, censored, _LIVES))


def _warned_of_long_tail(fit: LifeFit) -> LifeFit:
    """A life has a tighter limit than a duration, since each age is a state."""
    try:
        checked_life(fit.best)
    except InputError as error:
        warning = finding("too many ages", law=fit.best.law, problem=error.problem)
        return replace(fit, warnings=(*fit.warnings, warning), notes=(*fit.notes, warning))
    return fit


def _kinds_of_event(
    records: Records, column: str, failure: list[Cell], running: list[Cell]
) -> tuple[Flags, Flags]:
    """The rows that are failures, and those at which a unit was only seen to run."""
    events = records.distinct(column)
    failures = set(map(label_key, failure))
    sightings = set(map(label_key, running))
    for name, keys in {"failure": failures or {""}, "running": sightings}.items():
        if keys and not keys & events.keys():
            choices = [event for event, _ in events.most_common(30)]
            raise InputError(
                f"no row has the event '{min(keys)}'. Name the right one with {option(name)}. "
                f"{suggest(min(keys), choices)}",
                f"column '{column}'",
                records.source,
            )
    others = [key for key, _ in events.most_common() if key not in failures | sightings]
    planned = [f"{key!r:.40} ({events[key]:,})" for key in others]
    if len(planned) == 1:
        records.note("one renewal", events=listing("event", planned))
    elif planned:
        remark = records.note if all(map(_PLAIN_RENEWAL.fullmatch, others)) else records.warn
        remark("several renewals", events=listing("event", planned))
    failed = records.which(column, lambda cell: label_key(cell) in failures)
    return failed, records.which(column, lambda cell: label_key(cell) in sightings) & ~failed


def _renewals(records: Records, units: Ints, moments: Floats, failed: Flags, renews: Flags) -> _Renewals:
    """Events of one unit at one time are one event, which is a failure if any of them is."""
    rows = np.flatnonzero(renews)
    rows = rows[np.lexsort([~failed[rows], moments[rows], units[rows]])]
    repeats = np.zeros(rows.size, dtype=bool)
    repeats[1:] = (np.diff(units[rows]) == 0) & (np.diff(moments[rows]) == 0)
    if repeats.any():
        records.note("events at one time", rows=records.row_list(rows[repeats]))
    rows = rows[~repeats]
    return _Renewals(rows, units[rows], moments[rows], failed[rows])


def _lives(
    records: Records, renewals: _Renewals, watched_until: Floats, times: Timeline
) -> tuple[Floats, Flags]:
    """The length of the life that each renewal begins, and whether it is censored."""
    if not renewals.row.size:
        raise InputError("no event is left that begins a life. Check the rows chosen.", source=records.source)
    is_last = np.append(np.diff(renewals.unit) != 0, True)
    is_first = np.roll(is_last, 1)
    records.note("time before first event", rows=records.row_list(renewals.row[is_first]))
    ends = np.where(is_last, watched_until[renewals.unit], np.roll(renewals.time, -1))
    lengths = ends - renewals.time
    ends_in_failure = np.roll(renewals.failed, -1) & ~is_last

    old = implausibly_old(lengths[is_last], lengths[~is_last])
    if old.any():
        longest = lengths[is_last].max() / times.period.length
        records.warn("silent units", rows=records.row_list(renewals.row[is_last][old]), longest=longest)
    return lengths[lengths > 0], ~ends_in_failure[lengths > 0]
