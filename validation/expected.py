"""A user's own figures, as `expect` gives them."""

import math
import numbers
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np

from ..model.costs import SAME_COST
from ..model.errors import InputError, suggest

Expected = float | tuple[float, float]
Expectations = Expected | str | Sequence[str] | Mapping[str, Expected | str]

# A figure with many digits has come from arithmetic of its own, such as a sum that was cut short.
_ARITHMETIC = 1e-6  # as a share of the exact value


@dataclass(frozen=True)
class Figure:
    """One number, or a range that is to hold the true one."""

    low: float
    high: float
    half_a_digit: float | None = None  # of the last one that was written; None for a range

    @property
    def is_range(self) -> bool:
        return self.half_a_digit is None

    @property
    def as_given(self) -> Expected:
        return (self.low, self.high) if self.is_range else self.low

    def nearest(self, value: float) -> float:
        return min(max(value, self.low), self.high)

    def contradicts(self, exact: float) -> bool:
        gap = abs(self.nearest(exact) - exact)
        if self.half_a_digit is None:
            return gap > SAME_COST * abs(exact)
        return gap > self.half_a_digit + SAME_COST * abs(exact) and gap > _ARITHMETIC * abs(exact)


def as_expected(given: Expectations | None) -> dict[str, Figure]:
    """By the quantity's name. A figure that has no name is for g."""
    if given is None:
        return {}
    if isinstance(given, Mapping):
        return {str(name): _as_figure(figure, str(name)) for name, figure in given.items()}
    texts = [given] if isinstance(given, str) else given
    if not (isinstance(texts, Sequence) and all(isinstance(text, str) for text in texts)):
        return {"g": _as_figure(given, "g")}
    figures: dict[str, Figure] = {}
    for text in texts:
        name, _, figure = str(text).rpartition("=")
        name = name.strip() or "g"
        if name in figures:
            raise InputError(f"there are two figures for {name}. Give one, or a range as LOW:HIGH.", "expect")
        figures[name] = _as_figure(figure, name)
    return figures


def require_known(expected: Iterable[str], names: Sequence[str]) -> None:
    for name in expected:
        if name not in names:
            hint = suggest(name, names)
            listed = "" if hint.startswith("Choose") else f" The names are: {', '.join(names)}."
            raise InputError(f"the run has no figure named '{name}'. {hint}{listed}", "expect")


def _as_figure(given: Any, name: str) -> Figure:
    if isinstance(given, str):
        ends = given.split(":")
    elif isinstance(given, Sequence | np.ndarray) and np.ndim(given):
        ends = list(given)
    else:
        ends = [given]
    values = [_as_number(end, name) for end in ends]
    if len(ends) == 1:
        return Figure(values[0], values[0], _half_a_digit(ends[0]))
    if len(ends) != 2 or values[0] > values[1]:
        raise InputError(f"{given!r} is not a range. Give its low end, and then its high end.", "expect")
    return Figure(values[0], values[1])


def _as_number(given: Any, name: str) -> float:
    try:
        value = float(given) if isinstance(given, str | numbers.Real) else math.nan
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise InputError(
            f"{given!r} is not a finite number. Give your own figure for {name}, such as 4.7574.", "expect"
        )
    return value


def _half_a_digit(given: str | float) -> float:
    """Text shows its last digit. A number has lost any zeros that followed it."""
    written = given.strip() if isinstance(given, str) else str(given).removesuffix(".0")
    try:
        last_digit = int(Decimal(written).as_tuple().exponent)
    except ArithmeticError:  # Such as a fraction, which is exact.
        return 0.0
    return float(Decimal(5).scaleb(last_digit - 1))
