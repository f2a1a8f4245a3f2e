"""One case of a stress test: exact, and then also confirmed by simulation."""

from dataclasses import dataclass
from typing import Any

from ...model.policy import Policy
from ...simulation.run import Run
from ...validation.verdict import Verdict
from .suite import Variation


@dataclass(frozen=True, eq=False)
class ExactCase(Variation):
    """`g` is the exact cost here of the held `policy`, and `best_g` that of the best policy of its kind."""

    policy: Policy
    g: float
    cycle_length: float  # the mean periods of a life
    best_g: float
    best_policy: Policy
    proven_best: bool

    @property
    def best_control_limits(self) -> tuple[int, ...] | None:
        return self.best_policy.control_limits

    @property
    def best_maintenance_limits(self) -> tuple[int, ...] | None:
        return self.best_policy.maintenance_limits

    @property
    def regret(self) -> float:
        """What re-optimising for this case would save, each period."""
        return self.g - self.best_g

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {
            "g": self.g,
            "best_g": self.best_g,
            "proven_best": self.proven_best,
            "regret": self.regret,
            **{f"best_{key}": value for key, value in self.best_policy.to_dict().items()},
        }


@dataclass(frozen=True, eq=False)
class StressCase(ExactCase):
    """The `verdict` says whether the `run` agrees with the exact figures, and the `reason` why."""

    run: Run
    verdict: Verdict
    reason: str

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {"verdict": self.verdict, "reason": self.reason, "run": self.run.to_dict()}

    def __repr__(self) -> str:
        return f"<StressCase {self.name!r}: g = {self.g:.6g}, regret {self.regret:.3g}, {self.verdict}>"
