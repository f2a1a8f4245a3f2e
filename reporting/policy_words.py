"""A policy in words, by its stretches of buffer levels that share a limit."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import TypeVar

import numpy as np

from ..model.arrays import Flags
from ..model.policy import Policy
from .vocabulary import Vocabulary, span

# A list such as 2,2,1,0,0 is the paper's notation, and is kept while the eye can count along it.
_MOST_LIMITS_LISTED = 16
_MOST_REPEATS_LISTED = 4
MOST_STRETCHES_NAMED = 3

Value = TypeVar("Value")


@dataclass(frozen=True)
class Stretch:
    """At the buffer levels from `first` to `last`, act from the wear state `limit`."""

    first: int
    last: int
    limit: int


def runs_of(values: Iterable[Value]) -> Iterator[tuple[int, int, Value]]:
    """The first place, the last place and the value of each run of equal values."""
    first = 0
    for value, repeats in groupby(values):
        last = first + len(list(repeats)) - 1
        yield first, last, value
        first = last + 1


def stretches_of(table: Flags, reachable: Flags) -> list[Stretch]:
    """Few stretches that act as `table` does wherever the line can get to. Empty if no limits do."""
    states = table.shape[1]
    waits = reachable & ~table
    acts = reachable & table
    # At each level, any limit from `lowest` to `highest` acts alike.
    lowest = np.where(waits.any(axis=1), states - waits[:, ::-1].argmax(axis=1), 0).tolist()
    highest = np.where(acts.any(axis=1), acts.argmax(axis=1), states).tolist()
    if any(low > high for low, high in zip(lowest, highest, strict=True)):
        return []

    stretches = []
    last = len(table) - 1
    while last >= 0:
        first, low, high = last, lowest[last], highest[last]
        while first > 0 and lowest[first - 1] <= high and highest[first - 1] >= low:
            first -= 1
            low = max(low, lowest[first])
            high = min(high, highest[first])
        own_limit = states - int(table[last].sum())
        stretches.append(Stretch(first, last, min(max(own_limit, low), high)))
        last = first - 1
    return stretches[::-1]


def _can_be_listed(limits: Sequence[int] | None, words: Vocabulary) -> bool:
    if limits is None or words.state_names or words.by_age or len(limits) > _MOST_LIMITS_LISTED:
        return False
    repeats = [last - first + 1 for first, last, _ in runs_of(limits)]
    return len(repeats) > 1 and max(repeats) <= _MOST_REPEATS_LISTED


def limits_label(limits: Sequence[int] | None, words: Vocabulary) -> str:
    """For a table's cell: "2,2,1,0,0", "1 at every level" or "2 at level 0; 1 at 1 to 240"."""
    if limits is None:
        return "(a table)"
    if _can_be_listed(limits, words):
        return ",".join(map(str, limits))

    def name(limit: int) -> str:
        return "failure" if limit == words.failed else words.state_label(limit)

    runs = [(name(limit), span(f"{first:,}", f"{last:,}")) for first, last, limit in runs_of(limits)]
    if len(runs) == 1:
        if limits[0] == words.failed:
            return "at failure"
        return name(limits[0]) + " at every level" * (len(limits) > 1)
    if len(runs) > MOST_STRETCHES_NAMED:
        return f"{name(limits[-1])} when full; {name(min(limits[:-1]))} to {name(max(limits[:-1]))} below"
    (first_limit, first_levels), *others = runs
    parts = [f"{limit} at {levels}" for limit, levels in others]
    return "; ".join([f"{first_limit} at level {first_levels}", *parts])


def limits_in_full(*parts: Sequence[int] | None) -> str:
    """For a CSV file: every limit of the order and, with a shelf, of the maintenance."""
    return "/".join(",".join(map(str, limits)) for limits in parts if limits) if parts[0] else "(a table)"


def parts_label(parts: Sequence[Sequence[int] | None], words: Vocabulary) -> str:
    """The limits of the order and, with a shelf, those of the maintenance."""
    labels = [limits_label(limits, words) for limits in parts]
    keeps_a_spare = len(parts) > 1 and parts[0] is not None and not any(parts[0])
    return " / ".join(["stock", *labels[1:]] if keeps_a_spare else labels)


def policy_label(policy: Policy, words: Vocabulary) -> str:
    """For a table's cell."""
    parts = [policy.control_limits]
    if policy.maintenance_table is not None:
        parts.append(policy.maintenance_limits)
    return parts_label(parts, words)


def policy_phrase(policy: Policy, words: Vocabulary) -> str:
    """To follow "with", where it is not known which states the line can get to."""
    return PolicyWords(policy, words).phrase()


class Decision:
    """When to order the part, or when to fit it, and where the line can get to with that still to do."""

    def __init__(self, verb: str, table: Flags, reachable: Flags | None) -> None:
        self.verb = verb
        self.table = table
        self.reachable = np.ones_like(table) if reachable is None else reachable
        self.stretches = stretches_of(table, self.reachable)

    def is_always_from(self, limit: int | None) -> bool:
        return [stretch.limit for stretch in self.stretches] == [limit]


class PolicyWords:
    """Given where the line can get to, limits that never apply are left out of the words.

    Its `decisions` are those that there is something to show of: a spare that is kept is ordered at once.
    """

    def __init__(
        self,
        policy: Policy,
        words: Vocabulary,
        reachable: Flags | None = None,
        reachable_with_part: Flags | None = None,
    ) -> None:
        self._policy = policy
        self._words = words
        self._order = Decision("order", policy.order_table, reachable)
        self._fit = None
        if policy.maintenance_table is not None:
            self._fit = Decision("fit", policy.maintenance_table, reachable_with_part)
        self.keeps_a_spare = self._fit is not None and self._order.is_always_from(0)
        self.decisions = [] if self.keeps_a_spare else [self._order]
        if self._fit:
            self.decisions.append(self._fit)

    @property
    def is_listed(self) -> bool:
        """Whether the policy is best named by its list of limits."""
        return self._fit is None and _can_be_listed(self._policy.control_limits, self._words)

    def phrase(self) -> str:
        """To follow "with": "the part ordered from wear state 1 at every level"."""
        if self.is_listed:
            return f"control limits {self._policy}"
        if self._order.is_always_from(self._words.failed):
            return "the machine run to failure"
        if self._fit is None:
            return f"the part ordered {self._ordering()}"
        if self.keeps_a_spare:
            return f"a spare kept in stock and fitted {self._fitting(self._fit)}"
        return f"the part ordered {self._ordering()}, and fitted {self._fitting(self._fit)}"

    def rule(self) -> str:
        """What to do, in a sentence for each decision."""
        if self._order.is_always_from(self._words.failed):
            return "Run the machine until it fails, and order the part then."
        order = "Keep a spare in stock." if self.keeps_a_spare else f"Order the part {self._ordering()}."
        return f"{order} Fit it {self._fitting(self._fit)}." if self._fit else order

    def _ordering(self) -> str:
        if self._order.is_always_from(0):
            return "as soon as the machine is new"
        return self._when(self._order.stretches) if self._order.stretches else "as an order table says"

    def _fitting(self, fit: Decision) -> str:
        if fit.is_always_from(0):
            return "as soon as it comes"
        if fit.is_always_from(self._words.failed):
            return "only at failure"
        return self._when(fit.stretches) if fit.stretches else "as a maintenance table says"

    def _when(self, stretches: list[Stretch]) -> str:
        *lower, top = stretches
        if not lower:
            is_a_plant = self._words.state_names or self._words.by_age
            at_every_level = ", at any buffer level" if is_a_plant else " at every level"
            return self._words.from_state(top.limit) + at_every_level * (top.last > 0)
        capacity = top.last
        if len(stretches) > MOST_STRETCHES_NAMED:
            return f"{self._at(top, capacity)}, and otherwise from a limit that depends on the level"
        # Waiting for failure comes last, or else the widest stretch does.
        usual = max(stretches, key=lambda each: (each.limit == self._words.failed, each.last - each.first))
        special = ", ".join(self._at(each, capacity) for each in reversed(stretches) if each is not usual)
        return f"{special}, and otherwise {self._words.from_state(usual.limit)}"

    def _at(self, stretch: Stretch, capacity: int) -> str:
        wear = self._words.from_state(stretch.limit)
        when = "and" if wear.startswith("when") else "when"
        if stretch.first == capacity:
            return f"{wear} {when} the buffer is full"
        if stretch.last == 0:
            return f"{wear} {when} the buffer is empty"
        return f"{wear} with {self._words.levels(stretch.first, stretch.last)} in the buffer"
