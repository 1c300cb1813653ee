"""A study's keys as a client names them, for the report, the viewer and the studio."""

from __future__ import annotations

from sunform.scenes.study.study import Study

# A key that is not named here goes by its own name, in words.
_LABELS = {
    "name": "Project",
    "amplitude_u": "Wave depth, across",
    "amplitude_v": "Wave depth, upwards",
    "shift_u": "Wave lean, across",
    "shift_v": "Wave lean, upwards",
    "depth_u": "Fold depth, across",
    "depth_v": "Fold depth, upwards",
    "ridge_u": "Ridge position, across",
    "ridge_v": "Ridge position, upwards",
    "heights": "Control point heights",
    "cells": "Cells, across × up",
    "coverage": "Share with cells",
    "color": "Colour",
    "color_factor": "Power with this colour",
    "active": "Cells on tiles",
    "min_kwh_m2": "Least light, kWh/m²",
    "max_kw": "Most power, kWp",
    "on": "Host",
    "select": "Layers",
    "select_tilt": "Faces with a tilt of",
    "select_azimuth": "Faces that look towards",
    "select_points": "Chosen faces",
    "select_height": "Between heights",
    "select_sky": "Least share of open sky",
    "setback": "Clear of edges",
    "row_gap": "Gap between rows",
    "max_angle": "Tracker's greatest angle",
    "max_edge": "Longest triangle side",
    "yearly_kwh": "Use in a year, kWh",
    "pitch": "Row pitch",
    "up": "Up axis",
    "sky": "Sky model",
    "utc_offset": "UTC offset",
    "dc_ac_ratio": "DC/AC ratio",
    "mppt_inputs": "MPPT inputs",
    "mppt_voltage": "MPPT voltage",
    "optimizer_efficiency": "Optimiser efficiency",
    "cell_price": "Cells, per m²",
    "cladding_price": "Plain cladding, per m²",
    "mirror_price": "Mirrors, per m²",
    "land_price": "Land, per m²",
    "replaces_price": "Cladding replaced, per m²",
    "electricity_price": "Electricity, per kWh",
    "export_price": "Exports, per kWh",
    "embodied_kg_kw": "Embodied CO₂, kg/kWp",
    "grid_kg_kwh": "Grid's CO₂, kg/kWh",
    "population": "Designs in a generation",
    "cpvt": "CPVT",
    "trace": "Accuracy",
    "cost": "Prices",
    "optimize": "Search",
}
_UNITS = {
    "m": (
        "width", "length", "pitch", "row_gap", "gap", "clearance", "position", "plot", "altitude", "ground_level",
        "joint", "setback", "standoff", "diameter", "bend_radius", "max_edge", "select_height",
    ),
    "°": ("tilt", "azimuth", "angle", "slope", "turn", "latitude", "longitude", "north"),
}  # fmt: skip
# Endings of keys that state their own unit. Of two that match, the longer comes first.
_ENDINGS = {
    "_k_cm2_w": "K cm²/W", "_a_cm2": "A/cm²", "_cm2": "cm²", "_w_m2k": "W/m²K", "_w_m2": "W/m²", "_mk_w": "m K/W",
    "_w_mk": "W/m K", "_kg_m3": "kg/m³", "_a_w": "A/W", "_l_day": "l/day", "_l_h": "l/h", "_m2": "m²", "_mm": "mm",
    "_m": "m", "_l": "l", "_c": "°C", "_ohm": "Ω", "_ev": "eV", "_years": "years",
}  # fmt: skip
_POINTS = ("position", "grid_shift")  # lists of x, y and z


def _ending(key: str) -> str:
    return "" if key in _LABELS else next((ending for ending in _ENDINGS if key.endswith(ending)), "")


def key_label(key: str) -> str:
    """Of a key or a table, without its owner or its unit."""
    return _LABELS.get(key) or key.removesuffix(_ending(key)).replace("_", " ").capitalize()


def key_unit(key: str) -> str:
    """Of a key, dotted or not. Counts and shares have none."""
    key = key.rpartition(".")[2].partition("[")[0]
    return next((unit for unit, endings in _UNITS.items() if key.endswith(endings)), _ENDINGS.get(_ending(key), ""))


def dotted_label(dotted: str, study: Study) -> str:
    """Such as "Wave lean, upwards" for `tile.shift_v`. It names the surface only where another might be meant."""
    address = study.address(dotted)
    owner, place = address.path[:2]
    indices = [int(index) for index in address.path[address.path.index(address.key, 1) + 1 :]]
    label = key_label(address.key)
    if address.key in _POINTS and indices:
        label += f", {'xyz'[indices[0]]}"
    elif indices:
        label += f" ({', '.join(str(index + 1) for index in indices)})"
    if owner != "surface":
        return label if owner in ("site", "absorber") else f"{key_label(str(owner))}: {label}"
    surfaces = study.settings.surface
    own = surfaces[int(place)]
    is_alone = all(other is own or other.role in ("obstacle", "sensor") for other in surfaces)
    return label if is_alone else f"{own.name}: {label}"
