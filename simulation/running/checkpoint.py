"""A run's progress as a JSON file, from which it goes on to the same numbers."""

import hashlib
import json
import os
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ...files.atomic import write_atomically
from ...model.arrays import Floats
from ...model.costs import COSTS
from ...model.errors import InputError, warn
from ...model.policy import Policy
from ...model.quantities import MOST_BINS
from ...model.scenario import Scenario
from ...model.sections import LAW_KEYS
from ..engine import Engine
from ..tally import Column, Tally
from .options import RunOptions

FORMAT = "wearline checkpoint"
VERSION = 2
_MAX_BYTES = 64 * 2**20
_SECONDS_BETWEEN_SAVES = 1.0


def _binned(name: str) -> list[str]:
    return [f"{name} {place}" for place in range(MOST_BINS)]


# A file names its columns, so it still opens when a release adds a cost.
_COLUMNS = [*(column.name.lower() for column in Column), *COSTS]
_COLUMNS += [*_binned("level"), *_binned("order"), *_binned("job")]
# Format 1 did not. It had no controls, and every life was a cycle.
_COLUMNS_OF_FORMAT_1 = [
    *("lives", "periods"),
    *("production", "holding", "shortage", "preventive", "corrective", "general_order", "urgent_order"),
    *("producing", "stock", "unmet", "failures", "urgent_orders", "short_lives"),
    *_binned("level"),
    *_binned("order"),
]


class Checkpoint:
    """Opens `file` if it exists, and refuses one that belongs to another run. It holds a tally per engine."""

    def __init__(
        self, file: str | os.PathLike[str], scenario: Scenario, policy: Policy, seed: int, seed_given: bool
    ) -> None:
        self.path = Path(file)
        self.seed = seed
        self._identity = {"scenario": _digest(scenario.identity()), "policy": _digest(policy.identity())}
        self._tallies: dict[str, Tally] = {}
        self._control_names: dict[str, list[str]] = {}
        self._saved_at = time.perf_counter()
        if os.path.lexists(self.path):
            self._read(scenario, seed_given)

    def tally_of(self, engine: Engine) -> Tally | None:
        tally = self._tallies.get(engine.name)
        if tally is None or self._control_names[engine.name] == _names(engine):
            return tally
        # Sums of other controls cannot be added to, so the run goes on with the plain estimate.
        return Tally(tally.batches, tally.luck[:, :0], tally.produced, blocks=tally.blocks)

    def hold(self, engine: Engine, tally: Tally) -> None:
        self._tallies[engine.name] = tally
        self._control_names[engine.name] = _names(engine)[: tally.luck.shape[1]]
        if time.perf_counter() - self._saved_at > _SECONDS_BETWEEN_SAVES:
            self.save()

    def save(self) -> None:
        tallies = {
            engine: {
                "blocks": tally.blocks,
                "batches": tally.batches.tolist(),
                "produced": tally.produced.tolist(),
                "controls": self._control_names[engine],
                "luck": tally.luck.tolist(),
            }
            for engine, tally in self._tallies.items()
        }
        heading = {"format": FORMAT, "version": VERSION, "seed": self.seed, "columns": _COLUMNS}
        write_atomically(self.path, json.dumps({**heading, **self._identity, "tallies": tallies}).encode())
        self._saved_at = time.perf_counter()

    def _read(self, scenario: Scenario, seed_given: bool) -> None:
        try:
            stored = self._load()
            version = int(stored["version"])
            if version <= VERSION:
                stored = _from_format_1(stored) if version == 1 else stored
                for engine, entry in stored["tallies"].items():
                    self._tallies[engine] = _tally(entry, stored["columns"])
                    self._control_names[engine] = entry["controls"]
                differences = [key for key, digest in self._identity.items() if stored[key] != digest]
                seed = int(stored["seed"])
        except (OSError, ValueError, LookupError, TypeError, AttributeError, RecursionError):
            raise self._refusal("this is not a wearline checkpoint, or it is damaged") from None
        if version > VERSION:
            raise self._refusal(f"a newer wearline wrote this, in format {version}", "Upgrade wearline")
        by_name_only = version == 1 and differences == ["scenario"]
        if by_name_only and stored["scenario"] == _digest(_identity_in_format_1(scenario)):
            warn(
                f"{self.path} was written by release 1.0, which noted only the name of a law such as a "
                "histogram, so that law cannot be checked. If you have changed it, delete the file and "
                "start again."
            )
        elif differences:
            raise self._refusal(f"this checkpoint is of another {differences[0]}", "Run that one")
        if seed_given and seed != self.seed:
            raise self._refusal(f"this checkpoint is of another seed, {seed}", "Use that seed")
        self.seed = seed

    def _load(self) -> Any:
        if not self.path.is_file() or self.path.stat().st_size > _MAX_BYTES:
            raise ValueError
        stored = json.loads(self.path.read_bytes())
        if stored["format"] != FORMAT:
            raise ValueError
        return stored

    def _refusal(self, problem: str, fix: str = "") -> InputError:
        choose = f"{fix}, or choose" if fix else "Choose"
        return InputError(
            f"{problem}. {choose} another file; this one is left as it is.", source=str(self.path)
        )


def _names(engine: Engine) -> list[str]:
    return [control.name for control in engine.controls]


def _digest(keys: dict[str, Any]) -> str:
    return hashlib.sha256(json.dumps(keys, sort_keys=True).encode()).hexdigest()


def _identity_in_format_1(scenario: Scenario) -> dict[str, Any]:
    """It had a law of scipy's by its name and arguments alone, and a histogram's bars are neither."""
    keys = scenario.identity()
    for name, law in scenario.laws.items():
        frozen = getattr(getattr(law, "source", None), "distribution", None)
        if frozen is not None and hasattr(frozen, "dist") and not hasattr(frozen.dist, "xk"):
            from ...model.laws.scipy_keys import parameters_of  # scipy.stats is slow to load.

            section, key = LAW_KEYS[name].split(".")
            arguments = {word: np.asarray(value).tolist() for word, value in parameters_of(frozen).items()}
            keys[section][key] = {"law": f"scipy.stats.{frozen.dist.name}", **arguments}
    return keys


def _from_format_1(stored: dict[str, Any]) -> dict[str, Any]:
    for entry in stored["tallies"].values():
        entry["batches"] = [[*row, row[0]] for row in entry["batches"]]
        entry["controls"] = []
        entry["luck"] = [[] for _ in entry["batches"]]
    return stored | {"columns": [*_COLUMNS_OF_FORMAT_1, "cycles"]}


def _tally(entry: dict[str, Any], columns: Sequence[str]) -> Tally:
    stored = _table(entry["batches"])
    batches = np.zeros((len(stored), len(_COLUMNS)))
    for name, column in zip(columns, stored.T, strict=True):
        batches[:, _COLUMNS.index(name)] = column
    luck = _table(entry["luck"]).reshape(len(batches), len(entry["controls"]))
    return Tally(batches, luck, _table(entry["produced"]), blocks=int(entry["blocks"]))


def _table(rows: Any) -> Floats:
    table = np.array(rows, dtype=float)
    if table.ndim != 2 or not np.isfinite(table).all():
        raise ValueError
    return table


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
