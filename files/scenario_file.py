"""Scenarios as TOML files."""

import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import tomli_w

from ..model.errors import InputError, suggest
from ..model.limits import MAX_SCENARIO_BYTES
from ..model.overrides import with_overrides
from ..model.scenario import Scenario
from .text import read_text

_MATRIX_FILE_KEYS = ("file", "sheet", "decimal", "encoding")
_LIST_OF_NUMBERS = re.compile(r"\[\n((?: +[-+.\de]+,\n)+) *\]")


def read_scenario(path: Path, changes: Mapping[str, Any], source: str) -> Scenario:
    """Read and check a scenario, with `changes` made first. Errors are blamed on `source`."""
    try:
        keys = with_overrides(_parse(read_text(path, max_bytes=MAX_SCENARIO_BYTES)), changes)
        machine = keys.get("machine")
        if isinstance(machine, dict) and isinstance(machine.get("transitions"), str | dict):
            machine["transitions"] = _matrix_from_file(machine["transitions"], path.parent)
        return Scenario(**keys)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(
            f"this is not valid TOML: {error}. Use straight quotes, and numbers such as 0.6. "
            "`wearline init` writes a file to compare with, and `wearline fit` reads records.",
            source=source,
        ) from None
    except InputError as error:
        raise InputError(error.problem, error.key, error.source or source) from None


def _parse(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError:
        # Text that was pasted from a page or a mail can hold no-break spaces, which nobody can see.
        return tomllib.loads(text.replace("\N{NO-BREAK SPACE}", " "))


def _matrix_from_file(entry: str | dict[str, Any], folder: Path) -> Any:
    from .matrix import read_matrix

    options = {"file": entry} if isinstance(entry, str) else dict(entry)
    unknown = sorted(options.keys() - _MATRIX_FILE_KEYS)
    if unknown:
        key = unknown[0]
        raise InputError(f"unknown key. {suggest(key, _MATRIX_FILE_KEYS)}", f"machine.transitions.{key}")
    if "file" not in options:
        raise InputError("this key is missing. Name a CSV or XLSX file.", "machine.transitions.file")
    path = folder / str(options.pop("file")).replace("\\", "/")
    return read_matrix(path, **{key: str(value) for key, value in options.items()})


def as_toml(scenario: Scenario) -> str:
    """The scenario as the text of a file that gives it again."""
    text = tomli_w.dumps(scenario.to_dict())
    return _LIST_OF_NUMBERS.sub(_on_one_line, text)


def _on_one_line(numbers: re.Match[str]) -> str:
    """tomli-w gives each number a line of its own, which makes a matrix hard to read."""
    return "[" + " ".join(numbers[1].split()).removesuffix(",") + "]"
