"""One run at a time in a result folder."""

from __future__ import annotations

import errno
import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import BaseFileLock, FileLock, SoftFileLock, Timeout

from sunform.scenes.errors import InputError

LOCK = ".sunform.lock"
_NO_LOCKS = (errno.ENOLCK, errno.ENOTSUP, errno.EOPNOTSUPP)  # as some network drives answer


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Make the folder and hold it, or refuse at once. Folders that were made for it go again if they stay empty.

    The system lifts the lock when its process ends, so the file that a killed run leaves stops nobody.
    """
    made = [path for path in (folder, *folder.absolute().parents) if not path.exists()]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        _try_writing(folder)
        lock = _acquired(folder)
        try:
            yield
        finally:
            # On POSIX the file goes while it is held, or it might be the next run's. Windows's goes on release.
            if os.name == "posix" and isinstance(lock, FileLock):
                with suppress(OSError):
                    (folder / LOCK).unlink()
            lock.release()
    finally:
        for path in made:
            with suppress(OSError):
                path.rmdir()


def _try_writing(folder: Path) -> None:
    """On Windows, `tempfile` takes a refusal for a clash of names and tries without end, and a lock for a holder."""
    probe = folder / f".sunform-{uuid.uuid4().hex}"
    probe.touch(exist_ok=False)
    probe.unlink()


def _acquired(folder: Path) -> BaseFileLock:
    lock: BaseFileLock = FileLock(folder / LOCK, timeout=0)
    try:
        try:
            lock.acquire()
        except OSError as error:
            if error.errno not in _NO_LOCKS:
                raise
            # There the lock is a file that exists only while it is held.
            (folder / LOCK).unlink(missing_ok=True)
            lock = SoftFileLock(folder / f"{LOCK}-held", timeout=0)
            lock.acquire()
    except Timeout:
        raise InputError(
            f"{folder} is in use by another sunform run. Wait until it ends, or choose another folder with -o."
        ) from None
    return lock
