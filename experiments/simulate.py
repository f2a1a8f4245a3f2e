"""`simulate`. It stands above the solver and the simulators, since its default policy is the best one."""

import os
from dataclasses import replace
from typing import Any

from ..analytic.solver import choose_policy, lives_to_settle
from ..model.errors import warn
from ..model.policy import PolicyLike
from ..model.result import Frozen, Progress
from ..model.scenario import Scenario
from ..simulation.engines import engine_name, load_if_named
from ..simulation.run import Run
from ..simulation.running.options import INTERVAL_CONFIDENCE, RunOptions
from ..simulation.simulate import run_line
from ..validation.settling import unsettled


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
    """Estimate a policy's g, costs and measures by simulation.

    Args:
        scenario: The line, from `load`.
        policy: Limits, a table, a name such as "run-to-failure", or a file. By default, the best limits.
        periods: How long to simulate. With a `precision`, the most to spend. By default, a second or so.
        precision: Simulate until g's half-width is this or less: a cost such as 0.001, or "0.1%" of g.
        confidence: The chance that an interval holds its figure.
        engine: "fast", "simpy", a subclass of `SimpyLine`, or "FILE.py:CLASS". By default "fast", or
            "simpy" for a `trace`.
        seed: The same seed gives the same numbers. By default a new one, which the run reports.
        workers: How many cores to use. By default, all.
        scheduler: The address of a Dask cluster to run on.
        checkpoint: A file in which progress is saved, and from which the run goes on if it exists.
        trace: A CSV file for the SimPy model's events.
        progress: Called now and then with a task's name and the share of it that is done.

    Returns:
        A `Run`, with the estimate of g as `mean` and `interval`. If the interval cannot be trusted, a
        `WearlineWarning` says why. Ctrl-C raises `Interrupted`, which holds the run so far.

    >>> import wearline
    >>> run = wearline.simulate(wearline.load("paper"), precision=0.001, seed=1)
    >>> round(run.mean, 2)
    4.76
    """
    options = RunOptions.checked(periods, precision, confidence, seed, workers, scheduler, progress)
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
