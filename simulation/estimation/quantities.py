"""Everything that a run estimates, each as a ratio of the tally's columns."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ...model.arrays import Floats
from ...model.costs import costs_of
from ...model.quantities import bin_labels, wear_bin_labels
from ...model.scenario import Scenario
from ..tally import COST_COLUMNS, JOB_COLUMNS, LEVEL_COLUMNS, ORDER_COLUMNS, WIDTH, Column, Tally, cost_column
from .intervals import Errors, errors_of, linearised

FAILED = "failed"


def level_names(scenario: Scenario) -> dict[str, str]:
    """The name of each share of periods, by its bin's label."""
    labels = bin_labels(scenario.buffer.capacity + 1)
    return {label: f"share of periods at buffer level {label}" for label in labels}


def order_names(scenario: Scenario) -> dict[str, str]:
    """The name of each share of orders, by its bin's label. The last is the urgent orders."""
    return _wear_names(scenario, "orders")


def job_names(scenario: Scenario) -> dict[str, str]:
    """The same for maintenance jobs. Only with a shelf is their start a decision, and so checked."""
    return {} if scenario.shelf is None else _wear_names(scenario, "jobs begun")


def _wear_names(scenario: Scenario, things: str) -> dict[str, str]:
    where = "in wear state" if scenario.machine.life is None else "at age"
    names = {label: f"share of {things} {where} {label}" for label in wear_bin_labels(scenario)}
    return names | {FAILED: f"share of {things} after failure"}


def rows_of(tally: Tally) -> Floats:
    """The batches, with a further column for each of the user's own costs."""
    return np.column_stack([tally.batches, *tally.own_costs.values()])


def costs_in(rows: Floats) -> Floats:
    """The sum of all costs in each row, with the user's own."""
    return np.asarray(rows[..., COST_COLUMNS].sum(axis=-1) + rows[..., WIDTH:].sum(axis=-1))


@dataclass(frozen=True)
class Ratios:
    """Arrays over the quantities."""

    values: Floats
    denominators: Floats  # summed over the batches
    shares: Floats  # [batch, quantity]: of the error
    errors: Errors


class Quantities:
    """g comes first. `service_level` is held as the share of demand not met, which keeps its digits."""

    def __init__(self, scenario: Scenario, own_costs: Iterable[str] = ()) -> None:
        own = {name: WIDTH + place for place, name in enumerate(own_costs)}
        costs = {name: cost_column(name) for name in costs_of(scenario)} | own
        parts: dict[str, tuple[int | list[int], Column]] = {
            "g": ([*range(WIDTH)[COST_COLUMNS], *own.values()], Column.PERIODS),
            **{name: (column, Column.PERIODS) for name, column in costs.items()},
            "cycle_length": (Column.PERIODS, Column.LIVES),
            "availability": (Column.PRODUCING, Column.PERIODS),
            "service_level": (Column.UNMET, Column.PERIODS),
            "mean_buffer": (Column.STOCK, Column.PERIODS),
            "failure_probability": (Column.FAILURES, Column.LIVES),
        }
        self.costs = list(costs)
        self.first_share = len(parts)
        for place, name in enumerate(level_names(scenario).values()):
            parts[name] = (LEVEL_COLUMNS.start + place, Column.PERIODS)
        by_wear = (
            (order_names(scenario), ORDER_COLUMNS, Column.URGENT_ORDERS),
            (job_names(scenario), JOB_COLUMNS, Column.FAILURES),
        )
        for names, columns, after_failure in by_wear:
            for place, (label, name) in enumerate(names.items()):
                parts[name] = (after_failure if label == FAILED else columns.start + place, Column.LIVES)

        self.names = list(parts)
        numerators = [columns for columns, _ in parts.values()]
        self._every_cost = numerators[0]
        self._numerators = numerators[1:]
        self._denominators = [int(column) for _, column in parts.values()]
        self._width = WIDTH + len(own)

    def numerators(self, rows: Floats) -> Floats:
        total_cost = rows[:, self._every_cost].sum(axis=1)
        return np.column_stack([total_cost, rows[:, self._numerators]])

    def denominators(self, rows: Floats) -> Floats:
        denominators = rows[:, self._denominators]
        denominators[:, self.names.index("service_level")] -= rows[:, Column.NO_DEMAND]
        return denominators

    def ratios(self, rows: Floats) -> Ratios:
        denominators = self.denominators(rows)
        values, shares = linearised(self.numerators(rows), denominators)
        totals = denominators.sum(axis=0)
        scale = self.numerators(np.abs(rows)).sum(axis=0) / totals
        return Ratios(values, totals, shares, errors_of(shares, rows[:, Column.LIVES], scale))

    def moves(self, ratios: Ratios, changes: Floats) -> Floats:
        """[change, quantity]: how far each of these changes of the tally would move each estimate."""
        changes = np.pad(changes, ((0, 0), (0, self._width - changes.shape[1])))
        surplus = self.numerators(changes) - ratios.values * self.denominators(changes)
        return np.asarray(surplus / ratios.denominators)

    def largest_move(self, ratios: Ratios, changes: Floats) -> Floats:
        """The most that any one of these changes would move each estimate, up or down."""
        return np.asarray(np.abs(self.moves(ratios, changes)).max(axis=0))
