"""The points of a sweep."""

import itertools
import math
import numbers
from collections.abc import Iterable, Mapping
from decimal import Decimal, InvalidOperation

from ...model.errors import InputError

MAX_POINTS = 20_000
_LARGEST_WHOLE = 10**15  # A float holds every whole number up to about here.

Values = str | Iterable[float]


def parse_vary(texts: Iterable[str]) -> dict[str, Values]:
    """Turn texts of the form KEY=VALUES into what `sweep` takes."""
    vary: dict[str, Values] = {}
    for text in texts:
        key, equals, values = (part.strip() for part in text.partition("="))
        if not (key and equals):
            raise InputError(f"'{text}' is not KEY=VALUES. Write it like buffer.capacity=0:10:1.", "--vary")
        if key in vary:
            raise InputError("this key is varied twice. List all its values in one --vary.", key)
        vary[key] = values
    return vary


def axes_of(vary: Mapping[str, Values]) -> dict[str, list[float]]:
    if not vary:
        raise InputError(
            "nothing is varied. Give a key and its values, such as buffer.capacity=0:10:1.", "vary"
        )
    if not isinstance(vary, Mapping):
        raise InputError('this is not a dict. Write it like {"buffer.capacity": "0:10:1"}.', "vary")
    for key in vary:
        if key.endswith(".p") and f"{key.removesuffix('.p')}.mean" in vary:
            raise InputError("a geometric law's mean is 1/p, so each replaces the other. Vary only one.", key)
    axes = {key: _values(key, given) for key, given in vary.items()}
    _refuse_large(math.prod(map(len, axes.values())), "vary")
    return axes


def points_of(axes: Mapping[str, list[float]]) -> list[dict[str, float]]:
    """The last key changes fastest."""
    return [dict(zip(axes, values, strict=True)) for values in itertools.product(*axes.values())]


def _values(key: str, given: Values) -> list[float]:
    values = _values_in_text(key, given) if isinstance(given, str) else _listed_values(key, given)
    return list(dict.fromkeys(values))


def _values_in_text(key: str, text: str) -> list[float]:
    exact = _range(key, text) if ":" in text else [_decimal(key, word) for word in text.split(",")]
    are_whole = all(value == value.to_integral_value() and abs(value) < _LARGEST_WHOLE for value in exact)
    return [int(value) if are_whole else float(value) for value in exact]


def _listed_values(key: str, given: Iterable[float]) -> list[float]:
    iterable = given if isinstance(given, Iterable) else [given]
    listed = list(itertools.islice(iterable, MAX_POINTS + 1))  # It may never end.
    if not listed or not all(isinstance(value, numbers.Real) for value in listed):
        raise InputError("these are not numbers. Give one or more.", key)
    return [int(value) if isinstance(value, numbers.Integral) else float(value) for value in listed]


def _range(key: str, text: str) -> list[Decimal]:
    """Decimal arithmetic keeps 0.1:1.7:0.2 from drifting, and from losing its end."""
    parts = [_decimal(key, word) for word in text.split(":")]
    if len(parts) != 3:
        raise InputError(f"'{text}' is not START:STOP:STEP. Write it like 0.1:1.7:0.2.", key)
    start, stop, step = parts
    if not step or (stop - start) / step < 0:
        raise InputError(f"a step of {step} never gets from {start} to {stop}. Change the step.", key)
    count = int((stop - start) / step) + 1
    _refuse_large(count, key)
    return [start + index * step for index in range(count)]


def _decimal(key: str, word: str) -> Decimal:
    try:
        value = Decimal(word)
        if value.is_finite() and abs(value.adjusted()) < 100:
            return value
    except InvalidOperation:
        pass
    raise InputError(
        f"'{word.strip()}' is not a number. Write START:STOP:STEP, or a list such as 1,2,5.", key
    )


def _refuse_large(count: int, key: str) -> None:
    if count > MAX_POINTS:
        raise InputError(
            f"the grid has {count:,} points, and the limit is {MAX_POINTS:,}. Take larger steps.", key
        )
