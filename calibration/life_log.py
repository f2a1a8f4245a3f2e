"""From a log of failures and replacements to lives: each runs from one event of a unit to its next."""

import math
import re
from dataclasses import dataclass

import numpy as np

from ..files.tables.numerals import label_key
from ..files.tables.records import Records
from ..files.tables.sheet import is_error, listing
from ..model.arrays import Flags, Floats, Ints
from ..model.errors import InputError, option, suggest
from .cells import column_names, distinct_rows, open_records, unit_codes, values_in
from .durations.families import fit_family
from .durations.flags import warn_of_opposite_failure
from .durations.jobs import RARE, warn_if_the_end_moved
from .durations.spans import Lengths, Spans
from .options import LifeOptions, Values
from .period import AskedPeriod
from .result import FAR_APART
from .timeline import Timeline, read_moments

# These events say themselves that they begin a life with no failure, so they need no second look.
_PLAIN_RENEWAL = re.compile(
    r"new|install(ed|ation)?|commission(ed|ing)|(planned|preventive|scheduled) (replacement|renewal|change)"
)
_NOT_FAILED = re.compile(r"(still )?(running|working|in service|ok|censored|suspen\w+|survived|planned)")
# Fewer first lives than this share of the others would hardly move the fit.
_MANY_FIRST_LIVES = 0.2
# Times that begin this many of the longest lives after 0 count from something else, as serial dates do.
_FAR_FROM_NEW = 5
_FEWEST_TO_JUDGE_BY = 10


@dataclass(frozen=True, eq=False)
class _Lives:
    """Each unit's lives in order of time. `row` indexes the record of the event that begins one."""

    row: Ints
    unit: Ints
    began: Floats
    ended: Floats
    failed: Flags
    is_last: Flags

    @property
    def length(self) -> Floats:
        return self.ended - self.began


def lives_from_log(options: LifeOptions) -> tuple[Records, Lengths, Floats]:
    """The records, all their lives, and a count of 1 or 0 for each."""
    unit_columns = column_names(options.unit)
    time = str(options.time)
    event = str(options.event)
    records = _open_log(options, [*unit_columns, time, event])
    records.leave_out_missing(time, keep_zero=True)
    records.erase_missing(event)
    records.reject(records.blank(event), event, "names no event", "Say whether it was a failure")
    units = unit_codes(records, unit_columns)
    times = read_moments(records, [time], AskedPeriod.of(options))
    moments = times.values[0]
    records.reject(np.isnan(moments), time, times.complaint)
    if not options.from_new and np.bincount(units[records.used]).max() == 1:
        raise records.error(f"each unit has only one row, so the log holds no whole life. {_if_a_table()}")
    failed = failures_in(records, event, options.failure)
    only_seen = _sightings_in(records, event, options.running, failed)
    lost = records.chosen & ~records.used & ~only_seen

    if options.as_of is not None:
        too_late = moments > times.moment(options.as_of)
        fix = "Give a later one"
        records.reject(too_late, time, f"is after the time of {option('as_of')}", fix, may_be_long=True)
    if options.from_new:
        if times.on_calendar:
            problem = "dates do not count from new. Add a row for each unit's first start."
            raise InputError(problem, option("from_new", True), records.source)
        records.reject(moments < 0, time, "is before the unit was new")
    to_last_row = options.until is not None or (options.as_of is None and bool(only_seen.any()))
    lives = _lives(records, units, times, failed, only_seen, options, to_last_row)

    kept = (lives.length > 0) & ~_beside_lost_rows(records, lives, units, lost)
    if options.since is None:
        _warn_of_late_log(records, lives, kept, times)
    else:
        early = lives.began < times.moment(options.since, "since")
        records.note_rows(lives.row[early], "before the log")
        kept &= ~early
    if not to_last_row:
        _warn_of_silent_units(records, lives, kept, times, unit_columns)
    if not to_last_row and options.as_of is None:
        warn_if_the_end_moved(
            records, time, times, lives.ended.max(), lives.is_last.sum(), lives.length[kept].sum()
        )
    return records, Lengths(times, lives.length, ~lives.failed), kept.astype(float)


def _open_log(options: LifeOptions, names: list[str]) -> Records:
    records = open_records(options, [], optional=names)
    try:
        for name in names:
            records.header.place(name)
    except InputError as error:
        raise InputError(f"{error.problem} {_if_a_table()}", error.key, error.source) from None
    return records


def _if_a_table() -> str:
    return (
        f"If there is one row a life, name its {option('age')}, its {option('start')} and {option('end')}, "
        f"or the {option('lower')} and {option('upper')} age between which it failed."
    )


def failures_in(records: Records, column: str, failure: Values) -> Flags:
    records.reject(records.which(column, is_error), column, "is an error, and no event", may_be_long=True)
    failed = _rows_with(records, column, "failure", values_in(failure) or [""])
    warn_of_opposite_failure(records, column, set(map(label_key, values_in(failure))))
    return failed


def is_plainly_no_failure(event: str) -> bool:
    return bool(_PLAIN_RENEWAL.fullmatch(event) or _NOT_FAILED.fullmatch(event))


def _rows_with(records: Records, column: str, name: str, wanted: Values) -> Flags:
    """The rows with any of the events that this option names."""
    keys = set(map(label_key, values_in(wanted)))
    events = records.distinct(column)
    if keys and not keys & events.keys():
        choices = [event for event, _ in events.most_common(30) if event]
        raise records.error(
            f"no row has the event '{min(keys)}'. Name the right one with {option(name)}. "
            f"{suggest(min(keys), choices)}",
            column,
        )
    return records.which(column, lambda cell: label_key(cell) in keys)


def _sightings_in(records: Records, column: str, running: Values, failed: Flags) -> Flags:
    """The rows at which a unit was only seen to run. All others but the failures are planned renewals."""
    only_seen = _rows_with(records, column, "running", running) & ~failed
    others = records.distinct(column, among=~failed & ~only_seen)
    planned = [f"{key!r:.40} ({count:,})" for key, count in others.most_common()]
    if len(planned) == 1:
        records.note("one renewal", events=listing("event", planned))
    elif planned:
        remark = records.note if all(map(_PLAIN_RENEWAL.fullmatch, others)) else records.warn
        remark("several renewals", events=listing("event", planned))
    return only_seen


def _lives(
    records: Records,
    units: Ints,
    times: Timeline,
    failed: Flags,
    only_seen: Flags,
    options: LifeOptions,
    to_last_row: bool,
) -> _Lives:
    moments = times.values[0]
    rows = np.flatnonzero(records.used)
    rows = rows[np.lexsort([~failed[rows], moments[rows], units[rows]])]
    first_rows = rows[np.diff(units[rows], prepend=-1) != 0]
    watched_until = np.zeros(units.max() + 1)
    watched_until[units[rows]] = moments[rows]  # Each unit's last row is the last to be written.
    if options.as_of is not None:
        watched_until[:] = times.moment(options.as_of)
    elif not to_last_row:
        watched_until[:] = moments[rows].max()
        records.note("running at latest time", time=times.show(watched_until[0]))

    # Events of one unit at one time are one event, which is a failure if any of them is.
    rows = rows[~only_seen[rows]]
    repeats = (np.diff(units[rows], prepend=-1) == 0) & (np.diff(moments[rows], prepend=np.nan) == 0)
    records.note_rows(rows[repeats], "events at one time")
    rows = rows[~repeats]
    began = moments[rows]
    if options.from_new:
        places = np.searchsorted(units[rows], units[first_rows])
        rows = np.insert(rows, places, first_rows)
        began = np.insert(began, places, 0)
    if not rows.size:
        raise records.error("no event is left that begins a life. Check the rows chosen.")
    is_last = np.diff(units[rows], append=-1) != 0
    ended = np.where(is_last, watched_until[units[rows]], np.roll(began, -1))
    lives = _Lives(rows, units[rows], began, ended, np.roll(failed[rows], -1) & ~is_last, is_last)
    if not options.from_new:
        _note_first_lives(records, lives, times, failed, first_rows.size)
    return lives


def _note_first_lives(records: Records, lives: _Lives, times: Timeline, failed: Flags, units: int) -> None:
    is_first = np.roll(lives.is_last, 1)
    records.note_rows(lives.row[is_first], "time before first event")
    first_times = lives.began[is_first]
    never_renewed = units - is_first.sum()
    dropped = never_renewed + (failed[lives.row[is_first]] & (first_times > 0)).sum()
    may_count_from_new = 0 <= first_times.min() <= _FAR_FROM_NEW * lives.length.max()
    if may_count_from_new and not times.on_calendar and dropped > _MANY_FIRST_LIVES * lives.row.size:
        records.warn("first lives dropped", count=int(dropped))


def _beside_lost_rows(records: Records, lives: _Lives, units: Ints, lost: Flags) -> Flags:
    """The lives in which an event that could not be used fell, and which are therefore two lives or more.

    The order of the rows shows which they are. If a unit's rows are in no order, it may be any.
    """
    doubtful = np.zeros(lives.row.size, dtype=bool)
    for row in np.flatnonzero(lost).tolist():
        first, stop = np.searchsorted(lives.unit, [units[row], units[row] + 1])
        own = lives.row[first:stop]
        directions = set(np.sign(np.diff(own)).tolist()) - {0}
        if len(directions) != 1:
            doubtful[first:stop] = True
        elif earlier := int(((row - own) * directions.pop() > 0).sum()):
            doubtful[first + earlier - 1] = True
        elif own[0] == own[1]:  # The unit's first life counts from new, and begins at no row of its own.
            doubtful[first] = True
    if doubtful.any():
        records.warn_of_rows(lost, "lives beside lost rows")
    return doubtful


def _warn_of_late_log(records: Records, lives: _Lives, kept: Flags, times: Timeline) -> None:
    """Look for a stretch at the start, far longer than any later life, in which no unit has any event."""
    first_end = lives.ended[kept & ~lives.is_last].min(initial=np.inf)
    later = kept & (lives.began >= first_end)
    if (later & ~lives.is_last).sum() < _FEWEST_TO_JUDGE_BY:
        return
    reach = FAR_APART * lives.length[later].max()
    early = kept & (lives.began < first_end - reach)
    if lives.ended.max() > first_end + reach:  # A shorter log could not show longer lives.
        records.warn_of_rows(lives.row[early], "log begins late", time=times.show(first_end))


def _warn_of_silent_units(
    records: Records, lives: _Lives, kept: Flags, times: Timeline, unit_columns: list[str]
) -> None:
    """Look for last lives that outlast all the others by more than a law fitted up to that age allows."""
    ended = kept & ~lives.is_last
    longest = lives.length[ended].max(initial=0)
    silent = kept & lives.is_last & (lives.length > longest)
    if ended.sum() < 2 or not silent.any():
        return
    ages = np.minimum(lives.length[kept], longest)
    (low, high), kinds = distinct_rows(ages, np.where(ended[kept], ages, np.inf))
    spans = Spans(low, high, np.bincount(kinds).astype(float), np.zeros(low.size))
    law = min((fit_family(family, spans) for family in ("weibull", "lognormal")), key=lambda fit: fit.aic)
    with np.errstate(divide="ignore"):
        log_chance = np.log(law.survival(lives.length[silent]) / law.survival(np.array(longest))).sum()
    if log_chance < math.log(RARE):
        rows = lives.row[silent][np.argsort(-lives.length[silent])]
        names = [repr(" ".join(records.text(column, row) for column in unit_columns)) for row in rows]
        most = lives.length[silent].max() / times.period.length
        records.warn("silent units", units=listing("unit", names), longest=most)
