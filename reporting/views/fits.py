"""What the views of all the fits share."""

from collections.abc import Sequence

import tomli_w

from ...calibration.durations.result import LawFit
from ...calibration.result import RecordsFit
from ...files.tables.clocks import MONTH, as_length
from ...model.laws import Discrete, Law, law_from_keys
from ...model.units import Units
from ..summary import Row, Table, in_words, numbered
from ..vocabulary import Vocabulary


def with_caution(finding: str, warnings: Sequence[str]) -> str:
    if not warnings:
        return finding
    return f"Read the {'warning' if len(warnings) == 1 else 'warnings'} below first. {finding}"


def warning_notes(warnings: Sequence[str]) -> dict[str, str]:
    return numbered("warning", (f"Warning: {warning}" for warning in warnings))


def notes_of(fit: RecordsFit, leading: dict[str, str]) -> dict[str, str]:
    """The warnings, the `leading` notes, and then how the records were read."""
    reading = [note for note in fit.notes if note not in fit.warnings]
    period = {"period": f"One period is {fit.period}."}
    return warning_notes(fit.warnings) | leading | period | numbered("note", reading)


def words_of(fit: RecordsFit) -> Vocabulary:
    # A number of periods is clearer than months or years in days.
    if fit.period_seconds is None or fit.period_seconds >= MONTH:
        return Vocabulary()
    return Vocabulary.for_period(fit.period_seconds)


def toml_value(value: str) -> str:
    return tomli_w.dumps({"key": value}).removeprefix("key = ").rstrip("\n")


def units_lines(fit: RecordsFit) -> dict[str, str]:
    """The period in which the figures count, for a scenario."""
    if fit.period_seconds is None:
        return {}
    period = toml_value(as_length(fit.period_seconds))
    lines = {
        "units": "The figures count periods, so the scenario needs under [units]:",
        "period": f"  period = {period}",
    }
    # With a working week, a period in hours is worked time and one in days is the calendar's.
    if fit.on_calendar != Units(period=as_length(fit.period_seconds)).period_is_worked_time:
        return lines
    return lines | {
        "working week": "Do not paste these into a scenario with a working_week. Name the records in a "
        "records file, and `plan` or `resample` will count worked time."
    }


def lasting(fit: RecordsFit, periods: float | None) -> str:
    """A fitted or a recorded length of time, in the records' unit if that is known."""
    return words_of(fit).time(periods or 0)


def best_law(fit: LawFit) -> str:
    kind = "their own table" if fit.best is fit.empirical else f"a {fit.best.law} law"
    return f"{kind}, with a mean of {lasting(fit, fit.best.mean_periods)} after rounding up to whole periods"


def law_tables(fit: LawFit) -> list[Table]:
    laws = [
        {
            "law": law.family,
            "log_likelihood": law.log_likelihood,
            "aic": law.aic,
            "largest_gap": round(fit.largest_gap(law), 3),
            "mean_periods": law.mean_periods,
            "for_a_scenario": str(law.law) if law.usable else None,
        }
        for law in fit.fits
    ]
    own_table = zip(fit.empirical.periods, fit.empirical.probabilities, strict=True)
    shares = [{"periods": length, "probability": chance} for length, chance in own_table]
    return [
        Table(
            "fits",
            "Laws, the best (least AIC) first",
            laws,
            shown=list(laws[0])[:-1],
            labels={"aic": "AIC"},
            printed=_printed_law,
        ),
        Table("empirical", "The records, rounded up to whole periods", shares, in_terminal=False),
    ]


def _printed_law(row: Row) -> Row:
    return {
        "Law": in_words(row["law"]),
        "Log-likelihood": f"{row['log_likelihood']:,.1f}",
        "AIC": f"{row['aic']:,.1f}",
        "Largest gap": f"{row['largest_gap']:.3f}",
        "Mean (periods)": row["mean_periods"],
    }


def law_method(fit: LawFit, things: str) -> str:
    return (
        f"Each law was fitted by maximum likelihood to {fit.n:,} {things}, of which {fit.censored:,} were "
        "censored. The laws were ranked by Akaike's criterion (AIC)."
    )


def shortened(law: Law) -> Law:
    """With few enough digits to be read, and probabilities that still sum to 1."""
    if isinstance(law, Discrete):
        running_totals = [round(1e6 * (1 - chance)) for chance in law.survival(law.periods).tolist()]
        millionths = [high - low for low, high in zip([0, *running_totals], running_totals, strict=False)]
        return Discrete(periods=law.periods, probabilities=tuple(count / 1e6 for count in millionths))
    keys = law.to_dict()
    figures = {key: float(f"{value:.6g}") for key, value in keys.items() if isinstance(value, float)}
    return law_from_keys(keys | figures)
