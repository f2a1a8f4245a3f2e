"""How fast a fitted machine leaves each wear state."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from matplotlib.axes import Axes

from ...calibration.wear.fit import WearFit
from ..summary import Plot
from .drawing import BLUE, RED, label_rows

_MOST_NAMED_STATES = 20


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
                leaving[chosen], states[chosen], xerr=errors[:, chosen], fmt=marker, color=colour, label=label
            )
    if states.size <= _MOST_NAMED_STATES:
        label_rows(ax, [_label(state, name) for state, name in enumerate(fit.states[:-1])])
    else:
        ax.locator_params(axis="y", integer=True)
        ax.invert_yaxis()
    ax.set(title="How fast the machine wears", xlabel="Chance of leaving it in a period", ylabel="Wear state")
    ax.set_xlim(left=0)


def _label(state: int, name: str) -> str:
    return name if name == str(state) else f"{state}: {name}"
