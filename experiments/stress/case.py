"""One case of a stress test: the held policy on one variation of the line."""

import math
from dataclasses import dataclass
from typing import Any

from ...model.policy import Policy
from ...simulation.run import Run
from ...validation.verdict import Verdict
from .suite import Variation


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
            return keys | {"interval": list(self.interval), "run": self.run.to_dict()}
        return keys | {
            "best_g": self.best_g,
            "proven_best": self.proven_best,
            "regret": self.regret,
            **{f"best_{key}": value for key, value in self.best_policy.to_dict().items()},
            "verdict": self.verdict,
            "reason": self.reason,
            "run": self.run.to_dict(),
        }

    def __repr__(self) -> str:
        if self.verdict is None:
            return f"<StressCase {self.name!r}: g = {self.g:.6g} +/- {self.run.half_width:.2g}>"
        return f"<StressCase {self.name!r}: g = {self.g:.6g}, regret {self.regret:.3g}, {self.verdict}>"
