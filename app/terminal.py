"""A result as a short table for a person."""

from __future__ import annotations

import io
from typing import Any

from rich import box
from rich.console import Console, RenderableType
from rich.table import Table
from rich.text import Text

from sunform.scenes.results import Compared, Record, figure, headline, lookup, shows_value, value_rows

_MOST_SURFACES = 3
_LINES = (
    ("Light per m² of cells", "front_kwh_m2", "kWh/m²"),
    ("  and on their rear", "rear_kwh_m2", "kWh/m²"),
    ("Light per m² of footprint", "footprint_kwh_m2", "kWh/m²"),
    ("Light on the cells", "incident_kwh", "kWh"),
    ("Mean over the poses", "poses.mean_kwh_m2", "kWh/m²"),
    ("Stable poses", "poses.stability", "%"),
    ("Concentration", "concentration", "suns"),
    ("Intercept factor", "intercept_factor", "%"),
    ("DC electricity", "dc_kwh", "kWh"),
    ("Lost to mismatch", "mismatch_fraction", "%"),
    ("AC electricity", "ac_kwh", "kWh"),
    ("Rated power", "rated_kw", "kWp"),
    ("Cell area", "cell_area_m2", "m²"),
    ("Footprint", "footprint_m2", "m²"),
)


def _table(*headings: str) -> Table:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for index, heading in enumerate(headings):
        table.add_column(Text(heading), justify="right" if index and heading else "left", overflow="fold")
    return table


def _figures(summary: dict[str, Any]) -> Table:
    surfaces = summary["surfaces"]
    columns = list(surfaces.items()) if len(surfaces) <= _MOST_SURFACES else []
    if len(surfaces) > 1:
        columns.append(("all", summary["total"]))
    if any(own["flat"]["baseline"] != "itself" for own in surfaces.values()):
        columns.append(("flat, same cells", summary["flat"]))
    table = _table("", *(name for name, _ in columns), "")
    for label, metric, unit in _LINES:
        values = [lookup(own, metric) for _, own in columns]
        if any(values) or (metric == "front_kwh_m2"):
            shown = ("" if v is None else f"{100 * v:.1f}" if unit == "%" else figure(v) for v in values)
            table.add_row(label, *shown, unit)
    return table


def _value(summary: dict[str, Any]) -> Table:
    options = {own["name"]: own for own in summary.get("alternatives", [])}
    columns = {"this design": summary["total"]}
    if any(own["flat"]["baseline"] == "in place" for own in summary["surfaces"].values()):
        columns["flat, same cells"] = summary["flat"]
    if options:
        columns["flat all over"] = options["flat_whole"]
    table = _table("At placeholder prices" * summary["value"]["placeholder_prices"], *columns, "")
    for label, unit, *values in value_rows(list(columns.values()), summary["value"]["currency"], brief=True):
        table.add_row(label, *values, Text(unit))
    return table


def _sensors(sensors: dict[str, dict[str, float]]) -> Table:
    sides = ("front", "rear")[: 1 + any(own["rear_kwh_m2"] for own in sensors.values())]
    table = _table("Sensor", *sides, "")
    for name, own in sensors.items():
        table.add_row(Text(name), *(figure(own[f"{side}_kwh_m2"]) for side in sides), "kWh/m²")
    return table


def _design(search: dict[str, Any]) -> Table:
    of_front = f" ({search['chosen']} of {search['designs']} on the Pareto front)" * (search["designs"] > 1)
    by_model = search["model"] not in ("traced", "hay1979")
    others = {f"by {search['model']}": search["in_search"]} if by_model else {}
    others |= {"best plain fold": search["plain_fold"]["afresh"]} if "plain_fold" in search else {}
    table = _table(f"Chosen design{of_front}", "value", *others)
    varied = list(search["design"].items())
    for name, value in varied[:12]:
        table.add_row(Text(name), Text(figure(value) if isinstance(value, float) else str(value)))
    for name, value in search["afresh"].items():
        table.add_row(Text(name), figure(value), *(figure(figures[name]) for figures in others.values()))
    if len(varied) > 12:
        table.add_row(f"and {len(varied) - 12} more keys in best.toml", "")
    return table


def _runs(runs: dict[str, Any]) -> Table:
    table = _table(
        "Hypervolume" if runs["measure"] == "hypervolume" else "Best value",
        "runs",
        "least",
        "median",
        "greatest",
    )
    for name, own in runs["algorithms"].items():
        table.add_row(name, str(own["runs"]), *(figure(own[key], 6) for key in ("min", "median", "max")))
    if "rank_test_p" in runs:
        table.caption = f"Rank-sum test between the two: p = {runs['rank_test_p']:.3g}"
    return table


def blocks(record: Record) -> list[RenderableType]:
    summary, found = record.summary, list[RenderableType]()
    if "search" in summary:
        runs = summary["search"]["runs"]
        if sum(own["runs"] for own in runs["algorithms"].values()) > 1:
            found.append(_runs(runs))
        found.append(_design(summary["search"]))
    if summary["surfaces"]:
        found.append(_figures(summary))
    if shows_value(summary):
        found.append(_value(summary))
    if "sensors" in summary:
        found.append(_sensors(summary["sensors"]))
    found += [Text(sentence) for sentence in headline(summary)]
    return found


def show(record: Record, console: Console) -> None:
    for block in blocks(record):
        console.print(block)
        console.print()


def show_comparison(comparison: Compared, console: Console) -> None:
    table = _table("", *comparison.records, "")
    for label, unit, *values in comparison.rows(main=True):
        table.add_row(label, *map(Text, values), Text(unit))
    for block in (table, Text(comparison.answer())):
        console.print(block)
        console.print()


def as_text(record: Record) -> str:
    console = Console(file=io.StringIO(), width=100, color_system=None, force_jupyter=False)
    console.print(Text(f"sunform result: {record.summary['command']} {record.summary['study']}\n"))
    show(record, console)
    for warning in record.summary["warnings"]:
        console.print(Text(f"Warning: {warning}"))
    return "\n".join(line.rstrip() for line in console.file.getvalue().splitlines()).strip()  # type: ignore[attr-defined]
