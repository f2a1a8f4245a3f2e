"""When to order the spare part for a wearing machine that feeds a buffer.

>>> import wearline
>>> wearline.solve(wearline.load("paper")).control_limits
(2, 2, 1, 0, 0)
"""

import importlib as _importlib
import typing as _typing

__all__ = [
    "Comparison",
    "DurationFit",
    "Evaluation",
    "InputError",
    "Interrupted",
    "Policy",
    "Reproduction",
    "Resampling",
    "Run",
    "Scenario",
    "SimpyLine",
    "Solution",
    "StressTest",
    "Sweep",
    "Validation",
    "WearFit",
    "WearlineWarning",
    "compare",
    "evaluate",
    "fit_durations",
    "fit_wear",
    "init",
    "load",
    "reproduce",
    "resample",
    "simulate",
    "solve",
    "stress",
    "sweep",
    "validate",
    "write_report",
]

# Each name is imported when it is first used, so that a command loads only the libraries that it needs.
_HOMES = {
    "analytic.evaluation": ["Evaluation"],
    "analytic.solver": ["Solution", "evaluate", "solve"],
    "calibration.durations": ["DurationFit", "fit_durations"],
    "calibration.wear": ["WearFit", "fit_wear"],
    "experiments.bundled": ["init", "load"],
    "experiments.reproduce": ["Reproduction", "reproduce"],
    "experiments.resampling": ["Resampling", "resample"],
    "experiments.sweep": ["Sweep", "sweep"],
    "model.errors": ["InputError", "WearlineWarning"],
    "model.policy": ["Policy"],
    "model.result": ["Interrupted"],
    "model.scenario": ["Scenario"],
    "simulation.simpy_line": ["SimpyLine"],
    "validation.compare": ["Comparison", "compare"],
    "validation.report": ["write_report"],
    "validation.run": ["Run"],
    "validation.simulate": ["simulate"],
    "validation.stress": ["stress"],
    "validation.stress_result": ["StressTest"],
    "validation.validate": ["Validation", "validate"],
}

if _typing.TYPE_CHECKING:
    from wearline.analytic.evaluation import Evaluation
    from wearline.analytic.solver import Solution, evaluate, solve
    from wearline.calibration.durations import DurationFit, fit_durations
    from wearline.calibration.wear import WearFit, fit_wear
    from wearline.experiments.bundled import init, load
    from wearline.experiments.reproduce import Reproduction, reproduce
    from wearline.experiments.resampling import Resampling, resample
    from wearline.experiments.sweep import Sweep, sweep
    from wearline.model.errors import InputError, WearlineWarning
    from wearline.model.policy import Policy
    from wearline.model.result import Interrupted
    from wearline.model.scenario import Scenario
    from wearline.simulation.simpy_line import SimpyLine
    from wearline.validation.compare import Comparison, compare
    from wearline.validation.report import write_report
    from wearline.validation.run import Run
    from wearline.validation.simulate import simulate
    from wearline.validation.stress import stress
    from wearline.validation.stress_result import StressTest
    from wearline.validation.validate import Validation, validate

    __version__: str
else:

    def __getattr__(name: str) -> object:
        if name == "__version__":
            return _importlib.import_module("importlib.metadata").version("wearline")
        for module, names in _HOMES.items():
            if name in names:
                return getattr(_importlib.import_module(f"wearline.{module}"), name)
        raise AttributeError(f"module 'wearline' has no attribute '{name}'")

    def __dir__() -> list[str]:
        return __all__
