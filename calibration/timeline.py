"""Columns of times, whether numbers, dates or clock times, measured in model periods."""

import re
from dataclasses import dataclass

import numpy as np

from ..files.tables.dates import DAY, elapsed_seconds, is_date
from ..files.tables.numerals import to_number
from ..files.tables.records import Records
from ..model.arrays import Floats
from ..model.errors import InputError

Period = float | str | None

_SECONDS = {
    "s|secs?|seconds?": 1.0,
    "mins?|minutes?": 60.0,
    "h|hrs?|hours?": 3600.0,
    "d|days?": DAY,
    "w|wks?|weeks?": 7 * DAY,
}


@dataclass(frozen=True)
class Timeline:
    """`values` has a row for each column, in the unit of `period`. All are multiples of any `step`."""

    values: Floats
    period: float
    step: float | None
    dated: bool
    label: str

    @property
    def complaint(self) -> str:
        return "is not a date" if self.dated else "is not a number"

    def in_periods(self, lengths: Floats) -> Floats:
        """Lengths that miss a whole number only through the computer's rounding are made whole."""
        periods = lengths / self.period
        return np.where(np.isclose(periods, periods.round(), rtol=1e-9, atol=1e-7), periods.round(), periods)


def read_moments(records: Records, names: list[str], period: Period) -> Timeline:
    """Points in time: dates, or readings of an hour meter or a counter."""
    if not records.mostly(names[0], is_date):
        return read_lengths(records, names, period)
    values = records.dates(*names)
    length, label = _timed_period("1d" if period is None else period, records, "dates")
    return Timeline(values, length, _step(values[:, records.used], DAY), True, label)


def read_lengths(records: Records, names: list[str], period: Period) -> Timeline:
    """Numbers in any unit, or hours and minutes such as 7:30."""
    if records.mostly(names[0], lambda cell: not np.isnan(elapsed_seconds(cell))):
        length, label = _timed_period(period, records, "hours and minutes")
        records.notes.append("Times such as 7:30 were read as hours and minutes.")
        values = np.array([records.each(name, elapsed_seconds) for name in names])
        return Timeline(values, length, None, False, label)
    length, seconds = _parse(1 if period is None else period)
    if seconds:
        raise InputError(
            f"the times are plain numbers of no known unit, so '{period}' cannot be applied. Give the "
            "period as a number in that unit: 8 for a shift, if they are hours. A spreadsheet's serial "
            "dates count days.",
            "--period",
            records.source,
        )
    values = records.numbers(*names)
    return Timeline(
        values, length, _step(values[:, records.used], 1.0), False, f"{length:g} in the records' unit"
    )


def _step(values: Floats, step: float) -> float | None:
    return None if (values % step > 0).any() else step


def _timed_period(period: Period, records: Records, content: str) -> tuple[float, str]:
    length, seconds = _parse(1 if period is None else period)
    if not seconds:
        raise InputError(
            f"the times are {content}, so the period needs a unit. Write one such as 8h or 1d.",
            "--period",
            records.source,
        )
    return length * seconds, str(period).strip()


def _parse(period: float | str) -> tuple[float, float | None]:
    """The number, and the seconds in its unit if it has one."""
    text, seconds = str(period).strip().lower(), None
    for words, size in _SECONDS.items():
        if match := re.fullmatch(rf"([^a-z]*?) *(?:{words})", text):
            text, seconds = match[1] or "1", size
    if "," in text or not 1e-9 <= (length := to_number(text)) <= 1e12:
        raise InputError(
            f"{period!r:.60} is no length of time. Give a number above 0, such as 7.5, in the unit of "
            "the records; or with dates, one such as 30min, 8h, 1d or 1w.",
            "--period",
        )
    return length, seconds
