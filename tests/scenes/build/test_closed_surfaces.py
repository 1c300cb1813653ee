"""Surfaces that close on themselves, and so show little or nothing from above."""

import numpy as np
import pytest
import trimesh

CIRCLE = np.array([[1, 0], [1, 1], [0, 1], [-1, 1], [-1, 0], [-1, -1], [0, -1], [1, -1], [1, 0]])
WEIGHTS = np.where(np.arange(9) % 2, 0.70710678, 1)
KNOTS = [0, 0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 4]


def revolved(profile, weights=(1, 1), knots=None, at=(0, 0), way=1):
    """A profile of (radius, height), turned about the vertical."""
    points = [[[*(radius * corner + at).tolist(), z] for radius, z in profile] for corner in CIRCLE[::way]]
    return {
        "name": "pv",
        "kind": "nurbs",
        "degree": [2, 2 if knots else 1],
        "control_points": points,
        "weights": np.outer(WEIGHTS, weights).tolist(),
        "knots_u": KNOTS,
        **({"knots_v": knots} if knots else {}),
    }


SHAPES = {
    "cylinder": (revolved([(1, 1), (1, 3)]), 4 * np.pi),
    "surveyed cylinder": (revolved([(1, 1), (1, 3)], at=(500_000.1, 5_400_000.3)), 4 * np.pi),
    "taper": (revolved([(1, 1), (0.999, 3)]), 3.998 * np.pi),
    "ball": (revolved([(0, 1), (1, 1), (1, 2), (1, 3), (0, 3)], WEIGHTS[:5], [0, 0, 0, 1, 1, 2, 2, 2]), 4 * np.pi),
    "ring": (revolved((CIRCLE * 0.5 + 2).tolist(), WEIGHTS, KNOTS), 4 * np.pi**2),
}


@pytest.mark.parametrize("name", SHAPES)
def test_closed_nurbs_have_their_area_and_a_flat_twin(run_of, name):
    surface, area = SHAPES[name]
    run = run_of(surface)
    (built,) = run.layout.surfaces
    assert run.metric("area_m2") == pytest.approx(area, rel=0.005)
    assert built.flattened(None).face_area.sum() == pytest.approx(built.footprint)
    assert built.footprint > 0.005 and not run.layout.warnings


def test_an_upright_cylinder_gets_the_light_of_walls_all_round(run_of):
    wall = {"name": "pv", "kind": "panel", "tilt": 90, "cells": [1, 1]}
    walls = [run_of({**wall, "azimuth": azimuth}).metric("front_kwh_m2") for azimuth in range(0, 360, 60)]
    assert run_of(SHAPES["cylinder"][0]).metric("front_kwh_m2") == pytest.approx(np.mean(walls), rel=0.02)


def test_a_tube_that_faces_inward_is_reported(run_of):
    assert "active side is the inside" in run_of(revolved([(1, 1), (1, 3)], way=-1)).layout.warnings[0]
    assert not run_of(revolved([(0, 1), (1, 1.5)], way=-1)).layout.warnings


def test_a_drawn_tube_has_its_area_for_a_footprint(run_of, obj_file):
    tube = trimesh.creation.cylinder(1, 2).apply_translation([0, 0, 2])
    tube.vertices += np.random.default_rng(0).normal(0, 1e-9, tube.vertices.shape)
    (built,) = run_of(obj_file(tube.vertices, tube.faces[np.abs(tube.face_normals[:, 2]) < 0.5])).layout.surfaces
    assert built.footprint == pytest.approx(4 * np.pi, rel=0.005)
