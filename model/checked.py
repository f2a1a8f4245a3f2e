"""The base of scenarios and laws: frozen, checked by pydantic, and failing with one plain message."""

import numbers
from typing import Annotated, Any, ClassVar, get_args

import numpy as np
from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationError

from .arrays import Floats
from .errors import InputError, MatrixError, suggest, warn

_FIXES = {
    "int_from_float": "is not a whole number. Round it, or choose a smaller unit",
    "greater_than": "is too small. Use a value above {gt:,g}",
    "greater_than_equal": "is too small. Use {ge:,g} or more",
    "less_than_equal": "is too large. The limit is {le:,g}",
    "tuple_type": "is not a list. Write the values in brackets, as in [1, 2]",
    "model_type": "is not a table. Write it as a [section] with its keys below",
    "literal_error": "is not known. Choose {expected}",
    "string_too_long": "is too long. The limit is {max_length} characters",
    "string_type": "is not text. Put it in quotes",
}

_LARGEST = 1e300  # Beyond this, the next product would overflow.

# How far a row of probabilities may miss 1. A miss of 0.001, as in 0.333 three times, is always taken for
# rounding, and one of more than 0.02 never is. Each bound has a little room for binary fractions.
_MISS_ALWAYS_ROUNDING = 0.001001
_MISS_NEVER_ROUNDING = 0.0201
_WORTH_A_WARNING = 1e-9
_AS_GOOD_AS_EXACT = 1e-13
_MOST_DECIMALS = 6


def as_number(value: Any) -> Any:
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise InputError(f"{value!r:.60} is not a number. Write one without quotes, with a decimal point.")
    if value < -_LARGEST or not value <= _LARGEST:
        raise InputError(f"{value!s:.60} is not a finite number. Write an ordinary one.")
    return value.item() if isinstance(value, np.generic) else value


Number = Annotated[float, BeforeValidator(as_number)]
Whole = Annotated[int, BeforeValidator(as_number)]


class Checked(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)
    other_keys: ClassVar[tuple[str, ...]] = ()  # that may be written, and stand for some of the fields

    def __init__(self, /, **values: Any) -> None:
        try:
            super().__init__(**values)
        except ValidationError as error:
            raise _explain(error, type(self)) from None

    def to_dict(self) -> dict[str, Any]:
        """The keys and values as a scenario file has them."""
        return self.model_dump(mode="json", exclude_none=True)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, type(self)) and self.to_dict() == other.to_dict()

    def __hash__(self) -> int:
        return hash(repr(self.to_dict()))


def _explain(error: ValidationError, owner: type[Checked]) -> InputError:
    """The first of pydantic's findings, as a key, a cause and a fix."""
    findings = error.errors()
    # A misspelt key also leaves the right one missing, and the misspelling is the cause.
    unknown_keys = [finding for finding in findings if finding["type"] == "extra_forbidden"]
    first = (unknown_keys or findings)[0]
    path = list(first["loc"])
    context = first.get("ctx", {})
    given = f"{first['input']!r:.60}"

    if isinstance(context.get("error"), InputError):
        path.append(context["error"].key)
        problem = context["error"].problem
    elif unknown_keys:
        key = str(path[-1])
        problem = f"unknown key. {suggest(key, _keys_for(key, owner))}"
    elif first["type"] == "missing":
        problem = "this key is missing. Add it; `wearline init` writes a scenario with every key."
    elif first["type"] in _FIXES:
        problem = f"{given} {_FIXES[first['type']].format(**context)}."
    else:
        problem = f"{given} will not do. {first['msg']}."
    return InputError(problem, _dotted(path))


def _dotted(path: list[int | str]) -> str:
    """A key as messages name it, such as machine.transitions[2][3]."""
    steps = [f"[{step}]" if isinstance(step, int) else step for step in path if step != ""]
    return ".".join(steps).replace(".[", "[")


def _keys_for(key: str, owner: type[Checked]) -> list[str]:
    """The keys that may have been meant: the same one in a section, or else the owner's own."""
    in_sections = []
    for name, field in owner.model_fields.items():
        kinds = get_args(field.annotation) or [field.annotation]  # An optional section is a union with None.
        if any(key in _own_keys(kind) for kind in kinds):
            in_sections.append(f"{name}.{key}")
    return in_sections or _own_keys(owner)


def _own_keys(kind: Any) -> list[str]:
    return [*getattr(kind, "model_fields", ()), *getattr(kind, "other_keys", ())]


def rescale(rows: Floats, label: str) -> Floats:
    """Make rows of probabilities sum to 1, where they miss it only by rounding. `label` takes {row}."""
    totals = rows.sum(axis=1)
    misses = np.abs(totals - 1)
    noticed = np.flatnonzero(misses > _WORTH_A_WARNING)
    for row in noticed:
        if misses[row] > _rounding_error(rows[row]):
            raise MatrixError(
                f"the sum of {label.format(row=row)} is {totals[row]:.6g}, not 1. Correct the values.",
                row=int(row),
            )
    if noticed.size:
        others = f", and so were {noticed.size - 1} more" if noticed.size > 1 else ""
        warn(
            f"The sum of {label.format(row=noticed[0])} is {totals[noticed[0]]:.9g}. "
            f"It was rescaled to 1{others}."
        )
    # Leaving near-exact rows alone makes a second pass change nothing.
    return rows / np.where(misses > _AS_GOOD_AS_EXACT, totals, 1.0)[:, None]


def _rounding_error(row: Floats) -> float:
    """How far from 1 the sum may be, given the decimals to which the row was written."""
    decimals = 2
    while decimals < _MOST_DECIMALS and not np.allclose(row, row.round(decimals), rtol=0, atol=1e-12):
        decimals += 1
    # Each entry can be off by half a unit in its last place, though never all of them by quite so much.
    half_a_unit = 0.5 * 10.0**-decimals
    explained = (np.count_nonzero(row) - 0.5) * half_a_unit
    return float(np.clip(explained, _MISS_ALWAYS_ROUNDING, _MISS_NEVER_ROUNDING))
