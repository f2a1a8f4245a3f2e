"""How fast a fitted machine leaves each wear state."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from matplotlib.axes import Axes

from ...calibration.wear.fit import WearFit
from ..summary import Plot
from .drawing import BLUE, RED, legend_below, plain

_MOST_NAMED_STATES = 6
_LONGEST_NAME = 12


def plots(fit: WearFit) -> Iterator[Plot]:
    description = "The chance of leaving each working state in one period, with its interval."
    yield Plot("wear", description, partial(_draw, fit))


def _draw(fit: WearFit, ax: Axes) -> None:
    states = np.arange(len(fit.states) - 1)
    leaving = 1 - fit.transitions[states, states]
    high, low = 1 - fit.intervals[states, states].T
    errors = np.array([leaving - low, high - leaving])
    is_thin = np.isin(states, fit.thin_states)
    for chosen, colour, marker, label in (
        (~is_thin, BLUE, "o", "estimate and interval"),
        (is_thin, RED, "s", "too little data"),
    ):
        if chosen.any():
            ax.errorbar(
                states[chosen], leaving[chosen], errors[:, chosen], fmt=marker, color=colour, label=label
            )
    if states.size <= _MOST_NAMED_STATES:
        ax.set_xticks(states, [_label(state, name) for state, name in enumerate(fit.states[:-1])])
    else:
        ax.locator_params(axis="x", integer=True)
    ax.set(title="How fast the machine wears", xlabel="wear state", ylabel="chance of leaving it in a period")
    ax.set_xlim(-0.6, states.size - 0.4)
    ax.set_ylim(bottom=0)
    legend_below(ax)


def _label(state: int, name: str) -> str:
    return name if name == str(state) else f"{state}: {plain(name[:_LONGEST_NAME])}"
