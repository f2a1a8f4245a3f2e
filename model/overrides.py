"""Changing dotted keys, such as `buffer.capacity` or `machine.production_cost.2`."""

import tomllib
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from .checked import Checked
from .errors import InputError
from .laws import LAWS, Law

_ALTERNATIVES = {"p": "mean", "mean": "p"}


def parse_settings(settings: Iterable[str]) -> dict[str, Any]:
    """Turn texts of the form KEY=VALUE, with a TOML value, into changes."""
    changes = {}
    for setting in settings:
        key, equals, text = (part.strip() for part in setting.partition("="))
        if not (key and equals and text):
            raise InputError(f"'{setting}' is not KEY=VALUE. Write it like buffer.capacity=6.", "--set")
        try:
            changes[key] = tomllib.loads(f"value = {text}")["value"]
        except tomllib.TOMLDecodeError:
            if text[0] in "[{":
                raise InputError(
                    f"{text} is not TOML. Write [1, 2] or {{ law = 'fixed', periods = 2 }}, "
                    "inside double quotes for the shell.",
                    f"--set {key}",
                ) from None
            changes[key] = text  # The shell has eaten the quotes around a word.
    return changes


def with_overrides(keys: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """A copy of a scenario's keys with the changes made. Unknown keys are left for the scenario to refuse."""
    changed = dict(keys)
    # A new kind of law goes in first, so that the order of its keys does not matter.
    for key in sorted(changes, key=lambda key: (key.count("."), not key.endswith(".law"))):
        path = key.replace("[", ".").replace("]", "").split(".")
        changed = _set(changed, path, changes[key], key)
    return changed


def _set(holder: Any, path: list[str], value: Any, key: str) -> Any:
    if not path:
        return value
    step, *rest = path
    if isinstance(holder, list | tuple | np.ndarray):
        if not step.isdecimal() or int(step) >= len(holder):
            raise InputError(f"'{step}' is no place in this list. Use 0 to {len(holder) - 1}.", key)
        return [_set(item, rest, value, key) if i == int(step) else item for i, item in enumerate(holder)]
    if not isinstance(holder, Checked | Mapping):
        raise InputError(f"there is no '{step}' inside a single value. Set the value itself.", key)
    table = holder.to_dict() if isinstance(holder, Law) else dict(holder)
    if step == "law" and str(value) in LAWS:
        table = {name: item for name, item in table.items() if name in LAWS[value].model_fields}
    if table.get("law") == "geometric":
        table.pop(_ALTERNATIVES.get(step, ""), None)
    return table | {step: _set(table.get(step, {}), rest, value, key)}
