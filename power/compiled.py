"""The numba decorator of this package's kernels."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

# numba's cache watches only a kernel's own file, not the files of the kernels it calls.
_SOURCES = (path.read_bytes() for path in sorted(Path(__file__).parent.rglob("*.py")))
_STAMP = hashlib.sha256(b"".join(source for source in _SOURCES if b"@compiled" in source)).hexdigest()[:8]
_OPTIONS = {"nogil": True, "forceinline": True, "error_model": "numpy", "fastmath": {"contract"}}

njit: Any = numba.njit  # its type stubs know only some of its options


def compiled(function: Function) -> Function:
    """Compile a function without the GIL, and keep it on disk if there is a place."""
    function.__qualname__ += f"_{_STAMP}"
    try:
        return njit(function, **_OPTIONS, cache=True)
    except RuntimeError:
        return njit(function, **_OPTIONS)
