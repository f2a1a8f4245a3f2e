"""The view of `sweep`."""

from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from typing import Any

from ...experiments.sweep.grid import Figure
from ...experiments.sweep.points import Point, line_at
from ...experiments.sweep.sweep import Sweep
from ...model.formats import number
from ...model.laws.law import TIME_KEYS
from ...model.scenario import Scenario
from ...model.sections import RATE_KEYS
from ..policy_words import PolicyWords, limits_in_full, parts_label, policy_phrase
from ..summary import SOLVED, Row, Summary, Table, centred, in_words
from ..vocabulary import Vocabulary
from . import summarise
from .cases import own_model_notes, simulated_cells, tally_of_verdicts, unproven_note


class _Points(Table):
    """People see a value with the unit that they typed. The CSV file has it in periods."""

    def text(self, row: Row, heading: str) -> str:
        value = row.get(heading)
        return value.text if isinstance(value, Figure) else super().text(row, heading)


@summarise.register
def _sweep_summary(sweep: Sweep) -> Summary:
    words = Vocabulary(sweep.scenario)
    best = sweep.best
    rows = point_rows(sweep.rows, sweep.steps, sweep.scenario)
    words_at_best = Vocabulary(line_at(sweep.scenario, best.values))
    if sweep.model and best.run:
        policy = policy_phrase(best.policy, words_at_best)
        estimate = words.estimate(best.g, best.run.half_width)
        finding = f"The lowest simulated g of {sweep.model} is {estimate}, at {best.name}, with {policy}."
        contenders = set(sweep.contenders)
        for row, point in zip(rows, sweep.rows, strict=True):
            row["may_be_cheapest"] = point in contenders
        shown = ["simulated_g", "low", "high", "policy", "may_be_cheapest"]
    else:
        policy = PolicyWords(best.policy, words_at_best, *best.choices.reachable()).phrase()
        which = f"cheapest of {len(rows):,} points" if len(rows) > 1 else "only point"
        finding = f"The {which} is {best.name}, at {words.g(best.g)}, with {policy}."
        shown = ["g", "policy", *(["verdict"] if sweep.verdict else []), "increment", "policy_changed"]
    title = f"Points (g in {words.rate_unit})" if words.has_units else "Points"
    printed = partial(printed_point, sweep.axes, words)
    return Summary(
        f"Sweep of {sweep.model}" if sweep.model else "Sweep",
        finding,
        _notes(sweep),
        [_Points("sweep", title, rows, [*sweep.axes, *shown], labels={"policy": "limits"}, printed=printed)],
        method="" if sweep.model else SOLVED,
    )


def key_label(key: str, value: float, words: Vocabulary) -> str:
    """For an axis or a heading. It has the key's unit, unless a `value` of it was typed with one."""
    name = key.rpartition(".")[2]
    unit = ""
    if name in (*TIME_KEYS, "every"):
        unit = "periods"
    elif name == "capacity":
        unit = "units"
    elif words.has_currency and key in RATE_KEYS:
        unit = words.rate_unit
    elif words.has_currency and name in ("cost", "expedite_cost"):
        unit = words.cost_unit
    return in_words(key) + (f" ({unit})" if unit and not isinstance(value, Figure) else "")


def as_typed(value: float) -> str:
    return value.text if isinstance(value, Figure) else f"{value:,.10g}"


def printed_point(keys: Iterable[str], words: Vocabulary, row: Row) -> Row:
    return {key_label(key, row[key], words): as_typed(row[key]) for key in keys} | {
        "Limits": row["policy"],
        "Exact g": row.get("g"),
        "Simulated g": centred(row) or row.get("simulated_g"),
        "Verdict": row.get("verdict"),
        "Increment": row.get("increment"),
    }


def point_rows(
    points: Sequence[Point], steps: Sequence[Mapping[str, Any]], scenario: Scenario | None = None
) -> list[dict[str, Any]]:
    rows = []
    for point, step in zip(points, steps, strict=True):
        words = Vocabulary(scenario, point.wear_states)
        parts = [limits for limits in (point.control_limits, point.maintenance_limits) if limits]
        in_full = "(a table)" if point.table else limits_in_full(*parts)
        label = "(a table)" if point.table else parts_label(parts, words)
        row = {
            **point.values,
            "simulated_g" if point.is_simulated else "g": point.g,
            "control_limits": in_full,
        }
        if point.run:
            row |= simulated_cells(point.run, point.verdict)
        rows.append({**row, **step, "policy": label})
    return rows


def _notes(sweep: Sweep) -> dict[str, str]:
    notes: dict[str, str] = {}
    best = sweep.best
    for key, values in sweep.axes.items():
        if len(values) > 2 and best.values[key] in (min(values), max(values)):
            notes.setdefault("edge", f"That is at an end of the range of {key}.")
    if sweep.model:
        if ties := len(sweep.contenders) - 1:
            notes["ties"] = f"The runs cannot tell it from {ties:,} of the other points."
        runs = [point.run for point in sweep.rows if point.run]
        return notes | own_model_notes(sweep.model, runs, sweep.confidence, sweep.policy_was_given)
    slopes = ", ".join(f"{key} {number(slope)}" for key, slope in sweep.sensitivity.items())
    notes["sensitivity"] = f"At the base point, one more unit of each price adds this to g: {slopes}."
    if sweep.scenario.units.period:
        notes["sensitivity"] += f" Rates are in {Vocabulary(sweep.scenario).rate_unit}, as g is."
    notes |= unproven_note(sum(point.proven_best is False for point in sweep.rows), "points")
    if sweep.seed is not None:
        verdicts = {point.name: (point.verdict, point.reason) for point in sweep.rows if point.verdict}
        notes["verdicts"] = tally_of_verdicts(verdicts, sweep.confidence, sweep.seed)
    return notes
