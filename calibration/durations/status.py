"""A column that says whether a job is still open."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from ...files.tables.numerals import label_key
from ...files.tables.records import Records
from ...files.tables.sheet import Cell, words
from ...model.arrays import Flags

_YES = {"1", "yes", "y", "true", "t", "x"}
_NO = {"0", "no", "n", "false", "f"}
# CRTD, REL, TECO and CLSD are SAP's; WAPPR, APPR, WMATL, INPRG and COMP are Maximo's.
_OPEN_WORDS = {"open", "censored", "pending", "waiting", "ongoing", "progress", "hold", "outstanding"}
_OPEN_WORDS |= {"crtd", "rel", "wappr", "appr", "wmatl", "inprg"}
_CLOSED_WORDS = {"closed", "close", "done", "complete", "completed", "finished", "delivered", "received"}
_CLOSED_WORDS |= {"teco", "clsd", "comp"}
# With one of these, "closed" does not mean that the job was done.
_QUALIFIERS = {"not", "no", "partly", "partial", "partially", "incomplete", "cancelled", "canceled"}


class _Says(IntEnum):
    NOTHING = 0
    OPEN = 1
    CLOSED = 2
    UNCLEAR = 3


@dataclass(frozen=True, eq=False)
class Status:
    """The rows that are said to be open, and those said to be closed. A row may be neither."""

    open: Flags
    closed: Flags


def read_status(records: Records, column: str | None) -> Status:
    if not column:
        return Status(np.zeros_like(records.used), np.zeros_like(records.used))
    says = records.each(column, _meaning)
    says[records.blank(column)] = _Says.NOTHING
    fix = "Write yes or open for a job that is still open, and no or closed for a finished one"
    records.reject(says == _Says.UNCLEAR, column, "is neither yes nor no", fix)
    return Status(says == _Says.OPEN, says == _Says.CLOSED)


def _meaning(cell: Cell) -> _Says:
    found = set(words(cell))
    is_open = label_key(cell) in _YES or bool(found & _OPEN_WORDS)
    is_closed = label_key(cell) in _NO or bool(found & _CLOSED_WORDS)
    is_qualified = len(found) > 1 and bool(found & _QUALIFIERS)
    if is_open == is_closed or is_qualified:
        return _Says.UNCLEAR
    return _Says.OPEN if is_open else _Says.CLOSED
