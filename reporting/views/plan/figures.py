"""A plan's figures, rounded to what is known of them.

The arithmetic is exact, but the prices and laws behind it are seldom known to more than two or three digits.
"""

import math
from collections.abc import Callable

from ....experiments.plan.plan import Plan
from ....experiments.plan.records import PERIODS_IN_PLACE_OF_A_YEAR
from ...vocabulary import Vocabulary

_COST_DIGITS = 3
_ROUGH_DIGITS = 2
_NARROW = 0.2  # a range's width over its end
_SMALLEST_IN_FULL, _LARGEST_IN_FULL = 1e-6, 1e15


def rounded(value: float, digits: int = _ROUGH_DIGITS, way: Callable[[float], float] = round) -> str:
    """Such as "510,000" or "0.034"."""
    if not _SMALLEST_IN_FULL <= abs(value) < _LARGEST_IN_FULL:
        return f"{value + 0.0:.{digits}g}"
    place = _place_of(value) - digits + 1
    if abs(way(value / 10.0**place)) == 10**digits:  # 9.96 becomes 10, and not 10.0
        place += 1
    whole = way(round(value / 10.0**place, 9))  # The inner rounding keeps 0.3 from being 2.999... tenths.
    return f"{whole * 10.0**place:,.{max(0, -place)}f}"


def _place_of(value: float) -> int:
    """The power of ten of the first digit."""
    return math.floor(math.log10(abs(value)))


class Figures:
    """Takes costs for one period. Gives them for a year if that is known, and otherwise for a period."""

    def __init__(self, plan: Plan) -> None:
        self.words = Vocabulary(plan.scenario)
        self.year = self.words.periods_in_a_year
        self.scale = self.year or 1.0
        self.per = "a year" if self.year else self.words.per_period
        self.unit = f"{self.words.cost_unit} {self.per}"
        self.per_span = "a year" if self.year else f"in {PERIODS_IN_PLACE_OF_A_YEAR:,} periods"
        self.in_currency = f" ({self.words.cost_unit})" if self.words.has_currency else ""
        self._plan = plan

    def bare(self, cost: float) -> str:
        """A line's whole cost, with no unit."""
        return rounded(cost * self.scale, _COST_DIGITS)

    def bare_gap(self, gap: float) -> str:
        """A difference of costs, to the same last place as the costs themselves, but two digits or more."""
        return rounded(gap * self.scale, self._digits_of(gap))

    def _digits_of(self, gap: float) -> int:
        if gap == 0 or self._plan.g == 0:
            return _ROUGH_DIGITS
        digits = _COST_DIGITS + _place_of(gap * self.scale) - _place_of(self._plan.g * self.scale)
        return min(_COST_DIGITS, max(_ROUGH_DIGITS, digits))

    def cost(self, cost: float) -> str:
        return f"{self.words.money(self.bare(cost))} {self.per}"

    def gap(self, gap: float) -> str:
        return f"{self.words.money(self.bare_gap(gap))} {self.per}"

    def parts(self, gap: float, part: float) -> tuple[str, str]:
        """A part of a gap and the rest of it, rounded so that they add up to the gap as it is shown."""
        whole = float(self.bare_gap(gap).replace(",", ""))
        place = _place_of(whole) - self._digits_of(gap) + 1
        first = round(part * self.scale, -place)
        first_text, rest_text = (f"{each:,.{max(0, -place)}f}" for each in (first, whole - first))
        return self.words.money(first_text), self.words.money(rest_text)

    def size(self, capacity: int) -> str:
        """Of a buffer."""
        return self.words.levels(capacity, capacity)

    def rough(self, cost: float, way: Callable[[float], float] = round) -> str:
        return f"{self.words.money(rounded(cost * self.scale, way=way))} {self.per}"

    def ceiling(self, cost: float) -> str:
        """A cost up to which something pays. It is rounded down, so that it still pays there."""
        return self.rough(cost, math.floor)

    def between(self, low: float, high: float) -> str:
        """A range from a few resamples. It is rounded outwards, to three digits only if two would blur it."""
        is_narrow = high - low < _NARROW * max(abs(low), abs(high))
        digits = _COST_DIGITS if is_narrow else _ROUGH_DIGITS
        first = rounded(low * self.scale, digits, math.floor)
        return f"{self.words.money(first)} to {rounded(high * self.scale, digits, math.ceil)} {self.per}"

    def total(self, amount: float) -> str:
        """A simulated sum of money, which is not for each period."""
        return self.words.money(rounded(amount))

    def stoppages(self) -> dict[str, list[str]]:
        """How often and how long the line stops, `per_span`: today, and with the plan."""
        span = self.year or PERIODS_IN_PLACE_OF_A_YEAR
        both = (self._plan.today.measures, self._plan.planned.measures)
        lives = [(span / each["cycle_length"], each["failure_probability"]) for each in both]
        return {
            "Failures": [count(number * failing) for number, failing in lives],
            "Planned stops": [count(number * _rest_of(failing)) for number, failing in lives],
            "Downtime": self._times([span * _rest_of(each["availability"]) for each in both]),
            "Output lost": self._times([span * _rest_of(each["service_level"]) for each in both]),
        }

    def _times(self, periods: list[float]) -> list[str]:
        """In one unit, so that they can be compared."""
        size, unit = self.words.time_axis(max(periods))
        return [f"{count(each / size)} {unit}" for each in periods]


def count(value: float) -> str:
    """A mean number of events."""
    return "under 0.001" if 0 < value < 0.001 else rounded(value)


def _rest_of(share: float) -> float:
    """1 less a share, with no trace of the solver's rounding."""
    return max(0.0, round(1 - share, 10))
