"""Fitting every family, choosing the best, and noting what should make a reader doubt it."""

import math
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from scipy import special

from ...files.tables.records import Records
from ...model.arrays import Flags, Floats
from ...model.errors import InputError, option
from ...model.laws import Discrete, Fixed, Law
from ..cells import warn_of_dropped_rows
from ..result import FAR_APART, Seen
from ..timeline import Timeline, Written
from .families import FAMILIES, FittedLaw, fit_family, largest_gap
from .result import CLEAR_LEAD, LawFit
from .spans import Spans, as_spans, empirical_law, survival_steps

_Fit = TypeVar("_Fit", bound=LawFit)

_KOLMOGOROV_LIMIT = float(special.kolmogi(0.05))  # Times 1 / sqrt(n), a gap that chance exceeds once in 20.
# With fewer, the AICs of two-parameter laws seldom differ by CLEAR_LEAD, whichever is true.
_FEW = 20
# Among this many exponential lengths, one makes up half of the sum with a chance of 2%, and less among more.
_ENOUGH_TO_SHARE = 10


@dataclass(frozen=True)
class Nouns:
    """What the notes call all the records, those that ended, and the others."""

    every: str
    ended: str
    unended: str


def fit_lengths(
    kind: type[_Fit], records: Records, times: Timeline, lengths: Floats, censored: Flags, nouns: Nouns
) -> _Fit:
    """`lengths` are in the unit of `times`. A `censored` one is known only to be longer."""
    periods = times.in_periods(lengths)
    ended = periods[~censored]
    resolution = times.resolution(records.used)
    if resolution is not None:
        resolution /= times.period.length
    _refuse_too_little(ended, resolution, times, nouns, records.source)
    spans = as_spans(records, periods, censored, resolution)
    fits = sorted((fit_family(family, spans) for family in FAMILIES), key=lambda fit: fit.aic)
    empirical = _own_table(spans, fits, times, records.source)
    seen = Seen.of(ended)
    if spans.finished.sum() == 1:
        best = _one_length(records, empirical, all_zero=not ended.any(), nouns=nouns)
    else:
        best = _best_usable(records, fits, empirical, spans, nouns)
    _warn_if_far_apart(records, best, spans, seen, nouns)
    _note_thin_records(records, spans, ended, nouns)
    warn_of_dropped_rows(records)
    return kind(
        best=best,
        empirical=empirical,
        fits=tuple(fits),
        seen=seen,
        period=times.period.label,
        period_seconds=times.period.seconds,
        warnings=tuple(records.warnings),
        notes=(*records.notes, *records.warnings),
        spans=spans,
    )


def _refuse_too_little(
    ended: Floats, resolution: float | None, times: Timeline, nouns: Nouns, source: str
) -> None:
    all_within_a_day = times.written is Written.DATE and resolution is not None
    if ended.size < 2 or not (ended.any() or all_within_a_day):
        raise InputError(
            f"a fit needs 2 {nouns.ended} or more, not all of length 0, and there are {ended.size}. "
            "Add records, or write the law by hand.",
            source=source,
        )
    if not ended.any() and resolution and resolution > 1:
        raise InputError(
            f"all the {nouns.ended} ended when they began, as far as the dates show, and that cannot be cut "
            f"into periods of {times.period.label}. Add the times of day, as in "
            f"{option('start', 'DATE,CLOCK')}, or write the law by hand.",
            source=source,
        )


def _own_table(spans: Spans, fits: list[FittedLaw], times: Timeline, source: str) -> Discrete:
    too_long = InputError(
        f"the durations are too long for a period of {times.period.label}. Choose a longer one.",
        option("period"),
        source,
    )
    if not any(fit.usable for fit in fits):
        raise too_long
    try:
        return empirical_law(spans)
    except InputError as error:
        raise too_long from error


def _one_length(records: Records, empirical: Discrete, all_zero: bool, nouns: Nouns) -> Law:
    if all_zero:
        records.note("all within a day", nouns=nouns)
        return Fixed(periods=1) if empirical.periods == (1,) else empirical
    records.note("one length", nouns=nouns)
    return empirical


def _best_usable(
    records: Records, fits: list[FittedLaw], empirical: Discrete, spans: Spans, nouns: Nouns
) -> Law:
    leader = fits[0]
    best = next(fit for fit in fits if fit.usable)
    if best is not leader:
        if best.aic - leader.aic > CLEAR_LEAD:
            records.warn("mean unknown", leader=leader, nouns=nouns)
            return empirical
        records.warn("second best law", leader=leader, taken=best.family)
    gap = largest_gap(best, spans)
    if gap > _KOLMOGOROV_LIMIT / math.sqrt(spans.count[spans.finished].sum()):
        records.note("poor fit", gap=gap, nouns=nouns)
    return best.law


def _warn_if_far_apart(records: Records, best: Law, spans: Spans, seen: Seen, nouns: Nouns) -> None:
    # Rounded records leave their own mean anywhere between these two.
    weights = spans.count[spans.finished]
    least = np.average(np.maximum(np.ceil(spans.low[spans.finished]), 1), weights=weights)
    most = np.average(np.ceil(spans.high[spans.finished]), weights=weights)
    if least / FAR_APART <= best.mean_periods <= most * FAR_APART:
        return
    rests_on_unended = best.mean_periods > most and not spans.finished.all()
    name = "rests on unended" if rests_on_unended else "far from records"
    records.warn(name, mean=best.mean_periods, seen=seen.mean_periods, nouns=nouns)


def _note_thin_records(records: Records, spans: Spans, ended: Floats, nouns: Nouns) -> None:
    if ended.size >= _ENOUGH_TO_SHARE and ended.max() > ended.sum() / 2 and np.median(ended) > 0:
        records.warn("one far record", longest=ended.max(), nouns=nouns)
    if ended.size < _FEW:
        records.note("few records", count=ended.size, nouns=nouns)
    _, longer = survival_steps(spans)
    if longer[-1] > 0:
        records.note("own table short", percent=100 * longer[-1], nouns=nouns)
