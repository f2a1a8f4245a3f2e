"""The wear matrix, from inspections."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from ...files.tables.records import Records, RecordsLike, Where
from ...files.tables.sheet import Reading, listing, shown
from ...model.arrays import Floats, Ints
from ...model.errors import InputError
from ...model.formats import percent
from ...model.result import PlottedResult
from ...reporting.plots import fits as plots
from ...reporting.summary import Plot, Summary, Table, numbered
from ..timeline import Period, read_moments
from .chain import Chain
from .chain_intervals import entry_intervals
from .grading import Listed, grade, items
from .moves import Moves, as_moves, pair_up

MAX_WORK = 50_000_000
_LONGEST_GAP = 1e9
_FEW_EXITS = 10
_MOST_SHOWN_STEPS = 40
_MERGE = "Merge it with a neighbour (with fewer --edges, or as in --states A,B=C,D)"


@dataclass(frozen=True, eq=False, repr=False)
class WearFit(PlottedResult):
    """`transitions` is the matrix for a scenario, and `intervals[i, j]` the low and high end for an entry.

    `counts[i, j]` says how often state i was followed by j at the next inspection, whatever the gap.
    `rates` are those of the chain in continuous time, for a period; None if all gaps are whole periods.
    """

    transitions: Floats
    intervals: Floats
    counts: Ints
    rates: Floats | None
    log_likelihood: float
    confidence: float
    states: tuple[str, ...]
    period: str
    notes: tuple[str, ...]
    chain: Chain = field(repr=False)

    def __post_init__(self) -> None:
        for array in (self.transitions, self.intervals, self.counts, self.rates):
            if array is not None:
                array.flags.writeable = False

    @property
    def mean_life(self) -> float:
        """The periods of production from new to failed."""
        working = self.transitions[:-1, :-1]
        return float(np.linalg.solve(np.eye(len(working)) - working, np.ones(len(working)))[0])

    @property
    def thin_states(self) -> list[int]:
        """The working states that were seen to be left too seldom for their rows to be trusted."""
        return [int(state) for state in np.flatnonzero(_exits(self.counts) < _FEW_EXITS)]

    def doubts(self) -> Iterator[str]:
        if self.thin_states:
            yield (
                f"Too little data for {_named(self.thin_states, self.states)}: seen to be left fewer than "
                f"{_FEW_EXITS} times. {_MERGE}, or collect more."
            )

    def refit(self, rng: np.random.Generator) -> Floats:
        """The matrix for units weighted at random."""
        chain = replace(self.chain, moves=self.chain.moves.reweighted(rng))
        return chain.over_a_period(chain.best_step())

    def to_dict(self) -> dict[str, Any]:
        return {
            "transitions": self.transitions.tolist(),
            "intervals": self.intervals.tolist(),
            "counts": self.counts.tolist(),
            "log_likelihood": self.log_likelihood,
            "confidence": self.confidence,
            "rates": None if self.rates is None else self.rates.tolist(),
            "states": list(self.states),
            "thin_states": self.thin_states,
            "mean_life": self.mean_life,
            "notes": list(self.notes),
        }

    def summary(self) -> Summary:
        finding = (
            f"From {self.counts.sum():,} pairs of inspections, the machine has {len(self.states) - 1} "
            f"working states, and lasts {self.mean_life:,.4g} periods from new to failed on average."
        )
        ends = f"New is '{self.states[0]}', and failed is '{self.states[-1]}'."
        notes = [f"{ends} One period is {self.period}.", *self.doubts(), *self.notes]
        steps = [
            {"from": int(i), "to": int(j), "probability": float(self.transitions[i, j])}
            | {"low": float(self.intervals[i, j, 0]), "high": float(self.intervals[i, j, 1])}
            | {"pairs": int(self.counts[i, j]), "from_in_records": self.states[i]}
            for i, j in np.argwhere((self.transitions + self.counts)[:-1] > 0)
        ]
        matrix = [
            {"state": i, **{f"to {j}": chance for j, chance in enumerate(row)}}
            for i, row in enumerate(self.transitions.tolist())
        ]
        title = f"Chances in one period, with {percent(self.confidence)} intervals"
        description = "The chance of leaving each working state in one period, with its interval."
        return Summary(
            "Wear fitted to inspections",
            finding,
            numbered("note", notes),
            [
                Table("steps", title, steps, in_terminal=len(steps) <= _MOST_SHOWN_STEPS),
                Table("transitions", "The matrix for a scenario", matrix, in_terminal=False),
            ],
            numbered(
                "line",
                [
                    "The matrix is saved with the report. Copy it to a scenario's folder, and write there:",
                    '  transitions = "transitions.csv"',
                ],
            ),
            lambda: [
                Plot(
                    "wear",
                    description,
                    partial(plots.draw_wear, self.transitions, self.intervals, self.states, self.thin_states),
                )
            ],
        )


def fit_wear(
    file: RecordsLike,
    *,
    unit: str | Sequence[str] = "unit",
    time: str = "time",
    state: str = "state",
    edges: Listed | None = None,
    states: Listed | None = None,
    period: Period = None,
    adjacent: bool = False,
    new_life: bool = False,
    timed_failures: bool = False,
    confidence: float = 0.95,
    where: Where = None,
    drop_invalid: bool = False,
    sheet: str | None = None,
    decimal: str | None = None,
    dates: str | None = None,
    encoding: str | None = None,
) -> WearFit:
    """Fit a wear matrix to inspections in a file or a DataFrame; `unit`, `time` and `state` name columns.

    `edges` cut readings into states, and `states` lists grades; both run from new to failed.
    `adjacent` allows steps to the next state only. `new_life` takes a state that improves for a repair.
    `timed_failures` says that failures are recorded when they happen, not found at the next inspection.
    """
    if not 0 < confidence < 1:
        raise InputError(f"{confidence:g} is no probability. Use a value such as 0.95.", "--confidence")
    unit_names = [shown(name) for name in items(unit)]
    reading = Reading(sheet, decimal, encoding, dates)
    records = Records(file, [*unit_names, time, state], reading, where, drop_invalid)
    records.leave_out(records.blank(state), f"there is no {state}, as for a missed inspection")
    for name in unit_names:
        records.reject(records.blank(name), name, "names no unit", "Name the unit in every row")
    times = read_moments(records, [time], period)
    records.reject(np.isnan(times.values[0]), time, times.complaint)
    found, names = grade(records, state, times.values[0], edges, states)
    pairs = pair_up(records, [records.labels(name) for name in unit_names], times.values[0], found)
    pairs = replace(pairs, gap=times.in_periods(pairs.gap))
    pairs.refuse(
        pairs.gap > _LONGEST_GAP,
        records,
        f"the gap since the inspection before is over {_LONGEST_GAP:,.0f} periods. Choose a longer --period.",
    )
    chain = Chain(as_moves(records, pairs, len(names), new_life), adjacent, timed_failures)
    pairs.refuse(
        (pairs.end - pairs.start > pairs.gap) & (adjacent and not chain.continuous),
        records,
        "the unit moved on by more states than periods had passed. "
        "Leave out --adjacent, or choose a shorter --period.",
    )
    _refuse_unknown_rows(chain.moves, names, records.source)
    _refuse_large(chain, records.source)
    if chain.continuous:
        records.notes.append("Not all gaps are whole periods, so wear was fitted in continuous time.")
    step = chain.best_step()
    return WearFit(
        transitions=chain.over_a_period(step),
        intervals=entry_intervals(chain, step, confidence),
        counts=chain.moves.counts.astype(np.int64),
        rates=np.triu(step, 1) * chain.ticks_a_period if chain.continuous else None,
        log_likelihood=chain.log_likelihood(step)[0],
        confidence=confidence,
        states=tuple(names),
        period=times.label,
        notes=tuple(records.notes),
        chain=chain,
    )


def _exits(counts: Floats | Ints) -> Floats:
    return np.asarray(np.triu(counts, 1).sum(axis=1)[:-1], dtype=float)


def _named(states: Sequence[int], names: Sequence[str]) -> str:
    return listing("state", [str(i) if names[i] == str(i) else f"{i} ({names[i]})" for i in states], most=10)


def _refuse_unknown_rows(moves: Moves, names: list[str], source: str) -> None:
    if unknown := np.flatnonzero(_exits(moves.counts) == 0).tolist():
        raise InputError(
            f"no unit was seen to leave {_named(unknown, names)}, so the records cannot say how wear goes on "
            f"from there. {_MERGE}, or collect more inspections.",
            source=source,
        )


def _refuse_large(chain: Chain, source: str) -> None:
    moves, unknowns = chain.moves, int(chain.jumps.sum())
    if not chain.every_step_seen and unknowns * (moves.count.size + moves.states) * moves.states > MAX_WORK:
        raise InputError(
            f"{unknowns:,} chances among {moves.states:,} states are too many to fit to {moves.count.size:,} "
            "different moves with gaps. Merge states with --edges, or add --adjacent.",
            source=source,
        )
