"""`simulate`. It stands above the solver and the simulators, since its default policy is the best one."""

import os
from dataclasses import replace
from typing import Any, Unpack

from ..analytic.solver import choose_policy, lives_to_settle
from ..model.errors import warn
from ..model.policy import PolicyLike
from ..model.result import Frozen
from ..model.scenario import Scenario
from ..simulation.advice import unsettled
from ..simulation.engines import engine_name, load_if_named
from ..simulation.run import Run
from ..simulation.running.options import INTERVAL_CONFIDENCE, RunKeywords, RunOptions, with_run_keywords
from ..simulation.simulate import run_line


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
    engine_name(engine)
    chosen = choose_policy(scenario, policy)
    settling = lives_to_settle(scenario, chosen)
    run = run_line(scenario, chosen, engine, options, checkpoint, trace)
    doubts = unsettled(run.cycles, settling)
    for message in doubts:
        warn(message)
    return replace(_unreliable(run), warnings=(*doubts, *run.warnings)) if doubts else run


def _unreliable(run: Run) -> Run:
    groups = ("costs", "measures", "buffer_levels", "wear_at_order", "wear_at_maintenance")
    changes: dict[str, Any] = {
        group: Frozen({name: replace(each, reliable=False) for name, each in estimates.items()})
        for group in groups
        if (estimates := getattr(run, group)) is not None
    }
    return replace(run, **changes)
