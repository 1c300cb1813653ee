"""The values in a PVsyst component file."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from sunform.power.errors import PowerError

_LARGEST = 1_000_000  # bytes


@dataclass(frozen=True)
class PvsystFile:
    name: str
    values: dict[str, Any]  # by lower-case key, from every level

    def number(self, key: str, low: float, high: float, default: float | None = None) -> float:
        value = self.values.get(key.lower(), default)
        if value is None:
            raise PowerError(f"{self.name} gives no {key}. Export the file again from PVsyst, or ask its maker.")
        if not isinstance(value, int | float) or not math.isfinite(value) or not low <= value <= high:
            raise PowerError(f"{self.name} has {key}={value}. It should be a number from {low:g} to {high:g}.")
        return float(value)

    def has(self, *keys: str) -> bool:
        """PVsyst writes 0 for what is not known."""
        return all(self.values.get(key.lower()) for key in keys)

    def text(self, key: str) -> str:
        value = self.values.get(key.lower()) or ""
        return ",".join(map(str, value)) if isinstance(value, list) else str(value)

    @property
    def product(self) -> str:
        return f"{self.text('Manufacturer')} {self.text('Model')}".strip() or self.name


def read_pvsyst(path: Path, kind: str, what: str) -> PvsystFile:
    """`kind` is PVsyst's name for the object that is wanted, and `what` is ours."""
    from pvlib.iotools import read_panond

    try:
        with path.open("rb") as file:
            content = file.read(_LARGEST)
    except OSError as error:
        raise PowerError(f"cannot read {path}: {error.strerror}. Check the file's name and folder.") from None
    encoding = "utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
    try:
        text = content.decode(encoding)
    except UnicodeError:
        text = content.decode(encoding := "latin-1")
    if f"pvobject_={kind.lower()}" not in text[:200].lower():
        raise PowerError(
            f"{path.name} is not PVsyst's text file of {what}. If it is from before PVsyst 6.40, which wrote "
            "binary files, open it in a later version and save it again."
        )
    try:
        if f"end of pvobject {kind.lower()}" not in text.lower():
            raise IndexError
        return PvsystFile(path.name, _flat(read_panond(path, encoding=encoding)))
    except (IndexError, UnicodeError):
        raise PowerError(f"{path.name} is cut short or damaged. Export it again from PVsyst.") from None


def _flat(table: dict[str, Any]) -> dict[str, Any]:
    """Outer keys win over inner ones."""
    values: dict[str, Any] = {}
    for inner in table.values():
        if isinstance(inner, dict):
            values |= _flat(inner)
    return values | {key.lower(): value for key, value in table.items()}
