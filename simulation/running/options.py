"""What a run is asked for: its length or precision, and the options that all simulating functions share.

To end at a precision, a narrow interval is not enough: it must be trusted too.
"""

import inspect
import math
import numbers
import secrets
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, TypedDict, TypeVar

import numpy as np

from ...model.errors import InputError
from ...model.limits import MAX_PERIODS
from ...model.result import Progress
from ..engine import Engine
from ..estimation.appraisal import Appraisal

# A run that cannot reach its precision still spends this share of its horizon, or at most these steps (a
# second or two), so that it ends with a useful interval.
_SHARE_BEFORE_GIVING_UP = 1 / 20
_STEPS_BEFORE_GIVING_UP = 5 * 10**8
# What a run needs is itself an estimate, so it gives up only if that is this many times its horizon.
_HOPELESS = 2
# An engine knows the length of a life only from a small pilot.
_SPARE_LIVES = 1.25
# One case of a study may take this many even shares of what is left.
_SHARES_FOR_A_HARD_CASE = 3

VERDICT_CONFIDENCE = 0.999
INTERVAL_CONFIDENCE = 0.95

# The most that is spent on a precision when no horizon is given: a few minutes.
_MOST_STEPS = {"fast": 10**11, "simpy": 3 * 10**7}
_MOST_WORKERS = 1024
# A seed below 2^53 survives JSON in every language.
_SEED_BITS = 53

Function = TypeVar("Function", bound=Callable[..., Any])


@dataclass(frozen=True)
class Precision:
    """The half-width that an interval must reach: a cost per period, or a share of g."""

    size: float
    relative: bool

    def width(self, g: float) -> float:
        return self.size * abs(g) if self.relative else self.size


@dataclass(frozen=True)
class Length:
    """To the `horizon`, or to the `precision` with the horizon as the most to spend.

    A default counts an engine's steps, so that it takes about as long on every line. `on` turns them into
    periods. A horizon that the user gave is in periods from the start.
    """

    horizon: int
    precision: Precision | None = None
    may_give_up: bool = False  # nobody asked for this horizon, so it need not be spent in vain
    budget: int | None = None  # the most steps for all the cases of a study together
    lives: int = 0  # the horizon grows to hold this many lives,
    most: int = 0  # but not past this many steps
    in_periods: bool = False

    def on(self, engine: Engine) -> "Length":
        if self.in_periods:
            return self
        for_the_lives = min(_SPARE_LIVES * self.lives * engine.life_periods, self.most * engine.stride)
        periods = max(1, self.horizon * engine.stride, for_the_lives)
        return replace(self, horizon=int(min(periods, MAX_PERIODS)), in_periods=True)

    def at_most(self, periods: int | None) -> "Length":
        return self if periods is None else replace(self, horizon=min(self.horizon, periods))

    def may_end(self, need: "Need", spent: int, stride: float) -> bool:
        """Whether the run has enough, or should stop short of a precision that is out of its reach."""
        tried = spent >= min(_SHARE_BEFORE_GIVING_UP * self.horizon, _STEPS_BEFORE_GIVING_UP * stride)
        is_hopeless = need.sure and need.horizon > _HOPELESS * self.horizon
        return need.horizon == 0 or (self.may_give_up and tried and is_hopeless)

    def share(self, steps_spent: float, cases_left: int) -> "Length":
        """For the next case of a study."""
        if self.budget is None:
            return self
        shares = _SHARES_FOR_A_HARD_CASE + cases_left - 1
        steps = (self.budget - steps_spent) * _SHARES_FOR_A_HARD_CASE / shares
        return replace(self, horizon=min(self.horizon, max(1, int(steps))))


class Need(NamedTuple):
    """The horizon that a run seems to need, or 0 once it has enough."""

    horizon: float
    sure: bool = False  # enough to give up on


def need_for_precision(
    appraisal: Appraisal, length: Length, g: float | None, shortfall: Callable[[Appraisal, float], float]
) -> Need:
    """`g` is the figure that a relative precision refers to, if one is known beforehand.

    `shortfall` is asked once the interval is narrow enough. It gives the horizon that would remove every
    doubt about it, or 0 if there is none.
    """
    assert length.precision is not None
    estimate = appraisal.g
    width = length.precision.width(estimate.mean if g is None else g)
    settled = not appraisal.plain.too_few_cycles and not appraisal.may_still_sharpen(length.horizon)
    if estimate.half_width <= width:
        return Need(shortfall(appraisal, width), settled)
    if g is None:
        # A share of a g that is known only roughly may yet turn out wider.
        width = length.precision.width(abs(estimate.mean) + estimate.half_width)
    return Need(max(appraisal.periods, appraisal.horizon_to_reach(width)), settled and estimate.reliable)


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
