"""A TOML file that says which records belong to which part of a scenario, and how each is read."""

import os
import tomllib
from collections.abc import Callable, Mapping
from dataclasses import Field, dataclass
from pathlib import Path
from typing import Any, TypeAlias, cast

from pydantic import TypeAdapter, ValidationError

from ...calibration.durations.fit import DurationFit, fit_durations
from ...calibration.lives import LifeFit, fit_life
from ...calibration.options import DurationOptions, FitOptions, LifeOptions, WearOptions, form_of, options_of
from ...calibration.wear.fit import WearFit, fit_wear
from ...files.text import read_text
from ...model.errors import InputError, speaking_to, suggest
from ...model.sections import LAW_KEYS
from ...model.units import Units

Fit: TypeAlias = WearFit | LifeFit | DurationFit

_MAX_BYTES = 2**20


@dataclass(frozen=True)
class RecordsSection:
    """What a section of the file takes, the function that fits it, and what that gives."""

    options: type[FitOptions]
    fit: Callable[..., Fit]
    result: type[Fit]


SECTIONS = {
    "wear": RecordsSection(WearOptions, fit_wear, WearFit),
    "life": RecordsSection(LifeOptions, fit_life, LifeFit),
    **dict.fromkeys(LAW_KEYS, RecordsSection(DurationOptions, fit_durations, DurationFit)),
}
# Above the sections, any option may stand.
_ANY_OPTION = options_of(DurationOptions) | options_of(WearOptions) | options_of(LifeOptions)


def fit_records(file: str | os.PathLike[str], units: Units | None = None) -> dict[str, Fit]:
    """The fit that each section asks for. Keys above the sections hold for all that take them.

    The `units` of the scenario give the period where the file does not, and the working week.
    """
    path = Path(file)
    keys = _parse(path)
    tables = {name: keys.pop(name) for name in SECTIONS if isinstance(keys.get(name), dict)}
    for name, value in keys.items():
        if isinstance(value, dict) and name not in _ANY_OPTION:
            raise InputError(f"unknown key. {suggest(name, SECTIONS)}", name, str(path))
    shared = _checked(_ANY_OPTION, keys, "", path)
    if not tables:
        raise InputError(f"it names no records. Add a section from: {', '.join(SECTIONS)}.", source=str(path))
    return {name: _fit_section(name, shared, own, path, units) for name, own in tables.items()}


def _parse(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(read_text(path, max_bytes=_MAX_BYTES))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(
            f"this is not valid TOML: {error}. `wearline fit example FOLDER` writes a records.toml to "
            "compare with.",
            source=str(path),
        ) from None


def _checked(
    taken: Mapping[str, Field[Any]], keys: dict[str, Any], prefix: str, path: Path
) -> dict[str, Any]:
    options = {key.replace("-", "_"): value for key, value in keys.items()}
    for name, value in options.items():
        if name == "file":
            problem = "" if isinstance(value, str) else f"{value!r:.60} will not do. Write text in quotes."
        elif name in taken:
            problem = _fault_in(value, taken[name])
        else:
            problem = f"unknown key. {suggest(name, ['file', *taken])}"
        if problem:
            raise InputError(problem, prefix + name, str(path))
    return options


def _fault_in(value: Any, option: Field[Any]) -> str:
    form = form_of(option)
    try:
        # Unless it is strict, pydantic takes "no" for false, and then the fit would take it for true.
        TypeAdapter(cast(Any, option.type)).validate_python(
            value, strict=form.on_command_line in (bool, float)
        )
    except ValidationError:
        return f"{value!r:.60} will not do. Write {form.advice}."
    return ""


def _fit_section(
    name: str, shared: dict[str, Any], own: dict[str, Any], path: Path, units: Units | None
) -> Fit:
    section = SECTIONS[name]
    own = _checked(options_of(section.options), own, f"{name}.", path)
    # Ends that stand above the sections are those of work orders, and not of lives.
    taken = {"file", *options_of(section.options)} - ({"start", "end"} if name == "life" else set())
    inherited = {key: value for key, value in shared.items() if key in taken}
    of_no_use = section.options.of_no_use(inherited | own)
    options = {key: value for key, value in inherited.items() if key not in of_no_use} | own
    if "file" not in options:
        raise InputError("this key is missing. Name a CSV or XLSX file.", f"{name}.file", str(path))
    records = path.parent / options.pop("file").replace("\\", "/")
    try:
        with speaking_to("toml"):
            return section.fit(records, **options, _units=units)
    except InputError as error:
        raise InputError(str(error), name, str(path)) from None
