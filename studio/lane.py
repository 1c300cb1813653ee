"""Work in the background, in which a newer job replaces the one that is running."""

from __future__ import annotations

import itertools
import json
import logging
import threading
from collections.abc import Callable, Hashable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from sunform.raytrace import interruptible
from sunform.scenes.errors import InputError, blaming
from sunform.scenes.results import json_ready

_serials = itertools.count(1)


class Cancelled(BaseException):
    """Like Ctrl-C, it passes the handlers that are meant for faults."""


class Job:
    def __init__(self, lane: Lane) -> None:
        self._lane, self.stopped = lane, threading.Event()

    def check(self) -> None:
        if self.stopped.is_set():
            raise Cancelled

    def pause(self, seconds: float) -> None:
        self.stopped.wait(seconds)
        self.check()

    def progress(self, doing: str, done: int = 0, total: int = 0) -> None:
        self.publish(doing=doing, done=done, total=total)

    def publish(self, scene: dict[str, Any] | None = None, **found: Any) -> None:
        """A job that has been replaced publishes nothing, so no figure stands beside the wrong design."""
        text = scene and json.dumps(json_ready(scene)).encode()
        with self._lane.lock:
            self.check()
            if text:
                self._lane.scene, found["scene"] = text, next(_serials)
            self._lane.update(**found)


class Lane:
    """`state` is what the page shows. Its status is idle, running, done, stopped or failed."""

    def __init__(self, changed: Callable[[], None]) -> None:
        self.state: dict[str, Any] = {"status": "idle"}
        self.scene = b"null"
        self.subject: Hashable = None  # what its latest job was for
        self.lock = threading.RLock()
        self._changed, self._job, self._thread = changed, Job(self), ThreadPoolExecutor(1)

    def update(self, **found: Any) -> None:
        with self.lock:
            self.state = self.state | json_ready(found)
        self._changed()

    def start(self, work: Callable[[Job], None], subject: Hashable = None, **found: Any) -> None:
        with self.lock:
            self._job.stopped.set()
            self._job, self.subject = Job(self), subject
            self.update(**{"status": "running", "doing": "Starting", "done": 0, "total": 0, "error": None} | found)
            self._thread.submit(_run, self._job, work)

    def stop(self) -> None:
        with self.lock:
            self._job.stopped.set()
            if self.state["status"] == "running":
                self.update(status="stopped")

    def clear(self) -> None:
        with self.lock:
            self._job.stopped.set()
            self.state, self.scene, self.subject = {}, b"null", None
            self.update(status="idle")

    def close(self) -> None:
        self.stop()
        self._thread.shutdown(cancel_futures=True)


def _run(job: Job, work: Callable[[Job], None]) -> None:
    try:
        try:
            job.check()
            with interruptible(job.check), blaming():
                work(job)
        except InputError as error:
            job.publish(status="failed", error=str(error))
        except Exception as error:
            logging.getLogger(__name__).exception("A job failed.")
            job.publish(status="failed", error=f"This could not be done ({type(error).__name__}: {error}).")
        else:
            job.publish(status="done")
    except Cancelled:
        pass
