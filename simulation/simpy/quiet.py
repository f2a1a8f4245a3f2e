"""Quiet periods: those in which nothing happens but that the buffer fills or drains, and the machine ages."""

from bisect import bisect_left

import numpy as np

from ...model.arrays import Flags
from ...model.costs import Amount
from ...model.sections import Buffer
from .draws import FOREVER
from .ledger import Ledger


class Lookahead:
    """How long a producing machine runs until a table of the policy acts, if nothing else comes first."""

    def __init__(self, table: Flags, terms: Buffer, ages: bool) -> None:
        self._table = table
        self._capacity = terms.capacity
        self._fill_rate = terms.fill_rate
        self._ages = ages
        self._acts_when_full: list[int] = np.flatnonzero(table[-1]).tolist()
        self._known: dict[tuple[int, int], int] = {}

    def periods(self, level: int, wear: int) -> int:
        """1 or more: the present period has been decided."""
        periods = self._known.get((level, wear))
        if periods is None:
            periods = self._known[level, wear] = self._search(level, wear)
        return periods

    def _search(self, level: int, wear: int) -> int:
        until_full = max(1, periods_to_cover(self._capacity - level, self._fill_rate))
        ahead = np.arange(1, until_full + 1)
        if self._ages:
            ahead = ahead[wear + ahead < self._table.shape[1]]
        levels = np.minimum(self._capacity, level + ahead * self._fill_rate)
        acts = self._table[levels, wear + ahead if self._ages else wear]
        if acts.any():
            return int(acts.argmax()) + 1
        if self._ages:
            later = bisect_left(self._acts_when_full, wear + until_full)
            if later < len(self._acts_when_full):
                return self._acts_when_full[later] - wear
        return FOREVER


def periods_to_cover(units: int, rate: int) -> int:
    return -(-units // rate)


def book_production(ledger: Ledger, periods: int, level: int, wear: int, gain: int, capacity: int) -> int:
    """Books producing periods at the prices of one wear state, and gives the level after them."""
    filling = min(periods, periods_to_cover(capacity - level, gain))
    full = periods - filling
    ledger.producing += periods
    if filling:
        ledger.pay(Amount.producing, filling, wear)
        ledger.hold_rising(level, gain, filling)
    if full:
        ledger.pay(Amount.producing_full, full, wear)
        ledger.hold(capacity, full)
    return min(capacity, level + periods * gain)


def book_standstill(ledger: Ledger, periods: int, level: int, demand: int) -> int:
    """Books periods in which the downstream machine lives off the buffer, and gives the level after them."""
    draining = min(periods, periods_to_cover(level, demand))
    if draining:
        ledger.hold_rising(level - (draining - 1) * demand, demand, draining)
    if periods > draining:
        ledger.hold(0, periods - draining)
    missing = periods * demand - level
    if missing <= 0:
        return -missing
    ledger.unmet += missing / demand
    ledger.pay(Amount.unmet, missing / demand)
    return 0
