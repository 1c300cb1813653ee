import json

import numpy as np
import pytest
import rhino3dm
import trimesh

import sunform
from sunform.scenes.preview import Shadows
from sunform.scenes.results import read_record
from sunform.scenes.results.words.optics_warnings import optics_warnings

CANOPY = {"name": "canopy", "kind": "panel", "width": 200, "length": 200, "position": [0, 0, 1], "cells": [2, 2]}
PANEL = {"name": "pv", "kind": "panel", "position": [0, 0, 1], "cells": [1, 1]}
EYE = {"name": "eye", "role": "sensor", "position": [3, 3, 0.9]}
BLACK = {"albedo": 0, "sky": "isotropic"}
LEAVES = [0.5] * 4 + [0.1] * 6 + [0.5] * 2


def open_sky(run):
    return run.climate.sky.horizontal.sum() / 1000


@pytest.mark.parametrize("repeat", [[1, 1], "infinite"])
def test_a_see_through_module_shares_its_light_between_cells_and_gaps(run_of, repeat):
    solid = CANOPY | {"repeat": repeat} | ({"width": 0.02, "length": 0.02} if repeat == "infinite" else {})
    full, gapped = (
        run_of(solid, site=BLACK),
        run_of(solid | {"packing_factor": 0.6, "transmittance": 0.9}, EYE, site=BLACK),
    )
    assert gapped.metric("eye.front_kwh_m2") == pytest.approx(0.4 * 0.9 * open_sky(gapped), rel=0.005)
    for name, share in (("area_m2", 1), ("front_kwh_m2", 1), ("cell_area_m2", 0.6), ("dc_kwh", 0.6), ("rated_kw", 0.6)):
        assert gapped.metric(name) == pytest.approx(share * full.metric(name), rel=1e-3), name


@pytest.mark.parametrize("bounces", [0, 2])
def test_light_passes_where_coverage_leaves_no_cells(run_of, bounces):
    under = EYE | {"kind": "panel", "width": 160, "length": 160, "position": [0, 0, 0.9], "cells": [2, 2]}
    run = run_of(CANOPY | {"coverage": 0.25, "transmittance": 0.8}, under, site=BLACK, trace={"bounces": bounces})
    assert run.metric("eye.front_kwh_m2") == pytest.approx(0.75 * 0.8 * open_sky(run), rel=0.005)


def test_blanks_on_a_host_let_light_through(run_of, obj_file):
    square = np.array([[0, 0, 1], [8, 0, 1], [8, 8, 1], [0, 8, 1]])
    roof = obj_file(square, [[0, 1, 2, 3]], role="obstacle", transmittance=1)
    tiles = {"name": "pv", "kind": "panel", "on": "model", "width": 2, "length": 2, "joint": 0, "standoff": 0.01}
    tiles |= {"cells": [1, 1], "max_kw": 3.5, "transmittance": 0.5}
    run = run_of(roof, tiles, roof | {"name": "eye", "role": "sensor", "max_edge": 2}, site=BLACK)
    blanks = 1 - run.metric("active_modules") / 16
    assert 0 < blanks < 1
    assert run.metric("eye.front_kwh_m2") == pytest.approx(0.5 * blanks * open_sky(run), rel=0.025)


@pytest.mark.parametrize("tracking", ["fixed", "single-axis"])
def test_a_crown_dims_each_month_by_its_own_transmittance(run_of, obj_file, tracking):
    ball = trimesh.creation.icosphere(4, 5)  # so many triangles that their tree is kept between a tracker's poses
    panel = PANEL | {"tracking": tracking} | ({} if tracking == "fixed" else {"max_angle": 6})
    crown = obj_file(ball.vertices, ball.faces, role="obstacle", transmittance=LEAVES)
    shaded, free = (run_of(panel, *others, site=BLACK).surfaces[0].lit.kwh("monthly") for others in ([crown], []))
    assert shaded == pytest.approx(free * LEAVES, rel=0.003)


def test_what_a_selection_leaves_of_a_file_stays_opaque(run_of, obj_file):
    box = trimesh.creation.box(bounds=[[-2, -2, 0], [2, 2, 3]])
    run = run_of(
        PANEL, obj_file(box.vertices, box.faces, role="obstacle", select_tilt=[0, 10], transmittance=0.5), site=BLACK
    )
    seen = 4 / np.pi / np.sqrt(2) * np.arctan(1 / np.sqrt(2))  # of the skylight, from under its middle
    assert run.metric("sky_kwh_m2") == pytest.approx(0.5 * seen * run.climate.sky.dhi.sum() / 1000, rel=0.03)


def test_the_light_under_a_canopy_limits_a_search(study_tables):
    plan = {
        "maximize": ["incident_kwh"],
        "limits": {"eye.front_kwh_m2": {"min": 600}},
        "vary": {"canopy.packing_factor": [0.1, 1.0]},
        "population": 8,
        "generations": 5,
        "final_quality": "draft",
    }
    result = sunform.optimize(study_tables(CANOPY | {"transmittance": 1}, EYE, site=BLACK, optimize=plan))
    assert 600 <= result.summary["sensors"]["eye"]["front_kwh_m2"] < 680


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"transmittance": [0.5] * 11}, "11 values. Give twelve"),
        ({"transmittance": 40}, "0.4 for 40%"),
        ({"transmittance": [*[0.5] * 11, 1.2]}, "1.2 is not a fraction"),
        ({"transmittance": 0.8, "reflectance": 0.3}, "would create light"),
        ({"transmittance": 0.8, "role": "mirror"}, "lets no light through"),
        ({"finish": "glass"}, 'is for role = "obstacle"'),
    ],
)
def test_a_material_that_cannot_be_is_refused(run_of, keys, words):
    with pytest.raises(sunform.InputError, match=words):
        run_of(PANEL | keys)


def test_transmittance_without_effect_and_an_open_crown_are_warned_of(run_of, obj_file):
    cone = trimesh.creation.cone(2, 6).apply_translation([0, -5, 1])
    crown = obj_file(cone.vertices, cone.faces[cone.face_normals[:, 2] > 0], role="obstacle", transmittance=0.3)
    ignored, unclosed = optics_warnings(run_of(PANEL | {"transmittance": 0.5}, crown))
    assert "packing_factor" in ignored and "not closed" in unclosed


def test_a_saved_result_keeps_its_sensors_and_shows_a_screen_as_see_through(study_tables, tmp_path):
    screen = PANEL | {"name": "screen", "role": "obstacle", "position": [0, 0, 2], "transmittance": LEAVES}
    result = sunform.simulate(study_tables(PANEL, screen, EYE), tmp_path / "result", report=False)
    record = read_record(tmp_path / "result")
    assert record.sensors[0].values().mean() == pytest.approx(result.summary["sensors"]["eye"]["front_kwh_m2"])
    up, shadows = np.array([[0.0, 0.0, 1.0]]), Shadows(record.figures, None)
    assert [shadows.beam_share(1.5 * up, up, up[0], month)[0] for month in range(1, 13)] == pytest.approx(LEAVES)
    for suffix in ("glb", "3dm"):
        sunform.export(result, tmp_path / f"model.{suffix}")
    data = (tmp_path / "model.glb").read_bytes()
    tree = json.loads(data[20 : 20 + int.from_bytes(data[12:16], "little")])
    modes = {mesh["name"]: tree["materials"][mesh["primitives"][0]["material"]]["alphaMode"] for mesh in tree["meshes"]}
    assert modes == {"pv cells": "OPAQUE", "screen": "BLEND"}
    model = rhino3dm.File3dm.Read(str(tmp_path / "model.3dm"))
    clear = [own.Attributes for own in model.Objects if own.Attributes.MaterialIndex >= 0]
    assert {own.Name for own in clear} == {"screen"} and model.Materials[clear[0].MaterialIndex].Transparency > 0
    with pytest.raises(sunform.InputError, match="is a sensor"):
        sunform.export(result, tmp_path / "eye.obj", surface="eye")
