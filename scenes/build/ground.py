"""Where the ground lies."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from sunform.raytrace import Ground
from sunform.scenes.build.inputs import Inputs
from sunform.scenes.build.placement import rotation
from sunform.scenes.errors import InputError, blaming
from sunform.scenes.study import MeshFile, Study
from sunform.surfaces.triangles import area_vectors

if TYPE_CHECKING:
    from sunform.surfaces.readers import Model

AT_ZERO = 0.3  # m: a ground floor's slab lies this near to z = 0
_DEEPEST_CELLAR = 15.0  # m
_LIGHT_WELL = 2.0  # m by which a cellar may stand out from its house
_SMALLEST_FLOOR = 4.0  # m²


def ground_of(study: Study, inputs: Inputs) -> Ground:
    site, latitude = study.settings.site, inputs.latitude(study)
    centre, level = np.zeros(2), site.ground_level
    if level == "model" or site.ground_slope:
        models = []
        for keys in study.settings.surface:
            if isinstance(keys, MeshFile):
                with blaming(f'surface "{keys.name}"'):
                    models.append(inputs.model(study, keys))
        if models:
            centre, stands_on = inputs.keep("footing", models, lambda: _footing(models))
            level = stands_on if level == "model" else level
        elif level == "model":
            raise InputError('[site] ground_level = "model" needs a surface of kind = "mesh". Give a number instead.')
    falls_to = (180 if latitude >= 0 else 0) if site.ground_azimuth is None else site.ground_azimuth
    x, y, z = (
        rotation(site.ground_slope, falls_to + site.north)[:, 2].tolist() if site.ground_slope else (0.0, 0.0, 1.0)
    )
    return Ground(inputs.albedo(study), (float(centre[0]), float(centre[1]), float(level)), (x, y, z))


def _footing(models: list[Model]) -> tuple[np.ndarray, float]:
    """The middle of the models in plan, and the z on which they stand: their lowest, unless that is a cellar's."""
    low = np.min([model.vertices.min(axis=0) for model in models], axis=0)
    high = np.max([model.vertices.max(axis=0) for model in models], axis=0)
    sunk = [model for model in models if model.vertices[:, 2].min() < -AT_ZERO]
    on_cellars = sunk and low[2] > -_DEEPEST_CELLAR and all(map(_has_cellar, sunk))
    return (low + high)[:2] / 2, 0.0 if on_cellars else float(low[2])


def _has_cellar(model: Model) -> bool:
    """Whether it has a floor at z = 0, and what is lower lies beneath the house. Terrain reaches further."""
    z = model.vertices[:, 2]
    below, above = model.vertices[z < -AT_ZERO, :2], model.vertices[z > AT_ZERO, :2]
    floor = area_vectors(model.vertices, model.faces[(np.abs(z) <= AT_ZERO)[model.faces].all(axis=1)])
    return bool(
        len(above)
        and np.abs(floor[:, 2]).sum() >= _SMALLEST_FLOOR
        and (below >= above.min(axis=0) - _LIGHT_WELL).all()
        and (below <= above.max(axis=0) + _LIGHT_WELL).all()
    )
