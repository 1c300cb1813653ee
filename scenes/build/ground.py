"""Where the ground lies."""

from __future__ import annotations

import numpy as np

from sunform.raytrace import Ground
from sunform.scenes.build.inputs import Inputs
from sunform.scenes.build.placement import rotation
from sunform.scenes.errors import InputError, blaming
from sunform.scenes.study import MeshFile, Study


def ground_of(study: Study, inputs: Inputs) -> Ground:
    site, latitude = study.settings.site, inputs.latitude(study)
    centre, level = np.zeros(2), site.ground_level
    if level == "model" or site.ground_slope:
        boxes = []
        for keys in study.settings.surface:
            if isinstance(keys, MeshFile):
                with blaming(f'surface "{keys.name}"'):
                    model = inputs.model(study, keys)
                boxes += inputs.keep(("box", keys.name), model, lambda v=model.vertices: [v.min(axis=0), v.max(axis=0)])  # type: ignore[misc]
        if boxes:
            low, high = np.min(boxes, axis=0), np.max(boxes, axis=0)
            centre, level = (low + high)[:2] / 2, low[2] if level == "model" else level
        elif level == "model":
            raise InputError('[site] ground_level = "model" needs a surface of kind = "mesh". Give a number instead.')
    falls_to = (180 if latitude >= 0 else 0) if site.ground_azimuth is None else site.ground_azimuth
    x, y, z = (
        rotation(site.ground_slope, falls_to + site.north)[:, 2].tolist() if site.ground_slope else (0.0, 0.0, 1.0)
    )
    return Ground(site.albedo, (float(centre[0]), float(centre[1]), float(level)), (x, y, z))
