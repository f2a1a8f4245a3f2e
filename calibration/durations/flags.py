"""Columns that say whether a job or a life has ended, and how many a row stands for.

A flag that is read the wrong way round swaps the failures and the survivors, and a count that is not read
weighs a hundred like one. Neither shows in the fit, so the columns' names and values are looked at.
"""

import re
from collections.abc import Collection
from enum import IntEnum

import numpy as np

from ...files.tables.numerals import is_number, label_key
from ...files.tables.records import Records
from ...files.tables.sheet import Cell, words
from ...model.arrays import Floats
from ..options import Column

_YES = {"1", "yes", "y", "true", "t", "x"}
_NO = {"0", "no", "n", "false", "f"}
# CRTD, REL, TECO and CLSD are SAP's; WAPPR, APPR, WMATL, INPRG and COMP are Maximo's.
_OPEN_WORDS = {"open", "censored", "pending", "waiting", "ongoing", "progress", "hold", "outstanding"}
_OPEN_WORDS |= {"crtd", "rel", "wappr", "appr", "wmatl", "inprg"}
_CLOSED_WORDS = {"closed", "close", "done", "complete", "completed", "finished", "delivered", "received"}
_CLOSED_WORDS |= {"teco", "clsd", "comp"}
# With one of these, "closed" does not mean that the job was done.
_QUALIFIERS = {"not", "no", "partly", "partial", "partially", "incomplete", "cancelled", "canceled"}

# These only raise a doubt, and decide nothing. In statistics, an "event" or a "status" of 1 is a failure.
_UNENDED = _OPEN_WORDS | {"running", "suspended", "suspension", "survived", "alive", "censor", "cens", "s"}
_ENDED = _CLOSED_WORDS | {
    "failed",
    "failure",
    "fail",
    "fault",
    "broken",
    "dead",
    "event",
    "status",
    "observed",
}
_MOST_FLAG_VALUES = 4
_COUNT_TITLE = re.compile(r"counts?|n|freq(uency)?|anzahl|number|(number|no|count) (of|in) \w+")
# In a list of orders, a quantity counts parts and not deliveries.
_COUNT_OF_LIVES_TITLE = re.compile(r"qty|quantity|units|failures")
_MOST_COUNTED = 1e12


class Says(IntEnum):
    """What a status says of its job."""

    NOTHING = 0
    OPEN = 1
    CLOSED = 2
    UNCLEAR = 3


def named(*columns: Column) -> list[str]:
    """Those that were given."""
    return [str(column) for column in columns if column not in (None, "")]


def read_status(records: Records, censored: Column, finished: Column) -> Floats:
    """A yes `Says` open under `censored`, and closed under `finished`. Words mean what they say."""
    if not named(censored, finished):
        return np.full(records.rows.size, Says.NOTHING)
    (column,) = named(censored, finished)
    yes_is_open = not named(finished)
    says = records.each(column, lambda cell: _meaning(cell, yes_is_open))
    says[records.blank(column)] = Says.NOTHING if yes_is_open else Says.OPEN
    for_open, for_closed = ("yes", "no") if yes_is_open else ("no", "yes")
    fix = f"Write {for_open} or open for an open job, and {for_closed} or closed for a finished one"
    records.reject(says == Says.UNCLEAR, column, "is neither yes nor no", fix, may_be_long=True)
    if records.distinct(column).keys() & (_YES | _NO):
        title_says = _sense_of(records.title(column))
        is_open = says[records.used] == Says.OPEN
        mostly_open = is_open.mean() > 0.5
        if title_says == (Says.CLOSED if yes_is_open else Says.OPEN) or (mostly_open and not title_says):
            other = "finished" if yes_is_open else "censored"
            records.warn("opposite flag", column=column, open=int(is_open.sum()), other=other)
    return says


def _meaning(cell: Cell, yes_is_open: bool) -> Says:
    found = set(words(cell))
    is_open = label_key(cell) in (_YES if yes_is_open else _NO) or bool(found & _OPEN_WORDS)
    is_closed = label_key(cell) in (_NO if yes_is_open else _YES) or bool(found & _CLOSED_WORDS)
    is_qualified = len(found) > 1 and bool(found & _QUALIFIERS)
    if is_open == is_closed or is_qualified:
        return Says.UNCLEAR
    return Says.OPEN if is_open else Says.CLOSED


def _sense_of(text: str) -> Says:
    """What a yes would say under this title, or what this value says by itself."""
    found = set(words(text))
    if found & _QUALIFIERS or not found & (_UNENDED | _ENDED):
        return Says.NOTHING
    return Says.OPEN if found & _UNENDED else Says.CLOSED


def warn_of_opposite_failure(records: Records, column: str, failures: Collection[str]) -> None:
    title_says = _sense_of(records.title(column))
    means_unended = {Says.OPEN: _YES, Says.CLOSED: _NO - {"f"}}.get(title_says, set())
    for value in sorted(failures):
        if value in means_unended or value in _UNENDED - {"open"}:
            records.warn("opposite failure", column=column, value=value)


def warn_of_unread_flag(records: Records, finding: str) -> None:
    """For records in which every row was taken to have ended."""
    for title, cells in records.glimpse(unread_only=True).items():
        values = set(map(label_key, cells))
        is_flag = values == {"f", "s"} or any(_sense_of(text) for text in [title, *values - {"s"}])
        is_measure = not values <= _YES | _NO | {"2", ""} and all(map(is_number, values - {""}))
        if is_flag and not is_measure and 2 <= len(values) <= min(_MOST_FLAG_VALUES, len(cells) - 1):
            records.warn(finding, column=title)
            return


def read_counts(records: Records, column: Column, of_lives: bool) -> Floats:
    """How many each row stands for, which is 0 for one that is not in use."""
    if not named(column):
        _warn_of_unread_counts(records, of_lives)
        return records.used.astype(float)
    (counts,) = records.numbers(str(column))
    is_count = (counts >= 0) & (counts <= _MOST_COUNTED) & (counts == counts.round())
    records.reject(~is_count, str(column), f"is no count: a whole number from 0 to {_MOST_COUNTED:,.0f}")
    return np.where(records.used, counts, 0)


def _warn_of_unread_counts(records: Records, of_lives: bool) -> None:
    for title, cells in records.glimpse(unread_only=True).items():
        name = " ".join(words(title))
        if _COUNT_TITLE.fullmatch(name) or (of_lives and _COUNT_OF_LIVES_TITLE.fullmatch(name)):
            keys = [label_key(cell).replace(",", "") for cell in cells]
            counts = [int(key) for key in keys if key.isdecimal()]
            is_serial = len(counts) > 2 and set(np.diff(counts)) == {1}
            if len(counts) == len(keys) and max(counts, default=0) > 1 and not is_serial:
                records.warn("unread counts", column=title)
