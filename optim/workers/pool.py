"""One function mapped over many items, on threads, local processes or a cluster."""

import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager
from contextvars import copy_context
from typing import TypeVar

from sunform.optim.problem import SearchError, require_whole
from sunform.optim.workers.cluster import cluster_pool
from sunform.optim.workers.processes import process_pool

Item = TypeVar("Item")
Result = TypeVar("Result")


def open_pool(
    function: Callable[[Item], Result],
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    threads: int | None = None,
) -> AbstractContextManager[Callable[[Iterable[Item]], list[Result]]]:
    """A context manager that gives `map(items)`: the function's results as a list, in the items' order.

    The work runs on `workers` local processes, on the dask cluster whose scheduler has the address
    `scheduler`, or else on `threads` threads of this process (default: one per core; 1 is the calling
    thread). An exception that the function raises comes out of `map`.
    """
    for name, count in (("workers", workers), ("threads", threads)):
        if count is not None:
            require_whole(name, count, least=1)
    if workers is not None and scheduler is not None:
        raise SearchError("Both workers and a scheduler are given: choose local processes or the cluster.")
    if scheduler is not None:
        return cluster_pool(function, scheduler)
    if workers is not None:
        return process_pool(function, workers)
    return _thread_pool(function, threads or _usable_cores())


def _usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def _thread_pool(
    function: Callable[[Item], Result], threads: int
) -> Iterator[Callable[[Iterable[Item]], list[Result]]]:
    if threads == 1:
        yield lambda items: [function(item) for item in items]
        return
    executor, context = ThreadPoolExecutor(threads), copy_context()
    try:
        yield lambda items: list(executor.map(lambda item: context.copy().run(function, item), items))
    finally:
        executor.shutdown(cancel_futures=True)
