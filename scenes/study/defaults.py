"""Keys whose defaults depend on other keys, and keys that exclude one another."""

from __future__ import annotations

from typing import Any

import numpy as np

from sunform.scenes.errors import InputError
from sunform.scenes.study.cladding_rules import check_without_host, laid_defaults
from sunform.scenes.study.keys.kinds import AnySurface, Dish, Panel, TileKeys, Trough
from sunform.scenes.study.keys.mesh import MeshFile
from sunform.scenes.study.keys.settings import Poses, Settings

_CELL_M, _HALF_CUT_M = 0.17, 0.19  # the second before it is cut
_MANY_PANEL_CELLS = 200_000
_PLACING = (
    "tilt",
    "azimuth",
    "position",
    "clearance",
    "rows",
    "columns",
    "pitch",
    "row_gap",
    "plot",
    "row_slope",
)


def pose_values(poses: Poses, axis: int) -> np.ndarray | None:
    """The tilts (axis 0) or azimuths (1) that [poses] asks for."""
    given = (poses.tilt, poses.azimuth)[axis]
    if given is None:
        return None
    values = np.atleast_1d(np.array(given, float))
    if len(values) != 2 or values[0] == values[1]:
        return values[:1] if len(values) == 2 else values
    if axis == 1 and values[1] < values[0]:
        values[1] += 360
    steps = poses.steps if isinstance(poses.steps, int) else poses.steps[axis]
    return np.linspace(values[0], values[1], steps) if steps > 1 else values.mean(keepdims=True)


def with_defaults(keys: AnySurface, settings: Settings, latitude: float) -> AnySurface:
    """The surface with every default that applies to it filled in."""
    _check(keys)
    if keys.role == "sensor":
        keys = _as_sensor(keys, settings)
    middle: list[Any] = [None, None]
    if settings.poses and keys.role == "pv" and not keys.drawn:
        poses = (pose_values(settings.poses, axis) for axis in (0, 1))
        middle = [None if values is None else float(np.median(values)) for values in poses]
    equator = 180.0 if latitude >= 0 else 0.0
    defaults: dict[str, Any] = {
        "wiring": "ideal" if isinstance(keys, MeshFile) else "series-along",
        "mounting": "open-rack" if isinstance(keys, Panel | Trough) else "building-integrated",
    }
    if isinstance(keys, TileKeys) and keys.on is None:
        check_without_host(keys)
    if isinstance(keys, TileKeys) and keys.on is not None:
        defaults |= laid_defaults(keys, settings)
    elif not getattr(keys, "focus_of", None) and keys.rides is None:
        defaults["tilt"] = middle[0] or 0.0
        as_drawn = keys.drawn and not keys.tilt
        defaults["azimuth"] = 180 - settings.site.north if as_drawn else equator if middle[1] is None else middle[1]
        if keys.plot is None:
            defaults["rows"] = defaults["columns"] = 1
        if len(keys.position or ()) == 2 or not (keys.position or keys.drawn):
            defaults["clearance"] = 1.0
        if keys.tracking != "fixed":
            # A concentrator that does not face the sun gives nothing.
            flat_plate = keys.tracking == "single-axis" and not (
                keys.role == "mirror" and isinstance(keys, Trough | Dish)
            )
            defaults["max_angle"], defaults["backtrack"] = 60.0 if flat_plate else 90.0, flat_plate
    defaults["cells"] = _panel_cells(keys) if isinstance(keys, Panel) else (10, 10)
    filled = keys.model_copy(update={name: value for name, value in defaults.items() if getattr(keys, name) is None})
    return _wired_lengthwise(filled) if isinstance(filled, Panel) and keys.wiring is None else filled


def _as_sensor(keys: AnySurface, settings: Settings) -> AnySurface:
    """It reads the light all over, whatever `like` has copied from a PV surface."""
    if settings.site.sky == "hay1979":
        raise InputError('sky = "hay1979" knows no shade, and so no sensors. Use a weather year, or remove the sensor.')
    return keys.model_copy(update={"coverage": None, "packing_factor": 1.0, "reflectance": 0.0, "transmittance": 0.0})


def _wired_lengthwise(keys: Panel) -> Panel:
    """As in a real module, each diode's run of cells reaches from end to end of the long side."""
    assert keys.cells is not None
    portrait = keys.length > keys.width
    diodes = keys.bypass_diodes
    if diodes == Panel.model_fields["bypass_diodes"].default:
        # More diodes than the grid has lines would cut a line across.
        diodes = min(diodes, keys.cells[0 if portrait else 1])
    return keys.model_copy(update={"wiring": "series-across" if portrait else "series-along", "bypass_diodes": diodes})


def _panel_cells(keys: Panel) -> tuple[int, int]:
    if keys.focus_of or keys.coverage:
        return 10, 10
    along, up = min(max(round(keys.width / _CELL_M), 1), 10), min(max(round(keys.length / _CELL_M), 1), 12)
    halves = 1
    if keys.wiring == "half-cut":
        short, long = (
            min(max(round(side / _HALF_CUT_M), 1), most)
            for side, most in zip(sorted((keys.width, keys.length)), (6, 12), strict=True)
        )
        along, up, halves = (short, 2 * long, 1) if keys.length > keys.width else (2 * long, short, 2)
    modules = (
        (keys.rows or 1) * (keys.columns or 1) * (1 if keys.repeat == "infinite" else keys.repeat[0] * keys.repeat[1])
    )
    if keys.plot:
        modules *= int(keys.plot[0] * keys.plot[1] / (keys.width * (keys.pitch or keys.length))) + 1
    # In a large field the shadows that matter run along the rows.
    return (
        (along, up)
        if modules * along * up <= _MANY_PANEL_CELLS
        else (halves, min(up, max(10 * _MANY_PANEL_CELLS // modules, 1 + (keys.wiring == "half-cut"))))
    )


def _check(keys: AnySurface) -> None:
    def refuse(condition: object, message: str) -> None:
        if condition:
            raise InputError(message)

    refuse(
        keys.pitch and keys.row_gap is not None,
        "pitch and row_gap both set the distance between rows. Keep one.",
    )
    refuse(
        keys.plot and (keys.rows or keys.columns),
        "plot sets the rows and columns itself. Remove it, or them.",
    )
    refuse(
        len(keys.position or ()) == 3 and keys.clearance is not None,
        "position's z and clearance both set the height. Write position = [x, y], or remove clearance.",
    )
    refuse(
        keys.tracking != "fixed" and (keys.row_turn or keys.row_slope is not None),
        "trackers stand on the ground. Remove row_slope and row_turn; [site] ground_slope tilts the ground.",
    )
    refuse(
        keys.finish == "glass" and keys.role in ("pv", "mirror"),
        'finish = "glass" is for role = "obstacle". Remove it: the cover of PV is set by the key glass, and a mirror '
        "by reflectivity.",
    )
    refuse(
        keys.most_transmittance and keys.role == "mirror",
        'a mirror lets no light through. Remove transmittance, or use role = "obstacle" with finish = "glass".',
    )
    is_plain = keys.role == "pv" and keys.packing_factor == 1 and keys.cladding_reflectance is not None
    for name in ("reflectance", "cladding_reflectance")[is_plain : 1 + (keys.role == "pv")]:
        refuse(
            keys.role != "sensor" and (getattr(keys, name) or 0) + keys.most_transmittance > 1 + 1e-9,
            f"{name} = {getattr(keys, name)} and transmittance = {keys.most_transmittance:g} add up to more than 1, "
            "which would create light. Lower one of them.",
        )
    if keys.rides is not None:
        refuse(
            keys.role == "mirror" or (keys.role == "pv" and not isinstance(keys, Panel | MeshFile)),
            "only sensors, obstacles, and PV panels or meshes can ride. Remove rides, and give it tracking of its own.",
        )
        refuse(
            getattr(keys, "focus_of", None) or getattr(keys, "on", None) or getattr(keys, "repeat", 0) == "infinite",
            'rides cannot go with focus_of, on or repeat = "infinite". Keep one way of placing it.',
        )
    if getattr(keys, "focus_of", None):
        placed = [name for name in _PLACING if getattr(keys, name) is not None] + ["tracking"] * (
            keys.tracking != "fixed"
        )
        refuse(placed, f"focus_of places it already. Remove {', '.join(placed)}.")
    if getattr(keys, "repeat", None) == "infinite":
        refuse(
            keys.plot or (keys.rows or 1) * (keys.columns or 1) > 1 or keys.tracking != "fixed",
            'repeat = "infinite" fills its whole plane. Remove rows, columns and tracking, or repeat it [n, m] times.',
        )
