"""The benchmark's rows for simulation. Each run is a call of `simulate`, set-up and statistics included."""

from collections.abc import Callable, Iterator
from functools import partial

from ...analytic.solver import solve
from ...files.scenario_file import load
from ...model.scenario import Scenario
from ..simulate import simulate
from . import peers
from .line import AT_ONCE, benchmark_line, with_inspections, with_laws, with_shelf, with_shorter_periods
from .timing import ROUNDS, Row, peak_megabytes, python, row, script, seconds, speed_ratios, timed

_SEEDS = range(3)
_PRECISION = 1e-4
_PLAIN_SPEED = 300  # in Y: that of a compiled engine with no control variates

# Lives that take a second or two.
_PAPER_LIVES = 1e8
_PRESS_LIVES = 1.2e7
_LARGE_LINE_LIVES = 1e6
_SIMPY_LIVES = 1e4


def _run(
    line: Scenario, lives: float, gives: str = "cycles", engine: str = "fast", workers: int = 1
) -> Callable[[], int]:
    """A run of about so many lives under the best limits. It gives its `cycles` or its `periods`."""
    best = solve(line)
    periods = round(lives * best.measures["cycle_length"])

    def run() -> int:
        found = simulate(line, best.policy, periods=periods, engine=engine, seed=0, workers=workers)
        return int(getattr(found, gives))

    return run


def _in_y(run: Callable[[], int]) -> list[float]:
    return speed_ratios(run, peers.bare_simpy)


def _shorter_periods(engine: str, lives: float) -> list[float]:
    press = load("press")
    usual, shorter = (_run(line, lives, engine=engine) for line in (press, with_shorter_periods(press, 10)))
    return speed_ratios(usual, shorter)


def fast_engine() -> Iterator[Row]:
    paper = load("paper")
    long_run = _run(paper, _PAPER_LIVES, "periods")
    yield row("Y", "millions a second", [peers.measure_y() / 1e6 for _ in range(ROUNDS)])
    yield row("Fast engine, paper, periods a second", "Y", _in_y(long_run), at_least=200)
    geometric = _run(paper, _PAPER_LIVES / 4, "periods")
    for family in ("lognormal", "weibull"):
        ratios = speed_ratios(_run(with_laws(paper, family), _PAPER_LIVES / 4, "periods"), geometric)
        yield row(f"Fast engine, paper, {family} laws", "x geometric", ratios, at_least=0.7)
    two_cores = speed_ratios(_run(paper, 2 * _PAPER_LIVES, workers=2), _run(paper, _PAPER_LIVES))
    yield row("Fast engine, paper, two cores", "x one", two_cores, at_least=1.8)
    yield row("Fast engine, press, lives a second", "Y", _in_y(_run(load("press"), _PRESS_LIVES)), at_least=4)
    shorter = _shorter_periods("fast", _PRESS_LIVES)
    yield row("Fast engine, press, periods ten times as short", "x time of a life", shorter, at_most=2)


def plant_rules() -> Iterator[Row]:
    lines = {
        "press": (load("press"), _PRESS_LIVES),
        "paper": (load("paper"), _PAPER_LIVES / 4),
        "200 x 200": (benchmark_line(200, 200), _LARGE_LINE_LIVES),
    }
    for name, (line, lives) in lines.items():
        without = _run(line, lives)
        for rule, changed in (("a shelf", with_shelf(line)), ("restart at once", line.replace(AT_ONCE))):
            ratios = speed_ratios(_run(changed, lives), without)
            yield row(f"Fast engine, {name}, {rule}", "x lives a second without", ratios, at_least=0.5)
    press = load("press")
    ratios = speed_ratios(_run(with_inspections(press, 336), _PRESS_LIVES), _run(press, _PRESS_LIVES))
    yield row("Fast engine, press, inspections", "x lives a second without", ratios, at_least=0.5)


def simpy_engine() -> Iterator[Row]:
    paper = load("paper")
    one_core = _run(paper, 2 * _SIMPY_LIVES, "periods", "simpy")
    yield row("SimPy engine, paper, periods a second", "Y", _in_y(one_core), at_least=0.1)
    two_cores = _run(paper, 12 * _SIMPY_LIVES, "periods", "simpy", workers=2)
    yield row("SimPy engine, paper, two cores", "Y", _in_y(two_cores), at_least=0.2)
    press = _run(load("press"), _SIMPY_LIVES, engine="simpy")
    yield row("SimPy engine, press, lives a second", "Y", _in_y(press), at_least=0.006)
    shorter = _shorter_periods("simpy", _SIMPY_LIVES)
    yield row("SimPy engine, press, periods ten times as short", "x time of a life", shorter, at_most=2)


def other_simulators() -> Iterator[Row]:
    if peers.is_installed("cimba"):
        yield row("Cimba's empty loop", "Y", _in_y(peers.cimba_loop))
    if peers.is_installed("simantha"):
        yield row("Simantha", "Y", _in_y(partial(peers.simantha_line, load("paper"))))


def control_variates() -> Iterator[Row]:
    lines = {"paper": load("paper"), "press": load("press"), "200 x 200": benchmark_line(200, 200)}
    least_cuts = {"paper": 20, "press": 200}
    for name, line in lines.items():
        runs = [simulate(line, seed=seed) for seed in _SEEDS]
        cuts = [(run.plain.standard_error / run.standard_error) ** 2 for run in runs]
        yield row(f"Cut in the variance of g, {name}", "times", cuts, at_least=least_cuts.get(name))
    shares = [_share_of_plain_time(lines["paper"], seed) for seed in _SEEDS]
    unit = f"x time of the plain estimate at {_PLAIN_SPEED} Y"
    yield row(f"g to +/- {_PRECISION}, paper, one core", unit, shares, at_most=0.1)


def _share_of_plain_time(line: Scenario, seed: int) -> float:
    """The periods that the plain estimate would need follow from its half-width in the same run."""
    run, taken = timed(partial(simulate, line, precision=_PRECISION, seed=seed, workers=1))
    plain_periods = run.periods * (run.plain.half_width / _PRECISION) ** 2
    return taken / (plain_periods / (_PLAIN_SPEED * peers.measure_y()))


def whole_commands() -> Iterator[Row]:
    """Each in a fresh interpreter, on all cores, with the compiled code in its cache."""
    command = ("-m", "wearline", "simulate", "--precision", str(_PRECISION), "--json", "--seed")
    times = [seconds(partial(python, *command, str(seed))) for seed in _SEEDS]
    yield row(f"wearline simulate --precision {_PRECISION}", "s", times, at_most=30)

    for name, line in (("press", "wearline.load('press')"), ("200 x 200", "benchmark_line(200, 200)")):
        verdict, taken = timed(partial(script, f"print(wearline.validate({line}, seed=0).verdict)"))
        yield row(f"validate {name}: {verdict.strip()}", "s", [taken], at_most=30)
    for periods in ("1e8", "3e9"):
        memory = peak_megabytes(f"wearline.simulate(wearline.load(), periods={periods})")
        yield row(f"Memory, {periods} periods", "MB", [memory])
