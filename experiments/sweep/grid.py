"""The points of a sweep."""

import itertools
import math
import numbers
import re
from collections.abc import Iterable, Mapping
from decimal import Decimal, InvalidOperation

from ...model.errors import InputError, blaming
from ...model.figures import worth_in_periods
from ...model.scenario import Scenario, as_written, refuse_bare_number

MAX_POINTS = 20_000
_LARGEST_WHOLE = 10**15  # A float holds every whole number up to about here.

_UNIT = re.compile(r"(?<=[\d.])\s*(?![eE][-+]?\d)[A-Za-z%/].*")

Values = str | Iterable[float] | Iterable[str]


class Figure(float):
    """A value with a unit, such as "2w" or "4000/h". As a number it is in periods, for tables and plots."""

    text: str

    @classmethod
    def of(cls, text: str, key: str, scenario: Scenario) -> "Figure":
        with blaming(key):
            worth = worth_in_periods(text, scenario.units)
        is_a_share = key == "shelf.holding_cost" and "%" in text
        figure = cls(worth * scenario.general_order.cost if is_a_share else worth)
        figure.text = text
        return figure


def as_typed(values: Mapping[str, float]) -> dict[str, float | str]:
    return {key: value.text if isinstance(value, Figure) else value for key, value in values.items()}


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


def axes_of(vary: Mapping[str, Values], scenario: Scenario | None = None) -> dict[str, list[float]]:
    """With a `scenario`, values may have units."""
    if not vary:
        raise InputError(
            "nothing is varied. Give a key and its values, such as buffer.capacity=0:10:1.", "vary"
        )
    if not isinstance(vary, Mapping):
        raise InputError('this is not a dict. Write it like {"buffer.capacity": "0:10:1"}.', "vary")
    for key in vary:
        moves_the_rates = key.startswith("units.") and scenario is not None and as_written(scenario)
        if moves_the_rates or key in ("units.period", "units.working_week"):
            raise InputError(
                "g is a cost for one period, so such points cannot be compared. Solve the line for each "
                "value, and compare the costs for a year.",
                key,
            )
        if key.endswith(".p") and f"{key.removesuffix('.p')}.mean" in vary:
            raise InputError("a geometric law's mean is 1/p, so each replaces the other. Vary only one.", key)
    axes = {key: _values(key, given, scenario) for key, given in vary.items()}
    _refuse_large(math.prod(map(len, axes.values())), "vary")
    return axes


def points_of(axes: Mapping[str, list[float]]) -> list[dict[str, float]]:
    """The last key changes fastest."""
    return [dict(zip(axes, values, strict=True)) for values in itertools.product(*axes.values())]


def _values(key: str, given: Values, scenario: Scenario | None) -> list[float]:
    if isinstance(given, list | tuple) and given and all(isinstance(each, str) for each in given):
        given = ",".join(given)
    values: list[float]
    if not isinstance(given, str):
        values = _listed_values(key, given)
    elif scenario is not None and _UNIT.search(given):
        values = [Figure.of(text, key, scenario) for text in _texts_with_units(key, given)]
    else:
        if scenario is not None:
            refuse_bare_number(scenario, key)
        values = _values_in_text(key, given)
    return list(dict.fromkeys(values))


def _texts_with_units(key: str, text: str) -> list[str]:
    if ":" not in text:
        return [word.strip() for word in text.split(",")]
    units = {unit[0].strip() if (unit := _UNIT.search(word)) else "" for word in text.split(":")}
    if len(units) > 1:
        raise InputError(f"the parts of '{text}' differ in their unit. Write it like 1w:8w:1w.", key)
    (shared,) = units
    return [f"{value:f}{shared}" for value in _range(key, text.replace(shared, ""))]


def _values_in_text(key: str, text: str) -> list[float]:
    exact = _range(key, text) if ":" in text else [_decimal(key, word) for word in text.split(",")]
    are_whole = all(value == value.to_integral_value() and abs(value) < _LARGEST_WHOLE for value in exact)
    return [int(value) if are_whole else float(value) for value in exact]


def _listed_values(key: str, given: Iterable[float | str]) -> list[float]:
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
