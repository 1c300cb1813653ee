"""A result as it will look: in its own colours, with blanks like the other tiles."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from matplotlib.colors import to_hex, to_rgb

from sunform.scenes.results import Figure
from sunform.scenes.study import Study
from sunform.viz import style
from sunform.viz.render import Layer
from sunform.viz.staging.stage import Stage, back_layer, line_layers, neutral_layers

_OVER_CELLS = 0.88  # coloured glass looks a little darker with cells behind it


def colours_of(study: Study) -> dict[str, str]:
    """The surfaces that have a `color`."""
    return {keys.name: keys.rgb for keys in study.settings.surface if keys.rgb}


def pv_colours(rgb: str | None) -> tuple[str, str]:
    """Of a PV surface's cells, and of its plain parts."""
    return (to_hex(tuple(_OVER_CELLS * np.array(to_rgb(rgb)))), rgb) if rgb else (style.CELL, style.CLADDING)


def real_pv_layers(figure: Figure, rgb: str | None) -> list[Layer]:
    assert figure.kept is not None
    types, (cells, plain) = figure.types(), pv_colours(rgb)
    alike = np.where((types == 0)[:, None], figure.kept[(types == 1).argmax()], figure.kept)
    (points, faces), is_cell, smooth = figure.mesh(), replace(figure, kept=alike).is_cell(), figure.patch is not None
    return [
        Layer(points, faces[is_cell], cells, lit=True, smooth=smooth, gloss=0.25, side="front"),
        Layer(points, faces[~is_cell], plain, lit=True, smooth=smooth, side="front", opacity=figure.opacity),
        back_layer(points, faces if figure.opacity == 1 else faces[is_cell]),
    ]


def real_layers(stage: Stage, colours: dict[str, str]) -> list[Layer]:
    """The whole model, but for the ground."""
    layers = []
    for figure in stage.figures:
        rgb = colours.get(figure.name)
        if figure.role == "pv":
            layers += real_pv_layers(figure, rgb)
        else:
            neutral = neutral_layers(figure, stage.outlook.in_the_way.get(figure.name))
            layers += [replace(layer, colour=rgb or layer.colour) for layer in neutral]
        layers += line_layers(replace(figure, kept=None), stage.pixel)
    return layers
