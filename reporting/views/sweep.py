"""The view of `sweep`."""

from collections.abc import Mapping, Sequence
from typing import Any

from ...experiments.sweep.point import Point
from ...experiments.sweep.sweep import Sweep
from ...model.formats import number
from ..summary import Summary, Table
from ..vocabulary import Vocabulary
from .cases import tally_of_verdicts, unproven_note


def summarise(sweep: Sweep) -> Summary:
    words = Vocabulary(sweep.scenario)
    best = sweep.best
    rows = point_rows(sweep.rows, sweep.steps)
    shown = [heading for heading in rows[0] if heading not in ("low", "high")]
    which = f"cheapest of {len(rows):,} points" if len(rows) > 1 else "only point"
    policy = f"limits {best.policy_text}" if best.control_limits else "an order table"
    return Summary(
        "Sweep",
        f"The {which} is {best.name}, at g = {words.cost(best.g)} with {policy}.",
        _notes(sweep),
        [Table("sweep", "Points", rows, shown)],
    )


def point_rows(points: Sequence[Point], steps: Sequence[Mapping[str, Any]]) -> list[dict[str, Any]]:
    rows = []
    for point, step in zip(points, steps, strict=True):
        row = {**point.values, "g": point.g, "control_limits": point.policy_text}
        if point.run:
            row |= {"low": point.run.interval[0], "high": point.run.interval[1], "verdict": point.verdict}
        rows.append({**row, **step})
    return rows


def _notes(sweep: Sweep) -> dict[str, str]:
    notes = {}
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
