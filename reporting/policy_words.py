"""A policy in words, by its stretches of buffer levels that share a limit."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from ..model.arrays import Flags
from ..model.policy import Policy
from .vocabulary import Vocabulary

# A list such as 2,2,1,0,0 is the paper's notation, and is kept while the eye can count along it.
_MOST_LIMITS_LISTED = 16
_MOST_REPEATS_LISTED = 4
_MOST_STRETCHES_NAMED = 3


@dataclass(frozen=True)
class Stretch:
    """At the buffer levels from `first` to `last`, act from the wear state `limit`."""

    first: int
    last: int
    limit: int

    @property
    def levels(self) -> str:
        return f"{self.first:,}" if self.first == self.last else f"{self.first:,} to {self.last:,}"


def stretches_of_limits(limits: Sequence[int]) -> list[Stretch]:
    stretches = []
    first = 0
    for limit, repeats in groupby(limits):
        last = first + len(list(repeats)) - 1
        stretches.append(Stretch(first, last, limit))
        first = last + 1
    return stretches


def stretches_of(table: Flags, reachable: Flags | None = None) -> list[Stretch]:
    """Few stretches that act as `table` does wherever the line can get to. Empty if no limits do."""
    states = table.shape[1]
    reached = np.ones_like(table) if reachable is None else reachable
    waits = reached & ~table
    acts = reached & table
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


def can_be_listed(limits: Sequence[int] | None, words: Vocabulary) -> bool:
    if limits is None or words.state_names or words.by_age or len(limits) > _MOST_LIMITS_LISTED:
        return False
    repeats = [stretch.last - stretch.first + 1 for stretch in stretches_of_limits(limits)]
    return len(repeats) > 1 and max(repeats) <= _MOST_REPEATS_LISTED


def limits_label(limits: Sequence[int] | None, words: Vocabulary) -> str:
    """For a table's cell: "2,2,1,0,0", "1 at every level" or "2 at level 0; 1 at 1 to 240"."""
    if limits is None:
        return "(a table)"
    if can_be_listed(limits, words):
        return ",".join(map(str, limits))

    def name(limit: int) -> str:
        return "failure" if limit == words.failed else words.state_label(limit)

    first, *others = stretches = stretches_of_limits(limits)
    if not others:
        if first.limit == words.failed:
            return "at failure"
        return name(first.limit) + " at every level" * (len(limits) > 1)
    if len(stretches) > _MOST_STRETCHES_NAMED:
        return f"{name(limits[-1])} when full; {name(min(limits[:-1]))} to {name(max(limits[:-1]))} below"
    parts = [f"{name(stretch.limit)} at {stretch.levels}" for stretch in others]
    return "; ".join([f"{name(first.limit)} at level {first.levels}", *parts])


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


class PolicyWords:
    """Given where the line can get to, limits that never apply are left out of the words."""

    def __init__(
        self,
        policy: Policy,
        words: Vocabulary,
        reachable: Flags | None = None,
        reachable_with_part: Flags | None = None,
    ) -> None:
        self._policy = policy
        self._words = words
        self._orders = stretches_of(policy.order_table, reachable)
        self._fittings = None
        if policy.maintenance_table is not None:
            self._fittings = stretches_of(policy.maintenance_table, reachable_with_part)

    @property
    def is_listed(self) -> bool:
        """Whether the policy is best named by its list of limits."""
        return self._fittings is None and can_be_listed(self._policy.control_limits, self._words)

    @property
    def keeps_a_spare(self) -> bool:
        return self._fittings is not None and self._always(self._orders, 0)

    def phrase(self) -> str:
        """To follow "with": "the part ordered from wear state 1 at every level"."""
        if self.is_listed:
            return f"control limits {self._policy}"
        if self._always(self._orders, self._words.failed):
            return "the machine run to failure"
        if self._fittings is None:
            return f"the part ordered {self._ordering()}"
        if self.keeps_a_spare:
            return f"a spare kept in stock and fitted {self._fitting(self._fittings)}"
        return f"the part ordered {self._ordering()}, and fitted {self._fitting(self._fittings)}"

    def rule(self) -> str:
        """What to do, in a sentence for each decision."""
        if self._always(self._orders, self._words.failed):
            return "Run the machine until it fails, and order the part then."
        order = f"Order the part {self._ordering()}."
        if self._fittings is None:
            return order
        if self.keeps_a_spare:
            order = "Keep a spare in stock."
        return f"{order} Fit it {self._fitting(self._fittings)}."

    def _ordering(self) -> str:
        if self._always(self._orders, 0):
            return "as soon as the machine is new"
        return self._when(self._orders) if self._orders else "as an order table says"

    def _fitting(self, stretches: list[Stretch]) -> str:
        if self._always(stretches, 0):
            return "as soon as it comes"
        if self._always(stretches, self._words.failed):
            return "only at failure"
        return self._when(stretches) if stretches else "as a maintenance table says"

    @staticmethod
    def _always(stretches: list[Stretch], limit: int | None) -> bool:
        return [stretch.limit for stretch in stretches] == [limit]

    def _when(self, stretches: list[Stretch]) -> str:
        *lower, top = stretches
        if not lower:
            is_a_plant = self._words.state_names or self._words.by_age
            at_every_level = ", at any buffer level" if is_a_plant else " at every level"
            return self._words.from_state(top.limit) + at_every_level * (top.last > 0)
        capacity = top.last
        if len(stretches) > _MOST_STRETCHES_NAMED:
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
