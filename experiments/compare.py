"""`compare`: policies on common random numbers."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..analytic.evaluation import Evaluation, assess
from ..analytic.problem import Problem
from ..analytic.solver import choose_policy
from ..model.arrays import Floats
from ..model.errors import InputError, warn
from ..model.formats import rough
from ..model.policy import Policy, PolicyLike
from ..model.result import Interrupted, PlottedResult, Progress
from ..model.scenario import Scenario
from ..simulation.estimation.appraisal import Appraisal, advice, horizon_to_reach
from ..simulation.estimation.intervals import errors_of, linearised, most_skew
from ..simulation.running.options import INTERVAL_CONFIDENCE, Length, as_confidence, as_length, as_seed
from ..simulation.running.runner import Runner
from ..simulation.running.workers import Workers
from ..simulation.tally import COST_COLUMNS, Column, Tally
from ..validation.claim import exact_claim

MAX_POLICIES = 50
_DEFAULT_LENGTH = Length(10**8)


@dataclass(frozen=True)
class Contender:
    """A policy against the first. `difference` is simulated; `g` and `exact_difference` are exact."""

    name: str
    policy: Policy
    g: float
    exact_difference: float
    difference: float
    half_width: float
    independent_half_width: float  # what two unrelated runs of this length would give
    reliable: bool

    @property
    def difference_interval(self) -> tuple[float, float]:
        return self.difference - self.half_width, self.difference + self.half_width

    def to_dict(self) -> dict[str, Any]:
        figures = {key: value for key, value in vars(self).items() if key != "policy"}
        return figures | self.policy.to_dict() | {"difference_interval": list(self.difference_interval)}


@dataclass(frozen=True, repr=False, eq=False)
class Comparison(PlottedResult):
    """All `policies` ran the same `cycles`. `periods` are those of the policy whose cycles are longest."""

    policies: tuple[Contender, ...]
    seed: int
    periods: int
    cycles: int
    seconds: float
    confidence: float
    warnings: tuple[str, ...]
    interrupted: bool
    scenario: Scenario

    def to_dict(self) -> dict[str, Any]:
        figures = {key: value for key, value in vars(self).items() if key != "scenario"}
        return figures | {
            "policies": [each.to_dict() for each in self.policies],
            "warnings": list(self.warnings),
        }


def compare(
    scenario: Scenario,
    policies: Sequence[PolicyLike],
    *,
    periods: float | None = None,
    precision: float | str | None = None,
    confidence: float = INTERVAL_CONFIDENCE,
    seed: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Comparison:
    """Each policy's exact g, and a paired interval (bound by `precision`) for its gap to the first."""
    from ..simulation.fast.engine import FastEngine

    if isinstance(policies, str) or not 2 <= len(policies) <= MAX_POLICIES:
        raise InputError(
            f"a comparison takes from 2 to {MAX_POLICIES} policies. Give --policy once for each.", "policy"
        )
    length, alpha = as_length(periods, precision, "fast", _DEFAULT_LENGTH), 1 - as_confidence(confidence)
    pool, seed, problem = Workers(workers, scheduler), as_seed(seed), Problem(scenario)
    exact = [assess(problem, choose_policy(scenario, policy)) for policy in policies]
    names = [
        given if isinstance(given, str) else str(each.policy)
        for given, each in zip(policies, exact, strict=True)
    ]
    # The longest cycles set the pace, so that no policy runs past the horizon.
    running = sorted(exact, key=lambda each: -each.measures["cycle_length"])
    claims = [exact_claim(problem, each) for each in exact]
    width = length.precision.width(exact[0].g) if length.precision else np.inf

    def contenders(tally: Tally) -> list[Contender]:
        own = [tally.of_policy(running.index(each)) for each in exact]
        alone = [
            Appraisal(scenario, e.policy, t, alpha, c) for e, t, c in zip(exact, own, claims, strict=True)
        ]
        return _paired(names, exact, own, alone, alpha)

    def need(tally: Tally) -> tuple[float, bool]:
        found = contenders(tally)
        widest, reliable = max(each.half_width for each in found), all(each.reliable for each in found)
        if widest > width:
            return horizon_to_reach(width, widest, tally.periods), reliable
        return (0 if reliable else 2 * tally.periods), False

    with pool:
        outcome = Runner(pool, progress).run(
            FastEngine(scenario, [each.policy for each in running]), seed, length, need
        )
    tally, found, warnings = outcome.tally, contenders(outcome.tally), []
    if doubtful := [each.name for each in found if not each.reliable]:
        warnings.append(
            f"The run is too short for the interval of {doubtful[0]} to hold. "
            "Raise --periods; the exact figures stand."
        )
    if (widest := max(each.half_width for each in found)) > width and not outcome.interrupted:
        enough = advice(horizon_to_reach(width, widest, tally.periods))
        warnings.append(
            f"The half-width is {rough(widest)}, not the {rough(width)} that was asked for. {enough}"
        )
    for message in warnings:
        warn(message)
    comparison = Comparison(
        tuple(found),
        seed,
        tally.periods,
        tally.cycles,
        outcome.seconds,
        confidence,
        tuple(warnings),
        outcome.interrupted,
        scenario,
    )
    if outcome.interrupted:
        raise Interrupted(comparison)
    return comparison


def _paired(
    names: list[str], exact: list[Evaluation], tallies: list[Tally], alone: list[Appraisal], alpha: float
) -> list[Contender]:
    """Batches hold the same cycles under every policy, so their shares of the error subtract."""
    batches = np.stack([tally.batches[0] for tally in tallies], axis=1)
    means, shares = linearised(batches[..., COST_COLUMNS].sum(axis=2), batches[..., Column.PERIODS])
    errors = errors_of(shares - shares[:, :1], batches[:, 0, Column.CYCLES], np.abs(means))
    widths = errors.half_widths(alpha, errors.skew)
    found = []
    for index, (name, own) in enumerate(zip(names, exact, strict=True)):
        gap = own.g - exact[0].g
        alike = not ((own.policy.order_table != exact[0].policy.order_table) & own.reachable).any()
        sound = errors.skew[index] <= most_skew(alpha) and (
            errors.standard[index] > 0 or _is(gap, means[index] - means[0])
        )
        sound = sound and all(_holds(alone[k], errors.standard[[index]]) for k in (0, index))
        independent = float(np.hypot(alone[0].g.half_width, alone[index].g.half_width))
        width = 0.0 if alike else float(widths[index])
        found.append(
            Contender(
                name,
                own.policy,
                own.g,
                gap,
                float(means[index] - means[0]),
                width,
                independent,
                alike or bool(sound),
            )
        )
    return found


def _holds(appraisal: Appraisal, paired_error: Floats) -> bool:
    return appraisal.g.reliable and bool(appraisal.rare_skew_at(paired_error)[0] <= appraisal.most_skew)


def _is(exact: float, simulated: float) -> bool:
    return abs(exact - simulated) <= 1e-9 * max(1.0, abs(exact))
