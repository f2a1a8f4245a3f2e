"""From a user's choice of engine to the engine itself. numba and SimPy are loaded only if they are chosen."""

from collections.abc import Callable, Sequence
from typing import Any

from ..model.errors import InputError, suggest
from ..model.policy import Policy
from ..model.scenario import Scenario
from .engine import Engine


def load_if_named(engine: str | type) -> str | type:
    """The class that "FILE.py:CLASS" or "FILE.py" names. Any other engine is given back as it is."""
    if isinstance(engine, str) and (engine.endswith(".py") or ".py:" in engine):
        from .simpy.definition import load_model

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
    policies: Sequence[Policy],
    listener: Callable[[Any], object] | None = None,
) -> Engine:
    """A `listener` hears each event of the SimPy model."""
    if engine == "fast":
        from .fast.engine import FastEngine

        return FastEngine(scenario, policies)
    from .replications.engine import ReplicatingEngine
    from .simpy.engine import SimpyEngine

    model: Any = None if isinstance(engine, str) else engine
    kind = ReplicatingEngine if model and not model.regenerative else SimpyEngine
    return kind(scenario, policies, model, listener)
