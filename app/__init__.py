"""Ray-traced simulation and optimisation of curved photovoltaic surfaces."""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from sunform.analytic import Estimate, Field
    from sunform.api import examples, load, model, optimize, simulate, validate, view, weather
    from sunform.comparing import compare
    from sunform.exporting import export
    from sunform.result import Result
    from sunform.scenes.errors import InputError
    from sunform.sky import Sky, Weather

__all__ = [
    "Estimate",
    "Field",
    "InputError",
    "Result",
    "Sky",
    "Weather",
    "compare",
    "examples",
    "export",
    "load",
    "model",
    "optimize",
    "simulate",
    "validate",
    "view",
    "weather",
]

_HOMES = {
    "Estimate": "analytic",
    "Field": "analytic",
    "InputError": "scenes.errors",
    "Result": "result",
    "Sky": "sky",
    "Weather": "sky",
    "compare": "comparing",
    "export": "exporting",
}


def __getattr__(name: str) -> Any:
    """Import on first use, so that `sunform --help` and worker processes load only what they need."""
    if name == "__version__":
        return importlib.import_module("importlib.metadata").version("sunform")
    if name not in __all__:
        raise AttributeError(f"module 'sunform' has no attribute {name!r}")
    return getattr(importlib.import_module(f"sunform.{_HOMES.get(name, 'api')}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
