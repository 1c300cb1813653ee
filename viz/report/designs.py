"""The shape, figures and export command of every design on a front, for a click to show."""

from __future__ import annotations

import base64
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from sunform.scenes.build import Surface
from sunform.scenes.errors import InputError, blaming
from sunform.scenes.preview import Preview
from sunform.scenes.results import Figure, Record, design_values, figure_of
from sunform.viz import style
from sunform.viz.charts import central_modules, colour_steps, objectives_of, shrunk
from sunform.viz.labels import key_unit, measure_of, number, period
from sunform.viz.report.blocks import Widget, command
from sunform.viz.staging import as_one, equator_of, outlook, patch_around, showpiece, thinned, tile_keys

_BYTES = 2_400_000  # for all designs' shapes
_MOST_FACES = 9000  # of one surface: the page paints them one by one
_MOST_TRACED, _MOST_TRACED_SCENE = 200, 60_000  # designs, and triangles in the scene of each
_STEPS = 64  # of the colour scale. The codes after them are plain colours.
_PLAIN = {"cladding": style.CLADDING, "pv": "#5b7fb5", "mirror": style.MIRROR, "obstacle": style.OBSTACLE}
_ALSO = ("front_kwh_m2", "cell_area_m2")
_MOST_KEYS = 12


def setting(value: Any) -> str:
    """A varied key's value."""
    return number(value) if isinstance(value, float) else str(value).lower() if isinstance(value, bool) else str(value)


def design_browser(record: Record, shown_as: Path) -> tuple[Widget, list[str]]:
    """With warnings."""
    table, search = record.tables["designs"], record.summary["search"]
    designs, warnings = design_values(record, table), []
    scene = sum(len(figure.faces) * len(figure.anchors) for figure in record.figures)
    is_lit = bool(tile_keys(record.shown)) and len(table) <= _MOST_TRACED and scene <= _MOST_TRACED_SCENE
    try:
        shapes = _shapes(record, designs, is_lit) if record.figures else []
    except InputError as error:  # a loaded result's files may have gone
        shapes, warnings = [], [f"report.html cannot show the designs' shapes: {error}"]
    names = [*objectives_of(record), *search["afresh"], *(name for name in _ALSO if name in table)]
    measures = {name: measure_of(name, record) for name in names}
    prefixes = ["", "traced."] if any(name.startswith("traced.") for name in table) else [""]
    data: dict[str, Any] = {
        "chosen": search["chosen"],
        "headings": [search["model"], "Ray tracer"] if len(prefixes) > 1 else ["In the search"],
        "metrics": [[measure.label, measure.unit] for measure in measures.values()],
        "keys": [[key, key_unit(key)] for key in search["variables"][:_MOST_KEYS]],
        "more_keys": len(search["variables"][_MOST_KEYS:]),
        "designs": [
            {
                "metrics": [[own.text(line.get(p + name, np.nan)) for p in prefixes] for name, own in measures.items()],
                "keys": [setting(value) for value in design.values()][:_MOST_KEYS],
                "command": command("export", shown_as, f"--design {line['design']} --to design-{line['design']}.obj")
                if record.figures
                else command("simulate", shown_as, f"--design {line['design']}"),
            }
            for design, line in zip(designs, table.to_dict("records"), strict=True)
        ],
    }
    caption = "The command also writes .3dm, .ifc, .step, .dxf, .stl, .ply and .glb." * bool(record.figures)
    if shapes:
        data |= _packed(record, shapes, is_lit)
        what = (
            "The light is a rough trace, on one scale for all designs." if is_lit else "Its plan lies under it in grey."
        )
        what += " The surroundings are not drawn." * (len(shapes[0]) < len(record.figures))
        what += " Only some of the tiles are shown." * any(figure.laid for figure in record.figures)
        caption = f"Drag to turn it. {what} {caption}"
    return Widget("designs", data, caption), warnings


def _shapes(record: Record, designs: list[dict[str, Any]], is_lit: bool) -> list[list[Figure]]:
    """Without the surroundings, unless the search changed them."""
    study, preview = record.study, Preview(record.study)
    varied = {study.address(key).path[:2] for key in record.summary["search"]["variables"]}
    names = [k.name for i, k in enumerate(study.settings.surface) if k.role != "obstacle" or ("surface", i) in varied]
    share = _BYTES // (len(designs) * len(names))
    places, shapes = {figure.name: showpiece(figure) for figure in record.figures if figure.laid}, []
    with blaming(study.label):
        for design in designs:
            run = preview.run(design, rough=True)
            lit = {own.surface.name: figure_of(own) for own in run.surfaces} if is_lit else {}
            built = run.as_laid.layout.surfaces  # which needs no trace to choose the active tiles
            figures = [lit.get(own.name) or _unlit(own) for own in built if own.name in names]
            figures = [_near(own, places[own.name], share) if own.laid else own for own in figures]
            shapes.append([_fitted(figure.repeated(3, 3), share) for figure in figures])
    return shapes


def _unlit(surface: Surface) -> Figure:
    place = surface.placement
    poses = place.anchors, place.offsets, place.rotations, place.row
    return Figure(
        surface.name,
        surface.keys.role,
        surface.vertices,
        surface.faces,
        *poses,
        periods=surface.periods,
        laid=place.laid,
    )


def _near(figure: Figure, place: np.ndarray, room: int) -> Figure:
    """The tiles round one place of a host. The page can repeat a rigid tile, but cannot bend one."""
    assert figure.laid is not None
    is_bent = figure.laid.bends is not None
    across = (min(room // (20 * len(figure.faces) if is_bent else 60), _MOST_FACES // len(figure.faces))) ** 0.5
    tiles = patch_around(figure, place, int(np.clip(across, 3, 5 if figure.maps is not None else 25)))
    return as_one(tiles) if is_bent else replace(tiles, laid=None)


def _fitted(figure: Figure, room: int) -> Figure:
    """Within about so many bytes. Modules share their mesh, and most designs their faces."""
    figure = thinned(central_modules(figure, int(np.clip(room // 40, 10, _MOST_FACES // 2))), _MOST_FACES)
    modules = len(figure.anchors)
    return shrunk(figure, int(min(max(room // 5, 200) * modules, 2 * _MOST_FACES)))


@dataclass
class _Pool:
    """Arrays as base64, each distinct one once."""

    numbers: dict[bytes, int] = field(default_factory=dict)

    def add(self, values: np.ndarray, kind: str) -> int:
        return self.numbers.setdefault(np.ascontiguousarray(values, kind).tobytes(), len(self.numbers))


def _packed(record: Record, shapes: list[list[Figure]], is_lit: bool) -> dict[str, Any]:
    pool, ends = _Pool(), style.range_of(figure for figures in shapes for figure in figures)
    chosen = shapes[record.summary["search"]["chosen"] - 1]
    middle = _middle(chosen)
    near = [replace(figure, anchors=figure.anchors - middle) for figure in chosen]
    eye = outlook(near, 1.3, equator_of(record)).view.axes[2]
    return {
        "shapes": [[_part(figure, _middle(figures), ends, pool) for figure in figures] for figures in shapes],
        "arrays": [base64.b64encode(data).decode() for data in pool.numbers],
        "colours": [*colour_steps(style.SCALE, _STEPS), *_PLAIN.values()],
        "steps": _STEPS,
        "scale": [number(ends[0]), f"kWh/m² {period(record)}", number(ends[1])] if is_lit else None,
        "eye": [float(np.arctan2(eye[0], eye[1])), float(np.arcsin(eye[2]))],
        "north": float(np.radians(record.shown.settings.site.north)),
    }


def _middle(figures: list[Figure]) -> np.ndarray:
    return figures[0].place(figures[0].vertices.mean(axis=0, keepdims=True))[:, 0].mean(axis=0)


def _part(figure: Figure, origin: np.ndarray, ends: tuple[float, float], pool: _Pool) -> dict[str, Any]:
    """Vertex p of module k lies at centres[k] + rotations[k] @ (step × p); lists of one serve every module."""
    middle = (figure.vertices.min(axis=0) + figure.vertices.max(axis=0)) / 2
    step = float(np.abs(figure.vertices - middle).max()) / 32000
    if figure.maps is None:
        codes = np.full((1, 1), _STEPS + list(_PLAIN).index(figure.role))
    else:
        codes = ((figure.values() - ends[0]) / (ends[1] - ends[0]) * _STEPS).clip(0, _STEPS - 1)
        codes = np.where(figure.is_cell(), codes, _STEPS).reshape(len(figure.anchors), -1)
    rotations, codes = (own[:1] if (own == own[0]).all() else own for own in (figure.rotations, codes))
    return {
        "step": step,
        "vertices": pool.add(np.round((figure.vertices - middle) / step), "<i2"),
        "faces": pool.add(figure.faces, "<u2"),
        "centres": pool.add(figure.place(middle[None])[:, 0] - origin, "<f4"),
        "rotations": pool.add(rotations, "<f4"),
        "codes": pool.add(codes, "u1"),
    }
