"""`stress`: what one policy really costs when durations, wear or prices are not as assumed."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Unpack

from ...analytic.evaluation import assess
from ...analytic.problem import Problem
from ...model.errors import InputError, option
from ...model.policy import PolicyLike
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
from ..many_lines import Outcome, asks_the_solver, own_model, simulate_lines
from .exact import exact_stress, held_cases, least_worst_regret
from .result import Case, StressCase, StressTest
from .risk import MAX_HORIZON, Risk, long_horizon, risk_over
from .suite import build_suite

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
) -> StressTest:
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
        With an `engine`, each g is simulated and has an `interval`.

    >>> import wearline
    >>> line = wearline.load("paper")
    >>> late = wearline.stress(line, durations=["general_order"], scales=[1.5], precision="1%", seed=0)
    >>> late.worst_case.name, late.worst_case.g > late.base.g
    ('general_order: mean x 1.5', True)
    """
    options = RunOptions.checked(confidence, **run)
    horizon = as_count(horizon, "horizon", MAX_HORIZON)
    suite = build_suite(scenario, families, durations, spreads, scales, against)
    model = own_model(engine)
    if model and horizon != _DEFAULT_HORIZON:
        raise InputError(f"a model of your own gets no risk table. Leave out {option('horizon')}.")

    held = held_cases(suite, policy) if model else exact_stress(suite, policy, options.progress)
    every_case = (held.base, *held.cases)
    lines = [(case.scenario, case.policy) for case in every_case]
    outcomes = simulate_lines(model, lines, len(lines), options, _DEFAULT_LENGTH)
    base, *cases = map(_with_outcome, every_case, outcomes)
    test = StressTest(
        policy=base.policy,
        seed=options.seed,
        confidence=confidence,
        base=base,
        cases=tuple(cases),
        skipped=held.skipped,
        policy_was_given=not asks_the_solver(policy),
        model=model.__name__ if model else None,
    )
    return test if model else _with_regret_and_risk(test, horizon)


def _with_outcome(case: Case, outcome: Outcome) -> StressCase:
    run, verdict, reason = outcome
    if verdict is None:
        case = replace(case, g=run.mean, cycle_length=run.measures["cycle_length"].mean)
    return StressCase(**vars(case), run=run, verdict=verdict, reason=reason)


def _with_regret_and_risk(test: StressTest, horizon: int) -> StressTest:
    safest_policy, safest_regret = least_worst_regret((test.base, *test.cases))
    longer = long_horizon(test.base.scenario, test.base.cycle_length, horizon)
    return replace(
        test,
        safest_policy=safest_policy,
        safest_regret=safest_regret,
        risks=_risks(test, horizon),
        long_risks=_risks(test, longer) if longer else (),
    )


def _risks(test: StressTest, horizon: int) -> tuple[Risk, ...]:
    """For the base and the worst case, with seeds that no confirmation has used."""
    risks = []
    for number, case in enumerate((test.base, test.worst_case), len(test.cases) + 1):
        rule = assess(Problem(case.scenario), case.policy)
        risks.append(risk_over(case.name, rule, horizon, case_seed(test.seed, number), test.confidence))
    return tuple(risks)
