"""A line: its machine, its buffer, and the prices and durations of orders and maintenance."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any, Self

import numpy as np
from pydantic import Field, model_validator

from .arrays import Floats
from .checked import Checked
from .errors import InputError
from .laws import Law
from .limits import MAX_LEVELS_TIMES_AGES
from .overrides import with_overrides
from .sections import Buffer, Corrective, GeneralOrder, Inspection, Machine, Order, Preventive, Shelf
from .units import Units
from .wear import count_ages, hazards

__all__ = ["LAW_KEYS", "LAW_LABELS", "Buffer", "Scenario", "Shelf", "require_scenario", "rules_in_words"]

LAW_KEYS = {
    "preventive": "preventive.duration",
    "corrective": "corrective.duration",
    "general_order": "general_order.lead_time",
    "urgent_order": "urgent_order.lead_time",
}
LAW_LABELS = {
    "preventive": "preventive maintenance",
    "corrective": "corrective maintenance",
    "general_order": "general lead time",
    "urgent_order": "urgent lead time",
}


class Scenario(Checked):
    """A whole line. It is checked when it is made, and cannot be changed; `replace` gives a changed copy.

    Each section is given as a dict with the keys that a scenario file has.

    Args:
        note: Text that is shown with every result.
        units: Any of `period`, `currency` and `periods_per_year`. With a period such as "1h", the times of
            a law may have a unit, as in `"mean": "3w"`. They are turned into periods at once.
        machine: `transitions` or `life`, `production_cost` and `production_cost_full`; maybe `restart`, and
            the names of the `states`.
        buffer: `capacity`, `fill_rate`, `drain_rate`, `holding_cost` and `shortage_cost`.
        preventive: Work on a working machine: `cost_rate`, `duration`, and maybe a `cost` for each job.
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

    @model_validator(mode="before")
    @classmethod
    def _times_in_periods(cls, given: Any) -> Any:
        if not isinstance(given, Mapping):
            return given
        keys = dict(given)
        units = keys["units"] = _as_units(keys.get("units"))
        for key in ("machine.life", *LAW_KEYS.values()):
            section, name = key.split(".")
            if isinstance(keys.get(section), Mapping) and isinstance(keys[section].get(name), Mapping):
                keys[section] = {**keys[section], name: units.law_in_periods(keys[section][name], key)}
        return keys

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

        >>> import wearline
        >>> wearline.load("paper").replace({"buffer.capacity": 6}).buffer.capacity
        6
        """
        sections = {name: getattr(self, name) for name in Scenario.model_fields}
        return Scenario(**with_overrides(sections, changes))


def _as_units(given: Any) -> Units:
    if isinstance(given, Units):
        return given
    if not isinstance(given, Mapping | None):
        raise InputError(
            f"{given!r:.60} is not a table. Write it as a [section] with its keys below.", "units"
        )
    try:
        return Units(**given or {})
    except InputError as error:
        raise InputError(error.problem, f"units.{error.key}") from None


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
