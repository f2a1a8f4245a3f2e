"""The lines on which intervals and verdicts are put to the test, by name."""

from typing import Any

from ...files.scenario_file import load
from ...model.scenario import Scenario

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
