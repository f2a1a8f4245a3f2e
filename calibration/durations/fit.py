"""The law of a duration, from work orders or delivery records."""

import math
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from ...files.tables.columns import ONLY_COLUMN
from ...files.tables.records import Records, RecordsLike, Where
from ...files.tables.sheet import Reading
from ...model.errors import InputError
from ...model.laws import Discrete, Law, law_from_keys
from ...model.result import PlottedResult
from ...reporting.plots import fits as plots
from ...reporting.summary import Plot, Summary, Table, numbered
from ..timeline import Period
from .empirical import empirical_law, survival_steps
from .families import FAMILIES, Estimate, estimate
from .spans import Spans, as_spans, from_column, from_ends, marked_open

# By the usual reading of AIC, a law this far behind the best has little support.
_CLEAR_LEAD = 4.0
_FEW_JOBS = 20
_LONGEST_SHOWN_TABLE = 12


@dataclass(frozen=True, eq=False, repr=False)
class DurationFit(PlottedResult):
    """`best` and `empirical` are laws for a scenario. `fits` are in order of AIC, the best first."""

    best: Law
    empirical: Discrete
    fits: tuple[Estimate, ...]
    period: str
    notes: tuple[str, ...]
    spans: Spans = field(repr=False)

    @property
    def n(self) -> int:
        """The number of jobs, open ones included."""
        return int(self.spans.count.sum())

    @property
    def censored(self) -> int:
        return int(self.spans.count[~self.spans.finished].sum())

    @property
    def geometric_tenable(self) -> bool:
        return not self.rules_out("geometric")

    def rules_out(self, family: str) -> bool:
        """Whether another kind of law fits clearly better."""
        return self._lag(family) > _CLEAR_LEAD

    def _lag(self, family: str) -> float:
        return next((fit.aic - self.fits[0].aic for fit in self.fits if fit.family == family), 0.0)

    def refit(self, family: str, rng: np.random.Generator | None = None) -> Law:
        """The fit of one kind, or else the best one; with `rng`, to records weighted at random."""
        spans = self.spans if rng is None else self.spans.reweighted(rng)
        family = family if family in ("discrete", *(fit.family for fit in self.fits)) else self.best.law
        return empirical_law(spans) if family == "discrete" else estimate(family, spans).law

    def to_dict(self) -> dict[str, Any]:
        return {
            "n": self.n,
            "censored": self.censored,
            "fits": [
                {"law": fit.law.to_dict(), "log_likelihood": fit.log_likelihood, "aic": fit.aic}
                | {"largest_gap": _largest_gap(fit, self.spans), "mean_periods": fit.law.mean_periods}
                for fit in self.fits
            ],
            "best": self.best.to_dict(),
            "empirical": self.empirical.to_dict(),
            "geometric_tenable": self.geometric_tenable,
            "notes": list(self.notes),
        }

    def summary(self) -> Summary:
        jobs = f"{self.n:,} durations" + (f" ({self.censored:,} still open)" if self.censored else "")
        kind = "their own table" if self.best is self.empirical else f"a {self.best.law} law"
        finding = (
            f"The {jobs} are best described by {kind}, with a mean of {self.best.mean_periods:,.4g} periods "
            f"after rounding up. {self._geometric_verdict()}"
        )
        fits = [
            {"law": row["law"]["law"], "log_likelihood": row["log_likelihood"], "aic": row["aic"]}
            | {"largest_gap": round(row["largest_gap"], 3), "mean_periods": row["mean_periods"]}
            | {"for_a_scenario": str(law_from_keys(row["law"]))}
            for row in self.to_dict()["fits"]
        ]
        table = zip(self.empirical.periods, self.empirical.probabilities, strict=True)
        shares = [{"periods": periods, "probability": chance} for periods, chance in table]
        description = "The share of jobs that last longer than each time: the records, and the fitted laws."
        return Summary(
            "Durations fitted to records",
            finding,
            numbered("note", [f"One period is {self.period}.", *self.notes]),
            [
                Table("fits", "Laws, the best (least AIC) first", fits, shown=list(fits[0])[:-1]),
                Table("empirical", "The records, rounded up to whole periods", shares, in_terminal=False),
            ],
            numbered("line", self._scenario_lines()),
            lambda: [Plot("durations", description, partial(plots.draw_durations, self.spans, self.fits))],
        )

    def _geometric_verdict(self) -> str:
        if self.fits[0].family == "geometric":
            return "The geometric assumption is tenable."
        verdict = "tenable: its AIC is only" if self.geometric_tenable else "not tenable: its AIC is"
        return f"The geometric assumption is {verdict} {self._lag('geometric'):,.1f} above the least."

    def _scenario_lines(self) -> list[str]:
        lines = ["For a scenario (write lead_time in place of duration for an order):"]
        lines.append(f"  duration = {_shortened(self.best)}")
        if self.best is self.empirical:
            return lines
        if len(self.empirical.periods) > _LONGEST_SHOWN_TABLE:
            return [
                f"The records' own table has {len(self.empirical.periods):,} lengths: see --json.",
                *lines,
            ]
        return [*lines, "Or the records' own table:", f"  duration = {_shortened(self.empirical)}"]


def fit_durations(
    file: RecordsLike,
    *,
    column: str | None = None,
    start: str | None = None,
    end: str | None = None,
    censored: str | None = None,
    as_of: float | str | None = None,
    where: Where = None,
    period: Period = None,
    drop_invalid: bool = False,
    sheet: str | None = None,
    decimal: str | None = None,
    dates: str | None = None,
    encoding: str | None = None,
) -> DurationFit:
    """Fit laws to a `column` of durations, or to the times from `start` to `end`, in a file or a DataFrame.

    A job is still open if the column `censored` says yes, or if it has no end by the time `as_of`.
    `period` is the length of a model period: a number in the records' unit, or such as "8h" with dates.
    """
    if (start is None) != (end is None) or (start is not None and column is not None):
        raise InputError("name either one column of durations with --column, or both --start and --end.")
    if as_of is not None and start is None:
        raise InputError("this applies only to jobs with no end. Use it with --start and --end.", "--as-of")
    names = [column or ONLY_COLUMN] if start is None or end is None else [start, end]
    reading = Reading(sheet, decimal, encoding, dates)
    records = Records(file, names + ([censored] if censored else []), reading, where, drop_invalid)
    if len(names) == 1:
        times, lengths = from_column(records, names[0], period)
        still_open = np.zeros(lengths.size, dtype=bool)
    else:
        times, lengths, still_open = from_ends(records, names[0], names[1], period, as_of)
    if censored:
        still_open |= marked_open(records, censored)
    spans = as_spans(records, times, lengths, still_open)
    try:
        return _fit(spans, times.label, records.notes)
    except InputError as error:
        raise InputError(
            f"the durations are too long for a period of {times.label}. Choose a longer one.",
            "--period",
            records.source,
        ) from error


def _fit(spans: Spans, period: str, notes: list[str]) -> DurationFit:
    empirical, fits = empirical_law(spans), []
    for family in FAMILIES:
        fit = estimate(family, spans)
        try:
            _ = fit.law
        except InputError as error:
            if family == "geometric":
                raise
            notes.append(f"The {family} fit is left out, as no scenario could hold it: {error}")
        else:
            fits.append(fit)
    fits.sort(key=lambda fit: fit.aic)
    best, jobs = fits[0].law, spans.count.sum()
    if spans.finished.sum() == 1:
        best = empirical
        notes.append("Every finished job took the same time, which says nothing of a law's shape.")
    elif (gap := _largest_gap(fits[0], spans)) > 1.36 / math.sqrt(spans.count[spans.finished].sum()):
        notes.append(
            f"Even the best law misses the records by up to {gap:.0%} of the jobs, which is more than chance "
            "explains. They may mix kinds of job (see --where); or use their own table."
        )
    if jobs < _FEW_JOBS:
        notes.append(f"{jobs:.0f} jobs are too few to tell the laws apart with confidence.")
    if (beyond := survival_steps(spans)[1][-1]) > 0:
        notes.append(
            f"An estimated {100 * beyond:.2g}% of jobs outlast every finished one, so the records' own table "
            "is too short."
        )
    return DurationFit(best, empirical, tuple(fits), period, tuple(notes), spans)


def _largest_gap(fit: Estimate, spans: Spans) -> float:
    """Between the law's curve and the records', as in Kolmogorov's test."""
    times, longer = survival_steps(spans)
    lows = np.full(times.size, np.inf)
    np.minimum.at(lows, np.searchsorted(times, spans.high[spans.finished]), spans.low[spans.finished])
    before = np.append(1, longer[:-1]) - fit.survival(lows)
    return float(np.abs([before, longer - fit.survival(times)]).max())


def _shortened(law: Law) -> Law:
    """With few enough digits to be read, and probabilities that still sum to 1."""
    if isinstance(law, Discrete):
        millionths = np.diff(np.round(np.cumsum(law.probabilities) * 1e6), prepend=0)
        return Discrete(periods=law.periods, probabilities=(millionths / 1e6).tolist())
    return law_from_keys({k: v if k == "law" else float(f"{v:.6g}") for k, v in law.to_dict().items()})
