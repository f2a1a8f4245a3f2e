"""Finds the view of a result.

A view has a name. `views/NAME.py` has `summarise(result)`, which gives the sentences and tables, and
`plots/NAME.py` has `plots(result)`. Without that file, a result has the plots of its base class. Each file is
imported when it is first needed, so that `solve` starts at once.
"""

from __future__ import annotations

import html
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from importlib import import_module
from importlib.util import find_spec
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
    "Benchmark": "benchmark",
    "Comparison": "comparison",
    "DurationFit": "durations",
    "Evaluation": "evaluation",
    "Findings": "trust",
    "LifeFit": "lives",
    "Plan": "plan",
    "Reproduction": "reproduction",
    "Resampling": "resampling",
    "Run": "run",
    "Solution": "solution",
    "StressTest": "stress",
    "Sweep": "sweep",
    "TableOfLines": "table",
    "Validation": "validation",
    "WearFit": "wear",
}
_ROWS_IN_A_NOTEBOOK = 60


def summary_of(result: Result) -> Summary:
    names = [VIEWS[kind.__name__] for kind in type(result).__mro__ if kind.__name__ in VIEWS]
    summary: Summary = import_module(f".{names[0]}", __package__).summarise(result)
    return replace(summary, list_plots=partial(_plots, names, result))


def _plots(names: Iterable[str], result: Result) -> Iterator[Plot]:
    for module in (f"..plots.{name}" for name in names):
        if find_spec(module, __package__):
            yield from import_module(module, __package__).plots(result)
            return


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
