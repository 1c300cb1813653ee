"""The way back from a study's coordinates to those of the drawing that its tiles belong to."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from sunform.scenes.results.figure import Figure
from sunform.scenes.results.record import Record
from sunform.scenes.study import MeshFile, find_file
from sunform.surfaces import METRES_PER_UNIT, Georeference
from sunform.surfaces.readers import read_georeference


def host_frame(record: Record, chosen: list[Figure], units: str | None) -> tuple[Georeference, list[str]]:
    """For an IFC file of the `chosen` figures, with warnings. Without a host, an IFC drawing in the study is one."""
    study, figures = record.shown, {figure.name: figure for figure in record.figures}
    surfaces = {keys.name: keys for keys in study.settings.surface}
    hosts = list(dict.fromkeys(figure.laid.host for figure in chosen if figure.laid))
    drawn = [name for name, keys in surfaces.items() if isinstance(keys, MeshFile) and ".ifc" in keys.file.lower()[-7:]]
    frame = Georeference(METRES_PER_UNIT[units or "m"], north=study.settings.site.north)
    if (name := next(iter(hosts or drawn), None)) is None:
        return frame, []
    keys, move, warnings = surfaces[name], _move(figures.get(name)), []
    if any(_source(record, other) != _source(record, name) for other in hosts[1:]):
        warnings.append(
            f'The IFC file is in the coordinates of "{name}", and may not overlay the other hosts\' files. '
            "Export each surface alone with --surface."
        )
    north = move[:3, :3].T @ [np.sin(np.radians(frame.north)), np.cos(np.radians(frame.north)), 0]
    frame = replace(frame, to_model=move, north=float(np.degrees(np.arctan2(*north[:2]))))
    if not isinstance(keys, MeshFile):
        return frame, warnings
    stated = read_georeference(find_file(study.base, keys.file))
    is_rescaled = stated and keys.units and not np.isclose(METRES_PER_UNIT[keys.units], stated.metres, rtol=1e-5)
    if keys.up == "y":
        warnings.append(f"IFC has z up and {keys.file} has y up. To overlay the two, import that file with y as up.")
    elif is_rescaled:
        warnings.append(
            f'units = "{keys.units}" overrides the unit of {keys.file}. The tiles are written at their true size, '
            "and overlay that file only once its unit is corrected."
        )
    elif stated:
        if units and not np.isclose(METRES_PER_UNIT[units], stated.metres, rtol=1e-5):
            warnings.append(f"The IFC file shares the unit of {keys.file}, so units = {units!r} was not used.")
        return replace(stated, to_model=move @ stated.to_model), warnings
    return replace(frame, metres=METRES_PER_UNIT[units or keys.units or "m"]), warnings


def _move(host: Figure | None) -> np.ndarray:
    """(4, 4) from where a drawing was drawn to where the study put it. One that is repeated has no way back."""
    move = np.eye(4)
    if host is not None and len(host.anchors) == 1:
        move[:3, :3], move[:3, 3] = host.rotations[0], host.anchors[0] + host.rotations[0] @ host.offsets[0]
    return move


def _source(record: Record, name: str) -> tuple[str | None, bytes]:
    keys = next(keys for keys in record.shown.settings.surface if keys.name == name)
    figure = next((figure for figure in record.figures if figure.name == name), None)
    return getattr(keys, "file", None), (_move(figure).round(6) + 0.0).tobytes()
