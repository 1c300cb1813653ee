"""Make tests/data/radiance/canopy/radiance.csv: a see-through canopy and a glass neighbour in Radiance.

    python benchmarks/radiance_canopy.py

The year's suns and sky are one glowing dome, which Radiance's rays find through the canopy and in the glass alike.
Only the geometry and the weather come from sunform.
"""

from __future__ import annotations

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import trimesh
from radiance import cumulative_sky, run_program

from sunform.scenes.evaluate import start_run
from sunform.scenes.results import open_study

FOLDER = Path(__file__).parents[1] / "tests" / "data" / "radiance" / "canopy"
_POINTS = 64 * 64  # on each side that is read
# No ambient cache, and more bounces than matter.
_OPTIONS = "-h -I+ -w -fff -ab 6 -ad 512 -as 0 -aa 0 -lr -16 -lw 1e-4 -st 0 -ss 0"
_MATERIALS = {
    # 40% gaps × 0.9 pass straight through, and nothing is reflected.
    "canopy": "void trans canopy 0 0 7 0.36 0.36 0.36 0 0 1 1",
    # A pane that absorbs all that enters it, so that only its outer face reflects.
    "neighbour": "void glass neighbour 0 0 4 0 0 0 1.52",
    "ground": "void plastic ground 0 0 5 0.25 0.25 0.25 0 0\nground ring land 0 0 8 0 0 0 0 0 1 0 3000",
}


def _rays(mesh: trimesh.Trimesh, sign: int) -> bytes:
    """From the middles of a grid over a rectangle."""
    corner, far = mesh.vertices[0], mesh.vertices[-1]
    along = np.array([far[0] - corner[0], 0, 0])
    steps = (np.indices((64, 64)).reshape(2, -1, 1) + 0.5) / 64
    normal = sign * mesh.face_normals[0]
    points = corner + steps[0] * along + steps[1] * (far - corner - along) + 1e-4 * normal
    return np.hstack([points, np.tile(normal, (_POINTS, 1))]).astype(np.float32).tobytes()


def reference() -> pd.DataFrame:
    run = start_run(open_study(FOLDER / "study.toml"))
    bodies = {surface.name: surface.body() for surface in run.layout.surfaces + run.layout.sensors}
    meshes = {name: trimesh.Trimesh(body.vertices, body.faces, process=False) for name, body in bodies.items()}
    lines, found = list(_MATERIALS.values()), []
    for name in ("canopy", "neighbour"):
        lines += [f"{name} polygon f 0 0 9 {' '.join(map(str, corners.ravel()))}" for corners in meshes[name].triangles]
    with tempfile.TemporaryDirectory() as folder:
        lines.append(cumulative_sky(run.inputs.daylight(run.study), Path(folder)))
        tree = Path(folder, "scene.oct")
        tree.write_bytes(run_program("oconv", "-f", "-", data="\n".join(lines).encode()))
        for name, side in (("canopy", "front"), ("canopy", "rear"), ("floor", "front"), ("facing", "front")):
            rays = _rays(meshes[name], 1 if side == "front" else -1)
            light = np.frombuffer(run_program("rtrace", *_OPTIONS.split(), tree, data=rays), np.float32)[1::3]
            found.append((f"{name}.{side}_kwh_m2", round(float(light.mean()), 1)))
    return pd.DataFrame(found, columns=["metric", "radiance"])


if __name__ == "__main__":
    reference().to_csv(FOLDER / "radiance.csv", index=False)
