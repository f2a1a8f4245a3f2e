"""The later pages of a plan: what each answer rests on."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from ....analytic.evaluation import difference
from ....experiments.plan.gaps import NEGLIGIBLE, matters
from ....experiments.plan.inspection import WITHIN, InspectionAnswer
from ....experiments.plan.plan import Plan
from ....experiments.plan.records import RecordsAnswer
from ....experiments.plan.what_if import ERROR
from ....experiments.resample.notes import LABELS
from ....model.costs import cost_label
from ....model.formats import capitalised, percent
from ....model.scenario import Scenario, rules_in_words
from ...summary import Row, Table
from ..policy import exception_to_limits, policy_table, words_for
from ..stress import case_label
from .figures import Figures, rounded
from .sureness import case_words, input_label

_DEAREST_CASES_SHOWN = 6
_PRICE_DIGITS = 3


@dataclass(frozen=True)
class Section:
    """`plot` is a plot's name, if the plan has that one. The `table` is saved beside the page."""

    title: str
    paragraphs: Sequence[str] = ()
    plot: str | None = None
    table: Table | None = None
    points: Sequence[str] = ()
    shown: Table | None = None  # rounded, for the page alone


def sections(plan: Plan, figures: Figures) -> list[Section]:
    return [
        Section("What the plan assumes", points=list(_assumptions(plan.scenario, figures))),
        _costs(plan),
        _rule(plan),
        _spare(plan, figures),
        _buffer(plan, figures),
        *([_inspections(plan.inspection)] if plan.inspection else []),
        _luck(plan, figures),
        _stress(plan, figures),
        *([_records(plan.records, figures)] if plan.records else []),
        _inputs(plan),
    ]


def main_figures(line: Scenario, figures: Figures) -> str:
    """What a reader needs to tell which line this is, and to catch a figure that is far off."""
    words = figures.words

    def order(name: str) -> str:
        price = words.money(rounded(line.value_at(f"{name}.cost"), _PRICE_DIGITS))
        return f"{price} and {words.time(line.laws[name].mean_periods)}"

    buffer = figures.size(line.buffer.capacity) if line.buffer.capacity else "none"
    return (
        f"Mean life {words.time(line.mean_life)}. "
        f"Planned stop {words.time(line.preventive.duration.mean_periods)}, "
        f"repair {words.time(line.corrective.duration.mean_periods)}. "
        f"Planned order {order('general_order')}, urgent order {order('urgent_order')}. Buffer {buffer}. "
        f"Shortage {words.money(rounded(line.buffer.shortage_cost, _PRICE_DIGITS))} {words.per_period}."
    )


def comparison(plan: Plan, figures: Figures) -> Table:
    """The main table. The first page and the terminal show it."""
    pairs = {f"Cost {figures.per}{figures.in_currency}": [figures.bare(plan.today.g), figures.bare(plan.g)]}
    pairs |= {f"{name} {figures.per_span}": pair for name, pair in figures.stoppages().items()}
    rows = [{"figure": name, "today": old, "plan": planned} for name, (old, planned) in pairs.items()]
    return Table("comparison", "Today and with the plan", rows, labels={"figure": ""})


def _table(name: str, title: str, rows: Sequence[Row], printed: Callable[[Row], Row] | None = None) -> Table:
    return Table(name, f"{title} (exact costs for one period)", rows, in_terminal=False, printed=printed)


def _assumptions(line: Scenario, figures: Figures) -> Iterator[str]:
    if line.machine.life is None:
        if line.inspection is None:
            yield "If the machine is inspected only now and then, the real cost is higher. Add [inspection]."
        yield "The next change in condition depends only on the present one, and wear never improves."
    else:
        yield "The machine's age is known, and nothing else tells of a coming failure."
    yield "A replacement leaves the machine as new, and uses one part. At most one part is ordered or held."
    yield from (f"{rule.capitalize()}." for rule in rules_in_words(line))
    yield "The next machine never fails and draws at a steady rate. Demand that is not met is lost."
    yield "Lead times and work times are independent of each other, and prices do not change."
    year = f" A year has {figures.year:,.6g} periods." if figures.year else ""
    yield f"Costs are long-run averages, with no discounting.{year}"
    if not figures.year:
        yield "The scenario does not say how long a period is. Set units.period to get figures for a year."
    yield (
        "Simulation checks the arithmetic of this model. It cannot check that the model, or a figure in the "
        "scenario, is true of your plant."
    )


def _costs(plan: Plan) -> Section:
    rows = [
        {"cost": name, "today": plan.today.costs[name], "plan": cost}
        for name, cost in plan.planned.costs.items()
    ]
    table = _table(
        "costs", "Each cost", rows, lambda row: {**row, "cost": capitalised(cost_label(row["cost"]))}
    )
    return Section("Where the money goes", plot="costs", table=table)


def _rule(plan: Plan) -> Section:
    best = plan.solution
    claim = "With one part at most, no rule of any form costs less on this line."
    if difference(plan.g, best.optimal_g, best) > 0:
        claim = f"A rule of another form, given as a table, costs less. {exception_to_limits(best)}"
    table = replace(policy_table(plan.planned), in_terminal=False)
    plot = "policy" if plan.scenario.machine.life is None else "ages"
    return Section("The rule in full", [claim], plot, table, [row["rule"] for row in table.rows])


def _spare(plan: Plan, figures: Figures) -> Section:
    shelf = plan.shelf
    paragraphs = [
        "The best rule with a shelf is set against the best without one. The holding cost is for one part, "
        "for the time that it waits: interest on its price, storage, and the risk that it spoils."
    ]
    if shelf.saving and plan.scenario.shelf is None:
        rule = f"the rule would be this. {words_for(shelf.with_shelf, figures.words).rule()}"
        if shelf.simple and not matters(shelf.simple.g - shelf.with_shelf.g, plan.planned):
            rule = f"this simple rule is nearly the best. {words_for(shelf.simple, figures.words).rule()}"
        paragraphs.append(f"With a free shelf, {rule} To plan with one, set shelf.holding_cost.")
    if shelf.break_even_holding_cost:
        at_least = "" if shelf.break_even_is_settled else "at least "
        paragraphs.append(
            "The break-even holding cost, above which no rule gains from a shelf, is "
            f"{at_least}{figures.words.rate(shelf.break_even_holding_cost)}."
        )
    if shelf.worth_up_to < shelf.break_even_holding_cost:
        paragraphs[-1] += (
            f" But above {figures.words.rate_and_yearly(shelf.worth_up_to)} the gain is under "
            f"{percent(NEGLIGIBLE)} of the costs."
        )
    rows = [{"holding_cost": cost, "saving": saving} for cost, saving in shelf.savings]
    table = _table("shelf", "What a shelf saves", rows)
    return Section("A spare on the shelf", paragraphs, "shelf", table, shown=_ladder(plan, figures))


def _ladder(plan: Plan, figures: Figures) -> Table:
    """Every rule against which the first page measures a saving."""
    shelf = plan.shelf
    no_shelf = words_for(shelf.without_shelf, figures.words).phrase()
    free = "" if plan.scenario.shelf else ", held for nothing"
    costs = {
        f"Today: {words_for(plan.today).phrase()}": plan.today.g,
        f"A spare kept for a failure{free}": shelf.for_failure_g,
        f"The best with no shelf: {no_shelf}": shelf.without_shelf.g,
        f"The best with a shelf{free}": shelf.with_shelf.g,
        "A part always at hand, for nothing: the most that more spares could give": plan.always_at_hand_g,
    }
    rows = [{"rule": rule, "cost": figures.bare(g)} for rule, g in costs.items() if g is not None]
    return Table("ladder", "From today to more spares", rows, labels={"rule": "", "cost": figures.unit})


def _buffer(plan: Plan, figures: Figures) -> Section:
    found = plan.buffer
    shelf = "no shelf" if plan.scenario.shelf is None else "the scenario's shelf"
    paragraphs = [
        f"Each size has its own best rule, and {shelf}. Stock is charged for, but the space for it is not. "
        "The savings from a spare and from another buffer overlap, so do not add them."
    ]
    if found.saving:
        paragraphs.append(
            f"With a capacity of {figures.size(found.best_capacity)} the line would cost "
            f"{figures.cost(found.g)}, and the rule would be this. "
            f"{words_for(found.best, figures.words).rule()}"
        )
    rows = [{"capacity": capacity, "optimal_g": g} for capacity, g in found.costs]
    table = _table("buffer", "The least g by buffer size", rows)
    return Section("The size of the buffer", paragraphs, "buffer", table)


def _inspections(found: InspectionAnswer) -> Section:
    rows = [{"every": every, "optimal_g": g} for every, g in found.costs]
    paragraph = (
        "Each interval has its own best rule, and each inspection is paid for. Intervals were tried until no "
        f"step in the curve left room for a cost {percent(WITHIN)} lower."
    )
    table = _table("inspections", "The least g by interval", rows)
    return Section("How often to inspect", [paragraph], "inspections", table)


def _luck(plan: Plan, figures: Figures) -> Section:
    risk = plan.bad_year.plan
    return Section(
        "Simulation and luck",
        [
            "The plan's cost for one period, g, was solved exactly and then simulated apart from that. "
            f"{plan.verdict.capitalize()}: {plan.validation.reason}",
            f"For the part that luck plays, {len(risk.costs):,} histories of "
            f"{figures.words.time(risk.horizon)} were simulated under each rule. Each begins with a new "
            "machine and an empty buffer, so their mean need not be the long-run cost.",
        ],
        "years",
    )


def _stress(plan: Plan, figures: Figures) -> Section:
    rows = [{"case": case.name, "g": case.g, "saving": case.saving} for case in plan.cases]
    names = {case.name: case_label(case) for case in plan.cases}
    dearest: dict[str, dict[str, str]] = {}
    for case in plan.cases:
        row = {"cost": figures.bare(case.g), "saving": figures.bare_gap(case.saving)}
        dearest.setdefault(case_words(case), {"case": f"{case_words(case)} ({case.name})", **row})
    labels = {"case": f"The dearest kinds of case ({figures.unit})"}
    return Section(
        "Stress",
        [
            "Lead times and work times keep their means, but become regular, or spread out until their "
            "standard deviation is up to twice their mean. Both rules stay as they are. These figures are "
            "exact. The stress command simulates them too, and finds the best rule for each case.",
        ],
        table=_table("cases", "Stress cases", rows, lambda row: {**row, "case": names[row["case"]]}),
        shown=Table("dearest", "Stress cases", list(dearest.values())[:_DEAREST_CASES_SHOWN], labels=labels),
    )


def _records(records: RecordsAnswer, figures: Figures) -> Section:
    found = records.resampling
    shares = ", ".join(f"{LABELS[each.records]} {each.share:.0%}" for each in found.sources)
    paragraphs = [
        f"The records were weighted at random and fitted again {records.resamples:,} times.",
        f"The rule stayed exactly the best in {found.stays_best:.0%} of them. With "
        f"{percent(found.confidence)} confidence it costs at most {figures.rough(found.regret_bound)} "
        f"more than the best. The shares of the variance of its cost are: {shares}.",
    ]
    points = [*(f"Warning: {warning}" for warning in records.warnings), *records.notes]
    return Section("What the records leave in doubt", paragraphs, points=points)


def _inputs(plan: Plan) -> Section:
    rows = [vars(each) | {"input": input_label(each.name)} for each in plan.inputs]
    return Section(
        "What an error in each figure would do",
        [
            f"Each figure in turn is made {ERROR:.0%} lower and higher, and the worse effect is shown. First "
            "come those that would make another rule better, and then those that move the saving most. "
            f"If you know a figure to much better than {ERROR:.0%}, pass on to the next."
        ],
        "inputs",
        _table("inputs", f"What an error of {ERROR:.0%} would do", rows, _printed_input),
    )


def _printed_input(row: Row) -> Row:
    return {
        "Figure": capitalised(row["input"].removeprefix("the ")),
        "Moves g by": row["moves_g"],
        "Moves the saving by": row["moves_saving"],
        "Regret": row["regret"],
    }
