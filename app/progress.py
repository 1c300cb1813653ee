"""Progress: a bar in a terminal, and lines in a log."""

from __future__ import annotations

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from datetime import timedelta

from numba.core import event
from rich.console import Console

Show = Callable[[str, int, int], None]  # what is being done, steps finished, and steps in all or 0 if unknown

LONGEST_SILENCE_S = 20.0


def progress_bar(shown: bool) -> AbstractContextManager[Show]:
    if not shown:
        return nullcontext(lambda *_: None)
    console = Console(stderr=True)
    return _bar(console) if console.is_terminal else _log()


class _FirstCompile(event.Listener):
    def __init__(self, console: Console) -> None:
        self.console, self.said = console, False

    def on_start(self, event: event.Event) -> None:
        if not self.said:
            self.said = True
            self.console.print("Compiling the ray tracer for this machine. Later runs skip this.")

    def on_end(self, event: event.Event) -> None:
        """One line at the start says all."""


@contextmanager
def _bar(console: Console) -> Iterator[Show]:
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

    columns = TextColumn("{task.description}"), BarColumn(), TaskProgressColumn(), TimeElapsedColumn()
    bar = Progress(*columns, console=console, transient=True)
    tasks = {"": bar.add_task("", visible=False)}

    def show(what: str, done: int, total: int) -> None:
        if what not in tasks:
            bar.remove_task(tasks.popitem()[1])
            tasks[what] = bar.add_task(what, total=total or None)
        bar.update(tasks[what], completed=done, total=total or None)

    with bar, event.install_listener("numba:compile", _FirstCompile(console)):
        yield show


@contextmanager
def _log() -> Iterator[Show]:
    """A line for each tenth of the steps, and one whenever it has been quiet for long, as one step may take minutes."""
    began = said = time.monotonic()
    state, tenths, ended = "Starting", set[tuple[str, int]](), threading.Event()

    def say() -> None:
        nonlocal said
        said = time.monotonic()
        sys.stderr.write(f"{state} ({timedelta(seconds=round(said - began))})\n")
        sys.stderr.flush()

    def show(what: str, done: int, total: int) -> None:
        nonlocal state
        state = f"{what}: {done} of {total}" if total else what
        if total and (what, 10 * done // total) not in tenths:
            tenths.add((what, 10 * done // total))
            say()

    def break_silences() -> None:
        while not ended.wait(said + LONGEST_SILENCE_S - time.monotonic()):
            if time.monotonic() - said >= LONGEST_SILENCE_S:
                say()

    watcher = threading.Thread(target=break_silences, daemon=True)
    watcher.start()
    try:
        yield show
    finally:
        ended.set()
        watcher.join()
