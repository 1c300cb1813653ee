"""The numba decorators of this package's kernels."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

# numba's cache watches only a kernel's own file, not the files of the kernels it calls.
_SOURCES = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
_STAMP = hashlib.sha256(_SOURCES).hexdigest()[:8]
# Kernels allocate nothing, which spares them the counting of references to arrays.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True, "fastmath": {"contract"}}

njit: Any = numba.njit  # its type stubs know only some of its options


def inlined(function: Function) -> Function:
    """Compile a function that only kernels call."""
    return njit(function, **_OPTIONS, no_cpython_wrapper=True, forceinline=True)


def compiled(function: Function) -> Function:
    """Compile a function that Python calls, without the GIL, and keep it on disk if there is a place."""
    function.__qualname__ += f"_{_STAMP}"
    try:
        return njit(function, **_OPTIONS, nogil=True, cache=True)
    except RuntimeError:
        return njit(function, **_OPTIONS, nogil=True)
