"""What is to be built: each PV surface in a line, and pictures of it."""

from __future__ import annotations

from sunform.scenes.results import Record
from sunform.scenes.study import AnySurface
from sunform.viz.labels import MISSING, counted, is_endless, number, period, rounded
from sunform.viz.report.blocks import Block, Picture, Table

_THINGS = {
    "panel": "flat module",
    "tile": "wave tile",
    "folded-tile": "folded tile",
    "free-tile": "free-form tile",
    "trough": "trough",
    "dish": "dish",
}
_MOST_UNFOLDED = 12
_PICTURES = (
    ("irradiance.png", "The light on the cells"),
    ("cladding.png", "Some tiles side by side"),
    ("flux.png", "The flux on the receiver"),
)


def design_blocks(record: Record) -> list[Block]:
    surfaces, total, span = record.summary["surfaces"], record.summary["total"], period(record).removeprefix("in ")
    if not surfaces:
        return []
    columns = {
        "cell_area_m2": "Cells (m²)",
        "rated_kw": "Power (kWp)",
        "front_kwh_m2": "Light (kWh/m²)",
        "ac_kwh": "Electricity (kWh)",
    }
    names = [name for name in columns if name in total]
    keys = {own.name: own for own in record.shown.settings.surface}
    pv = [figure for figure in record.figures if figure.name in surfaces]
    lines = [(own.name, _what(keys[own.name], len(own.anchors)), surfaces[own.name]) for own in pv]
    lines += [("All", "", total)] * (len(lines) > 1)
    rows = [[name, what, *(rounded(own[n]) if n in own else MISSING for n in names)] for name, what, own in lines]
    caption = (
        f"Light is on the front of the cells{', and electricity is AC' * ('ac_kwh' in total)}. Sums are for {span}"
    )
    caption += ", and for one tile." if is_endless(record) else "."
    is_long = len(rows) > _MOST_UNFOLDED
    headings = ["Surface", "Made of", *(columns[name] for name in names)]
    table = Table("Each surface" * is_long, headings, rows, caption, words=2, folded=is_long)
    return [table, *(Picture(*own) for own in _PICTURES)]


def _what(keys: AnySurface, count: int) -> str:
    thing = "receiver" if getattr(keys, "focus_of", None) else _THINGS.get(keys.kind, "drawn surface")
    thing = "bent module" if keys.kind == "panel" and keys.fit == "bent" else thing
    parts = ["Endless " + thing + "s" if getattr(keys, "repeat", None) == "infinite" else counted(count, thing)]
    parts[0] = parts[0].replace("dishs", "dishes")
    if (width := getattr(keys, "width", None)) and (length := getattr(keys, "length", None)):
        parts[0] += f" of {number(width, 3)} × {number(length, 3)} m"
    if keys.tracking != "fixed":
        parts.append(f"{keys.tracking} tracking")
    return ", ".join([*parts, *["bifacial"] * keys.bifacial, *[keys.color or ""] * bool(keys.color)])
