"""Every cost, time and wear state that a view shows is put into words here.

With `[units]` and `machine.states`, they are the plant's own words. Otherwise they are periods and numbers.
"""

import math

from ..model.formats import in_full, number, rough
from ..model.scenario import Scenario, as_written
from ..model.units import Units, seconds_in
from .summary import significant

_SECONDS = {name: seconds_in(name) for name in ("second", "minute", "hour", "day", "week", "month", "year")}
_FEWEST_OF_A_UNIT = 3  # "60 hours" is read more easily than "2.5 days"
_WHOLE = 0.005  # A month that was rounded to whole hours is still a month.
_ROUNDING = 1e-9
_COST_DIGITS = 4
_YEARLY_DIGITS = 3
_TIME_DIGITS = 3


class Vocabulary:
    """The words of one scenario. All that it gives is text, and may hold the user's own.

    `wear_states` is for a variant of the line with another life law, and so another number of ages.
    `period_seconds` is for a fit, which has a period but no scenario.
    """

    def __init__(
        self,
        scenario: Scenario | None = None,
        wear_states: int | None = None,
        period_seconds: float | None = None,
    ) -> None:
        self._units = scenario.units if scenario else Units()
        self._currency = self._units.currency
        self._period_seconds = period_seconds or self._units.period_seconds
        self._own_size, self._own_name = self._own_unit()
        self.periods_in_a_year = self._units.periods_in_a_year

        self.has_currency = bool(self._currency)
        self.has_units = bool(self._currency or self.periods_in_a_year)
        self.cost_unit = self._currency or "cost"
        self.rate_unit = f"{self.cost_unit} {self.per_period}"  # such as "EUR an hour"
        self.g_axis = f"g ({self.rate_unit})"

        # A variant may count its stock in other units.
        in_time = scenario is not None and wear_states is None and "buffer.surplus" in as_written(scenario)
        self._demand = scenario.buffer.drain_rate if scenario and in_time else None

        self.state_names = scenario.machine.states if scenario else None
        self.failed = wear_states or (scenario.wear_states if scenario else None)
        self.inspection_interval = scenario.inspection.every if scenario and scenario.inspection else None
        self.by_age = scenario is not None and scenario.machine.life is not None
        # A wear state is divided by this to stand on the `wear_axis`.
        self.ages_in_a_unit = self._own_size if self.by_age else 1.0

    # Costs

    @property
    def per_period(self) -> str:
        """Such as "an hour", "per 8 hours" or "per period"."""
        if self._period_seconds is None:
            return "per period"
        if self._own_size == 1:
            return f"{'an' if self._own_name == 'hour' else 'a'} {self._own_name}"
        return f"per {_counted(1 / self._own_size, self._own_name)}"

    def money(self, figure: str) -> str:
        """A figure that is already written, with the currency if there is one."""
        return f"{self._currency} {figure}" if self._currency else figure

    def cost(self, amount: float) -> str:
        """A sum of money, or a cost per period where the sentence has already said so."""
        return self.money(significant(amount, _COST_DIGITS) if self.has_units else number(amount))

    def rate(self, per_period: float) -> str:
        return f"{self.cost(per_period)} {self.per_period}"

    def short_rate(self, per_period: float) -> str:
        """Where "per period" would go without saying. A bare "EUR 58" could be taken for a year's cost."""
        return self.rate(per_period) if self.has_units else self.cost(per_period)

    def estimate(self, per_period: float, half_width: float) -> str:
        """With all its digits, since the half-width says how many of them count."""
        return f"{self.money(in_full(per_period))} +/- {rough(half_width)} {self.per_period}"

    def yearly(self, per_period: float) -> str | None:
        """Such as "EUR 506,000 a year". None if the length of a period is not known."""
        if self.periods_in_a_year is None:
            return None
        rounded = float(f"{per_period * self.periods_in_a_year:.{_YEARLY_DIGITS}g}")
        return f"{self.money(significant(rounded, _YEARLY_DIGITS))} a year"

    def amount(self, per_period: float) -> str:
        """A saving or a gap: for a year if that is known, and else for a period."""
        return self.yearly(per_period) or self.short_rate(per_period)

    def rate_and_yearly(self, per_period: float) -> str:
        yearly = self.yearly(per_period)
        return f"{self.rate(per_period)} ({yearly})" if yearly else self.rate(per_period)

    def g(self, per_period: float) -> str:
        """A line's long-run average cost."""
        if self.has_units:
            return f"g = {self.rate_and_yearly(per_period)}"
        return f"g = {in_full(per_period)} {self.per_period}"

    # Times

    def time(self, periods: float) -> str:
        """Such as "3 weeks", to about three digits."""
        size, unit = self._handy_unit(periods)
        return _counted(periods / size, unit)

    def every(self, periods: float) -> str:
        """Such as "every month" or "every 154 working hours"."""
        return f"every {self.time(periods).removeprefix('1 ')}"

    def time_axis(self, longest: float) -> tuple[float, str]:
        """For times up to `longest` periods: the periods in a handy unit, and that unit's name."""
        size, unit = self._handy_unit(longest)
        return size, f"{unit}s"

    def _own_unit(self) -> tuple[float, str]:
        """The largest unit that a period is a whole number of, as the periods in it and its name."""
        if self._period_seconds is None:
            return 1.0, "period"
        whole = [name for name, seconds in _SECONDS.items() if self._period_seconds % seconds == 0]
        if self._units.share_worked < 1 and self._units.period_is_worked_time:
            whole = [name for name in whole if _SECONDS[name] < _SECONDS["day"]]
        unit = whole[-1] if whole else "second"
        return _SECONDS[unit] / self._period_seconds, unit

    def _handy_unit(self, periods: float) -> tuple[float, str]:
        if self._units.share_worked < 1:
            return self._worked_or_calendar(periods)
        units = [self._own_unit()]
        if self._period_seconds is not None:
            # Where the plant stands still at times, 168 hours of work are not a week.
            longest = "week" if self._works_all_year() else "hour"
            for name, seconds in _SECONDS.items():
                if self._period_seconds < seconds <= _SECONDS[longest]:
                    units.append((seconds / self._period_seconds, name))
        if self.periods_in_a_year is not None:
            years = periods / self.periods_in_a_year
            if years >= _FEWEST_OF_A_UNIT or math.isclose(years, 1, rel_tol=10**-_TIME_DIGITS):
                return self.periods_in_a_year, "year"
        fitting = [unit for unit in units if periods >= _FEWEST_OF_A_UNIT * unit[0]]
        return max(fitting, default=units[0])

    def _worked_or_calendar(self, periods: float) -> tuple[float, str]:
        """Short times are worked, and long ones are the calendar's. A day could be taken for either."""
        for unit in ("year", "month", "week"):
            size = self._units.periods_in(unit)
            count = periods / size
            if count >= _FEWEST_OF_A_UNIT or (
                count > 0 and math.isclose(count, round(count), rel_tol=_WHOLE)
            ):
                return size, unit
        return self._units.periods_in("hour"), "working hour"

    def _works_all_year(self) -> bool:
        seconds_worked = (self.periods_in_a_year or 0) * (self._period_seconds or 0)
        return seconds_worked >= _SECONDS["year"] * (1 - _ROUNDING)

    # Stock

    def stock_axis(self, capacity: int) -> tuple[float, str]:
        """The levels in a unit of stock, and its name. A buffer that was written as a time is told as one."""
        if self._demand is None:
            return 1.0, "units"
        periods, unit = (
            self._own_unit() if self._units.share_worked < 1 else self._handy_unit(capacity / self._demand)
        )
        return periods * self._demand, f"{unit}s"

    def levels(self, first: int, last: int) -> str:
        """Such as "3", "22 to 40" or "5.5 to 10 hours"."""
        if self._demand is None:
            return span(f"{first:,}", f"{last:,}")
        size, unit = self.stock_axis(last)
        end = _counted(last / size, unit.removesuffix("s"))
        return end if first == last else f"{_trimmed(first / size)} to {end}"

    # Wear

    @property
    def wear_axis(self) -> str:
        if self.by_age:
            return f"Age ({self._age_unit}s)"
        return "Condition" if self.state_names else "Wear state (0 is new)"

    @property
    def _age_unit(self) -> str:
        is_worked = self._units.share_worked < 1 and self._units.period_is_worked_time
        return "working " * is_worked + self._own_name

    def state(self, state: int) -> str:
        """As in a sentence: "wear state 2", "fair" or "age 493 hours". An age is never rounded."""
        if self.by_age:
            label = self.state_label(state)
            return f"age {label} {self._age_unit}{'s' * (label != '1')}"
        return self.state_names[state] if self.state_names else f"wear state {state}"

    def state_label(self, state: int) -> str:
        """As on an axis or in a table."""
        if self.state_names:
            return self.state_names[state]
        return f"{state / self.ages_in_a_unit:,.12g}"

    def state_label_or_failed(self, state: int) -> str:
        return "failed" if state == self.failed and not self.state_names else self.state_label(state)

    def span_label(self, first: int, last: int) -> str:
        return span(self.state_label(first), self.state_label(last))

    def from_state(self, limit: int) -> str:
        """When a rule with this limit acts."""
        if limit == 0:
            return "at any age" if self.by_age else "at any wear"
        if limit == self.failed:
            return "at failure"
        if self.inspection_interval:
            found = f"the grade {self.state(limit)}" if self.state_names else self.state(limit)
            return f"when an inspection finds {found} or worse"
        if self.state_names:
            return f"when the machine is graded {self.state(limit)} or worse"
        return f"from {self.state(limit)}"


def span(first: str, last: str) -> str:
    return first if first == last else f"{first} to {last}"


def _trimmed(count: float) -> str:
    figure = significant(count, _TIME_DIGITS)
    return figure.rstrip("0").removesuffix(".") if "." in figure and "e" not in figure else figure


def _counted(count: float, unit: str) -> str:
    figure = _trimmed(count)
    return f"{figure} {unit}{'s' * (figure != '1')}"
