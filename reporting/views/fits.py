"""The views of `fit durations`, `fit life` and `fit wear`."""

import math
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
import tomli_w

from ...calibration.durations.families import CONFIDENCE
from ...calibration.durations.fit import DurationFit
from ...calibration.durations.ranking import LawFit
from ...calibration.lives import LifeFit
from ...calibration.result import RecordsFit
from ...calibration.wear.fit import WearFit, thin_states_note
from ...files.tables.clocks import as_length
from ...model.formats import counted, percent
from ...model.laws import law_from_keys
from ...model.laws.law import Law
from ...model.laws.whole import Discrete
from ...model.units import MONTH, Units
from ..summary import Row, Summary, Table, from_to, in_words, numbered
from ..vocabulary import Vocabulary
from . import summarise

_LONGEST_SHOWN_TABLE = 12

_MOST_SHOWN_STEPS = 40


@summarise.register
def _durations_summary(fit: DurationFit) -> Summary:
    jobs = f"{fit.n:,} durations" + (f" ({fit.censored:,} still open)" if fit.censored else "")
    finding = _best_law(fit, jobs, "a job takes")
    own_figures = (
        f"The {fit.seen.count:,} finished jobs themselves average {lasting(fit, fit.seen.mean_periods)} "
        f"after rounding up ({lasting(fit, fit.seen.mean)} before), and the longest took "
        f"{lasting(fit, fit.seen.longest)}."
    )
    return Summary(
        "Durations fitted to records",
        with_caution(f"{finding} {own_figures} {_geometric_verdict(fit)}", fit.warnings),
        notes_of(fit, {}),
        law_tables(fit),
        _law_lines(fit) | units_lines(fit) if fit.conclusive else {},
        law_method(fit, "durations"),
    )


def _geometric_verdict(fit: DurationFit) -> str:
    if fit.fits[0].family == "geometric":
        return "The geometric assumption is tenable."
    verdict = "tenable: its AIC is only" if fit.geometric_tenable else "not tenable: its AIC is"
    return f"The geometric assumption is {verdict} {fit.lag('geometric'):,.1f} above the least."


def _law_lines(fit: DurationFit) -> dict[str, str]:
    lines = {
        "for a scenario": "For a scenario (write lead_time in place of duration for an order):",
        "best": f"  duration = {shortened(fit.best)}",
    }
    lengths = len(fit.empirical.periods)
    if fit.best is fit.empirical or lengths == 1:
        return lines
    if lengths > _LONGEST_SHOWN_TABLE:
        return {"own table": f"The records' own table has {lengths:,} lengths: see empirical.csv."} | lines
    return lines | {
        "own table": "Or the records' own table:",
        "empirical": f"  duration = {shortened(fit.empirical)}",
    }


@summarise.register
def _lives_summary(fit: LifeFit) -> Summary:
    lives = f"{fit.n:,} lives ({fit.censored:,} replaced as planned or still running)"
    finding = _best_law(fit, lives, "a machine lasts")
    lines = {"for a scenario": "For a scenario, under [machine]:", "best": f"  life = {shortened(fit.best)}"}
    own_figures = (
        f"The {fit.seen.count:,} that failed lasted {lasting(fit, fit.seen.mean_periods)} on average, and "
        f"the longest {lasting(fit, fit.seen.longest)}."
    )
    return Summary(
        "A life law fitted to records",
        with_caution(f"{finding} {own_figures} {_ageing(fit)}", fit.warnings),
        notes_of(fit, {"weibull": weibull_figures(fit), "idle time": "All of a life counts as production."}),
        law_tables(fit),
        lines | units_lines(fit) if fit.conclusive else {},
        law_method(fit, "lives"),
    )


def weibull_figures(fit: LifeFit) -> str:
    shapes = _between(fit.shape_interval, "{:.3g}".format)
    scales = _between(fit.scale_interval, partial(lasting, fit))
    return (
        f"The Weibull shape is {fit.shape:.3g} ({shapes}), and the scale {lasting(fit, fit.scale)} "
        f"({scales}). Those are {CONFIDENCE:.0%} intervals."
    )


def _between(interval: tuple[float, float], show: Callable[[float], str]) -> str:
    low, high = interval
    if math.isinf(high):
        return f"{show(low)} or more" if low else "it could be any"
    return f"{show(low)} to {show(high)}" if low else f"at most {show(high)}"


def _ageing(fit: LifeFit) -> str:
    shape = f"Weibull shape {fit.shape:.3g}"
    if fit.wears_out:
        return f"The machine wears out: its chance of failing rises with age ({shape})."
    if fit.fails_early:
        return (
            f"The machine does not wear out: a new one is likelier to fail than an old one ({shape}), "
            "so planned replacement cannot pay."
        )
    return (
        f"These records do not show that the machine wears out ({shape}, which chance could give). "
        "If it does not, planned replacement cannot pay."
    )


@summarise.register
def _wear_summary(fit: WearFit) -> Summary:
    states = counted(len(fit.states) - 1, "working state")
    finding = (
        f"From {fit.counts.sum():,} pairs of inspections, the machine has {states}, and lasts "
        f"{lasting(fit, fit.mean_life)} from new to failed on average. {_lives_seen(fit)}"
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
        _matrix_lines(fit) | units_lines(fit),
        f"A Markov chain was fitted by maximum likelihood to {fit.counts.sum():,} pairs of inspections. Each "
        f"chance has Wilson's {percent(fit.confidence)} interval, widened for the gaps between inspections.",
    )


def _matrix_lines(fit: WearFit) -> dict[str, str]:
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
    return Vocabulary(period_seconds=fit.period_seconds)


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


def _best_law(fit: LawFit, records: str, lasts: str) -> str:
    if not fit.conclusive:
        return f"The {records} do not show how long {lasts} on average."
    kind = "their own table" if fit.best is fit.empirical else f"a {fit.best.law} law"
    mean = f"a mean of {lasting(fit, fit.best.mean_periods)} after rounding up to whole periods"
    return f"The {records} are best described by {kind}, with {mean}."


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
    title = "Laws, the best (least AIC) first"
    return [
        Table("fits", title, laws, shown=list(laws[0])[:-1], labels={"aic": "AIC"}, printed=_printed_law),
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
