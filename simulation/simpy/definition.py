"""A user's class before it runs: from its file, and what can be told from its definition."""

import difflib
import inspect
import numbers
import sys
import traceback
from collections.abc import Iterator
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

from ...files.text import read_text
from ...model.errors import NEARLY_THE_SAME, InputError, suggest
from ...model.limits import MAX_PERIODS
from ..tally import Doubt
from .line import SimpyLine

_MOST_BYTES = 2**24

_PROCESS_HOOKS = ("supplier", "maintenance", "upstream_machine", "downstream_machine")
_DECISIONS = ("should_order", "should_maintain")
_HOOKS = (*_DECISIONS, "next_wear", "wear_after_maintenance", "duration", "produce", *_PROCESS_HOOKS)
_ASKED_EVERY_PERIOD = (*_DECISIONS, "next_wear", "produce", "upstream_machine", "downstream_machine")
_SETTINGS = ("regenerative", "rhythm", "warm_up", "every_period", "longest_life")


def load_model(text: str) -> type[SimpyLine]:
    """The class that "FILE.py:CLASS" names. "FILE.py" is enough if the file defines one model.

    The file is run as a module. Its code, and that of the modules beside it which it imports, is sent to
    worker processes and clusters, so they need not see the files.
    """
    file, _, name = (text, "", "") if text.endswith(".py") else text.rpartition(":")
    path = Path(file).expanduser()
    module = _run_as_module(path)
    models = {
        key: value
        for key, value in vars(module).items()
        if isinstance(value, type) and issubclass(value, SimpyLine) and value is not SimpyLine
    }
    if name in models:
        return models[name]
    if not models:
        raise InputError("this file defines no subclass of wearline.SimpyLine.", "engine", file)
    if name:
        problem = f"this file has no subclass of SimpyLine named '{name}'. {suggest(name, models)}"
        raise InputError(problem, "engine", file)
    if len(models) > 1:
        choices = ", ".join(f"{file}:{key}" for key in models)
        raise InputError(f"this file has several models. Choose from: {choices}.", "engine", file)
    return next(iter(models.values()))


def _run_as_module(path: Path) -> ModuleType:
    source = read_text(path, max_bytes=_MOST_BYTES)
    folder = path.resolve().parent
    module = ModuleType("wearline_own_model")
    module.__file__ = str(path)
    known = set(sys.modules)
    sys.modules[module.__name__] = module  # Dataclasses look their module up.
    sys.path.insert(0, str(folder))
    try:
        exec(compile(source, path, "exec"), vars(module))
    except Exception as error:
        raise InputError(_failure(error, path), "engine", str(path)) from error
    finally:
        sys.path.remove(str(folder))
        # Code that cannot be found under its module's name is pickled whole, and so reaches every worker.
        loaded = set(sys.modules) - known
        own = {module.__name__, *(name for name in loaded if _lies_in(folder, name))}
        for name in loaded:
            if name.partition(".")[0] in own:
                del sys.modules[name]
    return module


def _lies_in(folder: Path, name: str) -> bool:
    """Whether this module was found beside the model's file."""
    file = getattr(sys.modules[name], "__file__", None)
    return file is not None and Path(file) in (folder / f"{name}.py", folder / name / "__init__.py")


def _failure(error: Exception, path: Path) -> str:
    frames = traceback.extract_tb(error.__traceback__)
    lines = [frame.lineno for frame in frames if frame.filename == str(path)]
    place = f"line {lines[-1]}" if lines else "this file"
    return f"{place} raised {type(error).__name__}: {error}"


def own_members(model: type[SimpyLine]) -> dict[str, Any]:
    """What the user's classes define."""
    members: dict[str, Any] = {}
    for each in reversed(model.__mro__):
        if each not in SimpyLine.__mro__:
            members |= vars(each)
    return {name: value for name, value in members.items() if name == "__init__" or not name.startswith("__")}


def own_functions(model: type[SimpyLine]) -> list[FunctionType]:
    members = own_members(model).values()
    plain = (getattr(member, "fget", None) or getattr(member, "__func__", member) for member in members)
    return [inspect.unwrap(function) for function in plain if isinstance(function, FunctionType)]


def overrides(model: type[SimpyLine], hook: str) -> bool:
    return getattr(model, hook) is not getattr(SimpyLine, hook)


def only_decides(model: type[SimpyLine]) -> bool:
    """Whether the class has no code but for the two decisions, and so leaves all draws as they are."""
    has_code = (name for name, value in own_members(model).items() if hasattr(value, "__get__"))
    return set(has_code) <= set(_DECISIONS)


def check_definition(model: type[SimpyLine]) -> None:
    """Refuses a class that cannot run as it says."""
    refuse = model._misuse
    for setting in ("regenerative", "every_period"):
        if not isinstance(getattr(model, setting), bool):
            raise refuse(f"`{setting}` is {getattr(model, setting)!r:.60}. Set it to True or False.")
    least_periods = {"longest_life": 1} | ({} if model.regenerative else {"rhythm": 1, "warm_up": 0})
    for setting, least in least_periods.items():
        value = getattr(model, setting)
        if value is not None and not is_whole(value, least, MAX_PERIODS):
            raise refuse(f"`{setting}` is {value!r:.60}. Give a whole number of periods, {least} or more.")
    for hook in _HOOKS:
        method = getattr(model, hook)
        if not callable(method):
            raise refuse(f"`{hook}` is {method!r:.60}, but it is the name of a hook. Make it a method.")
        if hook not in _PROCESS_HOOKS and inspect.isgeneratorfunction(method):
            raise refuse(f"{hook}() has a `yield`, but is no process. Wait in supplier() or maintenance().")
        if hook in _ASKED_EVERY_PERIOD and overrides(model, hook) and not model.every_period:
            raise refuse(f"{hook}() has to see every period. Take out `every_period = False`.")


def is_whole(value: Any, least: int, most: int) -> bool:
    is_number = type(value) is int or isinstance(value, numbers.Real)
    return bool(is_number and least <= value <= most and value % 1 == 0)


def misspelt_names(model: type[SimpyLine]) -> Iterator[Doubt]:
    """A method or setting that nothing uses, and whose name is nearly a hook's."""
    members = own_members(model)
    for given, value in members.items():
        # A misspelt hook may well call itself in the parent class.
        others = (function for function in own_functions(model) if function.__name__ != given)
        if hasattr(SimpyLine, given) or any(given in names_in(function.__code__) for function in others):
            continue
        known = _HOOKS if callable(value) else _SETTINGS
        for meant in difflib.get_close_matches(given.lower(), known, n=1, cutoff=NEARLY_THE_SAME):
            if meant not in members:
                message = f"{model.__name__} defines `{given}`, which nothing uses. Did you mean `{meant}`?"
                yield Doubt(message)


def names_in(code: CodeType) -> set[str]:
    """The attributes and globals that a function names."""
    inner = (names_in(constant) for constant in code.co_consts if isinstance(constant, CodeType))
    return set(code.co_names).union(*inner)
