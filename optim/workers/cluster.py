"""The workers of a dask.distributed cluster."""

import gc
import logging
import pickle
import threading
import time
import uuid
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

from sunform.optim.problem import SearchError
from sunform.optim.workers.batches import in_batches, packed, unloadable
from sunform.optim.workers.installation import Sealed

CONNECT_WAIT_S = 10.0
WORKER_WAIT_S = 60.0  # for a cluster that has no worker, at the start or after losing them all
POLL_S = 1.0

_loading = threading.Lock()


@contextmanager
def cluster_pool(function: Callable[[Any], Any], address: str) -> Iterator[Callable[[Iterable[Any]], list[Any]]]:
    try:
        import cloudpickle
        from distributed import Client, WorkerPlugin
    except ImportError:
        raise SearchError('A scheduler needs dask: install it with pip install "sunform[cluster]".') from None

    # The scheduler keeps a plugin and hands it once to every worker, also to those that join later.
    # Scattered data would die with its workers.
    class Parcel(WorkerPlugin):
        def __init__(self, payload: bytes) -> None:
            self.payload = payload

    name, parcel = f"sunform-{uuid.uuid4().hex}", Parcel(pickle.dumps(Sealed(packed(function, cloudpickle.dumps))))
    try:
        if not address.strip():  # dask would start a cluster of its own
            raise ValueError("the address is empty")
        gc.collect()  # dask deadlocks if a client that failed to connect is collected while another starts
        client = Client(address, timeout=CONNECT_WAIT_S, set_as_default=False)
    except (OSError, ValueError, TypeError, OverflowError, RuntimeError) as error:
        raise SearchError(
            f"Cannot reach a dask scheduler at {address!r} ({error}): start one with `dask scheduler`, "
            "and give the address that it prints, as tcp://HOST:PORT."
        ) from None
    try:
        with _cluster_errors(client, address):
            client.register_plugin(parcel, name=name)
        yield partial(_map, client, name, address)
    finally:
        _close(client, name)


def _close(client: Any, name: str) -> None:
    if client.status == "running":
        with suppress(Exception):  # a failing cluster must not hide the results, or the first error
            client.unregister_worker_plugin(name)
    # Closing cancels any attempt to reconnect, which dask would log with a long traceback.
    logger = logging.getLogger("distributed.client")
    was_disabled, logger.disabled = logger.disabled, True
    try:
        with suppress(Exception):  # it may be closing itself at the same moment
            client.close()
    finally:
        logger.disabled = was_disabled


@contextmanager
def _cluster_errors(client: Any, address: str) -> Iterator[None]:
    from distributed import KilledWorker

    try:
        yield
    except KilledWorker:
        raise SearchError(
            f"Workers of the cluster at {address} died again and again on the same work: "
            "see their logs, and give them more memory if it ran out."
        ) from None
    except ImportError as error:
        raise unloadable(error) from None
    except Exception as error:
        # A client that has lost its scheduler fails in many ways, depending on how far it is with closing.
        if client.status == "running" and not isinstance(error, OSError | CancelledError):
            raise
        raise SearchError(f"The dask scheduler at {address} has gone: start it again, and resume.") from None


def _map(client: Any, name: str, address: str, items: Iterable[Any]) -> list[Any]:
    from distributed import wait

    items = list(items)
    with _cluster_errors(client, address):
        # As bytes, because dask looks inside lists and tuples for tasks and keys.
        batches = [pickle.dumps(batch) for batch in in_batches(items, sum(client.nthreads().values()))]
        futures = client.map(partial(_run_batch, name), batches, key="sunform", pure=False)
        staffed_at = time.monotonic()
        while not all(future.done() for future in futures):
            with client.as_current(), suppress(TimeoutError):
                wait(futures, timeout=POLL_S)
                break
            if client.nthreads():
                staffed_at = time.monotonic()
            elif time.monotonic() - staffed_at > WORKER_WAIT_S:
                raise SearchError(f"The cluster has no workers: start some with `dask worker {address}`.")
        answers = client.gather(futures)
    for answer in answers:
        if isinstance(answer, Exception):
            raise answer
    return [result for answer in answers for result in answer]


def _run_batch(name: str, batch: bytes) -> list[Any] | Exception:
    """The function's errors are returned, so that they cannot be mistaken for the cluster's."""
    from distributed import get_worker

    parcel: Any = get_worker().plugins[name]
    with _loading:
        if not hasattr(parcel, "function"):
            try:
                parcel.function = pickle.loads(parcel.payload)
            except Exception as error:
                return unloadable(error)
            del parcel.payload
    try:
        return [parcel.function(item) for item in pickle.loads(batch)]
    except Exception as error:
        return error
