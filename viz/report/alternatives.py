"""The design beside flat PV with the same cells, and beside flat PV over the whole host."""

from __future__ import annotations

import math
from typing import Any

from sunform.scenes.results import Record, value_rows
from sunform.viz.labels import MISSING, number, percent, period
from sunform.viz.report.blocks import Block, Card, Table, Text

_HEADINGS = {"design": "This design", "flat_same_cells": "Flat, same cell area", "flat_whole": "Flat, whole host"}
_PHRASES = {"flat_same_cells": "Flat PV with the same cell area", "flat_whole": "Flat PV over the whole host"}
_SAME = 0.005  # a smaller difference is within the tracer's accuracy


def alternative_blocks(record: Record) -> list[Block]:
    options = record.summary.get("alternatives")
    if not options:
        return []
    energy, design = f"kWh {period(record)}", _design(options)
    lines = (
        ("DC electricity", energy, "dc_kwh", 4),
        ("AC electricity", energy, "ac_kwh", 4),
        ("Rated power", "kWp", "rated_kw", 4),
        ("Cell area", "m²", "cell_area_m2", 4),
        ("Modules", "", "modules", 9),
    )
    rows = [
        [label, unit, *(_text(own, key, digits) for own in options)]
        for label, unit, key, digits in lines
        if any(key in own for own in options)
    ]
    rows += value_rows(options, record.shown.settings.cost.currency, brief=True)
    if design.get("dc_kwh"):
        changes = [percent(own["dc_kwh"] / design["dc_kwh"] - 1) if own.get("dc_kwh") else MISSING for own in options]
        changes[options.index(design)] = ""
        rows.insert(1, ["DC electricity against this design", "", *changes])
    table = Table("", ["", "Unit", *(_HEADINGS[own["name"]] for own in options)], rows, words=2)
    return [Text(verdict(options)), table]


def whole_host_cards(record: Record) -> list[Card]:
    """It stands beside the gain over the same cell area, which alone would flatter the design."""
    options = {own["name"]: own for own in record.summary.get("alternatives", [])}
    if not options or not options["flat_whole"].get("dc_kwh"):
        return []
    ours, theirs = options["design"], options["flat_whole"]
    note = f"Flat PV over the whole host has {number(theirs['cell_area_m2'], 3)} m² of cells."
    return [Card("Against flat all over", percent(ours["dc_kwh"] / theirs["dc_kwh"] - 1), "electricity", note)]


def verdict(options: list[dict[str, Any]]) -> str:
    """A sentence for each flat alternative, which says first where it wins."""
    design, sentences = _design(options), []
    for own in options:
        if own is design:
            continue
        wins, losses = list[str](), list[str]()
        if own.get("dc_kwh") is not None and design.get("dc_kwh"):
            change = own["dc_kwh"] / design["dc_kwh"] - 1
            amount = f"{abs(change):.1%} {'more' if change > 0 else 'less'}" if abs(change) >= _SAME else "the same"
            (wins if change >= _SAME else losses).append(f"gives {amount} electricity")
        if "payback_years" in design.keys() & own.keys():
            ours, theirs = (math.inf if one["payback_years"] is None else one["payback_years"] for one in (design, own))
            if _years(ours) != _years(theirs):
                side, when = (wins, "sooner") if theirs < ours else (losses, "later")
                side.append(f"pays back {when} ({_years(theirs)} against {_years(ours)})")
        if "npv" in design.keys() & own.keys() and abs(own["npv"] - design["npv"]) > _SAME * abs(design["cost"]):
            side, which = (wins, "higher") if own["npv"] > design["npv"] else (losses, "lower")
            side.append(f"has a {which} net present value")
        if claims := " but ".join(" and ".join(side) for side in (wins, losses) if side):
            sentences.append(f"{_PHRASES[own['name']]} {claims}.")
    return " ".join(sentences)


def _design(options: list[dict[str, Any]]) -> dict[str, Any]:
    return next(own for own in options if own["name"] == "design")


def _years(payback: float | None) -> str:
    return "never" if payback in (None, math.inf) else f"{payback:.1f} years"


def _text(option: dict[str, Any], key: str, digits: int) -> str:
    return number(option[key], digits) if key in option else MISSING
