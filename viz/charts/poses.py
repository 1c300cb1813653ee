"""A surface's light over a range of mountings, against a flat plane's."""

from __future__ import annotations

import numpy as np
import pandas as pd

from sunform.scenes.results import Record
from sunform.viz import style
from sunform.viz.charts.chart import BLUE, DIVERGING, MARKERS, ORANGE, PALE, Chart, Series, broken, either_side, padded
from sunform.viz.labels import Axis, number, period

_MOST_POINTS = 40_000  # of the population behind the poses
_LIGHT = Axis("Light on the cells", "kWh/m²")


def pose_charts(record: Record, surface: str, suffix: str = "") -> list[Chart]:
    """`suffix` ends the names of the files."""
    poses = record.tables["poses"]
    poses = poses[poses["surface"] == surface].reset_index(drop=True)
    poses = poses.assign(azimuth=_unwrapped(poses["azimuth"].to_numpy()))
    charts = [_every_pose(record, poses, f"poses-2d{suffix}")]
    if poses["tilt"].nunique() > 1 and poses["azimuth"].nunique() > 1:
        own, flat = (poses.pivot_table(name, "tilt", "azimuth") for name in ("front_kwh_m2", "flat_kwh_m2"))
        charts = [_landscape(own, flat, period(record), f"poses-3d{suffix}"), *charts, _gain(own, flat)]
    return charts


def _unwrapped(azimuth: np.ndarray) -> np.ndarray:
    """A range through north runs on below zero, and so stays in one piece."""
    values = np.unique(azimuth)
    gaps = np.diff(values, append=values[0] + 360)
    widest = int(gaps.argmax())
    return azimuth if gaps[-1] >= gaps[widest] - 1e-3 else np.where(azimuth > values[widest], azimuth - 360, azimuth)


def _azimuth_axis(values: np.ndarray) -> Axis:
    shown = values[:: len(values) // 7 + 1]
    return Axis("Azimuth", "° from north", ticks={float(value): number(value % 360) for value in shown})


def _landscape(own: pd.DataFrame, flat: pd.DataFrame, span: str, file: str) -> Chart:
    azimuth, tilt = own.columns.to_numpy(), own.index.to_numpy()
    steps = len(tilt) // 16 + 1, len(azimuth) // 16 + 1
    net = [
        broken([*grid[:: steps[0]], *grid.T[:: steps[1]]]) for grid in (*np.meshgrid(azimuth, tilt), flat.to_numpy())
    ]
    ends = padded([own, flat], least=0.02)
    series = [
        Series("grid", "This surface", azimuth, tilt, shade=own.to_numpy()),
        Series("line", "Flat plane", net[0], net[1], style.INK, z=net[2], size=4),
    ]
    return Chart(
        "Light over tilt and azimuth",
        _azimuth_axis(azimuth),
        Axis("Tilt", "°"),
        series,
        f"Light on each m² of cells {span}, alone over open ground at each tilt and azimuth. "
        "The coloured sheet is this surface, and the net a flat plane.",
        z=Axis("Light", _LIGHT.unit, ends),
        scale=Axis(_LIGHT.label, _LIGHT.unit, ends),
        height=460,
        wide=True,
        file=file,
    )


def _gain(own: pd.DataFrame, flat: pd.DataFrame) -> Chart:
    gain = 100 * (own / flat.where(flat > 0) - 1).to_numpy()
    return Chart(
        "Gain over flat in each pose",
        _azimuth_axis(own.columns.to_numpy()),
        Axis("Tilt", "°", ticks={float(tilt): number(tilt) for tilt in own.index[:: len(own) // 7 + 1]}),
        [Series("grid", "", own.columns, own.index, shade=gain)],
        "In red poses the cells get more light than a flat plane's, and in blue ones less.",
        scale=Axis("Against flat", "%", either_side(gain, 1.0)),
        colours=DIVERGING,
        height=280,
        wide=True,
    )


def _every_pose(record: Record, poses: pd.DataFrame, file: str) -> Chart:
    poses = poses.sort_values(["tilt", "azimuth"])
    tilts, azimuths = poses["tilt"].unique(), poses["azimuth"].unique()
    caption, pieces = "Each pose stands alone over open ground. The scale does not start at zero.", 1
    if len(azimuths) == 1:
        x, place = Axis("Tilt", "°"), poses["tilt"].to_numpy()
    elif len(tilts) == 1:
        x, place = _azimuth_axis(azimuths), poses["azimuth"].to_numpy()
    else:
        pieces, place = len(tilts), np.arange(len(poses), dtype=float)
        middles = [part.mean() for part in np.array_split(place, pieces)]
        ticks = list(zip(middles, map(number, tilts), strict=True))[:: pieces // 16 + 1]
        x = Axis("Tilt", "°", ticks=dict(ticks))
        first, last = (number(azimuth % 360) for azimuth in azimuths[[0, -1]])
        caption = f"Within each tilt the azimuth runs from {first}° to {last}°. {caption}"

    def strokes(values: np.ndarray) -> np.ndarray:
        return broken(np.array_split(np.asarray(values, float), pieces))

    def line(name: str, column: str, colour: str, dashed: bool = False) -> Series:
        notes = [
            f"{name}\nTilt {number(tilt)}°, azimuth {number(azimuth % 360)}°\n{number(light)} kWh/m²"
            for tilt, azimuth, light in poses[["tilt", "azimuth", column]].to_numpy()
        ]
        spaced = [note for part in np.array_split(np.array(notes, object), pieces) for note in (*part, "")]
        marker = MARKERS[0] if len(poses) < 30 else None
        y = strokes(poses[column].to_numpy())
        return Series("line", name, strokes(place), y, colour, marker=marker, size=8, dashed=dashed, notes=spaced)

    series = [line("Flat plane", "flat_kwh_m2", style.INK), line("This surface", "front_kwh_m2", BLUE)]
    if not np.allclose(poses["unshaded_kwh_m2"], poses["front_kwh_m2"], rtol=1e-3):
        series.append(line("With shading ignored", "unshaded_kwh_m2", ORANGE, dashed=True))
    population = record.tables.get("population_poses")
    if population is not None and len(population) and len(record.summary["surfaces"]) == 1:
        members = population.pivot(index="rank", columns="pose", values="front_kwh_m2").to_numpy()[:, poses.index]
        members = members[:: members.size // _MOST_POINTS + 1]
        y = np.concatenate([strokes(member) for member in members])
        behind = np.tile(strokes(place), len(members))
        series.insert(0, Series("line", "The search's last population", behind, y, PALE, size=3, backdrop=True))
    return Chart("Light in every pose", x, _LIGHT, series, caption, height=380, wide=True, file=file)
