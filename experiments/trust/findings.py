"""The two experiments' results, as tables and plots."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import stats

from ...model.result import Plot, Progress, Result, Summary, Table
from ...simulation.running.runner import Runner
from ...simulation.running.settings import INTERVAL_CONFIDENCE, VERDICT_CONFIDENCE, case_seed
from ...simulation.running.workers import Workers
from .coverage import CASES, Case, Outcome, run_case
from .faults import FAULTS
from .joint_states import JointStates
from .power import SCENARIOS, Trial, try_fault

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# The chance that one figure of a sound method is called off target.
_FALSE_ALARM = 0.001
_SHOWN_INTERVALS = 100


def coverage_row(case: Case, outcomes: Sequence[Outcome]) -> dict[str, Any]:
    unwarned = [outcome.covers for outcome in outcomes if not outcome.warned]
    verdicts = [outcome.verdict for outcome in outcomes]
    mismatches = verdicts.count("mismatch")
    fewest, most = stats.binom.interval(1 - _FALSE_ALARM, len(unwarned), INTERVAL_CONFIDENCE)
    allowed = stats.binom.isf(_FALSE_ALARM, len(outcomes), 1 - VERDICT_CONFIDENCE)
    return {
        "case": case.name,
        "unwarned": len(unwarned),
        "covered": sum(unwarned),
        "coverage": f"{np.mean(unwarned):.1%}" if unwarned else None,
        "confirmed": None if case.paired else verdicts.count("confirmed"),
        "mismatch": None if case.paired else mismatches,
        "on_target": bool(fewest <= sum(unwarned) <= most and mismatches <= allowed),
    }


@dataclass(frozen=True, repr=False)
class Findings(Result):
    seed: int
    outcomes: Mapping[Case, Sequence[Outcome]]
    trials: Sequence[Trial]

    def _coverage(self) -> list[dict[str, Any]]:
        return [coverage_row(*pair) for pair in self.outcomes.items()]

    @property
    def verdict(self) -> str:
        sound = all(row["on_target"] for row in self._coverage())
        powerful = all(trial.caught == trial.changes_anything for trial in self.trials)
        return "confirmed" if sound and powerful else "mismatch"

    def to_dict(self) -> dict[str, Any]:
        power = [asdict(trial) for trial in self.trials]
        return {"verdict": self.verdict, "seed": self.seed, "coverage": self._coverage(), "power": power}

    def summary(self) -> Summary:
        rows, found = self._coverage(), self.to_dict()
        verdicts = [each.verdict for outcomes in self.outcomes.values() for each in outcomes if each.verdict]
        real = [trial for trial in self.trials if trial.changes_anything]
        shown = ("fault", "scenario", "error_in_g", "verdict", "named")
        return Summary(
            "How far a verdict can be trusted",
            f"{sum(row['on_target'] for row in rows)} of {len(rows)} cases are on target. A right model got "
            f"{verdicts.count('mismatch')} mismatches in {len(verdicts):,} verdicts. Faults were caught in "
            f"{sum(trial.caught for trial in real)} of the {len(real)} trials where they change anything.",
            tables=[
                Table("coverage", "95% intervals, and verdicts at 99.9%", rows, too_wide=["covered"]),
                Table("power", "Faults", found["power"], shown),
            ],
            plots=[
                Plot("intervals", "The first intervals of two cases, against g.", self._draw_intervals),
                Plot("half_widths", "The median half-width against the horizon.", self._draw_widths),
            ],
        )

    def _draw_intervals(self, ax: Axes) -> None:
        from ...reporting.plots.drawing import BLUE, INK, RED, legend_below, panels

        cases = (Case("paper", 2e4), Case("heavy tail", 2e5))
        for case, panel in zip(cases, panels(ax, rows=(1, 1)), strict=True):
            errors, widths = np.array([each[:2] for each in self.outcomes[case][:_SHOWN_INTERVALS]]).T
            for hit, style, colour, name in ((True, ".", BLUE, "holds g"), (False, "X", RED, "misses g")):
                at = np.flatnonzero((np.abs(errors) <= widths) == hit)
                panel.errorbar(at, errors[at], widths[at], fmt=style, color=colour, lw=0.8, label=name)
            panel.axhline(0, color=INK, linewidth=0.8)
            panel.set(title=f"95% intervals: {case.name} periods", ylabel="Minus exact g\n(cost per period)")
        panel.set(xlabel="Run")
        legend_below(panel, 2)

    def _draw_widths(self, ax: Axes) -> None:
        from ...reporting.plots.drawing import COLOURS, COST_UNIT, MARKERS, legend_below

        for line, colour, marker in zip(("paper", "heavy tail"), COLOURS, MARKERS, strict=False):
            points = [
                (case.periods, np.median([each.half_width for each in outcomes]))
                for case, outcomes in self.outcomes.items()
                if case.periods and case == Case(line, case.periods)
            ]
            ax.loglog(*np.transpose(points), color=colour, marker=marker, label=line)
        ax.set(title="Half-width against horizon", xlabel="Periods", ylabel=f"Half-width ({COST_UNIT})")
        legend_below(ax, 2)


def measure_trust(seed: int, seeds: int, progress: Progress | None = None) -> Findings:
    report = progress or (lambda what, share: None)
    outcomes, trials = {}, []
    solvers: list[type[JointStates]] = [JointStates, *FAULTS]
    faults = [(solver, name) for solver in solvers for name in SCENARIOS]
    with Workers() as pool:
        for number, case in enumerate(CASES):
            report("coverage", number / len(CASES))
            outcomes[case] = run_case(pool, case, case_seed(seed, number), seeds)
        for number, (fault, name) in enumerate(faults):
            report("power", number / len(faults))
            trials.append(try_fault(Runner(pool), fault, name, case_seed(seed, len(CASES) + number)))
    return Findings(seed, outcomes, trials)
