"""Pictures of fits. Plotting libraries are imported only when one is drawn."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from ...calibration.durations.empirical import survival_steps
from ...calibration.durations.families import FAMILIES, Estimate
from ...calibration.durations.spans import Spans
from ...model.arrays import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_STEPS = 2_000
_MOST_NAMED_STATES = 6


def draw_durations(spans: Spans, fits: Sequence[Estimate], ax: Axes) -> None:
    from .drawing import COLOURS, DASHES, INK, legend_below

    times, longer = survival_steps(spans)
    if (spans.low < spans.high)[spans.finished].all():
        ax.plot(times, longer, "o", color=INK, markersize=4, label="records", zorder=3)
    else:
        # Evenly among the jobs, and ever more closely in the tail.
        picks = np.r_[np.linspace(1, times.size, _MOST_STEPS), np.geomspace(1, times.size, _MOST_STEPS)]
        kept = np.unique(times.size - picks.round().astype(int))
        ax.step(
            np.r_[0, times[kept]], np.r_[1, longer[kept]], where="post", color=INK, label="records", zorder=3
        )
    grid = np.linspace(0, 1, 400) ** 2 * 1.05 * times[-1]
    for rank, fit in enumerate(fits):
        look = list(FAMILIES).index(fit.family)
        label = f"{fit.family} (AIC +{fit.aic - fits[0].aic:,.1f})" if rank else f"{fit.family} (best)"
        ax.plot(grid, fit.survival(grid), color=COLOURS[look], linestyle=DASHES[look], label=label)
    ax.set_yscale("log", nonpositive="mask")
    ax.yaxis.set_major_formatter(lambda share, _: f"{100 * share:g}%")
    ax.yaxis.set_minor_formatter("")
    if spans.count.sum() < 500:
        ax.set_yticks([0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1])
    ax.set(
        title="Fitted laws against the records",
        xlabel="duration (periods, before rounding up)",
        ylabel="jobs that last longer",
        xlim=(0, grid[-1]),
        ylim=(min(0.09, 0.5 / spans.count.sum()), 1.2),
    )
    legend_below(ax)


def draw_wear(
    transitions: Floats, intervals: Floats, names: Sequence[str], thin: Sequence[int], ax: Axes
) -> None:
    from .drawing import BLUE, RED, legend_below, plain

    states = np.arange(len(names) - 1)
    leaving, (high, low) = 1 - transitions[states, states], 1 - intervals[states, states].T
    is_thin = np.isin(states, thin)
    for chosen, colour, marker, label in (
        (~is_thin, BLUE, "o", "estimate and interval"),
        (is_thin, RED, "s", "too little data"),
    ):
        if chosen.any():
            errors = np.array([leaving - low, high - leaving])[:, chosen]
            ax.errorbar(states[chosen], leaving[chosen], errors, fmt=marker, color=colour, label=label)
    if states.size <= _MOST_NAMED_STATES:
        labels = [
            str(i) if names[i] == str(i) else f"{i}: {plain(names[i][:12])}" for i in range(states.size)
        ]
        ax.set_xticks(states, labels)
    else:
        ax.locator_params(axis="x", integer=True)
    ax.set(title="How fast the machine wears", xlabel="wear state", ylabel="chance of leaving it in a period")
    ax.set_xlim(-0.6, states.size - 0.4)
    ax.set_ylim(bottom=0)
    legend_below(ax)
