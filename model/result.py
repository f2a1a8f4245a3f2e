"""What every result offers: JSON, a data frame, and a summary that a terminal or a report can show."""

from __future__ import annotations

import html
import json
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeVar

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

Value = TypeVar("Value")

# Told what is being worked on, and the share of it that is done.
Progress = Callable[[str, float], None]


class Frozen(Mapping[str, Value]):
    """A read-only mapping that, unlike MappingProxyType, can be pickled."""

    def __init__(self, items: Mapping[str, Value]) -> None:
        self._items = dict(items)

    def __getitem__(self, key: str) -> Value:
        return self._items[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._items)

    def __len__(self) -> int:
        return len(self._items)

    def __repr__(self) -> str:
        return repr(self._items)


@dataclass(frozen=True)
class Table:
    """Saved whole as `name`.csv. People see the `shown` columns, or all of them if none are named."""

    name: str
    title: str
    rows: Sequence[Mapping[str, Any]]
    shown: Sequence[str] = ()
    in_terminal: bool = True
    too_wide: Sequence[str] = ()  # columns that a terminal or a phone leaves out

    @property
    def headings(self) -> Sequence[str]:
        return self.shown or (list(self.rows[0]) if self.rows else [])

    def is_numeric(self, heading: str) -> bool:
        return not any(isinstance(row.get(heading), str | bool) for row in self.rows[:100])


@dataclass(frozen=True)
class Plot:
    """Saved as `name`.png and `name`.svg. The `description` is its caption and its alternative text."""

    name: str
    description: str
    draw: Callable[[Axes], object]
    inches: tuple[float, float] = (7.0, 4.2)


@dataclass(frozen=True)
class Summary:
    """A result for people. `notes` follow the finding; `closing` lines end the terminal's output."""

    title: str
    finding: str
    notes: Sequence[str] = ()
    tables: Sequence[Table] = ()
    plots: Sequence[Plot] = ()
    closing: Sequence[str] = ()


class Result(ABC):
    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""

    @abstractmethod
    def summary(self) -> Summary:
        """The finding in words, with its tables and plots."""

    def to_frame(self) -> pd.DataFrame:
        """The main table."""
        import pandas as pd

        return pd.DataFrame([dict(row) for row in self.summary().tables[0].rows])

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.summary().finding}>"

    def _repr_html_(self) -> str:
        table = self.to_frame().to_html(index=False, max_rows=60, float_format=number)
        return f"<p>{html.escape(self.summary().finding)}</p>{table}"


class PlottedResult(Result):
    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the main plot on `ax`, or on a new figure."""
        from ..reporting.plots.drawing import draw_on

        return draw_on(self.summary().plots[0], ax)


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a simulation. `partial` is the result so far."""

    def __init__(self, partial: Result) -> None:
        super().__init__()
        self.partial = partial


def as_json(result: Result) -> str:
    """JSON has no infinity, so the end of an interval that has none is null."""
    keys = result.to_dict()
    try:
        return json.dumps(keys, allow_nan=False)
    except ValueError:
        return json.dumps(json.loads(json.dumps(keys), parse_constant=lambda _: None))


def number(value: float) -> str:
    """The one format for figures: six decimals, or fewer where they would say nothing."""
    size = abs(value)
    if size == 0 or not math.isfinite(value):
        return f"{size if size == 0 else value:g}"
    if not 1e-4 <= size < 1e9:
        return f"{value:.{3 if size < 1 else 6}e}"
    return f"{value:,.{max(0, 6 - max(0, int(math.log10(size))))}f}"


def rough(value: float) -> str:
    """A width or a bound, to two significant digits."""
    return f"{float(f'{value:.2g}'):,g}"


def percent(share: float) -> str:
    return f"{100 * share:.10g}%"


def cell(value: Any) -> str:
    """A table's value as text."""
    if value is None:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        # A value that a person typed, such as 0.7, needs no trailing zeros.
        return f"{value + 0.0:,g}" if float(f"{value:.3g}") == value else number(value)
    return f"{value:,}" if isinstance(value, int) else str(value)
