"""From a table with one row a life: its age, the dates of its ends, or two ages between which it failed."""

import difflib
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from ..files.tables.records import Records
from ..files.tables.sheet import listing
from ..model.arrays import Flags, Floats
from ..model.errors import NEARLY_THE_SAME
from ..model.units import DAY
from .cells import open_records, read_quantities, values_in
from .durations.flags import Says, named, read_counts, warn_of_unread_flag
from .durations.jobs import lengths_from_ends, possible_columns, read_column, reject_bad_lengths
from .durations.spans import Lengths
from .life_log import failures_in, is_plainly_no_failure
from .options import LifeOptions
from .period import AskedPeriod
from .timeline import Timeline, holds_dates, read_lengths, read_moments, unit_in_title

_NO_UPPER_AGE = ["inf", "infinity", "\N{INFINITY}"]


def lives_from_table(options: LifeOptions) -> tuple[Records, Lengths, Floats]:
    """The records, the life in each row, and how many it stands for."""
    required = named(options.age, options.lower, options.upper, options.entry, options.count)
    # The column of events is needed only if the options say anything of it.
    events = [str(options.event)] if options.lower is None else []
    if (options.event, values_in(options.failure)) != ("event", ["failure"]):
        required += events
    records = open_records(options, required, [*possible_columns(options.start, options.end), *events])
    if options.lower is not None:
        lives = _between_ages(records, options)
    elif options.age is not None:
        failed = _failed(records, options)
        times = read_column(records, str(options.age), options, named(options.entry))
        lives = Lengths(times, times.values[0], ~failed)
        _warn_of_no_event(records, str(options.event), failed, may_have_failed=~failed)
    else:
        lives = _between_ends(records, options)
    if options.entry is not None:
        lives = _with_entry(records, str(options.entry), lives, options)
    counts = read_counts(records, options.count, of_lives=True)
    if options.since is not None:
        early = records.used & (lives.times.values[0] < lives.times.moment(options.since, "since"))
        records.note_rows(early, "before the log")
        counts[early] = 0
    return records, lives, counts


def _failed(records: Records, options: LifeOptions) -> Flags:
    if records.header.has(str(options.event)):
        failed = failures_in(records, str(options.event), options.failure)
        _name_the_survivors(records, str(options.event), failed)
        return failed
    records.note("all failed")
    warn_of_unread_flag(records, "unread event")
    return np.ones_like(records.used)


def _name_the_survivors(records: Records, column: str, failed: Flags) -> None:
    """One of them may be a slip of the pen, or a second word for a failure."""
    others = {key: count for key, count in records.distinct(column, among=~failed).most_common() if key}
    failures = records.distinct(column, among=failed)
    if len(others) > 1 or any(_is_nearly(key, failures) for key in others):
        remark = records.note if all(map(is_plainly_no_failure, others)) else records.warn
        values = [f"{key!r:.40} ({count:,})" for key, count in others.items()]
        remark("survivors", values=listing("value", values))


def _is_nearly(event: str, failures: Iterable[str]) -> bool:
    return bool(difflib.get_close_matches(event, list(failures), cutoff=NEARLY_THE_SAME))


def _warn_of_no_event(records: Records, column: str, failed: Flags, may_have_failed: Flags) -> None:
    """Where survivors have a mark of their own, an empty cell may be a failure that nobody entered."""
    if not records.header.has(column):
        return
    blank = records.blank(column)
    failures = records.distinct(column, among=failed)
    if not all(_is_nearly(mark, failures) for mark in records.distinct(column, among=~failed & ~blank)):
        records.warn_of_rows(records.used & blank & may_have_failed, "no event", column=column)


def _between_ends(records: Records, options: LifeOptions) -> Lengths:
    failed = _failed(records, options)
    lives = lengths_from_ends(records, np.full(failed.size, Says.NOTHING), options, "open")
    _warn_of_no_event(records, str(options.event), failed, may_have_failed=~failed & ~lives.unended)
    if records.header.has(str(options.event)):
        undated = failed & np.isnan(lives.times.values[1])
        records.reject(
            undated, str(options.event), "is a failure, but the life has no end", "Fill in the end"
        )
    return replace(lives, unended=lives.unended | ~failed)


def _between_ages(records: Records, options: LifeOptions) -> Lengths:
    lower_column = str(options.lower)
    upper_column = str(options.upper)
    records.erase_missing(lower_column, keep_zero=True)
    records.erase_missing(upper_column, also=_NO_UPPER_AGE)
    unended = records.unended(upper_column)
    no_lower = records.blank(lower_column)
    records.reject(unended & no_lower, lower_column, "is no age", "Give a lower age, an upper one or both")
    times = read_lengths(records, named(lower_column, upper_column, options.entry), AskedPeriod.of(options))
    lower = np.where(no_lower, 0, times.values[0])
    upper = np.where(unended, lower, times.values[1])
    reject_bad_lengths(records, lower_column, lower, times)
    fix = "Correct the row. For a life that still runs, leave the cell empty"
    records.reject(np.isnan(upper), upper_column, times.complaint, fix, may_be_long=True)
    records.reject(upper < lower, upper_column, "is below the lower age", fix, may_be_long=True)
    records.note("between ages")
    return Lengths(times, upper, unended, lower=np.where(lower < upper, lower, np.nan))


def _with_entry(records: Records, column: str, lives: Lengths, options: LifeOptions) -> Lengths:
    """A life with no entry was watched from new."""
    times = lives.times
    if options.start is None:  # It was read beside the ages, but has no say in how they were rounded.
        entry = times.values[-1]
        times = replace(times, values=times.values[:-1])
    else:
        entry = _entry_beside_ends(records, column, times, replace(AskedPeriod.of(options), given="1d"))
    from_new = records.blank(column) | records.erase_missing(column)
    entry = np.where(from_new, 0, entry)
    if count := int((from_new & records.used).sum()):
        records.note("no entry", count=count)
    reject_bad_lengths(records, column, entry, times)
    records.reject(entry > lives.length, column, "is after the end of that life")
    return replace(lives, times=times, entry=entry)


def _entry_beside_ends(records: Records, column: str, times: Timeline, a_day: AskedPeriod) -> Floats:
    """An age, or the date from which the life was watched."""
    if not times.on_calendar:
        return np.asarray(read_quantities(records, [column])[0])
    if holds_dates(records, column):
        dates = read_moments(records, [column], a_day)
        return np.asarray(np.maximum(dates.values[0] - dates.zone + times.zone - times.values[0], 0))
    if not unit_in_title(records.title(column)):
        records.note("entry in days", column=column)
    ages = read_lengths(records, [column], a_day, DAY)
    return np.asarray(ages.values[0] / ages.period.length * DAY)
