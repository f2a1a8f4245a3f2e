"""The plot of a stress test of a user's own model."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from matplotlib.axes import Axes

from ...experiments.stress.simulated import SimulatedStressTest
from ..summary import Plot
from ..vocabulary import Vocabulary
from .drawing import BLUE, INK, PALE, legend_below, plain

_MOST_CASES = 25


def plots(test: SimulatedStressTest) -> Iterator[Plot]:
    yield Plot(
        "cases",
        "The simulated g of each case with its interval, the dearest first, beside the line as planned.",
        partial(draw_cases, test),
        (7.0, 2.1 + 0.22 * min(len(test.cases), _MOST_CASES)),
    )


def draw_cases(test: SimulatedStressTest, ax: Axes) -> None:
    ranked = sorted(test.cases, key=lambda case: -case.g)[:_MOST_CASES]
    places = range(len(ranked))
    widths = np.nan_to_num([case.run.half_width for case in ranked], posinf=np.nan)
    ax.axvline(test.base.g, color=INK, linewidth=0.8, label="as planned")
    if np.isfinite(test.base.interval).all():
        ax.axvspan(*test.base.interval, color=PALE, zorder=0, label="its interval")
    ax.errorbar(
        [case.g for case in ranked], places, xerr=widths, fmt="o", color=BLUE, capsize=2, label="stressed"
    )
    ax.set_yticks(places, [plain(case.name) for case in ranked], fontsize=9)
    rest = f": the dearest {len(ranked)} of {len(test.cases)}" if len(test.cases) > len(ranked) else ""
    ax.set(
        title=plain(f"{test.model} by case{rest}"),
        xlabel=plain(f"Simulated g ({Vocabulary(test.base.scenario).rate_unit})"),
        ylim=(len(ranked) - 0.4, -0.6),
    )
    legend_below(ax, 3)
