"""The law of a duration, from work orders or delivery records."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from ...files.tables.conditions import Where
from ...files.tables.header import ONLY_COLUMN
from ...files.tables.records import Records, RecordsLike
from ...files.tables.sheet import Reading, folded, shown
from ...model.errors import InputError, option
from ...model.result import Finding, finding
from ..cells import Values, values_in
from ..timeline import PeriodLike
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


def fit_durations(
    file: RecordsLike,
    *,
    column: str | None = None,
    start: str | Sequence[str] | None = None,
    end: str | Sequence[str] | None = None,
    censored: str | None = None,
    as_of: float | str | None = None,
    blank_end: str | None = None,
    where: Where = None,
    period: PeriodLike = None,
    missing: Values = None,
    drop_invalid: bool = False,
    sheet: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    dates: str | None = None,
    encoding: str | None = None,
) -> DurationFit:
    """Fit the geometric, Weibull, gamma and lognormal laws to repair times or lead times.

    Args:
        file: A CSV, TSV or XLSX file, or a pandas DataFrame. Its columns go by name, or by number from 1.
        column: The durations. Not needed if there is only one column, or with `start` and `end`.
        start: When each job began. "Date,From" joins a column of dates and one of times of day.
        end: When it ended, in the same way. A job with no end is still open, unless it is said to be closed.
        censored: A column that says whether a job is still open: yes or no, open or closed.
        as_of: When the jobs with no end were open. By default, the latest time in the rows that are used.
        blank_end: What an empty end means where no status says: "open", or "missing" to leave the job out.
        where: The rows to use, as {"kind": "repair"} or as texts: "kind=repair", "kind!=test", "status~done".
        period: The length of a model period: a number in the records' unit, or with dates one such as "8h".
        missing: A value, or a list of them, that means "not recorded".
        drop_invalid: Leave out invalid rows and name them, in place of stopping.
        sheet: The sheet of a workbook, if several could be meant.
        separator: "comma", "semicolon", "tab", "space" or one sign, if the file leaves it in doubt.
        decimal: "point" or "comma", if 1,234 is ambiguous.
        dates: "dmy", "mdy" or "ymd", if 03/04/2026 is ambiguous.
        encoding: Such as "cp1250", if letters come out wrong.

    Returns:
        A `DurationFit`, whose `best` is a law for a scenario.

    >>> import pandas as pd, wearline
    >>> fit = wearline.fit_durations(pd.DataFrame({"hours": [3, 5.5, 7, 12, 14, 20, 41]}), period=8)
    >>> fit.n, fit.best.law, round(fit.best.mean_periods, 2)
    (7, 'geometric', 2.38)
    """
    _check_choices(column, start, end, as_of, blank_end)
    reading = Reading(sheet, decimal, encoding, dates, separator)
    censored = None if censored is None else str(censored)
    status_columns = [censored] if censored else []
    if start is None or end is None:
        column = str(column or ONLY_COLUMN)
        records = Records(file, [column, *status_columns], reading, where, drop_invalid)
        jobs = jobs_from_column(records, column, read_status(records, censored), period, values_in(missing))
    else:
        start = _joined(start)
        end = _joined(end)
        optional = [*possible_columns(start), *possible_columns(end)]
        records = Records(file, status_columns, reading, where, drop_invalid, optional)
        status = read_status(records, censored)
        jobs = jobs_from_ends(records, start, end, status, period, values_in(missing), as_of, blank_end)
    if urgency_note := _mixed_urgency(records):
        records.notes.append(urgency_note)
    used = records.used
    fit = fit_lengths(DurationFit, records, jobs.times, jobs.lengths[used], jobs.still_open[used], _JOBS)
    return replace(fit, urgency_note=urgency_note)


def _joined(columns: str | Sequence[str]) -> str:
    return ",".join(map(str, columns)) if isinstance(columns, list | tuple) else str(columns)


def _check_choices(column: object, start: object, end: object, as_of: object, blank_end: object) -> None:
    both_ends = f"{option('start')} and {option('end')}"
    if (start is None) != (end is None) or (start is not None and column is not None):
        raise InputError(f"name either one column of durations with {option('column')}, or both {both_ends}.")
    if blank_end not in (None, "open", "missing"):
        raise InputError(f"{blank_end!r:.60} will not do. Write open or missing.", option("blank_end"))
    if start is None and (as_of is not None or blank_end is not None):
        raise InputError(
            f"this applies only to jobs with no end. Use it with {both_ends}.",
            option("blank_end" if as_of is None else "as_of"),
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
