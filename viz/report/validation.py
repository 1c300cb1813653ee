"""The report's sections on a validation."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from sunform.scenes.results import Record
from sunform.viz.charts import (
    MONTHS,
    QUANTITIES,
    Chart,
    bias_chart,
    error_map,
    error_reach,
    hourly_unit,
    parity_chart,
    sweep_chart,
)
from sunform.viz.labels import MISSING, counted, key_axis, number, percent, period, signed
from sunform.viz.report.blocks import Block, Bullets, Card, Choice, Section, Table, Text

_MOST_CARDS = 8


def _judged(record: Record) -> Iterator[tuple[str, str, dict[str, Any]]]:
    for model, found in record.summary["validation"]["models"].items():
        yield from ((model, surface, own) for surface, own in found["surfaces"].items())


def _named(record: Record, name: str, surface: str) -> str:
    return name + f" on “{surface}”" * (len(record.summary["surfaces"]) > 1)


def _slugs(names: Iterable[str]) -> dict[str, str]:
    """A distinct, harmless part of a file name for each."""
    found: dict[str, str] = {}
    for name in names:
        slug = re.sub("[^a-z0-9]+", "-", name.lower())[:40].strip("-") or "unnamed"
        found[name] = f"{slug}_{len(found) + 1}" if slug in found.values() else slug
    return found


def _suffix(record: Record, surface: str) -> str:
    surfaces = list(record.summary["surfaces"])
    return f".{surfaces.index(surface) + 1}" * (len(surfaces) > 1)


def validation_answer(record: Record) -> tuple[list[str], list[Card]]:
    """A sentence on all models, and a figure for each."""
    cards, biases = [], {quantity: dict[str, float]() for quantity in ("front", "rear", "total")}
    for model, surface, own in _judged(record):
        name, main = _named(record, model, surface), own["field"][own["main"]]
        for quantity, found in biases.items():
            if (bias := own["field"].get(quantity, {}).get("relative_bias")) is not None:
                found[name] = bias
        margin = f"±{main['sampling_error'] / main['traced']:.2%}" if main["traced"] else ""
        in_all = f" Against all light: {percent(biases['total'][name])}." if name in biases["total"] else ""
        cards.append(Card(name, percent(main["relative_bias"], 2), margin, f"{QUANTITIES[own['main']]}.{in_all}"))
    count = len(record.summary["validation"]["models"])
    answer = f"{counted(count, 'model')} {'was' if count == 1 else 'were'} compared with the ray tracer."
    spans = [
        " to ".join(dict.fromkeys(percent(end(biases[side].values())) for end in (min, max))) + f" on the {side}"
        for side in ("front", "rear")
        if biases[side]
    ]
    answer += f" On the light that is modelled, the error is {', and '.join(spans)}." * bool(spans)
    if biases["total"]:
        name, bias = min(biases["total"].items(), key=lambda item: abs(item[1]))
        who = f"{name} comes closest, at" if len(biases["total"]) > 1 else "it is"
        answer += f" Against all the light on the front, {who} {percent(bias)}."
    return [answer], cards[:_MOST_CARDS]


def validation_sections(record: Record) -> list[Section]:
    found, year = record.summary["validation"], record.tables["validation"]
    verdicts: list[Block] = [Bullets("", [own["verdict"] for own in found["models"].values()], leads=True)]
    for surface, lines in year[year["region"] == "field"].groupby("surface", sort=False):
        chart = bias_chart(lines, f"bias{_suffix(record, surface)}")
        verdicts.append(_retitled(record, chart, surface))
    unused = [
        f"{_named(record, model, surface)}: {reason}."
        for model, reasons in found["not_applicable"].items()
        for surface, reason in reasons.items()
    ]
    verdicts += [Bullets("Models that do not apply", unused)] * bool(unused)
    slugs = _slugs(found["models"])
    details = {
        _named(record, model, surface): _model_blocks(
            record, model, surface, own, slugs[model] + _suffix(record, surface)
        )
        for model, surface, own in _judged(record)
    }
    return [
        Section("Verdicts", verdicts),
        Section("Sweeps", _sweeps(record)),
        Section("Model by model", [Choice(details, all_in_print=True)]),
    ]


def _retitled(record: Record, chart: Chart, surface: str) -> Chart:
    return replace(chart, title=_named(record, chart.title, surface))


def _lines(record: Record, table: str, **wanted: str) -> pd.DataFrame:
    lines = record.tables[table]
    return lines[(lines[list(wanted)].astype(str) == list(wanted.values())).all(axis=1)]


def _sweeps(record: Record) -> list[Block]:
    if "validation_sweep" not in record.tables:
        return []
    found, blocks = record.summary["validation"], list[Block]()
    sweep, slugs = _lines(record, "validation_sweep", region="field"), _slugs(found["sweep"])
    for (surface, key), own in sweep.groupby(["surface", "key"], sort=False):
        axis, models = key_axis(key, record.study), list(found["models"])
        charts = [
            sweep_chart(lines, key, axis, quantity, models, f"sweep-{slugs[key]}-{quantity}{_suffix(record, surface)}")
            for quantity in ("front", "total", "rear")
            if len(lines := own[own["quantity"] == quantity])
        ]
        charts[-1] = replace(charts[-1], wide=len(charts) % 2 == 1)
        blocks += [_retitled(record, chart, surface) for chart in charts]
    return blocks


def _model_blocks(record: Record, model: str, surface: str, own: dict[str, Any], slug: str) -> list[Block]:
    hours = _lines(record, "validation_hours", model=model, surface=surface)
    centre = 180.0 if record.summary["weather"]["latitude"] >= 0 else 0.0
    views: dict[str, Sequence[Block]] = {}
    for quantity in dict.fromkeys([own["main"], *own["field"]]):
        bins = _lines(record, "validation_sun", surface=surface, quantity=quantity)
        ends, bins = error_reach(bins, quantity), bins[bins["model"].astype(str) == model]
        if len(bins):
            is_main = quantity == own["main"]
            views[QUANTITIES[quantity]] = [
                parity_chart(hours, model, quantity, f"parity-{slug}" * is_main),
                error_map(bins, model, quantity, ends, centre, f"error-map-{slug}" * is_main),
                _worst(_lines(record, "validation_worst", model=model, surface=surface, quantity=quantity), quantity),
            ]
    description = record.summary["validation"]["models"][model]["description"]
    return [Text(description, _named(record, model, surface)), _errors(record, own), *[Choice(views)] * bool(views)]


def _errors(record: Record, own: dict[str, Any]) -> Table:
    rows = []
    for region, where in (("field", ""), ("middle", ", middle of the field")):
        for quantity, line in own.get(region, {}).items():
            if region == "middle" and quantity not in ("front", "rear"):
                continue
            is_share = quantity == "shaded_fraction"
            value = {key: float("nan") if v is None else v * (100 if is_share else 1) for key, v in line.items()}
            rows.append(
                [
                    f"{QUANTITIES[quantity]}{where}" + " (%)" * is_share,
                    number(round(value["modelled"], 4)),
                    number(round(value["traced"], 4)),
                    signed(round(value["bias"], 3), 2),
                    MISSING if is_share else percent(line["relative_bias"], 2),
                    f"±{number(value['sampling_error'], 2)}",
                    "no" if line["within_error"] else "yes",
                    number(round(value["rmse"], 3), 2),
                    number(round(value["rmse_noise"], 3), 2),
                ]
            )
    caption = (
        f"Sums are in kWh/m² {period(record)}, and the hourly RMSE in W/m². The sampling error is the tracer's 95% "
        "margin; “noise” is the RMSE that sampling alone would give."
    )
    if account := own["account"]:
        shares = [("geometry", account["geometry"]), ("its kind of sky", account["sky_model"])]
        shares += [(f"{part} left out", -share) for part, share in account["left_out"].items() if share is not None]
        caption += (
            f" Its error against all light is made of: {'; '.join(f'{name} {percent(v, 2)}' for name, v in shares)}."
        )
    headings = ["", "Model", "Traced", "Bias", "Of traced", "Sampling error", "Beyond it", "RMSE", "Noise"]
    return Table("", headings, rows, caption)


def _worst(lines: pd.DataFrame, quantity: str) -> Table:
    unit, factor = hourly_unit(quantity)
    rows = [
        [
            f"{line['time'].day} {MONTHS[line['time'].month - 1]}, {line['time']:%H:%M}",
            *(number(round(line[name])) for name in ("sun_azimuth", "sun_elevation")),
            *(number(round(line[name] * factor, 1)) for name in ("modelled", "traced")),
            signed(round(line["bias"] * factor, 2)),
            number(round(line["noise"] * factor, 2), 2),
        ]
        for line in lines.to_dict("records")
    ]
    headings = [
        "Hour",
        "Sun's azimuth (°)",
        "Elevation (°)",
        "Model",
        "Traced",
        "Difference",
        "Tracer's standard error",
    ]
    return Table(f"The worst hours ({unit})", headings, rows)
