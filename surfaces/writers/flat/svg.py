"""A flat drawing as SVG in millimetres, with a group for each layer."""

from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from sunform.surfaces.writers.flat.drawing import PENS, Drawing, is_closed

_NAMESPACES = {"xmlns": "http://www.w3.org/2000/svg", "xmlns:inkscape": "http://www.inkscape.org/namespaces/inkscape"}
_CAPITAL = 0.72  # of the font's size


def write_drawing(path: Path, drawing: Drawing, units: str) -> None:
    def place(point: np.ndarray) -> tuple[str, str]:
        return _mm(point[0]), _mm(drawing.size[1] - point[1])

    width, height = map(_mm, drawing.size)
    size = {"width": f"{width}mm", "height": f"{height}mm", "viewBox": f"0 0 {width} {height}"}
    root, layers = ElementTree.Element("svg", _NAMESPACES | size), {}
    for name, pen in PENS.items():
        colour = "#{:02x}{:02x}{:02x}".format(*pen.colour)
        look = {"id": name.replace(" ", "-"), "inkscape:groupmode": "layer", "inkscape:label": name}
        if any(label.layer == name for label in drawing.labels):
            look |= {"fill": colour, "font-family": "Arial, Helvetica, sans-serif"}
        else:
            look |= {"fill": "none", "stroke": colour, "stroke-width": _mm(pen.width * drawing.thinnest)}
        if pen.dashes:
            look["stroke-dasharray"] = " ".join(_mm(length * drawing.thinnest) for length in pen.dashes)
        layers[name] = ElementTree.SubElement(root, "g", look)
    for name, points in drawing.lines:
        kind, corners = ("polygon", points[:-1]) if is_closed(points) else ("polyline", points)
        ElementTree.SubElement(layers[name], kind, points=" ".join(",".join(place(point)) for point in corners))
    for label in drawing.labels:
        x, y = place(label.at)
        look = {"x": x, "y": y, "font-size": _mm(label.height / _CAPITAL)}
        if label.degrees:
            look["transform"] = f"rotate({-label.degrees:.2f} {x} {y})"
        ElementTree.SubElement(layers[label.layer], "text", look).text = label.text
    ElementTree.indent(root)
    ElementTree.ElementTree(root).write(path, encoding="utf-8", xml_declaration=True)


def _mm(metres: float) -> str:
    return f"{1000 * metres:.3f}"
