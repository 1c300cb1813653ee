"""Changes that touch several keys at once. Each takes a study, and gives the tables of the changed one."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from sunform.scenes.errors import InputError, nearest
from sunform.scenes.study import KINDS, MeshFile, Study

Tables = dict[str, Any]

# They say how to read one weather file, and would misplace or mistime another.
_OF_THE_WEATHER = ("latitude", "longitude", "altitude", "utc_offset", "time_label", "date_order", "year", "columns")
# A shape starts with some relief, so that choosing it shows what it is.
_STARTS: dict[str, Tables] = {
    "tile": {"amplitude_v": 0.3},
    "folded-tile": {"depth_v": 0.25, "ridge_v": 0.25},
    "free-tile": {"heights": [[0.0, 0.3, 0.0], [0.0, 0.0, 0.0], [0.0, 0.15, 0.0]]},
}
# In series, a shaped tile's shaded cells would hold back the rest. So it starts with strips, on its best-lit half.
_STRIPS: Tables = {"cells": [1, 12], "wiring": "parallel-along", "coverage": 0.5}
NEW_CLADDING: Tables = {"kind": "panel", "width": 0.98, "length": 0.48}


def with_changes(study: Study, changes: Mapping[str, Any]) -> Tables:
    """As --set. Another kind also drops the keys that it lacks, and another north keeps the same faces chosen."""
    kinds = {name: kind for name, kind in changes.items() if name.endswith(".kind")}
    for name, kind in kinds.items():
        study = _as_kind(study, name.removesuffix(".kind"), str(kind))
    changes = {name: value for name, value in changes.items() if name not in kinds}
    # A form has one field for the year's demand: filling it begins a demand, and emptying it ends one.
    if changes.keys() == {"demand.yearly_kwh"} and not study.data.get("demand", {}).get("file"):
        if changes["demand.yearly_kwh"] is None:
            return study.without("demand").data
        changes["demand.profile"] = study.data.get("demand", {}).get("profile", "office")
    if changes == {"demand.file": None} and "yearly_kwh" not in study.data.get("demand", {}):
        return study.without("demand").data
    changed = study.changed(changes)
    if turn := changed.settings.site.north - study.settings.site.north:
        ranges = {
            f"{keys.name}.select_azimuth": getattr(keys, "select_azimuth", None) for keys in study.settings.surface
        }
        partial = {name: ends for name, ends in ranges.items() if ends and ends[1] - ends[0] < 360}
        changed = changed.changed(
            {
                name: [round((end - turn) % 360, 6) for end in ends]
                for name, ends in partial.items()
                if name not in changes
            }
        )
    return changed.data


def _as_kind(study: Study, name: str, kind: str) -> Study:
    if kind not in KINDS:
        raise InputError(f'kind = "{kind}" is not known. {nearest(kind, KINDS)}')
    written = _written(study, name)
    if written.get("kind") == kind:
        return study
    fields = KINDS[kind].model_fields
    keys = _STARTS.get(kind, {}) | {key: value for key, value in written.items() if key in fields} | {"kind": kind}
    if written.get("kind") == "panel" and kind in _STARTS and not _STRIPS.keys() & written.keys():
        keys |= _STRIPS
    elif kind == "panel" and all(keys.get(key) == value for key, value in _STRIPS.items()):
        keys = {key: value for key, value in keys.items() if key not in _STRIPS}
    tables: Tables = study.data | {"surface": [keys if each is written else each for each in study.data["surface"]]}
    if plan := study.settings.optimize:
        vary = {key: ends for key, ends in plan.vary.items() if _owner(key) != name or _leaf(key) in fields}
        tables["optimize"] = tables["optimize"] | {"vary": vary}
    return study.with_tables(tables)


def with_weather(study: Study, weather: str, latitude: Any = None, longitude: Any = None) -> Tables:
    place = {"site.weather": weather, "site.latitude": latitude, "site.longitude": longitude}
    return study.changed({f"site.{key}": None for key in _OF_THE_WEATHER} | place).data


def with_demand(study: Study, file: str) -> Tables:
    """A meter's readings stand as they are: an earlier yearly demand would scale them."""
    return study.data | {"demand": {"file": file}}


def with_horizon(study: Study, file: str) -> Tables:
    return study.changed({"site.horizon": file, "site.horizon_azimuths": None}).data


def with_model(study: Study, file: str) -> Tables:
    """It takes the place of the building's file, and the design stays."""
    if (host := host_of(study)) is None:
        building = {"name": _free_name(study, "building"), "kind": "mesh", "file": file, "role": "obstacle"}
        site = {"ground_level": "model"} | study.data.get("site", {})
        return study.data | {"site": site, "surface": [building | {"reflectance": 0.3}, *study.data["surface"]]}
    same_format = file.rpartition(".")[2].lower() == host.file.rpartition(".")[2].lower()
    keys = {"file": file} | ({} if same_format else {"units": None, "up": None})
    parts = [each.name for each in study.settings.surface if isinstance(each, MeshFile) and each.file == host.file]
    return study.changed({f"{name}.{key}": value for name in parts for key, value in keys.items()}).data


def with_project(tables: Tables, study: Study) -> Tables:
    """Other tables, under the [project] of this study."""
    own = {"project": study.data["project"]} if study.data.get("project") else {}
    return own | {name: table for name, table in tables.items() if name != "project"}


def with_cladding(study: Study, host: str, selection: Tables) -> Tables:
    new = {"name": _free_name(study, "cladding"), **NEW_CLADDING, "on": host}
    return study.data | {"surface": [*study.data["surface"], new | {k: v for k, v in selection.items() if v}]}


def without_surface(study: Study, name: str) -> Tables:
    """Nor does the search speak of it any more. A host that is left bare does not become PV."""
    written = _written(study, name)
    roles = {keys.name: keys.role for keys in study.settings.surface}
    rest = [each for each in study.data["surface"] if each is not written]
    rest = [each | {"role": roles[each["name"]]} if each["name"] == written.get("on") else each for each in rest]
    tables: Tables = study.data | {"surface": rest}
    if plan := study.settings.optimize:
        lists = {way: [each for each in getattr(plan, way) if _owner(each) != name] for way in ("maximize", "minimize")}
        vary = {key: ends for key, ends in plan.vary.items() if _owner(key) != name}
        limits = {key: own.model_dump(exclude_none=True) for key, own in plan.limits.items() if _owner(key) != name}
        left = tables["optimize"] | lists | {"vary": vary, "limits": limits}
        tables["optimize"] = {key: value for key, value in left.items() if value not in ([], {})}
    return tables


def host_of(study: Study) -> MeshFile | None:
    """The building: the model that is clad, or else the first."""
    hosts = [getattr(keys, "on", None) for keys in study.settings.surface]
    meshes = [keys for keys in study.settings.surface if isinstance(keys, MeshFile)]
    return min(meshes, key=lambda keys: keys.name not in hosts, default=None)


def _written(study: Study, name: str) -> Tables:
    surfaces = {surface["name"]: surface for surface in study.data["surface"]}
    if name not in surfaces:
        raise InputError(f'there is no surface "{name}". {nearest(name, surfaces)}')
    return surfaces[name]


def _free_name(study: Study, name: str) -> str:
    taken = [keys.name for keys in study.settings.surface]
    return next(each for each in (name, *(f"{name}-{n + 2}" for n in range(len(taken)))) if each not in taken)


def _owner(dotted: str) -> str:
    return dotted.rpartition(".")[0]


def _leaf(dotted: str) -> str:
    return dotted.rpartition(".")[2].partition("[")[0]
