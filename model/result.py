"""What every result offers.

A result is plain, frozen data. Its sentences, tables and plots are made in `reporting`, and this file is the
one place that hands over to it.
"""

from __future__ import annotations

import html
import json
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping
from functools import wraps
from typing import TYPE_CHECKING, Any, TypeVar

from .formats import number
from .keys import as_data

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from ..reporting.summary import Summary

_ROWS_IN_A_NOTEBOOK = 60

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


class Finding(str):
    """Something that a fit found in its records. It is a sentence to people, and data to a program."""

    name: str
    facts: Mapping[str, Any]


def finding(name: str, /, **facts: Any) -> Finding:
    """It is worded at once, while it is known whether the caller types flags, keys or Python."""
    from ..reporting.findings import sentence

    found = Finding(sentence(name, facts))
    found.name = name
    found.facts = facts
    return found


class Result(ABC):
    """What a command's function gives back."""

    def __init_subclass__(cls) -> None:
        # So a result may put any object under a key.
        if "to_dict" in vars(cls):
            cls.to_dict = _giving_data(cls.to_dict)  # type: ignore[method-assign]

    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""

    def summary(self) -> Summary:
        """The finding in words, with its tables and plots."""
        from ..reporting import views

        return views.summary_of(self)

    def to_frame(self) -> pd.DataFrame:
        """The main table, as a pandas data frame."""
        import pandas as pd

        return pd.DataFrame([dict(row) for row in self.summary().tables[0].rows])

    @property
    def plot_names(self) -> tuple[str, ...]:
        """The plots that `figure` can draw, the main one first."""
        return tuple(plot.name for plot in self.summary().plots)

    def figure(self, name: str | None = None, width: str | None = None) -> Figure:
        """A plot as a matplotlib figure, in your own typeface and sizes if you have set any.

        Args:
            name: One of `plot_names`. By default, the main plot.
            width: Such as "3.4in" or "85mm", to lay it out for print. It then has no title, and the
                figure's `get_label()` gives its caption.
        """
        from ..reporting.plots.pictures import new_figure
        from ..reporting.summary import inches

        return new_figure(self.summary().plot(name), None if width is None else inches(width, "width"))

    def to_latex(self, name: str | None = None, width: str = "3.4in") -> str:
        """A table as a LaTeX tabular, which needs the package booktabs.

        Args:
            name: That of its CSV file in a report. By default, the main table.
            width: What it must fit in.
        """
        from ..reporting.latex import as_latex
        from ..reporting.method import confidence_of
        from ..reporting.summary import inches

        return as_latex(self.summary().table(name), inches(width, "width"), confidence_of(self))

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.summary().finding}>"

    def _repr_html_(self) -> str:
        table = self.to_frame().to_html(index=False, max_rows=_ROWS_IN_A_NOTEBOOK, float_format=number)
        return f"<p>{html.escape(self.summary().finding)}</p>{table}"


class PlottedResult(Result):
    """A result that has a plot."""

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the main plot on `ax`, or on a new figure, and give back the axes."""
        from ..reporting.plots.pictures import draw_on

        return draw_on(self.summary().plot(), ax)


class Interrupted(KeyboardInterrupt):
    """Raised by Ctrl-C during `simulate`, `validate` or `compare`.

    Args:
        partial: The result so far, which is kept as the attribute of this name.

    >>> import wearline
    >>> try:
    ...     run = wearline.simulate(wearline.load("paper"), periods=1e6, seed=1)
    ... except wearline.Interrupted as stop:
    ...     run = stop.partial
    >>> round(run.mean, 1)
    4.8
    """

    def __init__(self, partial: Result) -> None:
        super().__init__()
        self.partial = partial


def as_json(result: Result) -> str:
    return json.dumps(result.to_dict(), allow_nan=False)


def _giving_data(to_dict: Callable[..., Any]) -> Callable[..., Any]:
    return wraps(to_dict)(lambda self: as_data(to_dict(self)))
