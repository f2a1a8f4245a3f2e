"""For a life law: g against the age of replacement."""

from functools import partial

import numpy as np
from matplotlib.axes import Axes

from ...analytic.ages import cost_by_age
from ...analytic.evaluation import Evaluation
from ...model.arrays import Floats, Ints
from ..policy_words import stretches_of
from ..summary import Plot
from ..vocabulary import Vocabulary
from .drawing import BLUE, GREY, RED, legend_below, plain

_HEADROOM = 1.5  # Replacing a nearly new machine is ruinous, so the axis ends at this many times the dip.


def age_plot(evaluation: Evaluation, run_to_failure_g: float | None = None) -> Plot:
    ages, costs = cost_by_age(evaluation.scenario, evaluation.policy)
    verb = "ordered" if evaluation.scenario.shelf is None else "fitted"
    return Plot(
        "ages",
        f"g against the age at which the part is {verb}, if that age is the same at every buffer level.",
        partial(_draw, evaluation, ages, costs, run_to_failure_g),
    )


def _draw(
    evaluation: Evaluation, ages: Ints, costs: Floats, run_to_failure_g: float | None, ax: Axes
) -> None:
    words = Vocabulary(evaluation.scenario)
    policy = evaluation.policy
    has_shelf = policy.maintenance_table is not None
    ax.plot(ages / words.ages_in_a_unit, costs, color=BLUE, label="one age at every level")
    if run_to_failure_g is not None:
        ax.axhline(run_to_failure_g, color=GREY, linestyle="--", label="running to failure")
    stretches = stretches_of(policy.order_table, evaluation.reachable)
    if policy.maintenance_table is not None:
        stretches = stretches_of(policy.maintenance_table, evaluation.reachable_with_part)
    if len(stretches) == 1 and stretches[0].limit != words.failed:
        age = stretches[0].limit
        label = f"this policy: {words.state(age)}"
        ax.plot(age / words.ages_in_a_unit, evaluation.g, "*", color=RED, markersize=13, label=label)
    else:
        ax.axhline(evaluation.g, color=RED, linestyle=":", label="this policy")

    known = np.append(costs[np.isfinite(costs)], evaluation.g)
    least = known.min()
    dip = max(*known[-2:], run_to_failure_g or least) - least
    if dip > 0 and known.max() > least + _HEADROOM * dip:
        ax.set_ylim(least - 0.1 * dip, least + _HEADROOM * dip)
    ax.set_title(f"When to {'fit' if has_shelf else 'order'} the part")
    ax.set(xlabel=words.wear_axis, ylabel=plain(words.g_axis))
    ax.xaxis.set_major_formatter("{x:,.10g}")
    legend_below(ax, 3)
