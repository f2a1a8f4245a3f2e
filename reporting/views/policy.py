"""An evaluated policy as a table of sentences."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from ...analytic.evaluation import Evaluation
from ...analytic.solver import Solution
from ...model.arrays import Flags
from ...model.formats import listed
from ..policy_words import Decision, PolicyWords, runs_of
from ..summary import Table
from ..vocabulary import Vocabulary

_MOST_LEVELS_IN_FULL = 16
_MOST_STRETCHES_LISTED = 4
_VERBS = {"order": "order", "fit": "fit the part"}


def words_for(evaluation: Evaluation, words: Vocabulary | None = None) -> PolicyWords:
    """A plan gives its own `words`, since the lines that it tries have lost the plant's figures."""
    words = words or Vocabulary(evaluation.scenario)
    return PolicyWords(evaluation.policy, words, evaluation.reachable, evaluation.reachable_with_part)


def policy_table(evaluation: Evaluation) -> Table:
    """One sentence for each decision and each rule, with the buffer levels at which that holds."""
    policy = words_for(evaluation)
    rules = ["Order the next part as soon as the machine is new."] if policy.keeps_a_spare else []
    for decision in policy.decisions:
        rules += _sentences(decision, Vocabulary(evaluation.scenario))
    return Table("policy", "Policy", [{"rule": rule} for rule in rules])


def _sentences(decision: Decision, words: Vocabulary) -> Iterator[str]:
    """A small buffer has every level's rule. A large one has only those that ever apply."""
    verb = _VERBS[decision.verb]
    is_by_limit = len(decision.table) > _MOST_LEVELS_IN_FULL and bool(decision.stretches)
    if is_by_limit:
        runs = [(each.first, each.last, _limit_rule(verb, each.limit, words)) for each in decision.stretches]
    else:
        levels = zip(decision.table, decision.reachable, strict=True)
        runs = list(runs_of(_rule(verb, acts, words) + _caveat(acts, reached) for acts, reached in levels))

    # A rule can come back many times, as at each multiple of the drain rate.
    sharing: dict[str, list[tuple[int, int]]] = {}
    for first, last, rule in runs:
        sharing.setdefault(rule, []).append((first, last))
    commonest = max(sharing, key=lambda rule: len(sharing[rule]))
    is_the_rest = is_by_limit and len(sharing[commonest]) > _MOST_STRETCHES_LISTED
    for rule, spans in sharing.items():
        if not (is_the_rest and rule == commonest):
            yield f"With {_levels(spans, words)} in the buffer, {rule}."
    if is_the_rest:
        yield f"At every other level, {commonest}."


def _levels(spans: list[tuple[int, int]], words: Vocabulary) -> str:
    """Such as "0 to 9", "3, 5 to 7 or 9" or "80, 90, ... 190"."""
    named = [words.levels(first, last) for first, last in spans]
    are_single = all(first == last for first, last in spans)
    steps = {after - before for (before, _), (after, _) in pairwise(spans)}
    if len(spans) > _MOST_STRETCHES_LISTED and are_single and len(steps) == 1:
        return f"{named[0]}, {named[1]}, ... {named[-1]}"
    return listed(named, "or")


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
    spans = [words.span_label(first, last) for first, last, is_chosen in runs_of(chosen) if is_chosen]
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
