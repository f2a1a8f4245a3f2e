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
KINDS = ("grades", "life", "paper")  # of line that `init` can start from; each is a bundled scenario
_WITH_NO_KIND = "workshop"


def bundled_names() -> list[str]:
    return sorted(path.stem for path in FOLDER.glob("*.toml"))


def load(source: str | os.PathLike[str] = "paper", changes: Mapping[str, Any] | None = None) -> Scenario:
    """Read and check a scenario.

    Args:
        source: A TOML file, or a bundled name: "paper", "textbook", "workshop", "press", "grades" or "life".
        changes: New values by dotted key, made before the scenario is checked.

    Returns:
        The `Scenario`. Bad input raises an `InputError` that names the key, the cause and the fix.

    >>> import wearline
    >>> wearline.load("press", {"general_order.lead_time.mean": "2w"}).general_order.lead_time.mean
    336.0
    """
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


def init(file: str | os.PathLike[str], *, kind: str | None = None) -> Path:
    """Write a scenario to edit. An existing file is never replaced.

    Args:
        file: The TOML file to write.
        kind: "grades" for a machine whose condition is graded, "life" for one of which only the age is known,
            or "paper" for the line of Gan and Shi (2014). By default, a small line with no plant rules.

    Returns:
        The path of the file.

    >>> import wearline
    >>> wearline.load(wearline.init("pump.toml", kind="life")).units.period
    '1d'
    """
    if kind is not None and kind not in KINDS:
        raise InputError(f"{kind!r:.60} is not a kind of line. {suggest(str(kind), KINDS)}", "kind")
    path = Path(file)
    if os.path.lexists(path):
        raise InputError("this already exists. Choose another name, or remove it first.", source=str(path))
    write_atomically(path, (FOLDER / f"{kind or _WITH_NO_KIND}.toml").read_bytes())
    return path
