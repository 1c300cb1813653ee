"""The keys of coloured PV."""

from __future__ import annotations

from typing import Annotated, Any

from pydantic import Field, field_validator

from sunform.power import COLOURS, colour_named
from sunform.scenes.study.keys.base import Table, key

_BRITISH = {"colour": "color", "colour_factor": "color_factor"}


class ColourKeys(Table):
    """Colour: coloured cover glass hides the cells, and costs some of their power."""

    color: str | None = key(
        None,
        f'How the surface looks: "#rrggbb", or one of {", ".join(COLOURS)}. On PV it sets a rough `color_factor`. '
        "It may be spelt `colour`.",
    )
    color_factor: Annotated[float, Field(gt=0, le=1)] | None = key(
        None, "The maker's power of the coloured module as a share of the black one's. Default: typical of `color`."
    )

    @field_validator("color")
    @classmethod
    def _is_known(cls, color: str | None) -> str | None:
        if color is not None and colour_named(color) is None:
            raise ValueError(f'"{color}" is not a known colour. Give "#rrggbb", or one of: {", ".join(COLOURS)}.')
        return color

    @property
    def rgb(self) -> str | None:
        return known.rgb if self.color and (known := colour_named(self.color)) else None

    @property
    def colour_share(self) -> float:
        """Of a black module's power."""
        return self.color_factor or (known.factor if self.color and (known := colour_named(self.color)) else 1.0)


def key_name(written: str) -> str:
    return _BRITISH.get(written, written)


def with_one_spelling(surface: dict[str, Any]) -> dict[str, Any]:
    """A key given in both spellings keeps the second, and so is refused as unknown."""
    return {name if key_name(name) in surface else key_name(name): value for name, value in surface.items()}
