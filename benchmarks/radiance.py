"""The district in Radiance, by each of its methods for a year's light."""

from __future__ import annotations

import subprocess
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyradiance
import trimesh
from scipy.spatial import cKDTree

from sunform.raytrace import Daylight
from sunform.raytrace.lights.sources import spiral

_PATCHES = ["-f", "reinhartb.cal", "-e", "MF=4"]  # 2,305 sky patches: with 577 the error stays at 1.4%
_SKY_GRID = 45, 180  # altitudes and azimuths of the cumulative sky, 2° apart
_SUN_SOLID = np.pi * np.radians(0.25) ** 2
_DOME = "{} glow sky\n0\n0\n4 {light} {light} {light} 0\nsky source dome\n0\n0\n4 0 0 1 180\n"


@dataclass(frozen=True)
class Passes:
    """The suns and the sky are traced apart and added, so that ambient rays need not test every sun."""

    suns: int
    divisions: int
    cache: float  # -aa
    resolution: int  # -ar: of the cache, over the scene
    depth: int = 1  # -ab: the sky is found by ambient rays, so seeing it takes one bounce of its own
    reflected_suns: int = 0  # these few light the walls and the ground

    def __str__(self) -> str:
        ambient = f"`-ab {self.depth} -ad {self.divisions} -aa {self.cache:g} -ar {self.resolution}`"
        sky = f"sky and {self.reflected_suns} suns" if self.reflected_suns else "sky"
        return f"rtrace in passes: {self.suns} suns at `-ab 0`, {sky} at {ambient}"


@dataclass(frozen=True)
class OneSky:
    """The sun is part of the sky: a cumulative sky for rtrace, or with `matrix` the patches of rcontrib."""

    divisions: int
    depth: int = 1
    matrix: bool = False

    def __str__(self) -> str:
        method = "rcontrib, 2,305 sky patches" if self.matrix else "rtrace, cumulative sky"
        return f"{method}, `-ab {self.depth} -ad {self.divisions} -aa 0`"


def run_program(program: str, *arguments: object, data: bytes = b"") -> bytes:
    command = [str(pyradiance.BINPATH / program), *map(str, arguments)]
    return subprocess.run(command, input=data, stdout=subprocess.PIPE, check=True).stdout


def _ambient(setting: Passes | OneSky) -> list[object]:
    return ["-ab", setting.depth, "-ad", setting.divisions, "-lw", 0.5 / setting.divisions, "-lr", -12]


def _k_means(directions: np.ndarray, energy: np.ndarray, count: int) -> np.ndarray:
    """(clusters, 3) each cluster's light as a vector. scipy's k-means takes no weights."""

    def sums(labels: np.ndarray, weights: np.ndarray) -> np.ndarray:
        vectors = np.column_stack([np.bincount(labels, weights * axis) for axis in directions.T])
        return vectors[vectors.any(axis=1)]

    weights = energy**0.75  # by energy alone, the low suns with their long shadows would get too few clusters
    centres = np.random.default_rng(0).choice(directions, count, replace=False, p=weights / weights.sum())
    for _ in range(40):
        labels = cKDTree(centres).query(directions)[1]
        centres = trimesh.util.unitize(sums(labels, weights))
    return sums(labels, energy)


def cumulative_sky(daylight: Daylight, folder: Path) -> str:
    """The year's suns and even sky as one glowing dome. Its data is written into `folder`."""
    diffuse = daylight.glows(False)[0].size / np.pi
    x, y, z = daylight.sun.directions.T
    ranges = [(0, np.pi / 2), (-np.pi, np.pi)]
    energy, rings, _ = np.histogram2d(np.arcsin(z), np.arctan2(x, y), _SKY_GRID, ranges, weights=daylight.sun.energy)
    radiance = diffuse + energy / (np.diff(np.sin(rings)) * 2 * np.pi / _SKY_GRID[1])[:, None]
    (folder / "sky.dat").write_text("2\n1 89 45\n-179 179 180\n" + " ".join(map(str, radiance.ravel())))
    (folder / "sky.cal").write_text("same(v) = v;\nalt = Asin(Dz) / DEGREE;\nazi = atan2(Dx, Dy) / DEGREE;\n")
    pattern = f"void brightdata year\n5 same {folder / 'sky.dat'} {folder / 'sky.cal'} alt azi\n0\n0\n"
    return pattern + _DOME.format("year", light=1)


class Radiance:
    """On one thread. Light is in kWh/m²."""

    def __init__(
        self,
        folder: Path,
        pv: trimesh.Trimesh,
        context: trimesh.Trimesh,
        daylight: Daylight,
        walls: float,
    ) -> None:
        self.folder, self.daylight = folder, daylight
        self.sensors = np.hstack([pv.triangles_center + 1e-4 * pv.face_normals, pv.face_normals])
        self.diffuse = daylight.glows(False)[0].size / np.pi
        greys = {"pv": 0, "walls": walls, "ground": daylight.albedo}
        lines = [f"void plastic {name}\n0\n0\n5 {grey} {grey} {grey} 0 0" for name, grey in greys.items()]
        if daylight.albedo:
            lines.append("ground ring land\n0\n0\n8 0 0 0 0 0 1 0 300")
        for name, mesh in (("pv", pv), ("walls", context)):
            lines += [f"{name} polygon f\n0\n0\n9 {' '.join(map(str, corners.ravel()))}" for corners in mesh.triangles]
        self.scene = "\n".join(lines).encode()
        self._clustered: dict[int, str] = {}

    def build(self) -> None:
        (self.folder / "scene.oct").write_bytes(run_program("oconv", "-f", "-", data=self.scene))

    def in_passes(self, setting: Passes) -> np.ndarray:
        """The light on all triangles."""
        every = np.arange(len(self.sensors))
        light = self._trace(self.suns(setting.suns), ["-ab", 0], every)
        few = self.suns(setting.reflected_suns) if setting.reflected_suns else ""
        if few:  # the ambient pass counts their direct light again
            light = light - self._trace(few, ["-ab", 0], every)
        # In random order the cache interpolates between its values, where row by row it would extrapolate.
        order = np.random.default_rng(0).permutation(every)
        options = [*_ambient(setting), "-aa", setting.cache, "-ar", setting.resolution]
        return light + self._trace(few + _DOME.format("void", light=self.diffuse), options, order)[np.argsort(order)]

    def under_one_sky(self, setting: OneSky, which: np.ndarray) -> np.ndarray:
        """The light on some triangles."""
        if not setting.matrix:
            return self._trace(cumulative_sky(self.daylight, self.folder), [*_ambient(setting), "-aa", 0], which)
        options = [*_ambient(setting), *_PATCHES, "-b", "rbin", "-bn", "Nrbins", "-m", "sky"]
        matrix = self._values("rcontrib", _DOME.format("void", light=1), options, which)
        return matrix.reshape(len(which), -1) @ self._patch_radiance()

    def _trace(self, sky: str, options: list[object], which: np.ndarray) -> np.ndarray:
        # Every sun is tested: skipping weak ones with -dt saves next to nothing.
        return self._values("rtrace", sky, [*options, "-as", 0, "-dt", 0, "-dj", 0, "-u-"], which)

    def _values(self, program: str, sky: str, options: list[object], which: np.ndarray) -> np.ndarray:
        tree = self.folder / "lit.oct"
        tree.write_bytes(run_program("oconv", "-f", "-i", self.folder / "scene.oct", "-", data=sky.encode()))
        sensors = self.sensors[which].astype(np.float32).tobytes()
        return np.frombuffer(run_program(program, "-h", "-I+", "-w", "-fff", *options, tree, data=sensors), np.float32)[
            1::3
        ]

    def suns(self, count: int) -> str:
        """The year's suns as sources, clustered by k-means. They depend on the weather alone, and are kept."""
        if count not in self._clustered:
            vectors = _k_means(self.daylight.sun.directions, self.daylight.sun.energy, count)
            self._clustered[count] = "".join(
                f"void light s\n0\n0\n3 {light} {light} {light}\ns source sun\n0\n0\n4 {x} {y} {z} 0.5\n"
                for (x, y, z), light in zip(vectors, np.linalg.norm(vectors, axis=1) / _SUN_SOLID, strict=True)
            )
        return self._clustered[count]

    def _patch_radiance(self) -> np.ndarray:
        def patches(directions: np.ndarray) -> np.ndarray:
            formula = ["-id3", "-od", *_PATCHES, "-e", "Dx=$1;Dy=$2;Dz=$3;$1=rbin"]
            return np.frombuffer(run_program("rcalc", *formula, data=directions.tobytes())).round().astype(int)

        count = 50_000
        solid = np.bincount(patches(spiral((np.arange(count) + 0.5) / count))) * 2 * np.pi / count
        return (
            self.diffuse
            + np.bincount(patches(self.daylight.sun.directions), self.daylight.sun.energy, len(solid)) / solid
        )
