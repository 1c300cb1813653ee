"""The flux map of a panel at a mirror's focus."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from sunform.scenes.results import Figure, Record
from sunform.scenes.results import figure as number
from sunform.viz import style
from sunform.viz.pictures.sheet import TOP, sheet, title
from sunform.viz.staging import receivers_of

_MOST_SLENDER = 3.0  # a longer receiver is stretched across, or it would be a line


def flux_map(receiver: Figure, direct_normal: float) -> np.ndarray:
    """(along its width, up its length) suns on the cells of the module that has the brightest one."""
    assert receiver.cell is not None and receiver.outline_points is not None and receiver.outline_starts is not None
    area = style.face_areas(receiver)
    cells = np.array([np.bincount(receiver.cell, light * area) for light in style.group_values(receiver, "front")])
    suns = cells / np.bincount(receiver.cell, area) / direct_normal
    across = len(np.unique(receiver.outline_points[receiver.outline_starts[:-1], 0].round(9)))
    return suns[suns.max(axis=1).argmax()].reshape(across, -1)


def write_flux(record: Record, path: Path) -> None:
    """Nothing is written without a receiver, or without direct sun."""
    names, weather = list(receivers_of(record.shown)), record.summary["weather"]
    if not names or not weather or not weather["dni_kwh_m2"]:
        return
    receiver = next(figure for figure in record.figures if figure.name == names[0])
    suns, size = flux_map(receiver, weather["dni_kwh_m2"]), np.ptp(receiver.vertices, axis=0)[:2] * 1000
    ends = 0.0, style.round_range(np.array([0, suns.max()]), np.ones(2))[1]
    facts = f"Mean {number(suns.mean(), 3)} suns, peak {number(suns.max(), 3)}"
    facts += f"  ·  {number(size[0])} × {number(size[1])} mm in {suns.shape[0]} × {suns.shape[1]} cells"
    with sheet(path, title(record, "Flux on the receiver"), facts) as page:
        shape = np.clip(size[0] / size[1], 1 / _MOST_SLENDER, _MOST_SLENDER)
        is_true = shape == size[0] / size[1]
        width, height = min(880, 700 * shape), min(700, 880 / shape) if is_true else 560
        left, top = 140 + (880 - width) / 2, TOP + 24 + (700 - height) / 2
        x, y = (np.linspace(-side / 2, side / 2, count + 1) for side, count in zip(size, suns.shape, strict=True))
        face = page.axes(left, top, width, height)
        face.pcolormesh(x, y, suns.T, cmap=style.SCALE, vmin=ends[0], vmax=ends[1])
        face.set(xlabel="Along the width (mm)", ylabel="Along the length (mm)")
        profile = page.axes(left + width + 40, top, 300, height)
        profile.stairs(suns[suns.max(axis=1).argmax()], y, orientation="horizontal", color=style.INK, linewidth=1.6)
        profile.set(xlim=(0, ends[1] * 1.02), ylim=(y[0], y[-1]), yticklabels=[], xlabel="Through the peak (suns)")
        profile.spines[["top", "right"]].set_visible(False)
        page.colour_bar(ends, "suns", suns)
        notes = ["Suns: all light on a cell over the direct normal light, both summed over the weather."]
        notes += ["The receiver with the highest peak."] * (len(receiver.anchors) > 1)
        page.legend([], notes + ["Not to scale."] * (not is_true))
