"""The exact part of a stress test. Nothing here simulates."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ...analytic.evaluation import assess, g_of
from ...analytic.problem import Problem
from ...analytic.solver import asks_for_optimal, choose_policy, solve_problem
from ...files.policy_file import read_policy
from ...model.costs import SAME_COST
from ...model.errors import InputError, blaming
from ...model.policy import Policy, PolicyLike, as_policy
from ...model.result import Frozen, Progress
from .result import Case
from .suite import Suite, Variation, no_case_is_possible


@dataclass(frozen=True, eq=False)
class Cases:
    base: Case
    cases: tuple[Case, ...]
    skipped: Mapping[str, str]  # the reason, by name


class HeldPolicy:
    """The policy under test. Under another life law its table has other ages, so each line gets its own."""

    def __init__(self, base: Variation, given: PolicyLike | None) -> None:
        self.planned = choose_policy(base.scenario, given)
        self.is_table = asks_for_optimal(given) or not self.planned.has_limits
        self._base = base.scenario
        # A limit that was given may lie beyond the ages that the planned machine reaches.
        self._given = self.planned if given is None or asks_for_optimal(given) else given

    def on(self, variation: Variation) -> Policy:
        line = variation.scenario
        with blaming(source=variation.name):
            if line.wear_states == self._base.wear_states and line.shelf == self._base.shelf:
                return as_policy(line, self.planned)
            return read_policy(line, self._given)


def held_cases(suite: Suite, policy: PolicyLike | None) -> Cases:
    """The held policy in each case, with its figures left to a simulation."""
    held = HeldPolicy(suite.base, policy)
    base, *cases = (
        Case(**vars(variation), policy=held.on(variation), g=math.nan, cycle_length=math.nan)
        for variation in (suite.base, *suite.variations)
    )
    return Cases(base, tuple(cases), Frozen(suite.skipped))


def exact_stress(suite: Suite, policy: PolicyLike | None = None, progress: Progress | None = None) -> Cases:
    """The held policy's cost, and the best policy, in each case of a suite from `build_suite`."""
    held = HeldPolicy(suite.base, policy)
    base = _solve_case(suite.base, held)
    cases = []
    skipped = dict(suite.skipped)
    for done, variation in enumerate(suite.variations):
        if progress:
            progress(f"solving {len(suite.variations)} cases", done / len(suite.variations))
        try:
            cases.append(_solve_case(variation, held))
        except InputError as refusal:
            if variation.duration is None:  # The user's own account of reality is never skipped.
                raise InputError(refusal.problem, refusal.key, variation.name) from None
            skipped[variation.name] = refusal.problem
    if not cases:
        raise no_case_is_possible(skipped)
    return Cases(base, tuple(cases), Frozen(skipped))


def _solve_case(variation: Variation, held: HeldPolicy) -> Case:
    policy = held.on(variation)
    problem = Problem(variation.scenario)
    evaluation = assess(problem, policy)
    g = evaluation.g
    solution = solve_problem(problem)
    best_policy = solution.optimal_policy if held.is_table else solution.policy
    best_g = solution.optimal_g if held.is_table else solution.g
    proven_best = held.is_table or solution.proven_best
    if _is_dearer(best_g, g) and not proven_best:
        # A search that was cut short has not come across the held policy.
        best_policy = policy
        best_g = g
    if not _is_dearer(g, best_g) and not _is_dearer(best_g, g):
        best_g = g
    return Case(
        **vars(variation),
        policy=policy,
        g=g,
        cycle_length=evaluation.measures["cycle_length"],
        best_g=best_g,
        best_policy=best_policy,
        proven_best=proven_best,
    )


def _is_dearer(cost: float, other: float) -> bool:
    return cost - other > SAME_COST * abs(other)


def least_worst_regret(cases: Sequence[Case]) -> tuple[Policy, float]:
    """Among the policy held in the first case and each case's best. The held one wins a tie."""
    held = cases[0].policy
    held_regret = max(case.regret for case in cases)
    # Each rival's worst regret so far. It drops out once that is as bad as the held policy's.
    rivals = {case.best_policy: 0.0 for case in cases if case.best_policy and case.best_policy != held}
    for case in cases:
        if not rivals:
            break
        problem = Problem(case.scenario)
        worst = {rival: max(so_far, _regret(problem, case, rival)) for rival, so_far in rivals.items()}
        rounding = SAME_COST * abs(case.g)
        rivals = {rival: regret for rival, regret in worst.items() if regret < held_regret - rounding}
    if not rivals:
        return held, held_regret
    safest = min(rivals, key=rivals.__getitem__)
    return as_policy(cases[0].scenario, safest), rivals[safest]


def _regret(problem: Problem, case: Case, policy: Policy) -> float:
    try:
        g = g_of(problem, as_policy(case.scenario, policy))
    except InputError:  # It needs a shelf that this line lacks, or has no one average cost here.
        return math.inf
    return g - case.best_g if _is_dearer(g, case.best_g) else 0.0
