"""Choosing the PV part of a model by name or by orientation."""

import difflib
import re
import unicodedata
from collections import Counter
from collections.abc import Sequence

import numpy as np

from sunform.surfaces.errors import GeometryError
from sunform.surfaces.readers.arrays import length
from sunform.surfaces.readers.model import Mask, Model
from sunform.surfaces.readers.patches import patches_at
from sunform.surfaces.triangles import area_vectors

# Degrees. Rounded coordinates must not push a wall out of [90, 90], nor give a flat roof an azimuth.
_SLACK = 0.05
_LEVEL = 0.5
_NAMES_LISTED = 12
_GUESSES = 5
_ALIKE = 0.65


def select_faces(
    model: Model,
    *,
    names: Sequence[str] = (),
    exclude: Sequence[str] = (),
    among: Mask | None = None,
    tilt: tuple[float, float] | None = None,
    azimuth: tuple[float, float] | None = None,
    north: float = 0,
    points: Sequence[Sequence[float]] = (),
) -> Mask:
    """(m,) the faces that carry any of `names` and none of `exclude`, and lie within both ranges, ends included.

    Only faces `among` (m,) are considered. Angles are in degrees.
    Names match in any letter case, and * stands for any text. Tilt is 0 facing up and 180 facing down.
    The azimuth range runs clockwise from its first compass bearing to its second, through north if need be;
    level faces pass it. True north lies `north` degrees clockwise from +y, seen from above.
    With `points`, only the patches on which they lie are taken.
    """
    chosen = named(model, names) if names else np.ones(len(model.faces), dtype=bool)
    chosen &= ~named(model, exclude, "exclude")
    if among is not None:
        chosen &= among
    if not chosen.any():
        raise GeometryError(
            f"{model.file}: no face is left to select. Those with these names are excluded, or another surface "
            "selects them too. Change select or exclude."
        )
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
    return chosen & patches_at(model, points, chosen) if len(points) else chosen


def named(model: Model, patterns: Sequence[str], key: str = "select") -> Mask:
    """(m,) the faces that carry a name which matches. A pattern that matches none is an error of `key`."""
    return _matching_sets(model, patterns, key)[model.name_index]


def named_on_back(model: Model, patterns: Sequence[str]) -> Mask:
    """(m,) the two-sided faces that carry a matching name on their back alone."""
    if model.side_index is None:
        return np.zeros(len(model.faces), dtype=bool)
    front, back = _matching_sets(model, patterns, "select")[model.side_index.T]
    return back & ~front


def _fold(name: str) -> str:
    return unicodedata.normalize("NFC", name.strip().casefold())


def _matching_sets(model: Model, patterns: Sequence[str], key: str) -> Mask:
    if not patterns:
        return np.zeros(len(model.name_sets), dtype=bool)
    known = {name: _fold(name) for names in model.name_sets for name in names}
    wanted: set[str] = set()
    for pattern in [patterns] if isinstance(patterns, str) else patterns:
        first, *rest = map(re.escape, _fold(pattern).split("*"))
        # Atomic groups take each middle part at its first occurrence, so nothing is tried twice.
        rule = first + "".join(f"(?>.*?{part})" for part in rest[:-1]) + "".join(f".*{p}" for p in rest[-1:])
        matches = re.compile(rule, re.DOTALL).fullmatch
        found = {name for name, folded in known.items() if matches(folded)}
        if not found:
            raise GeometryError(f"{model.file}: {key} = {pattern!r} matches nothing. {_advice(model, pattern)}")
        wanted |= found
    return np.array([not wanted.isdisjoint(names) for names in model.name_sets])


def _advice(model: Model, pattern: str) -> str:
    """The names that are most like the pattern, and those that cover the most area."""
    area: Counter[str] = Counter()
    of_sets = np.bincount(model.name_index, length(area_vectors(model.vertices, model.faces)))
    for index in np.flatnonzero(of_sets):
        area.update(dict.fromkeys(model.name_sets[index], of_sets[index]))
    if not area:
        return "It has no layer, group or object names: use select_tilt and select_azimuth instead."
    largest = [name for name, _ in area.most_common()]
    likeness = {name: _likeness(pattern, name) for name in largest}
    near = sorted((name for name in largest if likeness[name] >= _ALIKE), key=lambda name: -likeness[name])
    guess = f"Did you mean {' or '.join(map(repr, near[:_GUESSES]))}? " if near else ""
    listed = ", ".join(map(repr, largest[:_NAMES_LISTED]))
    more = f" and {len(largest) - _NAMES_LISTED:,} more" if len(largest) > _NAMES_LISTED else ""
    return (
        f"{guess}By area, the file's names are {listed}{more}. `sunform model FILE` lists them with their directions."
    )


def _likeness(pattern: str, name: str) -> float:
    """From 0 to 1. A word in common counts, so that "IfcRoof" and "roofs" both find "Main roof 2"."""
    wanted, words = _words(pattern), _words(name)
    whole = difflib.SequenceMatcher(None, "".join(wanted), "".join(words))
    ratio = whole.ratio() if whole.real_quick_ratio() >= _ALIKE and whole.quick_ratio() >= _ALIKE else 0.0
    shared = sum(any(word == other or (len(word) > 3 and word in other) for other in words) for word in wanted)
    return max(ratio, _ALIKE + 0.2 * shared / len(wanted) if shared else 0.0)


def _words(name: str) -> list[str]:
    """Without plurals, and without the prefix that all IFC classes share."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)
    return [word.removesuffix("s") for word in re.findall(r"[^\W_]+", _fold(spaced)) if word != "ifc"]
