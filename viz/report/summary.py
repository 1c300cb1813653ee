"""The report's tables of metrics, and what the result assumes."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from sunform.scenes.evaluate import METRICS
from sunform.scenes.results import Record, lookup
from sunform.viz.labels import Measure, counted, differs_from_flat, has, is_endless, is_priced, number, period
from sunform.viz.report.blocks import Block, Table
from sunform.viz.report.strings import system_caveats, system_note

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
    caption += " Money is at placeholder prices." * (not is_priced(record))
    return [*tables, _metrics(record, "Every figure", METRICS, explained=True, folded=True, caption=caption)]


def sensor_tables(record: Record) -> list[Block]:
    if not (sensors := record.summary.get("sensors")):
        return []
    sides = [Measure(name) for name in ("front_kwh_m2", "rear_kwh_m2") if any(s[name] for s in sensors.values())]
    rows = [[name, *(side.text_in(own) for side in sides)] for name, own in sensors.items()]
    caption = "Sensors only measure light. They count in no total."
    return [Table("Sensors", ["", *(side.axis.title for side in sides)], rows, caption)]


def pose_table(record: Record) -> Table:
    caption = "A pose is stable if its light differs from the mean by less than the coefficient, as a share of it."
    return _metrics(record, "Over all poses", _POSES, caption=caption)


def row_table(record: Record) -> Table:
    table = record.tables["rows"]
    table = table[table["surface"].isin(record.summary["surfaces"])]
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


def caveats(record: Record) -> list[str]:
    """What a client must know of the figures."""
    weather, found = record.summary["weather"], []
    if weather:
        found += [
            f"The weather covers {weather['days']:g} days, with {number(weather['ghi_kwh_m2'])} kWh/m² on open level "
            "ground. Other years will differ, and so will the yield.",
            f"{'Apart from the horizon, only' if record.shown.settings.site.horizon else 'Only'} what is in the model "
            "casts shadows.",
            *system_caveats(record),
        ]
        wirings = {own["wiring"] for own in record.summary["surfaces"].values()}
        if record.shown.settings.trace.quality == "draft" and wirings != {"ideal"} and "cpvt" not in record.summary:
            found.append("The light was traced at draft quality, which can understate the electricity by about 2%.")
    if is_endless(record):
        found.append("The cladding is endless: each tile has neighbours on all sides.")
    return found


def method(record: Record) -> list[str]:
    if not record.figures:
        return ["The absorber is worked out alone, in a steady state, with the sizes and prices of the study below."]
    settings, weather = record.shown.settings, record.summary["weather"]
    site, trace, found = settings.site, settings.trace, []
    if weather:
        found += [
            f"Sky light follows {_SKIES[site.sky]}. {_ground(record)}",
            f"Light is traced at {trace.quality} quality, through {counted(trace.bounces, 'reflection')}.",
        ]
        if (error := record.summary["total"].get("sampling_error")) is not None:
            found[-1] += f" Its standard error is ±{max(error, 1e-4):.2%}; the weather and the models are less sure."
        if (error := record.summary["total"].get("triangle_error")) is not None:
            found[-1] += f" A single triangle's sampling error is about {max(error, 1e-3):.1%} of the mean."
        wirings = sorted({own["wiring"] for own in record.summary["surfaces"].values()})
        electricity = (
            "The cells are triple-junction cells, cooled by the water."
            if settings.cpvt
            else f"The cells' wiring is {' or '.join(wirings)}."
        )
        found += [electricity, system_note(record)]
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
        ("Money in this appendix rests on placeholder prices, not on quotations.", not is_priced(record)),
    )
    return found + [note for note, holds in notes if holds]
