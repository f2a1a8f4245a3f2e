"""The options that every simulating command shares."""

import math
import numbers
import secrets
from dataclasses import dataclass, replace

import numpy as np

from ...model.errors import InputError
from ...model.limits import MAX_PERIODS

VERDICT_CONFIDENCE = 0.999
INTERVAL_CONFIDENCE = 0.95


@dataclass(frozen=True)
class Precision:
    """The half-width that an interval must reach: a cost per period, or a share of g."""

    size: float
    relative: bool

    def width(self, g: float) -> float:
        return self.size * abs(g) if self.relative else self.size


@dataclass(frozen=True)
class Length:
    """How long to run: to the `horizon`, or to the `precision` with the horizon as the most to spend."""

    horizon: int
    precision: Precision | None = None
    may_give_up: bool = False  # nobody asked for this horizon, so it need not be spent in vain
    budget: int | None = None  # the most for all the cases of a study together

    def hopeless(self, spent: int, needed: float) -> bool:
        """Whether to stop short of the precision. A second or so is spent first, for a useful interval."""
        return self.may_give_up and needed > 2 * self.horizon and spent >= min(self.horizon / 20, 5e8)

    def share(self, spent: int, cases_left: int) -> "Length":
        """For the next case of a study: up to three times an even share of what is left."""
        if self.budget is None:
            return self
        left = self.budget - spent
        return replace(self, horizon=min(self.horizon, max(1, 3 * left // (cases_left + 2))))


# The most that is spent on a precision when no horizon is given: a few minutes.
_MOST_PERIODS = {"fast": 10**11, "simpy": 3 * 10**7}


def as_length(periods: float | None, precision: float | str | None, engine: str, default: Length) -> Length:
    if periods is None and precision is None:
        return default
    horizon = _MOST_PERIODS[engine] if periods is None else as_count(periods, "periods", MAX_PERIODS)
    return Length(horizon, None if precision is None else _as_precision(precision), periods is None)


def as_count(value: float, name: str, most: int) -> int:
    if not (isinstance(value, numbers.Real) and 1 <= value <= most and value == math.floor(value)):
        raise InputError(f"{value!r} will not do. Use a whole number from 1 to {most:,g}.", name)
    return int(value)


def _as_precision(given: float | str) -> Precision:
    text = str(given).strip()
    try:
        size = float(text.removesuffix("%"))
    except ValueError:
        size = math.nan
    if not 0 < size < math.inf:
        raise InputError(
            f"'{text}' will not do. Give a half-width above 0, such as 0.001, or a share of g, such as 0.1%.",
            "precision",
        )
    return Precision(size / 100, True) if text.endswith("%") else Precision(size, False)


def as_confidence(confidence: float) -> float:
    if not (isinstance(confidence, numbers.Real) and 0.5 <= confidence <= 1 - 1e-9):
        raise InputError(
            f"{confidence!r} will not do. Use a value from 0.5 to 0.999999999, such as 0.95.", "confidence"
        )
    return float(confidence)


def as_seed(seed: int | None) -> int:
    if seed is None:
        return secrets.randbits(32)
    if not isinstance(seed, numbers.Integral) or seed < 0:
        raise InputError(f"{seed!r} will not do. Use a whole number, 0 or more.", "seed")
    return int(seed)


def case_seed(seed: int, case: int) -> int:
    """A seed of its own for each case of a study, so that their errors are independent."""
    return int(
        np.random.SeedSequence(seed, spawn_key=(case,)).generate_state(1, np.uint64)[0] >> np.uint64(11)
    )
