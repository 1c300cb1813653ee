"""Where see-through surfaces and glass may not do what the user expects."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from sunform.raytrace import WINDOW_REFLECTANCE
from sunform.scenes.build import Surface
from sunform.scenes.evaluate import Run

_WRAPPING = 0.5  # a sheet that shows less of its area from one side is crossed twice by many rays


def optics_warnings(run: Run) -> Iterator[str]:
    for surface in run.layout.surfaces:
        yield from (f'Surface "{surface.name}": {warning}' for warning in _of_surface(run, surface))


def _of_surface(run: Run, surface: Surface) -> Iterator[str]:
    keys = surface.keys
    if keys.finish == "glass" and run.settings.trace.bounces == 0:
        yield "with [trace] bounces = 0 its glass mirrors nothing. Set that to 1 or more."
    if not keys.most_transmittance:
        return
    if keys.role == "pv" and not (keys.coverage or keys.packing_factor < 1 or getattr(keys, "chooses_tiles", False)):
        yield (
            "it has cells all over, so no light passes and transmittance is ignored. For a see-through module give "
            "packing_factor, the fraction that its cells fill."
        )
    if keys.role == "pv" and run.settings.poses and np.ptp(keys.transmittance):
        yield "the pose figures take the mean of its twelve transmittances."
    most = (1 - keys.reflectance) * (1 - WINDOW_REFLECTANCE)
    if keys.finish == "glass" and keys.most_transmittance > most:
        yield f"glass mirrors some light, so it lets through {most:.3g} head-on, not {keys.most_transmittance:g}."
    if keys.role == "obstacle" and keys.drawn and keys.finish == "matt" and _wraps(surface):
        yield (
            "it is not closed, so light that crosses it twice is dimmed twice. If it is a tree's crown, close its "
            "holes in CAD."
        )


def _wraps(surface: Surface) -> bool:
    is_open = surface.pieces[: len(surface.faces)] < 0
    area, shown = surface.face_area[is_open].sum(), np.linalg.norm(surface.area_vectors[is_open].sum(axis=0))
    return bool(area > surface.face_area.sum() / 2 and shown < _WRAPPING * area)
