"""The lines on which intervals and verdicts are put to the test, and users' models whose g is known."""

from dataclasses import dataclass
from typing import Any

from ...analytic.solver import choose_policy, evaluate
from ...files.scenario_file import load
from ...model.policy import PolicyLike
from ...model.scenario import Scenario
from ...simulation.simpy.line import SimpyLine

_SHELF = {"shelf.holding_cost": 0.25}
_AT_ONCE = {"machine.restart": "at-once"}
_PAPER_WATCHED = {"inspection": {"every": 2, "cost": 0.2}, "general_order.expedite_cost": 3}
_PRESS_INSPECTED = {"inspection": {"every": 336, "cost": 400}}
_PRESS_EXPEDITED = {"general_order.expedite_cost": 7000}
_ONCE_IN_A_MILLION = {"law": "discrete", "periods": [0, 1], "probabilities": [1 - 1e-6, 1e-6]}


def _ruinous_failure(chance: float) -> dict[str, Any]:
    """A failure with this chance in each period, whose repair makes up about a quarter of g."""
    return {
        "machine.transitions": [[0.5, 0.5 - chance, chance], [0, 1 - chance, chance], [0, 0, 1]],
        "machine.production_cost": [1.0, 2.0],
        "machine.production_cost_full": [0.5, 1.0],
        "corrective.cost_rate": 1 / chance,
    }


# Each is a bundled scenario, and the changes to it.
_LINES: dict[str, tuple[str, dict[str, Any]]] = {
    "paper": ("paper", {}),
    "heavy tail": (
        "paper",
        {"corrective.duration": {"law": "lognormal", "mean": 3, "sd": 4}, "corrective.cost_rate": 20},
    ),
    "rare path": ("paper", {"general_order.lead_time": _ONCE_IN_A_MILLION}),
    "ruin in 1e4": ("paper", _ruinous_failure(1e-4)),
    "ruin in 1e6": ("paper", _ruinous_failure(1e-6)),
    "paper, shelf": ("paper", _SHELF),
    "paper, at once": ("paper", _AT_ONCE),
    "paper, inspected, expedited": ("paper", _PAPER_WATCHED),
    "paper, shelf, inspected, expedited": ("paper", _SHELF | _PAPER_WATCHED),
    "workshop": ("workshop", {}),
    "short life, every rule": (
        "paper",
        {
            "machine.life": {"law": "weibull", "shape": 3, "scale": 14},
            "machine.production_cost": 1,
            "machine.production_cost_full": 0.5,
            "preventive.cost": 3,
            "preventive.duration": {
                "law": "discrete",
                "periods": [0, 1, 3],
                "probabilities": [0.5, 0.3, 0.2],
            },
            "corrective.cost": 30,
            **_SHELF,
            **_AT_ONCE,
        },
    ),
    "press": ("press", {}),
    "press, wide lead time": (
        "press",
        {"general_order.lead_time": {"law": "lognormal", "mean": 500, "sd": 1000}},
    ),
    "press, shelf": ("press", _SHELF),
    "press, at once": ("press", _AT_ONCE),
    "press, shelf, at once": ("press", _SHELF | _AT_ONCE),
    "press, inspected": ("press", _PRESS_INSPECTED),
    "press, expedited": ("press", _PRESS_EXPEDITED),
    "press, every rule": ("press", _SHELF | _AT_ONCE | _PRESS_INSPECTED | _PRESS_EXPEDITED),
    "press, life law": (
        "press",
        {
            "machine": {
                "life": {"law": "weibull", "shape": 3, "scale": 2000},
                "production_cost": 42,
                "production_cost_full": 38,
            },
            "buffer.capacity": 60,
            "corrective.cost": 20_000,
            **_SHELF,
        },
    ),
}


def line_named(name: str) -> Scenario:
    return load(*_LINES[name])


class ShortTariff(SimpyLine):
    """Each period in the second half of a year costs `surcharge` more. That adds half of it to g."""

    regenerative = False
    rhythm = 364  # With a year of days, a run can be short.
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


class ExtraFailures(SimpyLine):
    """Any producing period may end in a failure of another kind. That folds into the matrix."""

    chance = 0.05

    def next_wear(self) -> int:
        wear = super().next_wear()
        return self.failed if self.rng.random() < self.chance else wear


@dataclass(frozen=True)
class KnownModel:
    """A user's class, or a built-in engine by its name, on a line where its g is known."""

    model: type[SimpyLine] | str
    line: str = "paper"
    added_to_g: float = 0.0
    extra_failures: float = 0.0  # their chance in a producing period

    def scenario(self) -> Scenario:
        return line_named(self.line)

    def true_g(self, policy: PolicyLike | None = None) -> float:
        """By default under the best control limits of the unchanged line."""
        line = self.scenario()
        chosen = choose_policy(line, policy)
        if self.extra_failures:
            matrix = (1 - self.extra_failures) * line.machine.transitions
            matrix[:, -1] += self.extra_failures
            line = line.replace({"machine.transitions": matrix})
        return evaluate(line, chosen).g + self.added_to_g


KNOWN_MODELS = {
    "tariff": KnownModel(ShortTariff, added_to_g=ShortTariff.surcharge / 2),
    "lots": KnownModel(Lots),
    "extra failures": KnownModel(ExtraFailures, extra_failures=ExtraFailures.chance),
}
