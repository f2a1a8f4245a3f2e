"""Where work runs: in this thread, in others, in other processes, or on a Dask cluster."""

import numbers
import os
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from typing import Any, Self, TypeVar

from ...model.errors import InputError

Item = TypeVar("Item")
Output = TypeVar("Output")

_MOST_WORKERS = 1024


class Workers:
    """A context that starts pools as they are needed, and leaves nothing running."""

    def __init__(self, count: int | None = None, scheduler: str | None = None) -> None:
        if count is not None and not (isinstance(count, numbers.Integral) and 1 <= count <= _MOST_WORKERS):
            raise InputError(
                f"{count} will not do. Use a whole number from 1 to {_MOST_WORKERS:,}.", "workers"
            )
        self._count, self._scheduler = int(count or _cores()), scheduler
        self._pools: dict[str, Any] = {}
        self._exits = ExitStack()

    def __enter__(self) -> Self:
        if self._scheduler is not None:
            self._pools["cluster"] = client = self._exits.enter_context(_connect(self._scheduler))
            self._count = max(2, sum(client.nthreads().values()))
        return self

    def __exit__(self, *_: object) -> None:
        self._exits.close()

    def map(
        self,
        function: Callable[[Item], Output],
        items: Iterable[Item],
        *,
        releases_gil: bool,
        brief: bool = False,
    ) -> Generator[Output, None, None]:
        """Results in the order of the items, worked out a little ahead. `brief` work starts no process."""
        if "cluster" in self._pools:
            pool, options = self._pools["cluster"], {"pure": False}
        elif releases_gil or not (brief or self._count == 1):
            pool, options = self._local_pool("threads" if releases_gil else "processes"), {}
        else:
            yield from map(function, items)
            return
        pending: deque[Any] = deque()
        try:
            for item in items:
                pending.append(pool.submit(function, item, **options))
                if len(pending) >= 2 * self._count:
                    yield _result(pending.popleft())
            while pending:
                yield _result(pending.popleft())
        finally:
            if pool is not self._pools.get("processes"):  # loky cannot shut down with cancelled work.
                for future in pending:
                    future.cancel()

    def _local_pool(self, kind: str) -> Any:
        if kind not in self._pools:
            if kind == "threads":
                self._pools[kind] = pool = ThreadPoolExecutor(self._count)
                self._exits.callback(pool.shutdown, cancel_futures=True)
            else:
                # Unlike multiprocessing, loky needs neither fork nor a __main__ guard.
                from joblib.externals.loky import ProcessPoolExecutor

                single = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")
                self._pools[kind] = pool = ProcessPoolExecutor(
                    self._count, initializer=_serve, initargs=(os.getpid(),), env=single
                )
                self._exits.callback(pool.shutdown, kill_workers=True)
        return self._pools[kind]


def _result(future: Any) -> Any:
    # On Windows, Ctrl-C does not end a wait that has no time limit.
    while True:
        try:
            return future.result(timeout=0.5)
        except TimeoutError:
            if future.done():
                return future.result()


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _serve(parent: int) -> None:
    """In a worker process: leave Ctrl-C to the parent, and end if the parent is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()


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
        client: Any = Client(address, timeout=5, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError, RuntimeError):
        raise InputError(
            f"no Dask scheduler answers at '{address}'. Start one with `dask scheduler`, and give the "
            "address that it prints, such as tcp://127.0.0.1:8786.",
            "scheduler",
        ) from None
    try:
        client.wait_for_workers(1, timeout=30)
    except TimeoutError:
        client.close()
        raise InputError(f"it has no workers. Start one with `dask worker {address}`.", "scheduler") from None
    return client
