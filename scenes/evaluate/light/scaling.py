"""A surface's light with some of its parts scaled, in the year and in every hour alike."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sunform.raytrace import Hourly, Light
from sunform.scenes.evaluate.light.traced import SurfaceLight

SHADED_PARTS = ("beam", "sky", "reflected", "absorbed", "mirrored", "monthly", "variance")


def scaled(light: SurfaceLight, scale: np.ndarray, parts: Sequence[str], sides: int = 2) -> SurfaceLight:
    """With these `parts` of the first so many `sides` multiplied by a `scale` for each group."""
    unscaled_hours = light.hourly

    def yearly(side: Light) -> Light:
        each = np.repeat(scale, len(side.beam) // len(scale))
        factors = {"monthly": each[:, None], "variance": each**2}
        return replace(side, **{name: getattr(side, name) * factors.get(name, each) for name in parts})

    def hourly(groups: np.ndarray, *arguments: np.ndarray) -> list[Hourly]:
        assert unscaled_hours is not None
        found = unscaled_hours(groups, *arguments)
        each = np.repeat(scale[groups], len(found[0].beam) // len(groups))[:, None].astype(np.float32)
        names = [name for name in parts if hasattr(found[0], name)]
        own = [replace(side, **{name: getattr(side, name) * each for name in names}) for side in found[:sides]]
        return own + found[sides:]

    own_sides = (*map(yearly, light.sides[:sides]), *light.sides[sides:])
    return replace(light, sides=own_sides, hourly=unscaled_hours and hourly)


def behind_colour(light: SurfaceLight, share: float) -> SurfaceLight:
    """Coloured glass keeps light from the front of the cells. What falls on it, and so heats them, stays."""
    return light if share == 1 else scaled(light, np.full(light.group.max() + 1, share), ["absorbed"], sides=1)
