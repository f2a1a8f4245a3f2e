"""Exact against simulated figures."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial

import numpy as np
import seaborn as sns
from matplotlib.axes import Axes

from ...model.arrays import Floats
from ...model.quantities import COSTS
from ...simulation.estimation.quantities import level_names, order_names
from ...validation.checks import Check
from ...validation.validate import Validation
from ..summary import Plot
from . import evaluation
from .drawing import (
    COLOURS,
    COST_UNIT,
    GREY,
    INK,
    MARKERS,
    PALE,
    legend_below,
    panels,
)
from .life import draw_life
from .run import convergence

Checks = Mapping[str, Sequence[Check]]


def plots(validation: Validation) -> Iterator[Plot]:
    scenario, checks = validation.scenario, validation.checks
    levels = ("How full the buffer is", "Buffer level (units)", "Share of periods")
    wear = ("Wear when the part is ordered", "Wear state", "Share of cycles")
    yield convergence(validation.runs[0], validation.g, validation.expected)
    yield Plot(
        "costs",
        "Each cost, exact and simulated, and their difference against its interval.",
        partial(draw_costs, checks),
    )
    yield Plot(
        "buffer_levels",
        "The share of periods at each buffer level, exact and simulated.",
        partial(draw_shares, checks, level_names(scenario), levels),
    )
    yield Plot(
        "wear_at_order",
        "The share of orders placed in each wear state, exact and simulated.",
        partial(draw_shares, checks, order_names(scenario), wear),
    )
    yield from evaluation.plots(validation.evaluation)
    life = validation.life
    yield Plot(
        "life",
        f"Wear, buffer, orders, maintenance and shortages over {life.periods} periods of the SimPy model.",
        partial(draw_life, scenario, life),
        (7.0, 5.6),
    )


def _figures(checks: Sequence[Check], names: Sequence[str]) -> Floats:
    """The exact values, the means and the half-widths; NaN for an interval without ends."""
    by_name = {c.quantity: (c.exact, c.estimate.mean, c.estimate.half_width) for c in checks}
    figures: Floats = np.array([by_name[name] for name in names]).T
    return np.where(np.isinf(figures), np.nan, figures)


def _offsets(count: int) -> Floats:
    return 0.3 * (np.arange(count) - (count - 1) / 2)


def draw_costs(checks: Checks, ax: Axes) -> None:
    sizes, gaps = panels(ax, columns=(3, 2))
    names, place = [name.replace("_", " ") for name in COSTS], np.arange(len(COSTS))
    exact = _figures(next(iter(checks.values())), COSTS)[0]
    sns.barplot(
        x=exact, y=names, orient="y", color=PALE, edgecolor=GREY, label="exact", legend=False, ax=sizes
    )
    gaps.axvspan(-1, 1, color=PALE, alpha=0.6, linewidth=0)
    gaps.axvline(0, color=INK, linewidth=0.8)
    for engine, offset, colour, marker in zip(checks, _offsets(len(checks)), COLOURS, MARKERS, strict=False):
        _, mean, width = _figures(checks[engine], COSTS)
        sizes.errorbar(
            mean, place + offset, xerr=width, fmt=marker, color=colour, label=f"simulated ({engine})"
        )
        gaps.plot((mean - exact) / np.where(width > 0, width, np.nan), place + offset, marker, color=colour)
    sizes.set(title="Costs, exact and simulated", xlabel=COST_UNIT.capitalize(), ylabel="")
    gaps.set(title="Their difference", xlabel="Half-widths of the interval", ylim=sizes.get_ylim(), yticks=[])
    legend_below(sizes, 3)


def draw_shares(checks: Checks, names: Mapping[str, str], texts: tuple[str, str, str], ax: Axes) -> None:
    quantities, labels = list(names.values()), [text.partition(" to ")[0] for text in names]
    exact = _figures(next(iter(checks.values())), quantities)[0]
    sns.barplot(x=labels, y=exact, orient="x", color=PALE, edgecolor=GREY, label="exact", ax=ax)
    for engine, offset, colour, marker in zip(checks, _offsets(len(checks)), COLOURS, MARKERS, strict=False):
        _, mean, width = _figures(checks[engine], quantities)
        place = np.arange(len(labels)) + offset
        ax.errorbar(place, mean, yerr=width, fmt=marker, color=colour, label=f"simulated ({engine})")
    grouped = ", the lowest of each group" * (labels != list(names))
    ax.set(title=texts[0], xlabel=texts[1] + grouped, ylabel=texts[2])
    legend_below(ax, 3)
