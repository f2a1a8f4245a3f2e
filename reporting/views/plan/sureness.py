"""The last two answers: how sure the plan is, and what is most worth measuring."""

from ....experiments.plan.gaps import matters
from ....experiments.plan.plan import Plan
from ....experiments.plan.what_if import ERROR, Case, Input
from ....experiments.resample.notes import LABELS
from ....model.costs import cost_label
from ....model.formats import percent
from ....model.sections import LAW_KEYS
from .answers import Answer
from .figures import Figures

_DURATIONS = {
    "life": "the machine's life",
    "preventive": "planned stops",
    "corrective": "repair times",
    "general_order": "planned lead times",
    "urgent_order": "urgent lead times",
    "all": "lead times and work times",
}
_SHAPES = {"regular": "that never vary", "rare-delay": "with a rare, long delay"}
_MOST_WARNINGS = 4
_NEARLY_ALL = 0.95
_VERDICTS = {
    "confirmed": "Simulation confirms the figures.",
    "inconclusive": "Simulation could not yet confirm the figures.",
    "mismatch": "Simulation contradicts the figures.",
}


def input_label(name: str) -> str:
    """Such as "the cost of repairs", for an `Input` of this name."""
    if name == "wear":
        return "the rate of wear"
    if name.endswith("_cost"):
        return f"the cost of {cost_label(name.removesuffix('_cost'))}"
    law = name.removesuffix("_spread")
    return f"the {'length' if law == name else 'spread'} of {_DURATIONS[law]}"


def how_sure(plan: Plan, figures: Figures) -> Answer:
    details = [] if plan.verdict == "confirmed" else [plan.validation.reason]
    details += [_worst_case(plan, figures), _bad_year(plan, figures)]
    if records := plan.records:
        costs = f"a cost of {figures.between(*records.interval)}"
        saving = f", and a saving of {figures.between(*records.saving_interval)}" if plan.saving > 0 else ""
        details.append(f"The records allow {costs}{saving} ({percent(records.confidence)} confidence).")
    if not plan.solution.proven_best:
        gap = figures.rough(plan.g - plan.solution.optimal_g)
        details.append(f"The search for the rule was cut short: another may save up to {gap} more.")
    return Answer("How sure is this?", _VERDICTS[plan.verdict], details)


def case_words(case: Case) -> str:
    """Such as "repair times with a rare, long delay"."""
    if case.duration is None or case.family is None:
        return "as planned"
    spread = "that vary more" if case.varies_more else "that vary less"
    return f"{_DURATIONS[case.duration]} {_SHAPES.get(case.family, spread)}"


def _worst_case(plan: Plan, figures: Figures) -> str:
    worst = plan.worst_case
    cases = f"{len(plan.cases)} stress cases"
    sentence = f"None of {cases} costs notably more."
    if matters(worst.g - plan.g, plan.planned):
        sentence = f"The worst of {cases}, {case_words(worst)}, costs {figures.cost(worst.g)}."
    losing = sorted((case for case in plan.cases if case.saving < 0), key=lambda case: case.saving)
    if not losing:
        return f"{sentence} Today's rule is cheaper in none." if plan.saving else sentence
    alone = [_DURATIONS[case.duration] for case in losing if case.duration in LAW_KEYS]
    advice = f", so check how much {alone[0]} vary" if alone else ""
    most = figures.rough(-losing[0].saving)
    return f"{sentence} Today's rule is cheaper in {len(losing)}, by up to {most}{advice}."


def _bad_year(plan: Plan, figures: Figures) -> str:
    risks = plan.bad_year
    cost, today = (figures.total(risk.total_cost["p95"].value) for risk in (risks.plan, risks.today))
    is_a_year = figures.year is not None and risks.plan.horizon == round(figures.year)
    stretch = "year" if is_a_year else f"run of {figures.words.time(risks.plan.horizon)}"
    against = ", as it does today" if today == cost else f", against {today} today"
    return f"A bad {stretch} (1 in 20) costs {cost} or more{against if plan.saving else ''}."


def first_warnings(plan: Plan) -> list[str]:
    """As many as the first page has room for."""
    warnings = (*plan.warnings, *(plan.records.warnings if plan.records else ()))
    shown = [f"Warning: {warning}" for warning in warnings[:_MOST_WARNINGS]]
    if len(warnings) > _MOST_WARNINGS:
        shown[-1] += f" The report has {len(warnings) - _MOST_WARNINGS} more."
    return shown


def what_to_measure(plan: Plan, figures: Figures) -> Answer:
    question = "What is most worth measuring better?"
    if plan.records is None:
        if not plan.inputs:
            return Answer(question, "No input could be varied.")
        first = plan.inputs[0]
        return Answer(question, f"{input_label(first.name).capitalize()}.", _why(first, plan, figures))

    found = plan.records.resampling
    source = found.sources[0]
    label = _DURATIONS[source.records] if source.records in LAW_KEYS else LABELS[source.records]
    share = "nearly all" if source.share > _NEARLY_ALL else f"{source.share:.0%}"
    cause = f"Of the doubt that records leave in the cost, {share} comes from {label}."
    causes = [cause] if len(found.sources) > 1 else []
    typed = [each for each in plan.inputs if each.name.removesuffix("_spread") not in plan.records.fitted]
    at_stake = max((each.regret for each in typed), default=0.0)
    gain = f"More records could lead to a rule that saves up to {figures.rough(found.regret_bound)} more."
    records_matter = matters(found.regret_bound, plan.planned)
    if typed and not (records_matter and found.regret_bound >= at_stake):
        rest = gain if records_matter else "More records would hardly improve the rule."
        details = [_why(typed[0], plan, figures)[0], " ".join([rest, *causes])]
        return Answer(question, f"{input_label(typed[0].name).capitalize()}.", details)
    others = [f"Of the figures with no records, check {input_label(each.name)}." for each in typed[:1]]
    return Answer(question, f"The records of {label}.", [" ".join([gain, *causes]), *others])


def _why(first: Input, plan: Plan, figures: Figures) -> list[str]:
    if_off = f"If it is {ERROR:.0%} off"
    if matters(first.regret, plan.planned):
        return [f"{if_off}, another rule is better, by up to {figures.rough(first.regret)}."]
    effect = f"the saving moves by up to {figures.rough(first.moves_saving)}"
    if first.moves_saving == 0:
        effect = f"the cost moves by up to {figures.rough(first.moves_g)}"
    return [f"{if_off}, {effect}.", "No such error in one input makes another rule notably better."]
