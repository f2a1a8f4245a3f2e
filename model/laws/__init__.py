"""Laws of durations in whole periods.

A new law is a subclass of `Law` or `RoundedUp`, and an entry in `LAWS`.
"""

from collections.abc import Mapping
from typing import Any

from ..errors import InputError, suggest
from .law import Law
from .rounded_up import Gamma, Lognormal, RoundedUp, Uniform, Weibull
from .whole import Discrete, Fixed, Geometric

__all__ = ["LAWS", "Discrete", "Fixed", "Gamma", "Geometric", "Law", "Lognormal", "RoundedUp", "Weibull"]

LAWS: dict[str, type[Law]] = {
    "geometric": Geometric,
    "fixed": Fixed,
    "discrete": Discrete,
    "weibull": Weibull,
    "gamma": Gamma,
    "lognormal": Lognormal,
    "uniform": Uniform,
}


def as_law(value: Any) -> Law:
    """Takes a law, a scenario's table for one, or a distribution of scipy's."""
    if isinstance(value, Law):
        return value
    if isinstance(value, Mapping):
        return law_from_keys(value)
    if hasattr(value, "rvs") or hasattr(value, "ccdf"):
        from .scipy_laws import law_from_scipy  # scipy.stats is slow to load.

        return law_from_scipy(value)
    raise InputError(
        f'{value!r:.60} is not a law. Write a time such as "6h", or {{ law = "fixed", periods = 2 }}.'
    )


def law_from_keys(keys: Mapping[str, Any]) -> Law:
    """The law that a scenario's table describes."""
    name = keys.get("law")
    if name is None:
        raise InputError(f"this key is missing. Choose from: {', '.join(LAWS)}.", "law")
    if str(name).startswith("scipy.stats."):
        from .scipy_keys import distribution_from_keys  # scipy.stats is slow to load.

        return as_law(distribution_from_keys(keys))
    if str(name) not in LAWS:
        raise InputError(f"unknown law {name!r:.60}. {suggest(str(name), LAWS)}", "law")
    return LAWS[name](**keys)
