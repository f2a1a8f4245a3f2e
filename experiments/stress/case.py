"""One case of a stress test."""

from dataclasses import dataclass
from typing import Any

from ...model.laws import Law
from ...model.policy import Policy
from ...model.scenario import Scenario
from ...simulation.run import Run
from ...validation.verdict import Verdict
from .shapes import spread_of


@dataclass(frozen=True, eq=False)
class Case:
    """`g` is the held policy's exact cost here, and `best_g` that of the best policy of the same kind."""

    name: str
    scenario: Scenario
    duration: str | None
    family: str | None
    g: float
    best_g: float
    best_policy: Policy
    proven_best: bool
    run: Run
    verdict: Verdict
    reason: str

    @property
    def laws(self) -> dict[str, Law]:
        return self.scenario.laws

    @property
    def spreads(self) -> dict[str, float]:
        """Each law's coefficient of variation, after rounding."""
        return {name: spread_of(law) for name, law in self.laws.items()}

    @property
    def best_control_limits(self) -> tuple[int, ...] | None:
        return self.best_policy.control_limits

    @property
    def regret(self) -> float:
        return self.g - self.best_g

    def to_dict(self) -> dict[str, Any]:
        plain = (
            "name",
            "duration",
            "family",
            "spreads",
            "g",
            "best_g",
            "proven_best",
            "regret",
            "verdict",
            "reason",
        )
        return {
            **{key: getattr(self, key) for key in plain},
            **{f"best_{key}": value for key, value in self.best_policy.to_dict().items()},
            "laws": {name: law.to_dict() for name, law in self.laws.items()},
            "run": self.run.to_dict(),
        }

    def __repr__(self) -> str:
        return f"<Case {self.name!r}: g = {self.g:.6g}, regret {self.regret:.3g}, {self.verdict}>"
