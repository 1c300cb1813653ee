"""Which modules form each string, in a drawing and a table; and what the result assumes of the electrical system."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from sunform.scenes.results import Figure, Record
from sunform.scenes.study import TileKeys, is_ond
from sunform.viz import style
from sunform.viz.labels import counted, number, period
from sunform.viz.report.blocks import Block, Box, Drawing, Drawings, Section, Table, Text
from sunform.viz.report.elevations import facing, path
from sunform.viz.report.schedule import cladding_of

_MOST_DRAWN, _MOST_LISTED = 30_000, 500
_SHEET, _LARGEST_MODULE, _LABEL = np.array([1000, 700]), 48, np.array([26, 13])  # pixels
_COLOURS = ("#4f81bd", "#e9a23b", "#3b9c7c", "#c8553d", "#8fc1e3", "#8a5fa8", "#d9d264", "#e6a3c0", "#7a8b3f")
_TOPOLOGIES = {
    "module": "Each module runs at its own maximum power point.",
    "string": "The modules are in strings, and each MPPT input finds its highest peak.",
    "optimizer": "Each module has a power optimiser.",
}
_LOSSES = {
    "strings": "mismatch between modules in strings",
    "soiling": "dirt and snow",
    "spread": "the spread between modules",
    "wiring": "cables",
    "availability": "outages",
    "ageing": "ageing",
}


def system_note(record: Record) -> str:
    surfaces, settings = record.summary["surfaces"].values(), record.shown.settings
    found = [_TOPOLOGIES[name] for name in sorted({own.get("topology", "module") for own in surfaces})]
    if model := next((own["inverter"] for own in surfaces if own.get("inverter")), None):
        written = settings.inverter.model or ""
        found.append(f"The inverter is the {model if is_ond(written) else written}.")
    else:
        found.append(f"The inverter's nominal efficiency is {settings.inverter.efficiency:.0%}.")
    return " ".join(found)


def system_caveats(record: Record) -> list[str]:
    settings, notes = record.shown.settings, []
    if left_out := [_LOSSES[name] for name in record.summary.get("not_counted", _LOSSES)]:
        notes.append(f"Not counted, so that the yield is optimistic: {'; '.join(left_out)}.")
    if settings.losses.ageing:
        notes.append(
            f"Yields are the first year's. The loss chain's last step is the mean of {settings.cost.lifetime_years:g} "
            f"years, each with {100 * settings.losses.ageing:.3g}% less than the one before."
        )
    return notes


def string_section(record: Record) -> Section:
    blocks: list[Block] = []
    strings, modules = record.tables.get("strings"), record.tables.get("modules")
    for figure in record.figures:
        if strings is None or not len(own := strings[strings["surface"] == figure.name]):
            continue
        title = figure.name * (len(record.summary["surfaces"]) > 1)
        blocks.append(Text(_in_words(record, figure.name, own), title))
        if modules is not None and 1 < len(listed := modules[modules["surface"] == figure.name]) <= _MOST_DRAWN:
            caption = "Each patch of colour is one string, with its number. modules.csv gives every module's string."
            blocks.append(Drawings(list(_sheets(record, figure, listed)), caption=caption))
        blocks.append(_table(record, own))
    return Section("Strings", blocks)


def _in_words(record: Record, name: str, strings: pd.DataFrame) -> str:
    own, lengths = record.summary["surfaces"][name], sorted({strings["modules"].min(), strings["modules"].max()})
    text = f"{counted(len(strings), 'string')} of {' to '.join(map(str, lengths))} modules"
    if own["topology"] != "string":
        return f"{text}. With optimisers, the choice of strings does not change the yield."
    text += f", on {counted(strings['mppt_input'].nunique(), 'MPPT input')}"
    text += f" of {counted(round(own['inverters']), 'inverter')}." if "inverters" in own else "."
    (shortest, longest), (cold, hot) = own["string_lengths_allowed"], own["cell_temperature_range_c"]
    text += (
        f" With cells between {number(cold, 2)} and {number(hot, 2)} °C, the voltages allow {shortest} to {longest}."
    )
    if (gain := own.get("optimizer_gain")) is not None:
        text += f" With optimisers, the modules would give {abs(gain):.1%} {'more' if gain > 0 else 'less'}."
    return text


def _table(record: Record, strings: pd.DataFrame) -> Table:
    counts = {"string": "String", "inverter": "Inverter", "mppt_input": "MPPT input", "modules": "Modules"}
    figures = {
        "rated_kw": "Rated power (kWp)",
        "current_a": "Current (A)",
        "hottest_vmp_v": "Vmp, hottest (V)",
        "coldest_voc_v": "Voc, coldest (V)",
        "dc_kwh": f"DC (kWh {period(record)})",
    }
    rows = [
        [
            *(str(line[name]) for name in counts),
            *(number(line[name], 3) for name in figures),
            f"{max(line['loss_fraction'], 0):.1%}",
        ]
        for line in strings.head(_MOST_LISTED).to_dict("records")
    ]
    caption = "The loss is against each module at its own maximum power point. strings.csv lists every string."
    return Table(
        "The figures of each string",
        [*counts.values(), *figures.values(), "Loss"],
        rows,
        caption,
        folded=len(rows) > 12,
    )


def _sheets(record: Record, figure: Figure, modules: pd.DataFrame) -> Iterator[Drawing]:
    string, centres = modules["string"].fillna(0).to_numpy(int), modules[["x", "y", "z"]].to_numpy(float)
    colours, parts = _colours(string, centres), list(_parts(record, figure, centres))
    size = parts[0][3]
    extents = [np.vstack([*rings, flat - size / 2, flat + size / 2]) for _, _, flat, _, rings in parts]
    scale = min(_LARGEST_MODULE / size.max(), *((_SHEET / np.ptp(points, axis=0)).min() for points in extents))
    for ((title, note), own, flat, _, rings), points in zip(parts, extents, strict=True):
        corner, flip = np.array([points[:, 0].min(), points[:, 1].max()]), np.array([scale, -scale])
        middles = (flat - corner) * flip + 1
        wide, high = (size * scale).round(1)
        boxes = [
            Box(x, y, wide, high, colours[string[module]], "", _tip(module, string))
            for module, (x, y) in zip(own.tolist(), (middles - size * scale / 2).round(1).tolist(), strict=True)
        ]
        width, height = np.ceil(np.ptp(points, axis=0) * scale + 2).astype(int)
        outline = path([(ring - corner) * flip + 1 for ring in rings])
        yield Drawing(title, note, width, height, outline, boxes=boxes, labels=_labels(string[own], middles))


def _tip(module: int, string: np.ndarray) -> str:
    return f"Module {module + 1}, " + (f"string {string[module]}" if string[module] else "blank")


def _parts(
    record: Record, figure: Figure, centres: np.ndarray
) -> Iterator[tuple[tuple[str, str], np.ndarray, np.ndarray, np.ndarray, list[np.ndarray]]]:
    """Each sheet's title and note, its modules, their middles and size in m, and the host's outline."""
    keys = next(keys for keys in record.shown.settings.surface if keys.name == figure.name)
    if figure.laid and isinstance(keys, TileKeys) and (cladding := cladding_of(record, figure, keys)):
        for part in np.unique(cladding.part):
            own = np.flatnonzero(cladding.part == part)
            title, notes = facing(cladding, own)
            yield (title, " · ".join(notes)), own, cladding.flat[own], cladding.size, list(cladding.outlines[part])
        return
    # Seen square to the plane in which the rows stand.
    along, slope = figure.rotations[0].T[:2]
    step = figure.anchors[-1] - figure.anchors[0]
    step -= along * (step @ along)
    back = step / np.linalg.norm(step) if figure.row[-1] else slope
    size = np.ptp(figure.vertices[:, :2], axis=0) * [1, max(abs(slope @ back), 0.3)]
    view = ("The rows", "the first is at the bottom") if figure.row[-1] else ("The modules", "seen from the front")
    yield view, np.arange(len(centres)), (centres - centres[0]) @ np.column_stack([along, back]), size, []


def _colours(string: np.ndarray, centres: np.ndarray) -> list[str]:
    """By string number, such that neighbours differ. The first is for blanks."""
    near = KDTree(centres).query(centres, min(13, len(centres)))[1]
    pairs = np.unique(np.sort(np.column_stack([np.repeat(string, near.shape[1]), string[near].ravel()])), axis=0)
    before: dict[int, list[int]] = {}
    for earlier, later in pairs.tolist():
        before.setdefault(later, []).append(earlier)
    colours = [style.BLANK]
    for own in range(1, string.max() + 1):
        taken = {colours[other] for other in before.get(own, []) if other < own}
        turn = [_COLOURS[(own - 1 + step) % len(_COLOURS)] for step in range(len(_COLOURS))]
        colours.append(next((colour for colour in turn if colour not in taken), turn[0]))
    return colours


def _labels(string: np.ndarray, middles: np.ndarray) -> list[tuple[float, float, str]]:
    """On each string's most central module, where there is room."""
    labels, placed = [], np.empty((0, 2))
    for own in np.unique(string[string > 0]):
        points = middles[string == own]
        point = points[np.linalg.norm(points - points.mean(axis=0), axis=1).argmin()]
        if not (np.abs(placed - point) < _LABEL).all(axis=1).any():
            placed = np.vstack([placed, point])
            labels.append((round(float(point[0]), 1), round(float(point[1]), 1), str(own)))
    return labels
