"""From work orders to jobs: how long each took, or how long it has been open."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...files.tables.clocks import clock_column_seconds
from ...files.tables.records import Records
from ...files.tables.sheet import shown
from ...model.arrays import Flags, Floats
from ...model.errors import InputError, option
from ...model.units import DAY, HOUR, Units
from ..cells import warn_of_placeholder
from ..options import Columns, DurationOptions, FitOptions, LifeOptions
from ..period import AskedPeriod, Period
from ..timeline import Timeline, Written, dated_timeline, holds_dates, is_clock, read_lengths, read_moments
from .flags import Says
from .spans import Lengths

# Jobs that are older than every finished one decide the fit if they add this share to all the time spent,
# since they raise an exponential law's mean by as much.
_DECISIVE_SHARE = 0.5
_NOTICEABLE_SHARE = 0.1
# A job is implausibly old if one so old would be found in fewer than this share of such files.
RARE = 0.01
_FEWEST_TO_SUM = 6

# A job from 09:40 to 09:30 may be a slip. Past this length, swapping its ends would give a shorter job.
_LONG_NIGHT = 12 * HOUR


def read_column(records: Records, column: str, options: FitOptions, beside: Sequence[str] = ()) -> Timeline:
    """A column of lengths, and then any `beside` it that are written in the same way."""
    records.leave_out_missing(column)
    if holds_dates(records, column):
        both_ends = f"{option('start')} and {option('end')}"
        problem = f"these are dates, not durations. Name two columns of dates, with {both_ends}."
        raise records.error(problem, column)
    times = read_lengths(records, [column, *beside], AskedPeriod.of(options))
    lengths = times.values[0]
    reject_bad_lengths(records, column, lengths, times)
    warn_of_placeholder(records, np.where(lengths > 0, lengths, np.nan))
    kept = lengths[records.used]
    last_is_sum = kept[-1] > 0 and np.isclose(kept[-1], kept[:-1].sum(), rtol=1e-9, atol=0)
    if last_is_sum and kept.size >= _FEWEST_TO_SUM:
        records.warn("total row")
    return times


def reject_bad_lengths(records: Records, column: str, lengths: Floats, times: Timeline) -> None:
    fix = f"Correct the row, or name the value with {option('missing')} if it means 'not recorded'"
    if np.isnan(lengths[records.used]).any():
        # Such as ">500" or "2 days" among plain numbers.
        other_notation = np.isnan(lengths) & records.which(
            column, lambda cell: any(map(str.isdigit, shown(cell)))
        )
        records.reject(other_notation, column, times.complaint, "Write it like the others", may_be_long=True)
        records.reject(np.isnan(lengths), column, times.complaint, fix)
    records.reject(lengths < 0, column, "is negative, which no duration can be", fix)


def lengths_from_ends(
    records: Records, status: Floats, options: DurationOptions | LifeOptions, blank_end: str | None
) -> Lengths:
    """`status` is what each row `Says`."""
    said_open = status == Says.OPEN
    start_columns = _columns_in(records, options.start)
    end_columns = _columns_in(records, options.end)
    for name in start_columns:
        records.leave_out_missing(name, keep_zero=True)
    own_end_columns = [name for name in end_columns if name not in start_columns] or end_columns
    for name in own_end_columns:
        records.erase_missing(name)
    end_column = own_end_columns[0]
    no_end = records.unended(end_column)
    if blank_end == "missing":
        records.leave_out(no_end & ~said_open, "no end was recorded")

    times = read_ends(records, start_columns, end_columns, no_end, AskedPeriod.of(options))
    began, ended = times.values
    records.reject(ended < began, end_column, "is before the start, so the duration is negative")
    _reject_ends_that_are_needed(records, end_column, no_end, status, times)
    if options.as_of is not None:
        now = times.moment(options.as_of)
        too_late = f"is after the time of {option('as_of')}"
        records.reject(no_end & (began > now), start_columns[0], too_late, "Give a later one")
        records.leave_out(began > now, f"the start {too_late}")
        open_then = no_end | (ended > now)
        records.note_rows(open_then & ~no_end & records.used, "ended later")
    else:
        # The end of a job that is still open is only a plan.
        now = float(np.nanmax(np.r_[began[records.used], ended[records.used & ~said_open]]))
        open_then = no_end
    jobs = Lengths(times, np.where(open_then, now, ended) - began, said_open | open_then)
    no_end &= records.used
    if options.as_of is None and no_end.any():
        records.note("open at latest time", time=times.show(now))
        warn_if_the_end_moved(
            records, start_columns[0], times, now, no_end.sum(), jobs.length[records.used].sum()
        )
    if blank_end is None:
        _ask_about_old_jobs(records, jobs, in_doubt=no_end & ~said_open)
    return jobs


def with_short_jobs_as_worked_time(records: Records, jobs: Lengths, share_worked: float) -> Lengths:
    """A job from 08:00 to 14:00 is six worked hours. Dates are calendar time only if most jobs take days."""
    times = jobs.times
    if times.written is not Written.DATE or times.resolution(records.used) == DAY:
        return jobs
    if np.median(jobs.length[records.used]) >= DAY:
        return jobs
    if share_worked < 1:
        records.warn_of_rows(records.used & (jobs.length >= DAY), "long jobs all worked")
    seconds = times.period.length * share_worked
    return replace(jobs, times=replace(times, period=Period(seconds, times.period.label, seconds)))


def warn_if_the_end_moved(
    records: Records, column: str, times: Timeline, end: float, unended: int, total_length: float
) -> None:
    """The conditions may have left out the last rows, though the `unended` ones were watched as long."""
    if records.chosen.all() or (not times.on_calendar and times.written is not Written.NUMBER):
        return
    others = records.not_chosen()
    try:
        theirs = read_moments(others, [column], AskedPeriod(None, Units()))
    except InputError:  # Rows that were not chosen need not be readable.
        return
    readable = others.used & np.isfinite(theirs.values[0]) & (theirs.written is times.written)
    latest = theirs.values[0, readable].max(initial=end)
    if unended * (latest - end) > _NOTICEABLE_SHARE * total_length:
        records.warn("filter moves the end", end=times.show(end), latest=times.show(latest))


def _reject_ends_that_are_needed(
    records: Records, column: str, no_end: Flags, status: Floats, times: Timeline
) -> None:
    fix = f"Fill in the end. If it was never recorded, {option('blank_end', 'missing')} leaves the job out"
    closed = status == Says.CLOSED
    records.reject(no_end & closed, column, "is no end", fix, "the job is closed, but has no end")
    if times.written is Written.CLOCK and are_times_of_day(times.values[:, records.used]):
        problem = "the job has no end, and without a date nothing says how long it has been open"
        fix = f"Join the column of dates, as in {option('start', 'DATE,CLOCK')}"
        records.reject(no_end, column, "is no end", fix, problem)


def _ask_about_old_jobs(records: Records, jobs: Lengths, in_doubt: Flags) -> None:
    """Look for jobs with no end whose ages are far beyond all the finished ones."""
    periods = jobs.times.in_periods(jobs.length)
    # A job that shows as 0 may have taken almost the least that the records can show.
    shortest = (jobs.times.resolution(records.used) or 0) / jobs.times.period.length
    finished = np.maximum(periods[records.used & ~jobs.unended], shortest)
    total = finished.sum()
    if finished.size < 2 or total == 0:
        return
    suspects = np.flatnonzero(in_doubt & records.used)
    ages = periods[suspects]
    # If lengths are exponential, one more than the n seen exceeds x with chance (1 + x / total)^-n.
    log_chance = -finished.size * np.log1p(ages / total)
    old = suspects[(ages > finished.max()) & (log_chance < math.log(RARE / (finished.size + ages.size)))]
    if periods[old].sum() > _DECISIVE_SHARE * total:
        records.refuse_rows(
            old,
            f"there is no end. If these jobs are open, they have lasted up to {periods[old].max():,.6g} "
            f"periods and would decide the fit: no finished job took over {finished.max():,.6g}. "
            f"Name a column that says which jobs are open with {option('censored')}. "
            f"Or say what an empty end means: {option('blank_end', 'missing')} leaves such jobs out, which "
            f"makes the fit too short if they are open; {option('blank_end', 'open')} counts them as open, "
            "which makes it too long if they are not.",
        )
    if periods[old].sum() > _NOTICEABLE_SHARE * total:
        records.warn_of_rows(old, "old open jobs")


def _joined(columns: Columns) -> str:
    return ",".join(map(str, columns)) if isinstance(columns, list | tuple) else str(columns)


def possible_columns(*given: Columns) -> list[str]:
    """The columns that 'Date,From' may name: one with a comma in its name, or two."""
    texts = [_joined(each) for each in given if each is not None]
    return list(dict.fromkeys(part.strip() for text in texts for part in [text, *text.split(",")]))


def _columns_in(records: Records, given: Columns) -> list[str]:
    """One column, or one of dates and one of times of day."""
    text = _joined(given)
    parts = [part.strip() for part in text.split(",")]
    columns = parts if len(parts) == 2 and all(parts) and not records.header.has(text) else [text]
    for name in columns:
        records.header.place(name)  # This explains a column that is not there.
    return columns


def are_times_of_day(seconds: Floats) -> bool:
    """As against an hour meter's readings. A spreadsheet may add a day to a time."""
    return not (seconds >= 2 * DAY).any()


def read_ends(
    records: Records, start: list[str], end: list[str], no_end: Flags, period: AskedPeriod
) -> Timeline:
    """The starts and the ends. Rows in which either cannot be read are rejected."""
    if len(end) == 1 and records.mostly(end[0], is_clock) and holds_dates(records, start[0]):
        end = [start[0], end[0]]
    needed = [np.ones_like(no_end), ~no_end]
    if len(start) == len(end) == 1:
        times = read_moments(records, [*start, *end], period)
        end_has_no_date = times.written is Written.CLOCK and are_times_of_day(times.values[:, records.used])
    else:
        times = dated_timeline(records, [start, end], period)
        end_has_no_date = start[0] == end[0]
    fix = f"Correct the row, or name the value with {option('missing')} if it means 'not recorded'"
    for columns, moments, is_needed in zip([start, end], times.values, needed, strict=True):
        if len(columns) == 2 and not holds_dates(records, columns[0]):
            problem = (
                "these are not dates. To join two columns, name the date first and the time of day next."
            )
            raise records.error(problem, columns[0])
        unread = np.isnan(moments) & is_needed
        # An end that cannot be read may be a way to say that there is none yet.
        is_end = columns is end
        if len(columns) == 2 and unread.any():
            no_clock = np.isnan(records.each(columns[1], clock_column_seconds)) & ~records.blank(columns[0])
            records.reject(unread & no_clock, columns[1], "is not a time of day", fix, may_be_long=is_end)
        records.reject(unread, columns[0], times.complaint, fix, may_be_long=is_end)
    if end_has_no_date:
        _carry_past_midnight(records, *times.values)
    return times


def _carry_past_midnight(records: Records, began: Floats, ended: Floats) -> None:
    """Move an end that is before its start to the next day."""
    overnight = records.used & (ended < began) & (began - ended < DAY)
    ended[overnight] += DAY
    lengths = ended - began
    records.note_rows(overnight, "past midnight")
    longest_by_day = np.nanmax(lengths[records.used & ~overnight], initial=0)
    doubtful = overnight & (lengths > max(_LONG_NIGHT, longest_by_day))
    if doubtful.any():
        records.warn_of_rows(doubtful, "swapped times", hours=lengths[doubtful].max() / HOUR)
