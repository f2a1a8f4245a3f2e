"""A user's model from a file, as `--engine FILE.py:CLASS` names it."""

import difflib
import sys
import traceback
from pathlib import Path
from types import ModuleType

from ...files.text import read_text
from ...model.errors import InputError
from .line import SimpyLine

_MOST_BYTES = 2**24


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
        problem = f"this file has no subclass of SimpyLine named '{name}'. {_nearest(name, list(models))}"
        raise InputError(problem, "engine", file)
    if len(models) > 1:
        choices = ", ".join(f"{file}:{key}" for key in models)
        raise InputError(f"this file has several models. Choose from: {choices}.", "engine", file)
    return next(iter(models.values()))


def _nearest(name: str, names: list[str]) -> str:
    nearest = difflib.get_close_matches(name, names, n=1)
    return f"Did you mean '{nearest[0]}'?" if nearest else f"Choose from: {', '.join(names)}."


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
