"""Dates as people write them, with or without a time of day, as seconds since 1970."""

import datetime
import math
import re
import unicodedata
from collections.abc import Callable, Sequence
from functools import cache

import numpy as np

from ...model.arrays import Flags, Floats
from ...model.errors import InputError
from ...model.units import DAY
from .clocks import time_of_day
from .sheet import Cell, Reading, Sheet, shown

_EPOCH = datetime.date(1970, 1, 1).toordinal()
_ORDERS = {"dmy": "day, month, year", "mdy": "month, day, year", "ymd": "year, month, day"}

# How the months begin in English, German, French, Spanish, Italian, Dutch and Portuguese.
_MONTHS = (
    "jan|ene|gen",
    "feb|fev",
    "mar|mrz|maa|mrt",
    "apr|avr|abr",
    "may|mai|mag|mei",
    "jun|juin|giu",
    "jul|juil|lug",
    "aug|aou|ago",
    "sep|set",
    "oct|okt|ott|out",
    "nov",
    "dec|dez|dic",
)
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*")
_CLOCK_START = re.compile(r"[ T](?=\d\d?:\d\d)")
_COMPACT = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)")
_MONTH_FIRST = re.compile(r"(?P<month>\d\d?|[a-z]{3,10})[-./ ]+(?P<year>(19|20)\d\d)")
_YEAR_FIRST = re.compile(r"(?P<year>(19|20)\d\d)[-/]?(?P<month>\d\d)")
_LARGE_NUMBER = re.compile(r"\d{1,3}([ ,.']\d{3})+([.,]\d+)?|.*\de[-+]?\d+")
_LONGEST_DATE = 40  # characters
_FIRST_SHORT_YEAR = 69  # 69 is 1969 and 68 is 2068, as in POSIX.


def is_date(cell: Cell) -> bool:
    day, _ = _split(cell)
    return any(not math.isnan(_day(day, order)) for order in _ORDERS)


def zone_of(cell: Cell) -> float:
    """The seconds by which a date or a time of day is ahead of UTC, or NaN if it has no zone."""
    day, clock = _split(cell)
    return time_of_day(clock or day)[1]


def month_number(cell: Cell) -> float:
    """Months since 1970, for a month with no day, such as 07.2023, 202307 or Jul 2023; or else NaN."""
    # A spreadsheet that took 10.2020 for a number has dropped its last digit.
    text = f"{cell:.4f}" if isinstance(cell, float) and round(cell, 4) == cell != cell // 1 else shown(cell)
    match = _MONTH_FIRST.fullmatch(text.lower()) or _YEAR_FIRST.fullmatch(text)
    if not match or not 1 <= _month(match["month"]) <= 12:
        return math.nan
    return 12 * (int(match["year"]) - 1970) + _month(match["month"]) - 1


def read_dates(
    cells: Sequence[Cell], sheet: Sheet, reading: Reading, place: Callable[[int], str]
) -> tuple[Floats, list[str]]:
    """Cells that share one order of day and month, with NaN for any that is no date; and notes on them."""
    # Each distinct day and each distinct time of day is parsed once.
    days: dict[str, int] = {}
    clocks: dict[str, int] = {}
    day_codes = np.empty(len(cells), dtype=np.int64)
    clock_codes = np.empty(len(cells), dtype=np.int64)
    for index, (day, clock) in enumerate(map(_split, cells)):
        day_codes[index] = days.setdefault(day, len(days))
        clock_codes[index] = clocks.setdefault(clock, len(clocks))

    def fault(bad: Flags, problem: str) -> InputError:
        first = int(bad.argmax())
        return InputError(f"'{shown(cells[first])}' {problem}", place(first), sheet.source)

    orders = [reading.dates] if reading.dates else _usual_orders(list(days))
    by_order = {order: np.array([_day(day, order) for day in days])[day_codes] for order in orders}
    order = _the_one_order(by_order, reading, fault)
    seconds, zones = np.array([time_of_day(clock or "0:00") for clock in clocks])[clock_codes].T
    moments = by_order[order] * DAY + seconds
    lacks_zone = ~np.isnan(moments) & np.isnan(zones)
    if lacks_zone.any() and np.isfinite(zones).any():
        raise fault(lacks_zone, "has no time zone, but other dates have. Give all of them one.")
    if reading.dates or not any(map(_depends_on_order, days)):
        return moments, []
    return moments, [f"Dates were read as {_ORDERS[order]}."]


def _the_one_order(
    by_order: dict[str, Floats], reading: Reading, fault: Callable[[Flags, str], InputError]
) -> str:
    """The order that reads the most dates, if it leaves no doubt."""
    order = min(by_order, key=lambda order: np.isnan(by_order[order]).sum())
    unread = np.isnan(by_order[order])
    for other, rival in by_order.items():
        only_rival_reads = unread & ~np.isnan(rival)
        if only_rival_reads.any():
            raise fault(
                only_rival_reads,
                f"is written as {_ORDERS[other]}, but others as {_ORDERS[order]}. Write them all one way.",
            )
        differs = np.abs(rival - by_order[order]) > 0
        if differs.any() and (np.isnan(rival) == unread).all():
            raise fault(
                differs,
                f"may be {_ORDERS[order]} or {_ORDERS[other]}, and no other date settles which. "
                f"Add {reading.spell('dates', order)} or {reading.spell('dates', other)}.",
            )
    return order


def _depends_on_order(day: str) -> bool:
    return len({str(_day(day, order)) for order in _ORDERS}) > 1


def _split(cell: Cell) -> tuple[str, str]:
    """The day and the time of day."""
    text = shown(cell) if str(cell).isascii() else unicodedata.normalize("NFKC", shown(cell))
    start = _CLOCK_START.search(text)
    return (text[: start.start()], text[start.end() :]) if start else (text, "")


def _usual_orders(days: list[str]) -> list[str]:
    """Points go with the day first, and only dashes go with a short year first."""
    if any(re.fullmatch(r"\d\d-\d\d-\d\d", day) for day in days):
        return ["dmy", "mdy", "ymd"]
    dotted = [found for day in days if (found := re.match(r"\d\d?\. ?(\d\d?)\.", day))]
    return ["dmy"] if dotted and all(int(found[1]) <= 12 for found in dotted) else ["dmy", "mdy"]


def _day(text: str, order: str) -> float:
    """Days since 1970. `order` counts only where the text leaves it open."""
    if len(text) > _LONGEST_DATE or ":" in text:
        return math.nan
    plain = re.sub(r"[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text)).lower()
    plain = re.sub(r"(?<=\d)(st|nd|rd|th)\b|\b(de|of|at)\b", " ", _WEEKDAY.sub("", plain))
    if compact := _COMPACT.fullmatch(plain):
        parts = list(compact.groups())
    else:
        parts = re.findall(r"[0-9]+|[a-z]+", plain)
    if len(parts) != 3 or _LARGE_NUMBER.fullmatch(plain):
        return math.nan
    if parts[0].isalpha():
        order = "mdy"
    elif len(parts[0]) == 4:
        order = "ymd"
    elif parts[1].isalpha() and order == "mdy":
        order = "dmy"
    year, month, day = (parts[order.index(letter)] for letter in "ymd")
    try:
        date = datetime.date(_year(year), _month(month), int(day))
    except (ValueError, OverflowError):
        return math.nan
    return math.nan if _means_never(date) else date.toordinal() - _EPOCH


def _means_never(date: datetime.date) -> bool:
    """Databases write 9999-12-31, 2099-12-31 and the like where there is no date."""
    return date.year >= 2099 and date.year % 100 == 99


def _year(digits: str) -> int:
    """0, which no date has, if it is no year."""
    if len(digits) == 2:
        return int(digits) + (1900 if int(digits) >= _FIRST_SHORT_YEAR else 2000)
    return int(digits) if len(digits) == 4 else 0


@cache
def _month(word: str) -> int:
    named = (number for number, start in enumerate(_MONTHS, 1) if re.match(start, word))
    return int(word) if word.isdecimal() else next(named, 0)
