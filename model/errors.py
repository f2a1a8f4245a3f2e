"""What wearline raises and warns of."""

import difflib
import re
import warnings
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from typing import Any, Literal

# difflib's ratio for one wrong letter in five. Words that merely share a stem score less.
NEARLY_THE_SAME = 0.8


class InputError(ValueError):
    """Bad input. The message names the file and the key or cell, then the cause and the fix."""

    def __init__(self, problem: str, key: str = "", source: str = "") -> None:
        super().__init__(problem, key, source)
        self.problem, self.key, self.source = problem, key, source

    def __str__(self) -> str:
        return ": ".join(part for part in (self.source, self.key, self.problem) if part)


class MatrixError(InputError):
    """A fault in one row or one entry of a matrix, so that a file's reader can name the cell."""

    def __init__(
        self, problem: str, key: str = "", source: str = "", *, row: int = 0, column: int | None = None
    ) -> None:
        super().__init__(problem, key, source)
        self.row = row
        self.column = column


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
    nearest = difflib.get_close_matches(word.lower(), names, n=1) or difflib.get_close_matches(
        word, names, n=1
    )
    return f"Did you mean '{nearest[0]}'?" if nearest else f"Choose from: {', '.join(names)}."


_caller = ContextVar("caller", default="python")


@contextmanager
def speaking_to(caller: Literal["command line", "toml"]) -> Iterator[None]:
    """Within this, messages name an option as that caller has it."""
    token = _caller.set(caller)
    try:
        yield
    finally:
        _caller.reset(token)


def option(name: str, value: object = None) -> str:
    """An option as this caller would type it: `--periods 1e9`, or in Python `periods=1e9`."""
    if _caller.get() == "command line":
        flag = "--" + name.replace("_", "-")
        return flag if value is None or value is True else f"{flag} {value}"
    is_word = isinstance(value, str) and not re.fullmatch(r"[-+.\de]*\d", value)
    written = f'"{value}"' if is_word else str(value)
    if _caller.get() == "toml":
        return f"`{name}`" if value is None else f"`{name} = {'true' if value is True else written}`"
    return f"{name}=" if value is None else f"{name}={written}"


@contextmanager
def blaming(key: str | None = None, source: str = "") -> Iterator[None]:
    """An InputError from within gets this `source`, and this `key` if one is given."""
    try:
        yield
    except InputError as error:
        raise InputError(error.problem, error.key if key is None else key, source) from None


def quietly() -> AbstractContextManager[object]:
    """For a line whose warnings have been given, or will be."""
    return warnings.catch_warnings(action="ignore", category=WearlineWarning)
