"""What wearline raises and warns of."""

import difflib
import re
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any


class InputError(ValueError):
    """Bad input. The message names the file and the key or cell, then the cause and the fix."""

    def __init__(self, problem: str, key: str = "", source: str = "") -> None:
        super().__init__(problem, key, source)
        self.problem, self.key, self.source = problem, key, source

    def __str__(self) -> str:
        return ": ".join(part for part in (self.source, self.key, self.problem) if part)


class ClusterLost(RuntimeError):
    """A Dask cluster could not go on with a run. `partial` is the result so far, or None if there is none."""

    partial: Any = None


class WearlineWarning(UserWarning):
    """Input was adjusted, or a result deserves less trust than it seems to."""


def warn(message: str) -> None:
    warnings.warn(message, WearlineWarning, stacklevel=3)


def suggest(word: str, choices: Iterable[str]) -> str:
    """The fix for a name that is not known: the nearest one, or else all of them."""
    names = list(choices)
    nearest = difflib.get_close_matches(word.lower(), names, n=1)
    return f"Did you mean '{nearest[0]}'?" if nearest else f"Choose from: {', '.join(names)}."


_on_command_line = ContextVar("on_command_line", default=False)


@contextmanager
def speaking_of_flags() -> Iterator[None]:
    """Within this, messages name an option as the command line has it."""
    token = _on_command_line.set(True)
    try:
        yield
    finally:
        _on_command_line.reset(token)


def option(name: str, value: object = None) -> str:
    """An option as this caller would type it: `--periods 1e9`, or in Python `periods=1e9`."""
    if _on_command_line.get():
        flag = "--" + name.replace("_", "-")
        return flag if value is None or value is True else f"{flag} {value}"
    if value is None:
        return f"{name}="
    is_word = isinstance(value, str) and not re.fullmatch(r"[-+.\de]*\d", value)
    return f'{name}="{value}"' if is_word else f"{name}={value}"
