"""Scenarios as TOML files: a user's own, the bundled ones, and a first one to edit."""

import json
import os
import re
import tomllib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import tomli_w

from ..model.errors import InputError, suggest, warn
from ..model.figures import as_units
from ..model.laws.law import Law
from ..model.limits import MAX_SCENARIO_BYTES
from ..model.overrides import with_overrides
from ..model.scenario import Scenario, as_written, can_change_its_period, named
from ..model.units import Units
from .atomic import write_atomically
from .text import read_text

FOLDER = Path(__file__).parent / "scenarios"
# What `init` writes for each kind of line.
KINDS = {
    "grades": "grades.start.toml",
    "life": "life.start.toml",
    "bearing": "bearing.toml",
    "pump": "pump.toml",
    "paper": "paper.toml",
}
_WITH_NO_KIND = "workshop.toml"
# What `fit example` writes: synthetic records, and the file that describes them.
_EXAMPLE_RECORDS = ("inspections.csv", "work-orders.csv", "failures.csv", "records.start.toml")
_MATRIX_FILE_KEYS = ("file", "sheet", "decimal", "encoding")
_LIST_OF_NUMBERS = re.compile(r"\[\n((?: +[-+.\de]+,\n)+) *\]")


def bundled_names() -> list[str]:
    return sorted(path.stem for path in FOLDER.glob("*.toml") if not path.match("*.start.toml"))


def load(source: str | os.PathLike[str] = "paper", changes: Mapping[str, Any] | None = None) -> Scenario:
    """Read and check a scenario.

    Args:
        source: A TOML file, or a bundled name: "paper", "textbook", "workshop", "press", "grades", "life",
            "bearing" or "pump".
        changes: New values by dotted key, made before the scenario is checked.

    Returns:
        The `Scenario`. Bad input raises an `InputError` that names the key, the cause and the fix.

    >>> import wearline
    >>> wearline.load("press", {"general_order.lead_time.mean": "2w"}).general_order.lead_time.mean
    336.0
    """
    with _opened(source, changes or {}) as (keys, path):
        machine = keys.get("machine")
        if isinstance(machine, dict) and isinstance(machine.get("transitions"), str | dict):
            machine["transitions"] = _matrix_from_file(machine["transitions"], path.parent)
        line = named(Scenario(**keys), path.stem)
    if any(key.startswith("units") for key in changes or {}):
        _warn_of_other_periods(source, line)
    return line


def _warn_of_other_periods(source: str | os.PathLike[str], line: Scenario) -> None:
    with suppress(InputError):  # The changes may be what mends the units.
        key = line.units.departure_from(load_units(source, {}))
        if key not in (None, "units.currency") and not can_change_its_period(line):
            warn(
                f"{key} was changed, but some times or rates in {source} have no unit. Those count periods, "
                "so this is another plant. To keep the plant as it is, write each with its unit."
            )


def load_units(source: str | os.PathLike[str], changes: Mapping[str, Any]) -> Units:
    """Of a scenario that need not be whole, since records are to be fitted in its periods first."""
    with _opened(source, changes) as (keys, _):
        return as_units(keys.get("units"))


def init(file: str | os.PathLike[str], *, kind: str | None = None) -> Path:
    """Write a scenario to edit. An existing file is never replaced.

    Args:
        file: The TOML file to write.
        kind: "grades" for a machine whose condition is graded, "life" for one of which only the age is known,
            "pump" and "bearing" for the same in a plant that works two shifts, or "paper" for the line of
            Gan and Shi (2014). By default, a small line with no plant rules.

    Returns:
        The path of the file.

    >>> import wearline
    >>> wearline.load(wearline.init("pump.toml", kind="life")).units.period
    '1d'
    """
    if kind is not None and kind not in KINDS:
        raise InputError(f"{kind!r:.60} is not a kind of line. {suggest(str(kind), KINDS)}", "kind")
    _copy_bundled({Path(file): KINDS[kind] if kind else _WITH_NO_KIND}, "name")
    return Path(file)


def copy_example(folder: str | os.PathLike[str]) -> list[Path]:
    copies = {Path(folder, name.replace(".start", "")): name for name in _EXAMPLE_RECORDS}
    _copy_bundled(copies, "folder")
    return list(copies)


def _copy_bundled(copies: Mapping[Path, str], choice: str) -> None:
    """No file is replaced. `choice` is what the user can change to avoid that."""
    for path in filter(os.path.lexists, copies):
        raise InputError(
            f"this already exists. Choose another {choice}, or remove it first.", source=str(path)
        )
    for path, name in copies.items():
        write_atomically(path, (FOLDER / name).read_bytes())


@contextmanager
def _opened(
    given: str | os.PathLike[str], changes: Mapping[str, Any]
) -> Iterator[tuple[dict[str, Any], Path]]:
    """A scenario's keys, with `changes` made, and its path. Errors in using them are blamed on the file."""
    source = os.fspath(given)
    path = Path(source)
    # Unlike Path's methods, these do not raise on a name that is too long.
    if source in bundled_names() and not os.path.isfile(source):  # noqa: PTH113
        path = FOLDER / f"{source}.toml"
    elif not os.path.exists(source):  # noqa: PTH110
        raise InputError(
            "there is no such file. Check the path, or name a bundled scenario. "
            + suggest(source, bundled_names()),
            source=source,
        )
    try:
        yield with_overrides(_parse(read_text(path, max_bytes=MAX_SCENARIO_BYTES)), changes), path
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
    return _what_figures_became(scenario) + _LIST_OF_NUMBERS.sub(_on_one_line, text)


def _what_figures_became(line: Scenario) -> str:
    """Comments that set a plant's own figures beside their values in periods."""
    became = {
        "buffer.surplus": f"fill_rate = {line.buffer.fill_rate}, drain_rate = {line.buffer.drain_rate}",
        "machine.mean_stays": "the transitions below",
        "machine.sudden_failure": "part of the transitions below",
    }
    comments = [
        f"# {key} = {_briefly(written)}\n#   became {became.get(key) or _briefly(line.value_at(key))}\n"
        for key, written in sorted(as_written(line).items())
    ]
    heading = f"# Your figures, counted in periods of {_briefly(line.units.period)}:\n"
    return "".join([heading, *comments, "\n"]) if comments else ""


def _briefly(value: Any) -> str:
    if isinstance(value, Law | Mapping):
        keys = value.to_dict() if isinstance(value, Law) else value
        return "{ " + ", ".join(f"{key} = {_briefly(each)}" for key, each in keys.items()) + " }"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_briefly, value))}]"
    return f"{value:.6g}" if isinstance(value, float) else json.dumps(value, default=str)


def _on_one_line(numbers: re.Match[str]) -> str:
    """tomli-w gives each number a line of its own, which makes a matrix hard to read."""
    return "[" + " ".join(numbers[1].split()).removesuffix(",") + "]"
