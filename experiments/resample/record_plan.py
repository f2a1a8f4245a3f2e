"""A TOML file that says which records belong to which part of a scenario, and how each is read."""

import inspect
import tomllib
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ...calibration.durations.fit import DurationFit, fit_durations
from ...calibration.wear.fit import WearFit, fit_wear
from ...files.text import read_text
from ...model.errors import InputError, suggest
from ...model.scenario import LAW_KEYS

Fit = WearFit | DurationFit

FITTERS: dict[str, Callable[..., Fit]] = {"wear": fit_wear, **dict.fromkeys(LAW_KEYS, fit_durations)}

_MAX_BYTES = 2**20
_FLAG = (bool,), "true or false"
_LIST = (str, list), "a list, or text in quotes"
_KINDS: dict[str, tuple[tuple[type, ...], str]] = {
    **dict.fromkeys(("adjacent", "new_life", "timed_failures", "drop_invalid"), _FLAG),
    **dict.fromkeys(("unit", "edges", "states"), _LIST),
    "where": ((str, dict), 'a table such as { kind = "corrective" }'),
    "period": ((str, int, float), 'a number, or text such as "8h"'),
    "as_of": ((object,), "a date or a number"),
    "sheet": ((str, int), "a name in quotes"),
    "confidence": ((float,), "a number such as 0.95"),
}


def fit_plan(path: Path) -> dict[str, Fit]:
    """The fit that each section asks for. Keys above the sections hold for all that take them."""
    try:
        keys = tomllib.loads(read_text(path, max_bytes=_MAX_BYTES))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(
            f"this is not valid TOML: {error}. `wearline fit example FOLDER` writes a records.toml to "
            "compare with.",
            source=str(path),
        ) from None
    sections = {name: keys.pop(name) for name in FITTERS if isinstance(keys.get(name), dict)}
    shared = _checked(keys, [*_options(fit_wear), *_options(fit_durations)], path, "")
    if not sections:
        raise InputError(f"it names no records. Add a section from: {', '.join(FITTERS)}.", source=str(path))
    return {name: _fit_section(name, shared, own, path) for name, own in sections.items()}


def _fit_section(name: str, shared: dict[str, Any], own: dict[str, Any], path: Path) -> Fit:
    known = _options(FITTERS[name])
    options = {key: shared[key] for key in shared if key in known} | _checked(own, known, path, f"{name}.")
    if "file" not in options:
        raise InputError("this key is missing. Name a CSV or XLSX file.", f"{name}.file", str(path))
    try:
        return FITTERS[name](path.parent / options.pop("file").replace("\\", "/"), **options)
    except InputError as error:
        advice = ' Here, an option such as --as-of X is the key as_of = "X".' if "--" in str(error) else ""
        raise InputError(f"{error}{advice}", name, str(path)) from None


def _options(fitter: Callable[..., Fit]) -> list[str]:
    return list(inspect.signature(fitter).parameters)


def _checked(keys: dict[str, Any], known: list[str], path: Path, prefix: str) -> dict[str, Any]:
    options = {key.replace("-", "_"): value for key, value in keys.items()}
    for key, value in options.items():
        if key not in known:
            choices = dict.fromkeys(known if prefix or not isinstance(value, dict) else FITTERS)
            raise InputError(f"unknown key. {suggest(key, choices)}", prefix + key, str(path))
        kinds, wanted = _KINDS.get(key, ((str,), "text in quotes"))
        if not isinstance(value, kinds):
            raise InputError(f"{value!r:.60} will not do. Write {wanted}.", prefix + key, str(path))
    return options
