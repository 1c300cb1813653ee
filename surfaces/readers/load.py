"""From a file of any known format to a repaired model in metres."""

import os
from dataclasses import replace
from pathlib import Path

import numpy as np

from sunform.surfaces.errors import GeometryError
from sunform.surfaces.georeference import Georeference
from sunform.surfaces.readers.arrays import length
from sunform.surfaces.readers.formats.registry import read_file
from sunform.surfaces.readers.model import Model
from sunform.surfaces.readers.repair import repair
from sunform.surfaces.readers.soup import Piece, Reading
from sunform.surfaces.readers.winding import faces_to_turn
from sunform.surfaces.triangles import area_vectors
from sunform.surfaces.units import METRES_PER_UNIT


def read_model(
    path: str | os.PathLike[str],
    *,
    units: str | None = None,
    up: str | None = None,
    flip: bool = False,
    north: float = 0,
) -> Model:
    """Read a mesh or CAD file as triangles in metres, z up, facing outward or skyward.

    `units` (a key of METRES_PER_UNIT) and `up` ("y" or "z") override what the file declares. `flip` reverses
    every face after the winding has been repaired. `north` (degrees clockwise from +y) turns nothing: a
    file that states another gives a warning. Raises GeometryError for a file that cannot be used.
    """
    path = Path(path)
    try:
        if units is not None and units not in METRES_PER_UNIT:
            raise GeometryError(f"units = {units!r} is not known. Use one of {', '.join(METRES_PER_UNIT)}")
        if up not in (None, "y", "z"):
            raise GeometryError(f'up = {up!r} is not known. Use "y" or "z"')
        # Non-finite coordinates pass through the arithmetic until `repair` drops and counts them.
        with np.errstate(all="ignore"):
            model = _build(path.name, read_file(path), units, up, flip, north)
    except GeometryError as error:
        raise GeometryError(f"{path}: {error}.") from error.__cause__
    return replace(model, warnings=tuple(f"{path.name}: {warning}." for warning in model.warnings))


def read_georeference(path: Path) -> Georeference | None:
    """The coordinates of an IFC file that `read_model` accepts; None for any other format."""
    if path.suffix.lower() not in (".ifc", ".ifczip"):
        return None
    from sunform.surfaces.readers.formats.ifc import georeference

    try:
        return georeference(path)
    except Exception as error:  # IfcOpenShell's own errors share no base class
        raise GeometryError(f"{path}: its coordinates cannot be read ({error}). Put the study's file back.") from None


def _build(file: str, reading: Reading, units: str | None, up: str | None, flip: bool, north: float) -> Model:
    notes = [message.replace("{count}", f"{count:,}") for message, count in reading.soup.notes.items()]
    if not reading.soup.triangles:
        advice = ". ".join(note[0].upper() + note[1:] for note in notes)
        raise GeometryError(
            "it yields no triangles. "
            + (advice or "Points, lines and text cast no shade: export surfaces, solids or meshes")
        )
    scale = METRES_PER_UNIT[units] if units else reading.metres_per_unit or 1.0
    raw = reading.soup.merged()
    vertices = raw.vertices * scale
    vertical = up or reading.up or reading.usual_up
    if vertical == "y":
        vertices = vertices[:, [0, 2, 1]] * [1, -1, 1] + 0.0
    repaired = repair(replace(raw, vertices=vertices))
    piece = repaired.piece
    turn, turned = faces_to_turn(piece.vertices, piece.faces, repaired.joints)

    warnings = _frame_warnings(piece, reading, units, up, scale)
    if (reading.north or reading.turned_north) and abs((reading.north - north + 180) % 360 - 180) > 0.1:
        warnings.append(
            f"it places true north {reading.north:.6g}° clockwise from +y, but {north:g}° is used. "
            f"If the file is right, set north = {reading.north:.6g} under [site]"
        )
    warnings += [*notes, *repaired.warnings, *turned]
    dropped, names = len(raw.faces) - len(piece.faces), (tuple(piece.name_sets), piece.name_index)
    model = Model(
        file, piece.vertices, piece.faces, *names, dropped, tuple(warnings), repaired.side_index, scale, vertical
    ).turned(turn)
    return model.flipped(np.full(len(turn), flip))


def _frame_warnings(piece: Piece, reading: Reading, units: str | None, up: str | None, scale: float) -> list[str]:
    """What was assumed or overridden about units and up, and whether the size is believable."""
    extent = np.ptp(piece.vertices, axis=0)
    x, y, z = (f"{side:,.0f}" if side >= 1000 else f"{side:.4g}" for side in extent.round(9))
    size = f"{x} × {y} m and {z} m high"
    guessed = units is None and reading.metres_per_unit is None

    assumed = {}
    if guessed:
        assumed["units"] = "metres"
    if up is None and reading.up is None:
        assumed["up"] = f"{reading.usual_up} up"
    warnings = []
    if assumed:
        warnings.append(
            f"assumed {' and '.join(assumed.values())}, which the file does not state; the model is then "
            f"{size}. Set {' and '.join(assumed)} to confirm or correct this"
        )
    if reading.metres_per_unit and not np.isclose(scale, reading.metres_per_unit, rtol=1e-5, atol=0):
        warnings.append(
            f'units = "{units}" overrides the file\'s own unit of {reading.metres_per_unit:g} m; '
            f"the model is then {size}"
        )
    if up and reading.up and up != reading.up:
        warnings.append(f'up = "{up}" overrides the file\'s own {reading.up} up; the model is then {size}')

    # Districts and terrain are kilometres wide too, but they are made of many small triangles.
    typical_side = np.sqrt(np.median(length(area_vectors(piece.vertices, piece.faces))))
    largest = extent.max()
    towering = extent[2] > max(largest / 5, 200 if guessed else 1000)
    sprawling = largest > 1000 and not reading.city and (guessed or typical_side > 200)
    too_large = towering or sprawling or largest > 100_000
    if too_large or largest < 0.1:
        options = ("cm", "mm", "in") if too_large else ("m", "ft")
        others = [f'{largest / scale * METRES_PER_UNIT[u]:,.3g} m with units = "{u}"' for u in options]
        warnings.append(
            f"its size, {size}, is implausibly {'large' if too_large else 'small'}. "
            f"Check units: its longest side would be {', '.join(others)}"
        )
    return warnings
