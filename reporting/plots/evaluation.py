"""The map of a policy."""

import math
from collections.abc import Iterator, Mapping
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch

from ...analytic.evaluation import Evaluation
from ...model.arrays import Flags
from ...model.scenario import Scenario
from ..summary import Plot
from ..views.policy import words_for
from ..vocabulary import Vocabulary
from .ages import age_plot
from .axes import label_wear, level_edges
from .drawing import GREY, INK, legend_below, panels

# To wait and to act, and then the same where the line never gets to. Lightness alone tells them apart.
_COLOURS = ("#F2C56B", "#004C77", "#FBF5E6", "#7FA6C0")
_MOST_CELLS_WITH_WORDS = 12  # along each axis
_MOST_ROWS = 600  # about as many as a picture has pixels
_RARELY_OUTLIVED = 0.01  # the share of machines that outlive the ages shown


def plots(evaluation: Evaluation) -> Iterator[Plot]:
    if evaluation.scenario.machine.life is not None:
        yield age_plot(evaluation)
    yield policy_map(evaluation)


def policy_map(evaluation: Evaluation) -> Plot:
    policy = evaluation.policy
    decisions = {"order": (policy.order_table, evaluation.reachable)}
    if policy.maintenance_table is not None and evaluation.reachable_with_part is not None:
        decisions["fit"] = (policy.maintenance_table, evaluation.reachable_with_part)
    if words_for(evaluation).keeps_a_spare:  # Its map would be of one colour; the title says it.
        del decisions["order"]
    wear = "wear state" if evaluation.scenario.machine.life is None else "age"
    return Plot(
        "policy",
        f"Map of the policy: when to {' and to '.join(decisions)} the part, by {wear} and buffer level.",
        partial(_draw_policy, evaluation.scenario, decisions),
        (7.0, 2.0 + 2.2 * len(decisions)),
    )


def _draw_policy(scenario: Scenario, decisions: Mapping[str, tuple[Flags, Flags]], ax: Axes) -> None:
    """Each decision has its table, and where the line can get to with that decision still to take."""
    places = panels(ax, rows=[1] * len(decisions))
    for panel, (verb, (table, reachable)) in zip(places, decisions.items(), strict=True):
        _draw_decision(scenario, verb, table, reachable, panel)
    if "order" not in decisions:
        ax.set_title("Keep a spare in stock. When to fit it")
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
    """Every wear state. Of ages, twice the policy's latest limit; or if it has none, the usual ones."""
    if scenario.machine.life is None:
        return scenario.wear_states
    latest_limit = int(acts.argmax(axis=1).max())
    usual = int(scenario.machine.life.inverse_survival(_RARELY_OUTLIVED))
    return min(scenario.wear_states, 1 + (2 * latest_limit or usual))
