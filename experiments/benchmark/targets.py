"""The benchmark: each speed target, beside its peer."""

import importlib.util
import statistics
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

from ...analytic.solver import solve
from ...files.bundled import load
from ...model.errors import InputError
from ...model.result import Progress, Result
from ...model.scenario import LAW_KEYS, Scenario
from ..simulate import simulate
from ..stress.shapes import reshaped
from . import peers
from .joint_mdp import joint_mdp
from .line import benchmark_line
from .timing import (
    ROUNDS,
    Figure,
    peak_megabytes,
    python,
    seconds,
    speed_ratios,
    time_ratios,
)

_AGREEMENT = 1e-5  # of g: ten times the peers' own tolerance


@dataclass(frozen=True, repr=False)
class Benchmark(Result):
    figures: list[dict[str, Any]]
    solvers: list[dict[str, Any]]

    @property
    def verdict(self) -> str:
        """Only a wrong g fails the command: a noisy machine can miss any speed."""
        return "confirmed" if all(row["agrees"] for row in self.solvers) else "mismatch"

    def to_dict(self) -> dict[str, Any]:
        return {"verdict": self.verdict, **vars(self)}


def measure_speed(progress: Progress | None = None) -> Benchmark:
    if missing := [name for name in peers.PEERS if not importlib.util.find_spec(name)]:
        raise InputError(f"{', '.join(missing)} is not installed. Run: pip install --group benchmark")
    figures: list[Figure] = []
    solvers: list[dict[str, Any]] = []
    parts = {"simulators": _simulators(), "solver": _solver(), "peers": _against_solvers(solvers)}
    for number, (name, part) in enumerate(parts.items()):
        if progress:
            progress(name, number / len(parts))
        figures += part
    return Benchmark([figure.row() for figure in figures], solvers)


def _with_laws(line: Scenario, family: str) -> Scenario:
    """The same means, and a standard deviation as large as the mean."""
    laws = {LAW_KEYS[name]: reshaped(family, law.mean_periods, 1.0, 1) for name, law in line.laws.items()}
    return line.replace(laws)


def _simulators() -> Iterator[Figure]:
    paper = load("paper")
    policy = solve(paper).policy

    def run(line: Scenario, periods: float, workers: int = 1, engine: str = "fast") -> Callable[[], int]:
        return lambda: simulate(line, policy, periods=periods, engine=engine, seed=0, workers=workers).periods

    fast, slow = run(paper, 4e8), run(paper, 1e5, engine="simpy")
    yield Figure("Y", "millions a second", [0.5 / seconds(peers.bare_simpy) for _ in range(ROUNDS)])
    yield Figure("Fast engine, one core", "Y", speed_ratios(fast, peers.bare_simpy), at_least=250)
    yield Figure("Cimba's empty loop", "Y", speed_ratios(peers.cimba_loop, peers.bare_simpy))
    for family in ("lognormal", "weibull"):
        ratios = speed_ratios(run(_with_laws(paper, family), 4e8), fast)
        yield Figure(f"Fast engine, {family} laws", "x geometric", ratios, at_least=0.7)
    two_cores = speed_ratios(run(paper, 2e9, workers=2), run(paper, 1e9))
    yield Figure("Fast engine, two cores", "x one", two_cores, at_least=1.8)
    yield Figure("SimPy engine, one core", "Y", speed_ratios(slow, peers.bare_simpy), at_least=0.1)
    both = speed_ratios(run(paper, 4e6, 2, "simpy"), partial(peers.bare_simpy, 2_000_000))
    yield Figure("SimPy engine, two cores", "Y", both, at_least=0.2)
    yield Figure("Simantha", "Y", speed_ratios(partial(peers.simantha_line, paper), peers.bare_simpy))

    command = ("-m", "wearline", "simulate", "--precision", "0.0001", "--json", "--seed")
    times = [seconds(partial(python, *command, str(seed))) for seed in range(3)]
    yield Figure("g to +/- 0.0001 at 95%, whole process", "s", times, at_most=30)
    for periods in ("1e8", "1e10"):
        code = f"import wearline as w; w.simulate(w.load(), periods={periods})"
        yield Figure(f"Memory, {periods} periods", "MB", [peak_megabytes(code)])


def _solver() -> Iterator[Figure]:
    line = benchmark_line(200, 200)
    for family in ("lognormal", "weibull"):
        ratios = time_ratios(partial(solve, _with_laws(line, family)), partial(solve, line))
        yield Figure(f"solve 200 x 200, {family} laws", "x geometric time", ratios, at_most=5)
    large, half = (partial(solve, benchmark_line(500, capacity)) for capacity in (1000, 500))
    yield Figure("solve 500 x 1000", "s", [seconds(large) for _ in range(ROUNDS)])
    yield Figure("solve 500 x 1000", "x time of 500 x 500", time_ratios(large, half), at_most=2.2)
    code = f"import wearline, {benchmark_line.__module__} as b; wearline.solve(b.benchmark_line(500, 1000))"
    yield Figure("solve 500 x 1000, memory", "MB", [peak_megabytes(code)], at_most=500)
    start = time_ratios(
        partial(python, "-m", "wearline", "solve"), partial(python, "-c", "import scipy.stats")
    )
    yield Figure("wearline solve, whole process", "x import scipy.stats", start, at_most=1.5)


def _against_solvers(solvers: list[dict[str, Any]]) -> Iterator[Figure]:
    """A peer's model is built off the clock. wearline starts from the scenario, before and after the peer."""
    solver_of = {"Storm": peers.storm, "mdpsolver": peers.mdp_solver}
    # mdpsolver is too slow for the large line.
    for size, name, target in ((50, "mdpsolver", None), (50, "Storm", None), (200, "Storm", 600)):
        line = benchmark_line(size, size)
        peer, g = solver_of[name](joint_mdp(line)), solve(line).optimal_g
        ours = [seconds(partial(solve, line)) for _ in range(ROUNDS)]
        began = time.perf_counter()
        their_g, theirs = peer(), time.perf_counter() - began
        ours += [seconds(partial(solve, line)) for _ in range(ROUNDS)]
        solvers.append(
            {"size": size, "peer": name, "g": g, "peer_g": their_g}
            | {"seconds": round(statistics.median(ours), 4), "peer_seconds": float(f"{theirs:.3g}")}
            | {"agrees": abs(their_g - g) <= _AGREEMENT * g}
        )
        yield Figure(f"solve {size} x {size}", f"x {name}", [theirs / own for own in ours], target)
