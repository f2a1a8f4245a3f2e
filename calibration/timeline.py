"""Columns of times, whether numbers, dates or clock times, measured in model periods."""

import datetime
import math
import re
import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import Enum

import numpy as np

from ..files.tables.clocks import (
    UNIT_SECONDS,
    as_length,
    clock_column_seconds,
    clock_seconds,
    several_units_seconds,
)
from ..files.tables.dates import is_date, month_number, zone_of
from ..files.tables.numerals import is_number, split_unit, to_number
from ..files.tables.records import Records
from ..files.tables.sheet import Cell, shown, words
from ..model.arrays import Flags, Floats
from ..model.errors import InputError, option
from ..model.units import DAY, HOUR, MONTH, YEAR
from .cells import read_quantities
from .options import Moment
from .period import AskedPeriod, Period

# In a column's name, these words say what its plain numbers count.
_TITLE_UNITS = {"seconds", "minutes", "mins", "hour", "hours", "hrs", "day", "days", "week", "weeks"}
_TITLE_UNITS |= {"month", "months", "year", "years"}
_CALENDAR_YEARS = (1900, 2100)
_COUNTS_DAYS = re.compile(r"[1-9]\d* day")  # as pandas writes the time between two dates


class Written(Enum):
    """How times are written. The value follows "is not" in a message."""

    NUMBER = "a number"
    WITH_UNIT = "a length of time such as '3 hours'"
    CLOCK = "a time such as 7:30"
    DATE = "a date"
    MONTH = "a month such as 2026-03"


@dataclass(frozen=True)
class Timeline:
    """`values` has a row for each column: seconds, or the records' own unit if they are plain numbers.

    `units` are those to which the records may have been rounded, the longest first. Dates are clock
    times in one `zone`, which is so many seconds ahead of UTC.
    """

    values: Floats
    written: Written
    period: Period
    units: tuple[float, ...]
    zone: float = 0.0

    @property
    def complaint(self) -> str:
        return f"is not {self.written.value}"

    @property
    def on_calendar(self) -> bool:
        return self.written in (Written.DATE, Written.MONTH)

    def resolution(self, rows: Flags) -> float | None:
        """The unit of which these rows' times are all whole multiples, if there is one."""
        values = self.values[:, rows]
        return next((unit for unit in self.units if not (values % unit > 0).any()), None)

    def in_periods(self, lengths: Floats) -> Floats:
        """Lengths that miss a whole number only through the computer's rounding are made whole."""
        periods = lengths / self.period.length
        nearly_whole = np.isclose(periods, periods.round(), rtol=1e-9, atol=1e-7)
        return np.where(nearly_whole, periods.round(), periods)

    def moment(self, given: Moment, name: str = "as_of") -> float:
        """A time that the user gave as that option, in the unit of `values`."""
        try:
            value = self._parsed(str(given))
        except ValueError:
            value = math.nan
        if math.isfinite(value):
            return value
        like_the_records = f"{self.written.value}, as the records do"
        example = "a date such as 2026-03-31" if self.written is Written.DATE else like_the_records
        raise InputError(f"{given!r:.60} will not do. Give {example}.", option(name))

    def _parsed(self, text: str) -> float:
        if self.written is Written.DATE:
            moment = datetime.datetime.fromisoformat(text)
            if moment.tzinfo:
                return moment.timestamp() + self.zone
            return moment.replace(tzinfo=datetime.UTC).timestamp()
        if self.written is Written.MONTH:
            return MONTH * month_number(re.sub(r"(?<=\d{4}-\d\d)-\d\d$", "", text))
        return float(text) if self.written is Written.NUMBER else _seconds_in(text)

    def show(self, moment: float) -> str:
        if self.written is Written.DATE:
            return str(np.datetime64(round(moment), "s")).replace("T", " ").removesuffix(" 00:00:00")
        if self.written is Written.MONTH:
            return str(np.datetime64(round(moment / MONTH), "M"))
        return f"{moment:.10g}" if self.written is Written.NUMBER else f"{moment / HOUR:g} hours"


def is_clock(cell: Cell) -> bool:
    return not math.isnan(clock_seconds(cell))


def holds_dates(records: Records, name: str) -> bool:
    # A spreadsheet writes some clock times as dates in 1900.
    return records.mostly(name, lambda cell: is_date(cell) and not is_clock(cell))


def read_moments(records: Records, names: list[str], period: AskedPeriod) -> Timeline:
    """Points in time: dates, months, years, times of day, or readings of an hour meter or a counter."""
    if holds_dates(records, names[0]):
        return dated_timeline(records, [[name] for name in names], period)
    if _holds_months(records, names[0]):
        records.note("months")
        months = np.array([records.each(name, month_number) for name in names])
        model_period = period.among_seconds(MONTH, "1mo", "months", records.source)
        return Timeline(months * MONTH, Written.MONTH, model_period, (MONTH,))
    first, last = _CALENDAR_YEARS
    if period.has_unit and records.mostly(names[0], lambda cell: first <= to_number(cell) <= last):
        return read_lengths(records, names, period, YEAR)
    return read_lengths(records, names, period)


def _holds_months(records: Records, name: str) -> bool:
    """A meter may read 202307 now and then, but not every time."""

    def is_month(cell: Cell) -> bool:
        return not math.isnan(month_number(cell))

    if not records.mostly(name, is_month):
        return False
    return not records.which(name, lambda cell: is_number(cell) and not is_month(cell))[records.used].any()


def dated_timeline(records: Records, columns: Sequence[Sequence[str]], period: AskedPeriod) -> Timeline:
    """Each of `columns` names one of dates, and perhaps one of times of day to go with it."""
    zones = np.nan_to_num([_zones(records, names[0]) for names in columns])
    local = records.dates(*(names[0] for names in columns)) + zones
    for row, names in enumerate(columns):
        if len(names) == 2:
            own_zones = _zones(records, names[1])
            clocks = records.each(names[1], clock_column_seconds) + np.nan_to_num(own_zones)
            local[row] = np.floor(local[row] / DAY) * DAY + clocks
            zones[row] = np.where(np.isnan(own_zones), zones[row], own_zones)
    _reject_the_far_future(records, [names[0] for names in columns], local)
    known = records.used & np.isfinite(local)
    zone = float(zones.flat[np.where(known, local, -np.inf).argmax()])
    # Whole days stay whole, though summer time makes one of them an hour shorter.
    moments = local - zones + zone if (local[known] % DAY).any() else local
    model_period = period.among_seconds(DAY, "1d", "dates", records.source)
    return Timeline(moments, Written.DATE, model_period, (DAY, HOUR), zone)


def _zones(records: Records, name: str) -> Floats:
    if records.mostly(name, lambda cell: math.isnan(zone_of(cell))):
        return np.full(records.rows.size, np.nan)
    return records.each(name, zone_of)


def _reject_the_far_future(records: Records, names: list[str], moments: Floats) -> None:
    """A date that is over a year after today, and after all the others too, stands for "not yet"."""
    future = records.used & (moments > time.time() + YEAR)
    others = moments[records.used & ~future & np.isfinite(moments)]
    if future.any() and others.size and moments[future].min() > others.max() + YEAR:
        fix = f"Correct the row, or name the value with {option('missing')} if it means 'not yet'"
        for name, rows in zip(names, future, strict=True):
            records.reject(rows, name, "is far in the future", fix, may_be_long=True)


def read_lengths(
    records: Records, names: list[str], period: AskedPeriod, unit: float | None = None
) -> Timeline:
    """Numbers in any unit, lengths with a unit such as '3 hours', or hours and minutes such as 7:30.

    Plain numbers count the `unit`, in seconds, unless the column's name gives another.
    """
    if records.mostly(names[0], is_clock):
        unit = DAY if records.mostly(names[0], lambda cell: bool(_COUNTS_DAYS.match(shown(cell)))) else HOUR
        model_period = period.among_seconds(unit, None, "hours and minutes", records.source)
        records.note("clock times")
        values = np.array([records.each(name, clock_seconds) for name in names])
        return Timeline(values, Written.CLOCK, model_period, (HOUR,))
    if records.mostly(names[0], lambda cell: not math.isnan(_unit_of(cell))):
        return _read_with_units(records, names, period)
    own_units = [unit_in_title(records.title(name)) for name in names]
    unit = own_units[0] or unit
    model_period = period.among_numbers(unit, records.source)
    if own_units[0]:
        model_period = replace(model_period, label=f"{model_period.label} by the column's name")
    scales = np.array(
        [[period.units.worked(own) / period.units.worked(unit) if own and unit else 1] for own in own_units]
    )
    return Timeline(read_quantities(records, names) * scales, Written.NUMBER, model_period, (1.0,))


def _read_with_units(records: Records, names: list[str], period: AskedPeriod) -> Timeline:
    numbers = records.numbers(*names, part=lambda cell: split_unit(cell)[0])
    units = np.array([records.each(name, _unit_of) for name in names])
    compound = np.array([records.each(name, several_units_seconds) for name in names])
    values = np.where(np.isnan(numbers), compound, numbers * units)
    seen = np.unique(units[np.isfinite(values) & records.used]).tolist()
    in_days = (units >= DAY) | (np.isnan(numbers) & (compound >= DAY))
    on_calendar = in_days[:, records.used].any()
    if on_calendar:
        values = np.where(in_days, values, values / period.units.share_worked)
    only_unit = seen[0] if len(seen) == 1 else None
    if only_unit and period.given is not None and not period.has_unit:
        period = replace(period, given=as_length(period.count * only_unit))
    usual = as_length(only_unit) if only_unit else None
    model_period = period.among_seconds(
        DAY if on_calendar else HOUR, usual, "in several units", records.source
    )
    return Timeline(values, Written.WITH_UNIT, model_period, tuple(seen[:1]))


def _unit_of(cell: Cell) -> float:
    """The seconds in the cell's unit of time, or in the last of them; or else NaN."""
    number, unit = split_unit(cell)
    if unit and is_number(number):
        return UNIT_SECONDS.get(unit, math.nan)
    if isinstance(cell, str) and not math.isnan(several_units_seconds(cell)):
        return UNIT_SECONDS.get(re.findall(r"[a-z]+", cell.lower())[-1], UNIT_SECONDS["min"])
    return math.nan


def _seconds_in(text: str) -> float:
    number, unit = split_unit(text)
    return to_number(number) * UNIT_SECONDS[unit] if unit in UNIT_SECONDS else clock_seconds(text)


def unit_in_title(title: str) -> float | None:
    """The seconds in the unit that a name such as 'Repair hours' or 'Lead time (d)' gives."""
    in_brackets = re.findall(r"[(\[](\w+)[)\]]", title.lower())
    named = [word for word in words(title) if word in _TITLE_UNITS] + in_brackets
    units = {UNIT_SECONDS[word] for word in named if word in UNIT_SECONDS}
    return units.pop() if len(units) == 1 else None
