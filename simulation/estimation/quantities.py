"""Everything that a run estimates, each as a ratio of the tally's columns."""

import numpy as np

from ...model.arrays import Floats
from ...model.quantities import COSTS, bin_labels
from ...model.scenario import Scenario
from ..tally import COST_COLUMNS, LEVEL_COLUMNS, ORDER_COLUMNS, WIDTH, Column


def level_names(scenario: Scenario) -> dict[str, str]:
    """The name of each share of periods, by its bin's label."""
    return {
        text: f"share of periods at buffer level {text}" for text in bin_labels(scenario.buffer.capacity + 1)
    }


def order_names(scenario: Scenario) -> dict[str, str]:
    """The name of each share of cycles, by its bin's label. The last is the urgent orders."""
    labels = bin_labels(scenario.wear_states)
    return {text: f"share of orders in wear state {text}" for text in labels} | {"failed": URGENT_SHARE}


URGENT_SHARE = "share of orders after failure"


class Quantities:
    """g comes first. `service_level` is held as the share of demand not met, which keeps its digits."""

    def __init__(self, scenario: Scenario) -> None:
        parts: dict[str, tuple[int | slice, Column]] = {"g": (COST_COLUMNS, Column.PERIODS)}
        parts |= {name: (Column[name.upper()], Column.PERIODS) for name in COSTS}
        parts |= {
            "cycle_length": (Column.PERIODS, Column.CYCLES),
            "availability": (Column.PRODUCING, Column.PERIODS),
            "service_level": (Column.UNMET, Column.PERIODS),
            "mean_buffer": (Column.STOCK, Column.PERIODS),
            "failure_probability": (Column.FAILURES, Column.CYCLES),
        }
        for index, name in enumerate(level_names(scenario).values()):
            parts[name] = (LEVEL_COLUMNS.start + index, Column.PERIODS)
        for index, name in enumerate(order_names(scenario).values()):
            parts[name] = (
                Column.URGENT_ORDERS if name == URGENT_SHARE else ORDER_COLUMNS.start + index,
                Column.CYCLES,
            )
        self.names = list(parts)
        self._numerators = np.zeros((WIDTH, len(parts)))
        for index, (columns, _) in enumerate(parts.values()):
            self._numerators[columns, index] = 1
        self._denominators = [int(column) for _, column in parts.values()]

    def numerators(self, rows: Floats) -> Floats:
        return np.asarray(np.einsum("...c,cq->...q", rows, self._numerators))

    def denominators(self, rows: Floats) -> Floats:
        return rows[..., self._denominators]
