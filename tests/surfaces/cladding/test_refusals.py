from dataclasses import replace

import numpy as np
import pytest

from sunform.surfaces import GeometryError
from sunform.surfaces.cladding import Laying, lay

from .hosts import NOTHING, block, host_of, tower, wall

WALL, TILE = wall(6, 3), Laying(1.2, 0.6)


@pytest.mark.parametrize(
    ("host", "others", "changes", "reason"),
    [
        (WALL, NOTHING, {"width": 7}, "7 × 0.6 m is too large .* 18 m² within 6 × 3 m"),
        (WALL, NOTHING, {"width": 1200, "length": 600}, "millimetres.*width = 1.2 and length = 0.6"),
        (WALL * 1000, NOTHING, {}, 'units = "mm"'),
        (WALL / 1000, NOTHING, {}, "only 0.006 m across"),
        (WALL, NOTHING, {"setback": 1.3}, "setback = 1.3 m leaves too little"),
        (WALL, NOTHING, {"length": 2.8, "shift": (0, 1)}, "at the given shift"),
        (WALL, block([-1, -1, -1], [7, -0.03, 4]), {}, "other geometry"),
        (WALL, block([-1, -1, -1], [7, 1, 4]), {}, "other geometry"),
        (tower(2, 0, 3), NOTHING, {"fit": "bent", "bend_radius": 3}, r"radius of [12]\.\d+ m or less.*is 3 m"),
        (WALL, NOTHING, {"tilt": 20, "pitch": 2}, "racks need a roof"),
        (WALL, NOTHING, {"tilt": 20}, "either pitch or row_gap"),
        (tower(0.5, 0, 3), NOTHING, {}, "only 3.14 m round"),
        (tower(0.7, 0, 3), NOTHING, {}, "curves too tightly"),
        (WALL, NOTHING, {"pitch": 2}, "Give tilt"),
        (WALL, NOTHING, {"tilt": 20, "pitch": 0.4}, "would meet"),
        (WALL, NOTHING, {"joint": -0.1}, "0 or more"),
        (WALL, NOTHING, {"width": np.nan}, "not a finite number"),
        (WALL, NOTHING, {"bond": "flemish"}, "not known"),
        (NOTHING, NOTHING, {}, "no faces"),
        (WALL * [1, 1, 0], NOTHING, {}, "no area"),
    ],
)
def test_a_refusal_gives_its_reason(host, others, changes, reason):
    with pytest.raises(GeometryError, match=reason):
        lay(host_of(host, others), replace(TILE, **changes))


def test_a_joint_in_millimetres_is_questioned_though_a_tile_fits():
    assert "joint = 0.02" in lay(host_of(WALL), replace(TILE, joint=20)).warnings[0]
