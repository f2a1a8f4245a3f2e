"""The view of `fit wear`."""

import numpy as np

from ...calibration.wear.checks import thin_states_note
from ...calibration.wear.fit import WearFit
from ...model.formats import percent
from ..summary import Row, Summary, Table, from_to
from .fits import lasting, notes_of, toml_value, units_lines, with_caution

_MOST_SHOWN_STEPS = 40


def summarise(fit: WearFit) -> Summary:
    working = len(fit.states) - 1
    finding = (
        f"From {fit.counts.sum():,} pairs of inspections, the machine has {working} working "
        f"{'state' if working == 1 else 'states'}, and lasts {lasting(fit, fit.mean_life)} from new to "
        f"failed on average. {_lives_seen(fit)}"
    )
    leading = {"ends": f"New is '{fit.states[0]}', and failed is '{fit.states[-1]}'."}
    leading["gap"] = f"The usual gap between inspections is {lasting(fit, fit.usual_gap)}."
    if fit.thin_states:
        leading["thin states"] = thin_states_note(fit.thin_states, fit.states)
    return Summary(
        "Wear fitted to inspections",
        with_caution(finding, fit.warnings),
        notes_of(fit, leading),
        [_steps(fit), _matrix(fit)],
        _scenario_lines(fit) | units_lines(fit),
        f"A Markov chain was fitted by maximum likelihood to {fit.counts.sum():,} pairs of inspections. Each "
        f"chance has Wilson's {percent(fit.confidence)} interval, widened for the gaps between inspections.",
    )


def _scenario_lines(fit: WearFit) -> dict[str, str]:
    lines = {
        "for a scenario": "The matrix is saved with the report. Copy it to a scenario's folder, and write "
        "under [machine]:",
        "transitions": '  transitions = "transitions.csv"',
    }
    if fit.state_names:
        lines["states"] = f"  states = [{', '.join(map(toml_value, fit.state_names))}]"
    return lines


def _lives_seen(fit: WearFit) -> str:
    seen = fit.seen
    if seen.count == 0:
        return "The records show no whole life to hold that against."
    if seen.count == 1:
        return f"The one whole life in the records lasted {lasting(fit, seen.longest)}."
    return (
        f"The {seen.count:,} whole lives in the records lasted {lasting(fit, seen.mean)} on average, and the "
        f"longest {lasting(fit, seen.longest)}. Long lives are the likeliest to be cut short."
    )


def _steps(fit: WearFit) -> Table:
    rows = [
        {
            "from": i,
            "to": j,
            "probability": float(fit.transitions[i, j]),
            "low": float(fit.intervals[i, j, 0]),
            "high": float(fit.intervals[i, j, 1]),
            "pairs": int(fit.counts[i, j]),
            "from_in_records": fit.states[i],
        }
        for i, j in np.argwhere((fit.transitions + fit.counts)[:-1] > 0).tolist()
    ]
    title = f"Chances in one period, with {percent(fit.confidence)} intervals"
    return Table("steps", title, rows, in_terminal=len(rows) <= _MOST_SHOWN_STEPS, printed=_printed_step)


def _printed_step(row: Row) -> Row:
    chance = from_to(row["probability"], row["low"], row["high"])
    return {"From state": row["from"], "To state": row["to"], **chance, "Pairs": row["pairs"]}


def _matrix(fit: WearFit) -> Table:
    rows = [
        {"state": i, **{f"to {j}": chance for j, chance in enumerate(row)}}
        for i, row in enumerate(fit.transitions.tolist())
    ]
    return Table("transitions", "The matrix for a scenario", rows, in_terminal=False)
