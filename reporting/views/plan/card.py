"""The plan's rule, as a card to hang beside the machine."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from ....analytic.evaluation import Evaluation, difference
from ....experiments.plan.gaps import is_worth_a_change, matters
from ....experiments.plan.plan import Plan
from ....model.errors import option
from ...policy_words import Stretch, stretches_of
from ...vocabulary import Vocabulary
from ..policy import exception_to_limits, policy_table, words_for
from .figures import Figures

# More would not fit on the first page, or on a phone.
_MOST_STATES = 8
_MOST_STRIPS = 4
_MOST_SENTENCES = 4
_MOST_STRETCHES = 3  # of one decision; its sentence names no more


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
    card = _card_to_follow(plan, figures)
    gain = difference(plan.g, plan.solution.optimal_g, plan.planned)
    if not (is_worth_a_change(gain, plan.planned) and (exception := exception_to_limits(plan.solution))):
        return card
    better = f"A rule with exceptions saves {figures.rough(gain)} more. {exception}"
    return replace(
        card, remarks=[*card.remarks, f"{better} Evaluate {option('policy', 'optimal')} to see it in full."]
    )


def _card_to_follow(plan: Plan, figures: Figures) -> Card:
    """A rule that is too intricate for a card gives way to a simple one, if that costs hardly more."""
    if not is_worth_a_change(plan.saving, plan.planned):
        card = _card(plan.today, figures.words)
        best = (
            f"The very best rule saves only {figures.rough(plan.saving)}. The figures below are for that one."
        )
        return replace(card, remarks=[*card.remarks, best]) if plan.saving else card
    card = _card(plan.planned, figures.words)
    if plan.simple is None or not _is_intricate(_decisions(plan.planned)):
        return card
    extra = difference(plan.simple.g, plan.g, plan.planned)
    if matters(extra, plan.planned):
        simpler = f"Simpler, for {figures.rough(extra)} more: {words_for(plan.simple, figures.words).rule()}"
        return replace(card, remarks=[*card.remarks, simpler])
    card = _card(plan.simple, figures.words)
    gain = f"saves only {figures.rough(extra)} more" if extra else "costs the same"
    best = f"The report's figures are for the very best rule, which is more intricate and {gain}."
    return replace(card, remarks=[*card.remarks, best])


def _card(rule: Evaluation, words: Vocabulary) -> Card:
    decisions = _decisions(rule)
    strips = []
    is_small = not words.by_age and rule.scenario.wear_states <= _MOST_STATES
    if is_small and not _never_orders(rule) and not _is_intricate(decisions):
        strips = [_strip(verb, each, rule, words) for verb, own in decisions.items() for each in own]
    states = range(rule.scenario.wear_states if strips else 0)
    return Card(
        rule=words_for(rule, words).rule(),
        states=[words.state_label(state) if words.state_names else f"wear {state}" for state in states],
        strips=strips if len(strips) <= _MOST_STRIPS else [],
        remarks=_remarks(rule, decisions, words),
        otherwise=_otherwise(rule),
    )


def _is_intricate(decisions: dict[str, list[Stretch]]) -> bool:
    return any(not own or len(own) > _MOST_STRETCHES for own in decisions.values())


def _decisions(rule: Evaluation) -> dict[str, list[Stretch]]:
    """By verb. A decision that has no limits has no stretches."""
    decisions = {"order": stretches_of(rule.policy.order_table, rule.reachable)}
    if rule.policy.maintenance_table is not None and not _never_orders(rule):
        decisions["fit"] = stretches_of(rule.policy.maintenance_table, rule.reachable_with_part)
    if words_for(rule).keeps_a_spare:
        del decisions["order"]
    return decisions


def _never_orders(rule: Evaluation) -> bool:
    return not (rule.policy.order_table & rule.reachable).any()


def _strip(verb: str, stretch: Stretch, rule: Evaluation, words: Vocabulary) -> Strip:
    capacity = rule.scenario.buffer.capacity
    levels = f"{words.levels(stretch.first, stretch.last)} in the buffer"
    if (stretch.first, stretch.last) == (0, capacity):
        levels = "any buffer level" if capacity else ""
    elif stretch.first == capacity:
        levels = "buffer full"
    return Strip(levels, verb, [state >= stretch.limit for state in range(rule.scenario.wear_states)])


def _remarks(rule: Evaluation, decisions: dict[str, list[Stretch]], words: Vocabulary) -> list[str]:
    remarks = []
    if _is_intricate(decisions):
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
