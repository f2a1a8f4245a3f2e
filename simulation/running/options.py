"""The options that every simulating function shares: declared, explained and checked once."""

import inspect
import math
import numbers
import secrets
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypedDict, TypeVar

import numpy as np

from ...model.errors import InputError
from ...model.limits import MAX_PERIODS
from ...model.result import Progress
from .length import Length, Precision

__all__ = [
    "INTERVAL_CONFIDENCE",
    "VERDICT_CONFIDENCE",
    "Length",
    "Precision",
    "RunKeywords",
    "RunOptions",
    "as_confidence",
    "as_count",
    "as_seed",
    "case_seed",
    "with_run_keywords",
]

VERDICT_CONFIDENCE = 0.999
INTERVAL_CONFIDENCE = 0.95

# The most that is spent on a precision when no horizon is given: a few minutes.
_MOST_STEPS = {"fast": 10**11, "simpy": 3 * 10**7}
_MOST_WORKERS = 1024
# A seed below 2^53 survives JSON in every language.
_SEED_BITS = 53

Function = TypeVar("Function", bound=Callable[..., Any])


class RunKeywords(TypedDict, total=False):
    """What a function takes as `**run`. It declares `confidence` itself, for that default is its own."""

    periods: float | None
    precision: float | str | None
    seed: int | None
    workers: int | None
    scheduler: str | None
    progress: Progress | None


_EXPLANATIONS = {
    "periods": "How long to simulate. With a `precision`, the most to spend.",
    "precision": 'The half-width that g must reach: a cost such as 0.001, or "0.1%" of g.',
    "seed": "The same seed gives the same numbers. By default a new one, which the result reports.",
    "workers": "How many cores to use. By default, all.",
    "scheduler": "The address of a Dask cluster to run on.",
    "progress": "Called now and then with a task's name and the share of it that is done.",
}


def with_run_keywords(function: Function) -> Function:
    """Spell out `**run` for `help()`, in the signature and in the docstring. The call is not wrapped."""
    signature = inspect.signature(function)
    *own, _ = signature.parameters.values()
    shared = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=kind)
        for name, kind in RunKeywords.__annotations__.items()
    ]
    function.__signature__ = signature.replace(parameters=[*own, *shared])  # type: ignore[attr-defined]

    arguments, heading, rest = inspect.cleandoc(function.__doc__ or "").partition("\n\nReturns:")
    for name, explanation in _EXPLANATIONS.items():
        if f"\n    {name}:" not in arguments:
            arguments += f"\n    {name}: {explanation}"
    function.__doc__ = arguments + heading + rest
    return function


@dataclass(frozen=True)
class RunOptions:
    periods: int | None
    precision: Precision | None
    confidence: float
    seed: int
    seed_given: bool
    workers: int | None
    scheduler: str | None
    progress: Progress | None

    @classmethod
    def checked(
        cls,
        confidence: float,
        *,
        periods: float | None = None,
        precision: float | str | None = None,
        seed: int | None = None,
        workers: int | None = None,
        scheduler: str | None = None,
        progress: Progress | None = None,
    ) -> "RunOptions":
        """From the arguments of a public function. With no seed, a new one is drawn."""
        return cls(
            periods=None if periods is None else as_count(periods, "periods", MAX_PERIODS),
            precision=None if precision is None else _as_precision(precision),
            confidence=as_confidence(confidence),
            seed=as_seed(seed),
            seed_given=seed is not None,
            workers=None if workers is None else as_count(workers, "workers", _MOST_WORKERS),
            scheduler=scheduler,
            progress=progress,
        )

    def length(self, default: Length, engine: str = "fast") -> Length:
        if self.periods is not None:
            return Length(self.periods, self.precision, in_periods=True)
        if self.precision is not None:
            return Length(_MOST_STEPS[engine], self.precision, may_give_up=True)
        return default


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
    if text.endswith("%"):
        return Precision(size / 100, relative=True)
    return Precision(size, relative=False)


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
    word = np.random.SeedSequence(seed, spawn_key=(case,)).generate_state(1, np.uint64)[0]
    return int(word) >> (64 - _SEED_BITS)
