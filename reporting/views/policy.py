"""A policy as a table of sentences."""

import itertools

import numpy as np

from ...analytic.evaluation import Evaluation
from ...model.arrays import Flags
from ..summary import Table


def policy_table(evaluation: Evaluation) -> Table:
    """One sentence for each stretch of buffer levels with the same rule."""
    rules = map(_rule, evaluation.policy.order_table, evaluation.reachable)
    rows = []
    for rule, stretch in itertools.groupby(enumerate(rules), key=lambda pair: pair[1]):
        levels = [level for level, _ in stretch]
        span = f"{levels[0]}" if len(levels) == 1 else f"{levels[0]} to {levels[-1]}"
        rows.append({"rule": f"With {span} in the buffer, {rule}."})
    return Table("policy", "Policy", rows)


def _rule(orders: Flags, reachable: Flags) -> str:
    states = np.flatnonzero(orders)
    if states.size == 0:
        rule = "wait for failure"
    elif states.size == orders.size:
        rule = "order at any wear"
    elif states[0] + states.size == orders.size:
        rule = f"order from wear state {states[0]}"
    else:
        rule = f"order in wear state{'s' * (states.size > 1)} {', '.join(map(str, states))}"
    if not reachable.any():
        return f"{rule} (never applies: not reached)"
    if states.size and not (orders & reachable).any():
        why = "wear is lower" if reachable[1:].any() else "still new"
        return f"{rule} (never applies: {why})"
    return rule
