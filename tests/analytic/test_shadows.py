"""Shaded fractions against polygons projected along the sun, and troughs against rays."""

from dataclasses import replace

import numpy as np
import pytest
import shapely
from scipy.integrate import quad

from sunform.analytic import MODELS, Field, front_irradiance, run_model


def projected_shade(field, sun, reach=None):
    """Share of the field's area under the shadows of collectors at most `reach` rows away."""
    tilt, azimuth = np.radians([field.tilt, field.azimuth])
    forward = np.array([np.sin(azimuth), np.cos(azimuth), 0])
    normal = np.sin(tilt) * forward + [0, 0, np.cos(tilt)]
    if sun @ normal <= 0:
        return 0.0
    side = np.cross([0, 0, 1], forward)
    upslope = np.cross(normal, side)
    step = field.pitch * (forward - [0, 0, np.tan(np.radians(field.ground_slope))])
    screen = np.linalg.svd(sun[None])[2][1:]
    corners = np.array([[0, 0], [1, 0], [1, 1], [0, 1]]) @ [side * field.width, upslope * field.length]
    columns = np.arange(field.columns)[:, None, None] * side * (field.width + field.gap)
    seen = [
        shapely.MultiPolygon(list(shapely.polygons((corners + columns + row * step) @ screen.T)))
        for row in range(field.rows)
    ]
    lost = 0.0
    for row, outline in enumerate(seen):
        before = [
            other
            for index, other in enumerate(seen)
            if (index - row) * (step @ normal) > 0 and abs(index - row) <= (reach or field.rows)
        ]
        lost += outline.intersection(shapely.union_all(before)).area / outline.area
    return lost / field.rows


def random_cases(sky_of, seed, count=25):
    rng = np.random.default_rng(seed)
    for _ in range(count):
        field = Field(
            rows=int(rng.integers(1, 6)),
            width=rng.uniform(1, 10),
            length=rng.uniform(1, 3),
            tilt=rng.uniform(2, 90),
            azimuth=rng.uniform(0, 360),
            pitch=rng.uniform(1, 4),
        )
        yield rng, field, sky_of(rng.uniform(30, 89, 12), field.azimuth + rng.uniform(-120, 120, 12))


def shade(name, field, sky):
    return run_model(MODELS[name], field, sky).shaded_fraction


@pytest.mark.parametrize("name", ["appelbaum", "essien", "essien-published"])
def test_unbroken_finite_rows_are_exact(sky_of, name):
    shaded_cases = 0
    for _, field, sky in random_cases(sky_of, 0):
        exact = np.array([projected_shade(field, sun) for sun in sky.sun])
        assert shade(name, field, sky) == pytest.approx(exact, abs=1e-9)
        shaded_cases += (exact > 0.05).sum()
    assert shaded_cases > 60


def test_columns_are_exact_for_the_next_row_and_miss_only_shade_through_the_gaps(sky_of):
    for rng, field, sky in random_cases(sky_of, 1):
        field = replace(field, width=field.width / 4, columns=int(rng.integers(2, 6)), gap=rng.uniform(0.01, 2))
        fraction = shade("essien", field, sky)
        assert fraction == pytest.approx([projected_shade(field, sun, reach=1) for sun in sky.sun], abs=1e-9)
        assert (fraction <= np.array([projected_shade(field, sun) for sun in sky.sun]) + 1e-9).all()


def test_columns_that_touch_are_one_row(sky_of):
    for _, field, sky in random_cases(sky_of, 2):
        cut = replace(field, columns=5, width=field.width / 5)
        for name in ("essien", "appelbaum"):
            assert shade(name, cut, sky) == pytest.approx(shade("appelbaum", field, sky), abs=1e-9)


def test_published_essien_loses_a_gap_of_shade_with_the_sun_straight_ahead(sky_of):
    field = Field(rows=2, columns=3, width=4, gap=1, length=2, tilt=30, azimuth=0, pitch=2.5)
    sky = sky_of(75, 0)
    exact = projected_shade(field, sky.sun[0])
    assert shade("essien-published", field, sky) == pytest.approx([exact * (4 + 3 + 3) / 12])


@pytest.mark.parametrize("name", ["shaded-fraction-1d", "ants2d"])
def test_long_rows_on_a_slope(sky_of, name):
    for rng, field, sky in random_cases(sky_of, 3):
        field = replace(field, rows=2, width=1e7, height=3, ground_slope=rng.uniform(-20, 20))
        slope, azimuth = np.radians([field.ground_slope, field.azimuth])
        above_hill = sky.sun @ [
            np.sin(slope) * np.sin(azimuth),
            np.sin(slope) * np.cos(azimuth),
            np.cos(slope),
        ]
        rows_shaded = 2 if name == "ants2d" else 1
        exact = np.where(above_hill > 0, [rows_shaded * projected_shade(field, sun) for sun in sky.sun], 1.0)
        assert shade(name, field, sky) == pytest.approx(exact * field.sun_in_front(sky), abs=1e-4)


@pytest.mark.parametrize("axis", [0, 90, 200])
def test_trackers_shade_as_fixed_rows_in_the_same_pose(sky_of, tracker_angles, axis):
    rng = np.random.default_rng(4)
    sky = sky_of(rng.uniform(50, 88, 40), rng.uniform(0, 360, 40))
    angles = tracker_angles(sky, axis, backtrack=False, max_angle=60)
    field = Field(rows=3, width=12, length=2, pitch=4, **angles)
    poses = [
        replace(field, tracking="fixed", tilt=tilt, azimuth=azimuth)
        for tilt, azimuth in zip(field.tilt, field.azimuth, strict=True)
    ]
    exact = [projected_shade(pose, sun) for pose, sun in zip(poses, sky.sun, strict=True)]
    assert max(exact) > 0.3
    assert shade("appelbaum", field, sky) == pytest.approx(exact, abs=1e-6)
    endless = replace(field, width=1e8)
    assert shade("shaded-fraction-1d", endless, sky) == pytest.approx(shade("essien", endless, sky), abs=1e-5)


def test_backtracking_casts_no_shade(toronto, tracker_angles):
    field = Field(rows=3, width=50, length=2, pitch=5, **tracker_angles(toronto, gcr=0.4))
    assert shade("appelbaum", field, toronto).max() < 1e-6


@pytest.mark.parametrize("rim_angle", [0.01, 20, 90, 150])
def test_arc_length(rim_angle):
    field = Field(kind="trough", rim_angle=rim_angle, width=5, length=2, tilt=0, azimuth=180, pitch=3)
    focus = 2 / (4 * np.tan(np.radians(rim_angle) / 2))
    assert field.arc_length == pytest.approx(quad(lambda x: np.hypot(1, x / (2 * focus)), -1, 1)[0])


@pytest.mark.parametrize(("rim_angle", "zenith"), [(40, 10), (90, 70), (150, 80), (120, -40)])
def test_long_troughs_against_rays_in_the_section(sky_of, rim_angle, zenith):
    field = Field(kind="trough", rim_angle=rim_angle, rows=3, width=1e6, length=2, tilt=30, azimuth=90, pitch=3)
    x = np.linspace(-1, 1, 201)
    # East is real and up is imaginary. The last factor turns the sun to the zenith.
    section = (x + 1j * (x**2 - 1) * np.tan(np.radians(rim_angle) / 2) / 2) * np.exp(-1j * np.radians(30))
    troughs = (section + 3 * np.arange(3)[:, None]) * np.exp(1j * np.radians(zenith))
    start, end = troughs[:, :-1].ravel(), troughs[:, 1:].ravel()
    rays, spacing = np.linspace(troughs.real.min(), troughs.real.max(), 4000, retstep=True)
    share = (rays[:, None] - start.real) / (end - start).real
    height = np.where((share >= 0) & (share < 1), start.imag + share * (end - start).imag, -np.inf)
    on_cells = np.isfinite(height.max(axis=1)) & ((end - start).real > 0)[height.argmax(axis=1)]
    beam = run_model(MODELS["alfughi"], field, sky_of(abs(zenith), 90 if zenith > 0 else 270)).beam
    assert beam * 3 * field.arc_length == pytest.approx([800 * on_cells.sum() * spacing], rel=3e-3)


def test_a_trough_never_catches_more_than_its_aperture_except_as_published(toronto):
    from pvlib.irradiance import get_total_irradiance

    rng = np.random.default_rng(5)
    sky = toronto.take(slice(None, None, 7))
    for tilt, azimuth, rim_angle, pitch in rng.uniform([0, 0, 20, 1], [90, 360, 150, 4.5], (20, 4)):
        sizes = {"rows": int(rng.integers(1, 5)), "width": 7.5, "length": 2, "pitch": pitch}
        field = Field(kind="trough", rim_angle=rim_angle, tilt=tilt, azimuth=azimuth, **sizes)
        open_plane = get_total_irradiance(tilt, azimuth, sky.zenith, sky.azimuth, sky.beam, sky.ghi, sky.dhi, albedo=0)
        through_aperture = open_plane["poa_global"] * field.rows * 7.5 * 2
        caught = front_irradiance(run_model(MODELS["alfughi"], field, sky), field, sky) * field.collector_area
        assert (caught <= through_aperture + 1e-6).all()
        if field.rows == 1:
            assert caught == pytest.approx(through_aperture)
            published = run_model(MODELS["alfughi-published"], field, sky).beam * field.collector_area
            assert (published > through_aperture).any()
