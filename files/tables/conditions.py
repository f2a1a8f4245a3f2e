"""Conditions that choose rows: COL=VALUE, COL!=VALUE, COL~WORD and COL!~WORD."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

from ...model.errors import InputError, option
from .numerals import label_key
from .sheet import Cell, as_cell, shown, words

Where: TypeAlias = Mapping[str, object] | Sequence[str] | str | None

_VERBS = {"=": "is", "!=": "is not", "~": "has the word", "!~": "does not have the word"}


@dataclass(frozen=True)
class Condition:
    """A cell `matches` if it is, or has as a word, any of the values. A sign with ! leaves such rows out."""

    column: str
    sign: str
    values: tuple[Cell, ...]

    @property
    def excludes(self) -> bool:
        return self.sign.startswith("!")

    @property
    def quoted_values(self) -> str:
        return " or ".join(f"'{shown(value)}'" for value in self.values)

    def matches(self, cell: Cell) -> bool:
        if self.sign.endswith("~"):
            return any(_spaced_words(value) in _spaced_words(cell) for value in self.values)
        return label_key(cell) in self._keys

    @cached_property
    def _keys(self) -> set[str]:
        return set(map(label_key, self.values))

    def __str__(self) -> str:
        return f"{self.column} {_VERBS[self.sign]} {self.quoted_values}"


def as_conditions(where: Where) -> list[Condition]:
    """All of them must hold. Values given for one column with one sign make one condition."""
    values: dict[tuple[str, str], list[Cell]] = {}
    for column, sign, value in _clauses(where):
        values.setdefault((column, sign), []).append(value)
    return [Condition(column, sign, tuple(found)) for (column, sign), found in values.items()]


def _clauses(where: Where) -> Iterator[tuple[str, str, Cell]]:
    if isinstance(where, Mapping):
        for column, given in where.items():
            for value in given if isinstance(given, list | tuple) else [given]:
                yield str(column), "=", as_cell(value)
        return
    for text in [where] if isinstance(where, str) else where or ():
        column, sign, value = str(text).partition("=" if "=" in str(text) else "~")
        if column.endswith("!"):
            column = column.removesuffix("!")
            sign = "!" + sign
        if not column.strip() or sign not in _VERBS:
            raise InputError(
                f"'{text}' is not COLUMN=VALUE. Write it like kind=corrective, kind!=inspection or, "
                "for one word of a cell, status~closed.",
                option("where"),
            )
        yield column.strip(), sign, value.strip()


def _spaced_words(cell: Cell) -> str:
    return f" {' '.join(words(cell))} "
