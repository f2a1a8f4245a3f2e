"""From a user's choice of engine to the engine itself. numba and SimPy are loaded only if they are chosen."""

import os
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from ..model.errors import InputError, suggest
from ..model.policy import Policy
from ..model.scenario import Scenario
from .engine import Engine
from .running.checkpoint import Checkpoint
from .running.length import Length
from .running.options import RunOptions
from .running.runner import Finished, Need, Runner
from .tally import Tally


def load_if_named(engine: str | type) -> str | type:
    """The class that "FILE.py:CLASS" or "FILE.py" names. Any other engine is given back as it is."""
    if isinstance(engine, str) and (engine.endswith(".py") or ".py:" in engine):
        from .simpy.loading import load_model

        return load_model(engine)
    return engine


def engine_name(engine: object, choices: tuple[str, ...] = ("fast", "simpy")) -> str:
    """Checks an `engine` argument. A class of the user's own counts as "simpy"."""
    if isinstance(engine, type):
        from .simpy.line import SimpyLine

        if issubclass(engine, SimpyLine):
            return "simpy"
    if engine not in choices:
        fix = "Give a subclass of SimpyLine itself."
        if isinstance(engine, str):
            fix = f"{suggest(engine, choices)} A model of your own is named as FILE.py:CLASS."
        raise InputError(f"{engine!r} is not an engine. {fix}", "engine")
    return str(engine)


def make_engine(
    engine: str | type,
    scenario: Scenario,
    policy: Policy,
    listener: Callable[[Any], object] | None = None,
    rivals: Sequence[Policy] = (),
) -> Engine:
    """A `listener` hears each event of the SimPy model. `rivals` are policies to run beside the first."""
    policies = [policy, *rivals]
    if engine == "fast":
        from .fast.engine import FastEngine

        return FastEngine(scenario, policies)
    from .replications.engine import ReplicatingEngine
    from .simpy.engine import SimpyEngine
    from .simpy.line import SimpyLine

    model: type[SimpyLine] = SimpyLine if isinstance(engine, str) else engine
    kind = SimpyEngine if model.regenerative else ReplicatingEngine
    return kind(scenario, policies, model, listener)


def run_to_length(
    runner: Runner, engine: Engine, seed: int, length: Length, need: Callable[[Tally], Need]
) -> Finished:
    """A user's model is then examined, for a share of the length that it has run."""
    finished = _run(runner, engine, seed, length, need)
    if finished.interrupted:
        return finished
    try:
        doubts = (*finished.tally.doubts, *engine.examine(finished.tally))
    except KeyboardInterrupt as stop:
        return replace(finished, stopped_by=stop)
    return replace(finished, tally=replace(finished.tally, doubts=doubts))


def _run(
    runner: Runner, engine: Engine, seed: int, length: Length, need: Callable[[Tally], Need]
) -> Finished:
    """In blocks of regenerative cycles; or in replications, if the model has memory."""
    if not engine.has_memory:
        return runner.run(engine, seed, length, need)
    from .replications.engine import ReplicatingEngine
    from .replications.replicate import replicate

    assert isinstance(engine, ReplicatingEngine)
    return replicate(runner, engine, seed, length, need)


def open_checkpoint(
    file: str | os.PathLike[str] | None,
    scenario: Scenario,
    policy: Policy,
    engine: object,
    options: RunOptions,
) -> Checkpoint | None:
    """Its seed is the run's: the one given, or else the file's, or else a new one."""
    if file is None:
        return None
    if isinstance(engine, type):
        raise InputError(
            "it could not tell if your class has changed, and would mix two models. Leave it out.",
            "checkpoint",
        )
    return Checkpoint(file, scenario, policy, options.seed, options.seed_given)
