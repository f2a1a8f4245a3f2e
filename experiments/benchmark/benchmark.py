"""The benchmark: each speed, beside its peer."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from ...model.result import Progress, Result
from . import peers, simulators, solvers
from .timing import Row


@dataclass(frozen=True, repr=False)
class Benchmark(Result):
    figures: list[Row]
    solvers: list[Row]  # each peer's g, beside wearline's
    missing_peers: list[str]  # the packages that are not installed, whose rows are left out

    @property
    def verdict(self) -> str | None:
        """Only a wrong g fails the command: a noisy machine can miss any speed."""
        if not self.solvers:
            return None
        return "confirmed" if all(row["agrees"] for row in self.solvers) else "mismatch"

    def to_dict(self) -> dict[str, Any]:
        return {"verdict": self.verdict, **vars(self)}


def measure_speed(progress: Progress | None = None) -> Benchmark:
    contests: list[Row] = []
    parts: dict[str, Callable[[], Iterable[Row]]] = {
        "the fast engine": simulators.fast_engine,
        "the plant rules": simulators.plant_rules,
        "the SimPy engine": simulators.simpy_engine,
        "other simulators": simulators.other_simulators,
        "the control variates": simulators.control_variates,
        "whole commands": simulators.whole_commands,
        "the solver": solvers.solver,
        "the solver with plant rules": solvers.plant_rules,
        "the solver at a plant's scale": solvers.plant_scale,
        "plans": solvers.plans,
        "a table of lines": solvers.table_of_lines,
        "other solvers": lambda: solvers.other_solvers(contests),
    }
    figures: list[Row] = []
    for done, (name, part) in enumerate(parts.items()):
        if progress:
            progress(name, done / len(parts))
        figures += part()
    missing_peers = [name for name in peers.PEERS if not peers.is_installed(name)]
    return Benchmark(figures, contests, missing_peers)
