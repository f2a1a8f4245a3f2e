"""The plot of `compare`."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from matplotlib.axes import Axes

from ...experiments.compare import Comparison
from ...model.formats import percent
from ..summary import Plot
from ..views import plots
from ..views.comparison import name_of, spelt_out
from ..vocabulary import Vocabulary
from .drawing import BLUE, GREY, INK, PALE, label_rows, plain


@plots.register
def _comparison_plots(comparison: Comparison) -> Iterator[Plot]:
    kinds = "" if comparison.model else ", exact and simulated"
    description = f"Each policy's difference in g from the first{kinds}."
    yield Plot("differences", description, partial(_draw_differences, comparison))


def _draw_differences(comparison: Comparison, ax: Axes) -> None:
    words = Vocabulary(comparison.scenario)
    policies = comparison.policies
    places = range(len(policies))
    simulated = [each.difference for each in policies]
    widths = np.nan_to_num([each.half_width for each in policies], posinf=np.nan)

    ax.use_sticky_edges = False
    if comparison.model is None:
        exact = np.array([each.exact_difference for each in policies])
        ax.barh(places, exact, 0.6, color=PALE, edgecolor=GREY, label="exact")
    label = f"simulated, with {percent(comparison.confidence)} interval"
    ax.errorbar(simulated, places, xerr=widths, fmt="o", color=BLUE, capsize=4, label=label)
    ax.axvline(0, color=INK, linewidth=0.8)
    label_rows(ax, [spelt_out(name_of(each, words)) for each in policies])
    ax.set(title="Difference from the first policy", xlabel=plain(f"Difference in {words.g_axis}"))
