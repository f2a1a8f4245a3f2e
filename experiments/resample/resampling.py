"""What the records cannot tell: how far g and the best policy would move with other records like them.

This is Rubin's Bayesian bootstrap. A resample gives each job, and each inspected unit, a random weight in
place of a random number of copies. No record ever drops out, so a state that was seldom seen keeps its row.
"""

import numbers
import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from statistics import pstdev
from typing import Any

import numpy as np

from ...analytic.evaluation import Evaluation, difference
from ...analytic.solver import asks_for_optimal, choose_policy, evaluate, solve
from ...calibration.wear.fit import WearFit
from ...model.errors import InputError, option
from ...model.keys import keys_of
from ...model.policy import Policy, PolicyLike
from ...model.result import Frozen, PlottedResult, Progress
from ...model.scenario import Scenario, require_scenario
from ...simulation.running.options import as_confidence, as_seed
from .fitted_scenario import KEYS, checked_fits, fitted_value, kind_of_law, with_fits
from .notes import notes_on, warnings_of
from .records_file import Fit, fit_records

MAX_RESAMPLES = 100_000
# With this rule, a further draw falls between two quantiles with just the chance that they name.
_QUANTILE_RULE: Any = "weibull"


@dataclass(frozen=True)
class Resample:
    """`g` is the chosen policy's cost; in `alone`, with just one part of the records resampled."""

    g: float
    regret: float
    best: str
    alone: Mapping[str, float]


@dataclass(frozen=True)
class Source:
    """How far g moves when just these `records` are resampled, and their `share` of the variance."""

    records: str
    sd_of_g: float
    share: float


@dataclass(frozen=True, eq=False, repr=False)
class Resampling(PlottedResult):
    """How far the records leave a policy's cost, and its being the best, in doubt.

    Attributes:
        scenario: The one that was given, with the fits in place of its wear and laws.
        policy, g, evaluation: The policy, its cost in that scenario, and its other exact figures there.
        interval: The central range of its costs in the resamples, at this `confidence`.
        stays_best: The share of resamples in which no policy of the same kind is cheaper.
        regret_bound: At this confidence, the most that the policy costs above the best one.
        sources: Each part of the records, with its `sd_of_g` and `share` of the variance, the largest first.
        draws: The resamples, which `seed` gives again.
        warnings: Reasons to doubt the fits.
        notes: How the records were read, and then those warnings.
    """

    scenario: Scenario
    policy: Policy
    evaluation: Evaluation
    confidence: float
    seed: int
    draws: tuple[Resample, ...]
    warnings: tuple[str, ...]
    notes: tuple[str, ...]

    @property
    def g(self) -> float:
        return self.evaluation.g

    @property
    def interval(self) -> tuple[float, float]:
        return central_range([draw.g for draw in self.draws], self.confidence)

    @property
    def stays_best(self) -> float:
        return sum(draw.regret == 0 for draw in self.draws) / len(self.draws)

    @property
    def regret_bound(self) -> float:
        regrets = [draw.regret for draw in self.draws]
        return float(np.quantile(regrets, self.confidence, method=_QUANTILE_RULE))

    @property
    def sources(self) -> list[Source]:
        spreads = {name: pstdev(draw.alone[name] for draw in self.draws) for name in self.draws[0].alone}
        variance = sum(sd**2 for sd in spreads.values()) or 1.0
        sources = [Source(name, sd, sd**2 / variance) for name, sd in spreads.items()]
        return sorted(sources, key=lambda source: -source.sd_of_g)

    def to_dict(self) -> dict[str, Any]:
        return {
            **keys_of(self, "g", "interval"),
            **self.policy.to_dict(),
            **keys_of(self, "stays_best", "regret_bound", "sources", "confidence"),
            "mean_regret": float(np.mean([draw.regret for draw in self.draws])),
            "resamples": len(self.draws),
            **keys_of(self, "seed", "scenario", "warnings", "notes"),
        }


def resample(
    scenario: Scenario,
    records: str | os.PathLike[str] | Mapping[str, Fit],
    policy: PolicyLike | None = None,
    *,
    resamples: int = 200,
    confidence: float = 0.95,
    seed: int | None = None,
    progress: Progress | None = None,
) -> Resampling:
    """An interval for g, and how often the policy stays best, given the records behind a scenario.

    Args:
        scenario: The line. The fits replace its wear and its laws, and each law keeps its kind.
        records: A records file (TOML), or a dict of fits under any of the keys "wear" or "life",
            "preventive", "corrective", "general_order" and "urgent_order".
        policy: The policy to judge. By default, the best limits for the fitted scenario.
        resamples: How many times to weight the records at random, fit again and solve again.
        confidence: That of the interval and of the bound on the regret.
        seed: Gives the same numbers again. By default one is drawn, and reported.
        progress: A function that is told what is being done, and the share of it that is finished.

    Returns:
        A `Resampling`.

    >>> import pandas as pd, wearline
    >>> repairs = wearline.fit_durations(pd.DataFrame({"days": [1, 1, 2, 2, 3, 5, 8]}))
    >>> doubt = wearline.resample(wearline.load("paper"), {"corrective": repairs}, resamples=40, seed=1)
    >>> doubt.interval[0] < doubt.g < doubt.interval[1]
    True
    """
    seed = as_seed(seed)
    confidence = as_confidence(confidence)
    require_scenario(scenario)
    _check_count(resamples, confidence)
    fits = checked_fits(records if isinstance(records, Mapping) else fit_records(records, scenario.units))
    fitted = with_fits(scenario, fits)
    chosen = choose_policy(fitted, policy)
    against_tables = asks_for_optimal(policy) or not chosen.has_limits
    draws = []
    for done, values in enumerate(resampled_fits(fitted, fits, resamples, seed), 1):
        draws.append(_judge(fitted, values, chosen, against_tables))
        if progress:
            progress("Resampling", done / resamples)
    evaluation = evaluate(fitted, chosen)
    warnings = warnings_of(fits, fitted)
    notes = (*notes_on(fits, fitted), *warnings)
    return Resampling(fitted, chosen, evaluation, confidence, seed, tuple(draws), warnings, notes)


def resampled_fits(
    fitted: Scenario, fits: Mapping[str, Fit], resamples: int, seed: int
) -> Iterator[dict[str, Any]]:
    """For each resample, its matrix and laws by the names of the fits."""
    wear = fits.get("wear")
    if isinstance(wear, WearFit) and wear.chain.moves.owners < 2:
        raise InputError("one life of one unit cannot show how lives differ. Add more of them.", "wear")
    for stream in np.random.SeedSequence(seed).spawn(resamples):
        rng = np.random.default_rng(stream)
        values = {}
        for name, fit in fits.items():
            try:
                values[name] = fitted_value(name, fit, kind_of_law(name, fitted), rng)
                if name == "life":  # A life has limits of its own.
                    fitted.replace({KEYS[name]: values[name]})
            except InputError as error:
                raise InputError(
                    f"the records say so little that a resample gave a law past all limits ({error}) "
                    "Collect more, or choose another kind of law in the scenario.",
                    name,
                ) from None
        yield values


def _judge(fitted: Scenario, values: Mapping[str, Any], policy: Policy, against_tables: bool) -> Resample:
    """The policy's cost with these matrices and laws, and what the best policy for them would save."""
    line = fitted.replace({KEYS[name]: value for name, value in values.items()})
    own = evaluate(line, policy)
    alone = dict.fromkeys(values, own.g)
    if len(values) > 1:
        for name, value in values.items():
            alone[name] = evaluate(fitted.replace({KEYS[name]: value}), policy).g
    best = solve(line)
    regret = difference(own.g, best.optimal_g if against_tables else best.g, own)
    if regret <= 0:
        return Resample(own.g, 0.0, str(policy), Frozen(alone))
    return Resample(own.g, regret, str(best.optimal_policy if against_tables else best.policy), Frozen(alone))


def _check_count(resamples: int, confidence: float) -> None:
    fewest = round(2 / (1 - confidence))  # One for each tail.
    if not (isinstance(resamples, numbers.Integral) and fewest <= resamples <= MAX_RESAMPLES):
        raise InputError(
            f"{resamples} will not do. This confidence needs {fewest:,} or more, and the limit is "
            f"{MAX_RESAMPLES:,}. Change either.",
            option("resamples"),
        )


def central_range(values: Sequence[float], confidence: float) -> tuple[float, float]:
    tail = (1 - confidence) / 2
    low, high = np.quantile(values, [tail, 1 - tail], method=_QUANTILE_RULE)
    return float(low), float(high)
