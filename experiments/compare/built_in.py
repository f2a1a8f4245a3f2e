"""Policies on the built-in model: their exact figures, and a run on common random numbers."""

import math
from collections.abc import Sequence
from dataclasses import replace

from ...analytic.evaluation import Evaluation, assess
from ...analytic.problem import Problem
from ...analytic.solver import lives_to_settle
from ...model.costs import SAME_COST
from ...model.errors import option
from ...model.formats import rough
from ...model.policy import Policy
from ...model.scenario import Scenario
from ...simulation.advice import advice, faulty_draws
from ...simulation.estimation.appraisal import SAFETY, Appraisal, horizon_to_reach
from ...simulation.estimation.intervals import Estimate
from ...simulation.fast.engine import FastEngine
from ...simulation.running.options import RunOptions
from ...simulation.running.runner import Need, Stop, runner_for
from ...simulation.simulate import DEFAULT_LENGTH
from ...simulation.tally import Tally
from ...validation.settling import unsettled
from .paired import paired_difference
from .result import Comparison, Contender


def compare_on_built_in_model(
    scenario: Scenario, names: Sequence[str], policies: Sequence[Policy], options: RunOptions
) -> tuple[Comparison, Stop | None]:
    problem = Problem(scenario)
    exact = [assess(problem, policy) for policy in policies]
    # The longest lives set the pace, so that no policy runs far past the horizon.
    running = sorted(exact, key=lambda each: -each.measures["cycle_length"])
    engine = FastEngine(scenario, [each.policy for each in running])
    length = options.length(DEFAULT_LENGTH["fast"]).on(engine)
    width = length.precision.width(exact[0].g) if length.precision else math.inf
    alpha = 1 - options.confidence

    def appraise(tally: Tally) -> list[Appraisal]:
        tallies = dict(zip(running, (tally, *tally.rivals), strict=True))
        return [Appraisal(scenario, each.policy, tallies[each], engine.controls, alpha) for each in exact]

    def need(tally: Tally) -> Need:
        alone = appraise(tally)
        found = _contenders(names, exact, alone, alpha)
        widest = max(each.half_width for each in found)
        reliable = all(each.reliable for each in found)
        if widest <= width:
            return Need(0 if reliable else SAFETY * tally.periods)
        settled = reliable and not any(each.may_still_sharpen(length.horizon) for each in alone)
        return Need(horizon_to_reach(width, widest, tally.periods), settled)

    with runner_for(options) as runner:
        finished = runner.run(engine, options.seed, length, need)
    tally = finished.tally
    alone = appraise(tally)
    found = _contenders(names, exact, alone, alpha)
    warnings = [faulty_draws(control) for each in alone for control in each.faulty_controls][:1]
    doubts = unsettled(tally.lives, max(lives_to_settle(scenario, policy) for policy in policies))
    warnings += doubts
    warnings += _warnings(found, math.inf if finished.interrupted else width, tally.periods)
    if doubts:
        found = [replace(each, reliable=False) for each in found]
    comparison = Comparison(
        policies=tuple(found),
        model=None,
        seed=options.seed,
        periods=tally.periods,
        cycles=tally.lives,
        seconds=finished.seconds,
        confidence=options.confidence,
        warnings=tuple(warnings),
        interrupted=finished.interrupted,
        scenario=scenario,
    )
    return comparison, finished.stopped_by


def _contenders(
    names: Sequence[str], exact: Sequence[Evaluation], alone: Sequence[Appraisal], alpha: float
) -> list[Contender]:
    found = []
    for name, own, appraisal in zip(names, exact, alone, strict=True):
        difference = _difference(exact[0], own, alone[0], appraisal, alpha)
        contender = Contender(
            name=name,
            policy=own.policy,
            g=own.g,
            exact_difference=own.g - exact[0].g,
            mean=appraisal.g.mean,
            interval=appraisal.g.interval,
            difference=difference.mean,
            half_width=difference.half_width,
            independent_half_width=math.hypot(alone[0].g.half_width, appraisal.g.half_width),
            reliable=difference.reliable,
        )
        found.append(contender)
    return found


def _difference(
    first: Evaluation, other: Evaluation, first_run: Appraisal, other_run: Appraisal, alpha: float
) -> Estimate:
    if _act_alike(first, other):
        return Estimate(0.0, 0.0, 0.0, reliable=True)
    found = paired_difference(first_run, other_run, alpha)
    # No spread means either that nothing is random, or that the run never got to where the policies part.
    error = abs(found.mean - (other.g - first.g))
    if found.standard_error == 0 and error > SAME_COST * max(abs(first.g), abs(other.g)):
        return replace(found, reliable=False)
    return found


def _act_alike(first: Evaluation, other: Evaluation) -> bool:
    """Whether they decide the same wherever the line can get to."""
    orders_differ = first.policy.order_table != other.policy.order_table
    if (orders_differ & other.reachable).any():
        return False
    if other.reachable_with_part is None:
        return True
    jobs_differ = first.policy.maintenance_table != other.policy.maintenance_table
    return not (jobs_differ & other.reachable_with_part).any()


def _warnings(found: Sequence[Contender], width: float, periods: int) -> list[str]:
    warnings = []
    if doubtful := [each.name for each in found if not each.reliable]:
        warnings.append(
            f"The run is too short for the interval of {doubtful[0]} to hold. "
            f"Raise {option('periods')}; the exact figures stand."
        )
    widest = max(each.half_width for each in found)
    if widest > width:
        enough = advice(horizon_to_reach(width, widest, periods))
        warnings.append(
            f"The half-width is {rough(widest)}, not the {rough(width)} that was asked for. {enough}"
        )
    return warnings
