"""A TOML file that says which records belong to which part of a scenario, and how each is read."""

import datetime
import os
import tomllib
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, TypeAlias

from pydantic import StrictBool, ValidationError, ValidatorFunctionWrapHandler, WrapValidator

from ...calibration.durations.fit import DurationFit, fit_durations
from ...calibration.lives import LifeFit, fit_life
from ...calibration.wear.fit import WearFit, fit_wear
from ...files.text import read_text
from ...model.checked import Checked
from ...model.errors import InputError, speaking_of_keys, suggest
from ...model.scenario import LAW_KEYS

Fit: TypeAlias = WearFit | LifeFit | DurationFit

_MAX_BYTES = 2**20

# A column of durations has no use for these, so it is not given them from above the sections.
_ONLY_WITH_ENDS = ("as_of", "blank_end")


def _written_as(advice: str) -> WrapValidator:
    """One message for a value of the wrong type, where pydantic would give one for each type allowed."""

    def check(value: Any, handler: ValidatorFunctionWrapHandler) -> Any:
        try:
            handler(value)
        except ValidationError:
            raise InputError(f"{value!r:.60} will not do. Write {advice}.") from None
        return value

    return WrapValidator(check)


_Flag = Annotated[StrictBool | None, _written_as("true or false")]
_Text = Annotated[str | None, _written_as("text in quotes")]
_Name = Annotated[str | int | None, _written_as("a name in quotes, or a number")]
_Names = Annotated[str | int | list[str | int] | None, _written_as("a name in quotes, or a list of them")]
_List = Annotated[str | list[str | float] | None, _written_as("a list, or text in quotes")]
_Value: TypeAlias = str | float | datetime.datetime | datetime.date
_Values = Annotated[_Value | list[_Value] | None, _written_as("a value, or a list of them")]
_Moment = Annotated[_Value | None, _written_as("a date or a number")]
_Period = Annotated[str | float | None, _written_as('a number, or text such as "8h"')]
_Share = Annotated[float | None, _written_as("a number such as 0.95")]
_Where = Annotated[
    str | list[str] | dict[str, Any] | None,
    _written_as('a table such as { kind = "corrective" }, or a list such as ["kind!=test"]'),
]


class _CommonKeys(Checked):
    file: _Text = None
    where: _Where = None
    period: _Period = None
    missing: _Values = None
    drop_invalid: _Flag = None
    sheet: _Name = None
    separator: _Text = None
    decimal: _Text = None
    dates: _Text = None
    encoding: _Text = None


class _DurationKeys(_CommonKeys):
    column: _Name = None
    start: _Names = None
    end: _Names = None
    censored: _Name = None
    as_of: _Moment = None
    blank_end: _Text = None


class _WearKeys(_CommonKeys):
    unit: _Names = None
    time: _Name = None
    state: _Name = None
    wide: _Flag = None
    before: _Name = None
    edges: _List = None
    states: _List = None
    adjacent: _Flag = None
    new_life: _Flag = None
    worst_so_far: _Flag = None
    timed_failures: _Flag = None
    confidence: _Share = None


class _LifeKeys(_CommonKeys):
    unit: _Names = None
    time: _Name = None
    event: _Name = None
    failure: _Values = None
    running: _Values = None
    as_of: _Moment = None


class _SharedKeys(_DurationKeys, _WearKeys, _LifeKeys):
    """Above the sections, any key may stand."""


@dataclass(frozen=True)
class RecordsSection:
    """What a section of the file takes, the function that fits it, and what that gives."""

    keys: type[Checked]
    fit: Callable[..., Fit]
    result: type[Fit]


SECTIONS = {
    "wear": RecordsSection(_WearKeys, fit_wear, WearFit),
    "life": RecordsSection(_LifeKeys, fit_life, LifeFit),
    **dict.fromkeys(LAW_KEYS, RecordsSection(_DurationKeys, fit_durations, DurationFit)),
}


def fit_records(file: str | os.PathLike[str]) -> dict[str, Fit]:
    """The fit that each section asks for. Keys above the sections hold for all that take them."""
    path = Path(file)
    keys = _parse(path)
    tables = {name: keys.pop(name) for name in SECTIONS if isinstance(keys.get(name), dict)}
    for name, value in keys.items():
        if isinstance(value, dict) and name not in _SharedKeys.model_fields:
            raise InputError(f"unknown key. {suggest(name, SECTIONS)}", name, str(path))
    shared = _checked(_SharedKeys, keys, "", path)
    if not tables:
        raise InputError(f"it names no records. Add a section from: {', '.join(SECTIONS)}.", source=str(path))
    return {name: _fit_section(name, shared, own, path) for name, own in tables.items()}


def _parse(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(read_text(path, max_bytes=_MAX_BYTES))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(
            f"this is not valid TOML: {error}. `wearline fit example FOLDER` writes a records.toml to "
            "compare with.",
            source=str(path),
        ) from None


def _checked(model: type[Checked], keys: dict[str, Any], prefix: str, path: Path) -> dict[str, Any]:
    options = {key.replace("-", "_"): value for key, value in keys.items()}
    try:
        model(**options)
    except InputError as error:
        raise InputError(error.problem, prefix + error.key, str(path)) from None
    return options


def _fit_section(name: str, shared: dict[str, Any], own: dict[str, Any], path: Path) -> Fit:
    section = SECTIONS[name]
    taken = set(section.keys.model_fields)
    has_ends = "start" in own or "start" in shared
    if section.result is DurationFit and not has_ends:
        taken.difference_update(_ONLY_WITH_ENDS)
    options = {key: value for key, value in shared.items() if key in taken}
    options |= _checked(section.keys, own, f"{name}.", path)
    if "file" not in options:
        raise InputError("this key is missing. Name a CSV or XLSX file.", f"{name}.file", str(path))
    records = path.parent / options.pop("file").replace("\\", "/")
    try:
        with speaking_of_keys():
            return section.fit(records, **options)
    except InputError as error:
        raise InputError(str(error), name, str(path)) from None
