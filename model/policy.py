"""When to order the spare part and, on a line with a shelf, when to fit it."""

import numbers
import os
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .arrays import Flags, Ints
from .errors import InputError
from .policy_text import limits_in_text
from .scenario import Scenario, require_scenario

_MOST_LIMITS_SHOWN = 16


@dataclass(frozen=True, eq=False)
class Policy:
    """What to do with b in the buffer and the machine in wear state i.

    Args:
        order_table: `[b, i]` says whether to place a general order, if this life has had no order yet.
        maintenance_table: `[b, i]` says whether to fit a part that is on hand. None without a shelf.

    `control_limits` and `maintenance_limits` give each table as the least wear at which it acts, for
    each level. They are None if the table has another form.

    >>> import wearline
    >>> policy = wearline.Policy.from_limits([2, 1, 0], wear_states=3, maintenance_limits=[3, 3, 2])
    >>> print(policy)
    2,1,0/3,3,2
    >>> policy.order_table[1].tolist()
    [False, True, True]
    """

    order_table: Flags
    maintenance_table: Flags | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "order_table", _read_only(self.order_table))
        if self.maintenance_table is not None:
            object.__setattr__(self, "maintenance_table", _read_only(self.maintenance_table))

    @classmethod
    def from_limits(
        cls,
        limits: Sequence[int] | Ints,
        wear_states: int,
        maintenance_limits: Sequence[int] | Ints | None = None,
    ) -> "Policy":
        """Act when the wear is at least the level's limit. A limit of `wear_states` waits for failure."""
        if maintenance_limits is None:
            return cls(table_of(limits, wear_states))
        return cls(table_of(limits, wear_states), table_of(maintenance_limits, wear_states))

    @property
    def control_limits(self) -> tuple[int, ...] | None:
        """The limits that give the order table, or None if it has another form."""
        return limits_of(self.order_table)

    @property
    def maintenance_limits(self) -> tuple[int, ...] | None:
        """The limits that give the maintenance table. None if it has another form, or there is no shelf."""
        return None if self.maintenance_table is None else limits_of(self.maintenance_table)

    @property
    def has_limits(self) -> bool:
        """Whether every part of the policy has the form of limits."""
        has_second_part = self.maintenance_table is not None
        return self.control_limits is not None and not (has_second_part and self.maintenance_limits is None)

    def to_dict(self) -> dict[str, Any]:
        """Each part's limits, or null and its table. Without a shelf, both maintenance keys are null."""
        if self.maintenance_table is None:
            return self.identity() | {"maintenance_limits": None, "maintenance_table": None}
        return self.identity()

    def identity(self) -> dict[str, Any]:
        """The keys of the parts that the policy has. A checkpoint holds their digest."""
        keys = _stored(self.order_table, "control_limits", "order_table")
        if self.maintenance_table is not None:
            keys |= _stored(self.maintenance_table, "maintenance_limits", "maintenance_table")
        return keys

    def _as_bytes(self) -> tuple[object, ...]:
        maintenance = None if self.maintenance_table is None else self.maintenance_table.tobytes()
        return self.order_table.shape, self.order_table.tobytes(), maintenance

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Policy) and self._as_bytes() == other._as_bytes()

    def __hash__(self) -> int:
        return hash(self._as_bytes())

    def __str__(self) -> str:
        order = self.control_limits
        maintenance = self.maintenance_limits
        order_text = "an order table" if order is None else limits_text(order)
        if self.maintenance_table is None:
            return order_text
        maintenance_text = "a maintenance table" if maintenance is None else limits_text(maintenance)
        return order_text + ("/" if self.has_limits else " and ") + maintenance_text

    def __repr__(self) -> str:
        return f"<Policy: {self}>"


PolicyLike = Policy | str | os.PathLike[str] | Sequence[int] | Sequence[Sequence[bool]] | Ints | Flags


def table_of(limits: Sequence[int] | Ints, wear_states: int) -> Flags:
    """[b, i]: whether i is at least the limit for level b."""
    return np.arange(wear_states) >= np.asarray(limits)[:, None]


def limits_of(table: Flags) -> tuple[int, ...] | None:
    """The limits that give this table, or None if it has another form."""
    acts_and_then_waits = table[:, :-1] > table[:, 1:]
    if acts_and_then_waits.any():
        return None
    return tuple((table.shape[1] - table.sum(axis=1)).tolist())


def limits_text(limits: Sequence[int]) -> str:
    """Limits as a policy is typed; the middle of a long list is left out."""
    shown = limits if len(limits) <= _MOST_LIMITS_SHOWN else [*limits[:6], "...", *limits[-3:]]
    return ",".join(map(str, shown))


def _read_only(table: Any) -> Flags:
    copy = np.array(table, dtype=bool, order="C")
    copy.flags.writeable = False
    return copy


def _stored(table: Flags, limits_key: str, table_key: str) -> dict[str, Any]:
    limits = limits_of(table)
    if limits is None:
        return {limits_key: None, table_key: table.tolist()}
    return {limits_key: list(limits)}


def as_policy(scenario: Scenario, given: PolicyLike) -> Policy:
    """The policy that limits, a table or a name describes, checked against the scenario."""
    require_scenario(scenario)
    if isinstance(given, Policy):
        return policy_from_parts(scenario, given.order_table, given.maintenance_table)
    if not isinstance(given, str | os.PathLike):
        return policy_from_parts(scenario, given, None)

    return policy_from_parts(scenario, *limits_in_text(os.fspath(given), scenario))


def policy_from_parts(scenario: Scenario, order: Any, maintenance: Any) -> Policy:
    """Each part is a list of limits or a table. With no second part, a part is fitted when it comes."""
    order_table = _as_table(order, scenario, "")
    if scenario.shelf is None:
        if maintenance is not None:
            raise InputError(
                "this policy has maintenance limits, but the line has no shelf, so a part is fitted when it "
                "comes. Set shelf.holding_cost, or give the order limits alone.",
                "policy",
            )
        policy = Policy(order_table)
    elif maintenance is None:
        policy = Policy(order_table, np.ones_like(order_table))
    else:
        policy = Policy(order_table, _as_table(maintenance, scenario, "maintenance "))
    _refuse_stopped_clock(scenario, policy)
    return policy


def levels_that_could_stop_the_clock(scenario: Scenario) -> Flags:
    """For each level, whether replacing a new machine there would begin the next life there, in no time."""
    levels = np.arange(scenario.buffer.capacity + 1)
    life_may_begin: Flags = (levels == 0) | scenario.restarts_at_once
    return life_may_begin & scenario.swaps_in_no_time


def _refuse_stopped_clock(scenario: Scenario, policy: Policy) -> None:
    stops = policy.order_table[:, 0] & levels_that_could_stop_the_clock(scenario)
    if policy.maintenance_table is not None:
        stops &= policy.maintenance_table[:, 0]
    if stops.any():
        limit = "limit" if scenario.shelf is None else "maintenance limit"
        raise InputError(
            f"this policy stops the clock: with {stops.argmax()} in the buffer it replaces a new machine, "
            "again and again, and both the general order and the preventive work take no time. "
            f"Use a {limit} of 1 or more there.",
            "policy",
        )


def _as_table(given: Any, scenario: Scenario, kind: str) -> Flags:
    """`kind` is the word that messages put before "limit"."""
    levels = scenario.buffer.capacity + 1
    if not hasattr(given, "__len__"):
        raise InputError(f"{given!r:.60} is no policy. Give limits, a table, a name or a file.", "policy")
    rows = list(given)
    if len(rows) != levels:
        same_everywhere = "maintain-from-N" if kind else "order-from-N"
        raise InputError(
            f"there are {len(rows)} {kind}limits or rows, but the buffer has {levels} levels. Give one for "
            f"each level from 0 to {levels - 1}, or {same_everywhere} for one limit at all of them.",
            "policy",
        )
    if isinstance(rows[0], list | tuple | np.ndarray):
        return _checked_table(rows, scenario, kind)
    for level, limit in enumerate(rows):
        _check_limit(limit, level, scenario, kind)
    return table_of(rows, scenario.wear_states)


def _checked_table(rows: list[Any], scenario: Scenario, kind: str) -> Flags:
    states = scenario.wear_states
    # Where a life law is cut depends on the law, so a table over other ages still makes sense.
    width = states if scenario.machine.life is None else max(1, len(rows[0]))
    same_width = all(np.shape(row) == (width,) for row in rows)
    table = np.array(rows) if same_width else None
    if table is None or not (table.dtype == bool or np.isin(table, (0, 1)).all()):
        raise InputError(
            f"each row of {'a maintenance' if kind else 'an order'} table needs {states} values, "
            "true or false: one for each wear state.",
            "policy",
        )
    return np.pad(table[:, :states].astype(bool), ((0, 0), (0, max(0, states - width))), mode="edge")


def _check_limit(limit: Any, level: int, scenario: Scenario, kind: str) -> None:
    states = scenario.wear_states
    by_age = scenario.machine.life is not None
    is_whole = isinstance(limit, numbers.Real) and float(limit) >= 0 and float(limit).is_integer()
    if is_whole and (by_age or limit <= states):
        return
    is_quoted_number = isinstance(limit, str) and limit.isdecimal()
    shown = f"the text {limit!r:.60}" if is_quoted_number else f"{limit!s:.60}"
    raise InputError(
        f"the {kind}limit for buffer level {level} is {shown}. "
        f"Use a whole number from 0 to {states}, where {states} waits for failure.",
        "policy",
    )
