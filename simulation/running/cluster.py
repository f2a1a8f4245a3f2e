"""A Dask cluster that runs the same code as this process, and is watched while it works."""

import hashlib
import logging
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from ...model.errors import ClusterLost, InputError

# These decide a seed's numbers.
_LIBRARIES = ("numpy", "scipy", "numba", "simpy")
_SECONDS_TO_CONNECT = 5
# Long enough for Dask to restart a worker that died, and for that to load its libraries.
_SECONDS_OF_PATIENCE = 30
_SECONDS_BETWEEN_CHECKS = 0.5
_INSTALL = "Install the same versions on every machine, and restart Dask there."

Versions = dict[str, str]


class Cluster:
    """It has the same code as this process on its scheduler and on every worker, and one worker at least."""

    def __init__(self, client: Any, address: str) -> None:
        self._client = client
        self._address = address
        self._checked_workers: set[str] = set()
        self._last_had_workers = time.monotonic()
        self.size = 0
        try:
            self._check_scheduler()
            while not self._look_at_workers():
                time.sleep(_SECONDS_BETWEEN_CHECKS)
        except ClusterLost as error:
            raise InputError(str(error), "scheduler") from None

    def submit(self, function: Callable[[Any], Any], item: Any) -> Any:
        self._require_connection()
        return self._client.submit(_run_if_same_code, versions(), function, item, pure=False)

    def result(self, task: Any) -> Any:
        from distributed import KilledWorker

        while True:
            try:
                return task.result(
                    timeout=_SECONDS_BETWEEN_CHECKS if not task.done() else _SECONDS_OF_PATIENCE
                )
            except KilledWorker:
                raise ClusterLost(
                    "One block ended every Dask worker that tried it. See their logs: they may lack memory."
                ) from None
            except CancelledError:
                raise self._scheduler_lost() from None
            except Exception as error:
                if task.status == "error":
                    raise task.exception() from None  # The work itself failed, as it would have here.
                if not isinstance(error, OSError):  # which includes a wait that ran out
                    self._require_connection()
                    raise
            self._look_at_workers()

    def cancel(self, tasks: Iterable[Any]) -> None:
        for task in tasks:
            task.release()

    def _check_scheduler(self) -> None:
        """The scheduler unpacks each task, so it needs wearline too."""
        try:
            theirs = self._client.run_on_scheduler(versions)
        except Exception as error:
            theirs = error
        _require_same_code(f"The Dask scheduler at {self._address}", theirs)

    def _look_at_workers(self) -> bool:
        """Whether there are any. Those that are new are checked."""
        self._require_connection()
        try:
            threads = self._client.nthreads(callback_timeout=_SECONDS_OF_PATIENCE)
            newcomers = sorted(threads.keys() - self._checked_workers)
            answers = self._client.run(versions, workers=newcomers, on_error="return") if newcomers else {}
        except (OSError, CancelledError, AttributeError, RuntimeError):  # as Dask's client closes down
            raise self._scheduler_lost() from None
        for worker, theirs in answers.items():
            if not isinstance(theirs, OSError):  # It has just died.
                _require_same_code(f"The Dask worker at {worker}", theirs)
                self._checked_workers.add(worker)

        if threads:
            self.size = max(2, sum(threads.values()))
            self._last_had_workers = time.monotonic()
        elif time.monotonic() - self._last_had_workers > _SECONDS_OF_PATIENCE:
            raise ClusterLost(
                f"The Dask cluster has no workers. Start one with `dask worker {self._address}`."
            )
        return bool(threads)

    def _require_connection(self) -> None:
        if self._client.status != "running":
            raise self._scheduler_lost()

    def _scheduler_lost(self) -> ClusterLost:
        return ClusterLost(f"The Dask scheduler at {self._address} no longer answers. Start it again.")


@contextmanager
def connected(address: str) -> Iterator[Cluster]:
    client = _connect(address)
    # Dask logs tracebacks as it loses a connection. ClusterLost says it in a sentence.
    log = logging.getLogger("distributed.client")
    hide_all = logging.Filter("no logger has this name")
    log.addFilter(hide_all)
    try:
        yield Cluster(client, address)
    finally:
        with suppress(OSError, CancelledError):
            client.close(timeout=_SECONDS_TO_CONNECT)
        log.removeFilter(hide_all)


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "this needs Dask, which is not installed. Run: pip install distributed "
            "(it is the extra wearline[dask]).",
            "scheduler",
        ) from None
    try:
        return Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError, RuntimeError):
        raise InputError(
            f"no Dask scheduler answers at '{address}'. Start one with `dask scheduler`, and give the "
            "address that it prints, such as tcp://127.0.0.1:8786.",
            "scheduler",
        ) from None


@cache
def versions() -> Versions:
    """Of what a block's numbers depend on. wearline goes by its source, which can change under one number."""
    package = Path(__file__).parents[2]
    files = [
        file for folder in ("model", "analytic", "simulation") for file in (package / folder).rglob("*.py")
    ]
    source = "".join(sorted(file.read_text(encoding="utf-8") for file in files))
    return {
        "Python": f"{sys.version_info.major}.{sys.version_info.minor}",
        "wearline": f"with source {hashlib.sha256(source.encode()).hexdigest()[:8]}",
        **{library: metadata.version(library) for library in _LIBRARIES},
    }


def _require_same_code(who: str, theirs: Versions | Exception) -> None:
    if isinstance(theirs, Exception):
        raise ClusterLost(f"{who} has no wearline, or another version of it ({theirs}). {_INSTALL}")
    for name, ours in versions().items():
        if theirs.get(name) != ours:
            raise ClusterLost(
                f"{who} has {name} {theirs.get(name)}, and this machine {name} {ours}. "
                f"That could change the numbers. {_INSTALL}"
            )


def _run_if_same_code(expected: Versions, function: Callable[[Any], Any], item: Any) -> Any:
    """A worker that joins during a run is given work before it can be checked."""
    if versions() != expected:
        raise ClusterLost(f"A Dask worker that joined has other versions than this machine. {_INSTALL}")
    return function(item)
