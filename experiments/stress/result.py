"""A stress test's findings."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from ...analytic.solver import unproven_note
from ...model.policy import Policy
from ...model.result import Plot, PlottedResult, Summary, Table, number, percent
from ...model.scenario import LAW_LABELS
from ...reporting.plots import stress as stress_plots
from ...validation.verdict import Verdict, tally_of_verdicts, worst
from .case import Case
from .risk import Risk


@dataclass(frozen=True, repr=False, eq=False)
class StressTest(PlottedResult):
    """One policy in the `base` case and in other `cases`. `risks` are for the base and the worst."""

    policy: Policy
    seed: int
    confidence: float
    base: Case
    cases: tuple[Case, ...]
    skipped: Mapping[str, str]
    worst_case: Case
    safest_policy: Policy  # of those found, the one whose worst regret is least
    safest_regret: float
    horizon: int
    risks: tuple[Risk, ...]

    @property
    def verdict(self) -> Verdict:
        return worst(case.verdict for case in (self.base, *self.cases))

    @property
    def matters_most(self) -> str | None:
        """The duration whose change alone moves g furthest."""
        case = self._furthest_alone()
        return case.duration if case else None

    def _furthest_alone(self) -> Case | None:
        alone = [case for case in self.cases if case.duration in LAW_LABELS]
        return max(alone, key=lambda case: abs(case.g - self.base.g), default=None)

    def to_dict(self) -> dict[str, Any]:
        base_risk, worst_risk = (risk.to_dict() for risk in self.risks)
        return {
            "verdict": self.verdict,
            "g": self.base.g,
            **self.policy.to_dict(),
            "seed": self.seed,
            "base": self.base.to_dict(),
            "cases": [case.to_dict() for case in self.cases],
            "skipped": [{"name": name, "reason": reason} for name, reason in self.skipped.items()],
            "worst_case": self.worst_case.name,
            "matters_most": self.matters_most,
            "safest_policy": {**self.safest_policy.to_dict(), "worst_regret": self.safest_regret},
            "risk": {"horizon": self.horizon, "base": base_risk, "worst": worst_risk},
        }

    def summary(self) -> Summary:
        cases = (self.base, *self.cases)
        shown = ("case", "g", "low", "high", "verdict", "best_limits", "best_g", "regret")
        low, high = min(case.g for case in cases), max(case.g for case in cases)
        skipped = [{"case": name, "reason": reason} for name, reason in self.skipped.items()]
        return Summary(
            "Stress test",
            f"With {self.policy.name}, g is {number(self.base.g)} as planned, and from "
            f"{number(low)} to {number(high)} when stressed.",
            [
                tally_of_verdicts(
                    {case.name: (case.verdict, case.reason) for case in cases}, self.confidence, self.seed
                ),
                "A case's regret is what re-optimising for it would save.",
                *unproven_note(sum(not case.proven_best for case in cases), "cases"),
            ],
            [
                Table(
                    "cases",
                    "Cases (a number after a family is its spread: sd / mean)",
                    [case.row() for case in cases],
                    shown,
                    too_wide=("low", "high", "best_g"),
                ),
                Table("skipped", "Skipped", skipped),
                Table(
                    "risk",
                    f"Risk over {self.horizon:,} periods from a new machine, "
                    f"with {percent(self.confidence)} intervals",
                    list(self._risk_rows()),
                ),
                Table("laws", "The laws that were changed", list(self._law_rows()), in_terminal=False),
            ],
            list(self._plots()),
            list(self._closing()),
        )

    def _law_rows(self) -> Iterator[dict[str, Any]]:
        for case in (self.base, *self.cases):
            for name, law in case.laws.items():
                if case is self.base or (case.duration != "all" and law != self.base.laws[name]):
                    figures = {"mean": law.mean_periods, "spread": case.spreads[name]}
                    yield {"case": case.name, "duration": name, **figures, "law": str(law)}

    def _risk_rows(self) -> Iterator[dict[str, Any]]:
        words = {"mean": "mean", "p05": "5th percentile", "p50": "median", "p95": "95th percentile"}
        for title, risk in zip(("base", "worst"), self.risks, strict=True):
            figures = {f"total cost, {words[name]}": figure for name, figure in risk.total_cost.items()}
            figures |= {f"lost output, {words[name]}": figure for name, figure in risk.lost_output.items()}
            for name, figure in (figures | {"chance of any shortage": risk.chance_of_shortage}).items():
                low, high = figure.interval
                yield {"case": title, "figure": name, "value": figure.value, "low": low, "high": high}

    def _plots(self) -> Iterator[Plot]:
        cases = (self.base, *self.cases)
        bars = min(len(cases), stress_plots.MOST_BARS)
        yield Plot(
            "regret",
            "What re-optimising would save in each case, the largest first.",
            partial(stress_plots.draw_regrets, cases),
            (7.0, 1.9 + 0.22 * bars),
        )
        if any(case.family for case in self.cases):
            yield Plot(
                "spread",
                "g against each duration's spread: exact lines, and simulated points with intervals.",
                partial(stress_plots.draw_spreads, self.base, self.cases),
                (7.0, 7.0),
            )
        yield Plot(
            "laws",
            "The laws of the four durations side by side, as the chance of lasting longer than each time.",
            partial(stress_plots.draw_laws, self.base, self.cases),
            (7.0, 6.0),
        )
        yield Plot(
            "cost_distribution",
            f"The distribution of total cost over {self.horizon:,} periods, in the base and worst case.",
            partial(stress_plots.draw_cost_distribution, self.risks, self.horizon),
        )

    def _closing(self) -> Iterator[str]:
        case = self.worst_case
        opening = (
            "The worst case is" if case.g > self.base.g else "No case costs more than planned. The dearest is"
        )
        yield (
            f"{opening} '{case.name}': g = {number(case.g)}{self._change(case)}. "
            f"Re-optimising would save {number(case.regret)} there."
        )
        if (alone := self._furthest_alone()) and alone.duration:
            yield (
                f"The duration that matters most is the {LAW_LABELS[alone.duration]}: alone, it moves g "
                f"as far as {number(alone.g)}{self._change(alone)}. Measure that one first."
            )
        own = max(case.regret for case in (self.base, *self.cases))
        same = self.safest_policy == self.policy
        rest = "That is the policy held." if same else f"The policy held has {number(own)}."
        regret = number(self.safest_regret)
        yield f"The least worst regret, {regret}, comes with {self.safest_policy.name}. {rest}"

    def _change(self, case: Case) -> str:
        return f" ({(case.g - self.base.g) / abs(self.base.g):+.1%})" if self.base.g else ""
