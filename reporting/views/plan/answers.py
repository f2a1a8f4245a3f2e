"""The first four answers: the rule, its saving, the spare and the buffer."""

from collections.abc import Sequence
from dataclasses import dataclass

from ....experiments.plan.buffer import MOST_OF_THE_SAVING
from ....experiments.plan.gaps import all_costs, matters
from ....experiments.plan.result import Plan
from ..policy import words_for
from .card import Card
from .figures import Figures, count

# Space for stock has a price that the model leaves out, so a smaller share of the costs is no case for it.
_WORTH_REBUILDING = 0.01
_NOTABLY_HIGHER = 1.25


@dataclass(frozen=True)
class Answer:
    question: str
    short: str
    details: Sequence[str] = ()


def headline(plan: Plan, figures: Figures) -> str:
    if plan.saving == 0 and not plan.solution.proven_best:
        sentence = "Keep today's rule: none was found that costs less."
    elif plan.saving == 0 and further_savings(plan, figures):
        sentence = "Keep today's rule: none costs less."
    elif plan.saving == 0:
        sentence = f"Change nothing. Today's rule is the best, at {figures.cost(plan.g)}."
    elif matters(plan.saving, plan.planned):
        sentence = f"Change the rule, and save {figures.gap(plan.saving)}."
    else:
        sentence = f"Today's rule is nearly the best: a change saves only {figures.gap(plan.saving)}."
    if plan.saving > 0 and plan.records and plan.records.saving_interval[0] < 0:
        sentence += " The records are too few to be sure of any saving."
    return _caution(plan) + sentence


def further_savings(plan: Plan, figures: Figures) -> str:
    """What a change to the line itself could add. Empty if that is little."""
    ways = []
    if plan.scenario.shelf is None and matters(plan.shelf.saving, plan.planned):
        ways.append(f"a spare on the shelf could save up to {figures.gap(plan.shelf.saving)}")
    if _is_worth_rebuilding(plan):
        how = " by leaving the machine idle" if _saves_by_idling(plan) else ""
        ways.append(f"{_other_buffer(plan)} could save {figures.gap(plan.buffer.saving)}{how}")
    return f"Beyond that, {', or '.join(ways)}." if ways else ""


def _caution(plan: Plan) -> str:
    if plan.verdict == "mismatch":
        return "Do not act on this plan: simulation contradicts its figures. "
    if plan.verdict == "inconclusive":
        return "Not yet confirmed by simulation. "
    if plan.records and plan.records.warnings:
        return "Check the warnings on the records first. "
    return ""


def what_to_do(card: Card) -> Answer:
    return Answer("What should we do?", card.rule, card.remarks)


def saving(plan: Plan, figures: Figures) -> Answer:
    question = "What does it save?"
    if plan.today_was_given:
        today = f"Today the line runs with {words_for(plan.today).phrase()}."
    else:
        today = "Today is taken to be running to failure."
    if plan.saving == 0:
        return Answer(question, "Nothing: today's rule costs no more.", [today])

    share = f", or {count(100 * plan.saving / plan.today.g)}% of today's cost" if plan.g > 0 else ""
    old, new = figures.stoppages(plan.today), figures.stoppages(plan.planned)
    failures = _change(count(old.failures), count(new.failures))
    downtime = _change(*figures.times(old.periods_stopped, new.periods_stopped))
    effects = f"Failures {figures.per_span}: {failures}. Downtime: {downtime}."
    return Answer(question, f"About {figures.gap(plan.saving)}{share}.", [effects, today])


def _change(old: str, new: str) -> str:
    return f"{new}, as today" if new == old else f"{new} in place of {old}"


def spare(plan: Plan, figures: Figures) -> Answer:
    question = "Should we keep a spare?"
    shelf = plan.shelf
    if shelf.break_even_holding_cost == 0:
        return Answer(question, "No.", ["A part on the shelf saves nothing, even if holding it is free."])
    limit = figures.ceiling(shelf.worth_up_to)
    is_open = not shelf.break_even_is_settled and shelf.worth_up_to == shelf.break_even_holding_cost
    up_to = f"up to {limit}{', and perhaps more' * is_open}"
    if shelf.same_rule_pays_up_to is None:
        return Answer(
            question,
            f"No, not at a holding cost of {figures.rough(shelf.holding_cost)}.",
            [f"Letting a part wait would pay at a holding cost of {up_to}."],
        )

    condition = f"if holding it costs under {figures.ceiling(shelf.same_rule_pays_up_to)}"
    if not matters(shelf.saving, plan.planned):
        short = f"It hardly matters. It saves a little {condition}."
    elif words_for(shelf.with_shelf).keeps_a_spare:
        short = f"Yes, {condition}."
    else:
        short = f"Yes, for part of each life, {condition}."

    gain = figures.gap(shelf.saving)
    if plan.scenario.shelf is None:
        details = [f"Before that cost it saves a further {gain}, with a rule of its own."]
    else:
        details = [f"At {figures.rough(shelf.holding_cost)}, the plan costs {gain} less than with no shelf."]
    if is_open or shelf.worth_up_to > _NOTABLY_HIGHER * shelf.same_rule_pays_up_to:
        details.append(f"Holding it for less of the time pays {up_to}.")
    return Answer(question, short, details)


def buffer(plan: Plan, figures: Figures) -> Answer:
    question = "Is the buffer the right size?"
    found = plan.buffer
    own = plan.scenario.buffer.capacity
    tried = f"of {len(found.costs):,} sizes tried from {found.costs[0][0]:,} to {found.largest_tried:,}"
    doubts = ["A larger one may be cheaper still."] if found.larger_may_be_cheaper else []
    if len(found.costs) == 1:
        return Answer(
            question,
            "Not known: this line is too large to try other sizes here.",
            ["Try some with `wearline sweep --vary buffer.capacity=...`."],
        )
    if not found.neighbours_were_tried:
        doubts.append("The search was coarse, so the best size is known only roughly.")
    if found.best_capacity > own and plan.scenario.buffer.holding_cost == 0:
        doubts.append("In this scenario, stock costs nothing to hold.")
    if found.saving == 0:
        present = f"{own:,} is" if own else "Having none is"
        short = "Yes." if not doubts else "Perhaps: no size that was tried is cheaper."
        return Answer(question, short, [f"{present} the cheapest {tried}.", *doubts])

    size = f"{found.best_capacity:,}" if found.best_capacity else "no buffer"
    if not _is_worth_rebuilding(plan):
        gain = f"The cheapest {tried} is {size}, and saves only {figures.rough(found.saving)}."
        short = f"Yes, {own:,} is near enough." if own else "Yes: a buffer would hardly pay."
        return Answer(question, short, [gain, *doubts])
    change = f"{size} in place of {own:,}" if found.best_capacity and own else _other_buffer(plan)
    short = f"No: {change} would save {figures.gap(found.saving)}."
    details = [f"That is the cheapest {tried}, before any cost of rebuilding."]
    if _saves_by_idling(plan):
        details.append(
            "The saving comes from idle time, more than from fewer shortages: a mended machine waits until "
            "the buffer is empty, and idle periods cost nothing in the model. If yours restarts at once, set "
            'machine.restart = "at-once".'
        )
    nearer = found.nearest_good_capacity
    if abs(found.best_capacity - own) > _NOTABLY_HIGHER * abs(nearer - own) > 0:
        details.append(f"A size of {nearer:,} already gives over {MOST_OF_THE_SAVING:.0%} of that saving.")
    return Answer(question, short, [*details, *doubts])


def _is_worth_rebuilding(plan: Plan) -> bool:
    return plan.buffer.saving > _WORTH_REBUILDING * all_costs(plan.planned)


def _saves_by_idling(plan: Plan) -> bool:
    """Whether a larger buffer idles the machine for longer, and shortages explain under half the saving."""
    found = plan.buffer
    if plan.scenario.machine.restart != "when-empty" or found.best_capacity <= found.own_capacity:
        return False
    fewer_shortages = plan.solution.costs["shortage"] - found.best.costs["shortage"]
    return fewer_shortages < found.saving / 2


def _other_buffer(plan: Plan) -> str:
    capacity = plan.buffer.best_capacity
    return f"a buffer of {capacity:,}" if capacity else "doing without the buffer"
