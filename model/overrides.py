"""Changing dotted keys, such as `buffer.capacity` or `machine.production_cost.2`."""

import tomllib
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from .checked import Checked
from .errors import InputError
from .laws import LAWS
from .laws.law import Law

# By law: the key that gives way when another is set.
_ALTERNATIVES = {"geometric": {"p": "mean", "mean": "p"}, "weibull": {"scale": "mean", "mean": "scale"}}
_BY_STAYS = ["machine.mean_stays", "machine.sudden_failure"]
_REPLACED_BY = {
    "machine.life": ["machine.transitions", "machine.states", *_BY_STAYS],
    "machine.transitions": ["machine.life", *_BY_STAYS],
    "machine.mean_stays": ["machine.life", "machine.transitions"],
}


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
    # One way to say how the machine wears takes the place of the others.
    for key, value in changes.items():
        if value is not None:
            for replaced in _REPLACED_BY.get(key.removesuffix(".law").removesuffix(".file"), ()):
                changed = _set(changed, replaced.split("."), None, replaced)
    for key in sorted(changes, key=_outer_keys_first):
        path = key.replace("[", ".").replace("]", "").split(".")
        changed = _set(changed, path, changes[key], key)
    return changed


def _outer_keys_first(key: str) -> tuple[int, bool]:
    """A new kind of law goes in before its other keys, so that their order does not matter."""
    return key.count("."), not key.endswith(".law")


def _set(holder: Any, path: list[str], value: Any, key: str) -> Any:
    """A copy of `holder` with `value` at the end of `path`. `key` is the whole path, for messages."""
    if not path:
        return value
    step, *rest = path
    if isinstance(holder, list | tuple | np.ndarray):
        if not step.isdecimal() or int(step) >= len(holder):
            raise InputError(f"'{step}' is no place in this list. Use 0 to {len(holder) - 1}.", key)
        items = list(holder)
        items[int(step)] = _set(items[int(step)], rest, value, key)
        return items
    if holder is None:  # an optional section that the scenario does not have yet
        holder = {}
    if isinstance(holder, str) and step in ("law", "periods"):  # a duration that is written as a time
        holder = {"law": "fixed", "periods": holder}
    if not isinstance(holder, Checked | Mapping):
        raise InputError(f"there is no '{step}' inside a single value. Set the value itself.", key)

    table = holder.to_dict() if isinstance(holder, Law) else dict(holder)
    if step == "law" and str(value) in LAWS:
        table = {name: item for name, item in table.items() if name in LAWS[value].model_fields}
    table.pop(_ALTERNATIVES.get(str(table.get("law")), {}).get(step, ""), None)
    table[step] = _set(table.get(step), rest, value, key)
    return table
