"""`simulate`. It stands above the solver and the simulators, since its default policy is the best one."""

import os
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Unpack

from ..analytic.solver import choose_policy, lives_to_settle
from ..model.errors import warn
from ..model.policy import PolicyLike
from ..model.scenario import Scenario
from ..simulation.engines import engine_name, load_if_named, make_engine
from ..simulation.run import Run
from ..simulation.running.checkpoint import open_checkpoint
from ..simulation.running.options import INTERVAL_CONFIDENCE, RunKeywords, RunOptions, with_run_keywords
from ..simulation.running.runner import raise_if_stopped, runner_for
from ..simulation.simulate import DEFAULT_LENGTH, run_engine


@with_run_keywords
def simulate(
    scenario: Scenario,
    policy: PolicyLike | None = None,
    *,
    confidence: float = INTERVAL_CONFIDENCE,
    engine: str | type | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    trace: str | os.PathLike[str] | None = None,
    **keywords: Unpack[RunKeywords],
) -> Run:
    """Estimate a policy's g, costs and measures by simulation.

    Args:
        scenario: The line, from `load`.
        policy: Limits, a table, a name such as "run-to-failure", or a file. By default, the best limits.
        periods: How long to simulate. With a `precision`, the most to spend. By default, a second or so.
        confidence: The chance that an interval holds its figure.
        engine: "fast", "simpy", a subclass of `SimpyLine`, or "FILE.py:CLASS". By default "fast", or
            "simpy" for a `trace`.
        checkpoint: A file in which progress is saved, and from which the run goes on if it exists.
        trace: A CSV file for the SimPy model's events.

    Returns:
        A `Run`, with the estimate of g as `mean` and `interval`. If the interval cannot be trusted, a
        `WearlineWarning` says why. Ctrl-C raises `Interrupted`, which holds the run so far.

    >>> import wearline
    >>> run = wearline.simulate(wearline.load("paper"), precision=0.001, seed=1)
    >>> round(run.mean, 2)
    4.76
    """
    options = RunOptions.checked(confidence, **keywords)
    engine = load_if_named(engine or ("fast" if trace is None else "simpy"))
    name = engine_name(engine)
    chosen = choose_policy(scenario, policy)
    settling = lives_to_settle(scenario, chosen)
    with ExitStack() as stack:
        if trace is None:
            length = options.length(DEFAULT_LENGTH[name], name)
            saved = open_checkpoint(checkpoint, scenario, chosen, engine, options)
            simulator = make_engine(engine, scenario, [chosen])
        else:
            from ..simulation.trace import length_of_trace, tracing  # It loads SimPy.

            length = length_of_trace(name, options, checkpoint is not None)
            options = replace(options, workers=1)
            saved = None
            simulator = stack.enter_context(tracing(Path(trace), engine, scenario, chosen))
        runner = stack.enter_context(runner_for(options, saved))
        seed = saved.seed if saved else options.seed
        run = run_engine(runner, simulator, seed, length, options.confidence, settling)
    for message in run.warnings:
        warn(message)
    raise_if_stopped(run.stopped_by, run)
    return run
