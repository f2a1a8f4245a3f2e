"""A plant's own units. They name what a scenario counts in periods, and change none of its numbers."""

import math
import re
from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import Field, field_validator, model_validator

from .checked import Checked, Number
from .errors import InputError
from .laws.law import TIME_KEYS

_DAY = 86_400.0
_YEAR = 365 * _DAY
_LEAP_YEAR = 366 * _DAY
_SECONDS = {
    "s|secs?|seconds?": 1.0,
    "mins?|minutes?": 60.0,
    "h|hrs?|hours?": 3_600.0,
    "d|days?": _DAY,
    "w|wks?|weeks?": 7 * _DAY,
    "mo|months?": _YEAR / 12,
    "y|yrs?|years?": _YEAR,
}
_TIME = re.compile(r"(?P<count>(?:\d{1,15}\.?\d{0,20}|\.\d{1,20})(?:e[-+]?\d{1,2})?)?\s*(?P<unit>[a-z]+)")


def seconds_in(time: str) -> float:
    """The length of a time such as "90min", "8h", "3 weeks" or "hour". A year has 365 days."""
    if written := _TIME.fullmatch(time.strip().lower()):
        for spellings, seconds in _SECONDS.items():
            if re.fullmatch(spellings, written["unit"]):
                return float(written["count"] or 1) * seconds
    raise InputError(
        f"{time!r:.60} is no length of time. Write a number and one of s, min, h, d, w, mo or y, as in '8h'."
    )


class Units(Checked):
    """The length of a `period`, the name of the `currency`, and the periods that are worked in a year."""

    period: str | None = None
    currency: Annotated[str, Field(max_length=40)] | None = None
    periods_per_year: Annotated[Number, Field(gt=0, le=1e12)] | None = None

    @field_validator("period", mode="before")
    @classmethod
    def _is_a_time(cls, period: Any) -> Any:
        if period is not None and not seconds_in(str(period)) > 0:
            raise InputError("a period cannot be 0 long. Give its length, as in '8h'.")
        return period

    @model_validator(mode="after")
    def _fits_in_a_year(self) -> Self:
        period = self.period_seconds
        if period and self.periods_per_year and self.periods_per_year > math.ceil(_LEAP_YEAR / period):
            raise InputError(
                f"a year has only {_YEAR / period:,.6g} periods of {self.period}. "
                "Give the number that are worked, or correct units.period.",
                "periods_per_year",
            )
        return self

    @property
    def period_seconds(self) -> float | None:
        return None if self.period is None else seconds_in(self.period)

    @property
    def periods_in_a_year(self) -> float | None:
        """`periods_per_year` if it is given, and otherwise the calendar's."""
        period = self.period_seconds
        return self.periods_per_year or (None if period is None else _YEAR / period)

    def periods_in(self, time: str) -> float:
        """A time such as "3w", in periods."""
        seconds = seconds_in(time)
        if self.period is None:
            raise InputError(
                f"{time!r:.60} has a unit, but the length of a period is not known. "
                "Set units.period, as in '1h', or give a number of periods."
            )
        periods = seconds / seconds_in(self.period)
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

    def law_in_periods(self, law: Mapping[str, Any], key: str) -> dict[str, Any]:
        """A law's keys, with each time that has a unit turned into periods. `key` is the law's own."""
        converted = dict(law)
        for name in TIME_KEYS:
            if name not in law:
                continue
            try:
                if isinstance(law[name], list | tuple):
                    converted[name] = [self._in_periods(each, name) for each in law[name]]
                else:
                    converted[name] = self._in_periods(law[name], name)
            except InputError as error:
                raise InputError(error.problem, f"{key}.{name}") from None
        return converted

    def _in_periods(self, value: Any, name: str) -> Any:
        """Anything but a number with a unit is left for the law to take or refuse."""
        if not (isinstance(value, str) and re.fullmatch(r"\s*[\d.].*[A-Za-z]\s*", value)):
            return value
        return self.whole_periods_in(value) if name == "periods" else self.periods_in(value)
