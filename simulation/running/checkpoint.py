"""A run's progress as a JSON file, from which it goes on to the same numbers."""

import hashlib
import json
import os
from pathlib import Path
from typing import Any

import numpy as np

from ...files.atomic import write_atomically
from ...model.errors import InputError
from ...model.policy import Policy
from ...model.scenario import Scenario
from ..tally import WIDTH, Tally

FORMAT, VERSION = "wearline checkpoint", 1
_MAX_BYTES = 16 * 2**20


class Checkpoint:
    """Opens `file` if it exists, and refuses one that belongs to another run. It holds a tally per engine."""

    def __init__(
        self, file: str | os.PathLike[str], scenario: Scenario, policy: Policy, seed: int, seed_given: bool
    ) -> None:
        self.path = Path(file)
        self._identity = {
            "scenario": _digest(scenario.identity()),
            "policy": _digest(policy.identity()),
        }
        self.seed = seed
        self.tallies: dict[str, Tally] = {}
        if os.path.lexists(self.path):
            self._read(seed_given)

    def _read(self, seed_given: bool) -> None:
        try:
            if not self.path.is_file() or self.path.stat().st_size > _MAX_BYTES:
                raise ValueError
            stored = json.loads(self.path.read_bytes())
            if stored["format"] != FORMAT:
                raise ValueError
            version = int(stored["version"])
            if version <= VERSION:
                self.tallies = {engine: _tally(**entry) for engine, entry in stored["tallies"].items()}
                differences = [key for key, digest in self._identity.items() if stored[key] != digest]
                seed = int(stored["seed"])
        except (OSError, ValueError, KeyError, TypeError, AttributeError, RecursionError):
            raise self.refusal("this is not a wearline checkpoint, or it is damaged") from None
        if version > VERSION:
            raise self.refusal(f"a newer wearline wrote this, in format {version}", "Upgrade wearline")
        if differences:
            raise self.refusal(f"this checkpoint is of another {differences[0]}", "Run that one")
        if seed_given and seed != self.seed:
            raise self.refusal(f"this checkpoint is of another seed, {seed}", "Use that seed")
        self.seed = seed

    def refusal(self, problem: str, fix: str = "") -> InputError:
        other = f"{fix}, or choose" if fix else "Choose"
        return InputError(
            f"{problem}. {other} another file; this one is left as it is.", source=str(self.path)
        )

    def save(self) -> None:
        tallies = {
            engine: {"blocks": t.blocks, "batches": t.batches[0].tolist(), "produced": t.produced[0].tolist()}
            for engine, t in self.tallies.items()
        }
        stored = {
            "format": FORMAT,
            "version": VERSION,
            "seed": self.seed,
            **self._identity,
            "tallies": tallies,
        }
        write_atomically(self.path, json.dumps(stored).encode())


def _digest(keys: dict[str, Any]) -> str:
    return hashlib.sha256(json.dumps(keys, sort_keys=True).encode()).hexdigest()


def _tally(blocks: int, batches: list[list[float]], produced: list[list[float]]) -> Tally:
    tally = Tally(np.array([batches], dtype=float), np.array([produced], dtype=float), int(blocks))
    if (
        tally.batches.shape[2:] != (WIDTH,)
        or tally.produced.ndim != 3
        or not np.isfinite(tally.batches).all()
    ):
        raise ValueError
    return tally
