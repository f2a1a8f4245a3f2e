"""When jobs began and ended. A date and a time of day may stand in two columns."""

import numpy as np

from ...files.tables.clocks import DAY, HOUR, clock_column_seconds
from ...files.tables.records import Records
from ...model.arrays import Flags, Floats
from ...model.errors import InputError, option
from ..options import Columns
from ..period import AskedPeriod
from ..timeline import Timeline, Written, dated_timeline, holds_dates, is_clock, read_moments

# A job from 09:40 to 09:30 may be a slip. Past this length, swapping its ends would give a shorter job.
_LONG_NIGHT = 12 * HOUR


def joined(columns: Columns) -> str:
    return ",".join(map(str, columns)) if isinstance(columns, list | tuple) else str(columns)


def possible_columns(*given: str) -> list[str]:
    """The columns that 'Date,From' may name: one with a comma in its name, or two."""
    return list(dict.fromkeys(part.strip() for each in given for part in [each, *each.split(",")]))


def columns_in(records: Records, given: str) -> list[str]:
    """One column, or one of dates and one of times of day."""
    parts = [part.strip() for part in given.split(",")]
    columns = parts if len(parts) == 2 and all(parts) and not records.header.has(given) else [given]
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
            raise InputError(problem, f"column '{columns[0]}'", records.source)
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
    if not overnight.any():
        return
    ended[overnight] += DAY
    lengths = ended - began
    records.note("past midnight", rows=records.row_list(np.flatnonzero(overnight)))
    longest_by_day = np.nanmax(lengths[records.used & ~overnight], initial=0)
    doubtful = overnight & (lengths > max(_LONG_NIGHT, longest_by_day))
    if doubtful.any():
        rows = records.row_list(np.flatnonzero(doubtful))
        records.warn("swapped times", rows=rows, hours=lengths[doubtful].max() / HOUR)
