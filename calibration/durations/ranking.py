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
from ..seen import FAR_APART, Seen
from ..timeline import Timeline, Written
from .empirical import empirical_law, largest_gap, survival_steps
from .families import FAMILIES, FittedLaw, fit_family
from .result import CLEAR_LEAD, LawFit
from .spans import Spans, as_spans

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
        records.notes.append(f"All the {nouns.ended} took under a day, which is at most one period.")
        return Fixed(periods=1) if empirical.periods == (1,) else empirical
    records.notes.append(f"All the {nouns.ended} took the same time, which says nothing of a law's shape.")
    return empirical


def _best_usable(
    records: Records, fits: list[FittedLaw], empirical: Discrete, spans: Spans, nouns: Nouns
) -> Law:
    leader = fits[0]
    best = next(fit for fit in fits if fit.usable)
    if best is not leader:
        too_long = (
            f"The {leader.family} law fits best, but is too long or too wide for a scenario: its mean is "
            f"{leader.mean_periods:,.3g} periods."
        )
        if best.aic - leader.aic > CLEAR_LEAD:
            records.warnings.append(
                f"{too_long} No other comes close, so these records cannot tell the mean. Their own table "
                f"stands in, and is too short. Check the {nouns.unended}, or wait until more have ended."
            )
            return empirical
        records.warnings.append(f"{too_long} The {best.family} law fits about as well, and was taken.")
    gap = largest_gap(best, spans)
    if gap > _KOLMOGOROV_LIMIT / math.sqrt(spans.count[spans.finished].sum()):
        records.notes.append(
            f"Even the best law misses the records by up to {gap:.0%} of the {nouns.every}, which is more "
            f"than chance explains. They may be a mixture (see {option('where')}); or use their own table."
        )
    return best.law


def _warn_if_far_apart(records: Records, best: Law, spans: Spans, seen: Seen, nouns: Nouns) -> None:
    # Rounded records leave their own mean anywhere between these two.
    weights = spans.count[spans.finished]
    least = np.average(np.maximum(np.ceil(spans.low[spans.finished]), 1), weights=weights)
    most = np.average(np.ceil(spans.high[spans.finished]), weights=weights)
    if least / FAR_APART <= best.mean_periods <= most * FAR_APART:
        return
    if best.mean_periods > most and not spans.finished.all():
        cause = f"It rests on the {nouns.unended}: check that they are what they seem."
    else:
        cause = "The law suits them badly: look at the plot, and consider their own table."
    records.warnings.append(
        f"The fitted mean, {best.mean_periods:,.4g} periods, is far from the {seen.mean_periods:,.4g} of the "
        f"{nouns.ended}. {cause}"
    )


def _note_thin_records(records: Records, spans: Spans, ended: Floats, nouns: Nouns) -> None:
    if ended.size >= _ENOUGH_TO_SHARE and ended.max() > ended.sum() / 2 and np.median(ended) > 0:
        records.warnings.append(
            f"One of the {nouns.ended} took {ended.max():,.4g} periods, longer than all the others together. "
            "Check that it is no slip."
        )
    if ended.size < _FEW:
        records.notes.append(
            f"{ended.size} {nouns.ended} are too few to tell the laws apart with confidence."
        )
    _, longer = survival_steps(spans)
    if longer[-1] > 0:
        records.notes.append(
            f"An estimated {100 * longer[-1]:.2g}% of {nouns.every} outlast all the {nouns.ended}, so the "
            "records' own table is too short."
        )
