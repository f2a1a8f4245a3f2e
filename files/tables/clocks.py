"""Times of day and lengths of time as people write them, in seconds."""

import math
import re

from ...model.units import DAY, HOUR, MINUTE, MONTH, WEEK, YEAR
from .sheet import Cell, folded

# In English, German, French, Spanish, Italian and Dutch. A lone "m" may be minutes or months.
_UNITS = {
    1.0: "s sec secs second seconds sek sekunden",
    MINUTE: "min mins minute minutes minuten minutos minuti",
    HOUR: "h hr hrs hour hours std stunde stunden heure heures hora horas ore uur",
    DAY: "d day days tag tage jour jours día días giorno giorni dagen",
    WEEK: "w wk wks week weeks woche wochen semaine semaines semana semanas weken",
    MONTH: "mo month months monat monate mois mes meses mesi maanden",
    YEAR: "y yr yrs year years jahr jahre an ans año años anni jaar",
}
UNIT_SECONDS = {word: seconds for seconds, names in _UNITS.items() for word in names.split()}

_TIME_OF_DAY = re.compile(
    r"(?P<hours>\d\d?):(?P<minutes>[0-5]\d)(?::(?P<seconds>[0-5]\d(?:[.,]\d+)?))? ?"
    r"(?:(?P<half>[ap])\.?m\.?)? ?"
    r"(?P<utc>z|utc|gmt)?(?:(?P<sign>[-+])(?P<zone_hours>\d\d):?(?P<zone_minutes>\d\d)?)?",
    re.IGNORECASE,
)
_ELAPSED = re.compile(r"(-?)(\d{1,12}):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?")
_WITHOUT_COLONS = re.compile(r"(\d\d)(\d\d)(\d\d)?")
_DAYS_FIRST = re.compile(r"(\d{1,9}) days?,? (.+)")
# A spreadsheet shows 27:30 as 03:30 on the first day of its calendar, and some show a time on day 0.
_FIRST_DAYS = re.compile(r"(?:1899-12-3[01]|1900-01-(\d\d))(?:[ t](.+))?")
_FIRST_DAYS_OF_1904 = re.compile(r"1904-01-(\d\d)(?:[ t](.+))?")
_ISO_LENGTH = re.compile(r"pt(\d{1,12})h(\d\d?)m(\d\d?(?:\.\d+)?)s")  # as in an ODS file
_SEVERAL_UNITS = re.compile(r"(?:\d{1,9} ?[a-z]+,? ?){2,4}")


def as_length(seconds: float) -> str:
    """As a scenario's `units.period` is written, such as "8h": in the longest unit that divides it."""
    for name in ("y", "mo", "w", "d", "h", "min"):
        count = seconds / UNIT_SECONDS[name]
        if math.isclose(count, round(count)):
            return f"{round(count)}{name}"
    return f"{seconds:.12g}s"


def time_of_day(text: str) -> tuple[float, float]:
    """Seconds since midnight (in UTC if there is a zone) or NaN; and the zone's lead on UTC, or NaN."""
    match = _TIME_OF_DAY.fullmatch(text)
    if not match:
        return math.nan, math.nan
    hours = int(match["hours"])
    if hours > (12 if match["half"] else 24):
        return math.nan, math.nan
    if match["half"]:
        hours = hours % 12 + (12 if match["half"] in "pP" else 0)
    seconds = hours * HOUR + int(match["minutes"]) * MINUTE + _seconds(match["seconds"])
    if not match["sign"]:
        return seconds, 0.0 if match["utc"] else math.nan
    distance = int(match["zone_hours"]) * HOUR + int(match["zone_minutes"] or 0) * MINUTE
    lead = distance if match["sign"] == "+" else -distance
    return seconds - lead, lead


def clock_seconds(cell: Cell) -> float:
    """What has colons and no date, such as 7:30, 130:15:00, 2:30 PM or '2 days 03:00'; or else NaN."""
    if not isinstance(cell, str):
        return math.nan
    text = folded(cell)
    days = 0
    if match := _DAYS_FIRST.fullmatch(text) or _FIRST_DAYS.fullmatch(text):
        days = int(match[1] or 0)
        text = match[2] or "0:00"
    elif match := _FIRST_DAYS_OF_1904.fullmatch(text):
        days = int(match[1]) - 1
        text = match[2] or "0:00"
    elif match := _ISO_LENGTH.fullmatch(text):
        return int(match[1]) * HOUR + int(match[2]) * MINUTE + _seconds(match[3])
    if match := _ELAPSED.fullmatch(text):
        sign, hours, minutes, seconds = match.groups()
        length = int(hours) * HOUR + int(minutes) * MINUTE + _seconds(seconds)
        return days * DAY + (-length if sign else length)
    return days * DAY + time_of_day(text)[0]


def clock_column_seconds(cell: Cell) -> float:
    """In a column that is known to hold times of day, 0830 and 083000 are times too."""
    if isinstance(cell, str) and (match := _WITHOUT_COLONS.fullmatch(cell)):
        return time_of_day(":".join(match.groups("00")))[0]
    return clock_seconds(cell)


def several_units_seconds(cell: Cell) -> float:
    """A length such as '1h 30m' or '2 days 4 hours', or else NaN."""
    text = folded(cell)
    if not _SEVERAL_UNITS.fullmatch(text):
        return math.nan
    parts = re.findall(r"(\d+) ?([a-z]+)", text)
    units = UNIT_SECONDS
    if any(units.get(word, DAY) <= HOUR for _, word in parts):
        units = units | {"m": MINUTE}
    return sum(int(count) * units.get(word, math.nan) for count, word in parts)


def _seconds(text: str | None) -> float:
    return float((text or "0").replace(",", "."))
