"""An evaluated policy as a table of sentences."""

from collections.abc import Iterator
from itertools import groupby, pairwise

import numpy as np

from ...analytic.evaluation import Evaluation
from ...analytic.solver import Solution
from ...model.arrays import Flags
from ...model.formats import listed
from ..policy_words import PolicyWords, Stretch, stretches_of
from ..summary import Table
from ..vocabulary import Vocabulary

_MOST_LEVELS_IN_FULL = 16
_MOST_STRETCHES_LISTED = 4


def words_for(evaluation: Evaluation, words: Vocabulary | None = None) -> PolicyWords:
    words = words or Vocabulary(evaluation.scenario)
    return PolicyWords(evaluation.policy, words, evaluation.reachable, evaluation.reachable_with_part)


def policy_table(evaluation: Evaluation) -> Table:
    """One sentence for each decision and each stretch of buffer levels with the same rule."""
    words = Vocabulary(evaluation.scenario)
    policy = evaluation.policy
    rules = list(_sentences("order", policy.order_table, evaluation.reachable, words))
    if words_for(evaluation).keeps_a_spare:
        rules = ["Order the next part as soon as the machine is new."]
    if policy.maintenance_table is not None and evaluation.reachable_with_part is not None:
        verb = "fit the part"
        rules += _sentences(verb, policy.maintenance_table, evaluation.reachable_with_part, words)
    return Table("policy", "Policy", [{"rule": rule} for rule in rules])


def _sentences(verb: str, table: Flags, reachable: Flags, words: Vocabulary) -> Iterator[str]:
    """A small buffer has every level's rule. A large one has only those that ever apply."""
    stretches = stretches_of(table, reachable) if len(table) > _MOST_LEVELS_IN_FULL else []
    return _by_limit(verb, stretches, words) if stretches else _by_level(verb, table, reachable, words)


def _by_limit(verb: str, stretches: list[Stretch], words: Vocabulary) -> Iterator[str]:
    """A sentence for each limit. One can come back many times, as at each multiple of the drain rate."""
    sharing: dict[int, list[Stretch]] = {}
    for stretch in stretches:
        sharing.setdefault(stretch.limit, []).append(stretch)
    commonest = max(sharing, key=lambda limit: len(sharing[limit]))
    is_the_rest = len(sharing[commonest]) > _MOST_STRETCHES_LISTED
    for limit, own in sharing.items():
        if not (is_the_rest and limit == commonest):
            yield f"With {_levels(own, words)} in the buffer, {_limit_rule(verb, limit, words)}."
    if is_the_rest:
        yield f"At every other level, {_limit_rule(verb, commonest, words)}."


def _levels(stretches: list[Stretch], words: Vocabulary) -> str:
    """Such as "0 to 9", "3, 5 to 7 or 9" or "80, 90, ... 190"."""
    named = [words.levels(stretch.first, stretch.last) for stretch in stretches]
    are_single = all(stretch.first == stretch.last for stretch in stretches)
    steps = {after.first - before.first for before, after in pairwise(stretches)}
    if len(stretches) > _MOST_STRETCHES_LISTED and are_single and len(steps) == 1:
        return f"{named[0]}, {named[1]}, ... {named[-1]}"
    return listed(named, "or")


def _by_level(verb: str, table: Flags, reachable: Flags, words: Vocabulary) -> Iterator[str]:
    rules = [
        _rule(verb, acts, words) + _caveat(acts, reached)
        for acts, reached in zip(table, reachable, strict=True)
    ]
    for rule, same in groupby(range(len(rules)), key=rules.__getitem__):
        levels = list(same)
        yield f"With {words.levels(levels[0], levels[-1])} in the buffer, {rule}."


def _limit_rule(verb: str, limit: int, words: Vocabulary) -> str:
    if limit != words.failed:
        return f"{verb} {words.from_state(limit)}"
    return "wait for failure" if verb == "order" else "keep the part for a failure"


def _rule(verb: str, acts: Flags, words: Vocabulary) -> str:
    limit = acts.size - int(acts.sum())
    if acts[limit:].all():
        return _limit_rule(verb, limit, words)
    return f"{verb} {_in_states(acts, words)}"


def _in_states(chosen: Flags, words: Vocabulary) -> str:
    """Such as "in wear states 1 to 2, 4"."""
    spans = []
    for is_chosen, same in groupby(range(chosen.size), key=chosen.__getitem__):
        states = list(same)
        if is_chosen:
            spans.append(words.span_label(states[0], states[-1]))
    if words.state_names:
        return f"when the machine is graded {', '.join(spans)}"
    kind = "at age" if words.by_age else "in wear state"
    return f"{kind}{'s' * int(chosen.sum() > 1)} {', '.join(spans)}"


def exception_to_limits(solution: Solution) -> str:
    """Where the best of all policies waits for a machine that is worse than one for which it acts."""
    line, policy = solution.scenario, solution.optimal_policy
    words = Vocabulary(line)
    verb, table = "orders", policy.order_table
    if policy.control_limits is not None and policy.maintenance_table is not None:
        verb, table = "fits the part", policy.maintenance_table
    held_back = ~table & np.maximum.accumulate(table, axis=1)
    if not held_back.any():
        return ""
    level = int(np.flatnonzero(held_back.any(axis=1))[-1])
    stock = "a full buffer" if level == len(table) - 1 else f"{words.levels(level, level)} in the buffer"
    subject = f"With {stock}, it" if line.buffer.capacity else "It"
    acts, waits = (_in_states(each[level], words) for each in (table, held_back))
    sentence = f"{subject} {verb} {acts}, but not {waits}."
    urgent_is_sooner = line.urgent_order.lead_time.mean_periods < line.general_order.lead_time.mean_periods
    is_never_hurried = line.general_order.expedite_cost is None
    if verb == "orders" and held_back[level, -1] and urgent_is_sooner and is_never_hurried:
        sentence += " So worn a machine may fail before the part comes, and an urgent order is then quicker."
    return sentence


def _caveat(acts: Flags, reachable: Flags) -> str:
    if not reachable.any():
        return " (never applies: not reached)"
    if acts.any() and not np.any(acts & reachable):
        return f" (never applies: {'wear is lower' if reachable[1:].any() else 'still new'})"
    return ""
