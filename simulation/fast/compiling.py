"""Compiling with numba, and a cache on disk that can only save time.

numba's own cache raises an error when its files are damaged or cannot be saved, and notices a change only to
the file of the function itself, not to the files of the functions that it calls. It also writes beside the
source, where its files outlive an uninstall as a folder that Python would import in place of a later install.
"""

import hashlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import CompileResultCacheImpl, FunctionCache

Function = TypeVar("Function", bound=Callable[..., Any])


def compiled(function: Function) -> Function:
    """Compiles `function` on its first call. It releases the GIL, and divides by zero as numpy does."""
    dispatcher = numba.njit(nogil=True, error_model="numpy")(function)
    with suppress(RuntimeError, OSError):  # There is nowhere to write a cache.
        dispatcher._cache = _ForgivingCache(function)
    return cast(Function, dispatcher)


def compiled_variant(variant: int) -> Callable[[Function], Function]:
    """For a closure that is compiled once for each value of a constant.

    Each gets cache files of its own. With shared ones, two processes that save at once could swap them.
    """

    def compile_apart(function: Function) -> Function:
        function.__qualname__ += f"_{variant}"
        return compiled(function)

    return compile_apart


def inlined(function: Function) -> Function:
    """For a part of a compiled loop. It is merged into its caller, so that a call costs nothing.

    It does not count references to arrays, and so must neither make one nor return one.
    """
    options = {"forceinline": True, "_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(Function, numba.njit(error_model="numpy", **options)(function))


class _OutsideThePackage(CompileResultCacheImpl):  # type: ignore[misc]
    """Keeps the files in NUMBA_CACHE_DIR, or else in the user's cache folder."""

    _locator_classes = tuple(
        locator for locator in CompileResultCacheImpl._locator_classes if "InTree" not in locator.__name__
    )


class _ForgivingCache(FunctionCache):  # type: ignore[misc]
    _impl_class = _OutsideThePackage

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._sources = _digest_of_sources(Path(function.__code__.co_filename).parent)

    def _index_key(self, signature: Any, codegen: Any) -> Any:
        return (*super()._index_key(signature, codegen), self._sources)

    def load_overload(self, signature: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(signature, target_context)
        except Exception:  # A damaged pickle can raise anything.
            with suppress(OSError):
                self.flush()  # An empty index lets the new compilation be saved.
            return None

    def save_overload(self, signature: Any, compilation: Any) -> None:
        with suppress(Exception):
            super().save_overload(signature, compilation)


@cache
def _digest_of_sources(folder: Path) -> str:
    """Compiled code also takes constants and a function from the controls."""
    files = [*folder.glob("*.py"), *folder.parent.glob("controls/*.py")]
    sources = b"".join(file.read_bytes() for file in sorted(files))
    return hashlib.sha256(sources).hexdigest()
