"""Compiling each helper once, as part of the kernels that call it.

numba optimises every function and makes machine code for it, callees included. Python never calls a helper, so that
work is wasted, at each level of a chain of calls. This leaves it out. The kernels come out the same.
"""

from __future__ import annotations

from typing import Any

import numba
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.types import unliteral

# `_Unfinished` overrides private methods, so a numba that it has not been tried with gets the usual, slower way.
_NEWEST_TRIED = (0, 68)


class _Unfinished(JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        pass

    def _finalize_specific(self) -> None:
        self._finalized = True
        self._get_module_for_linking()  # the callers' copy
        for function in self.get_defined_functions():
            function.linkage = "available_externally"  # LLVM makes no code for such a function
        super()._finalize_specific()


class _ForCallers(Compiler):
    def __init__(self, typing_context: Any, target_context: Any, library: Any, *rest: Any) -> None:
        super().__init__(typing_context, target_context, _Unfinished(target_context.codegen(), "helper"), *rest)


def for_callers(function: Any, **options: Any) -> Any:
    """As `numba.njit`, for a function that only compiled code calls."""
    jit: Any = numba.njit
    if numba.version_info.short > _NEWEST_TRIED:
        return jit(function, **options, no_cpython_wrapper=True)
    compiled = jit(function, **options, no_cpython_wrapper=True, pipeline_class=_ForCallers)
    # Otherwise it is compiled anew for each constant that it is called with.
    template = compiled.get_call_template
    compiled.get_call_template = lambda types, keywords: template(tuple(map(unliteral, types)), keywords)
    return compiled
