"""Where work runs: in this thread, in others, in other processes, or on a Dask cluster."""

import multiprocessing
import os
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self, TypeVar

import loky
from threadpoolctl import threadpool_limits

from .cluster import Cluster, connected

Item = TypeVar("Item")
Output = TypeVar("Output")

# Each worker has one task to work on and one waiting, so it never idles, and little is wasted at the end.
_TASKS_PER_WORKER = 2
# The processes already fill the cores.
_ONE_THREAD_EACH = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1", "MKL_NUM_THREADS": "1"}


@dataclass(frozen=True)
class _LocalPool:
    """Threads or processes, with the methods of a `Cluster`."""

    executor: Executor
    size: int
    can_cancel: bool

    def submit(self, function: Callable[[Item], Output], item: Item) -> Future[Output]:
        return self.executor.submit(function, item)

    def result(self, task: Future[Output]) -> Output:
        # On Windows, Ctrl-C does not end a wait that has no time limit.
        while True:
            try:
                return task.result(timeout=0.5)
            except TimeoutError:
                if task.done():
                    return task.result()

    def cancel(self, tasks: Iterable[Future[Any]]) -> None:
        if self.can_cancel:
            for task in tasks:
                task.cancel()


class Workers:
    """A context that starts pools as they are needed, and leaves nothing running."""

    def __init__(self, count: int | None = None, scheduler: str | None = None) -> None:
        self._count = int(count or loky.cpu_count())
        self._scheduler = scheduler
        self._cluster: Cluster | None = None
        self._exits = ExitStack()

    def __enter__(self) -> Self:
        if self._scheduler is not None:
            self._cluster = self._exits.enter_context(connected(self._scheduler))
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
        """Results in the order of the items, worked out a little ahead. `brief` work starts no process.

        Raises ClusterLost if a cluster cannot go on.
        """
        pool = self._choose_pool(releases_gil, brief)
        if pool is None:
            yield from map(function, items)
            return
        pending: deque[Any] = deque()
        try:
            for item in items:
                pending.append(pool.submit(function, item))
                if len(pending) >= _TASKS_PER_WORKER * pool.size:
                    yield pool.result(pending.popleft())
            while pending:
                yield pool.result(pending.popleft())
        finally:
            pool.cancel(pending)

    def _choose_pool(self, releases_gil: bool, brief: bool) -> Cluster | _LocalPool | None:
        if self._cluster:
            return self._cluster
        if releases_gil:
            return self._threads
        # A daemon, such as a worker of a multiprocessing.Pool, may start no process.
        if brief or self._count == 1 or multiprocessing.current_process().daemon:
            return None
        return self._processes

    @cached_property
    def _threads(self) -> _LocalPool:
        executor = ThreadPoolExecutor(self._count)
        self._exits.callback(executor.shutdown, cancel_futures=True)
        return _LocalPool(executor, self._count, can_cancel=True)

    @cached_property
    def _processes(self) -> _LocalPool:
        # Unlike multiprocessing, loky needs neither fork nor a __main__ guard.
        executor = loky.ProcessPoolExecutor(
            self._count, initializer=_serve, initargs=(os.getpid(),), env=_ONE_THREAD_EACH
        )
        self._exits.callback(executor.shutdown, kill_workers=True)
        # After each product of matrices here, the idle threads of BLAS would spin on the workers' cores.
        self._exits.enter_context(threadpool_limits(1, user_api="blas"))
        # loky cannot shut down with cancelled work.
        return _LocalPool(executor, self._count, can_cancel=False)


def _serve(parent: int) -> None:
    """In a worker process: leave Ctrl-C to the parent, and end if the parent is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()
