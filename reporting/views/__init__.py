"""Finds the view of a result.

A view has a name. `views/NAME.py` registers with `summarise`, and `plots/NAME.py` with `plots`. Each file is
imported when it is first needed, so that `solve` starts at once.
"""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial, singledispatch
from importlib import import_module

from ...model.result import Result
from ..summary import Plot, Summary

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
