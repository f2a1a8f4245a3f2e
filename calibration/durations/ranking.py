"""Laws fitted to lengths of time: every family, the best of them, and reasons to doubt it."""

import math
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, TypeVar

import numpy as np
from scipy import special

from ...files.tables.records import Records
from ...model.arrays import Floats
from ...model.errors import InputError, option
from ...model.keys import keys_of
from ...model.laws.law import Law
from ...model.laws.whole import Discrete, Fixed
from ..cells import warn_of_dropped_rows
from ..result import FAR_APART, RecordsFit, Seen
from ..timeline import Timeline, Written
from .families import FAMILIES, FittedLaw, fit_family, largest_gap
from .spans import Lengths, Spans, as_spans

# A law whose AIC is this far above the least has "considerably less support"
# (Burnham and Anderson, Model Selection and Multimodel Inference, 2002).
CLEAR_LEAD = 4.0

_Fit = TypeVar("_Fit", bound="LawFit")

_KOLMOGOROV_LIMIT = float(special.kolmogi(0.05))  # Times 1 / sqrt(n), a gap that chance exceeds once in 20.
# With fewer, the AICs of two-parameter laws seldom differ by CLEAR_LEAD, whichever is true.
_FEW = 20
# Among this many exponential lengths, one makes up half of the sum with a chance of 2%, and less among more.
_ENOUGH_TO_SHARE = 10
# Of lengths that are known to within this much of a period, chance makes under a third whole.
_NARROW = 0.3
_NOTICEABLE_EXCESS = 0.1  # of the mean


@dataclass(frozen=True, eq=False, repr=False)
class LawFit(RecordsFit):
    """What `DurationFit` and `LifeFit` share."""

    # Whether it is no surprise that most have not ended, and that the mean is then above that of the rest.
    often_unended: ClassVar[bool] = False

    best: Law
    empirical: Discrete
    fits: tuple[FittedLaw, ...]
    spans: Spans = field(repr=False)

    @property
    def n(self) -> int:
        """The number of jobs or lives, censored ones included."""
        return int(self.spans.count.sum())

    @property
    def censored(self) -> int:
        """How many of them are known only to last longer than they were seen."""
        return int(self.spans.count[~self.spans.finished].sum())

    @property
    def geometric_tenable(self) -> bool:
        """Whether no other kind of law fits clearly better than the geometric one."""
        return not self.rules_out("geometric")

    @property
    def conclusive(self) -> bool:
        """False if every law that the records support is too long for a scenario. `best` then falls short."""
        one_length = self.spans.step_times.size == 1
        return bool(one_length) or any(fit.usable and not self.rules_out(fit.family) for fit in self.fits)

    def largest_gap(self, fit: FittedLaw) -> float:
        """Between this law's survival curve and the records'."""
        return largest_gap(fit, self.spans)

    def rules_out(self, family: str) -> bool:
        """Whether another kind of law fits clearly better."""
        return self.lag(family) > CLEAR_LEAD

    def lag(self, family: str) -> float:
        """How far this family's AIC is above the least."""
        return next((fit.aic - self.fits[0].aic for fit in self.fits if fit.family == family), 0.0)

    def refit(self, family: str, rng: np.random.Generator | None = None) -> Law:
        """The fit of one kind, or else the best one; with `rng`, to records weighted at random."""
        spans = self.spans if rng is None else self.spans.reweighted(rng)
        if family != "discrete" and family not in FAMILIES:
            family = self.best.law
        if family in FAMILIES:
            return fit_family(family, spans).law
        return spans.own_table() if family == "discrete" else self.best

    def to_dict(self) -> dict[str, Any]:
        fits = [
            {
                "law": fit.keys,
                "log_likelihood": fit.log_likelihood,
                "aic": fit.aic,
                "largest_gap": self.largest_gap(fit),
                "mean_periods": fit.mean_periods,
                "usable": fit.usable,
            }
            for fit in self.fits
        ]
        laws = keys_of(self, "best", "empirical", "geometric_tenable", "conclusive")
        return {"n": self.n, "censored": self.censored, "fits": fits, **laws, **super().to_dict()}


@dataclass(frozen=True)
class Nouns:
    """What the notes call all the records, those that ended, and the others."""

    every: str
    ended: str
    unended: str


def fit_lengths(kind: type[_Fit], records: Records, lengths: Lengths, counts: Floats, nouns: Nouns) -> _Fit:
    """`counts` say how many each length stands for, and are 0 for those that are left out."""
    times = lengths.times
    kept = counts > 0
    unended = lengths.unended[kept]
    count = counts[kept]
    periods, entry, lower = (
        times.in_periods(np.broadcast_to(each, kept.shape)[kept])
        for each in (lengths.length, lengths.entry, lengths.lower)
    )
    resolution = times.resolution(records.used)
    if resolution is not None:
        resolution /= times.period.length
    ended = np.where(np.isnan(lower), periods, (lower + periods) / 2)[~unended]
    seen = Seen.of(ended, count[~unended])
    _refuse_too_little(records, seen, resolution, times, nouns)
    seen = replace(seen, longest=float(periods[~unended].max()))
    spans = as_spans(records, periods, unended, count, entry, lower, resolution)
    fits = sorted((fit_family(family, spans) for family in FAMILIES), key=lambda fit: fit.aic)
    empirical = _own_table(spans, fits, times, records.source)
    if spans.step_times.size == 1:
        best = _one_length(records, empirical, all_zero=not ended.any(), nouns=nouns)
    else:
        best = _best_usable(records, fits, empirical, spans, nouns)
    _warn_if_far_apart(records, best, spans, seen, nouns, kind.often_unended)
    _warn_if_heaped(records, spans, seen)
    _note_thin_records(records, spans, ended, seen, nouns)
    warn_of_dropped_rows(records)
    return kind(
        best=best,
        empirical=empirical,
        fits=tuple(fits),
        seen=seen,
        period=times.period.label,
        period_seconds=times.period.seconds,
        on_calendar=times.period.on_calendar,
        warnings=tuple(records.warnings),
        notes=(*records.notes, *records.warnings),
        spans=spans,
    )


def _refuse_too_little(
    records: Records, seen: Seen, resolution: float | None, times: Timeline, nouns: Nouns
) -> None:
    all_within_a_day = times.written is Written.DATE and resolution is not None
    if seen.count < 2 or not (seen.longest or all_within_a_day):
        raise records.error(
            f"a fit needs 2 {nouns.ended} or more, not all of length 0, and there are {seen.count}. "
            "Add records, or write the law by hand."
        )
    if not seen.longest and resolution and resolution > 1:
        raise records.error(
            f"all the {nouns.ended} ended when they began, as far as the dates show, and that cannot be cut "
            f"into periods of {times.period.label}. Add the times of day, as in "
            f"{option('start', 'DATE,CLOCK')}, or write the law by hand."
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
        return spans.own_table()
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
    limit_holds = not spans.overlap and not spans.entry.any()
    if limit_holds and gap > _KOLMOGOROV_LIMIT / math.sqrt(spans.count[spans.finished].sum()):
        records.note("poor fit", gap=gap, nouns=nouns)
    return best.law


def _warn_if_far_apart(
    records: Records, best: Law, spans: Spans, seen: Seen, nouns: Nouns, often_unended: bool
) -> None:
    # Rounded records leave their own mean anywhere between these two.
    weights = spans.count[spans.finished]
    least = np.average(np.maximum(np.ceil(spans.low[spans.finished]), 1), weights=weights)
    most = np.average(np.ceil(spans.high[spans.finished]), weights=weights)
    if least / FAR_APART <= best.mean_periods <= most * FAR_APART:
        return
    rests_on_unended = best.mean_periods > most and not spans.finished.all()
    name = "rests on unended" if rests_on_unended else "far from records"
    is_usual = often_unended and rests_on_unended and best.mean_periods <= spans.last_seen.max()
    remark = records.note if is_usual else records.warn
    remark(name, mean=best.mean_periods, seen=seen.mean_periods, nouns=nouns)


def _warn_if_heaped(records: Records, spans: Spans, seen: Seen) -> None:
    """A law puts half of the lengths that are heaped on whole periods just past them, where they round up."""
    heaped = (spans.high == spans.high.round()) & (spans.high - spans.low < _NARROW)
    share = spans.count[heaped].sum() / seen.count
    if seen.count >= _FEW and share > 0.5 and share / 2 > _NOTICEABLE_EXCESS * (seen.mean_periods or 1):
        records.warn("heaped", share=share, seen=seen.mean_periods)


def _note_thin_records(records: Records, spans: Spans, ended: Floats, seen: Seen, nouns: Nouns) -> None:
    total = seen.count * (seen.mean or 0)
    if seen.count >= _ENOUGH_TO_SHARE and ended.max() > total / 2 and np.median(ended) > 0:
        records.warn("one far record", longest=ended.max(), nouns=nouns)
    if seen.count < _FEW:
        records.note("few records", count=seen.count, nouns=nouns)
    if spans.longer[-1] > 0:
        records.note("own table short", percent=100 * spans.longer[-1], nouns=nouns)
    if spans.entry.min() > 0:
        records.note("none seen young", age=spans.entry.min())
    if not spans.longer[:-1].all():
        records.note("own curve breaks", age=spans.step_times[spans.longer.argmin()])
