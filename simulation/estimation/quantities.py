"""Everything that a run estimates, each as a ratio of the tally's columns."""

from collections.abc import Iterable

import numpy as np

from ...model.arrays import Flags, Floats
from ...model.costs import costs_of
from ...model.quantities import bin_labels, bins, wear_bins
from ...model.scenario import Scenario
from ..tally import COST_COLUMNS, JOB_COLUMNS, LEVEL_COLUMNS, ORDER_COLUMNS, WIDTH, Column, cost_column
from .intervals import Estimate, errors_of, linearised

FAILED = "failed"


def level_names(scenario: Scenario) -> dict[str, str]:
    """The name of each share of periods, by its bin's label."""
    labels = bin_labels(bins(scenario.buffer.capacity + 1))
    return {label: f"share of periods at buffer level {label}" for label in labels}


def order_names(scenario: Scenario) -> dict[str, str]:
    """The name of each share of orders, by its bin's label. The last is the urgent orders."""
    return _wear_names(scenario, "orders")


def job_names(scenario: Scenario) -> dict[str, str]:
    """The same for maintenance jobs. Only with a shelf is their start a decision, and so checked."""
    return {} if scenario.shelf is None else _wear_names(scenario, "jobs begun")


def _wear_names(scenario: Scenario, things: str) -> dict[str, str]:
    where = "in wear state" if scenario.machine.life is None else "at age"
    names = {label: f"share of {things} {where} {label}" for label in bin_labels(wear_bins(scenario))}
    return names | {FAILED: f"share of {things} after failure"}


def costs_in(rows: Floats) -> Floats:
    """The sum of all costs in each row, with the user's own."""
    return np.asarray(rows[..., COST_COLUMNS].sum(axis=-1) + rows[..., WIDTH:].sum(axis=-1))


class Quantities:
    """g comes first. `service_level` is held as the share of demand not met, which keeps its digits."""

    def __init__(self, scenario: Scenario, own_costs: Iterable[str] = ()) -> None:
        own = {name: WIDTH + place for place, name in enumerate(own_costs)}
        costs = {name: cost_column(name) for name in costs_of(scenario)} | own
        parts: dict[str, tuple[int, Column]] = {
            **{name: (column, Column.PERIODS) for name, column in costs.items()},
            "cycle_length": (Column.PERIODS, Column.LIVES),
            "availability": (Column.PRODUCING, Column.PERIODS),
            "service_level": (Column.UNMET, Column.PERIODS),
            "mean_buffer": (Column.STOCK, Column.PERIODS),
            "failure_probability": (Column.FAILURES, Column.LIVES),
        }
        self.costs = list(costs)
        self.first_share = 1 + len(parts)
        for place, name in enumerate(level_names(scenario).values()):
            parts[name] = (LEVEL_COLUMNS.start + place, Column.PERIODS)
        by_wear = (
            (order_names(scenario), ORDER_COLUMNS, Column.URGENT_ORDERS),
            (job_names(scenario), JOB_COLUMNS, Column.FAILURES),
        )
        for names, columns, after_failure in by_wear:
            for place, (label, name) in enumerate(names.items()):
                parts[name] = (after_failure if label == FAILED else columns.start + place, Column.LIVES)

        self.names = ["g", *parts]
        self._numerators = [column for column, _ in parts.values()]
        self._denominators = [Column.PERIODS, *(column for _, column in parts.values())]
        self.width = WIDTH + len(own)

    def numerators(self, rows: Floats) -> Floats:
        return np.column_stack([costs_in(rows), rows[:, self._numerators]])

    def denominators(self, rows: Floats) -> Floats:
        denominators = rows[:, self._denominators]
        denominators[:, self.names.index("service_level")] -= rows[:, Column.NO_DEMAND]
        return denominators


class Ratios:
    """The quantities as some rows show them. Arrays are over the quantities."""

    def __init__(self, quantities: Quantities, rows: Floats) -> None:
        self.quantities = quantities
        denominators = quantities.denominators(rows)
        self.values, shares = linearised(quantities.numerators(rows), denominators)
        self._totals = denominators.sum(axis=0)
        scale = quantities.numerators(np.abs(rows)).sum(axis=0) / self._totals
        self.errors = errors_of(shares, rows[:, Column.LIVES], scale)

    def largest_move(self, changes: Floats) -> Floats:
        """The most that any one of these changes of the tally would move each estimate, up or down."""
        changes = np.pad(changes, ((0, 0), (0, self.quantities.width - changes.shape[1])))
        surplus = self.quantities.numerators(changes) - self.values * self.quantities.denominators(changes)
        return np.asarray(np.abs(surplus / self._totals).max(axis=0))

    def estimates(self, half_widths: Floats, reliable: Flags) -> dict[str, Estimate]:
        """By name, and as they are reported."""
        estimates = {}
        for at, name in enumerate(self.quantities.names):
            mean = float(1 - self.values[at] if name == "service_level" else self.values[at])
            error = float(self.errors.standard[at])
            estimates[name] = Estimate(mean, float(half_widths[at]), error, bool(reliable[at]))
        return estimates
