"""A plant's names for the wear states, and limits that are written with them."""

import numbers
import re
from collections.abc import Sequence
from typing import Any

from .errors import InputError, suggest

_LONGEST_NAME = 200


def as_state_names(given: Any) -> tuple[str, ...] | None:
    """Names from new to failed. A grade that is a whole number becomes text."""
    if given is None:
        return None
    if not isinstance(given, list | tuple):
        raise InputError(f'{given!r:.60} is not a list. Write the names as in ["good", "worn", "failed"].')
    names: dict[str, str] = {}
    for place, entry in enumerate(given):
        is_name = isinstance(entry, str | numbers.Integral) and not isinstance(entry, bool)
        name = str(entry).strip()
        if not is_name or not 0 < len(name) <= _LONGEST_NAME:
            raise InputError(
                f"{entry!r:.60} is no name. Write up to {_LONGEST_NAME} characters in quotes.", f"[{place}]"
            )
        if _as_typed(name) in names:
            raise InputError(f"{name!r:.60} names two states. Give each its own name.", f"[{place}]")
        names[_as_typed(name)] = name
    return tuple(names.values())


def state_named(word: str, names: Sequence[str]) -> int:
    """The state that a policy's `order-from-WORD` means.

    A word may be both a state's number and another's name, where grades are numbers. Then it is refused,
    and `state-N` or `grade-N` says which is meant.
    """
    by_name = {_as_typed(name): state for state, name in enumerate(names)}
    typed = _as_typed(word)
    by_number = re.fullmatch(r"(state-)?(\d{1,18})", typed)
    if typed in by_name:
        if typed.isdecimal() and int(typed) != by_name[typed]:
            raise InputError(
                f"'{word}' is a state's number, and also the name of state {by_name[typed]}. Write "
                f"state-{word} for the number, or grade-{word} for the name, as in order-from-grade-{word}.",
                "policy",
            )
        return by_name[typed]
    if by_number:
        return int(by_number[2])
    if typed.removeprefix("grade-") in by_name:
        return by_name[typed.removeprefix("grade-")]
    raise InputError(f"{word!r:.60} is not in machine.states. {suggest(word, names)}", "policy")


def _as_typed(name: str) -> str:
    """In a policy, case does not count, and a hyphen does for a space."""
    return "-".join(name.casefold().split())
