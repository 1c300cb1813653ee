"""Fields of rows, fixed and tracking, against exact shadows and pvlib."""

from functools import cache

import numpy as np
import pvlib
import pytest
import shapely

import sunform
from sunform.raytrace import Receivers, sunlit_cosines
from sunform.scenes.build.inputs import Inputs
from sunform.scenes.build.tracking import hourly_rotations
from sunform.scenes.evaluate.light.analytic import field_of
from sunform.scenes.evaluate.light.traced import scene_of, targets_of
from sunform.scenes.evaluate.run import start_run
from sunform.scenes.study.study import study_from_tables

NORTH, SOUTH = "builtin:greensboro", "builtin:pretoria"
ROWS = {"name": "field", "kind": "panel", "width": 20.0, "length": 2.0, "rows": 5, "pitch": 4.0, "cells": [1, 4]}


@cache
def inputs_for(weather):
    return Inputs()


def tables(*surfaces, quality="draft", bounces=1, **site):
    site = {"weather": NORTH} | site
    return {"site": site, "trace": {"quality": quality, "bounces": bounces}, "surface": list(surfaces)}


def run_of(*surfaces, **options):
    study = study_from_tables(tables(*surfaces, **options))
    return start_run(study, inputs_for(study.settings.site.weather))


def per_m2(run, part="incident", side=0, surface=0):
    own = run.surfaces[surface]
    return own.lit.kwh(part, slice(side, side + 1)) / own.lit.cell_area


def towards(zenith, azimuth):
    zenith, azimuth = np.radians(zenith), np.radians(azimuth)
    return np.stack([np.sin(zenith) * np.sin(azimuth), np.sin(zenith) * np.cos(azimuth), np.cos(zenith)], -1)


def traced_shade(run, sun, rotation=None, rays=50_000):
    surface = run.layout.pv[0]
    scene = scene_of(run.layout, run.inputs, rotations=None if rotation is None else {surface.name: rotation})
    receivers = Receivers(scene, targets_of(surface, 0, surface.groups(pooled=False)))
    lit = sunlit_cosines(scene, receivers, sun[None], rays=rays)[0]
    return 1 - lit @ receivers.area / (receivers.normal @ sun @ receivers.area)


def exact_shade(keys, azimuth, sun, ground_normal):
    """From the study's keys alone: collectors projected along the sun, each less those in nearer rows."""
    normal, forward = towards(keys["tilt"], azimuth), towards(90, azimuth)
    side = np.cross([0, 0, 1], forward)
    step = keys["pitch"] * (forward - [0, 0, forward @ ground_normal / ground_normal[2]])
    corners = np.array([[0, 0], [1, 0], [1, 1], [0, 1]]) @ [
        side * keys["width"],
        np.cross(normal, side) * keys["length"],
    ]
    columns = np.arange(keys["columns"])[:, None, None] * side * (keys["width"] + keys["gap"])
    screen = np.linalg.svd(sun[None])[2][1:]
    seen = [shapely.union_all(shapely.polygons((corners + columns + k * step) @ screen.T)) for k in range(keys["rows"])]
    seen = seen if step @ normal > 0 else seen[::-1]
    return np.mean([row.intersection(shapely.union_all(seen[k + 1 :])).area / row.area for k, row in enumerate(seen)])


def shade_errors(weather, layouts, seed=0):
    """Exact and traced shaded fractions, under real suns of the site. Every other layout stands on a slope."""
    rng, equator, found = np.random.default_rng(seed), 180 * (weather == NORTH), []
    for number in range(layouts):
        keys = ROWS | {"cells": [1, 1], "rows": int(rng.integers(2, 7)), "columns": int(rng.integers(1, 4))}
        ranges = {"width": (1, 10), "length": (1, 3), "tilt": (30, 85), "pitch": (0.8, 3), "gap": (0.1, 1.5)}
        keys |= {name: rng.uniform(*ends) for name, ends in ranges.items()}
        # Without an azimuth, rows face the equator.
        azimuth = equator if number % 3 == 0 else keys.setdefault("azimuth", (equator + rng.uniform(-60, 60)) % 360)
        slope = rng.uniform(-12, 12) * (number % 2)
        run = run_of(keys, weather=weather, ground_slope=slope, ground_azimuth=azimuth)
        suns, up = run.climate.sky.sun, towards(slope, azimuth)
        suns = suns[(suns @ towards(keys["tilt"], azimuth) > 0.02) & (suns[:, 2] > 0) & (suns @ up > 0)]
        found += [(exact_shade(keys, azimuth, sun, up), traced_shade(run, sun)) for sun in rng.choice(suns, 6)]
    return np.array(found).T


@pytest.mark.parametrize("weather", [NORTH, SOUTH])
def test_traced_shade_is_that_of_exact_polygons(weather):
    exact, traced = shade_errors(weather, layouts=15)
    assert (exact > 0.05).sum() > 25
    assert traced == pytest.approx(exact, abs=0.005)


def against_ants2d(motion, sky="isotropic", slope=0.0, quality="draft"):
    """Traced over pvlib's yearly light, front and rear, on 150 rows of 600 m."""
    keys = ROWS | {"width": 600.0, "rows": 150, "pitch": 5.0, "position": [0, 0, 1.5], "bifacial": True} | motion
    axis = 180 if "tracking" in motion else 90
    site = {"sky": sky, "albedo": 0.25, "ground_slope": slope, "ground_azimuth": axis + 90}
    run = run_of(keys | {"glass": "none"}, quality=quality, **site)
    light = run.climate.lit_sky
    turn = motion.get("tilt")
    if turn is None:
        options = {"max_angle": 60, "gcr": 0.4, "cross_axis_tilt": slope, "backtrack": motion["backtrack"]}
        turn = pvlib.tracking.singleaxis(light.zenith, light.azimuth, axis_azimuth=180, **options)["tracker_theta"]
    with np.errstate(all="ignore"):
        theirs = pvlib.bifacial.ants2d.get_irradiance(
            tracker_rotation=np.nan_to_num(turn),
            axis_azimuth=axis,
            solar_zenith=light.zenith,
            solar_azimuth=light.azimuth,
            gcr=0.4,
            height=1.5,
            pitch=5.0,
            ghi=light.horizontal,
            dhi=light.dhi,
            dni=light.beam,
            albedo=0.25,
            model=sky,
            dni_extra=pvlib.irradiance.get_extra_radiation(light.times.day_of_year.to_numpy()),
            cross_axis_slope=slope,
        )
    yearly = [np.nansum(theirs[name] * light.hours) / 1000 for name in ("poa_front", "poa_back")]
    return [per_m2(run, side=side) / yearly[side] for side in (0, 1)]


@pytest.mark.parametrize(
    ("motion", "sky", "slope"),
    [
        ({"tilt": 25}, "isotropic", 0.0),
        ({"tilt": 25}, "haydavies", 8.0),
        ({"tracking": "single-axis", "backtrack": True}, "haydavies", 0.0),
        ({"tracking": "single-axis", "backtrack": False}, "isotropic", 0.0),
    ],
)
def test_a_large_bifacial_field_agrees_with_ants2d(motion, sky, slope):
    front, rear = against_ants2d(motion, sky, slope)
    assert front == pytest.approx(1, abs=0.015)
    assert rear == pytest.approx(1, abs=0.06)


TRACKERS = ROWS | {"tracking": "single-axis", "max_angle": 55}
TERRAINS = [(180, 0, 0), (0, 0, 0), (150, 0, 0), (180, 9, 90), (180, 9, 270), (180, 9, 180), (200, 12, 140)]


@pytest.mark.parametrize("backtrack", [False, True])
@pytest.mark.parametrize(("axis", "slope", "falls_to"), TERRAINS)
def test_single_axis_poses_are_pvlibs(axis, slope, falls_to, backtrack):
    run = run_of(TRACKERS | {"axis_azimuth": axis, "backtrack": backtrack}, ground_slope=slope, ground_azimuth=falls_to)
    sky, ground = run.climate.sky, towards(slope, falls_to)
    axis_tilt = pvlib.tracking.calc_axis_tilt(falls_to, slope, axis)
    cross = pvlib.tracking.calc_cross_axis_tilt(falls_to, slope, axis, axis_tilt)
    # pvlib measures the pitch at right angles to the axis, and level: as the study does.
    options = {"max_angle": 55, "backtrack": backtrack, "gcr": 0.5, "cross_axis_tilt": cross}
    theirs = pvlib.tracking.singleaxis(sky.zenith, sky.azimuth, axis_tilt, axis, **options)
    up = (sky.sun[:, 2] > 0.01) & (sky.sun @ ground > 0.01)
    ours = hourly_rotations(run.layout.pv[0], sky)[:, :, 2]
    assert up.sum() > 3500
    assert ours[up] == pytest.approx(towards(theirs["surface_tilt"], theirs["surface_azimuth"])[up], abs=1e-6)
    field = field_of(run.layout.pv[0], run.layout, run.climate, 0.0)
    assert field.normal == pytest.approx(ours, abs=1e-6)
    if abs(axis_tilt) < 1e-9:
        assert field.rotation[up] == pytest.approx(theirs["tracker_theta"][up], abs=1e-4)
        assert field.ground_slope == pytest.approx(cross, abs=1e-9)


@pytest.mark.parametrize(("axis", "slope", "falls_to"), [TERRAINS[0], *TERRAINS[3:]])
def test_backtracking_rows_do_not_shade_one_another(axis, slope, falls_to):
    worst = {}
    for backtrack in (True, False):
        keys = TRACKERS | {"axis_azimuth": axis, "backtrack": backtrack}
        run = run_of(keys, ground_slope=slope, ground_azimuth=falls_to)
        sky = run.climate.sky
        poses, height = hourly_rotations(run.layout.pv[0], sky), sky.sun @ towards(slope, falls_to)
        low = np.flatnonzero((sky.sun[:, 2] > 0.02) & (height > 0.05) & (height < 0.4))[::40]
        worst[backtrack] = max(traced_shade(run, sky.sun[hour], poses[hour], rays=5000) for hour in low)
    assert worst[True] < 0.002
    assert worst[False] > 0.4


def test_backtracking_rows_lose_no_beam_over_the_year():
    back, free = (run_of(TRACKERS | {"backtrack": backtrack}, bounces=0) for backtrack in (True, False))
    assert per_m2(back, "beam") == pytest.approx(per_m2(back, "unshaded_beam"), rel=0.001)
    assert per_m2(free, "beam") < 0.95 * per_m2(free, "unshaded_beam")


def lone_tracker(weather, quality):
    """Traced over pvlib's yearly beam, sky and ground light."""
    keys = {"kind": "panel", "tracking": "two-axis", "cells": [1, 1], "clearance": 30.0}
    run = run_of(keys, weather=weather, quality=quality)
    sky = run.climate.lit_sky
    tilt = np.where(sky.zenith < 90, sky.zenith, 0)
    extra = pvlib.irradiance.get_extra_radiation(sky.times.day_of_year.to_numpy())
    theirs = pvlib.irradiance.get_total_irradiance(
        tilt, sky.azimuth, sky.zenith, sky.azimuth, sky.beam, sky.horizontal, sky.dhi, extra, albedo=0.2, model="perez"
    )
    names = {
        "beam": "poa_direct",
        "sky": "poa_sky_diffuse",
        "reflected": "poa_ground_diffuse",
        "incident": "poa_global",
    }
    return {part: per_m2(run, part) / (np.nansum(theirs[name] * sky.hours) / 1000) for part, name in names.items()}


def test_a_lone_two_axis_tracker_gets_pvlibs_light():
    ratios = lone_tracker(SOUTH, "standard")
    assert ratios.pop("reflected") == pytest.approx(1, abs=0.02)
    assert ratios == pytest.approx(dict.fromkeys(ratios, 1), abs=0.005)


def test_a_plot_holds_as_many_units_as_fit():
    rng = np.random.default_rng(0)
    for number in range(20):
        keys = {"kind": "panel", "cells": [1, 1], "width": rng.uniform(1, 6), "length": 2.0, "gap": rng.uniform(0, 1)}
        keys |= {"tilt": rng.uniform(0, 60), "plot": list(rng.uniform(8, 40, 2))}
        depth = 2 * np.cos(np.radians(keys["tilt"]))
        pitch = depth + rng.uniform(0.3, 3)
        keys |= {"pitch": pitch} if number % 2 else {"row_gap": pitch - depth}
        points = run_of(keys).layout.pv[0].body().vertices
        spare = keys["plot"] - np.ptp(points[:, :2], axis=0)
        assert (spare > -1e-9).all()
        assert (spare < [keys["width"] + keys["gap"], pitch]).all()
        assert points[:, 2].min() == pytest.approx(1)


def test_a_plot_that_just_fits_is_full():
    keys = {"kind": "panel", "width": 3.0, "length": 2.0, "gap": 0.5, "tilt": 60, "pitch": 2.2, "plot": [10, 7.6]}
    place = run_of(keys).layout.pv[0].placement
    assert (place.rows, place.columns) == (4, 3)


@pytest.mark.parametrize("weather", [NORTH, SOUTH])
def test_edge_rows_get_more_light(weather):
    keys = ROWS | {"rows": 9, "pitch": 2.8, "tilt": 35, "bifacial": True}
    rows = sunform.simulate(tables(keys, weather=weather)).tables["rows"]
    front, rear = rows["front_kwh_m2"].to_numpy(), rows["rear_kwh_m2"].to_numpy()
    assert front[0] == pytest.approx(per_m2(run_of(keys | {"rows": 1}, weather=weather)), rel=0.005)
    assert front[0] > 1.04 * front[1:].max()
    assert front[2:] == pytest.approx(front[4], rel=0.005)
    assert rear[-1] > 1.2 * rear[4]


def test_mixed_kinds_shade_one_another_only_when_close():
    low = {"width": 12.0, "length": 1.5, "tilt": 30, "rows": 2, "pitch": 3.0, "clearance": 0.2, "cells": [2, 4]}
    kinds = [{"kind": "trough"}, {"kind": "tile", "amplitude_v": 0.2}, {"kind": "panel"}]
    trackers = {"name": "trackers", **TRACKERS, "rows": 3, "width": 4.0, "clearance": 1.5}

    def light(*surfaces):
        run = run_of(*surfaces, bounces=0)
        return np.array([per_m2(run, surface=index) for index in range(len(surfaces))])

    def scene(spacing):
        return [trackers, *(low | kind | {"position": [0, spacing * (k + 1)]} for k, kind in enumerate(kinds))]

    alone = np.concatenate([light(surface) for surface in scene(0)])
    assert light(*scene(300)) == pytest.approx(alone, rel=0.005)
    assert (light(*scene(5.5))[1:] < 0.985 * alone[1:]).all()


@pytest.mark.parametrize("motion", [{"tilt": 35, "azimuth": 140}, {"tracking": "single-axis", "axis_azimuth": 160}])
def test_north_turns_the_model_and_not_the_light(motion):
    site = {"ground_slope": 6, "ground_azimuth": 250 if "tracking" in motion else 140}
    plain, turned = (run_of(ROWS | motion, north=north, **site) for north in (0, 90))
    x, y, z = plain.layout.pv[0].body().vertices.T
    assert turned.layout.pv[0].body().vertices == pytest.approx(np.column_stack([y, -x, z]), abs=1e-9)
    assert per_m2(turned) == pytest.approx(per_m2(plain), rel=0.002)
    before, after = (field_of(r.layout.pv[0], r.layout, r.climate, r.settings.site.north) for r in (plain, turned))
    assert after.normal == pytest.approx(before.normal, abs=1e-6)
    assert after.ground_slope == pytest.approx(6) == before.ground_slope


@pytest.mark.parametrize(("north", "wall_lies"), [(90, 0), (270, 180)])
def test_north_decides_where_a_wall_on_the_x_axis_stands(north, wall_lies):
    wall = {"name": "wall", "kind": "panel", "role": "obstacle", "tilt": 90, "width": 500.0, "length": 4.0}
    speck = {"kind": "panel", "width": 0.01, "length": 0.01, "clearance": 1.0}
    run = run_of(speck, wall | {"position": [2, 0], "clearance": 0.0}, north=north, bounces=0)
    sky = run.climate.sky
    above_wall = sky.sun[:, 2] * 2 > 3 * sky.sun @ towards(90, wall_lies)
    assert per_m2(run, "beam") == pytest.approx((sky.beam * sky.sun[:, 2]) @ above_wall / 1000, rel=0.01)
