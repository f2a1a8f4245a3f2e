"""A plant's own units: what a period is, and how much of the calendar is worked."""

import math
import re
from typing import Annotated, Any, Self

from pydantic import Field, field_validator, model_validator

from .checked import Checked, Number
from .errors import InputError, warn

MINUTE = 60.0
HOUR = 60 * MINUTE
DAY = 24 * HOUR
WEEK = 7 * DAY
YEAR = 365 * DAY
MONTH = YEAR / 12
_LEAP_YEAR = 366 * DAY
_SECONDS = {
    "s|secs?|seconds?": 1.0,
    "mins?|minutes?": MINUTE,
    "h|hrs?|hours?": HOUR,
    "d|days?": DAY,
    "w|wks?|weeks?": WEEK,
    "mo|months?": MONTH,
    "y|yrs?|years?": YEAR,
}
NEARLY_ALL_YEAR = 0.98  # 52 weeks, or 360 days, are not a plant that stands still
_TIME = re.compile(r"(?P<count>(?:\d{1,15}\.?\d{0,20}|\.\d{1,20})(?:e[-+]?\d{1,2})?)?\s*(?P<unit>[a-z]+)")
_RANGE = re.compile(
    r"(?P<low>[\d.]{1,9}) ?(?P<low_unit>[a-z]{1,7})?? ?(?:to|-) ?(?P<high>[\d.]{1,9}) ?(?P<unit>[a-z]{1,7})"
)


def seconds_in(time: str) -> float:
    """The length of a time such as "90min", "8h", "3 weeks" or "hour". A year has 365 days."""
    count, unit = _count_and_unit(time)
    return count * unit


def _count_and_unit(time: str) -> tuple[float, float]:
    """The unit is given as its seconds."""
    if written := _TIME.fullmatch(time.strip().lower()):
        for spellings, seconds in _SECONDS.items():
            if re.fullmatch(spellings, written["unit"]):
                return float(written["count"] or 1), seconds
    if ends := _RANGE.fullmatch(time.strip().lower()):
        low, high = f"{ends['low']} {ends['low_unit'] or ends['unit']}", f"{ends['high']} {ends['unit']}"
        law = f'{{ law = "uniform", low = "{low}", high = "{high}" }}'
        raise InputError(f"{time!r:.60} is a range. Write a duration that varies as a law: {law}.")
    raise InputError(
        f"{time!r:.60} is no length of time. Write a number and one of s, min, h, d, w, mo or y, as in '8h'."
    )


class Units(Checked):
    """The length of a `period`, the name of the `currency`, and how much of the time is worked.

    With a `working_week`, periods are worked time. So are seconds, minutes and hours, while days and
    longer units are the calendar's. `periods_per_year` only says how many periods a year's cost has.
    """

    period: str | None = None
    currency: Annotated[str, Field(max_length=40)] | None = None
    periods_per_year: Annotated[Number, Field(gt=0, le=1e12)] | None = None
    working_week: str | None = None

    @field_validator("period", mode="before")
    @classmethod
    def _is_a_time(cls, period: Any) -> Any:
        if period is not None and not seconds_in(str(period)) > 0:
            raise InputError("a period cannot be 0 long. Give its length, as in '8h'.")
        return period

    @field_validator("working_week", mode="before")
    @classmethod
    def _is_part_of_a_week(cls, worked: Any) -> Any:
        if worked is not None:
            count, unit = _count_and_unit(str(worked))
            if unit >= DAY or not 0 < count * unit <= WEEK:
                raise InputError(
                    f"{worked!r:.60} will not do. Give the hours that are worked in a week, as in '80h'. "
                    "There are 168 at most."
                )
        return worked

    @model_validator(mode="after")
    def _one_length_of_year(self) -> Self:
        if self.working_week is not None and self.periods_per_year is not None:
            raise InputError("units.working_week sets this. Keep one of the two.", "periods_per_year")
        if self.working_week is not None and self.period is None:
            raise InputError("this key is missing. A working week needs it, as in '1h'.", "period")
        return self

    @model_validator(mode="after")
    def _fits_in_a_year(self) -> Self:
        period = self.period_seconds
        if period and self.periods_per_year and self.periods_per_year > math.ceil(_LEAP_YEAR / period):
            raise InputError(
                f"a year has only {YEAR / period:,.6g} periods of {self.period}. "
                "Give the number that are worked, or correct units.period.",
                "periods_per_year",
            )
        return self

    @property
    def period_seconds(self) -> float | None:
        return None if self.period is None else seconds_in(self.period)

    @property
    def share_worked(self) -> float:
        """Of the calendar's time, by the working week."""
        return 1.0 if self.working_week is None else seconds_in(self.working_week) / WEEK

    @property
    def period_is_worked_time(self) -> bool:
        """Whether it is written in hours or less. With a working week, "24h" is then more than "1d"."""
        return self.period is not None and _count_and_unit(self.period)[1] < DAY

    @property
    def periods_in_a_year(self) -> float | None:
        """`periods_per_year` if it is given, and otherwise those that are worked in a calendar year."""
        if self.periods_per_year or self.period is None:
            return self.periods_per_year
        return self._worked_seconds("year") / self._worked_seconds(self.period)

    def worked(self, unit: float) -> float:
        """The seconds that are worked in a unit of so many seconds."""
        return unit * (self.share_worked if unit >= DAY else 1.0)

    @property
    def worked_period(self) -> float | None:
        """The seconds that are worked in a period."""
        return None if self.period is None else self._worked_seconds(self.period)

    def _worked_seconds(self, time: str) -> float:
        count, unit = _count_and_unit(time)
        return count * self.worked(unit)

    def per_period(self, price: float, time: str) -> float:
        """A price for a time such as "h" or "y", as the price for one period."""
        count, unit = _count_and_unit(time)
        if count == 0:
            raise InputError(f"a price for {time!r:.60} is no rate. Write it like '4000/h'.")
        if unit == YEAR and self.periods_per_year:
            return price / (count * self.periods_per_year)
        return price / self.periods_in(time)

    def departure_from(self, other: "Units") -> str | None:
        """The key that both give, and give differently. Costs for a period cannot then be compared."""
        pairs = {
            "period": (self.period_seconds, other.period_seconds),
            "working_week": (self.period and self.share_worked, other.period and other.share_worked),
            "currency": (self.currency, other.currency),
        }
        for key, (ours, theirs) in pairs.items():
            if ours and theirs and ours != theirs:
                return f"units.{key}"
        return None

    def periods_in(self, time: str) -> float:
        """A time such as "3w", in periods."""
        _, unit = _count_and_unit(time)
        if self.period is None:
            raise InputError(
                f"{time!r:.60} has a unit, but the length of a period is not known. "
                "Set units.period, as in '1h', or give a number of periods."
            )
        period = self._worked_seconds(self.period)
        if unit >= DAY and self.periods_per_year and self.periods_per_year < NEARLY_ALL_YEAR * YEAR / period:
            warn(
                "A time in days or longer counts every period of the calendar: a week is "
                f"{WEEK / period:.4g} periods, though only {self.periods_per_year * WEEK / YEAR:.3g} are "
                "worked. Give units.working_week in place of periods_per_year, and the period in hours."
            )
        periods = self._worked_seconds(time) / period
        nearest = round(periods)
        return nearest if math.isclose(periods, nearest, rel_tol=1e-12) else periods

    def whole_periods_in(self, time: str) -> int:
        periods = self.periods_in(time)
        if periods % 1:
            raise InputError(
                f"{time!r:.60} is {periods:.6g} periods of {self.period}, and not a whole number. "
                "Round it, or choose a shorter period."
            )
        return int(periods)

    def as_typed(self, periods: float) -> str:
        """A time as a scenario file takes it: in the period's own unit, or else as a number of periods."""
        if self.period is None:
            return f"{periods:.12g}"
        count, _ = _count_and_unit(self.period)
        unit = self.period.strip().lstrip("0123456789. ")
        return f'"{periods * count:.12g}{unit}"'
