"""An engineer's own function, in a form that can be sent to other processes and machines."""

from __future__ import annotations

import hashlib
import inspect
import pickle
import sys
import sysconfig
import traceback
from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from functools import cache, partial
from importlib.util import decode_source
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, Any

import numpy as np

from sunform.analytic.errors import ModelError
from sunform.analytic.field import Field

if TYPE_CHECKING:
    from sunform.sky.hours import Sky


@dataclass(frozen=True)
class FileFunction:
    """A function in a Python file, carried as the file's text."""

    file: str
    name: str
    source: str

    @classmethod
    def read(cls, base: Path, file: str, name: str) -> FileFunction:
        path = base / Path(file).expanduser()
        try:
            source = decode_source(path.read_bytes())
        except OSError as error:
            raise ModelError(f"{base / file}: {error.strerror}; check the model file's path.") from None
        except (SyntaxError, ValueError):
            raise ModelError(f"{file} cannot be read as text; save it as UTF-8.") from None
        function = cls(file, name.strip(), source)
        _announce(path, function.name)
        _check_signature(function.target)
        return function

    @property
    def target(self) -> Callable[..., Any]:
        module = _execute(self.file, self.source)
        function = getattr(module, self.name, None)
        if not callable(function):
            own = [n for n, v in vars(module).items() if inspect.isfunction(v) and v.__module__ == module.__name__]
            remedy = f"it has {', '.join(own)}" if own else f"add `def {self.name or 'model'}(field, sky):`"
            raise ModelError(f'{self.file} has no function "{self.name}"; {remedy}.')
        return function

    def __call__(self, field: Field, sky: Sky) -> Any:
        return self.target(_read_only(field), _read_only(sky))


@dataclass(frozen=True)
class CallableFunction:
    """Any callable, a lambda or a notebook's function too. It is pickled with its code."""

    target: Callable[..., Any]

    def __post_init__(self) -> None:
        _check_signature(self.target)

    @property
    def name(self) -> str:
        inner = _innermost(self.target)
        return getattr(inner, "__name__", type(inner).__name__).strip("<>")

    def __call__(self, field: Field, sky: Sky) -> Any:
        return self.target(_read_only(field), _read_only(sky))

    def __reduce__(self) -> tuple[Callable[[bytes], CallableFunction], tuple[bytes]]:
        import cloudpickle

        # cloudpickle would send only the name of a function from an importable file of the user's.
        module: Any = inspect.getmodule(_innermost(self.target))
        by_value = _is_users(module) and module.__name__ not in cloudpickle.list_registry_pickle_by_value()
        if by_value:
            cloudpickle.register_pickle_by_value(module)
        try:
            return _unpickle, (cloudpickle.dumps(self.target),)
        except (pickle.PicklingError, TypeError) as error:
            raise ModelError(
                f"{locate(self)}: the model cannot be sent to other processes ({error}); "
                'keep it in a file of its own and name it as "my_file.py:function".'
            ) from None
        finally:
            if by_value:
                cloudpickle.unregister_pickle_by_value(module)


def locate(function: Callable[..., Any], error: BaseException | None = None) -> str:
    """The function's file, and the line of it that raised `error`, or else its first line."""
    if isinstance(function, FileFunction | CallableFunction):
        function = function.target
    inner = _innermost(function)
    code = getattr(inner, "__code__", None) or getattr(type(inner).__call__, "__code__", None)
    if code is None:
        return repr(inner)
    return f"{code.co_filename}, line {_last_line(error, code.co_filename) or code.co_firstlineno}"


def describe(error: BaseException) -> str:
    return f"{type(error).__name__}: {error}".rstrip(": .")


def _announce(path: Path, name: str) -> None:
    """A study may come from anyone, so its code never runs unseen: no logging level or filter hides this line."""
    line = f"Running Python code from {path.resolve()}, for the model {name}."
    print("".join(letter if letter.isprintable() else "?" for letter in line), file=sys.stderr, flush=True)


def _last_line(error: BaseException | None, file: str) -> int | None:
    frames = traceback.walk_tb(error.__traceback__) if error else ()
    lines = [line for frame, line in frames if frame.f_code.co_filename == file]
    return lines[-1] if lines else None


@cache
def _execute(file: str, source: str) -> ModuleType:
    """Run a model's file, once in each process."""
    module = ModuleType("sunform_model_" + hashlib.sha256((file + source).encode()).hexdigest()[:12])
    module.__file__ = file
    sys.modules[module.__name__] = module  # dataclasses look their module up
    try:
        exec(compile(source, file, "exec", dont_inherit=True), vars(module))
    except (Exception, SystemExit) as error:
        del sys.modules[module.__name__]
        in_syntax = isinstance(error, SyntaxError) and error.filename == file
        line = getattr(error, "lineno", None) if in_syntax else _last_line(error, file)
        cause = f"SyntaxError: {getattr(error, 'msg', '')}" if in_syntax else describe(error)
        remedy = (
            "a model's file can import installed packages only, so install it or copy the code in"
            if isinstance(error, ImportError)
            else "correct the model's file"
        )
        raise ModelError(f"{file}, line {line or 1}: {cause}; {remedy}.") from error
    return module


def _check_signature(function: Callable[..., Any]) -> None:
    try:
        inspect.signature(function).bind("field", "sky")
    except TypeError:
        raise ModelError(f"{locate(function)}: a model must take two arguments, (field, sky).") from None
    except ValueError:  # compiled functions may have no signature to check
        pass


def _innermost(function: Callable[..., Any]) -> Callable[..., Any]:
    while isinstance(function, partial):
        function = function.func
    return inspect.unwrap(function)


def _is_users(module: Any) -> bool:
    """Whether a module is a loose file, which another machine cannot be expected to have."""
    file = getattr(module, "__file__", None)
    if file is None or module.__name__.partition(".")[0] == "sunform":
        return False
    return not any(Path(file).is_relative_to(sysconfig.get_path(p)) for p in ("stdlib", "purelib", "platlib"))


def _unpickle(payload: bytes) -> CallableFunction:
    return CallableFunction(pickle.loads(payload))


def _read_only(record: Any) -> Any:
    """A field or sky whose arrays cannot be written to: a search uses them again for every design."""
    views = {}
    for entry in fields(record):
        if isinstance(value := getattr(record, entry.name), np.ndarray):
            views[entry.name] = value.view()
            views[entry.name].flags.writeable = False
    return replace(record, **views)
