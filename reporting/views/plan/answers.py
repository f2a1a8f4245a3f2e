"""The headline and the first answers: the rule, its saving, the spare, the buffer and the inspections."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ....analytic.evaluation import all_costs, difference
from ....experiments.plan.buffer import MOST_OF_THE_SAVING
from ....experiments.plan.gaps import is_worth_a_change, matters
from ....experiments.plan.inspection import InspectionAnswer
from ....experiments.plan.plan import Plan
from ....experiments.plan.shelf import WORTH_MORE_SPARES
from ..policy import words_for
from .figures import Figures, count

_LIVES_THAT_ARE_NEVER = 2  # Most machines fail before an inspection that is so many mean lives away.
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
    elif is_worth_a_change(plan.saving, plan.planned):
        sentence = f"Change the rule, and save {figures.gap(plan.saving)}."
        if plan.records and plan.records.saving_interval[0] < 0:
            sentence += " The records are too few to be sure of any saving."
    else:
        sentence = "Keep today's rule: it is nearly the best."
    return _caution(plan) + sentence


def further_savings(plan: Plan, figures: Figures) -> str:
    """What a change to the line itself could add. Empty if that is little."""
    ways = []
    if plan.scenario.shelf is None and is_worth_a_change(plan.shelf.saving, plan.planned):
        ways.append(f"a spare on the shelf could save up to {figures.gap(plan.shelf.saving)}")
    if loss := _loss_from_the_shelf(plan):
        ways.append(f"doing without the shelf could save {figures.gap(loss)}")
    if is_worth_a_change(plan.buffer.saving, plan.planned):
        how = " by leaving the machine idle" if _saves_by_idling(plan) else ""
        size = plan.buffer.nearest_good_capacity
        gain = plan.solution.optimal_g - dict(plan.buffer.costs)[size]
        if size == plan.buffer.best_capacity:
            gain = plan.buffer.saving
        ways.append(
            f"{_buffer_of(size, figures)} could save {figures.gap(min(gain, plan.buffer.saving))}{how}"
        )
    if plan.inspection and is_worth_a_change(plan.inspection.saving, plan.planned):
        ways.append(f"{_inspecting(plan, figures)} could save {figures.gap(plan.inspection.saving)}")
    sentences = [f"Beyond that, {', or '.join(ways)}."] if ways else []
    if gain := _gain_from_more_spares(plan):
        sentences.append(
            f"More spares could save up to {figures.gap(gain)}, but wearline plans for one only."
        )
    return " ".join(sentences)


def _loss_from_the_shelf(plan: Plan) -> float:
    """With a shelf, each delivery brings an inspection, which may cost more than the shelf saves."""
    loss = plan.g - plan.shelf.without_shelf.g
    return loss if plan.scenario.shelf is not None and is_worth_a_change(loss, plan.planned) else 0.0


def _gain_from_more_spares(plan: Plan) -> float:
    """Beyond the best with one. It is 0 if that is under a tenth of the costs."""
    with_one = plan.shelf.with_shelf
    gain = min(plan.g, with_one.optimal_g) - plan.always_at_hand_g
    return gain if gain >= WORTH_MORE_SPARES * all_costs(with_one) else 0.0


def _caution(plan: Plan) -> str:
    if plan.verdict == "mismatch":
        return "Do not act on this plan: simulation contradicts its figures. "
    if plan.verdict == "inconclusive":
        return "Not yet confirmed by simulation. "
    if plan.records and plan.records.warnings:
        if getattr(plan.records.warnings[0], "name", None) == "other failures":
            return "The model does not match your records, so check it before you act. "
        return "Check the warnings on the records first. "
    return "Check the warning first. " if plan.warnings else ""


def saving(plan: Plan, figures: Figures) -> Answer:
    question = "What does it save?"
    if plan.today_was_given:
        today = f"Today the line runs with {words_for(plan.today).phrase()}."
    else:
        today = "Today is taken to be running to failure."
        if inspecting := plan.today.costs.get("inspection"):
            today += f" That includes {figures.rough(inspecting)} for inspections."
    if plan.saving == 0:
        return Answer(question, "Nothing: today's rule costs no more.", [today])

    share = f", or {count(100 * plan.saving / plan.today.g)}% of today's cost" if plan.g > 0 else ""
    stoppages = figures.stoppages()
    failures, downtime = _change(*stoppages["Failures"]), _change(*stoppages["Downtime"])
    effects = f"Failures {figures.per_span}: {failures}. Downtime: {downtime}."
    return Answer(
        question, f"About {figures.gap(plan.saving)}{share}.", [*_split(plan, figures), effects, today]
    )


def _split(plan: Plan, figures: Figures) -> Iterator[str]:
    """The saving from the spare, and from the timing. The way leads over a rule that the report shows."""
    if plan.scenario.shelf is None:
        return
    if words_for(plan.today).keeps_a_spare and words_for(plan.planned).keeps_a_spare:
        yield "A spare is kept today too, so all of it comes from when the spare is fitted."
        return
    for_failure, no_shelf = plan.shelf.for_failure_g, plan.shelf.without_shelf.g
    if for_failure is not None and not matters(abs(for_failure - plan.g), plan.planned):
        yield "Nearly all of it comes from keeping a spare, and next to none from replacing early."
    elif for_failure is not None and plan.g < for_failure < plan.today.g:
        spare, early = figures.parts(plan.saving, plan.today.g - for_failure)
        yield f"Keeping a spare for a failure gives {spare} of that, and replacing early {early}."
    elif plan.g <= no_shelf <= plan.today.g:
        early, spare = figures.parts(plan.saving, plan.today.g - no_shelf)
        yield f"Better timing with no shelf gives {early} of that, and keeping a spare {spare}."


def _change(old: str, new: str) -> str:
    return f"{new}, as today" if new == old else f"{new}, against {old} today"


def spare(plan: Plan, figures: Figures) -> Answer:
    question = "Should we keep a spare?"
    shelf = plan.shelf
    if loss := _loss_from_the_shelf(plan):
        rule = words_for(shelf.without_shelf, figures.words).rule()
        return Answer(
            question,
            f"No: with no shelf the line costs {figures.gap(loss)} less than under the rule above.",
            [f"No inspection is then paid as a part comes. Take out [shelf], and do this. {rule}"],
        )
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
        short = f"It hardly matters at this holding cost. It pays {condition}."
    elif words_for(shelf.with_shelf).keeps_a_spare:
        short = f"Yes, {condition}."
    else:
        short = f"Yes, for part of each life, {condition}."

    gain = figures.gap(shelf.saving)
    if plan.scenario.shelf is None:
        details = [f"Before that cost it saves a further {gain}, with a rule of its own."]
    else:
        without = figures.cost(shelf.without_shelf.g)
        details = [
            f"Holding yours costs {figures.rough(shelf.holding_cost)}. "
            f"With no shelf, the line costs {without} at best."
        ]
    if is_open or shelf.worth_up_to > _NOTABLY_HIGHER * shelf.same_rule_pays_up_to:
        details.append(f"If it costs more, order later in each life: a shelf then pays {up_to}.")
    return Answer(question, short, details)


def buffer(plan: Plan, figures: Figures) -> Answer:
    question = "Is the buffer the right size?"
    found = plan.buffer
    own = plan.scenario.buffer.capacity
    tried = f"of the sizes tried, up to {figures.size(found.largest_tried)}"
    doubts = ["A larger one may be cheaper still."] if found.larger_may_be_cheaper else []
    if found.best_capacity > own and plan.scenario.buffer.holding_cost == 0:
        doubts.append("In this scenario, stock costs nothing to hold.")
    if found.saving == 0:
        present = f"{figures.size(own)} is" if own else "Having none is"
        short = "Yes." if not doubts else "Perhaps: no size that was tried is cheaper."
        return Answer(question, short, [f"{present} the cheapest {tried}.", *doubts])

    size = figures.size(found.best_capacity) if found.best_capacity else "no buffer"
    cheapest = f"The cheapest {tried}, is {size}."
    if not is_worth_a_change(found.saving, plan.planned):
        short = f"Yes, {figures.size(own)} is near enough." if own else "Yes: a buffer would hardly pay."
        return Answer(question, short, [f"{cheapest} It saves only {figures.rough(found.saving)}.", *doubts])
    advised = _buffer_of(found.nearest_good_capacity, figures)
    if found.nearest_good_capacity == found.best_capacity:
        short = f"No: {advised} would save {figures.gap(found.saving)}."
        details = [f"That is the cheapest {tried}, before any cost of rebuilding."]
    else:
        short = f"No: {advised} gives over {MOST_OF_THE_SAVING:.0%} of what any size saves."
        details = [f"{cheapest} It saves {figures.gap(found.saving)}, before any cost of rebuilding."]
    if _saves_by_idling(plan):
        details.append(
            "The saving comes from idle time, more than from fewer shortages: a mended machine waits until "
            "the buffer is empty, and idle periods cost nothing in the model. If yours restarts at once, set "
            'machine.restart = "at-once".'
        )
    return Answer(question, short, [" ".join([*details, *doubts])])


def _saves_by_idling(plan: Plan) -> bool:
    """Whether a larger buffer idles the machine for longer, and shortages explain under half the saving."""
    found = plan.buffer
    if plan.scenario.machine.restart != "when-empty" or found.best_capacity <= found.own_capacity:
        return False
    fewer_shortages = plan.solution.costs["shortage"] - found.best.costs["shortage"]
    return fewer_shortages < found.saving / 2


def _buffer_of(capacity: int, figures: Figures) -> str:
    return f"a buffer of {figures.size(capacity)}" if capacity else "doing without the buffer"


def inspections(plan: Plan, found: InspectionAnswer, figures: Figures) -> Answer:
    question = "How often should we inspect?"
    own = figures.words.every(plan.scenario.value_at("inspection.every"))
    worth = difference(found.g, found.always_known_g, plan.planned)
    knowing = "Knowing the wear at all times would save nothing more."
    if worth > 0:
        knowing = f"Knowing the wear at all times, for nothing, would save a further {figures.gap(worth)}."
    if not is_worth_a_change(found.saving, plan.planned):
        gain = f"No other interval saves more than {figures.rough(found.saving)}." if found.saving else ""
        return Answer(question, f"As today, {own}.", [f"{gain} {knowing}".strip()])
    setting = f"inspection.every = {plan.scenario.units.as_typed(found.best_every)}"
    return Answer(
        question,
        f"{_inspecting(plan, figures).capitalize()}, and not {own}, would save {figures.gap(found.saving)}.",
        [f"For the rule that goes with it, set {setting} and plan again. {knowing}"],
    )


def _inspecting(plan: Plan, figures: Figures) -> str:
    assert plan.inspection is not None
    if plan.inspection.best_every > _LIVES_THAT_ARE_NEVER * plan.scenario.mean_life:
        return "inspecting hardly ever"
    return f"inspecting {figures.words.every(plan.inspection.best_every)}"
