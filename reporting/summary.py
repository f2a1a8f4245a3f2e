"""What a view makes of a result: a finding, notes, tables and plots. The terminal and the page show these."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar

from ..model.formats import number

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_ROWS_TO_JUDGE_BY = 100


@dataclass(frozen=True)
class Table:
    """Saved whole as `name`.csv. People see the `shown` columns, or all of them if none are named."""

    name: str
    title: str
    rows: Sequence[Mapping[str, Any]]
    shown: Sequence[str] = ()
    in_terminal: bool = True
    too_wide: Sequence[str] = ()  # columns that a terminal or a phone leaves out
    labels: Mapping[str, str] = field(default_factory=dict)  # headings for people, where the key will not do
    digits: int | None = None  # significant ones, for figures that are only known roughly

    @property
    def headings(self) -> Sequence[str]:
        return self.shown or (list(self.rows[0]) if self.rows else [])

    def label(self, heading: str) -> str:
        """A dotted key of the scenario stays as it is typed."""
        return self.labels.get(heading, heading if "." in heading else heading.replace("_", " "))

    def text(self, row: Mapping[str, Any], heading: str) -> str:
        value = row.get(heading)
        return significant(value, self.digits) if self.digits and isinstance(value, float) else cell(value)

    def is_numeric(self, heading: str) -> bool:
        return not any(isinstance(row.get(heading), str | bool) for row in self.rows[:_ROWS_TO_JUDGE_BY])


@dataclass(frozen=True)
class Plot:
    """Saved as `name`.png and `name`.svg. The `description` is its caption and its alternative text."""

    name: str
    description: str
    draw: Callable[[Axes], object]
    inches: tuple[float, float] = (7.0, 4.2)


@dataclass(frozen=True)
class Summary:
    """A result for people. `notes` follow the finding, and `closing` lines end the terminal's output.

    Each sentence is kept under a name. A line that starts with two spaces is something to copy.
    The main table comes first, and so does the main plot.
    """

    template: ClassVar[str] = "report.html"  # of its page

    title: str
    finding: str
    notes: Mapping[str, str] = field(default_factory=dict)
    tables: Sequence[Table] = ()
    closing: Mapping[str, str] = field(default_factory=dict)
    list_plots: Callable[[], Iterable[Plot]] = tuple

    @cached_property
    def plots(self) -> tuple[Plot, ...]:
        """Listed only when asked for, since the plotting libraries take a second to import."""
        return tuple(self.list_plots())

    def table(self, name: str) -> Table:
        return {table.name: table for table in self.tables}[name]

    def plot(self, name: str) -> Plot:
        return {plot.name: plot for plot in self.plots}[name]


def numbered(name: str, lines: Iterable[str]) -> dict[str, str]:
    """Names for several lines of one kind: "warning 1", "warning 2" and so on."""
    return {f"{name} {count}": line for count, line in enumerate(lines, 1)}


def cell(value: Any) -> str:
    """A table's value as text."""
    if value is None:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        # A value that a person typed, such as 0.7, needs no trailing zeros.
        is_short = float(f"{value:.3g}") == value
        return f"{value + 0.0:,g}" if is_short else number(value)
    return f"{value:,}" if isinstance(value, int) else str(value)


def significant(value: float, digits: int) -> str:
    """With this many significant digits, but never fewer than its whole ones."""
    if not 1e-4 <= abs(value) < 1e15:
        return f"{value + 0.0:.{digits}g}"
    whole_digits = 1 + math.floor(math.log10(abs(value)))
    return f"{value:,.{max(0, digits - whole_digits)}f}"
