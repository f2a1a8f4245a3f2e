"""Scenarios by file or by name, and a first one to edit."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..model.errors import InputError, suggest
from ..model.scenario import Scenario
from .atomic import write_atomically
from .scenario_file import read_scenario

FOLDER = Path(__file__).parent / "scenarios"


def bundled_names() -> list[str]:
    return sorted(path.stem for path in FOLDER.glob("*.toml"))


def load(source: str | os.PathLike[str] = "paper", changes: Mapping[str, Any] | None = None) -> Scenario:
    """Read a TOML file, or a bundled scenario by its name. `changes` maps dotted keys to new values."""
    name = os.fspath(source)
    path = Path(name)
    # Unlike Path's methods, these do not raise on a name that is too long.
    if name in bundled_names() and not os.path.isfile(name):  # noqa: PTH113
        path = FOLDER / f"{name}.toml"
    elif not os.path.exists(name):  # noqa: PTH110
        raise InputError(
            "there is no such file. Check the path, or name a bundled scenario. "
            + suggest(name, bundled_names()),
            source=name,
        )
    return read_scenario(path, changes or {}, name)


def init(file: str | os.PathLike[str]) -> Path:
    """Write a commented scenario to edit. An existing file is never replaced."""
    path = Path(file)
    if os.path.lexists(path):
        raise InputError("this already exists. Choose another name, or remove it first.", source=str(path))
    write_atomically(path, (FOLDER / "workshop.toml").read_bytes())
    return path
