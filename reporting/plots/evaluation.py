"""The map of a policy."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from ...analytic.evaluation import Evaluation
from ...model.arrays import Flags
from ...model.policy import Policy
from ..summary import Plot
from .drawing import GREY, INK, legend_below


def plots(evaluation: Evaluation) -> Iterator[Plot]:
    yield Plot(
        "policy",
        "Map of the policy: whether to order or wait at each wear state and buffer level.",
        partial(draw_policy, evaluation.policy, evaluation.reachable),
    )


def draw_policy(policy: Policy, reachable: Flags, ax: Axes) -> None:
    # Lightness alone tells the four kinds apart.
    kinds = {"wait": "#F2C56B", "order": "#004C77", "wait, never reached": "#FBF5E6"}
    kinds["order, never reached"] = "#7FA6C0"
    kind = (policy.order_table + 2 * ~reachable).T
    colours = ListedColormap(list(kinds.values()))
    ax.imshow(kind, cmap=colours, vmin=0, vmax=3, origin="lower", aspect="auto", interpolation="nearest")
    ax.grid(False)
    if kind.shape[0] <= 12 and kind.shape[1] <= 12:
        for (state, level), index in np.ndenumerate(kind):
            word = ("wait", "order", "(wait)", "(order)")[index]
            ax.text(
                level, state, word, ha="center", va="center", color="white" if index == 1 else INK, size=9
            )
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    ax.set(title="When to order", xlabel="Buffer level (units)", ylabel="Wear state (0 is new)")
    legend_below(
        ax, 2, [Patch(facecolor=colour, edgecolor=GREY, label=name) for name, colour in kinds.items()]
    )
