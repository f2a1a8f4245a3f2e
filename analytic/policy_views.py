"""A policy in words, and as a map."""

from __future__ import annotations

import itertools
from typing import TYPE_CHECKING

import numpy as np

from ..model.arrays import Flags
from ..model.policy import Policy
from ..model.result import Table

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def policy_table(policy: Policy, reachable: Flags) -> Table:
    """One sentence for each stretch of buffer levels with the same rule."""
    rules = map(_rule, policy.order_table, reachable)
    rows = []
    for rule, stretch in itertools.groupby(enumerate(rules), key=lambda pair: pair[1]):
        levels = [level for level, _ in stretch]
        span = f"{levels[0]}" if len(levels) == 1 else f"{levels[0]} to {levels[-1]}"
        rows.append({"rule": f"With {span} in the buffer, {rule}."})
    return Table("policy", "Policy", rows)


def _rule(orders: Flags, reachable: Flags) -> str:
    states = np.flatnonzero(orders)
    if states.size == 0:
        rule = "wait for failure"
    elif states.size == orders.size:
        rule = "order at any wear"
    elif states[0] + states.size == orders.size:
        rule = f"order from wear state {states[0]}"
    else:
        rule = f"order in wear state{'s' * (states.size > 1)} {', '.join(map(str, states))}"
    if not reachable.any():
        return f"{rule} (never applies: not reached)"
    if states.size and not (orders & reachable).any():
        why = "wear is lower" if reachable[1:].any() else "still new"
        return f"{rule} (never applies: {why})"
    return rule


def draw_policy(policy: Policy, reachable: Flags, ax: Axes) -> None:
    from matplotlib.colors import ListedColormap
    from matplotlib.patches import Patch
    from matplotlib.ticker import MaxNLocator

    from ..reporting.plots.drawing import GREY, INK, legend_below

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
