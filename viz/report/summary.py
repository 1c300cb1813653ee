"""The report's opening figures, its tables of metrics, and what the result assumes."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from sunform.scenes.evaluate import METRICS
from sunform.scenes.results import Record, lookup
from sunform.scenes.study import Cost
from sunform.viz.labels import Measure, counted, differs_from_flat, has, is_endless, number, percent, period
from sunform.viz.report.alternatives import whole_host_cards
from sunform.viz.report.blocks import Block, Card, Table
from sunform.viz.report.strings import system_notes

_MAIN = (
    "front_kwh_m2", "rear_kwh_m2", "footprint_kwh_m2", "incident_kwh", "concentration", "intercept_factor", "dc_kwh",
    "ac_kwh", "mismatch_fraction", "rated_kw", "cell_area_m2", "area_m2", "footprint_m2",
)  # fmt: skip
_POSES = (
    "poses.mean_kwh_m2", "poses.unshaded_mean_kwh_m2", "poses.spread_kwh_m2", "poses.win_share", "poses.stability",
    "poses.gain", "poses.area_ratio", "poses.fitness", "poses.k",
)  # fmt: skip
_MOST_COLUMNS = 4  # of surfaces side by side
_SKIES = {"perez": "the Perez model", "haydavies": "the Hay–Davies model", "isotropic": "an even (isotropic) sky"}
_CPVT = (
    ("Light on the receiver", "light_kwh", "kWh"),
    ("Electricity", "electric_kwh", "kWh"),
    ("Heat into the tank", "heat_kwh", "kWh"),
    ("Heat drawn as hot water", "hot_water_kwh", "kWh"),
    ("Heat lost from the tank", "tank_loss_kwh", "kWh"),
    ("Heat boiled off", "boiled_off_kwh", "kWh"),
    ("Mean concentration, weighted by light", "mean_concentration", "suns"),
    ("Hottest cell", "peak_cell_c", "°C"),
    ("Mean tank temperature", "mean_tank_c", "°C"),
    ("Highest tank temperature", "peak_tank_c", "°C"),
    ("Pump running", "pump_hours", "h"),
    ("Pump stalled in sunlight", "stalled_hours", "h"),
)


def site_line(record: Record) -> str:
    weather, site = record.summary["weather"], record.shown.settings.site
    latitude = weather["latitude"] if weather else site.latitude
    if latitude is None or not record.figures:
        return ""
    place = f"{abs(latitude):.2f}° {'NS'[latitude < 0]}"
    if weather:
        place += f", {abs(weather['longitude']):.2f}° {'EW'[weather['longitude'] < 0]}"
    return f"{weather['name']} · {place}" if weather and weather["name"] else place


def cards(record: Record) -> list[Card]:
    total, span = record.summary["total"], period(record)
    if not record.figures:
        names = (
            "absorber.cost_per_m2",
            "absorber.efficiency_factor",
            "absorber.metal_kg_m2",
            "absorber.pressure_drop_pa",
        )
        return [Card(own.label, own.text_in(total), own.unit.replace("ratio", "")) for own in map(Measure, names)]
    if cpvt := record.summary.get("cpvt"):
        found = [
            Card(label, number(cpvt[key]), f"kWh {span}", f"{cpvt[share]:.1%} of the light on the receiver")
            for label, key, share in (
                ("Electricity", "electric_kwh", "electrical_efficiency"),
                ("Heat into the tank", "heat_kwh", "thermal_efficiency"),
            )
        ]
    else:
        light, ground = total["front_kwh_m2"] + total["rear_kwh_m2"], number(total["footprint_kwh_m2"])
        found = [Card("Light on the cells", number(light), f"kWh/m² {span}", f"{ground} for each m² of footprint")]
        if "dc_kwh" in total:
            where = "each tile, with " * is_endless(record) + f"{number(total['cell_area_m2'], 3)} m² of cells"
            energy, unit = (total["dc_kwh"] / 1000, "MWh") if total["dc_kwh"] >= 1e5 else (total["dc_kwh"], "kWh")
            found.insert(0, Card("DC electricity", number(energy), f"{unit} {span}", f"From {where}"))
    found += _comparisons(record) + whole_host_cards(record)
    if "sampling_error" in total:
        note = "One standard error of the traced light. The weather and the models are less sure than this."
        found.append(Card("Sampling error", f"±{max(total['sampling_error'], 1e-4):.2%}", note=note))
    elif record.summary["model"] == "hay1979":
        found.append(Card("How sure", "No shading", note="Hay's monthly model overstates curved surfaces."))
    return found


def _comparisons(record: Record) -> list[Card]:
    total, flat, found = record.summary["total"], record.summary["flat"], []
    if differs_from_flat(record) and "gain_over_flat" in total:
        note = "For the same cell area."
        if flat.get("dc_kwh"):
            note += f" Electricity: {percent(total['dc_kwh'] / flat['dc_kwh'] - 1)}."
        found.append(Card("Against flat", percent(total["gain_over_flat"]), "light", note))
    elif "concentration" in total:
        found.append(Card("Concentration", number(total["concentration"], 3), "suns", "From the mirrors, as a mean"))
    elif "unshaded_overstatement" in total:
        change = percent(1 / (1 + total["unshaded_overstatement"]) - 1)
        found.append(Card("Shade", change, "light", "Front side, against an unshaded plane, with reflections."))
    if "poses" in total:
        note = f"Against flat. Stable poses: {total['poses']['stability']:.0%}; flat {flat['poses']['stability']:.0%}"
        found.append(Card("Over all poses", percent(total["poses"]["gain"] - 1), "light", note))
    return found


def _columns(record: Record) -> list[tuple[str, dict[str, Any]]]:
    summary = record.summary
    surfaces = list(summary["surfaces"].items())
    columns = surfaces if 1 < len(surfaces) <= _MOST_COLUMNS else []
    columns = [*columns, ("All" if len(surfaces) > 1 else "This design", summary["total"])]
    return columns + [("Flat, same cell area", summary["flat"])] * differs_from_flat(record)


def _metrics(record: Record, title: str, names: Iterable[str], *, explained: bool = False, **look: Any) -> Table:
    columns, rows, currency = _columns(record), [], record.shown.settings.cost.currency or "currency"
    for measure in map(Measure, names):
        words = [measure.label, *[measure.metric] * explained, measure.unit.replace("currency", currency)]
        if has(record.summary["total"], measure.metric):
            rows.append([*words, *(measure.text_in(own) for _, own in columns)])
    headings = ["", *["Name in the files"] * explained, "Unit"]
    return Table(title, [*headings, *(name for name, _ in columns)], rows, words=len(headings), **look)


def figure_tables(record: Record) -> list[Block]:
    surfaces, total = record.summary["surfaces"], record.summary["total"]
    if not surfaces:
        return [_metrics(record, "", METRICS)]
    caption = f"Energies are for {period(record).removeprefix('in ')}" + ", and for one tile" * is_endless(record) + "."
    main = [name for name in _MAIN if name == _MAIN[0] or lookup(total, name)]
    tables: list[Block] = [_metrics(record, "", main, caption=caption)]
    if len(surfaces) > _MOST_COLUMNS:
        measures = [
            Measure(name) for name in ("cell_area_m2", "front_kwh_m2", "incident_kwh", "dc_kwh") if name in total
        ]
        rows = [[name, *(measure.text_in(own) for measure in measures)] for name, own in surfaces.items()]
        tables.append(Table("Each surface", ["", *(own.axis.title for own in measures)], rows, folded=len(rows) > 12))
    if sensors := record.summary.get("sensors"):
        sides = [Measure(name) for name in ("front_kwh_m2", "rear_kwh_m2") if any(s[name] for s in sensors.values())]
        rows = [[name, *(side.text_in(own) for side in sides)] for name, own in sensors.items()]
        tables.append(Table("Sensors", ["", *(side.axis.title for side in sides)], rows))
    return [*tables, _metrics(record, "Every figure", METRICS, explained=True, folded=True)]


def pose_table(record: Record) -> Table:
    caption = "A pose is stable if its light differs from the mean by less than the coefficient, as a share of it."
    return _metrics(record, "Over all poses", _POSES, caption=caption)


def row_table(record: Record) -> Table:
    table = record.tables["rows"]
    measures = [Measure(name) for name in table if name in METRICS and table[name].any()]
    rows = [
        [line["surface"], str(line["row"]), *(own.text(line[own.metric]) for own in measures)]
        for line in table.to_dict("records")
    ]
    headings = ["Surface", "Row", *(own.axis.title for own in measures)]
    return Table("The figures of each row", headings, rows, words=2, folded=len(rows) > 8)


def cpvt_table(record: Record) -> Table:
    rows = [[label, unit, number(round(record.summary["cpvt"][key], 2), 3)] for label, key, unit in _CPVT]
    return Table(f"The system {period(record).replace('a year', 'in a year')}", ["", "Unit", ""], rows, words=2)


def _ground(record: Record) -> str:
    albedo, horizon = record.shown.settings.site.albedo, record.summary.get("horizon")
    if isinstance(albedo, list):
        text = f"The ground reflects {min(albedo):.0%} to {max(albedo):.0%} of the light, by month."
    elif albedo == "weather":
        text = (
            f"The ground's albedo is the weather's in each hour, {record.summary['ground']['albedo']:.0%} on average."
        )
    else:
        text = f"The ground reflects {albedo:.0%} of the light."
    if horizon:
        text += f" The horizon hides the low sun, and {1 - horizon['sky_view']:.1%} of an even sky from level ground."
    return text


def assumptions(record: Record) -> list[str]:
    if not record.figures:
        return ["The absorber is worked out alone, in a steady state, with the sizes and prices of the study below."]
    settings, weather = record.shown.settings, record.summary["weather"]
    site, trace, found = settings.site, settings.trace, []
    if weather:
        found += [
            f"The weather covers {weather['days']:g} days, with {number(weather['ghi_kwh_m2'])} kWh/m² on open level "
            "ground. Other years will differ, and so will the yield.",
            f"Sky light follows {_SKIES[site.sky]}. {_ground(record)}",
            f"Light is traced at {trace.quality} quality, through {counted(trace.bounces, 'reflection')}. "
            f"{'Apart from the horizon, only' if site.horizon else 'Only'} what is in the model casts shadows.",
        ]
        if (error := record.summary["total"].get("triangle_error")) is not None:
            found[-1] += f" A single triangle's sampling error is about {max(error, 1e-3):.1%} of the mean."
        wirings = sorted({own["wiring"] for own in record.summary["surfaces"].values()})
        electricity = (
            "The cells are triple-junction cells, cooled by the water."
            if settings.cpvt
            else f"The cells' wiring is {' or '.join(wirings)}."
        )
        if trace.quality == "draft" and wirings != ["ideal"] and not settings.cpvt:
            electricity += " Draft quality can understate the electricity by about 2%."
        found += [electricity, *system_notes(record)]
    else:
        sky = "the given hours of sunshine" if site.sunshine_hours else "a clear sky all year"
        found.append(f"Light follows Hay's monthly model of 1979, with {sky}. {_ground(record)}")
    baselines = {own["flat"]["baseline"] for own in record.summary["surfaces"].values()}
    notes = (
        ("“Flat” is the same surface flattened where it stands, with the same area of cells.", "in place" in baselines),
        (
            "For a free-form surface, “flat” is an unshaded plane of the same mean orientation.",
            "open plane" in baselines,
        ),
        ("The cladding is endless: each tile has neighbours on all sides.", is_endless(record)),
        ("Costs rest on placeholder prices, not on quotations.", settings.cost == Cost()),
    )
    return found + [note for note, holds in notes if holds]
