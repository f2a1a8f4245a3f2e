"""One policy on one line, with no exact figures to lean on."""

import math
import os
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

from ..model.errors import warn
from ..model.policy import Policy
from ..model.scenario import Scenario
from .advice import warnings_of
from .engine import Engine
from .engines import engine_name, make_engine, open_checkpoint, run_to_length
from .estimation.appraisal import SAFETY, Appraisal
from .run import Run, as_run
from .running.length import Length, need_for_precision
from .running.options import RunOptions
from .running.runner import Need, Runner, raise_if_stopped, runner_for
from .tally import Tally

# Each takes a second or a few.
DEFAULT_LENGTH = {"fast": Length(10**8), "simpy": Length(300_000, lives=10_000, most=10**6)}


def run_line(
    scenario: Scenario,
    policy: Policy,
    model: str | type,
    options: RunOptions,
    checkpoint: str | os.PathLike[str] | None = None,
    trace: str | os.PathLike[str] | None = None,
) -> Run:
    """`model` is "fast", "simpy" or a subclass of SimpyLine. The run's warnings are raised too."""
    name = engine_name(model)
    with ExitStack() as stack:
        if trace is None:
            length = options.length(DEFAULT_LENGTH[name], name)
            saved = open_checkpoint(checkpoint, scenario, policy, model, options)
            engine = make_engine(model, scenario, policy)
        else:
            from . import trace as tracer  # It loads SimPy.

            tracer.refuse_untraceable(name, options, checkpoint is not None)
            length = options.length(tracer.DEFAULT_LENGTH, name)
            options = replace(options, workers=1)
            saved = None
            engine = stack.enter_context(tracer.tracing(Path(trace), model, scenario, policy))
        runner = stack.enter_context(runner_for(options, saved))
        seed = saved.seed if saved else options.seed
        run = run_engine(runner, engine, scenario, policy, model, seed, length, options.confidence)
    for message in run.warnings:
        warn(message)
    raise_if_stopped(run.stopped_by, run)
    return run


def run_engine(
    runner: Runner,
    engine: Engine,
    scenario: Scenario,
    policy: Policy,
    model: str | type,
    seed: int,
    length: Length,
    confidence: float,
) -> Run:
    """On workers that may serve other runs too. It neither warns nor raises when stopped: the run says so."""
    length = length.on(engine)

    def appraise(tally: Tally) -> Appraisal:
        return Appraisal(scenario, policy, tally, engine.controls, 1 - confidence)

    def need(tally: Tally) -> Need:
        return need_for_precision(appraise(tally), length, None, _shortfall)

    finished = run_to_length(runner, engine, seed, length, need)
    appraisal = appraise(finished.tally)
    width = math.inf
    if length.precision and not finished.interrupted:
        width = length.precision.width(appraisal.g.mean)
    warnings = [doubt.message for doubt in finished.tally.doubts] + warnings_of(appraisal, width)
    return as_run(scenario, policy, model, engine.skips, seed, finished, appraisal, confidence, 1, warnings)


def _shortfall(appraisal: Appraisal, width: float) -> float:
    plain = appraisal.plain
    if plain.too_few_cycles or plain.skew[0] > plain.most_skew:
        return appraisal.horizon_to_trust()
    rare_part = plain.rare_part[0]
    if rare_part > 0 and appraisal.g.half_width + rare_part > width:
        return SAFETY * appraisal.periods
    return 0
