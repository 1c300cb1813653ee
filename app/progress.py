"""The progress bar."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

from numba.core import event
from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn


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
def progress_bar(shown: bool) -> Iterator[Callable[[str, int, int], None]]:
    """Gives show(what, done, total); a total of 0 is unknown. A log file gets a line for each tenth instead."""
    console = Console(stderr=True)
    columns = TextColumn("{task.description}"), BarColumn(), TaskProgressColumn(), TimeElapsedColumn()
    live = shown and console.is_terminal
    bar = Progress(*columns, console=console, transient=True, disable=not live)
    tasks = {"": bar.add_task("", visible=False)}
    tenths: set[tuple[str, int]] = set()

    def show(what: str, done: int, total: int) -> None:
        if what not in tasks:
            bar.remove_task(tasks.popitem()[1])
            tasks[what] = bar.add_task(what, total=total or None)
        bar.update(tasks[what], completed=done, total=total or None)
        if shown and not live and total and (what, 10 * done // total) not in tenths:
            tenths.add((what, 10 * done // total))
            console.print(f"{what}: {done} of {total}", markup=False, highlight=False)

    with ExitStack() as stack:
        if live:
            stack.enter_context(bar)
            stack.enter_context(event.install_listener("numba:compile", _FirstCompile(console)))
        yield show
