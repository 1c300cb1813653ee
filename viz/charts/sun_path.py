"""The sun's path, with the surroundings' outline and the share of each position's direct light that arrives."""

from __future__ import annotations

import numpy as np

from sunform.scenes.results import Record, joined_mesh
from sunform.sky import Skyline
from sunform.viz import style
from sunform.viz.charts.chart import GREY, PALE, Chart, Series, around, broken, compass_axis
from sunform.viz.charts.year import together
from sunform.viz.labels import Axis
from sunform.viz.staging import Solids, normals_of

_BIN = 2.5  # degrees within which hours share a dot
_OBLIQUITY = 23.44
_EYES = 25
_EARTH = "#8a7654"
_LEAST_BEAM = 1.0  # W/m²: a ratio of less is noise


def sun_chart(record: Record) -> Chart:
    latitude = record.summary["weather"]["latitude"]
    centre = 180.0 if latitude >= 0 else 0.0
    hours = together(record, "hourly", "time")[["beam_w_m2", "unshaded_beam_w_m2"]]
    hours = hours.join(record.tables["hourly"].groupby("time")[["sun_azimuth", "sun_elevation"]].first())
    hours = hours[hours["sun_elevation"] > 0].assign(sun_azimuth=lambda own: around(own["sun_azimuth"], centre))
    dots = hours.groupby([hours["sun_azimuth"] // _BIN, hours["sun_elevation"] // _BIN]).mean()
    lit, dark = (dots[(dots["unshaded_beam_w_m2"] >= _LEAST_BEAM) == is_lit] for is_lit in (True, False))
    arrives = 100 * (lit["beam_w_m2"] / lit["unshaded_beam_w_m2"]).clip(0, 1)
    series = [
        *_surroundings(record, centre),
        *_horizon(record, centre),
        Series("line", "Solstices and equinox", *_paths(latitude, centre), GREY, size=4, backdrop=True),
        Series(
            "points", "Behind the cells, or no direct sun", dark["sun_azimuth"], dark["sun_elevation"], GREY, size=4
        ),
        Series("points", "", lit["sun_azimuth"], lit["sun_elevation"], shade=arrives, size=8),
    ]
    caption = (
        "Each dot is a place of the sun in the weather's hours. Its colour is the share of the direct light, from "
        "there, that no shadow takes from the cells: neither their own, nor other rows', nor the surroundings'. "
        "Neighbouring places share their shadows, which softens the edges."
    )
    if lit.empty:
        caption = "No direct sun falls on the front of the cells themselves, so no shadows on them are shown."
    return Chart(
        "The sun's path, and what blocks it",
        compass_axis("Sun's azimuth", centre),
        Axis("Sun's elevation", "°", (0, 90)),
        [own for own in series if len(own.x)],
        caption,
        scale=Axis("Direct sun that arrives", "%", (0, 100)) if len(lit) else None,
        height=400,
        wide=True,
    )


def _paths(latitude: float, centre: float) -> tuple[np.ndarray, np.ndarray]:
    site, hour = np.radians(latitude), np.radians(np.linspace(-180, 180, 241))
    azimuths, elevations = [], []
    for declination in np.radians([-_OBLIQUITY, 0, _OBLIQUITY]):
        level = np.cos(declination) * np.cos(hour)
        north = np.cos(site) * np.sin(declination) - np.sin(site) * level
        up = np.sin(site) * np.sin(declination) + np.cos(site) * level
        azimuth = around(np.degrees(np.arctan2(-np.cos(declination) * np.sin(hour), north)), centre)
        jumps = np.flatnonzero(np.abs(np.diff(azimuth)) > 90) + 1
        azimuths += np.split(azimuth, jumps)
        elevations += np.split(np.degrees(np.arcsin(up.clip(-1, 1))), jumps)
    return broken(azimuths), broken(elevations)


def _horizon(record: Record, centre: float) -> list[Series]:
    if not (horizon := record.summary.get("horizon")):
        return []
    azimuth = np.linspace(-180, 180, 721) + centre
    height = Skyline.through(*np.array(horizon["points"]).T).elevation(azimuth)
    return [Series("band", "Horizon", azimuth, height, _EARTH, base=0 * height, opacity=0.45, backdrop=True)]


def _surroundings(record: Record, centre: float) -> list[Series]:
    """The obstacles, where they stand before most of some points spread over all cells."""
    obstacles = [figure for figure in record.figures if figure.role == "obstacle"]
    if not obstacles:
        return []
    pv = [figure for figure in record.figures if figure.role == "pv"]
    points, faces = joined_mesh(pv)
    area = np.concatenate([np.tile(style.face_areas(own), len(own.anchors)) * own.is_cell() for own in pv])
    drawn = faces[np.searchsorted(np.cumsum(area), (np.arange(_EYES) + 0.5) / _EYES * area.sum())]
    eyes = points[drawn].mean(axis=1) + 0.02 * normals_of(points, drawn)
    azimuth, elevation = np.arange(-180, 180) + centre + 0.5, np.arange(90) + 0.5
    turn, rise = np.meshgrid(np.radians(azimuth + record.shown.settings.site.north), np.radians(elevation))
    directions = np.stack([np.sin(turn) * np.cos(rise), np.cos(turn) * np.cos(rise), np.sin(rise)], axis=2)
    vertices, triangles = joined_mesh(obstacles)
    solids = Solids(vertices - eyes[0], triangles)
    hidden = np.mean([solids.hit(eye, directions) >= 0 for eye in eyes - eyes[0]], axis=0) > 0.5
    name = "Surroundings, where they hide most of the cells"
    mask = Series("grid", name, azimuth, elevation, PALE, shade=np.where(hidden, 1.0, np.nan), backdrop=True)
    return [mask] if hidden.any() else []
