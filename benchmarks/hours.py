"""The direct sun on single cells in single hours, against rays that trimesh casts at each hour's own sun."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np
import trimesh
from harness import DISTRICT, print_table
from trimesh.ray.ray_pyembree import RayMeshIntersector

from sunform.scenes.evaluate import Run, start_run
from sunform.scenes.results import open_study

HERE = Path(__file__).parent
CHIMNEY = HERE.parent / "tests" / "data" / "chimney" / "study.toml"
_CELLS, _HOURS, _RAYS = 72, 300, 256  # drawn at random from each scene; each cell has other hours
_LEAST_BEAM = 20  # W/m² on the open cell
_ROWS = {"kind": "panel", "width": 2, "length": 1, "tilt": 30, "rows": 4, "columns": 5, "pitch": 1.6}
CASES: dict[str, Any] = {
    "a module beside a chimney": CHIMNEY,
    "close rows of panels": {"site": {"weather": "builtin:greensboro"}, "surface": [_ROWS]},
    "the district": DISTRICT / "study.toml",
    "the clad office": "example:office",
    "the clad tower": HERE / "tower" / "study.toml",
}


def sunlit_shares(run: Run) -> tuple[np.ndarray, np.ndarray]:
    """The beam on some cells in some hours, over that on an open cell: as simulated, and as it truly is."""
    own, sky, random = run.surfaces[0], run.climate.model_sky, np.random.default_rng(0)
    surface, light = own.surface, own.lit.light
    bodies = [other.body() for other in (surface, *(s for s in run.layout.surfaces if s is not surface))]
    meshes = [trimesh.Trimesh(body.vertices, body.faces, process=False) for body in bodies]
    caster = RayMeshIntersector(trimesh.util.concatenate(meshes), scale_to_box=False)
    areas, normals, corners = meshes[0].area_faces, meshes[0].face_normals, meshes[0].triangles
    cells = np.argwhere(own.lit.group_cell_area > 0)
    simulated, true = [], []
    for group, cell in random.permutation(cells)[:_CELLS]:
        hourly = light.hourly(np.array([group]), np.arange(len(sky)), sky.hours)[0]
        rows = random.permutation(np.flatnonzero(hourly.unshaded_beam[cell] > _LEAST_BEAM))[:_HOURS]
        faces = np.flatnonzero(np.outer(light.group == group, surface.cell == cell))
        running = np.cumsum(areas[faces])
        steps = (np.arange(_RAYS) + 0.5) / _RAYS
        index = np.searchsorted(running, steps * running[-1])
        face = faces[index]
        root, turn = np.sqrt((running[index] - steps * running[-1]) / areas[face]), np.arange(_RAYS) * 0.618034 % 1
        shares = np.column_stack([1 - root, root * (1 - turn), root * turn])
        starts = np.einsum("nk,nkj->nj", shares, corners[face]) + 2e-4 * normals[face]
        cosine = np.maximum(sky.sun[rows] @ normals[face].T, 0)
        shaded = caster.intersects_any(np.tile(starts, (len(rows), 1)), np.repeat(sky.sun[rows], _RAYS, axis=0))
        true.append((cosine * ~shaded.reshape(cosine.shape)).sum(axis=1) / np.maximum(cosine.sum(axis=1), 1e-12))
        simulated.append(hourly.beam[cell, rows] / hourly.unshaded_beam[cell, rows])
    return np.concatenate(simulated), np.concatenate(true)


def hours() -> None:
    lines = []
    for name, study in CASES.items():
        simulated, true = sunlit_shares(start_run(open_study(study)))
        error = (simulated - true)[true < 0.99]
        wrong = np.count_nonzero(np.abs(simulated - true) > 0.15)
        lines.append((name, f"{len(error):,}", f"{wrong / len(error):.2%}", f"{np.sqrt(np.mean(error**2)):.1%}"))
    heading = "scene", "shaded cell-hours drawn", "off by over 15% of the beam", "RMS error, of the beam"
    print_table("Single hours at standard quality", heading, lines)
