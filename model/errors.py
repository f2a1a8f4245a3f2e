"""What wearline raises and warns of."""

import difflib
import warnings
from collections.abc import Iterable


class InputError(ValueError):
    """Bad input. The message names the file and the key or cell, then the cause and the fix."""

    def __init__(self, problem: str, key: str = "", source: str = "") -> None:
        super().__init__(problem, key, source)
        self.problem, self.key, self.source = problem, key, source

    def __str__(self) -> str:
        return ": ".join(part for part in (self.source, self.key, self.problem) if part)


class WearlineWarning(UserWarning):
    """Input was adjusted, or a result deserves less trust than it seems to."""


def warn(message: str) -> None:
    warnings.warn(message, WearlineWarning, stacklevel=3)


def suggest(word: str, choices: Iterable[str]) -> str:
    """The fix for a name that is not known: the nearest one, or else all of them."""
    names = list(choices)
    nearest = difflib.get_close_matches(word.lower(), names, n=1)
    return f"Did you mean '{nearest[0]}'?" if nearest else f"Choose from: {', '.join(names)}."
