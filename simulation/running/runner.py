"""Runs an engine for as long as asked, with progress, checkpoints and Ctrl-C."""

import os
import time
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass

from ...model.errors import InputError, suggest, warn
from ...model.policy import Policy
from ...model.result import Progress
from ...model.scenario import Scenario
from ..engine import Engine
from ..tally import Tally
from .blocks import run_blocks
from .checkpoint import Checkpoint
from .settings import Length, as_seed
from .workers import Workers

_SECONDS_BETWEEN_SAVES = 1.0

# Gives the horizon that a run seems to need, or 0 once it has enough, and whether that figure can be trusted.
Need = Callable[[Tally], tuple[float, bool]]


@dataclass(frozen=True)
class Outcome:
    tally: Tally
    seconds: float
    interrupted: bool


def engine_name(engine: object, choices: tuple[str, ...] = ("fast", "simpy")) -> str:
    """Checks an `engine` argument. A class of the user's own counts as "simpy"."""
    if isinstance(engine, type):
        from ..simpy.line import SimpyLine

        if issubclass(engine, SimpyLine):
            return "simpy"
    if engine not in choices:
        fix = suggest(engine, choices) if isinstance(engine, str) else "Give a subclass of SimpyLine itself."
        raise InputError(f"{engine!r} is not an engine. {fix}", "engine")
    return str(engine)


def open_checkpoint(
    file: str | os.PathLike[str] | None, scenario: Scenario, policy: Policy, engine: object, seed: int | None
) -> tuple[Checkpoint | None, int]:
    """With it comes the run's seed: the one given, or else the checkpoint's, or else a new one."""
    if file is None:
        return None, as_seed(seed)
    if isinstance(engine, type):
        raise InputError(
            "it could not tell if your class has changed, and would mix two models. Leave it out.",
            "checkpoint",
        )
    checkpoint = Checkpoint(file, scenario, policy, as_seed(seed), seed is not None)
    return checkpoint, checkpoint.seed


def make_engine(engine: str | type, scenario: Scenario, policy: Policy) -> Engine:
    if engine == "fast":
        from ..fast.engine import FastEngine

        return FastEngine(scenario, [policy])
    from ..simpy.engine import SimpyEngine

    return SimpyEngine(scenario, policy) if isinstance(engine, str) else SimpyEngine(scenario, policy, engine)


@dataclass(frozen=True)
class Runner:
    workers: Workers
    progress: Progress | None = None
    checkpoint: Checkpoint | None = None

    def run(self, engine: Engine, seed: int, length: Length, need: Need) -> Outcome:
        """`need` is asked after each block of a run to a precision. Ctrl-C ends the run with what it has."""
        began = saved_at = time.perf_counter()
        tally = self._resume(engine, length)
        if tally and self._finished(engine, tally, length, need):
            return Outcome(tally, 0.0, False)
        interrupted = False
        try:
            with closing(run_blocks(engine, seed, length.horizon, self.workers, tally)) as blocks:
                for tally, resumable in blocks:
                    if self.checkpoint and resumable:
                        self.checkpoint.tallies[engine.name] = tally
                        if time.perf_counter() - saved_at > _SECONDS_BETWEEN_SAVES:
                            self.checkpoint.save()
                            saved_at = time.perf_counter()
                    if self._finished(engine, tally, length, need):
                        break
        except KeyboardInterrupt:
            if tally is None:
                raise
            interrupted = True
        finally:
            if self.checkpoint:
                self.checkpoint.save()
        assert tally is not None
        return Outcome(tally, time.perf_counter() - began, interrupted)

    def _resume(self, engine: Engine, length: Length) -> Tally | None:
        if self.checkpoint is None:
            return None
        self.checkpoint.save()  # A file that cannot be written is better found out now.
        tally = self.checkpoint.tallies.get(engine.name)
        if tally and tally.periods > 1.1 * length.horizon and tally.blocks > 1:
            warn(
                f"The checkpoint already holds {tally.periods:,} periods, more than asked. All are reported."
            )
        return tally

    def _finished(self, engine: Engine, tally: Tally, length: Length, need: Need) -> bool:
        needed, sure = need(tally) if length.precision else (length.horizon, False)
        if self.progress:
            goal = max(min(needed, length.horizon), tally.periods)
            self.progress(f"{engine.name} engine", tally.periods / goal)
        return needed == 0 or (sure and length.hopeless(tally.periods, needed))
