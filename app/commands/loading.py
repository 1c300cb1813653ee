"""Importing the library for a command that needs it."""

import functools
import gc
import importlib
import sys
from collections.abc import Callable
from typing import Any


def with_library(command: Callable[..., None]) -> Callable[..., None]:
    """Import it first, out of the garbage collector's sight.

    Importing makes half a million objects that live to the end, and the collector would search them over and over.
    """

    @functools.wraps(command)
    def run(**arguments: Any) -> None:
        if "sunform.api" not in sys.modules:
            gc.disable()
            try:
                importlib.import_module("sunform.api")
            finally:
                gc.freeze()
                gc.enable()
        command(**arguments)

    return run
