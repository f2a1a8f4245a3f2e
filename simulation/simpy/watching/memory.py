"""Finds what a class that claims to be regenerative carries from one life to the next."""

import inspect
import itertools
import numbers
import random
from collections import deque
from collections.abc import Iterator, Mapping
from enum import Enum
from typing import Any

import numpy as np
import simpy
from simpy.resources.base import BaseResource

from ....model.checked import Checked
from ...tally import Doubt
from ..ledger import Ledger
from ..line import SimpyLine
from .source import DECLARE_MEMORY, ModelSource, own_members

_DEEPEST = 3  # levels of nested objects that are compared
_MOST_ITEMS = 1000  # of one collection
_FIRST_LIVES = 16  # The end of each of these is looked at; later ones, at ever longer gaps.
_GAP_GROWTH = 1.25
_UNSET = object()
# These change, but carry nothing over: sources of chance, the line's own parts, and scenarios with caches.
_NO_MEMORY = (np.random.Generator, random.Random, simpy.Environment, SimpyLine, Ledger, Checked)


class MemoryWatch:
    """Compares the user's attributes, at the end of a life, with what they were at the start.

    One that differs may be scratch, which each life sets before it reads it. So it counts as memory only
    once a later life has read it first.
    """

    def __init__(self, line: SimpyLine, source: ModelSource) -> None:
        self._line = line
        self._model = type(line)
        self._source = source
        self._not_own = line._base_attributes
        self._at_start = {name: _fingerprint(value) for name, value in self._own_values().items()}
        self._probed: set[str] = set()
        self._touched: set[str] = set()  # in this life
        self._carried: dict[str, None] = {}
        self._processes_before: list[simpy.Process] = []
        self._own_processes: dict[str, None] = {}
        self._lives = 0
        self._next_look = 1.0

    def _own_values(self) -> dict[str, Any]:
        shared = {name: value for name, value in own_members(self._model).items() if not _is_code(value)}
        own = {name: value for name, value in vars(self._line).items() if name not in self._not_own}
        return shared | own

    def life_ends(self) -> None:
        self._lives += 1
        self._touched.clear()
        if self._lives >= self._next_look:
            self._next_look = self._lives + 1 if self._lives < _FIRST_LIVES else self._lives * _GAP_GROWTH
            self._look_at_attributes()
            self._look_at_processes()

    def _look_at_attributes(self) -> None:
        for name, value in self._own_values().items():
            if name in self._probed or name in self._carried or not self._has_changed(name, value):
                continue
            if name in vars(self._line):
                self._probe(name)
            else:  # It belongs to the class, and so even outlives the instance.
                self._carried[name] = None

    def _has_changed(self, name: str, value: Any) -> bool:
        return bool(_fingerprint(value) != self._at_start.get(name, _UNSET))

    def _probe(self, name: str) -> None:
        """Has every use of one attribute reported, through a property on a class made for this instance."""

        def read(line: SimpyLine) -> Any:
            if name not in vars(line):
                return getattr(self._model, name)
            if name not in self._touched and name not in self._carried:
                self._touched.add(name)
                if self._has_changed(name, vars(line)[name]):
                    self._carried[name] = None
            return vars(line)[name]

        def write(line: SimpyLine, value: Any) -> None:
            self._touched.add(name)
            vars(line)[name] = value

        def delete(line: SimpyLine) -> None:
            del vars(line)[name]

        self._probed.add(name)
        probed: Any = type(self._line)
        self._line.__class__ = type(probed)(probed.__name__, (probed,), {name: property(read, write, delete)})

    def _look_at_processes(self) -> None:
        """A process that a life starts may still be winding up as that life ends, but not after the next."""
        line = self._line
        running = [process for process in line.env.live_processes() if process not in line._machines]
        for process in running:
            if process in self._processes_before:
                self._own_processes[process.name] = None
        self._processes_before = running

    def doubts(self) -> Iterator[Doubt]:
        model = self._model.__name__
        for name in self._carried:
            if self._source.only_records_in(name):
                yield Doubt(
                    f"{model} keeps `{name}` from one life to the next. That is harmless if it is only a "
                    f"record. Otherwise the interval cannot be trusted. {DECLARE_MEMORY}",
                    misleads=False,
                )
            else:
                yield Doubt(
                    f"{model} keeps `{name}` from one life to the next, so its lives are not independent, "
                    f"and the interval cannot be trusted. {DECLARE_MEMORY}",
                    misleads=True,
                )
        for name in self._own_processes:
            yield Doubt(
                f"{model} runs a process of its own, {name}(), from one life into the next, so its lives may "
                f"not be independent, and the interval cannot be trusted. {DECLARE_MEMORY}",
                misleads=True,
            )


def _is_code(member: Any) -> bool:
    return hasattr(member, "__get__") or isinstance(member, type)


def _fingerprint(value: Any, depth: int = _DEEPEST) -> Any:
    """A value that compares equal for as long as the given one has not changed."""
    if value is None or isinstance(value, str | bytes | Enum):
        return value
    if isinstance(value, numbers.Number | np.generic):
        return value if value == value else "nan"
    if isinstance(value, np.ndarray):
        return value.tobytes()
    if isinstance(value, simpy.Event):
        return value.triggered
    if isinstance(value, itertools.count):
        return repr(value)
    if depth == 0 or isinstance(value, _NO_MEMORY) or callable(value):
        return type(value)
    if isinstance(value, BaseResource):
        value = [getattr(value, name, None) for name in ("level", "count", "items", "put_queue", "get_queue")]
    elif inspect.isgenerator(value):
        value = [value.gi_frame.f_lasti, dict(value.gi_frame.f_locals)] if value.gi_frame else []
    elif isinstance(value, Mapping):
        value = list(itertools.chain.from_iterable(value.items()))
    elif not isinstance(value, list | tuple | set | frozenset | deque):
        value = list(getattr(value, "__dict__", {}).values())
    return len(value), [_fingerprint(item, depth - 1) for item in itertools.islice(value, _MOST_ITEMS)]
