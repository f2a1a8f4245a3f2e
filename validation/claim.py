"""What a run is checked against: the solver's figure for every quantity, and the user's own."""

import math
import numbers
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

import numpy as np

from ..analytic.evaluation import Evaluation, distributions
from ..analytic.problem import Problem
from ..model.arrays import Floats
from ..model.costs import SAME_COST, costs_of
from ..model.errors import InputError, suggest
from ..model.policy import Policy
from ..model.quantities import MEASURES, bins, wear_bins
from ..model.scenario import Scenario
from ..simulation.estimation.quantities import job_names, level_names, order_names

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


@dataclass(frozen=True)
class Claim:
    scenario: Scenario
    policy: Policy
    figures: Mapping[str, float]  # the solver's, by the quantity's name
    expected: Mapping[str, Figure] = field(default_factory=dict)  # the user's own

    @property
    def g(self) -> float | None:
        """The figure of which a precision is a share, if there is one."""
        if not self.figures and (own := self.expected.get("g")):
            return (own.low + own.high) / 2
        return self.figures.get("g")

    @property
    def contradicted(self) -> list[str]:
        """The user's figures that the exact ones refute."""
        exact = self.figures
        return [name for name, own in self.expected.items() if name in exact and own.contradicts(exact[name])]


def figure_names(scenario: Scenario) -> list[str]:
    """Those for which a user can give a figure, on the built-in line."""
    return ["g", *costs_of(scenario), *MEASURES]


def exact_claim(
    problem: Problem,
    evaluation: Evaluation,
    expected: Mapping[str, Figure] | None = None,
    own_model: bool = False,
) -> Claim:
    """Figures that are `expected` of a user's own model stand alone, since the solver's are for another."""
    scenario, policy = problem.scenario, evaluation.policy
    if expected and own_model:
        return Claim(scenario, policy, {}, expected)
    life = distributions(problem, policy)
    figures = {"g": evaluation.g, **evaluation.costs, **evaluation.measures}
    figures |= shares(scenario, life.periods_by_level, life.orders_by_state, life.jobs_by_state)
    return Claim(scenario, policy, figures, expected or {})


def shares(scenario: Scenario, periods: Floats, orders: Floats, jobs: Floats) -> dict[str, float]:
    """From a life's expected periods at each level, and its orders and jobs in each state (failed last)."""
    by_level = np.bincount(bins(len(periods)), periods / periods.sum())
    figures = dict(zip(level_names(scenario).values(), by_level.tolist(), strict=True))
    for names, by_state in ((order_names(scenario), orders), (job_names(scenario), jobs)):
        by_bin = np.append(np.bincount(wear_bins(scenario), by_state[:-1]), by_state[-1])
        if names:
            figures |= dict(zip(names.values(), by_bin.tolist(), strict=True))
    return figures
