"""What may not change a result: threads, coordinates, triangle sizes, shared rays."""

import numpy as np
import pandas as pd
import pytest
import trimesh

import sunform
from sunform.power import cell_model, module_power
from sunform.raytrace import (
    split_points,
)

BUSY = (
    {"name": "rows", "kind": "tile", "amplitude_v": 0.3, "rows": 3, "pitch": 1.2, "coverage": 0.6, "cells": [2, 6]},
    {"name": "mirror", "kind": "panel", "role": "mirror", "tilt": 60, "azimuth": 0, "position": [0, -3, 1]},
)


@pytest.mark.parametrize(
    "surfaces", [BUSY, [{"kind": "panel", "rows": 3, "pitch": 2, "cells": [1, 2], "tracking": "single-axis"}]]
)
def test_one_seed_gives_one_result_on_any_threads(study_tables, surfaces):
    one, two, other = (
        sunform.simulate(study_tables(*surfaces, trace=trace))
        for trace in ({"threads": 1}, {"threads": 2}, {"seed": 1})
    )
    pd.testing.assert_frame_equal(one.triangles, two.triangles, check_exact=True)
    pd.testing.assert_frame_equal(one.hourly, two.hourly, check_exact=True)
    assert one.summary["surfaces"] == two.summary["surfaces"]
    assert not one.triangles.equals(other.triangles)


def test_survey_coordinates_change_nothing(study_tables, obj_file, data_folder):
    results, shift = [], np.array([500_000.0, 7_000_000.0, 400.0])
    for offset in (0 * shift, shift):
        surfaces = []
        for name, role in (("pv", "pv"), ("context", "obstacle")):
            mesh = trimesh.load(data_folder / "radiance" / "courtyard" / f"{name}.obj", process=False)
            surfaces.append(obj_file(mesh.vertices + offset, mesh.faces, name, role=role, reflectance=0.4))
        results.append(sunform.simulate(study_tables(*surfaces, site={"ground_level": offset[2]})).triangles)
    near, far = results
    assert far["front_kwh_m2"].to_numpy() == pytest.approx(near["front_kwh_m2"].to_numpy(), rel=1e-4)
    assert np.abs(far[["x", "y", "z"]] - near[["x", "y", "z"]] - shift).max().max() < 1e-8


def test_large_triangles_get_the_mean_of_small_ones(run_of, obj_file):
    roof = obj_file([[0, 0, 3], [30, 0, 3], [30, 20, 3], [0, 20, 3]], [[0, 1, 2], [0, 2, 3]], "roof")
    tower = trimesh.creation.box([8, 6, 25]).apply_translation([18, 5, 12.5])
    tower = obj_file(tower.vertices, tower.faces, "tower", role="obstacle")
    large, small = (run_of({**roof, **keys}, tower, trace={"quality": "standard"}) for keys in ({}, {"max_edge": 0.6}))
    light, area = small.surfaces[0].lit.light.sides[0].incident, small.layout.pv[0].face_area
    centres = small.layout.pv[0].vertices[small.layout.pv[0].faces].mean(axis=1)
    first = centres[:, 1] / 20 < centres[:, 0] / 30
    expected = [np.average(light[half], weights=area[half]) for half in (first, ~first)]
    assert len(light) > 4000
    assert large.surfaces[0].lit.light.sides[0].incident == pytest.approx(expected, rel=0.004)


def test_hours_months_and_parts_add_up(study_tables):
    result = sunform.simulate(study_tables({**BUSY[0], "bifacial": True}, BUSY[1]))
    own, hourly, cells = result.summary["surfaces"]["rows"], result.hourly, result.triangles.query("is_cell")
    assert len(hourly) == 8760
    for part in ("front", "rear", "beam", "sky", "reflected", "absorbed"):
        name = f"{part}_kwh_m2"
        assert hourly[f"{part}_w_m2"].sum() / 1000 == pytest.approx(own[name], rel=1e-5)
        assert np.average(cells[name], weights=cells["area_m2"]) == pytest.approx(own[name], rel=1e-9)
    assert result.monthly["incident_kwh"].sum() == pytest.approx(own["incident_kwh"], rel=1e-5)
    assert result.monthly.query("month in (12, 1, 2)")["incident_kwh"].sum() == pytest.approx(
        own["winter_kwh"], rel=0.01
    )
    assert result.tables["rows"]["dc_kwh"].sum() == pytest.approx(own["dc_kwh"])
    assert hourly["dc_w"].sum() / 1000 == pytest.approx(own["dc_kwh"])


@pytest.mark.parametrize("seed", range(5))
def test_splitting_keeps_every_point_once_and_groups_apart(seed):
    random = np.random.default_rng(seed)
    count = random.integers(1, 500)
    points, groups = random.integers(0, 5, (count, 3)).astype(np.float32), random.integers(0, 4, count)
    order, starts = split_points(points, random.uniform(0, 1, count) ** 8, size=7, groups=groups)
    assert sorted(order) == list(range(count))
    assert 1 <= np.diff(starts).min() <= np.diff(starts).max() <= 7
    assert all(len(set(part)) == 1 for part in np.split(groups[order], starts[1:-1]))


def test_a_shadows_edge_across_many_cells_brings_no_false_mismatch(run_of):
    """The lower of two long lamellas, whose shaded share of each line of cells has a closed form."""
    keys = {"kind": "panel", "tilt": 30, "length": 0.4, "width": 500, "cells": [30, 2], "glass": "none"}
    keys["wiring"] = "series-along"
    run = run_of(keys | {"rows": 2, "row_slope": 90, "pitch": 0.5}, site={"sky": "isotropic", "albedo": 0})
    own, sky, rows = run.surfaces[0], run.climate.lit_sky, run.climate.lit_rows
    surface, group = own.surface, own.lit.light.group[0]
    [hourly] = own.lit.light.hourly(np.array([group]), rows, sky.hours)
    normal, up_slope = surface.placement.rotations[0].T[[2, 1]]
    rise, cosine = np.array([0, 0, 0.5]), np.maximum(sky.sun @ normal, 1e-9)
    # Where the upper lamella's shadow starts, in cells from the lower one's foot.
    start = (rise @ up_slope - (rise @ normal) * (sky.sun @ up_slope) / cosine) / 0.2
    line = surface.grid[:, 1, None]
    shaded = np.clip(np.minimum(line + 1, start + 2) - np.maximum(line, start), 0, 1)
    cells = (sky.beam * cosine * (1 - shaded) + hourly.sky).T
    options = {"cell": cell_model(None, None), "wiring": "series-along", "bypass_diodes": 3, "mounting": "open-rack"}
    exact = module_power(cells, cells, surface.cell_area, surface.grid, sky.temp_air, sky.wind_speed, **options)
    assert exact.dc.sum() < 0.9 * exact.ideal.sum()
    assert own.hours.module_dc_kwh[group] == pytest.approx(exact.dc.sum() / 1000, rel=0.01)


@pytest.mark.parametrize("scale", [1e-3, 1e3])
def test_light_does_not_depend_on_scale(scale, run_of):
    def light(m):
        tile = {"kind": "tile", "width": m, "length": m, "amplitude_v": 0.4, "tilt": 90, "cells": [1, 8]}
        rows = {"kind": "panel", "width": 4 * m, "length": m, "tilt": 30, "rows": 3, "pitch": 1.5 * m, "cells": [1, 2]}
        surfaces = (
            {**tile, "repeat": "infinite"},
            {**tile, "repeat": [3, 3], "clearance": m, "reflectance": 0.2},
            {**rows, "clearance": 0.2 * m, "bifacial": True},
        )
        return [run_of(surface).metric("incident_kwh") / m**2 for surface in surfaces]

    assert light(scale) == pytest.approx(light(1.0), rel=1e-4)
