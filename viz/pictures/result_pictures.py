"""The pictures of a result folder."""

from __future__ import annotations

import sys
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from sunform.scenes.results import Figure, Record
from sunform.scenes.results import figure as number
from sunform.viz import style
from sunform.viz.pictures.flux_map import write_flux
from sunform.viz.pictures.gallery import gallery_of
from sunform.viz.pictures.sheet import IMAGE, Sheet, sheet, title
from sunform.viz.render import Layer, NoOpenGL, Shot, darkroom
from sunform.viz.staging import (
    are_plates,
    colours_of,
    edges_of,
    equator_of,
    from_afar,
    ground_layers,
    has_plain,
    is_blank,
    light_layers,
    mapped,
    middle_module,
    neutral_colour,
    outlook,
    patch_around,
    pv_colours,
    real_layers,
    real_pv_layers,
    sensor_layers,
    showpiece,
    stage_of,
    tile_keys,
    with_in_view,
)

_CLOSE_UP_TRIANGLES = 300_000


@dataclass(frozen=True, eq=False)
class Picture:
    name: str
    title: str
    subtitle: str
    shot: Shot
    annotate: Callable[[Sheet], None]


def write_pictures(record: Record, folder: Path, *, shown_as: Path) -> list[str]:
    """irradiance.png, and those of look.png, cladding.png, gallery.png and flux.png that apply."""
    if not any(figure.maps is not None for figure in record.figures):
        return []
    with darkroom() as develop:
        write_flux(record, folder / "flux.png")
        pictures = [picture for make in (_irradiance, _look, _cladding, _gallery) if (picture := make(record))]
        try:
            images = develop([picture.shot for picture in pictures])
        except NoOpenGL as error:
            return [_remedy([picture.name for picture in pictures], str(error), shown_as)]
    for picture, image in zip(pictures, images, strict=True):
        with sheet(folder / picture.name, picture.title, picture.subtitle) as page:
            page.image(image)
            picture.annotate(page)
    return []


def _remedy(names: list[str], cause: str, folder: Path) -> str:
    install = (
        "Install software OpenGL, which needs no display (Debian, Ubuntu: apt install libosmesa6)"
        if sys.platform == "linux"
        else "Update the graphics driver, or work in a desktop session"
    )
    return (
        f"{', '.join(names)} could not be drawn: {cause}. All numbers are complete. {install}; then run again, or "
        f"draw them from this result in Python: sunform.load({str(folder)!r}).save({str(folder)!r})"
    )


def _irradiance(record: Record) -> Picture:
    stage = from_afar(with_in_view(stage_of(record, IMAGE), record.sensors, IMAGE[0] / IMAGE[1]))
    summary = record.summary
    pv, roles = [f for f in stage.figures if f.role == "pv"], {figure.role for figure in stage.figures}
    has_plates = any(map(are_plates, pv))
    ends = style.range_of([*(pv if has_plates else record.figures), *mapped(record.sensors, stage)])
    colours = {neutral_colour(figure) for figure in stage.figures if figure.role != "pv" or has_plain(figure)}
    swatches = [
        (style.CLADDING, "Plain cladding", style.CLADDING in colours),
        (style.BLANK, "Blank tile", any(is_blank(figure).any() for figure in pv)),
        (style.MIRROR, "Mirror", "mirror" in roles),
        (
            style.OBSTACLE,
            "Building" if any(figure.laid for figure in pv) else "Surroundings",
            style.OBSTACLE in colours,
        ),
        (style.GLASS, "Glass", style.GLASS in colours),
        (style.SCREEN, "Lets light through", style.SCREEN in colours),
        (style.SENSOR, "Sensor", bool(record.sensors)),
    ]
    surfaces = record.shown.settings.surface
    notes = [
        ("3 × 3 tiles of an endless cladding.", stage.ground is None),
        (f"The densest part, with about {max(stage.outlook.share, 0.01):.0%} of the PV.", stage.outlook.share < 1),
        ("What would hide the PV is drawn see-through.", stage.outlook.in_the_way),
        ("Sun trackers are drawn at one angle.", any(keys.tracking != "fixed" for keys in surfaces)),
        ("Each tile is drawn flat, with the mean light of its cells.", has_plates),
        ("The receiver's face shows through its back.", stage.receivers),
        ("Hay's 1979 model: no shading.", summary["model"] == "hay1979"),
    ]

    def annotate(page: Sheet) -> None:
        page.colour_bar(ends, "kWh/m²", np.concatenate([figure.values()[figure.is_cell()] for figure in pv]))
        page.compass(stage.outlook.view, record.shown.settings.site.north)
        page.scale_bar(stage.pixel)
        page.legend([swatch[:2] for swatch in swatches if swatch[2]], [note for note, holds in notes if holds])

    layers = light_layers(stage, "front", ends) + sensor_layers(record.sensors, stage, ends)
    shot = Shot(ground_layers(stage, IMAGE[0] / IMAGE[1]) + layers, stage.outlook.view, IMAGE)
    return Picture("irradiance.png", title(record, "Light on the cells"), _answer(record), shot, annotate)


def _answer(record: Record) -> str:
    weather, total, flat = (record.summary[name] for name in ("weather", "total", "flat"))
    period = "a year" if not weather or weather["days"] >= 360 else f"in {weather['days']:g} days"
    parts = [f"Mean {number(total['front_kwh_m2'])} kWh/m² {period} on the front"]
    if total["rear_kwh_m2"]:
        parts[0] += f", {number(total['rear_kwh_m2'], 3)} on the rear"
    if any(own["flat"]["baseline"] == "in place" for own in record.summary["surfaces"].values()):
        parts.append(f"flat: {number(flat['front_kwh_m2'])}")
    return "  ·  ".join(parts + ([weather["name"]] if weather and weather["name"] else []))


def _look(record: Record) -> Picture | None:
    colours = colours_of(record.shown)
    if not colours and not any(figure.laid for figure in record.figures):
        return None
    stage, total = stage_of(record, IMAGE), record.summary["total"]

    def annotate(page: Sheet) -> None:
        page.compass(stage.outlook.view, record.shown.settings.site.north)
        page.scale_bar(stage.pixel)

    facts = f"{number(total['cell_area_m2'], 3)} m² of cells"
    facts += f"  ·  {number(total['rated_kw'], 3)} kWp" if "rated_kw" in total else ""
    shot = Shot(ground_layers(stage, IMAGE[0] / IMAGE[1]) + real_layers(stage, colours), stage.outlook.view, IMAGE)
    return Picture("look.png", title(record, "As it will look"), facts, shot, annotate)


def _cladding(record: Record) -> Picture | None:
    """The tile as it would look. It is not coloured by light, which was found for the study's own arrangement."""
    keys = next(iter(tile_keys(record.shown)), None)
    if keys is None:
        return None
    figure = next(figure for figure in record.figures if figure.name == keys.name)
    if figure.laid:
        heading, (framed, tiles, behind) = "The tiles as they are laid", _close_up(record, figure)
    else:
        tiles = replace(middle_module(figure), periods=np.diag([keys.width, keys.length, 0])[:2]).repeated(3, 3)
        heading, framed, behind = "3 × 3 tiles", tiles, []
    view = outlook([framed], IMAGE[0] / IMAGE[1], equator_of(record)).view
    is_cell, own = tiles.is_cell(), record.summary["surfaces"][keys.name]
    edges = edges_of(tiles)
    layers = [
        *real_pv_layers(tiles, keys.rgb),
        *behind,
        Layer(*edges.between_cells(), style.MIRROR, width=0.9, opacity=0.7),
        Layer(*edges.borders(), style.EDGE, width=1.8),
    ]

    def annotate(page: Sheet) -> None:
        page.compass(view, record.shown.settings.site.north)
        page.scale_bar(2 * view.half_height / IMAGE[1])
        swatches = [*zip(pv_colours(keys.rgb), ("Cells", "Plain cladding"), strict=True)][: 1 if is_cell.all() else 2]
        page.legend(swatches + [(style.EDGE, "Building")] * bool(behind))

    facts = (
        f"Each {number(keys.width)} × {number(keys.length)} m and {number(np.ptp(tiles.vertices[:, 2]), 2)} m deep  ·  "
        f"{number(own['cell_area_m2'] / own['footprint_m2'], 2)} m² of cells and "
        f"{number(own['area_m2'] / own['footprint_m2'], 3)} m² of surface for each m² covered"
    )
    return Picture("cladding.png", title(record, heading), facts, Shot(layers, view, IMAGE), annotate)


def _close_up(record: Record, figure: Figure) -> tuple[Figure, Figure, list[Layer]]:
    """The tiles to frame, enough of them to fill the picture, and the host behind them; all near the origin."""
    assert figure.laid is not None
    laid, place = figure.laid, showpiece(figure)
    normal = patch_around(figure, place, 1).rotations[0, :, 2]
    figure = replace(figure, anchors=figure.anchors - place)
    away, size = np.linalg.norm(figure.anchors, axis=1), laid.size.max()
    near = np.flatnonzero(away < 12 * size)
    near = near[away[near].argsort()][: _CLOSE_UP_TRIANGLES // len(figure.faces) + 9]
    layers = []
    for host in (other for other in record.figures if other.name == laid.host):
        points, faces = replace(host, anchors=host.anchors - place).mesh()
        # What stands in front, such as a tree, would hide the tiles.
        layers.append(Layer(points, faces[(points @ normal)[faces].min(axis=1) < size], style.EDGE, lit=True))
    return figure.take(near[away[near] < 2.1 * size]), figure.take(near), layers


def _gallery(record: Record) -> Picture | None:
    gallery = gallery_of(record)
    if gallery is None:
        return None
    heading = title(record, "The population through the search")
    return Picture("gallery.png", heading, gallery.subtitle, gallery.shot, gallery.annotate)
