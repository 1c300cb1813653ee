"""The numbers that shape a tile, with the ranges of their sliders."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from sunform.scenes.study import TileKeys, key_label

_OPEN_ENDED = 1.0  # a depth or height of one whole side is as far as a slider goes, unless the tile is deeper


@dataclass(frozen=True)
class Gene:
    key: str  # dotted, as in [optimize.vary]
    label: str
    value: float
    low: float
    high: float


def genes_of(keys: TileKeys) -> list[Gene]:
    """The keys that this kind has beyond those of every tile. A net of heights gives one gene for each."""
    genes = []
    for name, field in type(keys).model_fields.items():
        if name in TileKeys.model_fields:
            continue
        values = np.array(getattr(keys, name), float)
        reach = max(_OPEN_ENDED, float(np.abs(values).max()))
        low = max([-reach] + [limit.ge for limit in field.metadata if hasattr(limit, "ge")])
        high = min([reach] + [limit.le for limit in field.metadata if hasattr(limit, "le")])
        for index in np.ndindex(values.shape):
            key = f"{keys.name}.{name}" + "".join(f"[{step}]" for step in index)
            label = f"Row {index[0] + 1}, column {index[1] + 1}" if index else key_label(name)
            genes.append(Gene(key, label, float(values[index]), low, high))
    return genes
