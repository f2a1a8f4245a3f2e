"""`compare`: several policies in one run, and how each stands against the first."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Unpack

import numpy as np

from ..analytic.evaluation import Evaluation, assess
from ..analytic.problem import Problem
from ..analytic.solver import choose_policy, lives_to_settle
from ..model.costs import SAME_COST
from ..model.errors import InputError, option, warn
from ..model.formats import rough
from ..model.keys import fields_of, keys_of
from ..model.policy import Policy, PolicyLike
from ..model.result import PlottedResult
from ..model.scenario import Scenario
from ..simulation.advice import advice, faulty_draws, unsettled
from ..simulation.engines import make_engine
from ..simulation.estimation.appraisal import SAFETY, Appraisal, horizon_to_reach
from ..simulation.estimation.intervals import Estimate
from ..simulation.estimation.paired import paired_difference, unpaired_difference
from ..simulation.running.options import INTERVAL_CONFIDENCE, Need, RunKeywords, RunOptions, with_run_keywords
from ..simulation.running.runner import Stop, raise_if_stopped, runner_for
from ..simulation.simulate import DEFAULT_LENGTH, run_to_length
from ..simulation.tally import Tally
from .many_lines import own_model

MAX_POLICIES = 50

_NO_DIFFERENCE = Estimate(0.0, 0.0, 0.0, reliable=True)


@dataclass(frozen=True)
class Contender:
    """One policy, and how it stands against the first.

    Attributes:
        name, policy: As it was given, and as a `Policy`.
        g, exact_difference: Its exact average cost, and that less the first policy's. None for a model of
            your own.
        mean, interval: Its simulated average cost.
        difference, half_width, difference_interval: The simulated difference from the first policy.
        independent_half_width: What two unrelated runs of this length give.
        reliable: False if the run was too short for the difference's interval to hold.
    """

    name: str
    policy: Policy
    g: float | None
    exact_difference: float | None
    mean: float
    interval: tuple[float, float]
    difference: float
    half_width: float
    independent_half_width: float
    reliable: bool

    @property
    def difference_interval(self) -> tuple[float, float]:
        return self.difference - self.half_width, self.difference + self.half_width

    def to_dict(self) -> dict[str, Any]:
        return fields_of(self, but="policy") | self.policy.to_dict() | keys_of(self, "difference_interval")


@dataclass(frozen=True, repr=False, eq=False)
class Comparison(PlottedResult):
    """Policies side by side, as `compare` gives them.

    Attributes:
        policies: A `Contender` for each, in the order given.
        model: The name of your own subclass of `SimpyLine`, or None.
        paired: Whether the policies met the same luck. With memory they do not.
        seed, seconds: What repeats the run, and how long it took.
        cycles: The lives that every policy ran, at the least.
        periods: Those of the policy that ran longest.
        confidence: That of each interval by itself.
        warnings: Why an interval may not hold.
        interrupted: Whether the run was stopped before its end.
        scenario: The line.
    """

    policies: tuple[Contender, ...]
    model: str | None
    paired: bool
    seed: int
    periods: int
    cycles: int
    seconds: float
    confidence: float
    warnings: tuple[str, ...]
    interrupted: bool
    scenario: Scenario

    def to_dict(self) -> dict[str, Any]:
        return fields_of(self, but="scenario")


@with_run_keywords
def compare(
    scenario: Scenario,
    policies: Sequence[PolicyLike],
    *,
    engine: type | str | None = None,
    confidence: float = INTERVAL_CONFIDENCE,
    **run: Unpack[RunKeywords],
) -> Comparison:
    """Find how much more or less each policy costs than the first.

    The policies live the same lives, so that most of the luck cancels in their differences.

    Args:
        scenario: The line.
        policies: From 2 to 50, each in any form that `evaluate` takes.
        engine: Your own subclass of `SimpyLine`, to be simulated in place of the built-in model. There
            are then no exact figures. A class with memory cannot be paired, and gets wider intervals.
        periods: The length of the run; with `precision`, the most to spend.
        precision: The half-width to reach for each difference, such as 0.001, or "0.1%" of the first g.
        confidence: That of each interval by itself.

    Returns:
        A `Comparison`. Each of its `policies` has the exact `g` and `exact_difference`, and the simulated
        `difference` with its `difference_interval`.

    >>> import wearline
    >>> found = wearline.compare(wearline.load("paper"), ["2,2,1,0,0", "2,1,1,0,0"], periods=1e6, seed=1)
    >>> round(found.policies[1].exact_difference, 4)
    0.0099
    """
    if isinstance(policies, str) or not 2 <= len(policies) <= MAX_POLICIES:
        how = "Give --policy once for each." if option("policy").startswith("--") else "Give a list of them."
        raise InputError(f"a comparison takes from 2 to {MAX_POLICIES} policies. {how}", "policy")
    options = RunOptions.checked(confidence, **run)
    model = own_model(engine)
    chosen = [choose_policy(scenario, given) for given in policies]
    names = [
        given if isinstance(given, str) else str(policy)
        for given, policy in zip(policies, chosen, strict=True)
    ]

    comparison, stopped_by = Contest(scenario, names, chosen, model, options).run()
    for message in comparison.warnings:
        warn(message)
    raise_if_stopped(stopped_by, comparison)
    return comparison


class Contest:
    """`model` is a user's own, or None for the built-in one, which has exact figures too."""

    def __init__(
        self,
        scenario: Scenario,
        names: Sequence[str],
        policies: Sequence[Policy],
        model: type | None,
        options: RunOptions,
    ) -> None:
        self._scenario = scenario
        self._names = names
        self._policies = policies
        self._model = model
        self._options = options
        self._alpha = 1 - options.confidence
        self._exact: list[Evaluation] = []
        self._running_order = list(range(len(policies)))
        if model is None:
            problem = Problem(scenario)
            self._exact = [assess(problem, policy) for policy in policies]
            # The longest lives set the pace, so that no policy runs far past the horizon.
            self._running_order.sort(key=lambda place: -self._exact[place].measures["cycle_length"])
        self._engine = make_engine(model or "fast", scenario, [policies[at] for at in self._running_order])
        name = self._engine.name
        self._length = options.length(DEFAULT_LENGTH[name], name).on(self._engine)

    def run(self) -> tuple[Comparison, Stop | None]:
        options = self._options
        with runner_for(options) as runner:
            finished = run_to_length(runner, self._engine, options.seed, self._length, self._need)
        alone = self._appraise(finished.tally)
        found = self._contenders(alone)

        doubts = dict.fromkeys(doubt for each in alone for doubt in each.tally.doubts)
        lives = min(each.tally.lives for each in alone)
        too_early = unsettled(lives, max(lives_to_settle(self._scenario, each) for each in self._policies))
        warnings = [faulty_draws(control) for each in alone for control in each.faulty_controls][:1]
        warnings += [doubt.message for doubt in doubts] + too_early
        width = math.inf if finished.interrupted else self._width(found)
        warnings += self._warnings(found, width, finished.tally.periods)
        if too_early or any(doubt.misleads for doubt in doubts):
            found = [replace(each, reliable=False) for each in found]
        comparison = Comparison(
            policies=tuple(found),
            model=self._model.__name__ if self._model else None,
            paired=not self._engine.has_memory,
            seed=options.seed,
            periods=max(each.periods for each in alone),
            cycles=lives,
            seconds=finished.seconds,
            confidence=options.confidence,
            warnings=tuple(warnings),
            interrupted=finished.interrupted,
            scenario=self._scenario,
        )
        return comparison, finished.stopped_by

    def _appraise(self, tally: Tally) -> list[Appraisal]:
        """Each policy by itself, in the order given."""
        tallies = dict(zip(self._running_order, (tally, *tally.rivals), strict=True))
        return [
            Appraisal(self._scenario, policy, tallies[place], self._engine.controls, self._alpha)
            for place, policy in enumerate(self._policies)
        ]

    def _need(self, tally: Tally) -> Need:
        alone = self._appraise(tally)
        found = self._contenders(alone)
        widest = max(each.half_width for each in found)
        reliable = all(each.reliable for each in found)
        if widest <= self._width(found):
            return Need(0 if reliable else SAFETY * tally.periods)
        settled = reliable and not any(each.may_still_sharpen(self._length.horizon) for each in alone)
        return Need(horizon_to_reach(self._width(found), widest, tally.periods), settled)

    def _width(self, found: Sequence[Contender]) -> float:
        """The half-width that was asked for. A share of g is one of the first policy's."""
        first, precision = found[0], self._length.precision
        return precision.width(first.mean if first.g is None else first.g) if precision else math.inf

    def _contenders(self, alone: Sequence[Appraisal]) -> list[Contender]:
        found = []
        for place, appraisal in enumerate(alone):
            difference = self._difference(place, alone[0], appraisal)
            contender = Contender(
                name=self._names[place],
                policy=self._policies[place],
                g=self._exact[place].g if self._exact else None,
                exact_difference=self._exact[place].g - self._exact[0].g if self._exact else None,
                mean=appraisal.g.mean,
                interval=appraisal.g.interval,
                difference=difference.mean,
                half_width=difference.half_width,
                independent_half_width=unpaired_difference(alone[0], appraisal).half_width,
                reliable=difference.reliable,
            )
            found.append(contender)
        return found

    def _difference(self, place: int, first: Appraisal, other: Appraisal) -> Estimate:
        if self._acts_as_the_first(place):
            return _NO_DIFFERENCE
        if self._engine.has_memory:
            return unpaired_difference(first, other)
        found = paired_difference(first, other, self._alpha)
        if found.standard_error > 0:
            return found
        # No spread means that luck plays no part, or that the run never got to where the policies part.
        if self._exact:
            first_g, other_g = self._exact[0].g, self._exact[place].g
            error = abs(found.mean - (other_g - first_g))
            is_exact = error <= SAME_COST * max(abs(first_g), abs(other_g))
        else:
            is_exact = first.g.standard_error == other.g.standard_error == 0
        return replace(found, reliable=found.reliable and is_exact)

    def _acts_as_the_first(self, place: int) -> bool:
        """Wherever the line can get to. For a user's model, that may be anywhere."""
        first, other = self._policies[0], self._policies[place]
        orders_differ = first.order_table != other.order_table
        jobs_differ = first.maintenance_table != other.maintenance_table
        if self._exact:
            exact = self._exact[place]
            orders_differ &= exact.reachable
            if exact.reachable_with_part is not None:
                jobs_differ &= exact.reachable_with_part
        return not (np.any(orders_differ) or np.any(jobs_differ))

    def _warnings(self, found: Sequence[Contender], width: float, periods: int) -> list[str]:
        warnings = []
        if doubtful := next((each for each in found if not each.reliable), None):
            problem = f"The run is too short for the interval of {doubtful.name} to hold."
            if self._model and doubtful.half_width == 0:
                problem = f"In this run, {doubtful.name} never acted otherwise than {found[0].name}."
                problem += " They may differ in states that it did not reach."
            exact = "" if self._model else " The exact figures stand."
            warnings.append(f"{problem} Give more {option('periods')} to find out.{exact}")
        widest = max(each.half_width for each in found)
        if widest > width:
            enough = advice(horizon_to_reach(width, widest, periods))
            warnings.append(
                f"The half-width is {rough(widest)}, not the {rough(width)} that was asked for. {enough}"
            )
        return warnings
