"""What records say of each duration: its value, an interval that holds it, or only a lower bound."""

import datetime
from dataclasses import dataclass, replace

import numpy as np

from ...files.tables.dates import is_date
from ...files.tables.records import Records, label_key
from ...files.tables.sheet import Cell
from ...model.arrays import Flags, Floats
from ...model.errors import InputError
from ..timeline import Period, Timeline, read_lengths, read_moments

_STILL_OPEN = dict.fromkeys(["1", "yes", "y", "true", "t", "x", "open", "censored"], 1.0) | dict.fromkeys(
    ["0", "no", "n", "false", "f", "", "closed", "done"], 0.0
)


@dataclass(frozen=True, eq=False)
class Spans:
    """`count` durations lie in (`low`, `high`] periods. Equal ends are exact; an open job ends at inf."""

    low: Floats
    high: Floats
    count: Floats

    @property
    def finished(self) -> Flags:
        return np.isfinite(self.high)

    def reweighted(self, rng: np.random.Generator) -> "Spans":
        """Each record gets an exponential weight; those of equal records add up to a gamma one."""
        return replace(self, count=rng.gamma(self.count))


def from_column(records: Records, column: str, period: Period) -> tuple[Timeline, Floats]:
    if records.mostly(column, is_date):
        raise InputError(
            "these are dates, not durations. Name two columns of dates, with --start and --end.",
            f"column '{column}'",
            records.source,
        )
    times = read_lengths(records, [column], period)
    lengths = times.values[0]
    records.reject(np.isnan(lengths), column, times.complaint)
    records.reject(lengths < 0, column, "is negative, which no duration can be")
    kept = lengths[records.used]
    if kept.size > 5 and kept[-1] > 0 and np.isclose(kept[-1], kept[:-1].sum(), rtol=1e-9, atol=0):
        records.notes.append("The last duration is the sum of the others. If it is a total, delete its row.")
    return times, lengths


def from_ends(
    records: Records, start: str, end: str, period: Period, as_of: float | str | None
) -> tuple[Timeline, Floats, Flags]:
    """Also says which jobs have no end."""
    times = read_moments(records, [start, end], period)
    (began, ended), still_open = times.values, records.blank(end)
    records.reject(np.isnan(began), start, times.complaint)
    records.reject(np.isnan(ended) & ~still_open, end, times.complaint, "Correct it (empty means still open)")
    records.reject(ended < began, end, "is before the start, so the duration is negative")
    now = float(np.nanmax(times.values)) if as_of is None else _moment(as_of, times)
    records.reject(still_open & (began > now), start, "is after the time given with --as-of")
    if as_of is None and (still_open & records.used).any():
        latest = str(np.datetime64(round(now), "s")).replace("T", " ") if times.dated else f"{now:g}"
        records.notes.append(
            f"Jobs with no end were taken to be open at {latest.removesuffix(' 00:00:00')}, the latest time "
            "in the records. Name another with --as-of."
        )
    return times, np.where(still_open, now, ended) - began, still_open


def _moment(as_of: float | str, times: Timeline) -> float:
    try:
        if not times.dated:
            return float(as_of)
        moment = datetime.datetime.fromisoformat(str(as_of))
        return moment.replace(tzinfo=moment.tzinfo or datetime.UTC).timestamp()
    except ValueError:
        example = "a date such as 2026-03-31" if times.dated else "a number in the unit of the records"
        raise InputError(f"{as_of!r:.60} will not do. Give {example}.", "--as-of") from None


def marked_open(records: Records, column: str) -> Flags:
    def meaning(cell: Cell) -> float:
        return _STILL_OPEN.get(label_key(cell), np.nan)

    marks = records.each(column, meaning)
    records.reject(np.isnan(marks), column, "is neither yes nor no", "Write yes for a job that is still open")
    return np.asarray(marks == 1)


def as_spans(records: Records, times: Timeline, lengths: Floats, still_open: Flags) -> Spans:
    periods, still_open = times.in_periods(lengths[records.used]), still_open[records.used]
    done = periods[~still_open]
    if done.size < 2 or not done.any():
        raise InputError(
            f"a fit needs 2 finished jobs or more, not all of length 0, and there are {done.size}. "
            "Add records, or write the law by hand.",
            source=records.source,
        )
    if (done == done.round()).all():
        width = shortest = max(1.0, (times.step or 0) / times.period)
        records.notes.append(
            f"The durations are whole periods, so each was fitted as an interval: k means more than "
            f"k - {width:g} and at most k."
        )
    else:
        width, shortest = 0.0, done[done > 0].min()
    if zeros := (done == 0).sum():
        records.notes.append(
            f"{zeros:,} of the durations are 0. They were fitted as shorter than the records can show: "
            f"at most {shortest:g} periods."
        )
    high = np.maximum(periods, shortest)
    low = np.where(periods == 0, 0, np.maximum(high - width, 0))
    # A complex number holds both ends, so that one sort finds the distinct spans.
    ends, count = np.unique(np.where(still_open, periods - 1j, low + 1j * high), return_counts=True)
    return Spans(ends.real, np.where(ends.imag < 0, np.inf, ends.imag), count.astype(float))
