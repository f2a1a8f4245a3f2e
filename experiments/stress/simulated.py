"""A stress test of a user's own model. It has no exact figure, and so no regret and no verdict."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ...model.policy import Policy
from ...model.result import PlottedResult
from ...simulation.run import Run
from ..own_model import clearly_differ, simulated_keys
from .suite import DURATION_LABELS, Variation


@dataclass(frozen=True, eq=False)
class SimulatedCase(Variation):
    """`g` is what the held policy cost in the `run`, and `interval` its confidence interval."""

    run: Run

    @property
    def g(self) -> float:
        return self.run.mean

    @property
    def interval(self) -> tuple[float, float]:
        return self.run.interval

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | simulated_keys(self.run)

    def __repr__(self) -> str:
        return f"<SimulatedCase {self.name!r}: g = {self.g:.6g} +/- {self.run.half_width:.2g}>"


@dataclass(frozen=True, repr=False, eq=False)
class SimulatedStressTest(PlottedResult):
    """What one policy costs in your own model, as planned and in each other case.

    Attributes:
        model: The name of your class.
        policy: The policy that was held.
        policy_was_given: If not, it is the best one for the built-in model, and may not be for yours.
        seed: Of every case's run.
        confidence: Of all the cases' intervals together.
        base: The line as planned. A case has `name`, `scenario`, `laws`, `g`, `interval` and `run`.
        cases: The others.
        skipped: Why a case could not be made, by its name.
        verdict: None, for there is no exact figure to confirm.
    """

    model: str
    policy: Policy
    policy_was_given: bool
    seed: int
    confidence: float
    base: SimulatedCase
    cases: tuple[SimulatedCase, ...]
    skipped: Mapping[str, str]
    verdict: None = None

    @property
    def worst_case(self) -> SimulatedCase:
        """Of `cases`, the one with the highest simulated g."""
        return max(self.cases, key=lambda case: case.g)

    @property
    def clearly_changed(self) -> list[SimulatedCase]:
        """The cases whose interval lies apart from the base's."""
        return [case for case in self.cases if clearly_differ(case.run, self.base.run)]

    @property
    def matters_most(self) -> str | None:
        """The duration whose change alone moved g furthest. None if none clearly moved it."""
        alone = [case for case in self.clearly_changed if case.duration in DURATION_LABELS]
        return max(alone, key=lambda case: abs(case.g - self.base.g)).duration if alone else None

    def to_dict(self) -> dict[str, Any]:
        return {
            "model": self.model,
            "verdict": None,
            "g": self.base.g,
            "interval": list(self.base.interval),
            **self.policy.to_dict(),
            "seed": self.seed,
            "confidence": self.confidence,
            "base": self.base.to_dict(),
            "cases": [case.to_dict() for case in self.cases],
            "skipped": [{"name": name, "reason": reason} for name, reason in self.skipped.items()],
            "worst_case": self.worst_case.name,
            "matters_most": self.matters_most,
        }
