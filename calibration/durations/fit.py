"""The law of a duration, from work orders or delivery records."""

from dataclasses import dataclass, replace

from ...files.tables.header import ONLY_COLUMN
from ...files.tables.records import Records
from ...files.tables.sheet import folded, shown
from ...model.errors import InputError, option
from ...model.result import Finding, finding
from ..cells import open_records
from ..options import Columns, DurationOptions, taking
from .ends import possible_columns
from .jobs import jobs_from_column, jobs_from_ends, read_status
from .ranking import Nouns, fit_lengths
from .result import LawFit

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
    censored = None if options.censored is None else str(options.censored)
    status_columns = [censored] if censored else []
    if options.start is None:
        column = str(options.column or ONLY_COLUMN)
        records = open_records(options, [column, *status_columns])
        jobs = jobs_from_column(records, column, read_status(records, censored), options)
    else:
        start = _joined(options.start)
        end = _joined(options.end)
        records = open_records(options, status_columns, [*possible_columns(start), *possible_columns(end)])
        jobs = jobs_from_ends(records, start, end, read_status(records, censored), options)
    if urgency_note := _mixed_urgency(records):
        records.notes.append(urgency_note)
    used = records.used
    fit = fit_lengths(DurationFit, records, jobs.times, jobs.lengths[used], jobs.still_open[used], _JOBS)
    return replace(fit, urgency_note=urgency_note)


def _joined(columns: Columns) -> str:
    return ",".join(map(str, columns)) if isinstance(columns, list | tuple) else str(columns)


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
    if options.start is None and (options.as_of is not None or options.blank_end is not None):
        raise InputError(
            f"this applies only to jobs with no end. Use it with {both_ends}.",
            option("blank_end" if options.as_of is None else "as_of"),
        )


def _mixed_urgency(records: Records) -> Finding | None:
    """Only the first rows are looked at, since the other columns are not read in full."""
    used = set(records.rows[records.used].tolist())
    rows = [cells for number, cells in records.header.sheet.head if number in used]
    for place, title in enumerate(records.header.titles):
        urgent = [row[place] for row in rows if place < len(row) and folded(row[place]) in _URGENT]
        if 0 < len(urgent) < len(rows):
            return finding("mixed urgency", column=shown(title), word=shown(urgent[0]))
    return None
