"""What every result offers.

A result is plain, frozen data. Its sentences, tables and plots are made in `reporting`, and this file is the
one place that hands over to it.
"""

from __future__ import annotations

import json
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, TypeVar

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

    from ..reporting.summary import Summary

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


class Result(ABC):
    """What a command's function gives back."""

    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""

    def summary(self) -> Summary:
        """The finding in words, with its tables and plots."""
        from ..reporting import views

        return views.summary_of(self)

    def to_frame(self) -> pd.DataFrame:
        """The main table, as a pandas data frame."""
        from ..reporting import views

        return views.main_table(self)

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.summary().finding}>"

    def _repr_html_(self) -> str:
        from ..reporting import views

        return views.notebook_html(self)


class PlottedResult(Result):
    """A result that has a plot."""

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the main plot on `ax`, or on a new figure, and give back the axes."""
        from ..reporting import views

        return views.draw_main_plot(self, ax)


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
