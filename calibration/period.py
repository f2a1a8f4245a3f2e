"""How much of the records' time makes one model period.

With a scenario's working week, periods are worked time. So are hours and less in the records, while dates,
days and longer units are the calendar's. That is how a scenario reads its own times.
"""

import math
from dataclasses import dataclass

from ..files.tables.clocks import UNIT_SECONDS, as_length
from ..files.tables.numerals import split_unit, to_number
from ..model.errors import InputError, option
from ..model.units import DAY, Units
from .options import FitOptions, PeriodLike

# A month of 30.4 days, or 0.333 days for a shift, is the same period as far as any record can tell.
SAME_PERIOD = 0.002


@dataclass(frozen=True)
class Period:
    """One model period: its `length` in the unit of the times, and in `seconds` if that unit is known.

    Those are seconds `on_calendar`, or else worked ones.
    """

    length: float
    label: str
    seconds: float | None
    on_calendar: bool = False


@dataclass(frozen=True)
class AskedPeriod:
    """What the user has `given`, and the `units` of the scenario that the fit is for, if there is one."""

    given: PeriodLike
    units: Units

    @classmethod
    def of(cls, options: FitOptions) -> "AskedPeriod":
        return cls(options.period, options._units or Units())

    @property
    def count(self) -> float:
        return _parse(self.given)[0]

    @property
    def has_unit(self) -> bool:
        return _parse(self.given)[1] is not None

    def among_numbers(self, unit: float | None, source: str) -> Period:
        """For times that count a `unit` of so many seconds, or one that is not known."""
        count, own_unit = _parse(self.given)
        if unit is None and own_unit:
            raise InputError(
                f"the times are plain numbers of no known unit, so '{self.given}' cannot be applied. Give "
                "the period as a number in that unit: 8 for a shift, if they are hours. A spreadsheet's "
                "serial dates count days.",
                option("period"),
                source,
            )
        if unit is None:
            return Period(count, f"{count:g} in the records' unit", None)
        if own_unit:
            count *= self.units.worked(own_unit) / self.units.worked(unit)
        elif scenarios := self._of_scenario(unless=unit):
            count = scenarios / self.units.worked(unit)
        label = f"{count:g} in the records' unit, which is {as_length(count * unit)}"
        return Period(count, label, count * unit, unit >= DAY)

    def among_seconds(self, unit: float, usual: str | None, content: str, source: str) -> Period:
        """For times in seconds of the `unit`'s kind. If nothing says, the period is the `usual` one."""
        label = str(usual if self.given is None else self.given).strip()
        count, own_unit = _parse(usual if self.given is None else self.given)
        if scenarios := self._of_scenario(unless=own_unit):
            worked, label = scenarios, str(self.units.period)
        elif own_unit:
            worked = count * self.units.worked(own_unit)
        else:
            problem = f"the times are {content}, so the period needs a unit. Write one such as 8h or 1d."
            raise InputError(problem, option("period"), source)
        seconds = worked / (self.units.worked(unit) / unit)
        return Period(seconds, label, seconds, unit >= DAY)

    def _of_scenario(self, unless: float | None) -> float | None:
        """Its period in worked seconds, if none is given and the records' own unit is not as good."""
        worked = self.units.worked_period
        if self.given is not None or worked is None:
            return None
        if unless and math.isclose(worked, self.units.worked(unless), rel_tol=SAME_PERIOD):
            return None
        return worked


def _parse(period: PeriodLike) -> tuple[float, float | None]:
    """The number, and the seconds in its unit if it has one."""
    text = "1" if period is None else str(period).strip().lower()
    number, unit = split_unit(f"1{text}" if text in UNIT_SECONDS else text)
    length = math.nan if "," in text else to_number(number)
    if not 1e-9 <= length <= 1e12 or (unit and unit not in UNIT_SECONDS):
        raise InputError(
            f"{period!r:.60} is no length of time. Give a number above 0, such as 7.5, in the unit of "
            "the records; or with dates, one such as 30min, 8h, 1d, 1w or 1mo.",
            option("period"),
        )
    return length, UNIT_SECONDS.get(unit)
