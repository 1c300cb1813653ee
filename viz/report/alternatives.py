"""The design beside flat PV with the same cells, and beside flat PV over the whole host."""

from __future__ import annotations

import math
from typing import Any

from sunform.scenes.results import Record, value_rows
from sunform.viz.labels import (
    MISSING,
    differs_from_flat,
    is_endless,
    is_priced,
    listed,
    mass,
    number,
    percent,
    period,
    rounded,
)
from sunform.viz.report.blocks import Block, Option, Options, Table, Text
from sunform.viz.report.value import without_money

# Each option's heading, and its name in a sentence.
_NAMES = {
    "design": ("This design", ""),
    "flat_same_cells": ("Flat, same cell area", "Flat PV with the same cell area"),
    "flat_whole": ("Flat, all over", "Flat PV over the whole surface"),
    "open_plane": ("Flat and unshaded, same cell area", "An unshaded flat plane with the same cell area"),
}
_SAME = 0.005  # a smaller difference is within the tracer's accuracy


def _options(record: Record) -> list[dict[str, Any]]:
    """A result without a host to clad has only its flat baseline."""
    summary = record.summary
    if "alternatives" in summary:
        return summary["alternatives"]
    if not differs_from_flat(record) or "gain_over_flat" not in summary["total"]:
        return []
    baselines = {own["flat"]["baseline"] for own in summary["surfaces"].values()} - {"itself"}
    name = "open_plane" if baselines == {"open plane"} else "flat_same_cells"
    return [summary["total"] | {"name": "design"}, summary["flat"] | {"name": name}]


def alternative_blocks(record: Record) -> list[Block]:
    options = _options(record)
    if not options or "validation" in record.summary:
        return []
    if not is_priced(record):
        options = [without_money(own) for own in options]
    unit = f"kWh {period(record)}" + ", each tile" * is_endless(record)
    currency = record.shown.settings.cost.currency
    panels = option_panels({_NAMES[own["name"]][0]: own for own in options}, unit, currency, first_is_ours=True)
    return [Text(verdict(options)), panels]


def option_panels(
    options: dict[str, dict[str, Any]], unit: str, currency: str | None, *, first_is_ours: bool = False
) -> Options:
    """Led by their AC electricity, or by their light where one has none. Only what all of them have is listed."""
    shared = set.intersection(*(set(own) for own in options.values()))
    lead = "ac_kwh" if "ac_kwh" in shared else "incident_kwh"
    unit = unit if lead == "ac_kwh" else unit.replace("kWh", "kWh of light")
    lines = {
        "rated_kw": ("Rated power", lambda value: f"{number(value, 3)} kWp"),
        "cell_area_m2": ("Cell area", lambda value: f"{number(value, 3)} m²"),
        "self_sufficiency": ("Share of demand", lambda value: f"{value:.0%}"),
        "cost": ("Cost", lambda value: f"{rounded(value)} {currency or ''}"),
        "payback_years": ("Payback", _years),
        "npv": ("Net present value", lambda value: f"{rounded(value)} {currency or ''}"),
        "net_avoided_kg_co2": ("Net CO₂ avoided, lifetime", lambda value: " ".join(mass(value))),
    }
    first, most = next(iter(options.values())), max(own[lead] for own in options.values())
    return Options(
        [
            Option(
                name,
                rounded(own[lead]),
                unit,
                own[lead] / most if most else 0.0,
                percent(own[lead] / first[lead] - 1) if own is not first and first[lead] and first_is_ours else "",
                [(label, text(own[key]).strip()) for key, (label, text) in lines.items() if key in shared],
                is_ours=first_is_ours and own is first,
            )
            for name, own in options.items()
        ]
    )


def alternative_tables(record: Record) -> list[Block]:
    """Every figure of the alternatives."""
    options = record.summary.get("alternatives")
    if not options:
        return []
    energy = f"kWh {period(record)}"
    lines = (
        ("DC electricity", energy, "dc_kwh", 4),
        ("AC electricity", energy, "ac_kwh", 4),
        ("Rated power", "kWp", "rated_kw", 4),
        ("Cell area", "m²", "cell_area_m2", 4),
        ("Modules", "", "modules", 9),
    )
    rows = [
        [label, unit, *(number(own[key], digits) if key in own else MISSING for own in options)]
        for label, unit, key, digits in lines
        if any(key in own for own in options)
    ]
    rows += value_rows(options, record.shown.settings.cost.currency, brief=True)
    headings = ["", "Unit", *(_NAMES[own["name"]][0] for own in options)]
    return [Table("The alternatives in full", headings, rows, words=2, folded=True)]


def verdict(options: list[dict[str, Any]]) -> str:
    """A sentence for each flat alternative, which says first where it wins."""
    design, sentences = next(own for own in options if own["name"] == "design"), []
    for own in options:
        if own is design:
            continue
        wins, losses = list[str](), list[str]()
        key, what = ("ac_kwh", "electricity") if "ac_kwh" in design else ("incident_kwh", "light")
        if own.get(key) is not None and design.get(key):
            change = own[key] / design[key] - 1
            amount = f"{abs(change):.1%} {'more' if change > 0 else 'less'}" if abs(change) >= _SAME else "the same"
            (wins if change >= _SAME else losses).append(f"{'gets' if what == 'light' else 'gives'} {amount} {what}")
        if "payback_years" in design.keys() & own.keys():
            ours, theirs = (math.inf if one["payback_years"] is None else one["payback_years"] for one in (design, own))
            if _years(ours) != _years(theirs):
                side, when = (wins, "sooner") if theirs < ours else (losses, "later")
                side.append(f"pays back {when} ({_years(theirs)} against {_years(ours)})")
        if "npv" in design.keys() & own.keys() and abs(own["npv"] - design["npv"]) > _SAME * abs(design["cost"]):
            side, which = (wins, "higher") if own["npv"] > design["npv"] else (losses, "lower")
            side.append(f"has a {which} net present value")
        if claims := ", but ".join(listed(side) for side in (wins, losses) if side):
            sentences.append(f"{_NAMES[own['name']][1]} {claims}.")
    return " ".join(sentences)


def _years(payback: float | None) -> str:
    return "never" if payback in (None, math.inf) else f"{payback:.1f} years"
