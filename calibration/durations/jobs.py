"""From work orders to jobs: how long each took, or how long it has been open."""

import math
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from ...files.tables.numerals import label_key
from ...files.tables.records import Records
from ...files.tables.sheet import Cell, words
from ...model.arrays import Flags, Floats
from ...model.errors import InputError, option
from ..cells import but_zero, erase_missing, leave_out_missing, values_in, warn_of_placeholder
from ..options import DurationOptions
from ..timeline import Timeline, Written, holds_dates, read_lengths
from .ends import are_times_of_day, columns_in, read_ends

# Jobs that are older than every finished one decide the fit if they add this share to all the time spent,
# since they raise an exponential law's mean by as much.
_DECISIVE_SHARE = 0.5
_NOTICEABLE_SHARE = 0.1
# A job is implausibly old if one so old would be found in fewer than this share of such files.
_RARE = 0.01
_FEWEST_TO_SUM = 6

_YES = {"1", "yes", "y", "true", "t", "x"}
_NO = {"0", "no", "n", "false", "f"}
# CRTD, REL, TECO and CLSD are SAP's; WAPPR, APPR, WMATL, INPRG and COMP are Maximo's.
_OPEN_WORDS = {"open", "censored", "pending", "waiting", "ongoing", "progress", "hold", "outstanding"}
_OPEN_WORDS |= {"crtd", "rel", "wappr", "appr", "wmatl", "inprg"}
_CLOSED_WORDS = {"closed", "close", "done", "complete", "completed", "finished", "delivered", "received"}
_CLOSED_WORDS |= {"teco", "clsd", "comp"}
# With one of these, "closed" does not mean that the job was done.
_QUALIFIERS = {"not", "no", "partly", "partial", "partially", "incomplete", "cancelled", "canceled"}


class _Says(IntEnum):
    NOTHING = 0
    OPEN = 1
    CLOSED = 2
    UNCLEAR = 3


@dataclass(frozen=True, eq=False)
class Status:
    """The rows that are said to be open, and those said to be closed. A row may be neither."""

    open: Flags
    closed: Flags


@dataclass(frozen=True, eq=False)
class Jobs:
    """For each row of the records, a length in the unit of `times`. An open job has lasted that long."""

    times: Timeline
    lengths: Floats
    still_open: Flags


def read_status(records: Records, column: str | None) -> Status:
    if not column:
        return Status(np.zeros_like(records.used), np.zeros_like(records.used))
    says = records.each(column, _meaning)
    says[records.blank(column)] = _Says.NOTHING
    fix = "Write yes or open for a job that is still open, and no or closed for a finished one"
    records.reject(says == _Says.UNCLEAR, column, "is neither yes nor no", fix)
    return Status(says == _Says.OPEN, says == _Says.CLOSED)


def _meaning(cell: Cell) -> _Says:
    found = set(words(cell))
    is_open = label_key(cell) in _YES or bool(found & _OPEN_WORDS)
    is_closed = label_key(cell) in _NO or bool(found & _CLOSED_WORDS)
    is_qualified = len(found) > 1 and bool(found & _QUALIFIERS)
    if is_open == is_closed or is_qualified:
        return _Says.UNCLEAR
    return _Says.OPEN if is_open else _Says.CLOSED


def jobs_from_column(records: Records, column: str, status: Status, options: DurationOptions) -> Jobs:
    leave_out_missing(records, column, values_in(options.missing))
    if holds_dates(records, column):
        raise InputError(
            f"these are dates, not durations. Name two columns of dates, with {option('start')} and "
            f"{option('end')}.",
            f"column '{column}'",
            records.source,
        )
    times = read_lengths(records, [column], options.period)
    lengths = times.values[0]
    fix = f"Correct the row, or name the value with {option('missing')} if it means 'not recorded'"
    records.reject(np.isnan(lengths), column, times.complaint, fix)
    records.reject(lengths < 0, column, "is negative, which no duration can be", fix)
    warn_of_placeholder(records, np.where(lengths > 0, lengths, np.nan))
    kept = lengths[records.used]
    last_is_sum = kept[-1] > 0 and np.isclose(kept[-1], kept[:-1].sum(), rtol=1e-9, atol=0)
    if last_is_sum and kept.size >= _FEWEST_TO_SUM:
        records.warn("total row")
    return Jobs(times, lengths, status.open)


def jobs_from_ends(records: Records, start: str, end: str, status: Status, options: DurationOptions) -> Jobs:
    missing = values_in(options.missing)
    start_columns = columns_in(records, start)
    end_columns = columns_in(records, end)
    for name in start_columns:
        leave_out_missing(records, name, but_zero(missing))
    own_end_columns = [name for name in end_columns if name not in start_columns] or end_columns
    for name in own_end_columns:
        erase_missing(records, name, missing)
    end_column = own_end_columns[0]
    no_end = records.blank(end_column)
    if options.blank_end == "missing":
        records.leave_out(no_end & ~status.open, "no end was recorded")

    times = read_ends(records, start_columns, end_columns, no_end, options.period)
    began, ended = times.values
    records.reject(ended < began, end_column, "is before the start, so the duration is negative")
    _reject_ends_that_are_needed(records, end_column, no_end, status, times)
    no_end &= records.used
    if not no_end.any():
        return Jobs(times, ended - began, status.open)

    if options.as_of is None:
        # The end of a job that is still open is only a plan.
        known = np.r_[began[records.used], ended[records.used & ~status.open]]
        now = float(np.nanmax(known))
        records.note("open at latest time", time=times.show(now))
    else:
        now = times.moment(options.as_of)
        records.reject(no_end & (began > now), start_columns[0], f"is after the time of {option('as_of')}")
    jobs = Jobs(times, np.where(no_end, now, ended) - began, status.open | no_end)
    if options.blank_end is None:
        _ask_about_old_jobs(records, jobs, in_doubt=no_end & ~status.open)
    return jobs


def _reject_ends_that_are_needed(
    records: Records, column: str, no_end: Flags, status: Status, times: Timeline
) -> None:
    fix = f"Fill in the end. If it was never recorded, {option('blank_end', 'missing')} leaves the job out"
    records.reject(no_end & status.closed, column, "is no end", fix, "the job is closed, but has no end")
    if times.written is Written.CLOCK and are_times_of_day(times.values[:, records.used]):
        problem = "the job has no end, and without a date nothing says how long it has been open"
        fix = f"Join the column of dates, as in {option('start', 'DATE,CLOCK')}"
        records.reject(no_end, column, "is no end", fix, problem)


def implausibly_old(ages: Floats, ended: Floats, share: float = _DECISIVE_SHARE) -> Flags:
    """The ages that are far beyond all the lengths that have `ended`, if they add that `share` to them."""
    total = ended.sum()
    if ended.size < 2 or total == 0:
        return np.zeros(ages.size, dtype=bool)
    # If lengths are exponential, one more than the n seen exceeds x with chance (1 + x / total)^-n.
    log_chance = -ended.size * np.log1p(ages / total)
    old = (ages > ended.max()) & (log_chance < math.log(_RARE / (ended.size + ages.size)))
    return np.asarray(old & (ages[old].sum() > share * total))


def _ask_about_old_jobs(records: Records, jobs: Jobs, in_doubt: Flags) -> None:
    periods = jobs.times.in_periods(jobs.lengths)
    # A job that shows as 0 may have taken almost the least that the records can show.
    shortest = (jobs.times.resolution(records.used) or 0) / jobs.times.period.length
    finished = np.maximum(periods[records.used & ~jobs.still_open], shortest)
    suspects = np.flatnonzero(in_doubt & records.used)
    old = suspects[implausibly_old(periods[suspects], finished)]
    if old.size:
        raise InputError(
            f"there is no end. If these jobs are open, they have lasted up to {periods[old].max():,.6g} "
            f"periods and would decide the fit: no finished job took over {finished.max():,.6g}. "
            f"Name a column that says which jobs are open with {option('censored')}. "
            f"Or say what an empty end means: {option('blank_end', 'missing')} leaves such jobs out, which "
            f"makes the fit too short if they are open; {option('blank_end', 'open')} counts them as open, "
            "which makes it too long if they are not.",
            records.row_list(old),
            records.source,
        )
    old = suspects[implausibly_old(periods[suspects], finished, _NOTICEABLE_SHARE)]
    if old.size:
        records.warn("old open jobs", rows=records.row_list(old))
