"""`compare`: the differences in cost between policies."""

from collections.abc import Sequence
from typing import Unpack

from ...analytic.solver import choose_policy
from ...model.errors import InputError, option, warn
from ...model.policy import PolicyLike
from ...model.scenario import Scenario
from ...simulation.running.options import INTERVAL_CONFIDENCE, RunKeywords, RunOptions, with_run_keywords
from ...simulation.running.runner import raise_if_stopped
from ..own_model import own_model
from .contest import Contest
from .result import Comparison

MAX_POLICIES = 50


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
