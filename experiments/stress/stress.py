"""`stress`: what one policy really costs when durations, wear or prices are not as assumed."""

from collections.abc import Mapping, Sequence

from ...analytic.evaluation import assess
from ...analytic.solver import asks_for_optimal, choose_policy, solve_problem
from ...analytic.stopping import StoppingProblem
from ...model.policy import Policy, PolicyLike
from ...model.result import Frozen, Progress
from ...model.scenario import Scenario
from ...simulation.running.runner import Runner
from ...simulation.running.settings import (
    VERDICT_CONFIDENCE,
    Length,
    Precision,
    as_confidence,
    as_count,
    as_length,
    as_seed,
    case_seed,
)
from ...simulation.running.workers import Workers
from ...validation.confirmation import Confirmation, confirm_cases
from .case import Case
from .result import StressTest
from .risk import MAX_HORIZON, risk_over
from .suite import Variation, build_suite

_DEFAULT_LENGTH = Length(5 * 10**9, Precision(0.001, relative=True), may_give_up=True, budget=4 * 10**10)
_SAME_COST = 1e-11


def stress(
    scenario: Scenario,
    policy: PolicyLike | None = None,
    *,
    against: Scenario | Mapping[str, Scenario] | None = None,
    families: Sequence[str] | None = None,
    durations: Sequence[str] | None = None,
    spreads: Sequence[float] | None = None,
    scales: Sequence[float] | None = None,
    horizon: float = 250,
    periods: float | None = None,
    precision: float | str | None = None,
    confidence: float = VERDICT_CONFIDENCE,
    seed: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> StressTest:
    """Hold a policy fixed while the durations change shape and keep their means.

    `spreads` are coefficients of variation, and `scales` multiply the means. `against` is your own account
    of reality, or several by name. Risk is simulated over `horizon` periods from a new machine.
    """
    length, confidence = as_length(periods, precision, "fast", _DEFAULT_LENGTH), as_confidence(confidence)
    pool, seed, horizon = (
        Workers(workers, scheduler),
        as_seed(seed),
        as_count(horizon, "horizon", MAX_HORIZON),
    )
    held = choose_policy(scenario, policy)
    any_table = held.control_limits is None or asks_for_optimal(policy)
    others = {"against": against} if isinstance(against, Scenario) else against or {}
    suite = build_suite(scenario, families, durations, spreads, scales, others)
    variations = [Variation("base", scenario), *suite.variations]

    with pool:
        lines = [(variation.scenario, held) for variation in variations]
        confirmations = confirm_cases(Runner(pool, progress), lines, len(lines), seed, length, confidence)
        cases = [_case(*pair, held, any_table) for pair in zip(variations, confirmations, strict=True)]

    worst = max(cases[1:], key=lambda case: case.g)
    risks = [
        risk_over(case.name, case.scenario, held, horizon, case_seed(seed, len(cases) + index), confidence)
        for index, case in enumerate((cases[0], worst))
    ]
    safest, regret = _least_worst_regret(cases, held)
    return StressTest(
        held,
        seed,
        confidence,
        cases[0],
        tuple(cases[1:]),
        Frozen(suite.skipped),
        worst,
        safest,
        regret,
        horizon,
        tuple(risks),
    )


def _case(variation: Variation, confirmation: Confirmation, held: Policy, any_table: bool) -> Case:
    problem = StoppingProblem(variation.scenario)
    g, solution = assess(problem, held).g, solve_problem(problem)
    best, best_g = (
        (solution.optimal_policy, solution.optimal_g) if any_table else (solution.policy, solution.g)
    )
    if g < best_g - _SAME_COST * abs(g):  # A search that was cut short may not have come across it.
        best = held
    return Case(
        **vars(variation),
        g=g,
        best_g=g if g <= best_g + _SAME_COST * abs(g) else best_g,
        best_policy=best,
        proven_best=any_table or solution.proven_best,
        run=confirmation.run,
        verdict=confirmation.judgement.verdict,
        reason=confirmation.judgement.reason,
    )


def _least_worst_regret(cases: list[Case], held: Policy) -> tuple[Policy, float]:
    """Among the held policy and each case's best. The held one wins a tie."""
    regrets = dict.fromkeys([held, *(case.best_policy for case in cases)], 0.0)
    for case in cases:
        problem = StoppingProblem(case.scenario)
        for policy, so_far in regrets.items():
            regret = problem.g_of(policy.order_table) - case.best_g
            regrets[policy] = max(so_far, regret if regret > _SAME_COST * abs(case.g) else 0.0)
    least = min(regrets.values())
    return next((policy, regret) for policy, regret in regrets.items() if regret <= least * (1 + 1e-9))
