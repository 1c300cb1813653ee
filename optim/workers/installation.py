"""What two machines must share to give a design the same score."""

import hashlib
import os
import pickle
import platform
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from glob import glob
from importlib import metadata, util
from typing import Any

_SCORING_CODE = ("analytic", "kernels", "optim", "power", "raytrace", "scenes", "sky", "surfaces")
_SCORING_LIBRARIES = (
    "demandlib", "embreex", "geomdl", "llvmlite", "mapbox-earcut", "numba", "numpy", "pandas", "pvlib", "scipy",
    "shapely", "trimesh",
)  # fmt: skip


def _code_digest() -> str:
    """The version number stays the same between commits, so the source itself is compared."""
    digest = hashlib.sha256()
    for package in _SCORING_CODE:
        spec = util.find_spec(f"sunform.{package}")
        assert spec and spec.origin
        folder = os.path.dirname(spec.origin)
        # Not pathlib, which takes twice as long, and every command pays for this.
        for name in sorted(name.replace(os.sep, "/") for name in glob("**/*.py", root_dir=folder, recursive=True)):
            with open(os.path.join(folder, name), "rb") as file:
                # Git may change line ends on Windows.
                digest.update(name.encode() + file.read().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:10]


# Taken on import: a process keeps the code that it loaded, whatever is installed afterwards.
_CODE = _code_digest()


def _version(library: str) -> str:
    try:
        return metadata.version(library)
    except metadata.PackageNotFoundError:
        return "missing"


@cache
def installation() -> dict[str, str]:
    python = ".".join(platform.python_version_tuple()[:2])
    return {"Python": python, "sunform's code": _CODE} | {name: _version(name) for name in _SCORING_LIBRARIES}


@dataclass(frozen=True)
class Sealed:
    """Pickled work that unpickles only in an installation like this one.

    The check is part of loading, so a sunform that is too old to have it cannot load the work either.
    """

    payload: bytes

    def __reduce__(self) -> tuple[Callable[..., Any], tuple[dict[str, str], bytes]]:
        return _unseal, (installation(), self.payload)


def _unseal(wanted: dict[str, str], payload: bytes) -> Any:
    found = installation()
    unlike = [
        f"{name} is {found.get(name)} there and {wanted[name]} here"
        for name in wanted
        if found.get(name) != wanted[name]
    ]
    if unlike:
        raise ImportError(f"{platform.node()} could give other scores: {'; '.join(unlike)}")
    return pickle.loads(payload)
