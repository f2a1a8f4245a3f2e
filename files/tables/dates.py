"""Dates and clock times as people write them. Times are in seconds, and dates count from 1970."""

import datetime
import math
import re
import unicodedata
from collections.abc import Callable, Sequence
from functools import cache

import numpy as np

from ...model.arrays import Floats
from ...model.errors import InputError
from .sheet import Cell, Reading, Sheet, shown

DAY = 86_400.0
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
_CLOCK = re.compile(
    r"(\d\d?):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))? ?(?:([ap])\.?m\.?)? ?"
    r"(z|utc|gmt)?(?:([-+])(\d\d):?(\d\d)?)?",
    re.IGNORECASE,
)
_ELAPSED = re.compile(r"(-?)(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")


def is_date(cell: Cell) -> bool:
    return any(not math.isnan(_day(_split(cell)[0], order)) for order in _ORDERS)


def elapsed_seconds(cell: Cell) -> float:
    """A length of time written as hours:minutes or hours:minutes:seconds, or else NaN."""
    if not (match := _ELAPSED.fullmatch(shown(cell))):
        return math.nan
    sign, hours, minutes, seconds = match.groups()
    return (-1 if sign else 1) * (3600 * float(hours) + 60 * int(minutes) + float(seconds or 0))


def read_dates(
    cells: Sequence[Cell], sheet: Sheet, reading: Reading, place: Callable[[int], str]
) -> tuple[Floats, list[str]]:
    """Cells that share one order of day and month, with NaN for any that is no date; and notes on them."""
    days: dict[str, int] = {}
    clocks: dict[str, int] = {}
    day_codes, clock_codes = np.empty((2, len(cells)), dtype=np.int64)
    for index, (day, clock) in enumerate(map(_split, cells)):
        day_codes[index] = days.setdefault(day, len(days))
        clock_codes[index] = clocks.setdefault(clock, len(clocks))

    def refuse(index: int, problem: str) -> InputError:
        return InputError(f"'{shown(cells[index])}' {problem}", place(index), sheet.source)

    orders = [reading.dates] if reading.dates else _usual_orders(list(days))
    readings = {order: np.array([_day(day, order) for day in days])[day_codes] for order in orders}
    order = min(readings, key=lambda order: np.isnan(readings[order]).sum())
    dates, unread = readings[order], np.isnan(readings[order])
    for other, rival in readings.items():
        if (only_rival := unread & ~np.isnan(rival)).any():
            raise refuse(
                int(only_rival.argmax()),
                f"is written as {_ORDERS[other]}, but others as {_ORDERS[order]}. Write them all one way.",
            )
        if (np.isnan(rival) == unread).all() and (differs := np.abs(rival - dates) > 0).any():
            raise refuse(
                int(differs.argmax()),
                f"may be {_ORDERS[order]} or {_ORDERS[other]}, and no other date settles which. "
                f"Add {reading.option('dates', order)} or {reading.option('dates', other)}.",
            )
    seconds, zoned = np.array([_clock(clock) for clock in clocks])[clock_codes].T
    moments = dates * DAY + seconds
    if (local := ~np.isnan(moments) & (zoned == 0)).any() and zoned.any():
        raise refuse(int(local.argmax()), "has no time zone, but other dates have. Give all of them one.")
    chosen = not reading.dates and any(len({str(_day(day, o)) for o in _ORDERS}) > 1 for day in days)
    return moments, [f"Dates were read as {_ORDERS[order]}."] if chosen else []


def _split(cell: Cell) -> tuple[str, str]:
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
    if len(text) > 40:
        return math.nan
    plain = re.sub(r"[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text)).lower()
    plain = re.sub(r"(?<=\d)(st|nd|rd|th)\b|\b(de|of|at)\b", " ", _WEEKDAY.sub("", plain))
    if compact := re.fullmatch(r"((?:19|20)\d\d)(\d\d)(\d\d)", plain):
        parts = list(compact.groups())
    else:
        parts = re.findall(r"[0-9]+|[a-z]+", plain)
    if len(parts) != 3 or re.fullmatch(r"\d{1,3}([ ,.']\d{3})+([.,]\d+)?|.*\de[-+]?\d+", plain):
        return math.nan
    if parts[0].isalpha():
        order = "mdy"
    elif len(parts[0]) == 4:
        order = "ymd"
    elif parts[1].isalpha() and order == "mdy":
        order = "dmy"
    year, month, day = (parts[order.index(letter)] for letter in "ymd")
    try:
        century = {2: 1900 if int(year) >= 69 else 2000, 4: 0}[len(year)]
        return datetime.date(century + int(year), _month(month), int(day)).toordinal() - _EPOCH
    except (KeyError, ValueError, OverflowError):
        return math.nan


@cache
def _month(word: str) -> int:
    named = (number for number, start in enumerate(_MONTHS, 1) if re.match(start, word))
    return int(word) if word.isdecimal() else next(named, 0)


def _clock(text: str) -> tuple[float, bool]:
    """Seconds since midnight, in UTC if there is a zone; and whether there is one."""
    match = _CLOCK.fullmatch(text or "0:00")
    if not match or int(match[1]) > (12 if match[4] else 24):
        return math.nan, False
    hours, minutes, seconds, half, utc, sign, zone_hours, zone_minutes = match.groups()
    hour = int(hours) % 12 + 12 * (half in "pP") if half else int(hours)
    shift = int(f"{sign}1") * (60 * int(zone_hours) + int(zone_minutes or 0)) if sign else 0
    return 60 * (60 * hour + int(minutes) - shift) + float((seconds or "0").replace(",", ".")), bool(
        utc or sign
    )
