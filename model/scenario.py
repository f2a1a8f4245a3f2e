"""A line: its machine, its buffer, and the prices and durations of orders and maintenance."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any, Self

import numpy as np
from pydantic import Field, PrivateAttr, model_validator

from .arrays import Floats
from .checked import Checked
from .errors import InputError
from .figures import Written, in_periods, is_free_of_the_period, still_written
from .laws.law import Law
from .limits import MAX_LEVELS_TIMES_AGES
from .overrides import with_overrides
from .sections import (
    LAW_KEYS,
    Buffer,
    Corrective,
    GeneralOrder,
    Inspection,
    Machine,
    Order,
    Preventive,
    Shelf,
)
from .units import Units
from .wear import count_ages, hazards, mean_periods_to_failure

LAW_LABELS = {
    "preventive": "preventive maintenance",
    "corrective": "corrective maintenance",
    "general_order": "general lead time",
    "urgent_order": "urgent lead time",
}


class Scenario(Checked):
    """A whole line. It is checked when it is made, and cannot be changed; `replace` gives a changed copy.

    Each section is given as a dict with the keys that a scenario file has. A plant's own figures, such as
    "6h" or "4000/h", are turned into periods at once, and the attributes are in periods.

    Args:
        note: Text that is shown with every result.
        units: Any of `period`, `currency`, and `working_week` or `periods_per_year`.
        machine: `transitions`, `mean_stays` or `life`; maybe `production_cost`, `production_cost_full`,
            `restart`, and the names of the `states`.
        buffer: `capacity`, `shortage_cost` and maybe `holding_cost`; `fill_rate` and `drain_rate`, or the
            `surplus` that stands for them.
        preventive: Work on a working machine: `duration`, and maybe a `cost_rate` and a `cost` for each job.
        corrective: The same for a failed machine.
        general_order: The `cost` and `lead_time` of the order that the policy places. With an
            `expedite_cost`, it is hurried if the machine fails while it is out.
        urgent_order: The `cost` and `lead_time` of the order at a failure with no order out.
        shelf: `holding_cost`, if a part may wait on a shelf. Without one it is fitted when it comes.
        inspection: `every` and maybe `cost`, if wear is seen only now and then.

    >>> import wearline
    >>> keys = wearline.load("paper").to_dict()
    >>> line = wearline.Scenario(**keys, shelf={"holding_cost": 0.1})
    >>> line.buffer.capacity, line.wear_states
    (4, 6)
    """

    note: str | None = None
    units: Units = Field(default_factory=Units)
    machine: Machine
    buffer: Buffer
    preventive: Preventive
    corrective: Corrective
    general_order: GeneralOrder
    urgent_order: Order
    shelf: Shelf | None = None
    inspection: Inspection | None = None

    _written: Written = PrivateAttr(default_factory=dict)
    _name: str = PrivateAttr(default="")

    def __init__(self, /, **given: Any) -> None:
        keys, written = in_periods(given)
        super().__init__(**keys)
        self._written = written

    @model_validator(mode="after")
    def _one_price_for_each_state(self) -> Self:
        listed = {
            f"{section}.{name}": value
            for section, keys in self
            if isinstance(keys, Checked)
            for name, value in keys
            if isinstance(value, tuple) and name != "states"
        }
        for key, prices in listed.items():
            if self.machine.life is not None:
                raise InputError(
                    "this is a list, but with machine.life in place of machine.transitions there are no "
                    "wear states to list prices for. Give one number.",
                    key,
                )
            if len(prices) != self.wear_states:
                raise InputError(
                    f"there are {len(prices)} values, but the matrix has {self.wear_states} working states. "
                    "Give one for each, and none for the failed state; or one number for all; "
                    "or change machine.transitions too.",
                    key,
                )
        return self

    @model_validator(mode="after")
    def _not_too_many_ages_and_levels(self) -> Self:
        levels = self.buffer.capacity + 1
        if levels * self.wear_states > MAX_LEVELS_TIMES_AGES:
            raise InputError(
                f"there are {self.wear_states:,} ages at each of {levels:,} buffer levels, and the limit is "
                f"{MAX_LEVELS_TIMES_AGES:,} in all. Lengthen the period, or count stock in larger units.",
                "machine.life",
            )
        return self

    @model_validator(mode="after")
    def _something_to_inspect(self) -> Self:
        if self.inspection is not None and self.machine.life is not None:
            raise InputError(
                "with machine.life the wear is the age, which is always known, so there is nothing to "
                "inspect. Take this section out, or describe the wear by grades.",
                "inspection",
            )
        return self

    @cached_property
    def wear_states(self) -> int:
        """M + 1: the number of working states or ages, and so the index of the failed state."""
        if self.machine.life is not None:
            return count_ages(self.machine.life)
        return len(self.machine.transitions) - 1

    @property
    def failure_chances(self) -> Floats:
        """For each working state, the chance of failing in a producing period."""
        if self.machine.life is not None:
            return hazards(self.machine.life)
        return np.array(self.machine.transitions[:-1, -1])

    @cached_property
    def mean_life(self) -> float:
        """The mean number of producing periods from a new machine to its failure."""
        if self.machine.life is not None:
            return self.machine.life.mean_periods
        return mean_periods_to_failure(self.machine.transitions)

    @property
    def restarts_at_once(self) -> bool:
        """Whether a mended machine produces again without waiting for the buffer to empty."""
        return self.machine.restart == "at-once"

    @property
    def swaps_in_no_time(self) -> bool:
        """Whether a general order and the preventive work after it both always take 0 periods."""
        return self.general_order.lead_time.mean_periods == 0 and self.preventive.duration.mean_periods == 0

    @property
    def laws(self) -> dict[str, Law]:
        """The four durations, by section."""
        return {name: self.value_at(key) for name, key in LAW_KEYS.items()}

    @property
    def production_costs(self) -> Floats:
        """For each working state, the cost of a producing period while the buffer is not full."""
        return self._by_state(self.machine.production_cost)

    @property
    def production_costs_full(self) -> Floats:
        """For each working state, the cost of a producing period while the buffer is full."""
        return self._by_state(self.machine.production_cost_full)

    @property
    def preventive_rates(self) -> Floats:
        """For each working state, the cost of a period of preventive maintenance that begins in it."""
        return self._by_state(self.preventive.cost_rate)

    @property
    def preventive_prices(self) -> Floats:
        """For each working state, the price of a preventive job that begins in it."""
        return self._by_state(self.preventive.cost)

    def _by_state(self, prices: float | tuple[float, ...]) -> Floats:
        return np.full(self.wear_states, prices, dtype=float)

    def value_at(self, key: str) -> Any:
        """The value of a key such as "shelf.holding_cost". None if the line has no such section."""
        section, name = key.split(".")
        keys = getattr(self, section)
        return None if keys is None else getattr(keys, name)

    def to_dict(self) -> dict[str, Any]:
        """The keys and values as a scenario file has them. Plant rules that are not used are left out."""
        keys = super().to_dict()
        # A key with a default is written only where it departs from that. So a new one changes no digest.
        for name in keys.keys() - {"note", "units"}:
            for key, field in type(getattr(self, name)).model_fields.items():
                if key in keys[name] and keys[name][key] == field.default:
                    del keys[name][key]
        if not keys["units"]:
            del keys["units"]
        return keys

    def identity(self) -> dict[str, Any]:
        """The keys that decide the line's numbers. A checkpoint holds their digest."""
        keys = self.to_dict()
        keys.pop("note", None)
        keys.pop("units", None)
        keys["machine"].pop("states", None)
        return keys

    def replace(self, changes: Mapping[str, Any]) -> "Scenario":
        """A copy with dotted keys changed. A value of None takes an optional key or section away.

        A plant's own figures are read again, so that the same line can be had with another period.
        A plain number is in periods and in the buffer's units, as the attributes are.

        >>> import wearline
        >>> wearline.load("paper").replace({"buffer.capacity": 6}).buffer.capacity
        6
        >>> wearline.load("bearing").replace({"units.period": "30min"}).preventive.duration.periods
        12
        """
        written = with_overrides(_sections_of(self), still_written(self._written, changes))
        return named(Scenario(**with_overrides(written, changes)), self._name)


def _sections_of(line: Scenario) -> dict[str, Any]:
    return {name: getattr(line, name) for name in Scenario.model_fields}


def named(line: Scenario, name: str) -> Scenario:
    """The name is that of the line's file, for a title. It is no part of the scenario."""
    line._name = name
    return line


def name_of(line: Scenario) -> str:
    return line._name


def as_written(line: Scenario) -> Written:
    """The plant's own figures from which the line's keys were worked out."""
    return {key: value for key, value in line._written.items() if value is not None}


def can_change_its_period(line: Scenario) -> bool:
    """Whether another `units.period` gives the same plant."""
    return is_free_of_the_period(line.to_dict(), line._written)


def counted_in_periods(line: Scenario) -> Scenario:
    """The same line without those figures, so that a change to one key moves no other."""
    return Scenario(**_sections_of(line))


def rules_in_words(line: Scenario) -> Iterator[str]:
    """A clause for each plant rule, or for its absence: what any figure for this line assumes."""
    yield "a part is fitted as soon as it comes" if line.shelf is None else "one part may wait on the shelf"
    if line.buffer.capacity:
        restart = "restarts at once" if line.restarts_at_once else "waits until the buffer is empty"
        yield f"a mended machine {restart}"
    if line.inspection is not None:
        yield "wear is seen only at inspections, which take no time and make no mistake"
    elif line.machine.life is None:
        yield "wear is known at all times"
    if line.general_order.expedite_cost is None:
        yield "a machine that fails while its part is on order waits for that order"
    else:
        yield "an order is hurried if the machine fails while it is out"


def require_scenario(given: object) -> None:
    if not isinstance(given, Scenario):
        raise InputError(f"{given!r:.60} is not a Scenario. Read one with wearline.load(FILE).", "scenario")


def refuse_bare_number(line: Scenario, key: str) -> None:
    """Where the buffer was written in time, a bare number would count in levels that its user never saw."""
    examples = {"buffer.capacity": "10h", "buffer.holding_cost": "200/y"}
    if key in examples and "buffer.surplus" in as_written(line):
        raise InputError(f"with buffer.surplus, this needs a unit. Write it like {examples[key]}.", key)
