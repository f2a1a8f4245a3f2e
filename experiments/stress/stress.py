"""`stress`: what one policy really costs when durations, wear or prices are not as assumed."""

from collections.abc import Mapping, Sequence
from typing import Unpack

from ...model.errors import InputError, option
from ...model.policy import PolicyLike
from ...model.result import Frozen
from ...model.scenario import Scenario
from ...simulation.running.options import (
    VERDICT_CONFIDENCE,
    Length,
    Precision,
    RunKeywords,
    RunOptions,
    as_count,
    case_seed,
    with_run_keywords,
)
from ...validation.confirmation import confirm_cases
from ..own_model import asks_the_solver, own_model, simulate_lines
from .case import StressCase
from .exact import ExactStress, HeldPolicy, exact_stress, least_worst_regret
from .result import StressTest
from .risk import MAX_HORIZON, Risk, long_horizon, risk_over
from .simulated import SimulatedCase, SimulatedStressTest
from .suite import Suite, build_suite

_DEFAULT_LENGTH = Length(5 * 10**9, Precision(0.001, relative=True), may_give_up=True, budget=4 * 10**10)
_DEFAULT_HORIZON = 250


@with_run_keywords
def stress(
    scenario: Scenario,
    policy: PolicyLike | None = None,
    *,
    against: Scenario | Mapping[str, Scenario] | None = None,
    families: Sequence[str] | None = None,
    durations: Sequence[str] | None = None,
    spreads: Sequence[float] | None = None,
    scales: Sequence[float] | None = None,
    horizon: float = _DEFAULT_HORIZON,
    engine: type | str | None = None,
    confidence: float = VERDICT_CONFIDENCE,
    **run: Unpack[RunKeywords],
) -> StressTest | SimulatedStressTest:
    """Hold a policy fixed while the durations change shape and keep their means.

    Args:
        scenario: The line as planned.
        policy: Limits, a name, a table or a file. By default, the best limits for the plan.
        against: Your own account of reality, or several by name. Laws, wear and prices may differ.
        families: The shapes to try: "regular", "weibull", "gamma", "lognormal", "rare-delay".
            By default all, but none if only `scales` or `against` is given.
        durations: What to change: "preventive", "corrective", "general_order", "urgent_order", and "all"
            for those together. By default each of these. With a life law, "life" may be named too.
        spreads: Each shape's standard deviation over its mean. By default 0.5, 1 and 2.
        scales: Factors for the means. 1.5 is 50% late.
        horizon: The periods over which risk is simulated, from a new machine.
        engine: Your own subclass of `SimpyLine`, or "FILE.py:CLASS", to simulate instead of solving.
        periods: The length of each case's simulation; with `precision`, the most to spend.
        precision: The half-width to reach for each g, such as 0.01 or "1%". By default 0.1%.
        confidence: The chance that no case gets a false mismatch.

    Returns:
        A `StressTest`: each case's exact g, regret and verdict, the worst case, and the risk.
        With an `engine`, a `SimulatedStressTest`: each case's simulated g and its interval.

    >>> import wearline
    >>> line = wearline.load("paper")
    >>> late = wearline.stress(line, durations=["general_order"], scales=[1.5], precision="1%", seed=0)
    >>> late.worst_case.name, late.worst_case.g > late.base.g
    ('general_order: mean x 1.5', True)
    """
    options = RunOptions.checked(confidence, **run)
    seed = options.seed
    horizon = as_count(horizon, "horizon", MAX_HORIZON)
    suite = build_suite(scenario, families, durations, spreads, scales, against)
    if model := own_model(engine):
        if horizon != _DEFAULT_HORIZON:
            raise InputError(f"a model of your own gets no risk table. Leave out {option('horizon')}.")
        return _stress_own_model(model, suite, policy, options)

    exact = exact_stress(suite, policy, options.progress)
    solved = (exact.base, *exact.cases)
    lines = [(case.scenario, case.policy) for case in solved]
    confirmations = confirm_cases(lines, len(lines), options, _DEFAULT_LENGTH)
    base, *cases = (
        StressCase(**vars(case), run=found.run, verdict=found.verdict, reason=found.reason)
        for case, found in zip(solved, confirmations, strict=True)
    )

    safest_policy, safest_regret = least_worst_regret(solved)
    longer = long_horizon(scenario, base.cycle_length, horizon)
    return StressTest(
        policy=base.policy,
        seed=seed,
        confidence=confidence,
        base=base,
        cases=tuple(cases),
        skipped=exact.skipped,
        safest_policy=safest_policy,
        safest_regret=safest_regret,
        risks=_risks(exact, horizon, seed, confidence),
        long_risks=_risks(exact, longer, seed, confidence) if longer else (),
    )


def _stress_own_model(
    model: type, suite: Suite, policy: PolicyLike | None, options: RunOptions
) -> SimulatedStressTest:
    held = HeldPolicy(suite.base, policy)
    variations = [suite.base, *suite.variations]
    lines = [(variation.scenario, held.on(variation)) for variation in variations]
    runs = simulate_lines(model, lines, len(lines), options)
    base, *cases = (
        SimulatedCase(**vars(variation), run=run) for variation, run in zip(variations, runs, strict=True)
    )
    return SimulatedStressTest(
        model=model.__name__,
        policy=held.planned,
        policy_was_given=not asks_the_solver(policy),
        seed=options.seed,
        confidence=options.confidence,
        base=base,
        cases=tuple(cases),
        skipped=Frozen(suite.skipped),
    )


def _risks(exact: ExactStress, horizon: int, seed: int, confidence: float) -> tuple[Risk, ...]:
    """For the base and the worst case, with seeds that no confirmation has used."""
    first_free = len(exact.cases) + 1
    return tuple(
        risk_over(case, horizon, case_seed(seed, number), confidence)
        for number, case in enumerate((exact.base, exact.worst_case), first_free)
    )
