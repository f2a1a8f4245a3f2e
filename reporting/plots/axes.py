"""Axes of wear states, ages and buffer levels, in the scenario's words."""

import math

import numpy as np
from matplotlib.axis import Axis
from matplotlib.ticker import MaxNLocator

from ...model.arrays import Floats
from ..vocabulary import Vocabulary
from .drawing import plain

_MOST_TICKS = 12
_FULL_BUFFERS_SHARE = 0.12  # of the axis
_LAST_TICK = 0.95  # of the capacity; a later one would run into "full"


def label_wear(axis: Axis, words: Vocabulary, states: int) -> None:
    """For an axis that shows the first `states` wear states, divided by `words.ages_in_a_unit`."""
    axis.set_label_text(words.wear_axis)
    if words.by_age or (states > _MOST_TICKS and not words.state_names):
        axis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1))
        axis.set_major_formatter("{x:,.10g}")
        return
    shown = range(0, states, math.ceil(states / _MOST_TICKS))
    names = [plain(words.state_label_or_failed(state)) for state in shown]
    axis.set_ticks(shown, names)


def level_edges(axis: Axis, capacity: int) -> Floats:
    """Label an axis of buffer levels, and give the edges of their cells.

    A line with a large buffer is full most of the time, so that level gets a cell wide enough to see.
    """
    axis.set_label_text(f"Buffer level (units, of {capacity:,})")
    edges = np.arange(capacity + 2, dtype=np.float64) - 0.5
    if capacity < _MOST_TICKS:
        axis.set_ticks(range(capacity + 1))
        return edges
    edges[-1] = edges[-2] + _FULL_BUFFERS_SHARE * capacity
    ticks = [
        tick
        for tick in MaxNLocator(6, integer=True).tick_values(0, capacity)
        if 0 <= tick < _LAST_TICK * capacity
    ]
    axis.set_ticks([*ticks, edges[-2:].mean()], [*(f"{tick:,.0f}" for tick in ticks), "full"])
    return edges
