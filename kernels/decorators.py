"""The decorators for compiled functions."""

from __future__ import annotations

import gc
import hashlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

import numba
from numba.core import event

from sunform.kernels.linking import for_callers

Function = TypeVar("Function", bound=Callable[..., Any])


class Kernels:
    """Those of one folder. They may not allocate: counting references to arrays that threads share would make the
    threads wait for one another."""

    def __init__(self, folder: Path, fastmath: set[str]) -> None:
        self._options = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True, "fastmath": fastmath}
        # numba's cache watches only a kernel's own file, not the files of the helpers it calls.
        sources = sorted(folder.rglob("*.py")) + sorted(Path(__file__).parent.glob("*.py"))
        self._stamp = hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:8]

    def helper(self, function: Function) -> Function:
        """Compile a function that only kernels call."""
        return for_callers(function, **self._options)

    def inlined(self, function: Function) -> Function:
        """The same, without the cost of a call. It is compiled again at each place that calls it."""
        return for_callers(function, **self._options, forceinline=True)

    def kernel(self, function: Function) -> Function:
        """Compile a function that Python calls, without the GIL, and keep it on disk if there is a place."""
        function.__qualname__ += f"_{self._stamp}"
        jit: Any = numba.njit  # its type stubs know only some of its options
        try:
            compiled = jit(function, **self._options, nogil=True, cache=True)
        except RuntimeError:
            compiled = jit(function, **self._options, nogil=True)
        compiled.compile = _no_collecting()(compiled.compile)
        return compiled


@contextmanager
def _no_collecting() -> Iterator[None]:
    """Compiling makes millions of objects, which Python would search for garbage again and again."""
    collecting = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if collecting:
            gc.enable()


@contextmanager
def loading_time() -> Iterator[Callable[[], float]]:
    """Gives a function for the seconds spent meanwhile on compiling kernels or reading them from disk."""
    timer = event.TimingListener()
    with event.install_listener("numba:compiler_lock", timer):
        yield lambda: timer.duration if timer.done else 0.0
