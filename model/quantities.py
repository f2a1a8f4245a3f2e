"""The names of what is computed and measured, which the solver and the simulators both report."""

import numpy as np

from .arrays import Ints
from .costs import COSTS
from .scenario import Scenario

MEASURES = ("cycle_length", "availability", "service_level", "mean_buffer", "failure_probability")

MOST_BINS = 12
_RARELY_OUTLIVED = 0.05  # the share of machines that outlive the usual ages


def bins(count: int) -> Ints:
    """The bin of each of `count` levels or states. Neighbours share one where there are many."""
    return np.arange(count) * min(count, MOST_BINS) // count


def wear_bins(scenario: Scenario) -> Ints:
    """The bin of each wear state or age. The bins count from 0, and none is empty."""
    life = scenario.machine.life
    if life is None or scenario.wear_states <= MOST_BINS:
        return bins(scenario.wear_states)
    # Few machines reach the last ages, so those share one bin, and the usual ages get the rest.
    usual_ages = max(MOST_BINS, int(life.inverse_survival(_RARELY_OUTLIVED)))
    return np.pad(bins(usual_ages), (0, scenario.wear_states - usual_ages), mode="edge")


def bin_labels(bin_of: Ints) -> list[str]:
    groups = (np.flatnonzero(bin_of == index) for index in range(bin_of[-1] + 1))
    return [f"{group[0]}" if group.size == 1 else f"{group[0]} to {group[-1]}" for group in groups]


def label(name: str) -> str:
    """A quantity's key as words."""
    return name.replace("_", " ") + (" cost" if name in COSTS else "")
