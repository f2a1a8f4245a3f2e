"""The sections of a scenario, each with the keys that a scenario file has."""

from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Literal, Self, get_args

import numpy as np
from pydantic import AfterValidator, Field, PlainSerializer, PlainValidator, TypeAdapter, model_validator
from pydantic.fields import FieldInfo

from .checked import Checked, Number, Whole
from .errors import InputError
from .laws import as_law
from .laws.law import Law
from .limits import MAX_CAPACITY, MAX_INSPECTION_INTERVAL, MAX_PRICE, MAX_RATE
from .wear import as_state_names, as_wear_matrix, checked_life


def _one_or_many(price: Any) -> PlainValidator:
    """A check of one price, or of a list of them. A union of the two would give two messages."""
    one = TypeAdapter(price)
    many = TypeAdapter(tuple[price, ...])

    def check(value: Any) -> Any:
        is_list = hasattr(value, "__len__") and not isinstance(value, str | Mapping)
        return (many if is_list else one).validate_python(value)

    return PlainValidator(check)


def _matrix_or_none(rows: Any) -> Any:
    return None if rows is None else as_wear_matrix(rows)


_Price = Annotated[Number, Field(ge=0, le=MAX_PRICE)]
_NetPrice = Annotated[Number, Field(ge=-MAX_PRICE, le=MAX_PRICE)]  # Production may earn more than it costs.
_AS_GIVEN = PlainSerializer(lambda given: given)
_PricesByState = Annotated[float | tuple[float, ...], _one_or_many(_Price), _AS_GIVEN]
_Units = Annotated[Whole, Field(ge=1, le=MAX_RATE)]
# A price for one period may also be written as a rate, such as "4000/h".
_FOR_A_PERIOD = "for a period"
_Rate = Annotated[_Price, _FOR_A_PERIOD]
_RatesByState = Annotated[_PricesByState, _FOR_A_PERIOD]
_NetRatesByState = Annotated[float | tuple[float, ...], _one_or_many(_NetPrice), _AS_GIVEN, _FOR_A_PERIOD]
_Duration = Annotated[Law, PlainValidator(as_law), PlainSerializer(lambda law: law.to_dict())]
_Life = Annotated[_Duration, AfterValidator(checked_life)]
_Matrix = Annotated[
    Any, PlainValidator(_matrix_or_none), PlainSerializer(np.ndarray.tolist, when_used="unless-none")
]


class Machine(Checked):
    """How the machine wears, what a producing period costs, and when a mended machine starts again.

    Wear is a matrix of `transitions` over the states 0..M and the failed state M+1, or else the law of
    the machine's `life`. With a life law, the wear state is the age. A matrix's `states` may have names.
    """

    other_keys: ClassVar = ("mean_stays", "sudden_failure")

    states: Annotated[tuple[str, ...] | None, PlainValidator(as_state_names), _AS_GIVEN] = None
    transitions: _Matrix = None
    life: _Life | None = None
    production_cost: _NetRatesByState
    production_cost_full: _NetRatesByState
    restart: Literal["when-empty", "at-once"] = "when-empty"

    @model_validator(mode="after")
    def _one_kind_of_wear(self) -> Self:
        if self.transitions is None and self.life is None:
            raise InputError(
                "this key is missing. Give the wear matrix, machine.mean_stays or the law of machine.life; "
                "`wearline init` writes a scenario to start from.",
                "transitions",
            )
        if self.transitions is not None and self.life is not None:
            raise InputError("both `life` and `transitions` say how the machine wears. Keep one of them.")
        return self

    @model_validator(mode="after")
    def _one_name_for_each_state(self) -> Self:
        if self.states is None:
            return self
        if self.life is not None:
            raise InputError(
                "with a life law the states are ages, which have no names. Leave it out.", "states"
            )
        if len(self.states) != len(self.transitions):
            raise InputError(
                f"there are {len(self.states)} names, but the matrix has {len(self.transitions)} states. "
                "Give one for each, from new to failed.",
                "states",
            )
        return self


class Buffer(Checked):
    """The stock between the two machines."""

    other_keys: ClassVar = ("surplus",)

    capacity: Annotated[Whole, Field(ge=0, le=MAX_CAPACITY)]
    fill_rate: _Units
    drain_rate: _Units
    holding_cost: _Rate
    shortage_cost: _Rate


class Preventive(Checked):
    """Maintenance of a working machine: a `cost` for each job, and a `cost_rate` for each period of it.

    Each is one number, or one for each state in which the work may begin.
    """

    cost: _PricesByState = 0.0
    cost_rate: _RatesByState
    duration: _Duration


class Corrective(Checked):
    """Maintenance of a failed machine: a `cost` for each job, and a `cost_rate` for each period of it."""

    cost: _Price = 0.0
    cost_rate: _Rate
    duration: _Duration


class Order(Checked):
    """An order for the spare part."""

    cost: _Price
    lead_time: _Duration


class GeneralOrder(Order):
    """The order that the policy places. With an `expedite_cost`, it is hurried if the machine fails first."""

    expedite_cost: _Price | None = None


class Inspection(Checked):
    """Wear is seen only at an inspection. `every` so many periods there is one, at this `cost`."""

    every: Annotated[Whole, Field(ge=1, le=MAX_INSPECTION_INTERVAL)]
    cost: _Price = 0.0


class Shelf(Checked):
    """Where a part that has come may wait, at `holding_cost` a period."""

    holding_cost: _Rate


def _is_a_rate(field: FieldInfo) -> bool:
    in_a_union = [mark for kind in get_args(field.annotation) for mark in getattr(kind, "__metadata__", ())]
    return _FOR_A_PERIOD in [*field.metadata, *in_a_union]


_SECTIONS: dict[str, type[Checked]] = {
    "machine": Machine,
    "buffer": Buffer,
    "preventive": Preventive,
    "corrective": Corrective,
    "general_order": GeneralOrder,
    "urgent_order": Order,
    "shelf": Shelf,
    "inspection": Inspection,
}
RATE_KEYS = tuple(
    f"{section}.{name}"
    for section, keys in _SECTIONS.items()
    for name, field in keys.model_fields.items()
    if _is_a_rate(field)
)
LAW_KEYS = {
    "preventive": "preventive.duration",
    "corrective": "corrective.duration",
    "general_order": "general_order.lead_time",
    "urgent_order": "urgent_order.lead_time",
}
