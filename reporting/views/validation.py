"""The view of `validate`."""

from decimal import Decimal
from functools import partial
from typing import Any

from ...model.errors import option
from ...model.formats import in_full, percent, rough
from ...validation.checks import Check
from ...validation.validate import Validation
from ..method import ENGINE_LABELS
from ..summary import Row, Summary, Table, plus_minus, to_match
from ..vocabulary import Vocabulary
from .evaluation import quantity_label
from .policy import policy_table, words_for
from .run import effort, method_notes

_HEADLINE = ("engine", "quantity", "exact", "simulated", "half_width", "status")


def summarise(validation: Validation) -> Summary:
    main, exact = validation.runs[0], validation.evaluation
    every_check = []
    headline = []
    for engine, checks in validation.checks.items():
        for check in checks:
            row = _row(validation, engine, check)
            every_check.append(row)
            is_figure = check.quantity in exact.costs or check.quantity in exact.measures
            if check.quantity == "g" or (is_figure and engine == main.engine):
                headline.append(row)
    words = Vocabulary(validation.scenario)
    unit = f" (costs in {words.rate_unit}, times in periods)" if words.has_units else ""
    finding = f"{validation.verdict.capitalize()}: {validation.reason}"
    if words.has_units:
        finding += f" Costs are in {words.rate_unit}."
    printed = partial(_printed, main.engine)
    return Summary(
        "Validation",
        finding,
        _notes(validation, words),
        [
            Table("figures", f"Exact against simulated{unit}", headline, _HEADLINE, printed=printed),
            Table(
                "checks",
                "Every check",
                every_check,
                in_terminal=False,
                too_wide=("plain", "plain_half_width"),
                printed=printed,
                weight=lambda row: row["status"] != "agrees",
            ),
            policy_table(exact),
        ],
    )


def _row(validation: Validation, engine: str, check: Check) -> dict[str, Any]:
    quantity = check.quantity
    if quantity == "g" and validation.expected is not None:
        quantity = "g, nearest in range" if isinstance(validation.expected, tuple) else "g, as expected"
    return {
        "engine": engine,
        "quantity": quantity,
        "exact": check.exact,
        "simulated": check.estimate.mean,
        "half_width": check.estimate.half_width,
        "status": check.status,
        "plain": check.plain.mean,
        "plain_half_width": check.plain.half_width,
    }


def _printed(main_engine: str, row: Row) -> Row:
    engine = "" if row["engine"] == main_engine else f" ({ENGINE_LABELS[row['engine']]})"
    return {
        "Quantity": quantity_label(row["quantity"]) + engine,
        "Exact": to_match(row["exact"], row["half_width"]),
        "Simulated": plus_minus(row["simulated"], row["half_width"]),
        "Status": row["status"],
    }


def _notes(validation: Validation, words: Vocabulary) -> dict[str, str]:
    main, *others = validation.runs
    cost = f", at {words.g(validation.g)}" if words.has_units else ""
    notes = {"policy": f"The line runs with {words_for(validation.evaluation).phrase()}{cost}."}
    if validation.expected is not None:
        notes["expected"] = _expected(validation.expected, validation.g, words)
    if validation.verdict == "mismatch" and isinstance(validation.expected, float):
        notes |= _rounding_note(validation.expected, validation.g)
    if validation.detectable_error == 0:
        notes["power"] = "Nothing varied, so any error in g beyond rounding would have been caught."
    elif validation.detectable_error is not None:
        least = words.money(rough(validation.detectable_error))
        least += f" {words.per_period}" if words.has_units else ""
        notes["power"] = f"An error in g of {least} or more would have been caught 99 times in 100."
    for run in validation.runs:
        notes[f"{run.engine} effort"] = effort(run)
        if run is main:
            notes |= method_notes(run)
    for run in others:
        if run.warnings:
            notes[f"{run.engine} too short"] = f"By itself, the {run.engine} run is too short to tell."
    notes["confidence"] = (
        f"All {main.checks} intervals hold together with {percent(main.confidence)} confidence."
    )
    return notes


def _expected(expected: float | tuple[float, float], g: float, words: Vocabulary) -> str:
    low, high = expected if isinstance(expected, tuple) else (expected, expected)
    exact = f"The solver's exact g is {words.money(in_full(g))}."
    if low <= g <= high:
        return f"{exact} That is as expected."
    gap = low - g if low > g else g - high
    kind = "range" if low < high else "one"
    return f"{exact} The expected {kind} is {rough(gap)} {'above' if low > g else 'below'} that."


def _rounding_note(expected: float, g: float) -> dict[str, str]:
    """A figure is taken as exact, so a right one that was rounded can be a mismatch."""
    written = Decimal(repr(expected)).normalize()
    last_digit = min(0, int(written.as_tuple().exponent))
    half_a_digit = Decimal(5).scaleb(last_digit - 1)
    low, high = written - half_a_digit, written + half_a_digit
    if expected == g or not low <= g <= high:
        return {}
    return {
        "rounding": f"The exact g rounds to your figure. If yours is rounded, give {option('expect')} "
        f"the range that it stands for: {low:f}:{high:f}."
    }
