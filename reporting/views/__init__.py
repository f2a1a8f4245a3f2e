"""Finds the view of a result.

A view has a name. `views/NAME.py` registers with `summarise`, and `plots/NAME.py` with `plots`. Each file is
imported when it is first needed, so that `solve` starts at once.
"""

from __future__ import annotations

import html
from collections.abc import Iterable
from dataclasses import replace
from functools import partial, singledispatch
from importlib import import_module
from typing import TYPE_CHECKING

from ...model.formats import number
from ...model.result import Result
from ..latex import as_latex
from ..summary import Plot, Summary, inches

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# The view's name, by the name of the result's class.
VIEWS = {
    "Benchmark": "measuring",
    "Comparison": "comparison",
    "DurationFit": "fits",
    "Evaluation": "evaluation",
    "Findings": "measuring",
    "LifeFit": "fits",
    "Plan": "plan",
    "Reproduction": "reproduction",
    "Resampling": "resampling",
    "Run": "run",
    "Solution": "evaluation",
    "StressTest": "stress",
    "Sweep": "sweep",
    "TableOfLines": "table",
    "Validation": "validation",
    "WearFit": "fits",
}
_ROWS_IN_A_NOTEBOOK = 60


@singledispatch
def summarise(result: Result) -> Summary:
    """The sentences and tables. Each view registers a function for its kind of result."""
    raise NotImplementedError


@singledispatch
def plots(result: Result) -> Iterable[Plot]:
    """The same for the plots. A kind that registers none has those of its base class."""
    return ()


def summary_of(result: Result) -> Summary:
    view = next(VIEWS[kind.__name__] for kind in type(result).__mro__ if kind.__name__ in VIEWS)
    import_module(f".{view}", __package__)
    return replace(summarise(result), list_plots=partial(_plots, view, result))


def _plots(view: str, result: Result) -> Iterable[Plot]:
    import_module(f"..plots.{view}", __package__)
    return plots(result)


def main_table(result: Result) -> pd.DataFrame:
    import pandas as pd

    return pd.DataFrame([dict(row) for row in result.summary().tables[0].rows])


def draw_main_plot(result: Result, ax: Axes | None) -> Axes:
    from ..plots.pictures import draw_on

    return draw_on(result.summary().plot(), ax)


def figure_of(result: Result, name: str | None, width: str | None) -> Figure:
    from ..plots.pictures import new_figure

    return new_figure(result.summary().plot(name), None if width is None else inches(width, "width"))


def latex_of(result: Result, name: str | None, width: str) -> str:
    from ..method import confidence_of

    return as_latex(result.summary().table(name), inches(width, "width"), confidence_of(result))


def notebook_html(result: Result) -> str:
    table = main_table(result).to_html(index=False, max_rows=_ROWS_IN_A_NOTEBOOK, float_format=number)
    return f"<p>{html.escape(result.summary().finding)}</p>{table}"
