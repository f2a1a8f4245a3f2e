"""The plan's rule, as a card to hang beside the machine."""

from collections.abc import Sequence
from dataclasses import dataclass

from ....analytic.evaluation import Evaluation, difference
from ....experiments.plan.gaps import is_worth_a_change, matters
from ....experiments.plan.plan import Plan
from ....model.errors import option
from ...policy_words import MOST_STRETCHES_NAMED, Stretch
from ...vocabulary import Vocabulary
from ..policy import exception_to_limits, policy_table, words_for
from .figures import Figures

# More would not fit on the first page, or on a phone.
_MOST_STATES = 8
_MOST_STRIPS = 4
_MOST_SENTENCES = 4


@dataclass(frozen=True)
class Strip:
    """One decision at some buffer levels: whether to act, in each working state."""

    levels: str
    verb: str
    acts: Sequence[bool]


@dataclass(frozen=True)
class Card:
    """The `rule` in words and, if it is small enough, as `strips` over the `states`."""

    rule: str
    states: Sequence[str]
    strips: Sequence[Strip]
    remarks: Sequence[str]
    otherwise: str


def card_of(plan: Plan, figures: Figures) -> Card:
    words = figures.words
    rule, why = _rule_to_follow(plan, figures)
    remarks = [*_remarks(rule, words), *why]
    gain = difference(plan.g, plan.solution.optimal_g, plan.planned)
    if is_worth_a_change(gain, plan.planned) and (exception := exception_to_limits(plan.solution)):
        remarks.append(
            f"A rule with exceptions saves {figures.rough(gain)} more. {exception} "
            f"Evaluate {option('policy', 'optimal')} to see it in full."
        )
    strips = _strips(rule, words)
    states = range(rule.scenario.wear_states if strips else 0)
    names = [words.state_label(state) if words.state_names else f"wear {state}" for state in states]
    return Card(words_for(rule, words).rule(), names, strips, remarks, _otherwise(rule))


def _rule_to_follow(plan: Plan, figures: Figures) -> tuple[Evaluation, list[str]]:
    """With any remark on the choice. An intricate rule gives way to a simple one that costs hardly more."""
    if not is_worth_a_change(plan.saving, plan.planned):
        best = f"The very best rule saves only {figures.rough(plan.saving)}."
        return plan.today, [f"{best} The figures below are for that one."] if plan.saving else []
    if plan.simple is None or not _is_intricate(plan.planned):
        return plan.planned, []
    extra = difference(plan.simple.g, plan.g, plan.planned)
    if matters(extra, plan.planned):
        simpler = words_for(plan.simple, figures.words).rule()
        return plan.planned, [f"Simpler, for {figures.rough(extra)} more: {simpler}"]
    gain = f"saves only {figures.rough(extra)} more" if extra else "costs the same"
    best = f"The report's figures are for the very best rule, which is more intricate and {gain}."
    return plan.simple, [best]


def _is_intricate(rule: Evaluation) -> bool:
    """Whether a decision has no limits, or more stretches than its sentence names."""
    return not all(0 < len(each.stretches) <= MOST_STRETCHES_NAMED for each in words_for(rule).decisions)


def _never_orders(rule: Evaluation) -> bool:
    return not (rule.policy.order_table & rule.reachable).any()


def _strips(rule: Evaluation, words: Vocabulary) -> list[Strip]:
    if words.by_age or rule.scenario.wear_states > _MOST_STATES or _never_orders(rule) or _is_intricate(rule):
        return []
    strips = []
    for decision in words_for(rule).decisions:
        strips += [_strip(decision.verb, stretch, rule, words) for stretch in decision.stretches]
    return strips if len(strips) <= _MOST_STRIPS else []


def _strip(verb: str, stretch: Stretch, rule: Evaluation, words: Vocabulary) -> Strip:
    capacity = rule.scenario.buffer.capacity
    levels = f"{words.levels(stretch.first, stretch.last)} in the buffer"
    if (stretch.first, stretch.last) == (0, capacity):
        levels = "any buffer level" if capacity else ""
    elif stretch.first == capacity:
        levels = "buffer full"
    return Strip(levels, verb, [state >= stretch.limit for state in range(rule.scenario.wear_states)])


def _remarks(rule: Evaluation, words: Vocabulary) -> list[str]:
    remarks = []
    if _is_intricate(rule):
        remarks = [row["rule"] for row in policy_table(rule).rows if "never applies" not in row["rule"]]
        if len(remarks) > _MOST_SENTENCES:
            remarks = ["The report lists the rule for each buffer level."]
    if words.by_age and not _never_orders(rule):
        remarks.append("Age is the time in production since the last replacement.")
    if words.inspection_interval and not _never_orders(rule):
        on_arrival = ", and when a part comes" * (rule.scenario.shelf is not None)
        remarks.append(
            f"Inspect {words.every(words.inspection_interval)}{on_arrival}. "
            "No inspection is needed while a part is on its way."
        )
    return remarks


def _otherwise(rule: Evaluation) -> str:
    if _never_orders(rule):
        return ""
    hurry = " If it fails while the part is on order, hurry that order." * (
        rule.scenario.general_order.expedite_cost is not None
    )
    if words_for(rule).keeps_a_spare:
        return (
            "Order the next spare as soon as the machine restarts. "
            f"If it fails, fit the spare at once.{hurry}"
        )
    fitting = "Fit the part as soon as it comes. " if rule.scenario.shelf is None else ""
    return f"{fitting}If the machine fails before a part is ordered, order one urgently.{hurry}"
