"""The plots of a policy: its map, and for a life law, g against the age of replacement."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.colors import ListedColormap
from matplotlib.ticker import MaxNLocator

from ...analytic.evaluation import Evaluation, cost_by_age
from ...analytic.solver import Solution
from ...model.arrays import Flags, Floats, Ints
from ...model.scenario import Scenario
from ..policy_words import Decision
from ..summary import Plot
from ..views import plots
from ..views.policy import words_for
from ..vocabulary import Vocabulary
from .drawing import BLUE, GREY, INK, MOST_TICKS, RED, label_wear, mark_best, panels, plain

# To wait and to act, and then the same where the line never gets to. Lightness alone tells them apart.
_COLOURS = ("#F2C56B", "#004C77", "#FBF5E6", "#7FA6C0")
_MOST_CELLS_WITH_WORDS = 12  # along each axis
_MOST_ROWS = 600  # about as many as a picture has pixels
_RARELY_OUTLIVED = 0.01  # the share of machines that outlive the ages shown
_FULL_BUFFERS_SHARE = 0.12  # of the axis
_LAST_TICK = 0.9  # of the capacity; a later one would run into "full"
_HEADROOM = 1.5  # Replacing a nearly new machine is ruinous, so the axis ends at this many times the dip.


@plots.register
def _evaluation_plots(evaluation: Evaluation) -> Iterator[Plot]:
    if evaluation.scenario.machine.life is not None:
        yield age_plot(evaluation, evaluation.run_to_failure_g if isinstance(evaluation, Solution) else None)
    yield policy_map(evaluation)


def policy_map(evaluation: Evaluation) -> Plot:
    verbs = " and to ".join(decision.verb for decision in words_for(evaluation).decisions)
    wear = "wear state" if evaluation.scenario.machine.life is None else "age"
    description = f"When to {verbs} the part, by {wear} and buffer level."
    return Plot("policy", description, partial(_draw_policy, evaluation))


def _draw_policy(evaluation: Evaluation, ax: Axes) -> None:
    policy = words_for(evaluation)
    seen: set[int] = set()
    for decision, panel in zip(policy.decisions, panels(ax, rows=[1] * len(policy.decisions)), strict=True):
        seen |= _draw_decision(evaluation.scenario, decision, panel)
    if policy.keeps_a_spare:
        ax.set_title("Keep a spare in stock. When to fit it")
    act = " or ".join(decision.verb for decision in policy.decisions)
    names = ("wait", act, "wait, never reached", f"{act}, never reached")
    for kind in sorted(seen):
        ax.fill_between([], [], facecolor=_COLOURS[kind], edgecolor=GREY, label=names[kind])


def _draw_decision(scenario: Scenario, decision: Decision, ax: Axes) -> set[int]:
    """Gives the kinds of cell that it drew."""
    words = Vocabulary(scenario)
    verb, table, reachable = decision.verb, decision.table, decision.reachable
    shown = _states_shown(scenario, table & reachable)
    states = np.arange(0, shown, math.ceil(shown / _MOST_ROWS))
    if words.by_age:  # No machine is ever older than its limit, which does not make the limit idle.
        reachable = reachable | (table & (table & reachable).any(axis=1, keepdims=True))
    kinds = (table[:, states] + 2 * ~reachable[:, states]).T
    ax.pcolormesh(
        _level_edges(ax.xaxis, scenario.buffer.capacity),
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
            ax.text(level, state / words.ages_in_a_unit, word, ha="center", va="center", color=colour)
    label_wear(ax.yaxis, words, shown)
    ax.grid(False)
    ax.set_title("When to order" if verb == "order" else "When to fit a part that is on hand")
    return set(kinds.flat)


def _states_shown(scenario: Scenario, acts: Flags) -> int:
    """Every wear state. Of ages, twice the policy's latest limit; or if it has none, the usual ones."""
    if scenario.machine.life is None:
        return scenario.wear_states
    latest_limit = int(acts.argmax(axis=1).max())
    usual = int(scenario.machine.life.inverse_survival(_RARELY_OUTLIVED))
    return min(scenario.wear_states, 1 + (2 * latest_limit or usual))


def _level_edges(axis: Axis, capacity: int) -> Floats:
    """Label an axis of buffer levels, and give the edges of their cells.

    A line with a large buffer is full most of the time, so that level gets a cell wide enough to see.
    """
    axis.set_label_text(f"Buffer level (units, of {capacity:,})")
    edges = np.arange(capacity + 2, dtype=np.float64) - 0.5
    if capacity < MOST_TICKS:
        axis.set_ticks(range(capacity + 1))
        return edges
    edges[-1] = edges[-2] + _FULL_BUFFERS_SHARE * capacity
    ticks = np.asarray(MaxNLocator(6, integer=True).tick_values(0, capacity))
    ticks = ticks[(ticks >= 0) & (ticks < _LAST_TICK * capacity)]
    axis.set_ticks([*ticks, edges[-2:].mean()], [*(f"{tick:,.0f}" for tick in ticks), "full"])
    return edges


def age_plot(evaluation: Evaluation, run_to_failure_g: float | None = None) -> Plot:
    ages, costs = cost_by_age(evaluation.scenario, evaluation.policy)
    verb = "ordered" if evaluation.scenario.shelf is None else "fitted"
    return Plot(
        "ages",
        f"g against the age at which the part is {verb}, if that age is the same at every buffer level.",
        partial(_draw_ages, evaluation, ages, costs, run_to_failure_g),
    )


def _draw_ages(
    evaluation: Evaluation, ages: Ints, costs: Floats, run_to_failure_g: float | None, ax: Axes
) -> None:
    words = Vocabulary(evaluation.scenario)
    decision = words_for(evaluation).decisions[-1]
    ax.plot(ages / words.ages_in_a_unit, costs, color=BLUE, label="one age at every level")
    if run_to_failure_g is not None:
        ax.axhline(run_to_failure_g, color=GREY, linestyle="--", label="running to failure")
    if len(decision.stretches) == 1 and not decision.is_always_from(words.failed):
        age = decision.stretches[0].limit
        mark_best(ax, age / words.ages_in_a_unit, evaluation.g, f"this policy: {words.state(age)}")
    else:
        ax.axhline(evaluation.g, color=RED, linestyle=":", label="this policy")

    known = np.append(costs[np.isfinite(costs)], evaluation.g)
    least = known.min()
    dip = max(*known[-2:], run_to_failure_g or least) - least
    if dip > 0 and known.max() > least + _HEADROOM * dip:
        ax.set_ylim(least - 0.1 * dip, least + _HEADROOM * dip)
    ax.set_title(f"When to {decision.verb} the part")
    ax.set(xlabel=words.wear_axis, ylabel=plain(words.g_axis))
