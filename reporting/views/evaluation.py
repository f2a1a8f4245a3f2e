"""The view of `evaluate`."""

from typing import Any

from ...analytic.evaluation import Evaluation
from ...analytic.solver import cheaper_limits
from ...model.costs import COSTS
from ...model.formats import rough
from ..summary import DIGITS_IN_PRINT, Row, Summary, Table, cell, in_words, significant
from ..vocabulary import Vocabulary
from .policy import policy_table, words_for

_MEASURE_UNITS = {"cycle_length": " (periods)", "mean_buffer": " (units)"}


def summarise(evaluation: Evaluation) -> Summary:
    words = Vocabulary(evaluation.scenario)
    return Summary(
        "Exact cost of a policy",
        f"With {words_for(evaluation).phrase()}, the line costs {words.g(evaluation.g)}.",
        not_the_best(evaluation),
        tables=[costs_table(evaluation), measures_table(evaluation), policy_table(evaluation)],
    )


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


def costs_table(evaluation: Evaluation) -> Table:
    words = Vocabulary(evaluation.scenario)
    rows: list[dict[str, Any]] = [
        {"cost": name, "per_period": cost} for name, cost in evaluation.costs.items()
    ]
    if words.periods_in_a_year:
        for row in rows:
            row["per_year"] = round(row["per_period"] * words.periods_in_a_year)
    labels = {"per_period": words.rate_unit, "per_year": f"{words.cost_unit} a year"}

    def printed(row: Row) -> Row:
        return {"Cost": in_words(row["cost"])} | {label: row.get(key) for key, label in labels.items()}

    return Table("costs", "Costs", rows, labels=labels if words.has_units else {}, printed=printed)


def measures_table(evaluation: Evaluation) -> Table:
    words = Vocabulary(evaluation.scenario)
    rows: list[dict[str, Any]] = [
        {"measure": name, "value": value} for name, value in evaluation.measures.items()
    ]
    if words.periods_in_a_year:
        meanings = _meanings(evaluation, words, words.periods_in_a_year)
        for row in rows:
            row["that_is"] = meanings.get(row["measure"])

    def printed(row: Row) -> Row:
        return {
            "Measure": quantity_label(row["measure"]),
            "Value": cell(row["value"], DIGITS_IN_PRINT),
            "That is": row.get("that_is"),
        }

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
