"""The plot of `compare`."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from matplotlib.axes import Axes

from ...experiments.compare import Comparison
from ...model.formats import percent
from ..summary import Plot
from .drawing import BLUE, COST_UNIT, GREY, INK, PALE, legend_below, plain


def plots(comparison: Comparison) -> Iterator[Plot]:
    yield Plot(
        "differences",
        "Each policy's difference in g from the first, exact and simulated.",
        partial(_draw, comparison),
        (7.0, 2.4 + 0.4 * len(comparison.policies)),
    )


def _draw(comparison: Comparison, ax: Axes) -> None:
    ax.use_sticky_edges = False
    place = range(len(comparison.policies))
    widths = np.nan_to_num([each.half_width for each in comparison.policies], posinf=np.nan)
    ax.barh(
        place,
        [each.exact_difference for each in comparison.policies],
        0.6,
        color=PALE,
        edgecolor=GREY,
        label="exact",
    )
    label = f"simulated, with {percent(comparison.confidence)} interval"
    ax.errorbar(
        [each.difference for each in comparison.policies],
        place,
        xerr=widths,
        fmt="o",
        color=BLUE,
        capsize=4,
        label=label,
    )
    ax.axvline(0, color=INK, linewidth=0.8)
    ax.set_yticks(place, [plain(each.name) for each in comparison.policies])
    ax.set(title="Difference from the first policy", xlabel=f"Difference in g ({COST_UNIT})", ylabel="Policy")
    ax.invert_yaxis()
    legend_below(ax, 2)
