"""The light on sensors. They have traces of their own, so that adding one changes no other figure."""

from __future__ import annotations

import math
from dataclasses import replace

from sunform.scenes.build import Surface
from sunform.scenes.evaluate.geometry import Geometry
from sunform.scenes.evaluate.lazy import lazy
from sunform.scenes.evaluate.light.cell_choice import cladding_differs
from sunform.scenes.evaluate.light.stage import Lighting
from sunform.scenes.evaluate.light.traced import SurfaceLight, trace_layout


class Sensing(Lighting):
    """Some sensors among the PV as it is finally built. Whatever model judges the PV, sensors are traced."""

    def __init__(self, of_pv: Lighting, sensors: list[Surface]) -> None:
        built = of_pv.geometry
        layout = replace(built.layout, surfaces=(*sensors, *built.layout.surfaces))
        method = replace(built.method, model="traced", electrical=False)
        super().__init__(Geometry(built.study, built.inputs, method, layout))
        self._of_pv = of_pv

    @lazy
    def light(self) -> dict[str, SurfaceLight]:
        own = self.geometry
        kept = {surface.name: self._of_pv.layouts(surface) for surface in own.pv if cladding_differs(surface)}
        return trace_layout(own.study, own.inputs, own.layout, own.method, kept, follow_glass=False)[0]


def sensings(of_pv: Lighting) -> dict[str, Sensing]:
    """Each sensor's. Rays are shared out by area, so only sensors of about one size are traced together."""
    sensors = of_pv.geometry.layout.sensors
    sizes = [round(math.log10(sensor.face_area.sum() * sensor.modules)) for sensor in sensors]
    by_size = {
        size: Sensing(of_pv, [sensor for sensor, own in zip(sensors, sizes, strict=True) if own == size])
        for size in set(sizes)
    }
    return {sensor.name: by_size[size] for sensor, size in zip(sensors, sizes, strict=True)}
