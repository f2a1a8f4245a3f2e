"""The map of a policy."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch

from ...analytic.evaluation import Evaluation
from ...model.arrays import Flags
from ...model.scenario import Scenario
from ..summary import Plot
from ..vocabulary import Vocabulary
from .axes import label_wear, level_edges
from .drawing import GREY, INK, legend_below, panels

# To wait and to act, and then the same where the line never gets to. Lightness alone tells them apart.
_COLOURS = ("#F2C56B", "#004C77", "#FBF5E6", "#7FA6C0")
_MOST_CELLS_WITH_WORDS = 12  # along each axis
_MOST_ROWS = 600  # about as many as a picture has pixels
_RARELY_OUTLIVED = 0.01  # the share of machines that outlive the ages shown


def plots(evaluation: Evaluation) -> Iterator[Plot]:
    has_shelf = evaluation.scenario.shelf is not None
    wear = "age" if evaluation.scenario.machine.life else "wear state"
    decisions = "when to order the part, and when to fit it," if has_shelf else "whether to order or wait"
    yield Plot(
        "policy",
        f"Map of the policy: {decisions} at each {wear} and buffer level.",
        partial(_draw_policy, evaluation),
        (7.0, 6.4 if has_shelf else 4.2),
    )


def _draw_policy(evaluation: Evaluation, ax: Axes) -> None:
    policy = evaluation.policy
    decisions = {"order": (policy.order_table, evaluation.reachable)}
    if policy.maintenance_table is not None and evaluation.reachable_with_part is not None:
        decisions["fit"] = (policy.maintenance_table, evaluation.reachable_with_part)
    places = panels(ax, rows=[1] * len(decisions))
    for panel, (verb, (table, reachable)) in zip(places, decisions.items(), strict=True):
        _draw_decision(evaluation.scenario, verb, table, reachable, panel)
    act = " or ".join(decisions)
    names = ("wait", act, "wait, never reached", f"{act}, never reached")
    key = [
        Patch(facecolor=colour, edgecolor=GREY, label=name)
        for name, colour in zip(names, _COLOURS, strict=True)
    ]
    legend_below(places[-1], 2, key)


def _draw_decision(scenario: Scenario, verb: str, table: Flags, reachable: Flags, ax: Axes) -> None:
    words = Vocabulary(scenario)
    shown = _states_shown(scenario, table & reachable)
    states = np.arange(0, shown, math.ceil(shown / _MOST_ROWS))
    kinds = (table[:, states] + 2 * ~reachable[:, states]).T
    ax.pcolormesh(
        level_edges(ax.xaxis, scenario.buffer.capacity),
        (np.append(states, shown) - 0.5) / words.ages_in_a_unit,
        kinds,
        cmap=ListedColormap(list(_COLOURS)),
        vmin=0,
        vmax=len(_COLOURS) - 1,
        rasterized=True,
    )
    if max(kinds.shape) <= _MOST_CELLS_WITH_WORDS:
        for (state, level), kind in np.ndenumerate(kinds):
            word = ("wait", verb, "(wait)", f"({verb})")[kind]
            colour = "white" if word == verb else INK
            ax.text(level, state / words.ages_in_a_unit, word, ha="center", va="center", color=colour, size=9)
    label_wear(ax.yaxis, words, shown)
    ax.grid(False)
    ax.set_title("When to order" if verb == "order" else "When to fit a part that is on hand")


def _states_shown(scenario: Scenario, acts: Flags) -> int:
    """Every wear state; or the usual ages, and some past the first at which the policy acts."""
    if scenario.machine.life is None:
        return scenario.wear_states
    usual = int(scenario.machine.life.inverse_survival(_RARELY_OUTLIVED))
    latest_limit = int(acts.argmax(axis=1).max())
    return min(scenario.wear_states, 1 + max(usual, latest_limit + latest_limit // 4))
