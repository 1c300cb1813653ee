"""The district in Radiance, by each of its methods for a year's light."""

from __future__ import annotations

import os
import signal
import subprocess
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyradiance
import trimesh

from sunform.raytrace import Daylight, core_count
from sunform.raytrace.sources import spiral

_PATCHES = ["-f", "reinhartb.cal", "-e", "MF=4"]  # 2,305 sky patches: with 577 the error stays at 1.4%
_SKY_GRID = 45, 180  # altitudes and azimuths of the cumulative sky, 2° apart
_DOME = "{} glow sky\n0\n0\n4 {light} {light} {light} 0\nsky source dome\n0\n0\n4 0 0 1 180\n"


@dataclass(frozen=True)
class Setting:
    method: str  # "suns": clustered sources and an even sky; "glow": one cumulative sky; "matrix": rcontrib
    divisions: int
    suns: int = 0
    cache: float = 0.0  # -aa
    resolution: int = 4096  # -ar: of the cache, over the scene
    depth: int = 1  # -ab: the sky is found by ambient rays, so seeing it takes one bounce of its own

    @property
    def family(self) -> str:
        names = {"suns": "rtrace, clustered suns", "glow": "rtrace, cumulative sky", "matrix": "rcontrib"}
        return names[self.method] + ", cached" * bool(self.cache)

    def __str__(self) -> str:
        suns = f"{self.suns} suns, " if self.suns else ""
        cache = f"{self.cache:g} -ar {self.resolution}" if self.cache else "0"
        return f"{self.family}: {suns}`-ab {self.depth} -ad {self.divisions} -aa {cache}`"


def ladders(reflecting: bool) -> Iterator[list[Setting]]:
    """Families of settings, each from cheap to dear. Any will do that reaches the error, fewer bounces too."""
    steps, depth = [(256, 384), (256, 512), (256, 768), (512, 1024)], 2 if reflecting else 1
    for cache, resolution in ((0.2, 512), (0.1, 4096), (0, 0)):
        yield [Setting("suns", divisions, suns, cache, resolution, depth) for suns, divisions in steps]
    for method in ("glow", "matrix"):
        yield [Setting(method, divisions, depth=3 if reflecting else 1) for divisions in (8192, 12288, 24576)]


def _run(program: str, *arguments: object, data: bytes = b"", patience: float | None = None) -> bytes:
    command = [str(pyradiance.BINPATH / program), *map(str, arguments)]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, start_new_session=True) as process:
        try:
            output = process.communicate(data, patience)[0]
        except BaseException:
            os.killpg(process.pid, signal.SIGKILL)  # rtrace forks a child for each core
            raise
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command)
    return output


class Radiance:
    """Light is in kWh/m²."""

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
        lines.append("ground ring land\n0\n0\n8 0 0 0 0 0 1 0 300")
        for name, mesh in (("pv", pv), ("walls", context)):
            lines += [f"{name} polygon f\n0\n0\n9 {' '.join(map(str, corners.ravel()))}" for corners in mesh.triangles]
        (folder / "scene.oct").write_bytes(_run("oconv", "-f", "-", data="\n".join(lines).encode()))

    def set_sky(self, setting: Setting) -> None:
        tree = self.folder / "lit.oct"
        sky = {"suns": self._suns, "glow": self._glow, "matrix": lambda _: _DOME.format("void", light=1)}[
            setting.method
        ]
        tree.write_bytes(_run("oconv", "-f", "-i", self.folder / "scene.oct", "-", data=sky(setting).encode()))

    def trace(self, setting: Setting, which: np.ndarray, patience: float | None = None) -> np.ndarray:
        """The light on some triangles, under the sky last set. Past `patience` seconds, TimeoutExpired."""
        tree = self.folder / "lit.oct"
        options = ["-h", "-I+", "-w", "-n", core_count(), "-ab", setting.depth, "-ad", setting.divisions, "-lr", -12]
        options += ["-lw", 0.5 / setting.divisions]
        sensors = self.sensors[which].astype(np.float32).tobytes()
        if setting.method == "matrix":
            bins = [*_PATCHES, "-b", "rbin", "-bn", "Nrbins", "-m", "sky"]
            matrix = np.frombuffer(
                _run("rcontrib", *options, "-fff", *bins, tree, data=sensors, patience=patience), np.float32
            )
            return matrix.reshape(len(which), -1, 3)[..., 1] @ self._patch_radiance()
        # Every sun is tested: with -dt 0.02 the error stays above the target.
        options += ["-aa", setting.cache, "-ar", setting.resolution, "-as", 0, "-dt", 0, "-dc", 0.75, "-dj", 0, "-u-"]
        if setting.cache:
            (self.folder / "shared.amb").unlink(missing_ok=True)
            options += ["-af", self.folder / "shared.amb"]
        return np.frombuffer(_run("rtrace", *options, "-fff", tree, data=sensors, patience=patience), np.float32)[1::3]

    def _suns(self, setting: Setting) -> str:
        bins, solid = self.daylight.sun.bins(setting.suns), np.pi * np.radians(0.25) ** 2
        sources = (
            f"void light s\n0\n0\n3 {light} {light} {light}\ns source sun\n0\n0\n4 {x} {y} {z} 0.5\n"
            for (x, y, z), light in zip(bins.mean, bins.weights.sum(axis=1) / solid, strict=True)
        )
        return "".join(sources) + _DOME.format("void", light=self.diffuse)

    def _glow(self, setting: Setting) -> str:
        x, y, z = self.daylight.sun.directions.T
        ranges = [(0, np.pi / 2), (-np.pi, np.pi)]
        energy, rings, _ = np.histogram2d(
            np.arcsin(z), np.arctan2(x, y), _SKY_GRID, ranges, weights=self.daylight.sun.energy
        )
        radiance = self.diffuse + energy / (np.diff(np.sin(rings)) * 2 * np.pi / _SKY_GRID[1])[:, None]
        (self.folder / "sky.dat").write_text("2\n1 89 45\n-179 179 180\n" + " ".join(map(str, radiance.ravel())))
        (self.folder / "sky.cal").write_text("same(v) = v;\nalt = Asin(Dz) / DEGREE;\nazi = atan2(Dx, Dy) / DEGREE;\n")
        pattern = f"void brightdata year\n5 same {self.folder / 'sky.dat'} {self.folder / 'sky.cal'} alt azi\n0\n0\n"
        return pattern + _DOME.format("year", light=1)

    def _patch_radiance(self) -> np.ndarray:
        def patches(directions: np.ndarray) -> np.ndarray:
            formula = ["-id3", "-od", *_PATCHES, "-e", "Dx=$1;Dy=$2;Dz=$3;$1=rbin"]
            return np.frombuffer(_run("rcalc", *formula, data=directions.tobytes())).round().astype(int)

        count = 50_000
        solid = np.bincount(patches(spiral((np.arange(count) + 0.5) / count))) * 2 * np.pi / count
        return (
            self.diffuse
            + np.bincount(patches(self.daylight.sun.directions), self.daylight.sun.energy, len(solid)) / solid
        )
