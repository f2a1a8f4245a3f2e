"""A stress test's cases and findings."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ...model.keys import keys_of
from ...model.policy import Policy
from ...model.result import PlottedResult
from ...simulation.run import Run
from ...validation.verdict import Verdict, worst
from ..many_lines import lie_apart
from .risk import Risk
from .suite import DURATION_LABELS, Variation


@dataclass(frozen=True, eq=False)
class Case(Variation):
    """`g` is the cost here of the held `policy`, and `best_g` that of the best policy of its kind.

    Where the best was not sought, `best_policy` is None, and `best_g` and `regret` are NaN.
    """

    policy: Policy
    g: float
    cycle_length: float  # the mean periods of a life
    best_g: float = math.nan
    best_policy: Policy | None = None
    proven_best: bool = False

    @property
    def best_control_limits(self) -> tuple[int, ...] | None:
        return self.best_policy.control_limits if self.best_policy else None

    @property
    def best_maintenance_limits(self) -> tuple[int, ...] | None:
        return self.best_policy.maintenance_limits if self.best_policy else None

    @property
    def regret(self) -> float:
        """What re-optimising for this case would save, each period."""
        return self.g - self.best_g


@dataclass(frozen=True, eq=False, kw_only=True)
class StressCase(Case):
    """The `verdict` says whether the `run` agrees with the exact figures, and the `reason` why.

    A model of your own has no exact figures, and so no verdict. Its `g` is the run's.
    """

    run: Run
    verdict: Verdict | None = None
    reason: str = ""

    @property
    def interval(self) -> tuple[float, float]:
        """Of the simulated g."""
        return self.run.interval

    def to_dict(self) -> dict[str, Any]:
        keys = super().to_dict() | {"g": self.g}
        if self.best_policy is None:
            return keys | keys_of(self, "interval", "run")
        keys |= {f"best_{key}": value for key, value in self.best_policy.to_dict().items()}
        return keys | keys_of(self, "best_g", "proven_best", "regret", "verdict", "reason", "run")

    def __repr__(self) -> str:
        if self.verdict is None:
            return f"<StressCase {self.name!r}: g = {self.g:.6g} +/- {self.run.half_width:.2g}>"
        return f"<StressCase {self.name!r}: g = {self.g:.6g}, regret {self.regret:.3g}, {self.verdict}>"


@dataclass(frozen=True, repr=False, eq=False)
class StressTest(PlottedResult):
    """What one policy costs as planned, and in each other case.

    Attributes:
        policy: The policy that was held. Unless `policy_was_given`, it is the best for the built-in model.
        seed: Gives the same simulations again.
        confidence: Of all the verdicts or intervals together, and of each figure of risk.
        base: The line as planned. A case has `name`, `scenario`, `laws`, the held policy's exact `g`,
            `best_policy`, `best_g`, `regret`, and a simulated `run` with its `verdict` and `reason`.
        cases: The others.
        skipped: Why a case could not be made, by its name.
        safest_policy: Of the policies found, the one whose worst regret is least.
        safest_regret: That regret.
        risks: Total cost and lost output over `horizon` periods, in the base and in the worst case.
        long_risks: The same over a year, or ten lives. Empty if `horizon` is that long already.
        model: The name of your own class, if any. Each `g` is then simulated and has an `interval`. There
            is no verdict, best policy, regret or risk.

    >>> import wearline
    >>> test = wearline.stress(wearline.load("paper"), families=["regular"], precision="1%", seed=0)
    >>> test.verdict, test.matters_most
    ('confirmed', 'corrective')
    """

    policy: Policy
    seed: int
    confidence: float
    base: StressCase
    cases: tuple[StressCase, ...]
    skipped: Mapping[str, str]
    policy_was_given: bool
    model: str | None = None
    safest_policy: Policy | None = None
    safest_regret: float = math.nan
    risks: tuple[Risk, ...] = ()
    long_risks: tuple[Risk, ...] = ()

    @property
    def verdict(self) -> Verdict | None:
        """The worst of the cases' verdicts."""
        return worst(case.verdict for case in (self.base, *self.cases))

    @property
    def clearly_changed(self) -> list[StressCase]:
        """The cases whose interval lies apart from the base's."""
        return [case for case in self.cases if lie_apart(case.interval, self.base.interval)]

    @property
    def worst_case(self) -> StressCase:
        """Of `cases`, the one in which the held policy costs most."""
        return max(self.cases, key=lambda case: case.g)

    @property
    def horizon(self) -> int:
        """The periods that `risks` look ahead, or 0 if there are none."""
        return self.risks[0].horizon if self.risks else 0

    @property
    def matters_most(self) -> str | None:
        """The duration whose change alone moves g furthest."""
        case = self.furthest_alone
        return case.duration if case else None

    @property
    def furthest_alone(self) -> StressCase | None:
        """Of the cases that change one duration, the one furthest from the planned g.

        A simulated g counts only if it has clearly changed.
        """
        cases = self.clearly_changed if self.model else self.cases
        alone = [case for case in cases if case.duration in DURATION_LABELS]
        return max(alone, key=lambda case: abs(case.g - self.base.g), default=None)

    def to_dict(self) -> dict[str, Any]:
        keys = {
            "verdict": self.verdict,
            "g": self.base.g,
            **self.policy.to_dict(),
            **keys_of(self, "seed", "base", "cases"),
            "skipped": [{"name": name, "reason": reason} for name, reason in self.skipped.items()],
            "worst_case": self.worst_case.name,
            "matters_most": self.matters_most,
        }
        if self.safest_policy is None:
            return keys | keys_of(self, "model", "confidence") | keys_of(self.base, "interval")
        return keys | {
            "safest_policy": {**self.safest_policy.to_dict(), "worst_regret": self.safest_regret},
            "risk": _risk_keys(self.risks),
            "long_risk": _risk_keys(self.long_risks) if self.long_risks else None,
        }


def _risk_keys(risks: tuple[Risk, ...]) -> dict[str, Any]:
    base, worst_case = risks
    return {"horizon": base.horizon, "base": base.to_dict(), "worst": worst_case.to_dict()}
