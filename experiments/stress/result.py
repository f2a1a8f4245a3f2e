"""A stress test's findings."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ...model.policy import Policy
from ...model.result import PlottedResult
from ...model.scenario import LAW_LABELS
from ...validation.verdict import Verdict, worst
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
        case = self.furthest_alone
        return case.duration if case else None

    @property
    def furthest_alone(self) -> Case | None:
        """Of the cases that change one duration, the one furthest from the planned g."""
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
