"""What the records cannot tell: how far g and the best policy would move with other records like them.

This is Rubin's Bayesian bootstrap. A resample gives each job, and each inspected unit, a random weight in
place of a random number of copies. No record ever drops out, so a state that was seldom seen keeps its row.
"""

from __future__ import annotations

import numbers
import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from statistics import pstdev
from typing import TYPE_CHECKING, Any

import numpy as np

from ...analytic.solver import asks_for_optimal, choose_policy, evaluate, solve
from ...calibration.durations.fit import DurationFit
from ...calibration.wear.fit import WearFit
from ...model.errors import InputError, suggest
from ...model.formats import number, percent, rough
from ...model.policy import Policy, PolicyLike
from ...model.result import Frozen, PlottedResult, Progress
from ...model.scenario import LAW_KEYS, LAW_LABELS, Scenario, require_scenario
from ...reporting.summary import Plot, Summary, Table, numbered
from ...simulation.running.options import as_confidence, as_seed
from .record_plan import FITTERS, Fit, fit_plan

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MAX_RESAMPLES = 100_000
_KEYS = {"wear": "machine.transitions", **LAW_KEYS}
_LABELS = {"wear": "wear", **LAW_LABELS}
_SAME_COST = 1e-9
_SMALL_REGRET = 0.01
_FEW_UNITS = 20


@dataclass(frozen=True)
class Draw:
    """One resample. `g` is the chosen policy's cost; in `alone`, with just one part resampled."""

    g: float
    regret: float
    best: str
    alone: Mapping[str, float]


@dataclass(frozen=True, eq=False, repr=False)
class Resampling(PlottedResult):
    """`scenario` has the fits in place of the given matrix and laws, and `g` is the policy's cost in it."""

    scenario: Scenario
    policy: Policy
    g: float
    confidence: float
    seed: int
    draws: tuple[Draw, ...]
    notes: tuple[str, ...]

    @property
    def interval(self) -> tuple[float, float]:
        tail = (1 - self.confidence) / 2
        low, high = np.quantile([draw.g for draw in self.draws], [tail, 1 - tail], method="weibull")
        return float(low), float(high)

    @property
    def stays_best(self) -> float:
        """The share of resamples in which no policy of the same kind is cheaper."""
        return sum(draw.regret == 0 for draw in self.draws) / len(self.draws)

    @property
    def regret_bound(self) -> float:
        """At this confidence, the most that the policy costs above the best one."""
        return float(np.quantile([draw.regret for draw in self.draws], self.confidence, method="weibull"))

    def to_dict(self) -> dict[str, Any]:
        return {
            "g": self.g,
            "interval": list(self.interval),
            **self.policy.to_dict(),
            "stays_best": self.stays_best,
            "mean_regret": float(np.mean([draw.regret for draw in self.draws])),
            "regret_bound": self.regret_bound,
            "sources": self._sources(),
            "confidence": self.confidence,
            "resamples": len(self.draws),
            "seed": self.seed,
            "scenario": self.scenario.to_dict(),
            "notes": list(self.notes),
        }

    def summary(self) -> Summary:
        low, high = self.interval
        finding = (
            f"With {self.policy.name}, the records put g at {number(self.g)}, and between {number(low)} and "
            f"{number(high)} with {percent(self.confidence)} confidence. The policy stays best in "
            f"{self.stays_best:.0%} of {len(self.draws):,} resamples (seed {self.seed})."
        )
        sources = [row | {"share": round(row["share"], 2)} for row in self._sources()]
        draws = [{"g": draw.g, "regret": draw.regret, "best_policy": draw.best} for draw in self.draws]
        description = "The policy's cost in each resample of the records, and whether it stays the best."
        return Summary(
            "What the records cannot tell",
            finding,
            {"advice": self._advice(), **numbered("note", self.notes)},
            [
                Table("sources", "Where the doubt about g comes from", sources),
                Table("resamples", "Resamples", draws, in_terminal=False),
            ],
            {"saved": "The fitted scenario is saved with the report, as scenario-used.toml."},
            lambda: [Plot("resamples", description, self._draw)],
        )

    def _sources(self) -> list[dict[str, Any]]:
        """The largest first."""
        spreads = {name: pstdev(d.alone[name] for d in self.draws) for name in self.draws[0].alone}
        total = sum(sd**2 for sd in spreads.values()) or 1.0
        ranked = sorted(spreads.items(), key=lambda item: -item[1])
        return [{"records": name, "sd_of_g": sd, "share": sd**2 / total} for name, sd in ranked]

    def _advice(self) -> str:
        bound = f"At that confidence it costs at most {rough(self.regret_bound)} a period more than the best"
        if self.regret_bound <= _SMALL_REGRET * abs(self.g):
            return f"{bound}, which is within {_SMALL_REGRET:.0%} of g: these records are enough to act on."
        if min(draw.regret for draw in self.draws) > 0:
            return f"{bound}, and it is never the best: leave out --policy to see a better one."
        return (
            f"{bound}, which is over {_SMALL_REGRET:.0%} of g: more records could pay. "
            f"Those of {_LABELS[self._sources()[0]['records']]} leave g most in doubt."
        )

    def _draw(self, ax: Axes) -> None:
        from ...reporting.plots.drawing import BLUE, COST_UNIT, INK, ORANGE, legend_below

        costs = np.array([draw.g for draw in self.draws])
        best = np.array([draw.regret == 0 for draw in self.draws])
        edges = np.histogram_bin_edges(costs, min(40, round(1.5 * costs.size**0.5)))
        stays, beaten = (np.histogram(costs[part], edges)[0] for part in (best, ~best))
        bars: dict[str, Any] = {"x": edges[:-1], "width": np.diff(edges), "align": "edge"}
        ax.bar(height=stays, color=BLUE, label="the policy stays best", **bars)
        ax.bar(height=beaten, bottom=stays, color=ORANGE, hatch="//", label="another is cheaper", **bars)
        ax.axvline(self.g, color=INK, label="g from the records")
        for end, label in zip(self.interval, (f"{percent(self.confidence)} interval", None), strict=True):
            ax.axvline(end, color=INK, linestyle="--", label=label)
        ax.set(title="What the records cannot tell", xlabel=f"g ({COST_UNIT})", ylabel="resamples")
        ax.set_ylim(0, 1.08 * (stays + beaten).max())
        ax.locator_params(axis="y", integer=True)
        legend_below(ax, 2)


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

    `records` is a TOML file that says how they are read, or maps any of "wear", "preventive", "corrective",
    "general_order" and "urgent_order" to a fit. Each law keeps the kind that it has in the scenario.
    """
    seed, confidence = as_seed(seed), as_confidence(confidence)
    require_scenario(scenario)
    _check_count(resamples, confidence)
    fits = _checked(records if isinstance(records, Mapping) else fit_plan(Path(records)), scenario)
    fitted = with_fits(scenario, fits)
    chosen = choose_policy(fitted, policy)
    as_table = chosen.control_limits is None or asks_for_optimal(policy)
    draws = []
    for index, stream in enumerate(np.random.SeedSequence(seed).spawn(resamples)):
        draws.append(_draw_once(fitted, fits, chosen, as_table, np.random.default_rng(stream)))
        if progress:
            progress("Resampling", (index + 1) / resamples)
    g = evaluate(fitted, chosen).g
    return Resampling(fitted, chosen, g, confidence, seed, tuple(draws), _notes(fits, fitted))


def with_fits(scenario: Scenario, fits: Mapping[str, Fit]) -> Scenario:
    """The scenario with the fitted matrix and laws in place of its own."""
    checked = _checked(fits, scenario)
    return scenario.replace({_KEYS[name]: _refit(name, fit, scenario) for name, fit in checked.items()})


def _draw_once(
    fitted: Scenario, fits: Mapping[str, Fit], policy: Policy, as_table: bool, rng: np.random.Generator
) -> Draw:
    changes = {}
    for name, fit in fits.items():
        try:
            changes[_KEYS[name]] = _refit(name, fit, fitted, rng)
        except InputError as error:
            raise InputError(
                f"the records say so little that a resample gave a law past all limits ({error}) "
                "Collect more, or choose another kind of law in the scenario.",
                name,
            ) from None
    line = fitted.replace(changes)
    own, best = evaluate(line, policy), solve(line)
    regret = own.g - (best.optimal_g if as_table else best.g)
    alone = {name: evaluate(fitted.replace({_KEYS[name]: changes[_KEYS[name]]}), policy).g for name in fits}
    if regret <= _SAME_COST * sum(map(abs, own.costs.values())):
        return Draw(own.g, 0.0, str(policy), Frozen(alone))
    return Draw(own.g, regret, str(best.optimal_policy if as_table else best.policy), Frozen(alone))


def _refit(name: str, fit: Fit, scenario: Scenario, rng: np.random.Generator | None = None) -> Any:
    if isinstance(fit, DurationFit):
        return fit.refit(scenario.laws[name].law, rng)
    return fit.transitions if rng is None else fit.refit(rng)


def _check_count(resamples: int, confidence: float) -> None:
    fewest = round(2 / (1 - confidence))  # One for each tail.
    if not (isinstance(resamples, numbers.Integral) and fewest <= resamples <= MAX_RESAMPLES):
        raise InputError(
            f"{resamples} will not do. This confidence needs {fewest:,} or more, and the limit is "
            f"{MAX_RESAMPLES:,}. Change either.",
            "resamples",
        )


def _checked(fits: Mapping[str, Fit], scenario: Scenario) -> dict[str, Fit]:
    """In a fixed order, so that a seed gives the same numbers however they were listed."""
    if not fits:
        raise InputError(f"there are none. Give a fit for any of: {', '.join(FITTERS)}.", "records")
    for name, fit in fits.items():
        if name not in FITTERS:
            raise InputError(f"unknown key. {suggest(name, FITTERS)}", f"records.{name}")
        if not isinstance(fit, WearFit if name == "wear" else DurationFit):
            raise InputError(f"this is not a result of {FITTERS[name].__name__}. Give one.", name)
        if isinstance(fit, WearFit) and len(fit.states) - 1 != scenario.wear_states:
            raise InputError(
                f"the records have {len(fit.states) - 1} working states, but the scenario has "
                f"{scenario.wear_states}. Set machine.transitions to the transitions.csv that `fit wear` "
                "writes, and give production costs for as many states.",
                name,
            )
        if isinstance(fit, WearFit) and fit.chain.moves.owners < 2:
            raise InputError("one life of one unit cannot show how lives differ. Add more of them.", name)
    return {name: fits[name] for name in FITTERS if name in fits}


def _notes(fits: Mapping[str, Fit], fitted: Scenario) -> tuple[str, ...]:
    subjects: dict[str, list[str]] = {}
    for name, fit in fits.items():
        remarks = list(fit.notes)
        if isinstance(fit, WearFit):
            remarks += fit.doubts()
        if isinstance(fit, WearFit) and (units := fit.chain.moves.owners) < _FEW_UNITS:
            remarks.append(f"With only {units} units or lives, the interval tends to be too narrow.")
        if isinstance(fit, DurationFit) and fit.rules_out(kind := fitted.laws[name].law):
            remarks.append(
                f"The records speak against the scenario's {kind} law; {fit.best.law} fits better."
            )
        for remark in remarks:
            subjects.setdefault(remark, []).append(name)
    notes = [f"{remark} ({', '.join(names)})" for remark, names in subjects.items()]
    if len({fit.period for fit in fits.values()}) > 1:
        periods = "; ".join(f"{name}, {fit.period}" for name, fit in fits.items())
        notes.append(f"Check that these periods are all one length: {periods}.")
    taken = [_LABELS[name] for name in FITTERS if name not in fits]
    notes.append(f"Taken as certain: {', '.join([*taken, 'prices', 'the kind of each law'])}.")
    return tuple(notes)
