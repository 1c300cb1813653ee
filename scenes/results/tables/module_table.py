"""modules.csv: one line for each tile, panel or trough."""

from __future__ import annotations

import numpy as np
import pandas as pd

from sunform.scenes.evaluate import WiredSurface, tile_types


def module_table(own: WiredSurface) -> pd.DataFrame:
    surface, lit, place = own.surface, own.lit, own.surface.placement
    is_moved = surface.keys.drawn or getattr(surface.keys, "focus_of", None)
    middle = surface.vertices.mean(axis=0) if is_moved else np.zeros(3)
    normal = surface.mean_normal if is_moved or surface.carrier else np.eye(3)[2]
    types = tile_types(lit.kept)
    has_hours = lit.light.hourly is not None
    plan = own.delivery.plan if has_hours else None
    return pd.DataFrame(
        {
            "id": np.arange(surface.modules) + 1,
            **dict(zip("xyz", place.points(middle[None])[:, 0].T, strict=True)),
            **dict(zip(("nx", "ny", "nz"), (place.rotations @ normal).T, strict=True)),
            "type": types,
            "active": types > 0,
            "cell_area_m2": lit.kept @ surface.cell_area,
            "front_kwh_m2": lit.module_light(0),
            "dc_kwh": own.module_dc_kwh if has_hours else np.nan,
            "string": pd.Series(plan.string, dtype="Int64").where(types > 0) if plan else np.nan,
        }
    )
