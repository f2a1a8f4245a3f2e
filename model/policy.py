"""When to place a general order."""

import json
import numbers
import os
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ..files.text import read_text
from .arrays import Flags, Ints
from .errors import InputError, suggest
from .scenario import Scenario, require_scenario

_NAMES = ("optimal", "run-to-failure", "order-at-once", "order-from-N")
_MAX_POLICY_BYTES = 256 * 2**20


@dataclass(frozen=True, eq=False)
class Policy:
    """`order_table[b, i]` says whether to order with b in the buffer and the machine in wear state i."""

    order_table: Flags

    def __post_init__(self) -> None:
        table = np.array(self.order_table, dtype=bool)
        table.flags.writeable = False
        object.__setattr__(self, "order_table", table)

    @classmethod
    def from_limits(cls, limits: Sequence[int] | Ints, wear_states: int) -> "Policy":
        """Order when the wear is at least `limits[b]`; a limit of `wear_states` waits for failure."""
        return cls(np.arange(wear_states) >= np.asarray(limits)[:, None])

    @property
    def control_limits(self) -> tuple[int, ...] | None:
        """The limits that give this table, or None if it has another form."""
        if (self.order_table[:, :-1] > self.order_table[:, 1:]).any():
            return None
        return tuple((~self.order_table).sum(axis=1).tolist())

    @property
    def name(self) -> str:
        """The policy as a part of a sentence."""
        return str(self) if self.control_limits is None else f"control limits {self}"

    def to_dict(self) -> dict[str, Any]:
        limits = self.control_limits
        if limits is None:
            return {"control_limits": None, "order_table": self.order_table.tolist()}
        return {"control_limits": list(limits)}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Policy) and np.array_equal(self.order_table, other.order_table)

    def __hash__(self) -> int:
        return hash(self.order_table.tobytes())

    def __str__(self) -> str:
        limits = self.control_limits
        return "an order table" if limits is None else limits_text(limits)

    def __repr__(self) -> str:
        return f"<Policy: {self}>"


PolicyLike = Policy | str | os.PathLike[str] | Sequence[int] | Sequence[Sequence[bool]] | Ints | Flags


def limits_text(limits: Sequence[int]) -> str:
    """Limits as `--policy` takes them; the middle of a long list is left out."""
    shown = limits if len(limits) <= 16 else [*limits[:6], "...", *limits[-3:]]
    return ",".join(map(str, shown))


def as_policy(scenario: Scenario, given: PolicyLike) -> Policy:
    """The policy that limits, a table, a name or a file describes, checked against the scenario."""
    require_scenario(scenario)
    levels, states = scenario.buffer.capacity + 1, scenario.wear_states
    if isinstance(given, str | os.PathLike):
        text = os.fspath(given).strip()
        if text in ("run-to-failure", "order-at-once"):
            return Policy(np.full((levels, states), text == "order-at-once"))
        if same := re.fullmatch(r"order-from-(\d{1,9})", text):
            return _from_list([int(same[1])] * levels, levels, states)
        if re.fullmatch(r"[\[(]?[-+\d\s,.;]+[\])]?", text):
            words = re.split(r"\s*[,;]\s*|\s+", text.strip("[]() "))
            return _from_list([int(w) if w.isdecimal() else w for w in words], levels, states)
        return _from_file(Path(text), levels, states)
    return _from_list(given.order_table if isinstance(given, Policy) else given, levels, states)


def _from_file(path: Path, levels: int, states: int) -> Policy:
    if not os.path.exists(path):  # noqa: PTH110 (Path.exists raises on a name that is too long)
        raise InputError(
            f"'{path}' is not a list of limits, a policy's name or a file. {suggest(str(path), _NAMES)}",
            "policy",
        )
    text = read_text(path, max_bytes=_MAX_POLICY_BYTES)
    try:
        stored = json.loads(text)
        return _from_list(stored["control_limits"] or stored["order_table"], levels, states)
    except InputError as error:
        raise InputError(error.problem, "control_limits", str(path)) from None
    except (ValueError, KeyError, TypeError, RecursionError):
        raise InputError(
            "this is not JSON with `control_limits`. Write one with `wearline solve --json > FILE`.",
            source=str(path),
        ) from None


def _from_list(given: Any, levels: int, states: int) -> Policy:
    if not hasattr(given, "__len__"):
        raise InputError(f"{given!r:.60} is no policy. Give limits, a table, a name or a file.", "policy")
    rows = list(given)
    if len(rows) != levels:
        raise InputError(
            f"there are {len(rows)} limits or rows, but the buffer has {levels} levels. "
            f"Give one for each level from 0 to {levels - 1}, or order-from-N for one limit at all of them.",
            "policy",
        )
    if isinstance(rows[0], list | tuple | np.ndarray):
        if any(np.shape(row) != (states,) for row in rows) or not np.isin(rows, (0, 1)).all():
            raise InputError(
                f"each row of an order table needs {states} values, true or false: one for each wear state.",
                "policy",
            )
        return Policy(np.array(rows))
    for level, limit in enumerate(rows):
        if not isinstance(limit, numbers.Real) or limit not in range(states + 1):
            shown = (
                f"the text {limit!r:.60}"
                if isinstance(limit, str) and limit.isdecimal()
                else f"{limit!s:.60}"
            )
            raise InputError(
                f"the limit for buffer level {level} is {shown}. "
                f"Use a whole number from 0 to {states}, where {states} waits for failure.",
                "policy",
            )
    return Policy.from_limits(rows, states)
