from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from sunform.analytic import ModelError, hay1979, hay1979_annual, hay1979_parts, stability

RANGES = pd.read_csv(Path(__file__).with_name("cheng_2009_ranges.csv"), comment="#", index_col="range")
PETTEN = {
    "latitude": 52.8,
    "sunshine_hours": [2.39, 3.66, 4.62, 6.69, 7.85, 7.55, 7.18, 6.77, 5.34, 4.01, 2.3, 1.96],
}
DECLINATIONS = [-20.9, -12.9, -2.0, 9.6, 18.7, 23.0, 21.2, 13.8, 2.9, -8.7, -18.4, -23.0]
MJ = 3.6


def facing(tilt, from_south):
    tilt, azimuth = np.broadcast_arrays(np.radians(tilt), np.radians(180 + np.asarray(from_south)))
    return np.stack([np.sin(tilt) * np.sin(azimuth), np.sin(tilt) * np.cos(azimuth), np.cos(tilt)], axis=-1)


def sphere(count):
    normals = np.random.default_rng(0).normal(size=(count, 3))
    return np.vstack([normals / np.linalg.norm(normals, axis=1, keepdims=True), np.eye(3), -np.eye(3)])


def long_hand(latitude, tilt, from_south, declination, albedo):
    """One clear month in kWh/m², by the thesis's equations as they stand."""
    p, b, g, d = np.radians([latitude, tilt, from_south, declination])
    sin, cos, tan = np.sin, np.cos, np.tan

    def acos(value):
        return np.arccos(np.clip(value, -1, 1))

    def x(h):
        return 37.21 * (h * sin(p) * sin(d) + cos(p) * cos(d) * sin(h))

    def y(h):
        return 4.87 * np.degrees(h) / 7.5

    h0, m, t = acos(-tan(p) * tan(d)), albedo * 0.25, 0.1572 + 0.5566
    total = x(h0) * t / (1 - m)
    share = 0.9702 + 1.6688 * t - 21.303 * t**2 + 51.288 * t**3 - 50.081 * t**4 + 17.551 * t**5
    diffuse = x(h0) * t * share + total * m
    beam = total - diffuse
    c = sin(b) * sin(d) / (cos(p) * (cos(b) + sin(b) * tan(p)))
    h = h0 if c <= 0 else max(acos((min(c, 1) - sin(p) * sin(d)) / (cos(p) * cos(d))), 1e-9)
    cos_z = x(h) / y(h)
    cos_i = np.clip(cos(b) * cos_z + sin(b) * (sin(p) * cos_z - sin(d)) / cos(p) * cos(g), 0, 1)
    tilted = beam * cos_i / cos_z
    sky = diffuse * (tilted / y(h0) + (1 - beam / y(h0)) * (1 + cos(b)) / 2)
    return (tilted + sky + total * albedo * (1 - cos(b)) / 2) * 30.417 / MJ


@pytest.mark.parametrize("name", RANGES.index)
def test_flat_ranges_of_the_thesis(name):
    row = RANGES.loc[name]
    tilt = np.linspace(row.tilt_from, row.tilt_to, 11)[:, None]
    poses = facing(tilt, np.linspace(row.azimuth_from, row.azimuth_to, 11))
    light = hay1979_annual(poses, latitude=51.3).ravel() * MJ
    assert light.mean() == pytest.approx(row.flat_mean, rel=1e-4)
    assert stability(light, 0.1) == pytest.approx(row.flat_stability, rel=1e-4)


def test_best_london_pose_of_the_thesis():
    assert hay1979(facing(30, 0), latitude=51.3).sum() * MJ == pytest.approx(8643.406, rel=1e-5)


def test_ecn_lamella():
    light = hay1979_annual(facing(np.linspace(0, 37, 51), -10), **PETTEN)
    assert stability(light, 0.075) == pytest.approx(0.8627, abs=5e-5)


def test_ecn_roof():
    light = hay1979_annual(facing(np.linspace(1.875, 58.125, 16), -10), **PETTEN) * MJ
    assert stability(light, 0.07) == 0.875
    assert np.ptp(light) == pytest.approx(769.7, abs=0.05)


def test_any_orientation_follows_the_printed_equations():
    rng = np.random.default_rng(1)
    for latitude, tilt, azimuth, albedo in rng.uniform([0, 0, -180, 0], [66, 180, 180, 1], (150, 4)):
        expected = [long_hand(latitude, tilt, azimuth, d, albedo) for d in DECLINATIONS]
        assert hay1979(facing(tilt, azimuth), latitude=latitude, albedo=albedo) == pytest.approx(expected)


def test_the_south_is_the_north_mirrored_with_opposite_seasons():
    expected = [long_hand(35, 40, 20, -d, 0.2) for d in DECLINATIONS]
    light = hay1979(facing(40, 160), latitude=-35)
    assert light == pytest.approx(expected)
    assert light[0] > light[6]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("latitude", [-90, -89.999, -67, -23, 0, 9.6, 51.3, 67, 69.1, 88, 90])
@pytest.mark.parametrize("sunshine", [None, [0] * 12])
def test_every_latitude_and_orientation_is_physical(latitude, sunshine):
    normals = sphere(500)
    site = {"latitude": latitude, "sunshine_hours": sunshine}
    parts = hay1979_parts(normals, **site)
    for part in (parts.beam, parts.sky, parts.ground):
        assert (part >= 0).all()
    assert parts.beam.max() < 1.361 * 24 * 30.417 * 0.72
    assert hay1979_annual(normals, **site) == pytest.approx(hay1979(normals, **site).sum(axis=-1))
    level, down = hay1979([[0, 0, 1], [0, 0, -1]], **site)
    assert down == pytest.approx(0.2 * level)


@pytest.mark.parametrize("pole", [90, -90])
def test_the_poles_are_dark_in_winter_and_continuous(pole):
    normals = sphere(100)
    light = hay1979(normals, latitude=pole)
    assert not light[:, 11 if pole > 0 else 5].any()
    assert light == pytest.approx(hay1979(normals, latitude=pole * (1 - 1e-8)), abs=0.01)


def test_shapes_are_kept_across_chunks():
    normals = sphere(39994).reshape(8, 5000, 3)
    monthly = hay1979(normals, latitude=40)
    assert monthly.shape == (8, 5000, 12)
    np.testing.assert_allclose(hay1979_annual(normals, latitude=40), monthly.sum(axis=-1))
    assert hay1979(np.empty((0, 3)), latitude=40).shape == (0, 12)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"latitude": 91}, "latitude"),
        ({"latitude": np.nan}, "latitude"),
        ({"albedo": 20}, "albedo"),
        ({"sunshine_hours": [3] * 11}, "12 values"),
        ({"sunshine_hours": [62] * 12}, "month 1.*in one day"),
        ({"sunshine_hours": [1, np.nan] * 6}, "month 2"),
        ({"sunshine_hours": "sunny"}, "numbers"),
        ({"normals": [0, 0, 2]}, "length 1"),
        ({"normals": [0, 0, np.nan]}, "length 1"),
        ({"normals": [0, 1]}, "shape"),
    ],
)
def test_bad_input(change, message):
    with pytest.raises(ModelError, match=message):
        hay1979(**{"normals": [0, 0, 1], "latitude": 50, **change})
