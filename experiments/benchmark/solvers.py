"""The benchmark's rows for the solver."""

import os
import statistics
import tempfile
import tracemalloc
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from ...analytic.solver import solve
from ...files.scenario_file import load
from ...model.scenario import Scenario
from . import peers
from .line import AT_ONCE, benchmark_line, with_ages, with_inspections, with_laws, with_shelf
from .timing import ROUNDS, Row, command, peak_megabytes, python, rounded, row, seconds, time_ratios, timed

_AGREEMENT = 1e-5  # of g: ten times the peers' own tolerance
_LINEAR = 2.2  # the most that twice the size may cost, with a tenth for noise
_MOST_MEGABYTES = 500
_ROUNDS_OF_A_LONG_COMMAND = 3
# Release 1.1 solved `bearing`, without expediting and with its lead time as a table, in the time of this many
# millions of bare SimPy time-outs: the median of nine rounds, on the machine of docs/performance.md.
_BEARING_IN_RELEASE_1_1 = 0.94


def _solving_times(line: Scenario, other: Scenario) -> list[float]:
    return time_ratios(partial(solve, line), partial(solve, other))


def _bytes_to_solve(line: Scenario) -> int:
    """Without the interpreter and its libraries, which would hide how the rest grows."""
    tracemalloc.start()
    try:
        solve(line)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def solver() -> Iterator[Row]:
    line = benchmark_line(200, 200)
    for family in ("lognormal", "weibull"):
        ratios = _solving_times(with_laws(line, family), line)
        yield row(f"solve 200 x 200, {family} laws", "x geometric time", ratios, at_most=5)
    large = benchmark_line(500, 1000)
    yield row("solve 500 x 1000", "s", [seconds(partial(solve, large)) for _ in range(ROUNDS)])
    ratios = _solving_times(large, benchmark_line(500, 500))
    yield row("solve 500 x 1000", "x time of 500 x 500", ratios, at_most=_LINEAR)
    memory = peak_megabytes("wearline.solve(benchmark_line(500, 1000))")
    yield row("solve 500 x 1000, memory", "MB", [memory], at_most=_MOST_MEGABYTES)
    ratios = time_ratios(
        partial(python, "-m", "wearline", "solve"), partial(python, "-c", "import scipy.stats")
    )
    yield row("wearline solve, whole process", "x import scipy.stats", ratios, at_most=1.5)


def plant_rules() -> Iterator[Row]:
    square, press = benchmark_line(200, 200), load("press")
    ratios = _solving_times(with_shelf(square), square)
    yield row("solve 200 x 200, a shelf", "x time without", ratios, at_most=10)
    for name, line in (("press", press), ("200 x 200", square)):
        ratios = _solving_times(line.replace(AT_ONCE), line)
        yield row(f"solve {name}, restart at once", "x time without", ratios, at_most=20)
    memory = peak_megabytes(f"wearline.solve(benchmark_line(500, 1000).replace({AT_ONCE}))")
    yield row("solve 500 x 1000, restart at once, memory", "MB", [memory], at_most=_MOST_MEGABYTES)

    long, short = with_ages(press, 30_000), with_ages(press, 15_000)
    yield row("solve press, 30,000 ages", "x time of 15,000", _solving_times(long, short), at_most=_LINEAR)
    growth = [_bytes_to_solve(long) / _bytes_to_solve(short)]
    yield row("solve press, 30,000 ages", "x memory of 15,000", growth, at_most=_LINEAR)


def plant_scale() -> Iterator[Row]:
    press = load("press")
    inspected = with_inspections(press, 336)
    yield row("solve press, inspections", "x time without", _solving_times(inspected, press), at_most=10)
    ratios = _solving_times(with_inspections(press, 672), inspected)
    yield row("solve press, inspections twice as far apart", "x time", ratios, at_most=_LINEAR)

    bearing = load("bearing", {"general_order.expedite_cost": None})
    time_outs = time_ratios(partial(solve, bearing), partial(peers.bare_simpy, 10**6))
    yield row(
        "solve bearing, no expediting",
        "million time-outs",
        time_outs,
        at_most=round(_BEARING_IN_RELEASE_1_1 / 5, 3),
    )
    large, small = (load("life", {"buffer.capacity": capacity}) for capacity in (1000, 500))
    yield row("solve life, capacity 1,000", "x time of 500", _solving_times(large, small), at_most=4.5)


def plans() -> Iterator[Row]:
    """Whole processes on all cores, each with its report."""
    validate = partial(command, "validate", "press")
    validate()  # This compiles the engine, if that is still to do.
    for ages, life in (("20,000", "14mo"), ("40,000", "27.1mo")):
        plan = partial(command, "plan", "bearing", "--set", f"machine.life.mean={life}")
        ratios = [seconds(plan) / seconds(validate) for _ in range(_ROUNDS_OF_A_LONG_COMMAND)]
        yield row(f"plan bearing, {ages} ages", "x validate press", ratios, at_most=4)


def table_of_lines() -> Iterator[Row]:
    """The whole command, against its solves shared between the cores and then a start-up."""
    prices = range(3_000, 3_200)
    lines = [load("pump", {"general_order.cost": price}) for price in prices]
    solve(lines[0])
    with tempfile.TemporaryDirectory() as folder:
        many, one = Path(folder, "many.csv"), Path(folder, "one.csv")
        many.write_text("\n".join(["general_order.cost", *map(str, prices)]))
        one.write_text("general_order.cost\n3000")
        ratios = []
        for _ in range(_ROUNDS_OF_A_LONG_COMMAND):
            solves = sum(seconds(partial(solve, line)) for line in lines) / (os.cpu_count() or 1)
            start_up = seconds(partial(command, "table", str(one), "--base", "pump"))
            ratios.append(
                seconds(partial(command, "table", str(many), "--base", "pump")) / (solves + start_up)
            )
    yield row("table, 200 rows of pump", "x solves and a start-up", ratios, at_most=1)


def other_solvers(contests: list[Row]) -> Iterator[Row]:
    """A peer's model is built off the clock. wearline starts from the scenario, before and after the peer."""
    # mdpsolver is too slow for the large line.
    matches = (
        (50, "mdpsolver", "mdpsolver", peers.mdp_solver, None),
        (50, "Storm", "stormpy", peers.storm, None),
        (200, "Storm", "stormpy", peers.storm, 600),
    )
    for size, name, package, build, least_speed in matches:
        if not peers.is_installed(package):
            continue
        line = benchmark_line(size, size)
        peer = build(peers.joint_mdp(line))
        ours = [seconds(partial(solve, line)) for _ in range(ROUNDS)]
        their_g, theirs = timed(peer)
        ours += [seconds(partial(solve, line)) for _ in range(ROUNDS)]
        g = solve(line).optimal_g
        contests.append(
            {
                "size": size,
                "peer": name,
                "g": g,
                "peer_g": their_g,
                "seconds": rounded(statistics.median(ours)),
                "peer_seconds": rounded(theirs),
                "agrees": abs(their_g - g) <= _AGREEMENT * g,
            }
        )
        yield row(f"solve {size} x {size}", f"x {name}", [theirs / own for own in ours], least_speed)
