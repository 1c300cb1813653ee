"""A surface's tiles, one by one and by type, as the report lists them and CAD files carry them."""

from __future__ import annotations

import numpy as np
import pandas as pd

from sunform.scenes.results.figure import Figure
from sunform.scenes.results.record import Record

_COLUMNS = ["id", "type", "active", "cell_area_m2", "rated_kw", "front_kwh_m2", "dc_kwh", "string"]


def tiles_of(record: Record, figure: Figure) -> pd.DataFrame:
    """A PV figure's lines of modules.csv, with each tile's `rated_kw`. What the record does not know is NaN."""
    own, table = record.summary.get("surfaces", {}).get(figure.name, {}), record.tables.get("modules")
    if table is not None and (table["surface"] == figure.name).any():
        tiles = table[table["surface"] == figure.name].reset_index(drop=True)
    else:
        tiles = _from_geometry(figure)
        if len(tiles) == 1:
            tiles["dc_kwh"] = own.get("dc_kwh", np.nan)
    share = tiles["cell_area_m2"] / (tiles["cell_area_m2"].sum() or 1)
    return tiles.assign(rated_kw=share * own.get("rated_kw", np.nan)).reindex(columns=_COLUMNS)


def _from_geometry(figure: Figure) -> pd.DataFrame:
    a, b, c = figure.vertices[figure.faces.T]
    count, types = len(figure.anchors), figure.types()
    areas = figure.is_cell().reshape(count, -1) * np.linalg.norm(np.cross(b - a, c - a), axis=1) / 2
    cell_area = areas.sum(axis=1)
    tiles = pd.DataFrame({"id": np.arange(count) + 1, "type": types, "active": types > 0, "cell_area_m2": cell_area})
    if figure.maps is not None:
        light = (figure.values().reshape(count, -1) * areas).sum(axis=1)
        tiles["front_kwh_m2"] = light / np.where(types > 0, cell_area, np.nan)
    return tiles


def schedule_of(record: Record, figure: Figure) -> pd.DataFrame:
    """One line for each type, blanks last: its `count`, the `cells` of one tile, and the sums over its tiles."""
    assert figure.kept is not None
    tiles = tiles_of(record, figure)
    types = tiles.assign(cells=figure.kept.sum(axis=1)).groupby("type")
    sums = types[["cell_area_m2", "rated_kw", "dc_kwh"]].sum(min_count=1)
    schedule = sums.assign(count=types.size(), cells=types["cells"].first(), front_kwh_m2=types["front_kwh_m2"].mean())
    return schedule.sort_index(key=lambda kinds: kinds.where(kinds > 0, kinds.max() + 1))


def type_name(kind: int) -> str:
    return f"type {kind}" if kind else "blank"
