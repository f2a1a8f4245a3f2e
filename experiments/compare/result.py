"""What `compare` gives."""

from dataclasses import dataclass
from typing import Any

from ...model.policy import Policy
from ...model.result import PlottedResult
from ...model.scenario import Scenario


@dataclass(frozen=True)
class Contender:
    """One policy, and how it stands against the first.

    Attributes:
        name, policy: As it was given, and as a `Policy`.
        g, exact_difference: Its exact average cost, and that less the first policy's. None for a model of
            your own.
        mean, interval: Its simulated average cost.
        difference, half_width, difference_interval: The simulated difference from the first policy.
        independent_half_width: What two unrelated runs of this length give.
        reliable: False if the run was too short for the difference's interval to hold.
    """

    name: str
    policy: Policy
    g: float | None
    exact_difference: float | None
    mean: float
    interval: tuple[float, float]
    difference: float
    half_width: float
    independent_half_width: float
    reliable: bool

    @property
    def difference_interval(self) -> tuple[float, float]:
        return self.difference - self.half_width, self.difference + self.half_width

    def to_dict(self) -> dict[str, Any]:
        figures = {key: value for key, value in vars(self).items() if key != "policy"}
        intervals = {"interval": list(self.interval), "difference_interval": list(self.difference_interval)}
        return figures | self.policy.to_dict() | intervals


@dataclass(frozen=True, repr=False, eq=False)
class Comparison(PlottedResult):
    """Policies side by side, as `compare` gives them.

    Attributes:
        policies: A `Contender` for each, in the order given.
        model: The name of your own subclass of `SimpyLine`, or None.
        paired: Whether the policies met the same luck. With memory they do not.
        seed, seconds: What repeats the run, and how long it took.
        cycles: The lives that every policy ran, at the least.
        periods: Those of the policy that ran longest.
        confidence: That of each interval by itself.
        warnings: Why an interval may not hold.
        interrupted: Whether the run was stopped before its end.
        scenario: The line.
    """

    policies: tuple[Contender, ...]
    model: str | None
    paired: bool
    seed: int
    periods: int
    cycles: int
    seconds: float
    confidence: float
    warnings: tuple[str, ...]
    interrupted: bool
    scenario: Scenario

    def to_dict(self) -> dict[str, Any]:
        figures = {key: value for key, value in vars(self).items() if key != "scenario"}
        return figures | {
            "policies": [each.to_dict() for each in self.policies],
            "warnings": list(self.warnings),
        }
