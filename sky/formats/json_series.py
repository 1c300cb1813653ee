"""The JSON of PVGIS, Open-Meteo and NASA POWER, each read as the CSV that its publisher makes of the same data."""

from __future__ import annotations

import json
from dataclasses import replace

from sunform.sky.errors import WeatherError
from sunform.sky.record import Hints, Record
from sunform.sky.tables.table import read_table

_REMEDY = "Download it again, or save the data as CSV."


def read_json(lines: list[str], hints: Hints) -> Record | None:
    """None for text that is not JSON."""
    if not next((line for line in lines if line.strip()), "").lstrip().startswith("{"):
        return None
    try:
        document = json.loads("\n".join(lines))
        as_csv = _pvgis if "inputs" in document else _nasa_power if "geometry" in document else _open_meteo
        table = as_csv(document)
    except json.JSONDecodeError as error:
        raise WeatherError(f"line {error.lineno} is not valid JSON ({error.msg}). {_REMEDY}") from None
    except (LookupError, StopIteration, TypeError, AttributeError, ValueError, RecursionError):
        table = None
    record = read_table(table, hints) if table else None
    if record is None:
        raise WeatherError(
            f"this JSON holds no PVGIS location, Open-Meteo series or NASA POWER point with sunlight. {_REMEDY}"
        )
    if as_csv is _pvgis and _has_open_horizon(document["inputs"].get("meteo_data")):
        record = replace(record, has_terrain_shade=False)
    return replace(record, format=f"{record.format.removesuffix(' CSV')} JSON")


def _pvgis(document: dict) -> list[str]:
    inputs, outputs = document["inputs"], document["outputs"]
    rows = outputs.get("tmy_hourly") or outputs["hourly"]
    lines = _facts(inputs["location"], ("latitude", "longitude", "elevation", "irradiance_time_offset"))
    if fixed := inputs.get("mounting_system", {}).get("fixed"):
        lines.append(f"Slope: {fixed['slope']['value']}")
    titles = sorted(rows[0], key=lambda title: not title.startswith("time"))
    return lines + _table({title: [row.get(title) for row in rows] for title in titles})


def _has_open_horizon(sources: object) -> bool:
    return isinstance(sources, dict) and sources.get("use_horizon") is False


def _open_meteo(document: dict) -> list[str]:
    steps = (step for step in ("minutely_15", "hourly", "daily") if step in document)
    step = next(step for step in steps if any("radia" in name for name in document[step]))
    units = document[f"{step}_units"]
    columns = {name if name == "time" else f"{name} ({units[name]})": row for name, row in document[step].items()}
    return _facts(document, ("latitude", "longitude", "elevation", "utc_offset_seconds")) + _table(columns)


def _nasa_power(document: dict) -> list[str]:
    series = document["properties"]["parameter"]
    place = dict(zip(("longitude", "latitude", "elevation"), document["geometry"]["coordinates"], strict=False))
    lines = ["-BEGIN HEADER-", *_facts(place, tuple(place))]
    lines.append(f"Time standard: {document['header'].get('time_standard')}")
    lines += [f"{name} ({document['parameters'][name]['units']})" for name in series]
    times = list(next(iter(series.values())))
    return lines + _table({"time": times, **{name: [row.get(t) for t in times] for name, row in series.items()}})


def _facts(source: dict, keys: tuple[str, ...]) -> list[str]:
    return [f"{key}: {source[key]}" for key in keys if key in source]


def _table(columns: dict[str, list]) -> list[str]:
    return [",".join(columns), *(",".join(map(str, row)) for row in zip(*columns.values(), strict=True))]
