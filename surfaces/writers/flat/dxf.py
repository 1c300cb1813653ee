"""A flat drawing as DXF polylines and text."""

import re
from pathlib import Path

import ezdxf
from ezdxf import colors, zoom

from sunform.surfaces.units import METRES_PER_UNIT
from sunform.surfaces.writers.dxf import INSUNITS
from sunform.surfaces.writers.flat.drawing import PENS, Drawing, is_closed

_INK = 7  # black on white, and white on black


def write_drawing(path: Path, drawing: Drawing, units: str) -> None:
    file, scale = ezdxf.new("R2010", units=INSUNITS[units]), 1 / METRES_PER_UNIT[units]
    file.styles.add("Labels", font="arial.ttf")
    for name, pen in PENS.items():
        layer = file.layers.add(name, color=_INK)
        if len(set(pen.colour)) > 1:
            layer.dxf.true_color = colors.rgb2int(pen.colour)
        if pen.dashes:
            dashes = [length * drawing.thinnest * scale * (-1) ** i for i, length in enumerate(pen.dashes)]
            layer.dxf.linetype = file.linetypes.add(name.split()[0], [sum(map(abs, dashes)), *dashes]).dxf.name
    space = file.modelspace()
    for name, points in drawing.lines:
        closed = is_closed(points)
        corners = (points[: -1 if closed else None] * scale).tolist()
        space.add_lwpolyline(corners, close=closed, dxfattribs={"layer": name})
    for label in drawing.labels:
        look = {"layer": label.layer, "style": "Labels", "insert": (label.at * scale).tolist()}
        space.add_text(_literal(label.text), height=label.height * scale, rotation=label.degrees, dxfattribs=look)
    zoom.window(space, (0, 0), (drawing.size * scale).tolist())
    file.saveas(path)


def _literal(text: str) -> str:
    """CAD programs read %%, %<, \\U+ and ^ as codes, which a space breaks up."""
    return re.sub(r"%(?=[%<])|\\(?=[UuMm]\+)|\^", r"\g<0> ", text)
