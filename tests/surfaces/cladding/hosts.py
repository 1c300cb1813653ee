"""Hosts to lay tiles on, each as (m, 3, 3) loose triangles."""

import numpy as np
import shapely
import trimesh
from scipy.spatial import Delaunay

from sunform.surfaces.cladding import Host

TURN = 2 * np.pi
SURVEY = np.array([2_680_000.0, 1_250_000.0, 400.0])
NOTHING = np.empty((0, 3, 3))


def host_of(triangles, others=NOTHING):
    return Host(*(x for t in (triangles, others) for x in (t.reshape(-1, 3), np.arange(3 * len(t)).reshape(-1, 3))))


def placed(outline, tilt=90, azimuth=180, origin=(0, 0, 0)):
    """The triangles of a shapely outline, whose x runs level and whose y runs up the slope."""
    flat = shapely.get_parts(shapely.orient_polygons(shapely.constrained_delaunay_triangles(outline)))
    return shapely.get_coordinates(flat).reshape(-1, 4, 2)[:, :3] @ axes(tilt, azimuth)[:2] + origin


def axes(tilt, azimuth):
    t, a = np.radians([tilt, azimuth])
    normal, level = np.array([np.sin(t) * np.sin(a), np.sin(t) * np.cos(a), np.cos(t)]), [-np.cos(a), np.sin(a), 0]
    return np.array([level, np.cross(normal, level), normal])


def wall(width, height, **placing):
    return placed(shapely.box(0, 0, width, height), **placing)


def block(low, high):
    return np.array(trimesh.creation.box(bounds=[low, high]).triangles)


def meshed(surface, columns, rows, random=None):
    """`surface`(u, v) over the unit square; with `random`, in irregular triangles."""
    uv = np.stack(np.meshgrid(np.linspace(0, 1, columns + 1), np.linspace(0, 1, rows + 1), indexing="ij"), axis=-1)
    if random is not None:
        uv[1:-1, 1:-1] += random.uniform(-0.3, 0.3, uv[1:-1, 1:-1].shape) / [columns, rows]
    uv = uv.reshape(-1, 2)
    return np.column_stack(surface(*uv.T))[Delaunay(uv * [columns, rows]).simplices]


def revolved(profile, columns, rows, share=1.0, random=None):
    """`profile`(v) gives the radius and the height."""

    def surface(u, v):
        radius, z = profile(v)
        return radius * np.cos(share * TURN * u), radius * np.sin(share * TURN * u), z

    return meshed(surface, columns, rows, random)


def tower(radius, low, high, columns=48, share=1.0):
    return revolved(lambda v: (radius, low + (high - low) * v), columns, 1, share)


def split(triangles, random):
    """The same surface in other triangles, with T-junctions and slivers."""
    for _ in range(2):
        triangles = np.roll(random.permutation(triangles), 1, axis=1)
        (a, b, c), rest = triangles[::2].transpose(1, 0, 2), triangles[1::2]
        on = a + random.choice([1e-7, 0.02, 0.3, 0.5], (len(a), 1)) * (b - a)
        triangles = np.concatenate([rest, np.stack([a, on, c], axis=1), np.stack([on, b, c], axis=1)])
    return triangles


def random_outline(random):
    if random.random() < 0.5:
        bearings = (np.arange(9) + random.uniform(0, 0.9, 9)) * TURN / 9
        outline = shapely.Polygon(random.uniform(3, 7, (9, 1)) * np.column_stack([np.cos(bearings), np.sin(bearings)]))
    else:
        outline = shapely.union_all(shapely.box(*random.uniform(-6, -1, (2, 3)), *random.uniform(1, 6, (2, 3))))
    x, y = random.uniform(-4, 3, (2, 3))
    return outline.difference(shapely.union_all(shapely.box(x, y, x + random.uniform(0.2, 2, 3), y + 1.3)))


def random_curve(kind, random):
    size, k = random.uniform(3, 7), random.uniform(0.3, 1)
    share, rough = random.choice([1, 1, 0.4, 0.8]), random if random.random() < 0.5 else None
    cos, sin = np.cos, np.sin
    triangles = {
        "tower": lambda: tower(size, 0, 3, random.integers(16, 60), share),
        "well": lambda: tower(size, 0, 3, 40, share)[:, ::-1],
        "oval": lambda: tower(size, 0, 3, 64) * [1, 0.4 + k / 2, 1],
        "cone": lambda: revolved(lambda v: (size * (1 - v), 1.5 * k * size * v), 32, 1, share),
        "funnel": lambda: revolved(lambda v: (size * (1 + k * v / 2), 4 * v), 40, 4, share, rough),
        "dome": lambda: revolved(lambda v: (size * cos(v * TURN / 4), k * size * sin(v * TURN / 4)), 32, 12, share),
        "vault": lambda: meshed(lambda u, v: (6 * u, -size * cos(3 * v), (1 + k) / 2 * size * sin(3 * v)), 1, 24),
        "pipe": lambda: meshed(lambda u, v: (4 * u, -size * cos(TURN * v), size * sin(TURN * v)), 1, 32),
        "wave": lambda: meshed(lambda u, v: (3 * size * u, k * sin(1.5 * TURN * u), 3 * v), 60, 3, rough),
        "saddle": lambda: meshed(
            lambda u, v: (2 * size * u, 2 * size * v, k * size * ((u - 0.5) ** 2 - (v - 0.5) ** 2) * 2), 14, 14, rough
        ),
        "hills": lambda: meshed(lambda u, v: (3 * size * u, 2 * size * v, k * sin(7 * u) * cos(5 * v)), 20, 16, rough),
    }[kind]()
    return triangles @ axes(0, random.uniform(0, 360))
