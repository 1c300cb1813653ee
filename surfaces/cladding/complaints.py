"""Why nothing fits, and sizes that look like another unit."""

from dataclasses import replace

import numpy as np

from sunform.surfaces.cladding.host import Host
from sunform.surfaces.cladding.laying import Laying
from sunform.surfaces.cladding.parts.charting import STEEPEST_FOR_RACKS
from sunform.surfaces.cladding.parts.part import Part
from sunform.surfaces.cladding.placing.covering import Cover, cover
from sunform.surfaces.errors import GeometryError

MOST_TILES = 1_000_000
_LARGEST = {"width": 20, "length": 20, "joint": 2, "standoff": 5, "setback": 20, "bend_radius": 100}  # m
_LARGEST_HOST = 2000  # m
_SMALLEST_HOST = 0.2  # m


def doubts(host: Host, laying: Laying) -> list[str]:
    """Questions about sizes that were probably not meant in metres."""
    large = {name: getattr(laying, name) for name, most in _LARGEST.items() if getattr(laying, name) >= most}
    found = []
    if large:
        given, meant = (" and ".join(f"{name} = {value / k:g}" for name, value in large.items()) for k in (1, 1000))
        found.append(f"Lengths are in metres: is {given} in millimetres? Then write {meant}.")
    if host.extent > _LARGEST_HOST:
        found.append(f'The host is {host.extent:,.0f} m across: is it drawn in millimetres? Then give it units = "mm".')
    if host.extent < _SMALLEST_HOST:
        found.append(f"The host is only {host.extent:.3g} m across: are its units right?")
    return found


def check_count(host: Host, laying: Laying) -> None:
    if (count := host.area / laying.steps.prod()) > MOST_TILES:
        remedy = " ".join(doubts(host, laying)) or "Use larger tiles, or select less of the building."
        raise GeometryError(f"The host would take about {count:,.0f} tiles, and {MOST_TILES:,} is the most. {remedy}")


def refusal(host: Host, laying: Laying, parts: list[Part], covers: list[Cover]) -> GeometryError:
    """The error for a host that took no tile. The cause is the first rule without which one would fit."""
    return GeometryError(" ".join([f"No tile fits: {_cause(host, laying, parts, covers)}", *doubts(host, laying)]))


def _cause(host: Host, laying: Laying, parts: list[Part], covers: list[Cover]) -> str:
    def fits(on: Host, changed: Laying) -> bool:
        found = (cover(on, part, changed) for part in parts)
        return any(one is not None and len(one.tiles) for one in found)

    if not parts and laying.tilt is not None:
        return (
            f"racks need a roof that slopes by {STEEPEST_FOR_RACKS}° or less, and the host has none. "
            "Select a flat roof, or leave out tilt to lay the tiles on the faces themselves."
        )
    if not parts:
        return "the host is too crumpled to be unrolled. Select a smoother piece of it."
    if any(found.lost["bend"] for found in covers):
        radius = max(found.least_radius for found in covers)
        if laying.least_radius == laying.bend_radius:
            return (
                f"the host would bend it to a radius of {radius:.3g} m or less, and bend_radius is "
                f'{laying.bend_radius:g} m. Lower that if the laminate allows, or use fit = "rigid".'
            )
        return f"the host curves too tightly, with a radius of {radius:.3g} m or less. Use smaller tiles."
    if laying.shift is not None and fits(host, laying := replace(laying, shift=None)):
        return "at the given shift, every place crosses an edge. Change the shift, or leave it out."
    if (setback := laying.setback) and fits(host, laying := replace(laying, setback=0)):
        return f"setback = {setback:g} m leaves too little of the host. Lower it, or use smaller tiles."
    if fits(host.alone(), laying):
        return (
            f"other geometry covers the host, closes it in, or stands within {laying.depth:.3g} m of it. "
            "Select the outermost faces, check that they face outwards, or lower the standoff."
        )
    if 0 < parts[0].period < 3 * laying.steps[0]:
        return f"the host is only {parts[0].period:.3g} m round, and a course needs three tiles. Use narrower tiles."
    low, high = parts[0].chart.min(axis=(0, 1)), parts[0].chart.max(axis=(0, 1))
    width, height = np.array([parts[0].period or high[0] - low[0], high[1] - low[1]])
    return (
        f"a tile of {laying.width:g} × {laying.length:g} m is too large for every part of the host between its "
        f"creases and openings. The largest part has {parts[0].area:.3g} m² within {width:.3g} × {height:.3g} m. "
        "Use smaller tiles, or select other faces."
    )
