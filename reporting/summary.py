"""What a view makes of a result: a finding, notes, tables and plots. The terminal and the page show these."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar

from ..model.errors import InputError, option, suggest
from ..model.formats import capitalised, number

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_ROWS_TO_JUDGE_BY = 100
DIGITS_IN_PRINT = 5
_ROUNDING = 1e-10  # A half-width below this share of its estimate is only the computer's rounding.
_NARROWEST, _WIDEST = 3.0, 7.5  # inches
_IN_AN_INCH = {"in": 1, "mm": 25.4, "cm": 2.54, "pt": 72.27}  # The point is TeX's.

SOLVED = "Exact long-run average costs were computed from the line's semi-Markov decision model."

Row = Mapping[str, Any]


@dataclass(frozen=True)
class Table:
    """Saved whole as `name`.csv. People see the `shown` columns, or all of them if none are named.

    `printed` gives a row as a paper has it, by heading. Where room is short in print, the last columns go
    first, and the rows of least `weight`.
    """

    name: str
    title: str
    rows: Sequence[Row]
    shown: Sequence[str] = ()
    in_terminal: bool = True
    too_wide: Sequence[str] = ()  # columns that a terminal or a phone leaves out
    labels: Mapping[str, str] = field(default_factory=dict)  # headings for people, where the key will not do
    digits: int | None = None  # significant ones, for figures that are only known roughly
    printed: Callable[[Row], Row] | None = None
    weight: Callable[[Row], float] = lambda row: 0

    @property
    def headings(self) -> Sequence[str]:
        return self.shown or (list(self.rows[0]) if self.rows else [])

    def label(self, heading: str) -> str:
        """A dotted key of the scenario stays as it is typed."""
        return self.labels.get(heading, heading if "." in heading else heading.replace("_", " "))

    def text(self, row: Row, heading: str) -> str:
        value = row.get(heading)
        return significant(value, self.digits) if self.digits and isinstance(value, float) else cell(value)

    def printed_row(self, row: Row) -> Row:
        as_shown = {self.label(heading): row.get(heading) for heading in self.headings}
        values = self.printed(row) if self.printed else as_shown
        return {capitalised(heading): value for heading, value in values.items()}

    def is_numeric(self, heading: str) -> bool:
        return not any(isinstance(row.get(heading), str | bool) for row in self.rows[:_ROWS_TO_JUDGE_BY])


@dataclass(frozen=True)
class Plot:
    """Saved under its `name`. The `description` is its caption and its alternative text."""

    name: str
    description: str
    draw: Callable[[Axes], object]


@dataclass(frozen=True)
class Summary:
    """A result for people. `notes` follow the finding, and `closing` lines end the terminal's output.

    Each sentence is kept under a name. A line that starts with two spaces is something to copy.
    The main table comes first, and so does the main plot. `method` opens the report's paragraph of method.
    """

    template: ClassVar[str] = "report.html"  # of its page

    title: str
    finding: str
    notes: Mapping[str, str] = field(default_factory=dict)
    tables: Sequence[Table] = ()
    closing: Mapping[str, str] = field(default_factory=dict)
    method: str = SOLVED
    list_plots: Callable[[], Iterable[Plot]] = tuple

    @cached_property
    def plots(self) -> tuple[Plot, ...]:
        """Listed only when asked for, since the plotting libraries take a second to import."""
        return tuple(self.list_plots())

    def table(self, name: str | None = None) -> Table:
        return _named(self.tables, name, "table")

    def plot(self, name: str | None = None) -> Plot:
        return _named(self.plots, name, "plot")


Named = TypeVar("Named", Table, Plot)


def _named(parts: Sequence[Named], name: str | None, kind: str) -> Named:
    """By default, the main one."""
    if not parts:
        raise InputError(f"this result has no {kind}.")
    by_name = {part.name: part for part in parts}
    if name is not None and name not in by_name:
        raise InputError(f"this result has no {kind} '{name}'. {suggest(str(name), by_name)}")
    return parts[0] if name is None else by_name[name]


def inches(width: object, name: str) -> float:
    """A width for print, such as "3.4in" or "85mm", that was given as the option `name`."""
    found = re.fullmatch(rf"\s*(\d+\.?\d*)\s*({'|'.join(_IN_AN_INCH)})\s*", str(width).lower())
    if not found:
        raise InputError(
            f"'{width}' is not a width with a unit (in, mm, cm or pt). "
            f"Write it like {option(name, '3.4in')} or {option(name, '85mm')}."
        )
    length = float(found[1]) / _IN_AN_INCH[found[2]]
    if not _NARROWEST <= round(length, 6) <= _WIDEST:
        raise InputError(
            f"a width of {width} is outside the range that plots are laid out for. Give {option(name)} "
            f"from {_NARROWEST:g}in to {_WIDEST:g}in, which is 76.2mm to 190.5mm."
        )
    return length


def numbered(name: str, lines: Iterable[str]) -> dict[str, str]:
    """Names for several lines of one kind: "warning 1", "warning 2" and so on."""
    return {f"{name} {count}": line for count, line in enumerate(lines, 1)}


def cell(value: Any, digits: int | None = None) -> str:
    """A table's value as text."""
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        # A value that a person typed, such as 0.7, needs no trailing zeros.
        is_short = float(f"{value:.3g}") == value
        if is_short:
            return f"{value + 0.0:,g}"
        return significant(value, digits) if digits else number(value)
    return f"{value:,}" if isinstance(value, int) else str(value)


def significant(value: float, digits: int) -> str:
    """With this many significant digits, but never fewer than its whole ones."""
    if not 1e-4 <= abs(value) < 1e15:
        return f"{value + 0.0:.{digits}g}"
    whole_digits = 1 + math.floor(math.log10(abs(value)))
    return f"{value:,.{max(0, digits - whole_digits)}f}"


def to_match(value: float, half_width: float) -> str:
    """To the decimal place of the half-width's second digit."""
    if not _ROUNDING * abs(value) < half_width < math.inf:
        return cell(value, DIGITS_IN_PRINT)
    decimals = 1 - math.floor(math.log10(float(f"{half_width:.2g}")))
    return f"{round(value, decimals) + 0.0:,.{max(0, decimals)}f}"


def plus_minus(mean: float, half_width: float) -> str:
    """An estimate for print, such as "4.7571 ± 0.0012"."""
    if not math.isfinite(half_width):
        return f"{to_match(mean, half_width)} ± ∞" if math.isfinite(mean) else ""
    width = to_match(half_width, half_width) if half_width > _ROUNDING * abs(mean) else "0"
    return f"{to_match(mean, half_width)} ± {width}"


def centred(row: Row) -> str:
    """The estimate in the middle of a row's `low` and `high`, if it has them."""
    return plus_minus((row["low"] + row["high"]) / 2, (row["high"] - row["low"]) / 2) if "low" in row else ""


def from_to(value: float, low: float, high: float) -> dict[str, str]:
    """The two columns, for print, of an estimate whose interval may be lopsided."""
    half_width = (high - low) / 2
    ends = (to_match(end, half_width) for end in (low, high))
    return {"Estimate": to_match(value, half_width), "Interval": " to ".join(ends)}


def in_words(key: str) -> str:
    """One of wearline's own names, such as `general_order.cost`, for people. Not for a user's text."""
    return capitalised(re.sub(r"_|\.(?=[a-z])", " ", key))
