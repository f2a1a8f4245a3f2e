"""A line: its machine, its buffer, and the prices and durations of orders and maintenance."""

from collections.abc import Mapping
from typing import Annotated, Any, Self

import numpy as np
from pydantic import AfterValidator, Field, PlainSerializer, PlainValidator, TypeAdapter, model_validator

from .arrays import Floats
from .checked import Checked, Number, Whole
from .errors import InputError
from .laws import Law, law_from_keys
from .limits import MAX_CAPACITY, MAX_PRICE, MAX_RATE
from .overrides import with_overrides
from .scipy_law import PREFIX, ScipyLaw
from .wear_matrix import as_wear_matrix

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


def _as_law(value: Any) -> Law:
    if isinstance(value, Law):
        return value
    if isinstance(value, Mapping):
        from_scipy = str(value.get("law")).startswith(PREFIX)
        return ScipyLaw.from_keys(value) if from_scipy else law_from_keys(value)
    if hasattr(value, "rvs") and (hasattr(value, "dist") or getattr(value, "numargs", None) == 0):
        return ScipyLaw(distribution=value)
    raise InputError(f'{value!r:.60} is not a law. Write one such as {{ law = "fixed", periods = 2 }}.')


def _takes_time(law: Law) -> Law:
    if law.survival(0) < 1:
        raise InputError("this law can give 0, but maintenance takes 1 period or more. Start it at 1.")
    return law


_Price = Annotated[Number, Field(ge=0, le=MAX_PRICE)]


def _one_or_many(value: Any) -> Any:
    many = isinstance(value, list | tuple | np.ndarray)
    return TypeAdapter(tuple[_Price, ...] if many else _Price).validate_python(value)


# Production may earn more than it costs.
_NetPrice = Annotated[Number, Field(ge=-MAX_PRICE, le=MAX_PRICE)]
_Prices = Annotated[
    float | tuple[float, ...], PlainValidator(_one_or_many), PlainSerializer(lambda rate: rate)
]
_Rate = Annotated[Whole, Field(ge=1, le=MAX_RATE)]
_LeadTime = Annotated[Law, PlainValidator(_as_law), PlainSerializer(lambda law: law.to_dict())]
_Duration = Annotated[_LeadTime, AfterValidator(_takes_time)]


class Machine(Checked):
    """Wear states 0..M and the failed state M+1, and what a producing period costs in each working one."""

    transitions: Annotated[Any, PlainValidator(as_wear_matrix), PlainSerializer(np.ndarray.tolist)]
    production_cost: tuple[_NetPrice, ...]
    production_cost_full: tuple[_NetPrice, ...]


class Buffer(Checked):
    """The stock between the two machines."""

    capacity: Annotated[Whole, Field(ge=0, le=MAX_CAPACITY)]
    fill_rate: _Rate
    drain_rate: _Rate
    holding_cost: _Price
    shortage_cost: _Price


class Preventive(Checked):
    """Maintenance of a working machine. The rate is one number, or one for each state it may begin in."""

    cost_rate: _Prices
    duration: _Duration


class Corrective(Checked):
    """Maintenance of a failed machine."""

    cost_rate: _Price
    duration: _Duration


class Order(Checked):
    """An order for the spare part."""

    cost: _Price
    lead_time: _LeadTime


class Scenario(Checked):
    """A whole line. Each section is given as a dict with the keys that a scenario file has."""

    note: str | None = None
    machine: Machine
    buffer: Buffer
    preventive: Preventive
    corrective: Corrective
    general_order: Order
    urgent_order: Order

    @model_validator(mode="after")
    def _one_price_for_each_state(self) -> Self:
        lists = {
            "machine.production_cost": self.machine.production_cost,
            "machine.production_cost_full": self.machine.production_cost_full,
            "preventive.cost_rate": self.preventive.cost_rate,
        }
        for key, prices in lists.items():
            if isinstance(prices, tuple) and len(prices) != self.wear_states:
                raise InputError(
                    f"there are {len(prices)} values, but the matrix has {self.wear_states} working states. "
                    "Give one for each, and none for the failed state; or change machine.transitions too.",
                    key,
                )
        return self

    @property
    def wear_states(self) -> int:
        """M + 1: the number of working states, and so the index of the failed one."""
        return len(self.machine.transitions) - 1

    @property
    def laws(self) -> dict[str, Law]:
        """The four durations, by section."""
        return {
            "preventive": self.preventive.duration,
            "corrective": self.corrective.duration,
            "general_order": self.general_order.lead_time,
            "urgent_order": self.urgent_order.lead_time,
        }

    @property
    def preventive_rates(self) -> Floats:
        """The cost rate of preventive maintenance for each working state."""
        return np.full(self.wear_states, self.preventive.cost_rate, dtype=float)

    def replace(self, changes: Mapping[str, Any]) -> "Scenario":
        """A copy with dotted keys changed, as in `line.replace({"buffer.capacity": 6})`."""
        return Scenario(**with_overrides(dict(self), changes))


def require_scenario(given: object) -> None:
    if not isinstance(given, Scenario):
        raise InputError(f"{given!r:.60} is not a Scenario. Read one with wearline.load(FILE).", "scenario")
