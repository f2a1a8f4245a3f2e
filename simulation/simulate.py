"""Runs an engine for as long as asked, and makes its `Run`, with no exact figures to lean on."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, cast

from .advice import unsettled, warnings_of
from .engine import Engine
from .estimation.appraisal import SAFETY, Appraisal
from .run import Run, as_run
from .running.options import Length, Need, need_for_precision
from .running.runner import Finished, Runner
from .tally import Doubt, Tally

if TYPE_CHECKING:
    from .replications.engine import ReplicatingEngine

# Each takes a second or a few.
DEFAULT_LENGTH = {"fast": Length(10**8), "simpy": Length(300_000, lives=10_000, most=10**6)}


def run_to_length(
    runner: Runner, engine: Engine, seed: int, length: Length, need: Callable[[Tally], Need]
) -> Finished:
    """In blocks of regenerative cycles; or in replications, if the model has memory.

    A user's model is then examined, for a share of the length that it has run.
    """
    length = length.on(engine)
    if engine.has_memory:
        from .replications.replicate import replicate  # It loads SimPy.

        finished = replicate(runner, cast("ReplicatingEngine", engine), seed, length, need)
    else:
        finished = runner.run(engine, seed, length, need)
    if finished.interrupted:
        return finished
    try:
        return finished.doubting(engine.examine(finished.tally))
    except KeyboardInterrupt as stop:
        return replace(finished, stopped_by=stop)


def run_engine(
    runner: Runner, engine: Engine, seed: int, length: Length, confidence: float, lives_to_settle: float = 0
) -> Run:
    """On workers that may serve other runs too. It neither warns nor raises when stopped: the run says so."""
    length = length.on(engine)

    def need(tally: Tally) -> Need:
        return need_for_precision(engine.appraise(tally, 1 - confidence), length, None, _shortfall)

    finished = run_to_length(runner, engine, seed, length, need)
    too_early = unsettled(finished.tally.lives, lives_to_settle)
    finished = finished.doubting(map(Doubt, too_early))
    appraisal = engine.appraise(finished.tally, 1 - confidence)
    width = math.inf
    if length.precision and not finished.interrupted:
        width = length.precision.width(appraisal.g.mean)
    warnings = [doubt.message for doubt in finished.tally.doubts] + warnings_of(appraisal, width)
    return as_run(engine, seed, finished, appraisal, confidence, 1, warnings)


def _shortfall(appraisal: Appraisal, width: float) -> float:
    plain = appraisal.plain
    if plain.too_few_cycles or plain.skew[0] > plain.most_skew:
        return appraisal.horizon_to_trust()
    rare_part = plain.rare_part[0]
    if rare_part > 0 and appraisal.g.half_width + rare_part > width:
        return SAFETY * appraisal.periods
    return 0
