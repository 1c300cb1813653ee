"""One moment of a result's year: where the sun stands, how the trackers turn, and what lies in shadow."""

from __future__ import annotations

import functools
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from sunform.raytrace import Body, Ground, Material, Scene, closed_pieces, sunlit_shares
from sunform.scenes.build import Inputs, Surface, hourly_rotations, rotation
from sunform.scenes.errors import blaming
from sunform.scenes.preview.sketch import Preview
from sunform.scenes.results import Figure, Record
from sunform.sky.sun import place_suns

_LIFT = 1e-5  # of the scene's size: far more than float32 rounds away, and far less than a pixel


@dataclass(frozen=True, eq=False)
class Moment:
    time: pd.Timestamp  # local standard time
    elevation: float  # degrees
    azimuth: float  # degrees clockwise from true north
    sun: np.ndarray  # (3,) unit vector in the model
    path: np.ndarray  # (k, 3) the same through that day, also below the horizon
    beam: float | None  # W/m² normal to the sun in the weather's interval; None if the weather has none there
    rotations: dict[str, np.ndarray]  # (3, 3) for each surface on a tracker
    is_hidden: bool = False  # the sun is behind the site's horizon

    def posed(self, figure: Figure) -> Figure:
        if figure.name not in self.rotations:
            return figure
        return replace(figure, rotations=np.broadcast_to(self.rotations[figure.name], figure.rotations.shape))


class Calendar:
    """The moments of a study's site. Its weather is read once."""

    def __init__(self, preview: Preview) -> None:
        self._preview = preview
        with blaming(preview.study.label):
            self._sky = preview.run({}).climate.sky

    @functools.cached_property
    def _movers(self) -> list[Surface]:
        study = self._preview.study
        if all(keys.tracking == "fixed" for keys in study.settings.surface):
            return []
        with blaming(study.label):
            return [surface for surface in self._preview.run({}).layout.surfaces if surface.mover]

    def moment(self, day: int, hour: float) -> Moment:
        """`day` counts from 1 to 365 through a year without 29 February; `hour` is the clock's, 0 to 24."""
        sky, date = self._sky, pd.Timestamp(2001, 1, 1) + pd.Timedelta(days=day - 1)
        rows = np.flatnonzero((sky.times.month == date.month) & (sky.times.day == date.day))
        midnight = date.replace(year=sky.times[rows[0] if len(rows) else 0].year).tz_localize(sky.times.tz)
        times = midnight + pd.to_timedelta(np.append(hour, np.linspace(0, 24, 97)), unit="h")
        second = 1 / 3600
        suns = place_suns(times, second, sky.latitude, sky.longitude)
        directions = rotation(suns.zenith, suns.azimuth + self._preview.study.settings.site.north)[..., 2]
        since = np.asarray((times[0] - sky.times[rows]).total_seconds()) / 3600
        now = rows[(since >= 0) & (since < sky.hours[rows])]
        alone = replace(sky.take(np.zeros(1, int)), sun=directions[:1])
        return Moment(
            times[0],
            90 - float(suns.zenith[0]),
            float(suns.azimuth[0]),
            directions[0],
            directions[1:],
            float(sky.beam[now[0]]) if len(now) else None,
            {surface.name: hourly_rotations(surface, alone)[0] for surface in self._movers},
            bool(sky.skyline and 90 - suns.zenith[0] < sky.skyline.elevation(suns.azimuth[:1])[0]),
        )


class Shadows:
    """What some figures hide from the sun. An endless cladding casts the shadows of all its tiles."""

    def __init__(self, figures: Sequence[Figure], ground: Ground | None) -> None:
        first, bodies = next(f for f in figures if f.role == "pv"), [_body(figure) for figure in figures]
        periods = None if first.periods is None else first.periods @ first.rotations[0].T
        origin = first.anchors[0] if periods is not None else first.mesh()[0].mean(axis=0)
        self._scene = Scene(bodies, None, origin=origin, periods=periods)
        self._up = np.array(ground.normal if ground else (0, 0, 1))

    def beam_share(self, points: np.ndarray, normals: np.ndarray, sun: np.ndarray, month: int = 1) -> np.ndarray:
        """(n,) share of the direct normal light at (n, 3) points with these normals: the cosine, less any shade."""
        share = np.maximum(normals @ sun, 0) * (min(sun[2], sun @ self._up) > 0)
        facing = np.flatnonzero(share)
        if len(facing):
            size = np.abs(points[facing] - self._scene.assembly.origin).max()
            starts = points[facing] + normals[facing] * _LIFT * size
            share[facing] *= sunlit_shares(self._scene.in_month(month), starts, sun)
        return share


def _body(figure: Figure) -> Body:
    vertices, faces = figure.mesh()
    if figure.transmittance is None:
        return Body(vertices, faces)
    own, plain = (Material(transmittance=tuple(t), window=figure.finish == "glass") for t in figure.transmittance)
    bare = None if figure.kept is None else ~figure.is_cell()
    return Body(vertices, faces, own, own, plain=bare, cladding=plain, pieces=closed_pieces(vertices, faces))


def latitude_of(record: Record) -> float:
    weather = record.summary["weather"]
    return weather["latitude"] if weather else Inputs().latitude(record.shown)


def ground_of(record: Record) -> Ground | None:
    """The ground as it was traced. An endless cladding has none."""
    if any(figure.periods is not None for figure in record.figures):
        return None
    ground = record.summary["ground"]
    return Ground(
        ground.get("albedo", record.shown.settings.site.albedo), tuple(ground["point"]), tuple(ground["normal"])
    )
