"""Colours and layers, the same in every format."""

import numpy as np

from sunform.surfaces.triangles import area_vectors
from sunform.surfaces.writers.part import Body, Model

CELLS, BLANKS, SOLIDS, IRRADIATION = "Cells", "Blanks", "Solids", "Irradiation"
ROLE_LAYERS = {"pv": "PV", "mirror": "Mirrors", "obstacle": "Obstacles"}
LAYER_COLOURS = {
    "PV": (205, 200, 190),
    "Mirrors": (165, 200, 220),
    "Obstacles": (150, 150, 150),
    CELLS: (30, 60, 140),
    BLANKS: (205, 200, 190),
    SOLIDS: (205, 200, 190),
    IRRADIATION: (33, 145, 140),
}


def by_layer(body: Body) -> list[tuple[str, Body]]:
    """The faces under cells apart from the rest. A solid stays whole, to stay watertight."""
    if body.solid:
        return [(SOLIDS, body)]
    choices = (ROLE_LAYERS[body.role], ~body.is_cell), (CELLS, body.is_cell)
    return [(layer, body.only(chosen)) for layer, chosen in choices if chosen.any()]


def face_colours(body: Body, model: Model) -> np.ndarray:
    """sRGB bytes (m, 3): viridis where there is a value, otherwise the colour of the cell or the role."""
    return _colours(body.values, body.is_cell, body.role, model)


def vertex_colours(body: Body, model: Model) -> np.ndarray:
    """sRGB bytes (n, 3), for the area-weighted mean of the values around each vertex."""

    def around(per_face: np.ndarray) -> np.ndarray:
        return np.bincount(body.faces.ravel(), per_face.repeat(3), minlength=len(body.vertices))

    known = np.isfinite(body.values)
    areas = np.linalg.norm(area_vectors(body.vertices, body.faces), axis=1) * known
    with np.errstate(invalid="ignore"):
        values = around(areas * np.where(known, body.values, 0)) / around(areas)
    return _colours(values, around(body.is_cell) > 0, body.role, model)


def unit_colours(light: np.ndarray, model: Model) -> np.ndarray:
    """sRGB bytes (units, 3), for the mean light on each."""
    return _colours(light, np.zeros(len(light), bool), "pv", model)


def _colours(values: np.ndarray, is_cell: np.ndarray, role: str, model: Model) -> np.ndarray:
    colours = np.where(is_cell[:, None], LAYER_COLOURS[CELLS], LAYER_COLOURS[ROLE_LAYERS[role]])
    if model.value_range:
        from matplotlib import colormaps

        low, high = model.value_range
        known = np.isfinite(values)
        colours[known] = colormaps["viridis"]((values[known] - low) / (high - low), bytes=True)[:, :3]
    return colours.astype(np.uint8)
