"""A plant's own figures, such as "6h", "4000/h" or "25%", turned into the keys that count in periods."""

import math
import numbers
import re
from collections.abc import Callable, Mapping
from copy import deepcopy
from typing import Any

from .checked import Checked
from .errors import InputError, blaming
from .laws.law import TIME_KEYS
from .limits import MAX_CAPACITY, MAX_RATE
from .sections import LAW_KEYS, RATE_KEYS
from .units import Units
from .wear import matrix_of_stays

# By dotted key, what was written. It is None for a key that was left out and worked out from others.
Written = dict[str, Any]

_NUMBER = r"\s*(?P<number>[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d{1,2})?)\s*"
_SHARE = re.compile(rf"{_NUMBER}%\s*")
_RATE = re.compile(rf"{_NUMBER}(?P<percent>%?)\s*/(?P<time>.+)")
_HAS_A_UNIT = re.compile(r"\s*[\d.].*[A-Za-z]\s*")
# How nearly whole units must give a buffer's cover and its surplus.
_COVER_WITHIN = 0.01
_SURPLUS_WITHIN = 0.05
_OTHER_KEYS_IN_PERIODS = ("machine.life", "machine.transitions", "buffer.capacity", "inspection.every")
_BUFFER_IN_UNITS = ("buffer.capacity", "buffer.fill_rate", "buffer.drain_rate", "buffer.holding_cost")
# Keys that are worked out together, and the figures that they come from.
_WORKED_OUT = {
    _BUFFER_IN_UNITS: ("buffer.surplus",),
    ("machine.transitions",): ("machine.mean_stays", "machine.sudden_failure"),
}


def in_periods(given: Mapping[str, Any]) -> tuple[dict[str, Any], Written]:
    """A scenario's keys in periods, and what was written in their place.

    A scenario that has units only inside its laws counts in periods otherwise, and nothing is kept of it.
    """
    figures = _Figures(given)
    figures.convert()
    only_laws = all(isinstance(value, Mapping) for value in figures.written.values())
    if only_laws and figures.units.working_week is None:
        return figures.keys, {}
    return figures.keys, deepcopy(figures.written)


def still_written(written: Written, changes: Mapping[str, Any]) -> Written:
    """The figures that outlast these changes. A number for a key takes over from those that stood for it."""
    if changes.get("units", "") is None:
        return {}
    counted = {_first_two_names(key) for key, value in changes.items() if not isinstance(value, str | None)}
    gone = [key for keys, sources in _WORKED_OUT.items() if counted & set(keys) for key in (*keys, *sources)]
    return {key: value for key, value in written.items() if key not in gone}


def is_free_of_the_period(keys: Mapping[str, Any], written: Written) -> bool:
    """Whether every time and rate among a line's `keys` was written with a unit, or is 0."""
    for key in (*RATE_KEYS, *LAW_KEYS.values(), *_OTHER_KEYS_IN_PERIODS):
        section, name = key.split(".")
        if not _needs_no_period(written.get(key, keys.get(section, {}).get(name))):
            return False
    return True


def _needs_no_period(figure: Any) -> bool:
    if isinstance(figure, Mapping):
        times = [figure[name] for name in TIME_KEYS if name in figure]
        return bool(times) and _needs_no_period(times)
    if isinstance(figure, list | tuple):
        return all(map(_needs_no_period, figure))
    return isinstance(figure, str) or not figure


def _first_two_names(key: str) -> str:
    return ".".join(re.split(r"[.\[]", key)[:2])


def _share_in(text: Any) -> float:
    """The share that "25%" stands for."""
    share = _SHARE.fullmatch(text) if isinstance(text, str) else None
    if share is None or not 0 < float(share["number"]) < math.inf:
        raise InputError(f'{text!r:.60} is not a percentage above 0. Write it like "25%".')
    return float(share["number"]) / 100


def worth_in_periods(text: str, units: Units) -> float:
    """A time in periods, a rate for one period, or a percentage as a share."""
    if rate := _RATE.fullmatch(text):
        return units.per_period(float(rate["number"]) / (100 if rate["percent"] else 1), rate["time"])
    return _share_in(text) if "%" in text else units.periods_in(text)


class _Figures:
    """Whatever has no unit, and needs none, is left for its section to take or refuse."""

    def __init__(self, given: Mapping[str, Any]) -> None:
        self.units = as_units(given.get("units"))
        self.keys = {name: dict(keys) if isinstance(keys, Mapping) else keys for name, keys in given.items()}
        self.keys["units"] = self.units
        self.written: Written = {}

    def convert(self) -> None:
        self._change("machine.life", self._life)
        for key in LAW_KEYS.values():
            self._change(key, self._duration)
        self._change("inspection.every", self._interval)
        self._wear()
        for key in RATE_KEYS:
            self._change(key, self._shelf_rate if key == "shelf.holding_cost" else self._rate)
        self._buffer()
        self._fill_in("machine.production_cost", 0.0)
        self._fill_in("machine.production_cost_full", self._get("machine.production_cost"))
        for key in ("buffer.holding_cost", "preventive.cost_rate", "corrective.cost_rate"):
            self._fill_in(key, 0.0)
        self._fill_in("shelf.holding_cost", 0.0)

    # The keys

    def _section(self, key: str) -> tuple[dict[str, Any], str]:
        """A section that is missing, or is already checked, has nothing to convert."""
        section, name = key.split(".")
        keys = self.keys.get(section)
        return keys if isinstance(keys, dict) else {}, name

    def _get(self, key: str) -> Any:
        keys, name = self._section(key)
        return keys.get(name)

    def _put(self, key: str, value: Any) -> None:
        keys, name = self._section(key)
        if isinstance(self.keys.get(key.partition(".")[0]), dict):
            self.written.setdefault(key, keys.get(name))
            keys[name] = value

    def _fill_in(self, key: str, value: Any) -> None:
        if self._get(key) is None:
            self._put(key, value)

    def _read(self, key: str, reader: Callable[[Any], Any]) -> Any:
        given = self._get(key)
        try:
            return None if given is None else reader(given)
        except InputError as error:
            raise InputError(error.problem, f"{key}.{error.key}".rstrip(".")) from None

    def _change(self, key: str, reader: Callable[[Any], Any]) -> None:
        value = self._read(key, reader)
        if value is not self._get(key):
            self._put(key, value)

    def _take(self, key: str, reader: Callable[[Any], Any]) -> Any:
        """Read a figure that stands for other keys, and take it out."""
        self._change(key, reader)
        keys, name = self._section(key)
        return keys.pop(name, None)

    # Times

    def _time(self, given: Any) -> float:
        if not isinstance(given, str):
            raise InputError(f'{given!r:.60} has no unit. Write a length of time, such as "10h" or "3mo".')
        return self.units.periods_in(given)

    def _duration(self, given: Any) -> Any:
        if isinstance(given, str):
            return {"law": "fixed", "periods": math.ceil(self._time(given))}
        return self._law(given)

    def _life(self, given: Any) -> Any:
        if isinstance(given, str):
            raise InputError(
                f"{given!r:.60} does not say how much lives vary. Write a law, such as "
                '{ law = "weibull", shape = 2.5, mean = "14mo" }.'
            )
        return self._law(given)

    def _law(self, given: Any) -> Any:
        if not isinstance(given, Mapping):
            return given
        law = dict(given)
        for name in (name for name in TIME_KEYS if name in law):
            with blaming(name):
                law[name] = self._time_of_law(law[name], name)
        return law

    def _time_of_law(self, given: Any, name: str) -> Any:
        if isinstance(given, list | tuple):
            return [self._time_of_law(each, name) for each in given]
        if not (isinstance(given, str) and _HAS_A_UNIT.fullmatch(given)):
            return given
        return self.units.whole_periods_in(given) if name == "periods" else self.units.periods_in(given)

    def _interval(self, given: Any) -> Any:
        if not isinstance(given, str):
            return given
        return max(1, math.floor(self._positive_time(given) + 0.5))

    def _positive_time(self, given: Any) -> float:
        periods = self._time(given)
        if periods == 0:
            raise InputError(f"{given!r:.60} is no time at all. Give a time above 0.")
        return periods

    # Wear

    def _wear(self) -> None:
        stays = self._take("machine.mean_stays", self._stays)
        sudden = self._take("machine.sudden_failure", self._positive_time)
        if stays is None:
            if sudden is not None:
                raise InputError(
                    "this goes with machine.mean_stays. A matrix or a life law has its own sudden failures.",
                    "machine.sudden_failure",
                )
            return
        for other in ("transitions", "life"):
            if self._get(f"machine.{other}") is not None:
                raise InputError(
                    f"both `mean_stays` and `{other}` say how the machine wears. Keep one of them.", "machine"
                )
        names = self._get("machine.states")
        if isinstance(names, list | tuple) and len(names) != len(stays) + 1:
            raise InputError(
                f"there are {len(stays)} stays and {len(names)} names in machine.states. "
                "Give a stay for each state but the last, which is failed.",
                "machine.mean_stays",
            )
        self._put("machine.transitions", matrix_of_stays(stays, sudden or math.inf))

    def _stays(self, given: Any) -> list[float]:
        if not isinstance(given, list | tuple) or not given:
            raise InputError(f'{given!r:.60} is not a list of times. Write it like ["10mo", "3mo", "1mo"].')
        return [self._positive_time(stay) for stay in given]

    # Prices

    def _rate(self, given: Any) -> Any:
        if isinstance(given, list | tuple) and any(isinstance(each, str) for each in given):
            return [self._rate(each) for each in given]
        if not isinstance(given, str):
            return given
        rate = _RATE.fullmatch(given)
        if rate is None or rate["percent"]:
            raise InputError(
                f'{given!r:.60} is not a number or a rate. Write a price for a time, such as "4000/h" or '
                '"750/y", or else a number for one period, without quotes and with a decimal point.'
            )
        return self.units.per_period(float(rate["number"]), rate["time"])

    def _shelf_rate(self, given: Any) -> Any:
        if not (isinstance(given, str) and "%" in given):
            return self._rate(given)
        rate = _RATE.fullmatch(given)
        if rate is None:
            raise InputError(f'{given!r:.60} is not a share for a time. Write it like "25%/y".')
        order = self.keys.get("general_order")
        price = (dict(order) if isinstance(order, Checked | dict) else {}).get("cost")
        if not isinstance(price, numbers.Real):
            raise InputError("this is a share of general_order.cost. Give that as a number.")
        return self.units.per_period(float(rate["number"]) / 100 * float(price), rate["time"])

    # The buffer

    def _buffer(self) -> None:
        surplus = self._take("buffer.surplus", _share_in)
        capacity = self._get("buffer.capacity")
        if surplus is None and isinstance(capacity, str) and _HAS_A_UNIT.fullmatch(capacity):
            raise InputError(
                'a capacity in time goes with buffer.surplus, such as "25%", in place of fill_rate and '
                "drain_rate. Give that, or else a number of units.",
                "buffer.capacity",
            )
        is_none = isinstance(capacity, int) and capacity == 0
        if surplus is None and is_none:
            self._fill_in("buffer.fill_rate", 1)
            self._fill_in("buffer.drain_rate", 1)
        if surplus is not None and capacity is not None:
            self._buffer_in_units(0.0 if is_none else self._read("buffer.capacity", self._time), surplus)

    def _buffer_in_units(self, cover: float, surplus: float) -> None:
        for key in ("buffer.fill_rate", "buffer.drain_rate"):
            if self._get(key) is not None:
                raise InputError("buffer.surplus stands for both rates. Give it, or else the rates.", key)
        holding_cost = self._get("buffer.holding_cost")
        if holding_cost and "buffer.holding_cost" not in self.written:
            raise InputError(
                f"{holding_cost!r:.60} has no unit. With buffer.surplus, this is the cost of holding an "
                'hour\'s demand. Write it like "200/y".',
                "buffer.holding_cost",
            )
        capacity, fill_rate, drain_rate = _in_whole_units(cover, surplus)
        self._put("buffer.capacity", capacity)
        self._put("buffer.fill_rate", fill_rate)
        self._put("buffer.drain_rate", drain_rate)
        if isinstance(holding_cost, float) and holding_cost:
            self._put("buffer.holding_cost", holding_cost / drain_rate / self.units.periods_in("1h"))


def _in_whole_units(cover: float, surplus: float) -> tuple[int, int, int]:
    """The capacity, fill rate and drain rate, in the largest units that are near enough."""
    for drain_rate in range(1, MAX_RATE + 1):
        exact_capacity, exact_fill = cover * drain_rate, surplus * drain_rate
        capacity, fill_rate = round(exact_capacity), round(exact_fill)
        if capacity > MAX_CAPACITY:
            break
        capacity_fits = abs(capacity - exact_capacity) <= _COVER_WITHIN * exact_capacity
        if capacity_fits and abs(fill_rate - exact_fill) <= _SURPLUS_WITHIN * exact_fill:
            return capacity, fill_rate, drain_rate
    raise InputError(
        f"with this surplus, a cover of {cover:,.6g} periods needs more than {MAX_CAPACITY:,} buffer levels. "
        "Lengthen the period, or give a rounder surplus.",
        "buffer.capacity",
    )


def as_units(given: Any) -> Units:
    if isinstance(given, Units):
        return given
    if not isinstance(given, Mapping | None):
        raise InputError(
            f"{given!r:.60} is not a table. Write it as a [section] with its keys below.", "units"
        )
    try:
        return Units(**given or {})
    except InputError as error:
        raise InputError(error.problem, f"units.{error.key}") from None
