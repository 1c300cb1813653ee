"""DXF, as 3D faces and polylines: the entities that every CAD program reads."""

import re
from pathlib import Path

import ezdxf
import numpy as np
from ezdxf import colors, zoom

from sunform.surfaces.writers.appearance import CELLS, LAYER_COLOURS, by_layer, face_colours
from sunform.surfaces.writers.part import Model

INSUNITS = {"in": 1, "ft": 2, "mm": 4, "cm": 5, "m": 6, "km": 7}


def write_dxf(path: Path, model: Model) -> list[str]:
    drawing = ezdxf.new("R2010", units=INSUNITS[model.units])
    drawing.header.custom_vars.append("Description", model.description)
    space = drawing.modelspace()

    def layer(kind: str, part: str) -> str:
        # Entities have no names, so the part's goes in the layer's, less the characters DXF forbids there.
        name = f"{kind} - " + re.sub(r'[<>/\\":;?*|=`,^]', "_", part)[:200]
        if name not in drawing.layers:
            drawing.layers.add(name, true_color=colors.rgb2int(LAYER_COLOURS[kind]))
        return name

    for whole in model.bodies:
        for kind, body in by_layer(whole):
            plain = {"layer": layer(kind, body.name)}
            rows = body.vertices[body.faces].tolist(), face_colours(body, model).tolist(), body.values
            for corners, colour, value in zip(*rows, strict=True):
                shade = {"true_color": colors.rgb2int(colour)} if np.isfinite(value) else {}
                space.add_3dface([*corners, corners[-1]], dxfattribs=plain | shade)
        for outline in whole.outlines:
            closed = np.array_equal(outline[0], outline[-1])
            points = (outline[:-1] if closed else outline).tolist()
            space.add_polyline3d(points, close=closed, dxfattribs={"layer": layer(CELLS, whole.name)})
    plan = np.concatenate([body.vertices[:, :2] for body in model.bodies])
    zoom.window(space, plan.min(axis=0).tolist(), plan.max(axis=0).tolist())
    drawing.saveas(path)
    return []
