"""Choosing the PV part of a model by name or by orientation."""

import difflib
import re
import unicodedata
from collections.abc import Sequence

import numpy as np

from sunform.surfaces.errors import GeometryError
from sunform.surfaces.readers.arrays import area_vectors
from sunform.surfaces.readers.model import Mask, Model

# Degrees. Rounded coordinates must not push a wall out of [90, 90], nor give a flat roof an azimuth.
_SLACK = 0.05
_LEVEL = 0.5
_NAMES_LISTED = 20


def select_faces(
    model: Model,
    *,
    names: Sequence[str] = (),
    exclude: Sequence[str] = (),
    among: Mask | None = None,
    tilt: tuple[float, float] | None = None,
    azimuth: tuple[float, float] | None = None,
    north: float = 0,
) -> Mask:
    """(m,) the faces that carry any of `names` and lie within both ranges, in degrees, ends included.

    Names match in any letter case, and * stands for any text. Tilt is 0 facing up and 180 facing down.
    The azimuth range runs clockwise from its first compass bearing to its second, through north if need be;
    level faces pass it. True north lies `north` degrees clockwise from +y, seen from above.
    """
    names = [names] if isinstance(names, str) else names
    chosen = _by_name(model, names) if names else np.ones(len(model.faces), dtype=bool)
    if exclude:
        chosen &= ~_by_name(model, [exclude] if isinstance(exclude, str) else exclude)
    if among is not None:
        chosen &= among
    if not chosen.any():
        raise GeometryError(f"{model.file}: select and exclude leave no face. Select more, or exclude less.")
    x, y, z = area_vectors(model.vertices, model.faces).T
    tilts = np.degrees(np.arctan2(np.hypot(x, y), z))
    if tilt is not None:
        low, high = tilt
        if not 0 <= low <= high <= 180:
            raise GeometryError(
                f"{model.file}: select_tilt = [{low:g}, {high:g}] is not a range. "
                "Give [lowest, highest] between 0 (facing up) and 180 (facing down)."
            )
        within = (tilts >= low - _SLACK) & (tilts <= high + _SLACK)
        if not (chosen & within).any():
            raise GeometryError(
                f"{model.file}: select_tilt = [{low:g}, {high:g}] selects nothing: the candidates are tilted by "
                f"about {', '.join(f'{tilt:g}' for tilt in np.unique(np.round(tilts[chosen] / 5) * 5))}. "
                "Widen it, or check up and flip."
            )
        chosen &= within
    if azimuth is not None:
        first, last = azimuth
        if not (abs(first) <= 360 and abs(last) <= 720 and np.isfinite(north)):
            raise GeometryError(
                f"{model.file}: select_azimuth = [{first:g}, {last:g}] with north = {north:g} "
                "is not a range. Give compass bearings between 0 and 360."
            )
        bearings = (np.degrees(np.arctan2(x, y)) - north) % 360
        width = 360 if last - first >= 360 else (last - first) % 360
        within = ((bearings - first + _SLACK) % 360 <= width + 2 * _SLACK) | (np.abs(tilts - 90) > 90 - _LEVEL)
        if not (chosen & within).any():
            faced = ", ".join(f"{b:g}" for b in np.unique(np.round(bearings[chosen], -1) % 360))
            raise GeometryError(
                f"{model.file}: select_azimuth = [{first:g}, {last:g}] selects nothing: the candidates face "
                f"about {faced}. Widen it, or check north and flip."
            )
        chosen &= within
    return chosen


def _fold(name: str) -> str:
    return unicodedata.normalize("NFC", name.strip().casefold())


def _by_name(model: Model, patterns: Sequence[str]) -> Mask:
    known = {name: _fold(name) for name in model.names}
    wanted: set[str] = set()
    for pattern in patterns:
        first, *rest = map(re.escape, _fold(pattern).split("*"))
        # Atomic groups take each middle part at its first occurrence, so nothing is tried twice.
        rule = first + "".join(f"(?>.*?{part})" for part in rest[:-1]) + "".join(f".*{p}" for p in rest[-1:])
        matches = re.compile(rule, re.DOTALL).fullmatch
        found = {name for name, folded in known.items() if matches(folded)}
        if not found:
            raise GeometryError(f"{model.file}: select = {pattern!r} matches nothing. {_advice(pattern, known)}")
        wanted |= found
    return np.array([not wanted.isdisjoint(names) for names in model.name_sets])[model.name_index]


def _advice(pattern: str, known: dict[str, str]) -> str:
    if not known:
        return "The file has no layer, group or object names: use select_tilt and select_azimuth instead."
    spelling = {folded: name for name, folded in known.items()}
    near = difflib.get_close_matches(_fold(pattern), spelling, n=1)
    listed = ", ".join(map(repr, list(known)[:_NAMES_LISTED]))
    more = f" and {len(known) - _NAMES_LISTED:,} more" if len(known) > _NAMES_LISTED else ""
    return (f"Did you mean {spelling[near[0]]!r}? " if near else "") + f"The file's names are {listed}{more}."
