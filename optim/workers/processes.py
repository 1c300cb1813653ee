"""Local worker processes, started by spawn on every system.

The standard library's pools hang or break for good when a worker dies, and leave their workers behind
when the parent is killed.
"""

import multiprocessing
import os
import pickle
import signal
import threading
import traceback
from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from multiprocessing import resource_tracker
from multiprocessing.connection import Connection, wait
from multiprocessing.process import BaseProcess
from typing import Any

from sunform.optim.problem import SearchError
from sunform.optim.workers.batches import in_batches, packed, unloadable

MOST_DEATHS = 3  # on one batch
EXIT_WAIT_S = 2.0


@contextmanager
def process_pool(function: Callable[[Any], Any], count: int) -> Iterator[Callable[[Iterable[Any]], list[Any]]]:
    workers = _Workers(packed(function, pickle.dumps), count)
    try:
        yield workers.map
    finally:
        workers.stop(patience_s=EXIT_WAIT_S)


class _Workers:
    def __init__(self, payload: bytes, count: int) -> None:
        self.payload, self.count = payload, count
        self.processes: dict[Any, BaseProcess] = {}  # by our end of the pipe

    def map(self, items: Iterable[Any]) -> list[Any]:
        try:
            return self._run(in_batches(list(items), self.count))
        except BaseException:
            self.stop(patience_s=0)  # they are busy with work that nobody will read
            raise

    def stop(self, *, patience_s: float) -> None:
        processes, self.processes = self.processes, {}
        for pipe in processes:
            pipe.close()
        for process in processes.values():
            process.join(patience_s)
            process.kill()
            process.join()

    def _run(self, batches: list[list[Any]]) -> list[Any]:
        waiting, deaths = deque(range(len(batches))), Counter[int]()
        busy: dict[Any, int] = {}
        done: dict[int, list[Any]] = {}
        while waiting or busy:
            self._start(min(self.count, len(waiting) + len(busy)) - len(self.processes))
            for pipe in self.processes:
                if waiting and pipe not in busy:
                    busy[pipe] = waiting.popleft()
                    with suppress(ConnectionError):  # a dead worker shows when its answer is read
                        pipe.send(batches[busy[pipe]])
            for pipe in wait(list(busy)):
                index = busy.pop(pipe)
                if (results := _answer(pipe)) is not None:
                    done[index] = results
                    continue
                exit_code = self._bury(pipe)
                deaths[index] += 1
                if deaths[index] == MOST_DEATHS:
                    raise SearchError(
                        f"A worker died {MOST_DEATHS} times on the same work (exit code {exit_code}). "
                        "If memory ran out, use fewer workers; if not, run without them to see the cause."
                    )
                waiting.appendleft(index)
        return [result for index in range(len(batches)) for result in done[index]]

    def _start(self, count: int) -> None:
        spawn, started = multiprocessing.get_context("spawn"), []
        for _ in range(count):
            ours, theirs = spawn.Pipe()
            process = spawn.Process(target=_serve, args=(theirs,))
            with _interrupts_held(), theirs:
                process.start()
                self.processes[ours] = process
            started.append(ours)
        for pipe in started:
            with suppress(ConnectionError):
                pipe.send_bytes(self.payload)
        for pipe in started:
            if _answer(pipe) is None:
                raise SearchError(
                    f"A worker process died as it started (exit code {self._bury(pipe)}). A script that uses "
                    'workers must be a file, with its work under `if __name__ == "__main__":`. '
                    "If memory ran out, use fewer workers."
                )

    def _bury(self, pipe: Any) -> int | None:
        process = self.processes.pop(pipe)
        pipe.close()
        process.join()
        return process.exitcode


def _answer(pipe: Any) -> list[Any] | None:
    """A worker's results, or None if it has died. Raises what the function raised there."""
    try:
        answer = pipe.recv()
    except (EOFError, OSError):
        return None
    if isinstance(answer, BaseException):
        raise answer
    return answer


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """A child inherits the blocked signal, so Ctrl-C cannot reach it even while it is still importing."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    resource_tracker.ensure_running()  # starting it later would unblock the signal
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _serve(pipe: Connection) -> None:
    """A worker's life: load the function, then answer batches until the pipe closes."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what Ctrl-C means
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    with suppress(EOFError, OSError):
        payload = pipe.recv_bytes()
        try:
            function = pickle.loads(payload)
        except Exception as error:
            pipe.send(unloadable(error))
            return
        del payload
        pipe.send([])
        while True:
            batch = pipe.recv_bytes()
            try:
                answer = pickle.dumps([function(item) for item in pickle.loads(batch)])
            except Exception as error:
                answer = _pickled_error(error)
            pipe.send_bytes(answer)


def _pickled_error(error: Exception) -> bytes:
    trace = "In a worker process:\n" + "".join(traceback.format_exception(error))
    error.add_note(trace)
    try:
        pickle.loads(answer := pickle.dumps(error))
    except Exception:  # such as an exception whose constructor takes other arguments
        return pickle.dumps(RuntimeError(trace))
    return answer


def _exit_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
