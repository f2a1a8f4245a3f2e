"""Models such as users write, but whose true g is known, for the coverage experiment."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...analytic.solver import evaluate
from ...files.scenario_file import load
from ...model.policy import PolicyLike
from ...model.scenario import Scenario
from ...simulation.simpy.line import SimpyLine


class Tariff(SimpyLine):
    """Each period in the second half of a year costs `surcharge` more. That adds half of it to g."""

    regenerative = False
    rhythm = 8760  # hours
    surcharge = 2.0

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.env.process(self.meter())

    def meter(self) -> Any:
        year = self.rhythm or 0
        while True:
            yield self.env.timeout(year // 2)
            for _ in range(year // 2):
                yield self.env.timeout(0.5)
                self.charge("tariff", self.surcharge)
                yield self.env.timeout(0.5)


class Lots(SimpyLine):
    """Parts come in lots. Each part of a bad lot costs `premium` more, and of a good lot as much less."""

    regenerative = False
    lot_size = 200
    premium = 3.0
    parts_left = 0
    is_bad = False

    def order(self, kind: str) -> Any:
        if self.parts_left == 0:
            self.parts_left = self.lot_size
            self.is_bad = self.rng.random() < 0.5
        self.parts_left -= 1
        self.charge("lot", self.premium if self.is_bad else -self.premium)
        return super().order(kind)


class ShortTariff(Tariff):
    """With a year of days, a run can be short."""

    rhythm = 364


class ExtraFailures(SimpyLine):
    """Any producing period may end in a failure of another kind. That folds into the matrix."""

    chance = 0.05

    def next_wear(self) -> int:
        wear = super().next_wear()
        return self.failed if self.rng.random() < self.chance else wear


@dataclass(frozen=True)
class KnownModel:
    """On the paper's line."""

    model: type[SimpyLine]
    added_to_g: float = 0.0
    extra_failures: float = 0.0  # their chance in a producing period

    def scenario(self) -> Scenario:
        return load("paper")

    def true_g(self, policy: PolicyLike | None = None) -> float:
        """By default under the best control limits of the unchanged line."""
        line = self.scenario()
        matrix = (1 - self.extra_failures) * np.array(line.machine.transitions)
        matrix[:, -1] += self.extra_failures
        folded = line.replace({"machine.transitions": matrix})
        return evaluate(folded, evaluate(line, policy).policy).g + self.added_to_g


KNOWN_MODELS = {
    "tariff": KnownModel(ShortTariff, Tariff.surcharge / 2),
    "hourly tariff": KnownModel(Tariff, Tariff.surcharge / 2),
    "lots": KnownModel(Lots),
    "extra failures": KnownModel(ExtraFailures, extra_failures=ExtraFailures.chance),
}
