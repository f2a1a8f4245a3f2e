"""The view of `sweep`."""

from collections.abc import Mapping, Sequence
from typing import Any

from ...experiments.sweep.point import Point
from ...experiments.sweep.sweep import Sweep
from ...model.formats import number
from ...model.policy import Policy
from ...model.scenario import Scenario
from ..policy_words import limits_in_full, parts_label
from ..summary import Summary, Table
from ..vocabulary import Vocabulary
from .cases import tally_of_verdicts, unproven_note


def summarise(sweep: Sweep) -> Summary:
    words = Vocabulary(sweep.scenario)
    best = sweep.best
    rows = point_rows(sweep.rows, sweep.steps, sweep.scenario)
    shown = [
        *sweep.axes,
        "g",
        "policy",
        *(["verdict"] if sweep.verdict else []),
        "increment",
        "policy_changed",
    ]
    which = f"cheapest of {len(rows):,} points" if len(rows) > 1 else "only point"
    policy = Vocabulary(sweep.scenario, best.wear_states).policy(_policy_of(best))
    title = f"Points (g in {words.rate_unit})" if words.has_units else "Points"
    return Summary(
        "Sweep",
        f"The {which} is {best.name}, at {words.g(best.g)}, with {policy}.",
        _notes(sweep),
        [Table("sweep", title, rows, shown, labels={"policy": "limits"})],
    )


def point_rows(
    points: Sequence[Point], steps: Sequence[Mapping[str, Any]], scenario: Scenario | None = None
) -> list[dict[str, Any]]:
    rows = []
    for point, step in zip(points, steps, strict=True):
        words = Vocabulary(scenario, point.wear_states)
        parts = [limits for limits in (point.control_limits, point.maintenance_limits) if limits]
        in_full = "(a table)" if point.table else limits_in_full(*parts)
        label = "(a table)" if point.table else parts_label(parts, words)
        row = {**point.values, "g": point.g, "control_limits": in_full}
        if point.run:
            row |= {"low": point.run.interval[0], "high": point.run.interval[1], "verdict": point.verdict}
        rows.append({**row, **step, "policy": label})
    return rows


def _policy_of(point: Point) -> Policy:
    limits = point.control_limits or ()
    return point.table or Policy.from_limits(limits, point.wear_states, point.maintenance_limits)


def _notes(sweep: Sweep) -> dict[str, str]:
    notes: dict[str, str] = {}
    best = sweep.best
    for key, values in sweep.axes.items():
        if len(values) > 2 and best.values[key] in (min(values), max(values)):
            notes.setdefault("edge", f"That is at an end of the range of {key}.")
    slopes = ", ".join(f"{key} {number(slope)}" for key, slope in sweep.sensitivity.items())
    notes["sensitivity"] = f"At the base point, one more unit of each price adds this to g: {slopes}."
    notes |= unproven_note(sum(point.proven_best is False for point in sweep.rows), "points")
    if sweep.seed is not None:
        verdicts = {point.name: (point.verdict, point.reason) for point in sweep.rows if point.verdict}
        notes["verdicts"] = tally_of_verdicts(verdicts, sweep.confidence, sweep.seed)
    return notes
