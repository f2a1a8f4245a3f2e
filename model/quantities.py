"""The names of what is computed and measured, which the solver and the simulators both report."""

import numpy as np

from .arrays import Ints

COSTS = ("production", "holding", "shortage", "preventive", "corrective", "general_order", "urgent_order")
MEASURES = ("cycle_length", "availability", "service_level", "mean_buffer", "failure_probability")

MOST_BINS = 12


def bins(count: int) -> Ints:
    """The bin of each of `count` levels or states. Neighbours share one where there are many."""
    return np.arange(count) * min(count, MOST_BINS) // count


def bin_labels(count: int) -> list[str]:
    groups = (np.flatnonzero(bins(count) == index) for index in range(min(count, MOST_BINS)))
    return [f"{group[0]}" if group.size == 1 else f"{group[0]} to {group[-1]}" for group in groups]


def label(name: str) -> str:
    """A quantity's key as words."""
    return name.replace("_", " ") + (" cost" if name in COSTS else "")
