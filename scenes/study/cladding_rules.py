"""What goes with `on`, and what does not."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from sunform.scenes.errors import InputError, nearest
from sunform.scenes.study.keys.cladding import ActiveTileKeys, LayingKeys
from sunform.scenes.study.keys.kinds import Panel, TileKeys
from sunform.scenes.study.keys.selection import SelectionKeys
from sunform.scenes.study.keys.settings import Settings

_NEEDING_A_HOST = (*SelectionKeys.model_fields, *LayingKeys.model_fields, *ActiveTileKeys.model_fields)
_PLACING_BY_HAND = (
    *("position", "clearance", "rows", "columns", "gap", "plot", "row_slope", "row_turn"),
    *("tracking", "repeat", "focus_of"),
)


def check_without_host(keys: TileKeys) -> None:
    if given := _given(keys, _NEEDING_A_HOST):
        raise InputError(f'only tiles laid on a host can have {given}. Add on = "the host\'s name", or remove that.')


def laid_defaults(keys: TileKeys, settings: Settings) -> dict[str, Any]:
    """Checks the keys of a surface with a host, and gives the defaults that differ there."""
    _check_host(keys, settings)
    if given := _given(keys, _PLACING_BY_HAND):
        raise InputError(f"on places the tiles itself. Remove {given}." + " joint spaces them." * (keys.gap > 0))
    if settings.poses:
        raise InputError("tiles on a host face the way that it does. Remove [poses], or on.")
    spaced = keys.pitch is not None or keys.row_gap is not None
    if keys.tilt is None and (given := _given(keys, ("azimuth", "pitch", "row_gap"))):
        raise InputError(f"tiles follow their host unless they stand in racks. Add tilt for racks, or remove {given}.")
    if keys.tilt is not None and not (spaced and 0 <= keys.tilt <= 90 and keys.fit == "rigid"):
        raise InputError(
            "on a host, tilt makes racks for a flat roof, which need a tilt from 0 to 90, a pitch or row_gap, and "
            'fit = "rigid". To lay the tiles along the host, remove tilt.'
        )
    in_racks = keys.tilt is not None
    return {
        "types": 1,
        "mounting": "open-rack" if in_racks else "roof" if isinstance(keys, Panel) else "building-integrated",
    }


def _check_host(keys: TileKeys, settings: Settings) -> None:
    names = [surface.name for surface in settings.surface]
    hosts = {surface.name: surface for surface in settings.surface[: names.index(keys.name)] if surface.drawn}
    if keys.on not in hosts:
        hint = nearest(keys.on or "", hosts) if hosts else 'Put the building first, with kind = "mesh".'
        raise InputError(f'on = "{keys.on}" is not an earlier mesh or NURBS surface. {hint}')
    if hosts[keys.on].role == "pv":
        raise InputError(f'its host "{keys.on}" is PV itself. Give the host role = "obstacle".')
    if hosts[keys.on].tracking != "fixed":
        raise InputError(f'its host "{keys.on}" tracks the sun. Remove that tracking, or place the tiles with rows.')


def _given(keys: TileKeys, names: Iterable[str]) -> str:
    fields = type(keys).model_fields
    return ", ".join(name for name in names if name in fields and getattr(keys, name) != fields[name].default)
