"""From a city model's reference system to x east and y north, in one unit of length."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
from pyproj import CRS, Proj
from pyproj.exceptions import CRSError

from sunform.surfaces.errors import GeometryError
from sunform.surfaces.readers.model import Floats
from sunform.surfaces.readers.soup import Soup

_REPROJECT = "Reproject it to UTM or a national grid, for instance with citygml-tools"
# Names that are not EPSG codes: the German surveys', and OGC's own. Each has its code for a zone.
_OTHER_NAMES: dict[str, Callable[[str], int | str]] = {
    r"ETRS89_UTM(\d\d)": lambda zone: 25800 + int(zone),
    r"DHDN_3GK(\d)": lambda zone: 31464 + int(zone),
    r"CRS:?(84)": lambda _: "OGC:CRS84",
}
_MARGIN_DEG = 1.0


@dataclass(frozen=True)
class MapFrame:
    convert: Callable[[Floats], Floats]  # of (n, 3) points
    metres_per_unit: float | None
    swapped: bool = False  # the file gives north before east
    north: float = 0.0


def map_frame(labels: Iterable[str], points: Floats, mirrored: bool | None, soup: Soup) -> MapFrame:
    """The frame of a file whose `srsName`s are `labels`. `mirrored`: whether its buildings are inside out."""
    systems = [found for label in sorted(labels) if (found := _system(label))]
    if len({plan.to_2d().to_epsg() for plan, _ in systems}) > 1:
        raise GeometryError(f"it mixes {len(systems)} reference systems. {_REPROJECT}")
    points = points[np.isfinite(points).all(axis=1)]
    if not systems or not len(points):
        return _unstated(points, mirrored, soup)
    system, height_unit = systems[0]
    if not (system.is_projected or system.is_geographic) or "Pseudo-Mercator" in system.name:
        raise GeometryError(f"it is in {system.name}, which is not a map true to scale. {_REPROJECT}")
    middle = np.median(points, axis=0)
    order = [1, 0, 2] if _north_comes_first(system, middle, mirrored, soup) else [0, 1, 2]
    if system.is_geographic:
        if np.abs(points[:, :2]).max() > 360:
            soup.note(f"it states {system.name}, but its coordinates cannot be degrees and were read as lengths")
            return MapFrame(lambda points: points, None)
        return _projected(middle[order], order, height_unit or 1.0, soup)
    if order[0]:
        soup.note("its coordinates give north before east, and were swapped so that x is east")
    unit = system.axis_info[0].unit_conversion_factor
    return MapFrame(lambda points: points[:, order] * [1, 1, (height_unit or unit) / unit], unit, bool(order[0]))


def _system(label: str) -> tuple[CRS, float | None] | None:
    """The system of the plan, and the metres per unit of height if that is stated."""
    codes = [code(found[1]) for name, code in _OTHER_NAMES.items() if (found := re.search(name, label))]
    if "epsg" in label.lower():
        codes += map(int, re.findall(r"(?<![\d.])\d{4,5}(?![\d.])", label))
    parts = []
    for code in codes:
        try:
            whole = CRS.from_user_input(code)
        except CRSError:
            continue
        parts += whole.sub_crs_list or [whole]
    plan = next((part for part in parts if not part.is_vertical), None)
    heights = [axis.unit_conversion_factor for part in parts for axis in part.axis_info if axis.direction == "up"]
    return None if plan is None else (plan, heights[0] if heights else None)


def _unstated(points: Floats, mirrored: bool | None, soup: Soup) -> MapFrame:
    if len(points):
        extent = np.ptp(points, axis=0)
        if np.abs(points[:, :2]).max() <= 180 and 0 < extent[:2].max() < extent[2] / 200:
            raise GeometryError(f"its coordinates are degrees, in no stated reference system. {_REPROJECT}")
    if mirrored:
        soup.note(
            "its buildings are inside out, as when north is given before east, and it states no known reference "
            "system. Check in the picture that the plan is not mirrored"
        )
    return MapFrame(lambda points: points, None)


def _north_comes_first(system: CRS, middle: Floats, mirrored: bool | None, soup: Soup) -> bool:
    """Many files ignore their system's order of axes, so it is found from where they lie and how they are wound."""
    as_is, swapped = (_lies_within(system, *middle[order]) for order in ([0, 1], [1, 0]))
    if as_is != swapped:
        return swapped
    if system.axis_info[0].direction != "north":
        if mirrored:
            soup.note("its buildings are inside out. Check in the picture that the plan is not mirrored")
        return False
    if mirrored is None:
        soup.note(f"north was taken to come before east, as {system.name} has it. Check that the plan is not mirrored")
    return mirrored is not False


def _lies_within(system: CRS, east: float, north: float) -> bool:
    area = system.area_of_use
    longitude, latitude = (east, north) if system.is_geographic else Proj(system)(east, north, inverse=True)
    if area is None or not np.isfinite([longitude, latitude]).all():
        return False
    span = (area.east - area.west) % 360 or 360
    inside = (longitude - area.west + _MARGIN_DEG) % 360 <= span + 2 * _MARGIN_DEG
    return bool(inside and area.south - _MARGIN_DEG <= latitude <= area.north + _MARGIN_DEG)


def _projected(middle: Floats, order: list[int], height_unit: float, soup: Soup) -> MapFrame:
    """Degrees go to UTM rather than to a plane of their own, so that neighbouring files fit together."""
    zone = int((middle[0] + 180) // 6) % 60 + 1
    target = Proj(proj="utm", zone=zone, south=bool(middle[1] < 0), ellps="WGS84")
    soup.note(f"its longitudes and latitudes were projected to UTM zone {zone}, in metres")

    def convert(points: Floats) -> Floats:
        longitude, latitude, height = points[:, order].T
        return np.column_stack([*target(longitude, latitude), height * height_unit])

    return MapFrame(convert, 1.0, bool(order[0]), -round(target.get_factors(*middle[:2]).meridian_convergence, 2))
