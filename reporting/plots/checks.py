"""Exact against simulated figures."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from ...model.arrays import Floats
from ...model.quantities import COSTS
from ...validation.verdict import Check

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Checks = Mapping[str, Sequence[Check]]


def _figures(checks: Sequence[Check], names: Sequence[str]) -> Floats:
    """The exact values, the means and the half-widths; NaN for an interval without ends."""
    by_name = {c.quantity: (c.exact, c.estimate.mean, c.estimate.half_width) for c in checks}
    figures: Floats = np.array([by_name[name] for name in names]).T
    return np.where(np.isinf(figures), np.nan, figures)


def _offsets(count: int) -> Floats:
    return 0.3 * (np.arange(count) - (count - 1) / 2)


def draw_costs(checks: Checks, ax: Axes) -> None:
    import seaborn as sns

    from .drawing import COLOURS, COST_UNIT, GREY, INK, MARKERS, PALE, legend_below, panels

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
    import seaborn as sns

    from .drawing import COLOURS, GREY, MARKERS, PALE, legend_below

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
