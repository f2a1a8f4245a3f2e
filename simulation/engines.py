"""From a user's choice of engine to the engine itself. numba and SimPy are loaded only if they are chosen."""

import os

from ..model.errors import InputError, suggest
from ..model.policy import Policy
from ..model.scenario import Scenario
from .engine import Engine
from .running.checkpoint import Checkpoint
from .running.options import RunOptions


def engine_name(engine: object, choices: tuple[str, ...] = ("fast", "simpy")) -> str:
    """Checks an `engine` argument. A class of the user's own counts as "simpy"."""
    if isinstance(engine, type):
        from .simpy.line import SimpyLine

        if issubclass(engine, SimpyLine):
            return "simpy"
    if engine not in choices:
        fix = suggest(engine, choices) if isinstance(engine, str) else "Give a subclass of SimpyLine itself."
        raise InputError(f"{engine!r} is not an engine. {fix}", "engine")
    return str(engine)


def make_engine(engine: str | type, scenario: Scenario, policy: Policy) -> Engine:
    if engine == "fast":
        from .fast.engine import FastEngine

        return FastEngine(scenario, [policy])
    from .simpy.engine import SimpyEngine

    return SimpyEngine(scenario, policy) if isinstance(engine, str) else SimpyEngine(scenario, policy, engine)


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
