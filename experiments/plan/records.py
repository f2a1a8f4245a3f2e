"""How far the records leave the plan in doubt, and whether they bear out what it assumes."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from scipy import special

from ...analytic.evaluation import Evaluation, difference, g_of
from ...analytic.problem import Problem
from ...calibration.lives import LifeFit
from ...calibration.wear.fit import WearFit
from ...model.keys import keys_of
from ...model.policy import as_policy
from ...model.result import finding
from ...model.scenario import Scenario, counted_in_periods
from ...model.wear import leaving
from ...simulation.running.options import INTERVAL_CONFIDENCE
from ..resample.fitted_scenario import KEYS, checked_fits
from ..resample.notes import notes_on, warnings_of
from ..resample.records_file import Fit
from ..resample.resampling import Resampling, central_range, resample, resampled_fits

_RESAMPLES = 100
PERIODS_IN_PLACE_OF_A_YEAR = 1_000
_NOTES_THAT_WARN = ("thin states", "few units", "law ruled out")
# A change of grade is seen half a gap late, on average. So at this gap, as a share of the stay in the last
# grade, about one machine in twenty fails there before anyone has seen it.
_SMALL_GAP = 0.1
# The failures disagree if chance explains the records less often than this, and the rates are this far apart.
_UNLIKELY = 0.01
_FACTOR_THAT_MATTERS = 1.5


@dataclass(frozen=True, eq=False)
class RecordsAnswer:
    """What the records leave open.

    Attributes:
        interval, saving_interval: The central ranges, over the `resamples`, of the plan's g and its saving.
        resampling: Whether the rule stays best, and whose records cause the doubt.
        warnings, notes: Reasons to doubt the plan, and how the records were read.
    """

    interval: tuple[float, float]
    saving_interval: tuple[float, float]
    resamples: int
    confidence: float
    resampling: Resampling
    fitted: tuple[str, ...]  # the names of the fits
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        own = keys_of(self, "interval", "saving_interval", "resamples", "confidence", "warnings", "notes")
        return own | keys_of(self.resampling, "stays_best", "regret_bound", "sources")


def records_answer(
    planned: Evaluation, today: Evaluation, fits: Mapping[str, Fit], seed: int
) -> RecordsAnswer:
    line = counted_in_periods(planned.scenario)
    fits = checked_fits(fits)
    solved = resample(line, fits, planned.policy, resamples=_RESAMPLES, seed=seed)
    savings = [0.0] * _RESAMPLES
    if today is not planned:  # The same seed gives the same resamples.
        for index, values in enumerate(resampled_fits(line, fits, _RESAMPLES, seed)):
            resampled = line.replace({KEYS[name]: value for name, value in values.items()})
            g_today = g_of(Problem(resampled), as_policy(resampled, today.policy))
            savings[index] = difference(g_today, solved.draws[index].g, planned)
    return RecordsAnswer(
        interval=solved.interval,
        saving_interval=central_range(savings, INTERVAL_CONFIDENCE),
        resamples=_RESAMPLES,
        confidence=INTERVAL_CONFIDENCE,
        resampling=solved,
        fitted=tuple(fits),
    )


def with_findings(
    answer: RecordsAnswer, today: Evaluation, today_was_given: bool, fits: Mapping[str, Fit]
) -> RecordsAnswer:
    """The warnings come with the gravest first."""
    line = today.scenario
    fits = checked_fits(fits)
    notes = notes_on(fits, line)
    lifted = [note for note in notes if getattr(note, "name", None) in _NOTES_THAT_WARN]
    wear = fits.get("wear") or fits.get("life")
    warnings = (
        *(_other_failures(wear, today) if today_was_given and isinstance(wear, WearFit | LifeFit) else ()),
        *(_wear_not_always_known(wear, line) if isinstance(wear, WearFit) else ()),
        *warnings_of(fits, line),
        *lifted,
    )
    return replace(answer, warnings=warnings, notes=tuple(note for note in notes if note not in lifted))


def _other_failures(fit: WearFit | LifeFit, today: Evaluation) -> Iterator[str]:
    """Today's rule made the records, so the model should give about as many failures in as much running."""
    measures = today.measures
    running = measures["cycle_length"] * measures["availability"]
    expected = fit.periods_watched * measures["failure_probability"] / running
    # Failures of a wearing machine come more regularly than Poisson's law says, so this errs toward silence.
    as_many = special.pdtrc(fit.failures - 1, expected) if fit.failures else 1.0
    chance = 2 * min(as_many, special.pdtr(fit.failures, expected))
    fewer, more = sorted((fit.failures, expected))
    if chance < _UNLIKELY and more > _FACTOR_THAT_MATTERS * fewer:
        year = today.scenario.units.periods_in_a_year
        scale = (year or PERIODS_IN_PLACE_OF_A_YEAR) / fit.periods_watched
        yield finding(
            "other failures",
            recorded=fit.failures * scale,
            modelled=expected * scale,
            span="a year" if year else f"in {PERIODS_IN_PLACE_OF_A_YEAR:,} periods",
        )


def _wear_not_always_known(fit: WearFit, line: Scenario) -> Iterator[str]:
    every = round(fit.usual_gap)
    last_stay = 1 / leaving(line.machine.transitions)[-1]
    if line.inspection is None and every > max(1, _SMALL_GAP * last_stay):
        yield finding("not always known", every=line.units.as_typed(every))
