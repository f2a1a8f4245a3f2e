"""From the objects in a result to the keys of its JSON."""

import math
from collections.abc import Mapping
from dataclasses import is_dataclass
from typing import Any


def keys_of(item: object, *names: str) -> dict[str, Any]:
    """These attributes, by their names."""
    return {name: as_data(getattr(item, name)) for name in names}


def fields_of(item: object, *, but: str) -> dict[str, Any]:
    return keys_of(item, *(name for name in vars(item) if name != but))


def as_data(value: Any) -> Any:
    """Only what JSON can hold. An object gives its `to_dict()`, or else its fields.

    JSON has no infinity, so the end of an interval that has none is None.
    """
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, str):
        return str(value)  # A finding is a sentence here.
    if hasattr(value, "tolist"):
        return as_data(value.tolist())
    if isinstance(value, Mapping):
        return {key: as_data(item) for key, item in value.items()}
    if isinstance(value, list) and value and isinstance(value[0], bool):
        return value  # A row of a policy's table can have 100,000 cells.
    if isinstance(value, list | tuple):
        return [as_data(item) for item in value]
    if hasattr(value, "to_dict"):
        return as_data(value.to_dict())
    return as_data(vars(value)) if is_dataclass(value) else value
