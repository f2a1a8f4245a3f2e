"""The view of `validate`."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ...analytic.evaluation import Evaluation
from ...model.errors import option
from ...model.formats import in_full, rough
from ...simulation.estimation.intervals import Estimate
from ...simulation.run import Run
from ...validation.claim import Figure
from ...validation.validate import Validation
from ...validation.verdict import Check
from ..method import ENGINE_LABELS, confidence_sentence
from ..summary import SOLVED, Row, Summary, Table, plus_minus, to_match
from ..vocabulary import Vocabulary
from . import summarise
from .evaluation import not_the_best, quantity_label
from .policy import policy_table, words_for
from .run import effort, method_notes

_HEADLINE = ("engine", "quantity", "exact", "simulated", "half_width", "status")


@summarise.register
def _validation_summary(validation: Validation) -> Summary:
    main = validation.runs[0]
    every_check = []
    headline: list[Row] = []
    for engine, checks in validation.checks.items():
        for check in checks:
            row = _row(validation, engine, check)
            every_check.append(row)
            is_figure = check.quantity in main.costs or check.quantity in main.measures
            if check.quantity == "g" or (is_figure and engine == main.engine):
                headline.append(row)
    headline += _unclaimed_rows(main, validation.checks[main.engine])
    claimed = "Exact" if not validation.claim.expected else "Claimed"
    words = Vocabulary(validation.scenario)
    unit = f" (costs in {words.rate_unit}, times in periods)" if words.has_units else ""
    finding = f"{validation.verdict.capitalize()}: {validation.reason}"
    if words.has_units:
        finding += f" Costs are {f'in {words.rate_unit}' if words.has_currency else words.per_period}."
    figures = Table(
        "figures",
        f"{claimed} against simulated{unit}",
        headline,
        _HEADLINE,
        labels={"exact": claimed.lower()},
        printed=partial(_printed, main.engine, claimed),
    )
    checks_table = Table(
        "checks",
        "Every check",
        every_check,
        in_terminal=False,
        too_wide=("plain", "plain_half_width"),
        labels=figures.labels,
        printed=figures.printed,
        weight=lambda row: row["status"] != "agrees",
    )
    rules = policy_table(policy_as_run(validation))
    if main.model:
        rules = replace(rules, title=f"Policy, unless {main.model} decides otherwise")
    tables = [figures, checks_table, rules]
    return Summary("Validation", finding, _notes(validation, words), tables, method=_method(validation))


def _method(validation: Validation) -> str:
    if validation.model is None:
        return SOLVED
    return f"{SOLVED} They are those of the unmodified line." if validation.claim.figures else ""


def policy_as_run(validation: Validation) -> Evaluation:
    """A user's own model may get to states that the built-in line never does."""
    exact = validation.evaluation
    if validation.model is None:
        return exact
    anywhere = np.ones_like(exact.reachable)
    return replace(exact, reachable=anywhere, reachable_with_part=anywhere)


def _unclaimed_rows(run: Run, checks: Sequence[Check]) -> list[Row]:
    """What the run measured, and nobody gave a figure for."""
    claimed = {check.quantity for check in checks}
    estimates: dict[str, Run | Estimate] = {"g": run, **run.costs, **run.measures}
    return [
        {"engine": run.engine, "quantity": name, "exact": None}
        | {"simulated": estimate.mean, "half_width": estimate.half_width, "status": "not claimed"}
        for name, estimate in estimates.items()
        if name not in claimed
    ]


def _row(validation: Validation, engine: str, check: Check) -> dict[str, Any]:
    quantity = check.quantity
    if check.whose == "user":
        quantity += ", nearest in range" if validation.claim.expected[quantity].is_range else ", as expected"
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


def _printed(main_engine: str, claimed: str, row: Row) -> Row:
    engine = "" if row["engine"] == main_engine else f" ({ENGINE_LABELS[row['engine']]})"
    return {
        "Quantity": quantity_label(row["quantity"]) + engine,
        claimed: None if row["exact"] is None else to_match(row["exact"], row["half_width"]),
        "Simulated": plus_minus(row["simulated"], row["half_width"]),
        "Status": row["status"],
    }


def _notes(validation: Validation, words: Vocabulary) -> dict[str, str]:
    main, *others = validation.runs
    policy = words_for(policy_as_run(validation)).phrase()
    if validation.model is None:
        cost = f", at {words.g(validation.g)}" if words.has_units else ""
        notes = {"policy": f"The line runs with {policy}{cost}.", **not_the_best(validation.evaluation)}
        if validation.expected is not None:
            notes["expected"] = _expected(validation.claim.expected["g"], validation.g, words)
    else:
        notes = {"policy": f"The line runs with {policy}, unless {main.model} decides otherwise."}
    notes |= _rounding_note(validation)
    if validation.detectable_error == 0:
        notes["power"] = "Nothing varied, so any error in g beyond rounding would have been caught."
    elif validation.detectable_error is not None:
        least = words.money(rough(validation.detectable_error))
        least += f" {words.per_period}" if words.has_units else ""
        notes["power"] = f"An error in g of {least} or more would have been caught 99 times in 100."
    notes |= {f"{main.engine} effort": effort(main), **method_notes(main)}
    for run in others:
        notes[f"{run.engine} effort"] = effort(run)
        if run.warnings:
            notes[f"{run.engine} too short"] = "By itself, the SimPy run is too short to tell."
        elif validation.verdict == "confirmed":
            notes[f"{run.engine} agrees"] = (
                f"It agrees too, at g = {words.estimate(run.mean, run.half_width)}."
            )
    notes["confidence"] = confidence_sentence(main)
    return notes


def _expected(figure: Figure, g: float, words: Vocabulary) -> str:
    exact = f"The solver's exact g is {words.money(in_full(g))}."
    if not figure.contradicts(g):
        return f"{exact} That is as expected."
    gap = figure.nearest(g) - g
    kind = "range" if figure.is_range else "one"
    return f"{exact} The expected {kind} is {rough(abs(gap))} {'above' if gap > 0 else 'below'} that."


def _rounding_note(validation: Validation) -> dict[str, str]:
    """A figure is held against the run as it stands, so a right one that was rounded can be a mismatch."""
    claim = validation.claim
    for check in validation.checks[validation.runs[0].engine]:
        figure = claim.expected.get(check.quantity)
        if check.status != "differs" or figure is None or figure.half_a_digit is None:
            continue
        if claim.figures:
            may_be_rounded = check.whose == "user" and check.quantity not in claim.contradicted
        else:
            may_be_rounded = check.gap <= figure.half_a_digit + check.tolerance
        if may_be_rounded:
            name = "" if check.quantity == "g" else f"{check.quantity}="
            ends = f"{figure.low - figure.half_a_digit:.12g}:{figure.low + figure.half_a_digit:.12g}"
            return {
                "rounding": "Your figure may be off only by its rounding. If it is rounded, give "
                f"{option('expect')} the range that it stands for: {name}{ends}."
            }
    return {}
