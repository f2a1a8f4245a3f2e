"""The plan's rule and today's, held fixed through bad luck and on lines that are not as assumed."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ...analytic.evaluation import Evaluation, difference, g_of
from ...analytic.iteration import least_cost_tables
from ...analytic.problem import Problem
from ...analytic.solver import Solution
from ...model.arrays import Floats
from ...model.costs import CHARGES, costs_of
from ...model.errors import InputError
from ...model.keys import keys_of
from ...model.policy import as_policy
from ...model.scenario import Scenario, counted_in_periods
from ...model.sections import LAW_KEYS
from ...simulation.running.options import INTERVAL_CONFIDENCE, case_seed
from ..stress.risk import Risk, long_horizon, risk_over
from ..stress.shapes import NoSuchLaw, rescaled, reshaped, spread_of
from ..stress.suite import Variation, build_suite, shortest_allowed
from .gaps import matters

ERROR = 0.2  # Each input is tried this much too low and too high.

_LAWS_WITH_A_SPREAD = ("weibull", "gamma", "lognormal")  # that can change while the mean stays


@dataclass(frozen=True)
class Case:
    """A stress case. `g` is the plan's cost in it, and `saving` what the plan saves there against today."""

    name: str
    duration: str | None
    family: str | None
    varies_more: bool  # than the scenario's own durations do
    g: float
    saving: float


@dataclass(frozen=True)
class Input:
    """What it means if one input is 20% too low or too high. Each figure is the worse of the two.

    Attributes:
        name: "wear", a law's mean ("life", "corrective"), its spread ("life_spread") or a price
            ("shortage_cost").
        moves_g, moves_saving: How far the plan's cost moves, and its saving against today.
        regret: What the plan then loses against the best policy of any form, beyond what it loses now.
    """

    name: str
    moves_g: float
    moves_saving: float
    regret: float


def stress_trials(planned: Evaluation, today: Evaluation) -> list[Callable[[], Case | None]]:
    """One for each case of `stress`. They can run side by side."""
    suite = build_suite(counted_in_periods(planned.scenario))
    spread = sum(suite.base.spreads.values())
    return [partial(_stress_case, each, spread, planned, today) for each in suite.variations]


def _stress_case(each: Variation, own_spread: float, planned: Evaluation, today: Evaluation) -> Case | None:
    try:
        g, saving = held_on(Problem(each.scenario), planned, today)
    except InputError:  # A rule may have no one average cost here.
        return None
    return Case(each.name, each.duration, each.family, sum(each.spreads.values()) > own_spread, g, saving)


def dearest_first(cases: Iterable[Case | None], planned: Evaluation, today: Evaluation) -> tuple[Case, ...]:
    as_planned = Case("base", None, None, False, planned.g, difference(today.g, planned.g, planned))
    return tuple(sorted(filter(None, cases), key=lambda case: -case.g)) or (as_planned,)


def held_on(problem: Problem, planned: Evaluation, today: Evaluation) -> tuple[float, float]:
    """The plan's g on another line, and its saving there."""
    g = g_of(problem, as_policy(problem.scenario, planned.policy))
    g_today = g if today is planned else g_of(problem, as_policy(problem.scenario, today.policy))
    return g, difference(g_today, g, planned)


def weigh_inputs(best: Solution, planned: Evaluation, today: Evaluation) -> tuple[Input, ...]:
    """The input most worth measuring comes first.

    An error that makes the rule wrong matters most, since knowing of it would save money. After those come
    errors that only move the saving, and then the cost.
    """
    line = counted_in_periods(planned.scenario)
    saving_now = today.g - planned.g
    regret_now = planned.g - best.optimal_g
    optimum = least_cost_tables(Problem(line))[0].long_run

    def effect(name: str, changes: Mapping[str, Any]) -> Input:
        problem = Problem(line.replace(changes))
        g, saving = held_on(problem, planned, today)
        regret = max(0.0, difference(g - least_cost_tables(problem, optimum)[0].g, regret_now, planned))
        moves_g = difference(g, planned.g, planned)
        return Input(name, abs(moves_g), abs(difference(saving, saving_now, planned)), regret)

    inputs: dict[str, Input] = {}
    for name, changes in _variants(line):
        with suppress(InputError):  # The changed line is past a limit, or has no one average cost.
            found = effect(name, changes)
            inputs[name] = _worse_of(found, inputs.get(name, found))

    def weight(each: Input) -> tuple[float, float, float]:
        return (each.regret if matters(each.regret, planned) else 0.0, each.moves_saving, each.moves_g)

    return tuple(sorted(inputs.values(), key=weight, reverse=True))


def _worse_of(one: Input, other: Input) -> Input:
    return Input(
        name=one.name,
        moves_g=max(one.moves_g, other.moves_g),
        moves_saving=max(one.moves_saving, other.moves_saving),
        regret=max(one.regret, other.regret),
    )


def _variants(line: Scenario) -> Iterator[tuple[str, Mapping[str, Any]]]:
    """Each input's name and its changed keys, once too low and once too high. One that is 0 is left out."""
    laws = {name: (LAW_KEYS[name], law) for name, law in line.laws.items() if law.mean_periods > 0}
    if line.machine.life is not None:
        laws["life"] = ("machine.life", line.machine.life)
    for factor in (1 - ERROR, 1 + ERROR):
        if line.machine.life is None:
            yield "wear", {"machine.transitions": _wearing_faster(line.machine.transitions, factor)}
        for name, (key, law) in laws.items():
            shortest = shortest_allowed(name, law)
            with suppress(NoSuchLaw):
                yield name, {key: rescaled(law, factor, shortest)}
            if law.law in _LAWS_WITH_A_SPREAD:
                with suppress(NoSuchLaw):
                    spread = factor * spread_of(law)
                    yield f"{name}_spread", {key: reshaped(law.law, law.mean_periods, spread, shortest)}
        for cost in costs_of(line):  # The prices behind one cost are measured together.
            keys = [charge.key for charge in CHARGES if charge.cost == cost and charge.applies_to(line)]
            prices = {key: np.array(line.value_at(key)) for key in keys}
            if any(price.any() for price in prices.values()):
                yield f"{cost}_cost", {key: (factor * price).tolist() for key, price in prices.items()}


def _wearing_faster(transitions: Floats, factor: float) -> Floats:
    """The chance of leaving each state is `factor` times as high, but no more than 1."""
    moves = np.triu(transitions, 1)
    moves *= factor / np.maximum(1, factor * moves.sum(axis=1, keepdims=True))
    faster: Floats = moves + np.diag(np.maximum(0, 1 - moves.sum(axis=1)))
    return faster


@dataclass(frozen=True, eq=False)
class BadYear:
    """The total cost over one horizon from a new machine, under the plan and under today's rule."""

    plan: Risk
    today: Risk

    def to_dict(self) -> dict[str, Any]:
        return {
            "horizon": self.plan.horizon,
            "cost": self.plan.total_cost["p95"].value,
            **keys_of(self, "plan", "today"),
        }


def bad_year(planned: Evaluation, today: Evaluation, seed: int) -> BadYear:
    luck = (_horizon(planned, today), case_seed(seed, 1), INTERVAL_CONFIDENCE)
    return BadYear(risk_over("plan", planned, *luck), risk_over("today", today, *luck))


def _horizon(planned: Evaluation, today: Evaluation) -> int:
    """A year, or else ten lives. A long-lived machine's first year is quiet, so it gets a life's years."""
    line = planned.scenario
    life = max(rule.measures["cycle_length"] for rule in (planned, today))
    year = line.units.periods_in_a_year
    if year is not None and life > year:
        return round(math.ceil(life / year) * year)
    return long_horizon(line, planned.measures["cycle_length"], 0) or 1
