"""How far the records leave the plan's cost and its saving in doubt."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from ...analytic.evaluation import Evaluation
from ...analytic.problem import Problem
from ...model.result import Progress
from ...simulation.running.options import INTERVAL_CONFIDENCE
from ..resample.fitted_scenario import KEYS, checked_fits
from ..resample.notes import notes_on, warnings_of
from ..resample.records_file import Fit
from ..resample.resampling import Resampling, resample, resampled_fits
from .effort import seconds_to_evaluate, seconds_to_solve
from .what_if import held_on

_SECONDS = 12.0
_MOST_SECONDS_WITH_SOLVING = 25.0
_SECONDS_FOR_A_FIT = 0.01
_FEWEST_RESAMPLES = 40  # one in each tail of a 95% range
_MOST_RESAMPLES = 200


@dataclass(frozen=True, eq=False)
class RecordsAnswer:
    """What the records leave open.

    Attributes:
        interval, saving_interval: The central ranges, over the `resamples`, of the plan's g and its saving.
        resampling: Whether the rule stays best, and whose records cause the doubt. That needs each resample
            to be solved, so it is None on a large line.
        warnings, notes: Reasons to doubt the fits, and how the records were read.
    """

    interval: tuple[float, float]
    saving_interval: tuple[float, float]
    resamples: int
    confidence: float
    resampling: Resampling | None
    fitted: tuple[str, ...]  # the names of the fits
    warnings: tuple[str, ...]
    notes: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        solved = self.resampling
        return {
            "interval": list(self.interval),
            "saving_interval": list(self.saving_interval),
            "resamples": self.resamples,
            "confidence": self.confidence,
            "stays_best": solved and solved.stays_best,
            "regret_bound": solved and solved.regret_bound,
            "sources": solved and [asdict(source) for source in solved.sources],
            "warnings": list(self.warnings),
            "notes": list(self.notes),
        }


def records_answer(
    planned: Evaluation, today: Evaluation, fits: Mapping[str, Fit], seed: int, progress: Progress
) -> RecordsAnswer:
    line = planned.scenario
    fits = checked_fits(fits)
    to_fit = len(fits) * _SECONDS_FOR_A_FIT
    to_hold = to_fit + seconds_to_evaluate(line, 2)
    to_solve = to_fit + seconds_to_solve(line) + (len(fits) + 1) * seconds_to_evaluate(line, 1)
    can_solve = _FEWEST_RESAMPLES * (to_hold + to_solve) <= _MOST_SECONDS_WITH_SOLVING
    count = int(np.clip(_SECONDS / (to_hold + can_solve * to_solve), _FEWEST_RESAMPLES, _MOST_RESAMPLES))
    passes = 2 if can_solve else 1

    held = []
    for done, values in enumerate(resampled_fits(line, fits, count, seed)):
        progress("resampling the records", done / count / passes)
        resampled = line.replace({KEYS[name]: value for name, value in values.items()})
        held.append(held_on(Problem(resampled), planned, today))
    costs, savings = zip(*held, strict=True)

    def report(_: str, share: float) -> None:
        progress("solving the resamples", (1 + share) / passes)

    solved = None
    if can_solve:
        solved = resample(line, fits, planned.policy, resamples=count, seed=seed, progress=report)
    return RecordsAnswer(
        interval=_central_range(costs),
        saving_interval=_central_range(savings),
        resamples=count,
        confidence=INTERVAL_CONFIDENCE,
        resampling=solved,
        fitted=tuple(fits),
        warnings=warnings_of(fits, line),
        notes=notes_on(fits, line),
    )


def _central_range(values: Sequence[float]) -> tuple[float, float]:
    """By the same rule as `resample`."""
    tail = (1 - INTERVAL_CONFIDENCE) / 2
    low, high = np.quantile(values, [tail, 1 - tail], method="weibull")
    return float(low), float(high)
