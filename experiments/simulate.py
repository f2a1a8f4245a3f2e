"""`simulate`: g from one engine, with no exact figures to lean on."""

import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from ..analytic.solver import choose_policy
from ..files.atomic import atomic_file
from ..model.errors import InputError, warn
from ..model.formats import rough
from ..model.policy import Policy, PolicyLike
from ..model.result import Interrupted, Progress
from ..model.scenario import Scenario
from ..simulation.engine import Engine
from ..simulation.estimation.appraisal import Appraisal, advice, precision_need
from ..simulation.estimation.intervals import FEWEST_CYCLES
from ..simulation.run import Run, as_run
from ..simulation.running.runner import Runner, engine_name, make_engine, open_checkpoint
from ..simulation.running.settings import INTERVAL_CONFIDENCE, Length, as_confidence, as_length
from ..simulation.running.workers import Workers
from ..simulation.tally import Tally

_DEFAULT = {"fast": Length(10**8), "simpy": Length(300_000)}
_DEFAULT_TRACE = Length(1_000)
_LONGEST_TRACE = 10**7


def simulate(
    scenario: Scenario,
    policy: PolicyLike | None = None,
    *,
    periods: float | None = None,
    precision: float | str | None = None,
    confidence: float = INTERVAL_CONFIDENCE,
    engine: str | type | None = None,
    seed: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    trace: str | os.PathLike[str] | None = None,
    progress: Progress | None = None,
) -> Run:
    """Simulate a policy (by default the best control limits) for `periods`, or until g has the `precision`.

    `engine` is "fast" (the default), "simpy" (the default with a `trace`) or a subclass of `SimpyLine`.
    Ctrl-C raises `Interrupted`, which holds the run so far.
    """
    engine = engine or ("fast" if trace is None else "simpy")
    name, alpha = engine_name(engine), 1 - as_confidence(confidence)
    length = as_length(periods, precision, name, _DEFAULT[name] if trace is None else _DEFAULT_TRACE)
    if trace is not None:
        _refuse_untraceable(name, length, scheduler, checkpoint)
    pool = Workers(workers if trace is None else 1, scheduler)
    chosen = choose_policy(scenario, policy)
    saved, run_seed = open_checkpoint(checkpoint, scenario, chosen, engine, seed)

    def appraise(tally: Tally) -> Appraisal:
        return Appraisal(scenario, chosen, tally, alpha)

    def shortfall(appraisal: Appraisal, width: float) -> float:
        if appraisal.too_few_cycles or appraisal.skew[0] > appraisal.most_skew:
            return appraisal.horizon_to_trust()
        undone = appraisal.unseen[0] > 0 and appraisal.g.half_width + appraisal.unseen[0] > width
        return 2 * appraisal.periods if undone else 0

    with ExitStack() as stack:
        if trace is None:
            model = make_engine(engine, scenario, chosen)
        else:
            model = stack.enter_context(_tracing(Path(trace), engine, scenario, chosen))
        runner = Runner(stack.enter_context(pool), progress, saved)
        outcome = runner.run(
            model, run_seed, length, precision_need(length, alpha, None, appraise, shortfall)
        )

    appraisal = appraise(outcome.tally)
    warnings = list(_warnings(appraisal, None if outcome.interrupted else length))
    for message in warnings:
        warn(message)
    run = as_run(scenario, chosen, engine, run_seed, outcome, appraisal, confidence, 1, warnings)
    if run.interrupted:
        raise Interrupted(run)
    return run


def _warnings(appraisal: Appraisal, length: Length | None) -> Iterator[str]:
    g, enough = appraisal.g, advice(appraisal.horizon_to_trust())
    width = length.precision.width(g.mean) if length and length.precision else float("inf")
    if appraisal.too_few_cycles:
        yield (
            f"The run has too few cycles for an interval: {appraisal.cycles}, "
            f"where it needs {FEWEST_CYCLES}. {enough}"
        )
    elif appraisal.rare_skew[0] > appraisal.most_skew or appraisal.unseen[0] > width:
        event = appraisal.worst_unseen()
        yield (
            f"The run saw too few {event.name} ({event.seen:.0f}) for its interval to hold. At the "
            f"scenario's prices, what it hardly saw may move g by {rough(appraisal.unseen[0])}. "
            + advice(appraisal.horizon_to_see(event))
        )
    elif not g.reliable:
        yield f"The cycles' costs are too skewed for an interval at this horizon. {enough}"
    if g.half_width > width:
        yield (
            f"The half-width is {rough(g.half_width)}, not the {rough(width)} that was asked for. "
            + advice(appraisal.horizon_to_reach(width))
        )


def _refuse_untraceable(engine: str, length: Length, scheduler: object, checkpoint: object) -> None:
    if engine != "simpy":
        raise InputError("only the SimPy model has events to write. Use --engine simpy.", "trace")
    if scheduler is not None or checkpoint is not None:
        raise InputError(
            "a trace is one unbroken run on one core. Leave out --scheduler and --checkpoint.", "trace"
        )
    if length.horizon > _LONGEST_TRACE:
        raise InputError(
            f"a trace is limited to {_LONGEST_TRACE:,} periods. Give fewer with --periods.", "trace"
        )


@contextmanager
def _tracing(path: Path, model: str | type, scenario: Scenario, policy: Policy) -> Iterator[Engine]:
    import csv
    import io

    from ..simulation.simpy.engine import SimpyEngine
    from ..simulation.simpy.line import Event, SimpyLine

    with atomic_file(path) as file:
        text = io.TextIOWrapper(file, "utf-8", newline="")
        writer = csv.writer(text)
        writer.writerow(Event._fields)
        yield SimpyEngine(scenario, policy, SimpyLine if isinstance(model, str) else model, writer.writerow)
        text.detach()
