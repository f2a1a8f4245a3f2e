"""What can be told from a subclass's definition, before it runs."""

import difflib
import dis
import inspect
import numbers
import random
from collections.abc import Iterator
from itertools import pairwise
from types import CodeType, FunctionType
from typing import Any

import numpy as np

from ....model.errors import InputError
from ....model.limits import MAX_PERIODS
from ...tally import Doubt
from ..line import SimpyLine

ANSWERING_HOOKS = ("should_order", "should_maintain", "next_wear", "wear_after_maintenance", "duration")
PROCESS_HOOKS = ("supplier", "maintenance", "upstream_machine", "downstream_machine")
HOOKS = (*ANSWERING_HOOKS, "produce", *PROCESS_HOOKS)
_SETTINGS = ("regenerative", "rhythm", "warm_up", "every_period", "longest_life")
_ASKED_EVERY_PERIOD = (
    *("should_order", "should_maintain", "next_wear", "produce"),
    *("upstream_machine", "downstream_machine"),
)
# difflib's ratio is 0.8 for one wrong letter in five. Words that merely share a stem score less.
_NEARLY_THE_SAME = 0.8
_CALENDAR_FUNCTIONS = {"divmod", "fmod", "mod", "sin", "cos", "interp", "timedelta", "bisect", "searchsorted"}
_RECORDING_METHODS = ("append", "add", "extend")

DECLARE_MEMORY = "Set `regenerative = False` in the class."


def own_members(model: type[SimpyLine]) -> dict[str, Any]:
    """What the user's classes define."""
    members: dict[str, Any] = {}
    for each in reversed(model.__mro__):
        if each not in SimpyLine.__mro__:
            members |= vars(each)
    return {name: value for name, value in members.items() if name == "__init__" or not name.startswith("__")}


def overrides(model: type[SimpyLine], hook: str) -> bool:
    return getattr(model, hook) is not getattr(SimpyLine, hook)


def only_decides(model: type[SimpyLine]) -> bool:
    """Whether the class has no code but for the two decisions, and so leaves all draws as they are."""
    has_code = (name for name, value in own_members(model).items() if hasattr(value, "__get__"))
    return set(has_code) <= {"should_order", "should_maintain"}


def check_definition(model: type[SimpyLine]) -> None:
    """Refuses a class that cannot run as it says."""

    def refuse(problem: str) -> InputError:
        return InputError(f"in {model.__name__}, {problem}", "engine")

    for setting in ("regenerative", "every_period"):
        if not isinstance(getattr(model, setting), bool):
            raise refuse(f"`{setting}` is {getattr(model, setting)!r:.60}. Set it to True or False.")
    least_periods = {"longest_life": 1} | ({} if model.regenerative else {"rhythm": 1, "warm_up": 0})
    for setting, least in least_periods.items():
        value = getattr(model, setting)
        if value is not None and not is_whole(value, least, MAX_PERIODS):
            raise refuse(f"`{setting}` is {value!r:.60}. Give a whole number of periods, {least} or more.")
    for hook in HOOKS:
        method = getattr(model, hook)
        if not callable(method):
            raise refuse(f"`{hook}` is {method!r:.60}, but it is the name of a hook. Make it a method.")
        if hook not in PROCESS_HOOKS and inspect.isgeneratorfunction(method):
            raise refuse(f"{hook}() has a `yield`, but is no process. Wait in supplier() or maintenance().")
        if hook in _ASKED_EVERY_PERIOD and overrides(model, hook) and not model.every_period:
            raise refuse(f"{hook}() has to see every period. Take out `every_period = False`.")


def is_whole(value: Any, least: int, most: int) -> bool:
    is_number = type(value) is int or isinstance(value, numbers.Real)
    return bool(is_number and least <= value <= most and value % 1 == 0)


class ModelSource:
    """The compiled code of the user's classes, and of the functions beside them that they name."""

    def __init__(self, model: type[SimpyLine]) -> None:
        self._model = model
        self._members = own_members(model)
        self._codes: list[CodeType] = []
        self._globals: dict[str, Any] = {}
        for member in self._members.values():
            self._read(getattr(member, "fget", None) or getattr(member, "__func__", member))
        self._names = {name for code in self._codes for name in code.co_names}

    def _read(self, function: Any) -> None:
        if not isinstance(function, FunctionType) or function.__code__ in self._codes:
            return
        if hasattr(function, "__wrapped__"):
            self._read(function.__wrapped__)
        codes = list(_with_inner_code(function.__code__))
        self._codes += codes
        visible = function.__globals__
        named = {name: visible[name] for code in codes for name in code.co_names if name in visible}
        named |= inspect.getclosurevars(function).nonlocals
        self._globals |= named
        for value in named.values():
            if getattr(value, "__module__", None) == function.__module__:
                self._read(value)

    def doubts(self) -> Iterator[Doubt]:
        name = self._model.__name__
        for given, meant in self._near_misses():
            yield Doubt(
                f"{name} defines `{given}`, which nothing uses. Did you mean `{meant}`?", misleads=True
            )
        if self._model.regenerative and self.follows_calendar():
            yield Doubt(
                f"{name} seems to follow a calendar, since it reckons with `env.now`. The clock of a "
                "regenerative model starts again many times in a run, so g and its interval may be wrong. "
                f"{DECLARE_MEMORY} Give the calendar's length in periods as `rhythm`.",
                misleads=True,
            )
        for given, value in (self._globals | self._members).items():
            if isinstance(value, random.Random | np.random.Generator | np.random.RandomState):
                yield Doubt(
                    f"{name} draws from `{given}`, so the seed will not repeat this run, and workers may "
                    "all draw the same numbers. Draw from `self.rng`.",
                    misleads=False,
                )

    def _near_misses(self) -> Iterator[tuple[str, str]]:
        for given, value in self._members.items():
            # A misspelt hook may well call itself in the parent class.
            is_used = any(given in code.co_names and code.co_name != given for code in self._codes)
            if is_used or hasattr(SimpyLine, given):
                continue
            known = HOOKS if callable(value) else _SETTINGS
            for meant in difflib.get_close_matches(given.lower(), known, n=1, cutoff=_NEARLY_THE_SAME):
                if meant not in self._members:
                    yield given, meant

    def follows_calendar(self) -> bool:
        """Whether the time itself matters to the class. To subtract one time from another is harmless."""
        if "now" not in self._names:
            return False
        if self._names & _CALENDAR_FUNCTIONS:
            return True
        for code in self._codes:
            steps = list(dis.get_instructions(code))
            for place, step in enumerate(steps):
                if step.opname == "BINARY_OP" and step.argrepr in ("%", "//", "%=", "//="):
                    return True
                if step.opname == "LOAD_ATTR" and step.argval == "now" and _is_compared(steps[place + 1 :]):
                    return True
        return False

    def may_use_global_generators(self) -> bool:
        owners = (getattr(value, "__self__", None) for value in self._globals.values())
        modules = (getattr(value, "__name__", None) for value in self._globals.values())
        return (
            bool(self._names & {"random", "rvs", "sample"})
            or any(isinstance(owner, random.Random | np.random.RandomState) for owner in owners)
            or any(module in ("random", "numpy.random") for module in modules)
        )

    def only_records_in(self, attribute: str) -> bool:
        """Whether the code only adds to an attribute, as in `self.calls += 1` or `self.seen.append(x)`."""
        for code in self._codes:
            steps = list(dis.get_instructions(code))
            for (before, step), (_, after) in pairwise(pairwise(steps)):
                is_read = step.opname in ("LOAD_ATTR", "LOAD_METHOD") and step.argval == attribute
                if is_read and before.opname != "COPY" and after.argval not in _RECORDING_METHODS:
                    return False
        return attribute in self._names


def _is_compared(following: list[dis.Instruction]) -> bool:
    """Whether the first thing done with a value is to compare it, or to look something up by it."""
    for step in following:
        if step.opname in ("COMPARE_OP", "CONTAINS_OP", "BINARY_SUBSCR"):
            return True
        if not step.opname.startswith(("LOAD_", "SWAP", "COPY", "PRECALL", "CALL")):
            return False
    return False


def _with_inner_code(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _with_inner_code(constant)
