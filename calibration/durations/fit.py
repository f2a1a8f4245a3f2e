"""The law of a duration, from work orders or delivery records."""

from dataclasses import dataclass, replace

from ...files.tables.header import ONLY_COLUMN
from ...files.tables.records import Records
from ...files.tables.sheet import folded, shown
from ...model.errors import InputError, option
from ...model.result import Finding, finding
from ..cells import open_records
from ..options import DurationOptions, taking
from ..period import AskedPeriod
from .flags import Says, named, read_counts, read_status, warn_of_unread_flag
from .jobs import lengths_from_ends, possible_columns, read_column, with_short_jobs_as_worked_time
from .ranking import LawFit, Nouns, fit_lengths
from .spans import Lengths

_JOBS = Nouns("jobs", "finished jobs", "open jobs")
_URGENT = {"urgent", "urgent order", "emergency", "emergency order", "rush", "express", "expedited"}


@dataclass(frozen=True, eq=False, repr=False)
class DurationFit(LawFit):
    """Laws fitted to repair times or lead times. All times are in periods.

    Attributes:
        best: The law for a scenario: that of least AIC, among those that a scenario can hold.
        empirical: The records' own table (Kaplan and Meier's estimate), also a law for a scenario.
        fits: One for each family, the least AIC first, with its `family`, `law`, `log_likelihood`, `aic`
            and `mean_periods`. One that is not `usable` is too long for a scenario.
        conclusive: False if all the laws that the records support are too long. `best` then falls short.
        n, censored: The number of jobs, and how many of them are still open.
        seen: The finished jobs' own `count`, `mean`, `mean_periods` (after rounding up) and `longest`.
        geometric_tenable: Whether no other family fits clearly better than the geometric one.
        period, period_seconds: The length of a period, in words and (if the records show it) in seconds.
        warnings: Reasons to doubt the fit.
        notes: How the records were read, and then those warnings.
    """

    urgency_note: Finding | None = None  # one of the notes, and a warning once the fit is used as a lead time


@taking(DurationOptions)
def fit_durations(options: DurationOptions) -> DurationFit:
    """Fit the geometric, Weibull, gamma and lognormal laws to repair times or lead times.

    Returns:
        A `DurationFit`, whose `best` is a law for a scenario.

    >>> import pandas as pd, wearline
    >>> fit = wearline.fit_durations(pd.DataFrame({"hours": [3, 5.5, 7, 12, 14, 20, 41]}), period=8)
    >>> fit.n, fit.best.law, round(fit.best.mean_periods, 2)
    (7, 'geometric', 2.38)
    """
    _check_choices(options)
    beside = named(options.censored, options.finished, options.count)
    if options.start is None:
        column = str(options.column or ONLY_COLUMN)
        records = open_records(options, [column, *beside])
        status = read_status(records, options.censored, options.finished)
        times = read_column(records, column, options)
        jobs = Lengths(times, times.values[0], status == Says.OPEN)
        if not named(options.censored, options.finished):
            warn_of_unread_flag(records, "unread status")
    else:
        records = open_records(options, beside, possible_columns(options.start, options.end))
        status = read_status(records, options.censored, options.finished)
        jobs = lengths_from_ends(records, status, options, options.blank_end)
        jobs = with_short_jobs_as_worked_time(records, jobs, AskedPeriod.of(options).units.share_worked)
    counts = read_counts(records, options.count, of_lives=False)
    if urgency_note := _mixed_urgency(records):
        records.notes.append(urgency_note)
    fit = fit_lengths(DurationFit, records, jobs, counts, _JOBS)
    return replace(fit, urgency_note=urgency_note)


def _check_choices(options: DurationOptions) -> None:
    both_ends = f"{option('start')} and {option('end')}"
    if (options.start is None) != (options.end is None) or (
        options.start is not None and options.column is not None
    ):
        raise InputError(f"name either one column of durations with {option('column')}, or both {both_ends}.")
    if options.blank_end not in (None, "open", "missing"):
        raise InputError(
            f"{options.blank_end!r:.60} will not do. Write open or missing.", option("blank_end")
        )
    if len(named(options.censored, options.finished)) == 2:
        raise InputError(f"{option('censored')} and {option('finished')} say the same. Give one of them.")
    options.refuse_those_of_no_use(f"this applies only to jobs with no end. Use it with {both_ends}.")


def _mixed_urgency(records: Records) -> Finding | None:
    for title, cells in records.glimpse().items():
        urgent = [cell for cell in cells if folded(cell) in _URGENT]
        if 0 < len(urgent) < len(cells):
            return finding("mixed urgency", column=title, word=shown(urgent[0]))
    return None
