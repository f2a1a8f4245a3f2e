"""The views of `solve` and `evaluate`."""

from ...analytic.evaluation import Evaluation
from ...analytic.solver import Solution, cheaper_limits
from ...model.costs import COSTS, SAME_COST
from ...model.errors import option
from ...model.formats import rough
from ...model.scenario import Scenario, rules_in_words
from ..policy_words import limits_label
from ..summary import DIGITS_IN_PRINT, Row, Summary, Table, cell, in_words, significant
from ..vocabulary import Vocabulary
from . import summarise
from .policy import exception_to_limits, policy_table, words_for

_MEASURE_UNITS = {"cycle_length": " (periods)", "mean_buffer": " (units)"}


@summarise.register
def _solution_summary(solution: Solution) -> Summary:
    words = Vocabulary(solution.scenario)
    notes = {"saving": _saving(solution, words), "certificate": _certificate(solution, words)}
    if solution.proven_best:
        notes["rules"] = _rules(solution.scenario)
    tables = [*_tables(solution), _iterations(solution, words)]
    return Summary("Best policy", _finding(solution, words), notes, tables)


def _finding(solution: Solution, words: Vocabulary) -> str:
    limits = "control limits" if solution.scenario.shelf is None else "limits"
    kind = f"best {limits}" if solution.proven_best else f"best {limits} found"
    if solution.method == "paper":
        kind = f"{limits} by the paper's method"
    policy = words_for(solution)
    if policy.is_listed:
        return f"The {kind} are {solution.policy}, at {words.g(solution.g)}."
    return f"{policy.rule()} These are the {kind}, at {words.g(solution.g)}."


def _saving(solution: Solution, words: Vocabulary) -> str:
    unplanned = solution.run_to_failure_g
    saving = unplanned - solution.g
    if saving <= SAME_COST * abs(solution.g):
        return "They save nothing over running to failure."
    share = f" ({saving / unplanned:.1%})" if solution.g > 0 else ""
    inspected = " with the same inspections" if solution.costs.get("inspection") else ""
    against = f"running to failure{inspected}, at {words.amount(unplanned)}"
    return f"They save {words.amount(saving)}{share} over {against}."


def _certificate(solution: Solution, words: Vocabulary) -> str:
    if solution.g == solution.optimal_g:
        return "No policy of any form is cheaper."
    gap = solution.g - solution.optimal_g
    kind = "An order table" if solution.scenario.shelf is None else "A policy of another form"
    table = f"{kind} costs {words.short_rate(solution.optimal_g)}, a gap of {words.amount(gap)}"
    if solution.proven_best:
        claim = f"No other limits are cheaper. {table}."
    elif solution.method == "paper":
        return f"{table}, and other limits may close part of it. Solve without {option('method', 'paper')}."
    else:
        claim = f"The search was cut short. {table}, and other limits may close part of it."
    return " ".join(
        filter(None, [claim, exception_to_limits(solution), f"Use it with {option('policy', 'optimal')}."])
    )


def _rules(scenario: Scenario) -> str:
    """What a claim to be the best holds under."""
    rules = "; ".join(rules_in_words(scenario))
    advice = " To see whether keeping a spare pays, set shelf.holding_cost." if scenario.shelf is None else ""
    return f"That holds under this line's rules: {rules}.{advice}"


def _iterations(solution: Solution, words: Vocabulary) -> Table:
    rows = []
    for count, step in enumerate(solution.iterations, 1):
        row = {"iteration": count, "g": step.g, "control_limits": limits_label(step.control_limits, words)}
        if solution.scenario.shelf is not None:
            row["maintenance_limits"] = limits_label(step.maintenance_limits, words)
        rows.append(row)
    # The steps are for whoever checks the method, and a plant's own words are for whoever runs the line.
    return Table("iterations", "Policy iteration", rows, in_terminal=not words.has_units)


@summarise.register
def _evaluation_summary(evaluation: Evaluation) -> Summary:
    words = Vocabulary(evaluation.scenario)
    finding = f"With {words_for(evaluation).phrase()}, the line costs {words.g(evaluation.g)}."
    return Summary("Exact cost of a policy", finding, not_the_best(evaluation), _tables(evaluation))


def not_the_best(evaluation: Evaluation) -> dict[str, str]:
    """A note, unless no limits cost less than this policy."""
    best = cheaper_limits(evaluation)
    if best is None:
        return {}
    words = Vocabulary(evaluation.scenario)
    gap = evaluation.g - best.g
    share = f" ({rough(100 * gap / best.g)}%)" if best.g > 0 else ""
    return {
        "not the best": f"This policy costs {words.amount(gap)}{share} more than the best: "
        f"{words_for(best).phrase()}, at {words.g(best.g)}."
    }


def _tables(evaluation: Evaluation) -> list[Table]:
    words = Vocabulary(evaluation.scenario)
    return [_costs(evaluation, words), _measures(evaluation, words), policy_table(evaluation)]


def _costs(evaluation: Evaluation, words: Vocabulary) -> Table:
    rows = []
    for name, cost in evaluation.costs.items():
        yearly = {"per_year": round(cost * words.periods_in_a_year)} if words.periods_in_a_year else {}
        rows.append({"cost": name, "per_period": cost, **yearly})
    labels = {"per_period": words.rate_unit, "per_year": f"{words.cost_unit} a year"}

    def printed(row: Row) -> Row:
        return {"Cost": in_words(row["cost"])} | {label: row.get(key) for key, label in labels.items()}

    return Table("costs", "Costs", rows, labels=labels if words.has_units else {}, printed=printed)


def _measures(evaluation: Evaluation, words: Vocabulary) -> Table:
    meanings = _meanings(evaluation, words, words.periods_in_a_year) if words.periods_in_a_year else {}
    rows = []
    for name, value in evaluation.measures.items():
        meaning = {"that_is": meanings.get(name)} if meanings else {}
        rows.append({"measure": name, "value": value, **meaning})

    def printed(row: Row) -> Row:
        value = cell(row["value"], DIGITS_IN_PRINT)
        return {"Measure": quantity_label(row["measure"]), "Value": value, "That is": row.get("that_is")}

    return Table("measures", "Measures", rows, printed=printed)


def quantity_label(name: str) -> str:
    """For print, where costs and measures share a column."""
    return in_words(name) + (" cost" if name in COSTS else _MEASURE_UNITS.get(name, ""))


def _meanings(evaluation: Evaluation, words: Vocabulary, year: float) -> dict[str, str]:
    measures = evaluation.measures
    life = measures["cycle_length"]
    failures = measures["failure_probability"] * year / life
    return {
        "cycle_length": f"a new part every {words.time(life)}",
        "availability": f"stopped for {words.time((1 - measures['availability']) * year)} a year",
        "service_level": f"{words.time((1 - measures['service_level']) * year)} of output lost a year",
        "mean_buffer": f"of {evaluation.scenario.buffer.capacity:,} units",
        "failure_probability": f"{significant(failures, 2)} failures a year",
    }
